"""Telling clear hours from the signal alone, where there are readings every few minutes."""

import numpy as np

from solarmet.models.arrays import Booleans, Floats
from solarmet.models.radiation.clear_sky import SunSamples


def looks_clear(
    sun: SunSamples, ghi_w_m2: Floats, trend_w_m2: Floats, scatter_w_m2: Floats, dhi_w_m2: Floats
) -> Booleans:
    """Whether each hour is smooth, follows the sun, is bright, and is not mostly diffuse.

    The tests are of the kind in Long and Ackerman (2000) and Reno and Hansen (2016). The reference curve is
    fixed, so the choice of hours favours none of the models that are then scored on them.

    Args:
        sun: the sun through each hour.
        ghi_w_m2: the hour's mean.
        trend_w_m2: the change over the hour along a straight line through its readings.
        scatter_w_m2: the RMS of the readings about that line.
        dhi_w_m2: the hour's mean diffuse radiation, or NaN.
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
    # An even overcast is smooth too, but darker than the site's best.
    return np.asarray(candidate & (brightness >= 0.85 * np.quantile(brightness[candidate], 0.9)), bool)
