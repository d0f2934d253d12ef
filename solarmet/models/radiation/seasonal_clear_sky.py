"""The calibrated clear-sky model: equation 4 with a free air-mass exponent, and a depth that follows the season."""

from dataclasses import astuple, dataclass

import numpy as np

from solarmet.models import late_imports
from solarmet.models.arrays import Floats
from solarmet.models.radiation.clear_sky import SunSamples


@dataclass(frozen=True)
class SeasonalClearSky:
    """I = (S₀ / d²) cos Z exp(−τ m^k), with τ = ``depth`` × exp(``cosine`` cos θ + ``sine`` sin θ).

    θ is the day of the year as an angle. An exponent k under 1 lets sky light make up for some of the beam
    lost at low sun, and the season carries water vapour and snow cover.
    """

    depth: float = 0.16
    exponent: float = 0.7
    cosine: float = 0.0
    sine: float = 0.0

    def ghi_w_m2(self, sun: SunSamples, season: Floats) -> Floats:
        depth = self.depth * np.exp(self.cosine * np.cos(season) + self.sine * np.sin(season))
        return sun.mean_through(depth, self.exponent)

    @classmethod
    def fit(cls, sun: SunSamples, season: Floats, ghi_w_m2: Floats) -> "SeasonalClearSky":
        with late_imports.ONE_AT_A_TIME:
            from scipy.optimize import least_squares

        start = np.array(astuple(cls()))
        # A pull toward the defaults, which matters only where the record cannot fix a constant.
        pull_w_m2 = np.array([0, 100, 200, 200])

        def errors(constants: Floats) -> Floats:
            return np.append(cls(*constants).ghi_w_m2(sun, season) - ghi_w_m2, pull_w_m2 * (constants - start))

        return cls(*map(float, least_squares(errors, start, bounds=([0, 0.1, -2, -2], [2, 1.5, 2, 2])).x))
