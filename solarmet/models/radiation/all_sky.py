"""Hourly global radiation from cloud cover, for stations that measure none."""

from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Floats, floats
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, SunSamples

AIR_MASS_EXPONENT = 0.7


@dataclass(frozen=True)
class AllSky:
    """I = (S₀ / d²) cos Z exp(−τ m^0.7) (1 − a N^b), for a cloud fraction N.

    τ and a each pass from their value over bare ground to their value over snow, which reflects light back
    to the clouds and makes an overcast day far brighter.
    """

    depth: float
    depth_over_snow: float
    overcast_loss: float
    overcast_loss_over_snow: float
    cloud_exponent: float

    def ghi_w_m2(self, sun: SunSamples, cloud_fraction: Floats, snow_cover: Floats) -> Floats:
        depth = self.depth + snow_cover * (self.depth_over_snow - self.depth)
        loss = self.overcast_loss + snow_cover * (self.overcast_loss_over_snow - self.overcast_loss)
        return sun.mean_through(depth, AIR_MASS_EXPONENT) * (1 - loss * cloud_fraction**self.cloud_exponent)

    @classmethod
    def fit(cls, sun: SunSamples, cloud_fraction: Floats, snow_cover: Floats, ghi_w_m2: Floats) -> "AllSky":
        from scipy.optimize import least_squares  # Slow to load, and only a fit needs it.

        # Textbook values, toward which a constant falls back where the record has no snow, or nothing else.
        start, pull_w_m2 = np.array([0.2, 0.15, 0.75, 0.4, 3.4]), np.array([200, 200, 200, 200, 10])

        def errors(constants: Floats) -> Floats:
            modelled = cls(*constants).ghi_w_m2(sun, cloud_fraction, snow_cover)
            return np.append(modelled - ghi_w_m2, pull_w_m2 * (constants - start))

        return cls(*map(float, least_squares(errors, start, bounds=([0, 0, 0, 0, 0.3], [2, 2, 1, 1, 10])).x))


# Fitted to the measured hours of Resolute's typical year. docs/methods.md says how to fit them again.
SHIPPED = AllSky(0.241, 0.150, 0.616, 0.236, 4.75)
SHIPPED_FROM = "epw:719240"


def snow_cover(recent_temp_c: Floats) -> Floats:
    """From 0 to 1, by the mean temperature of the ten days before. Few stations report snow on the ground."""
    return floats(1 / (1 + np.exp(recent_temp_c / 2)))


def kasten_czeplak_w_m2(sun: SunSamples, cloud_fraction: Floats) -> Floats:
    """Kasten and Czeplak's (1980) factor, 1 − 0.75 N^3.4, on Forand's clear sky."""
    return sun.mean_ghi_w_m2(FORAND_EXTINCTION_PER_KM) * (1 - 0.75 * cloud_fraction**3.4)
