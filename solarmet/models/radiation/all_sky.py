"""Two simple relations for radiation under cloud and over snow. The sky model itself is in ``sky_model``."""

import numpy as np

from solarmet.models.arrays import Floats, floats
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, SunSamples


def snow_cover(recent_temp_c: Floats) -> Floats:
    """From 0 to 1, by the mean temperature of the ten days before. Few stations report snow on the ground."""
    return floats(1 / (1 + np.exp(recent_temp_c / 2)))


def kasten_czeplak_w_m2(sun: SunSamples, cloud_fraction: Floats) -> Floats:
    """Kasten and Czeplak's (1980) factor, 1 − 0.75 N^3.4, on Forand's clear sky."""
    return sun.mean_ghi_w_m2(FORAND_EXTINCTION_PER_KM) * (1 - 0.75 * cloud_fraction**3.4)
