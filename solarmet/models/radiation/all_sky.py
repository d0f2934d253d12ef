"""Two simple formulas for cloud and snow cover. solarmet's own all-sky model is in ``sky_model``."""

import numpy as np

from solarmet.models.arrays import Floats, floats
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, SunSamples


def snow_cover(recent_temp_c: Floats) -> Floats:
    """Estimate snow cover from recent temperatures, because few stations report snow on the ground.

    Args:
        recent_temp_c: the mean air temperature of the previous ten days, in °C.

    Returns:
        A value from 0 for bare ground to 1 for full cover, which is 0.5 at 0 °C.
    """
    return floats(1 / (1 + np.exp(recent_temp_c / 2)))


def kasten_czeplak_w_m2(sun: SunSamples, cloud_fraction: Floats) -> Floats:
    """Irradiance under cloud: Forand's clear-sky irradiance multiplied by Kasten and Czeplak's factor, 1 − 0.75 N^3.4.

    Args:
        sun: the sun's position through each interval.
        cloud_fraction: the cloud cover N in each interval, from 0 to 1.

    Returns:
        Each interval's mean global horizontal irradiance in W/m².

    References:
        Kasten and Czeplak (1980).
    """
    return sun.mean_ghi_w_m2(FORAND_EXTINCTION_PER_KM) * (1 - 0.75 * cloud_fraction**3.4)
