"""Fitting the extinction coefficient of Forand's equation 1 to measurements."""

from dataclasses import dataclass

import numpy as np

from solarmet.models import late_imports
from solarmet.models.arrays import Floats, Integers, floats
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, SunSamples

RESAMPLES = 2000


@dataclass(frozen=True)
class ExtinctionFit:
    """``low`` and ``high`` bound a 95 % confidence interval."""

    c_per_km: float
    low: float
    high: float
    n: int
    rmse_w_m2: float


def best_extinction_per_km(sun: SunSamples, ghi_w_m2: Floats) -> float:
    """The least-squares coefficient."""
    with late_imports.ONE_AT_A_TIME:
        from scipy.optimize import least_squares

    fit = least_squares(
        lambda c_per_km: sun.mean_ghi_w_m2(c_per_km[0]) - ghi_w_m2,
        [FORAND_EXTINCTION_PER_KM],
        jac=lambda c_per_km: _slope(sun, c_per_km[0])[:, None],
        method="lm",
        ftol=1e-15,
        xtol=1e-10,
    )
    return float(fit.x[0])


def _slope(sun: SunSamples, c_per_km: float) -> Floats:
    return floats(-np.mean(sun.normal_w_m2(c_per_km) * sun.cos_zenith * sun.path_km, axis=-1))


def fit_extinction(sun: SunSamples, ghi_w_m2: Floats, blocks: Integers) -> ExtinctionFit:
    """Least squares between measured means and equation 1 averaged over the same intervals.

    Neighbouring errors share their weather, so the confidence interval resamples whole blocks. Each
    resample is refitted to the model's tangent at the full fit, which is all but exact so near it.

    Args:
        sun: the sun through each interval.
        ghi_w_m2: the measured mean of each interval.
        blocks: a label for each interval, such as its day.
    """
    c_per_km = best_extinction_per_km(sun, ghi_w_m2)
    error = sun.mean_ghi_w_m2(c_per_km) - ghi_w_m2
    slope = _slope(sun, c_per_km)

    _, block = np.unique(blocks, return_inverse=True)
    gradient, curvature = np.bincount(block, slope * error), np.bincount(block, slope**2)
    random = np.random.default_rng(0)
    draws = (random.integers(gradient.size, size=(100, gradient.size)) for _ in range(RESAMPLES // 100))
    refits = np.concatenate([c_per_km - gradient[drawn].sum(axis=1) / curvature[drawn].sum(axis=1) for drawn in draws])
    low, high = np.quantile(refits, [0.025, 0.975])
    return ExtinctionFit(c_per_km, float(low), float(high), ghi_w_m2.size, float(np.sqrt(np.mean(error**2))))
