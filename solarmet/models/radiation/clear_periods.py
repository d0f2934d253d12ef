"""Detecting cloudless hours from irradiance alone, in records with a reading every few minutes."""

import numpy as np

from solarmet.models.arrays import Booleans, Floats
from solarmet.models.radiation.clear_sky import SunSamples


def looks_clear(
    sun: SunSamples, ghi_w_m2: Floats, trend_w_m2: Floats, scatter_w_m2: Floats, dhi_w_m2: Floats
) -> Booleans:
    """Detect the hours in which irradiance is smooth, follows the sun, is bright, and is not mostly diffuse.

    The hours are compared with a fixed reference curve, so the selection favours none of the clear-sky models that are
    then scored on them.

    Args:
        sun: the sun's position through each hour.
        ghi_w_m2: each hour's mean global horizontal irradiance in W/m².
        trend_w_m2: the change over the hour of a straight line fitted to its readings, in W/m².
        scatter_w_m2: the root-mean-square distance of the readings from that line, in W/m².
        dhi_w_m2: each hour's mean diffuse horizontal irradiance in W/m², or NaN if it is not measured.

    Returns:
        True for each hour that passes all the tests.

    References:
        The tests are similar to those of Long and Ackerman (2000), and of Reno and Hansen (2016), Identification of
        periods of clear sky irradiance in time series of GHI measurements.
    """
    reference = sun.beam_above_w_m2 * sun.cos_zenith * np.exp(-0.14 * sun.air_mass**0.7)
    brightness = ghi_w_m2 / reference.mean(axis=1)
    steps = reference.shape[1]
    expected_trend_w_m2 = brightness * (reference[:, -1] - reference[:, 0]) * steps / (steps - 1)

    smooth = scatter_w_m2 <= 1 + 0.01 * ghi_w_m2
    follows_the_sun = np.abs(trend_w_m2 - expected_trend_w_m2) <= 5 + 0.03 * ghi_w_m2
    diffuse = dhi_w_m2 > ghi_w_m2 * (0.2 + 0.035 * sun.air_mass.mean(axis=1))
    candidate = smooth & follows_the_sun & ~diffuse & (brightness > 0.75)
    if not candidate.any():
        return np.asarray(candidate, bool)
    # A uniform overcast is smooth too, but it is darker than the site's brightest hours.
    return np.asarray(candidate & (brightness >= 0.85 * np.quantile(brightness[candidate], 0.9)), bool)
