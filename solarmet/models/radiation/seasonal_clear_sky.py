"""The calibrated clear-sky model: Forand's equation 4, with an air-mass exponent and a seasonal optical depth."""

from dataclasses import astuple, dataclass

import numpy as np

from solarmet.models import late_imports
from solarmet.models.arrays import Floats
from solarmet.models.radiation.clear_sky import SunSamples


@dataclass(frozen=True)
class SeasonalClearSky:
    """The model I = (S₀ / d²) cos Z exp(−τ m^k), where τ = ``depth`` × exp(``cosine`` cos θ + ``sine`` sin θ).

    S₀, d, Z and the air mass m are as in ``clear_sky``, θ is the day of the year as an angle, and k is ``exponent``. An
    exponent below 1 lets diffuse light make up for part of the beam that is lost when the sun is low. The seasonal
    terms represent changes in water vapour and snow cover. All four constants are dimensionless.
    """

    depth: float = 0.16
    exponent: float = 0.7
    cosine: float = 0.0
    sine: float = 0.0

    def ghi_w_m2(self, sun: SunSamples, season: Floats) -> Floats:
        """Predict each interval's mean global horizontal irradiance in W/m². The arguments are as in ``fit``."""
        depth = self.depth * np.exp(self.cosine * np.cos(season) + self.sine * np.sin(season))
        return sun.mean_through(depth, self.exponent)

    @classmethod
    def fit(cls, sun: SunSamples, season: Floats, ghi_w_m2: Floats) -> "SeasonalClearSky":
        """Fit the four constants by least squares.

        Args:
            sun: the sun's position through each interval.
            season: θ for each interval, in radians, as ``arrays.season_angle`` gives it.
            ghi_w_m2: each interval's measured mean global horizontal irradiance under a clear sky, in W/m².
        """
        with late_imports.ONE_AT_A_TIME:
            from scipy.optimize import least_squares

        start = np.array(astuple(cls()))
        # A penalty on leaving the defaults, which matters only where the record cannot determine a constant.
        penalty_w_m2 = np.array([0, 100, 200, 200])

        def residuals(constants: Floats) -> Floats:
            return np.append(cls(*constants).ghi_w_m2(sun, season) - ghi_w_m2, penalty_w_m2 * (constants - start))

        return cls(*map(float, least_squares(residuals, start, bounds=([0, 0.1, -2, -2], [2, 1.5, 2, 2])).x))
