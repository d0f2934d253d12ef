"""Fitting the extinction coefficient of Forand's clear-sky model to measurements."""

from dataclasses import dataclass

import numpy as np

from solarmet.models import late_imports
from solarmet.models.arrays import Floats, Integers, floats
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, SunSamples

RESAMPLES = 2000


@dataclass(frozen=True)
class ExtinctionFit:
    """A fitted extinction coefficient.

    Attributes:
        c_per_km: the coefficient, in 1/km.
        low, high: the ends of its 95 % confidence interval.
        n: the number of intervals that it was fitted to.
        rmse_w_m2: the root-mean-square error of the fitted model on those intervals.
    """

    c_per_km: float
    low: float
    high: float
    n: int
    rmse_w_m2: float


def best_extinction_per_km(sun: SunSamples, ghi_w_m2: Floats) -> float:
    """The least-squares extinction coefficient in 1/km, without an interval. The arguments are ``fit_extinction``'s."""
    with late_imports.ONE_AT_A_TIME:
        from scipy.optimize import least_squares

    fit = least_squares(
        lambda c_per_km: sun.mean_ghi_w_m2(c_per_km[0]) - ghi_w_m2,
        [FORAND_EXTINCTION_PER_KM],
        jac=lambda c_per_km: _derivative(sun, c_per_km[0])[:, None],
        method="lm",
        ftol=1e-15,
        xtol=1e-10,
    )
    return float(fit.x[0])


def _derivative(sun: SunSamples, c_per_km: float) -> Floats:
    """The derivative of each interval's mean irradiance with respect to the coefficient."""
    return floats(-np.mean(sun.normal_w_m2(c_per_km) * sun.cos_zenith * sun.path_km, axis=-1))


def fit_extinction(sun: SunSamples, ghi_w_m2: Floats, blocks: Integers) -> ExtinctionFit:
    """Fit the extinction coefficient by least squares, and estimate its confidence interval by a block bootstrap.

    The model is averaged over the same intervals as the measurements. Neighbouring intervals have similar weather and
    so similar errors, which is why whole blocks are resampled. Each resample is fitted with the model linearised about
    the full fit, which is almost exact because the resampled coefficients lie close to it.

    Args:
        sun: the sun's position through each interval.
        ghi_w_m2: each interval's measured mean global horizontal irradiance under a clear sky, in W/m².
        blocks: the block that each interval belongs to, such as the number of its day.

    Returns:
        The coefficient in 1/km, with its 95 % confidence interval.

    References:
        The model is equation 1 of J. L. Forand, Northern Watch: Arctic Site Meteorology.
    """
    c_per_km = best_extinction_per_km(sun, ghi_w_m2)
    error = sun.mean_ghi_w_m2(c_per_km) - ghi_w_m2
    slope = _derivative(sun, c_per_km)

    _, block = np.unique(blocks, return_inverse=True)
    gradient, curvature = np.bincount(block, slope * error), np.bincount(block, slope**2)
    random = np.random.default_rng(0)
    draws = (random.integers(gradient.size, size=(100, gradient.size)) for _ in range(RESAMPLES // 100))
    refits = np.concatenate([c_per_km - gradient[drawn].sum(axis=1) / curvature[drawn].sum(axis=1) for drawn in draws])
    low, high = np.quantile(refits, [0.025, 0.975])
    return ExtinctionFit(c_per_km, float(low), float(high), ghi_w_m2.size, float(np.sqrt(np.mean(error**2))))
