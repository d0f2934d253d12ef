"""Fitting the extinction coefficient of Forand's equation 1 to measurements."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from solarmet.models.arrays import Floats, Integers
from solarmet.models.clear_sky import FORAND_EXTINCTION_PER_KM, SunSamples

RESAMPLES = 2000


@dataclass(frozen=True)
class ExtinctionFit:
    """``low`` and ``high`` bound a 95 % confidence interval."""

    c_per_km: float
    low: float
    high: float
    n: int
    rmse_w_m2: float


def fit_extinction(sun: SunSamples, ghi_w_m2: Floats, blocks: Integers) -> ExtinctionFit:
    """Least squares between measured means and equation 1 averaged over the same intervals.

    Neighbouring errors share their weather, so the confidence interval resamples whole blocks. Each
    resample is refitted by one Gauss-Newton step from the full fit.

    Args:
        sun: the sun through each interval.
        ghi_w_m2: the measured mean of each interval.
        blocks: a label for each interval, such as its day.
    """
    fit = least_squares(
        lambda c: sun.mean_ghi_w_m2(c[0]) - ghi_w_m2, [FORAND_EXTINCTION_PER_KM], x_scale=0.01, xtol=1e-12
    )
    c_per_km, slope, error = float(fit.x[0]), fit.jac[:, 0], fit.fun

    _, block = np.unique(blocks, return_inverse=True)
    gradient, curvature = np.bincount(block, slope * error), np.bincount(block, slope**2)
    drawn = np.random.default_rng(0).integers(gradient.size, size=(RESAMPLES, gradient.size))
    refits = c_per_km - gradient[drawn].sum(axis=1) / curvature[drawn].sum(axis=1)
    low, high = np.quantile(refits, [0.025, 0.975])
    return ExtinctionFit(c_per_km, float(low), float(high), ghi_w_m2.size, float(np.sqrt(np.mean(error**2))))
