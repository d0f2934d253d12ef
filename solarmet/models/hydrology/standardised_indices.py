"""The Standardized Precipitation Index (SPI) and Standardized Precipitation Evapotranspiration Index (SPEI)."""

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from solarmet.errors import InputError
from solarmet.models import late_imports
from solarmet.models.arrays import Booleans, Floats, floats

FEWEST_CALIBRATION_YEARS = 10
# The index of a probability of 0.001. No record is long enough to support a more extreme value.
INDEX_LIMIT = 3.09
# Takes one calendar month's totals and its calibration sample, and gives a value for each total.
Statistic = Callable[[Floats, Floats], Floats]


def spi(
    precip_mm: ArrayLike,
    scale_months: int,
    *,
    first_year: int | None = None,
    calibration: tuple[int, int] | None = None,
) -> Floats:
    """Compute the Standardized Precipitation Index.

    For each calendar month, a gamma distribution is fitted to the non-zero totals by Thom's estimator. A total of zero
    has the probability of all the zeros together. So in a season that is usually rainless, no rain gives an index
    above zero, and the index says nothing about drought.

    Args:
        precip_mm: precipitation in consecutive months, mm. A missing month is NaN.
        scale_months: the number of months to total, ending with each month.
        first_year: the year of the first month, which must then be January. It is needed only with ``calibration``.
        calibration: the first and last year of the reference climate. By default it is the whole series.

    Returns:
        The index for each month, limited to ±3.09. It is NaN where the total includes a missing month, and for a
        calendar month that has fewer than 10 totals in the calibration period, or totals that never vary.
    """
    return _checked_index(_checked_amounts("precip_mm", precip_mm), scale_months, first_year, calibration, gamma_index)


def spei(
    precip_mm: ArrayLike,
    pet_mm: ArrayLike,
    scale_months: int,
    *,
    first_year: int | None = None,
    calibration: tuple[int, int] | None = None,
) -> Floats:
    """Compute the Standardized Precipitation Evapotranspiration Index.

    For each calendar month, a log-logistic distribution is fitted to the totals of precipitation less potential
    evapotranspiration, by unbiased L-moments.

    Args:
        precip_mm: precipitation in consecutive months, mm. A missing month is NaN.
        pet_mm: potential evapotranspiration in the same months, mm.
        scale_months: the number of months to total, ending with each month.
        first_year: the year of the first month, which must then be January. It is needed only with ``calibration``.
        calibration: the first and last year of the reference climate. By default it is the whole series.

    Returns:
        The index for each month, limited to ±3.09. It is NaN in the same cases as ``spi``.
    """
    precip, pet = _checked_amounts("precip_mm", precip_mm), _checked_amounts("pet_mm", pet_mm)
    if precip.shape != pet.shape:
        raise InputError("precip_mm and pet_mm must have the same length")
    return _checked_index(precip - pet, scale_months, first_year, calibration, log_logistic_index)


def running_totals(values: Floats, months: int) -> Floats:
    """Return the total of each value and those before it. It is NaN until there are enough, or if any is NaN."""
    return floats(sliding_window_view(np.append(np.full(months - 1, np.nan), values), months).sum(axis=1))


def by_calendar_month(totals: Floats, calibrating: Booleans, statistic: Statistic, fewest_years: int) -> Floats:
    """Apply the statistic to each calendar month that has enough totals in the calibration period. The rest are NaN."""
    found = np.full(totals.size, np.nan)
    for month in range(12):
        own = totals[month::12]
        sample = own[calibrating[month::12] & np.isfinite(own)]
        if sample.size >= fewest_years:
            found[month::12] = np.where(np.isnan(own), np.nan, statistic(np.nan_to_num(own), sample))
    return found


def gamma_index(totals: Floats, sample: Floats) -> Floats:
    """Return the SPI of the totals, from a gamma distribution with a point mass at zero."""
    with late_imports.ONE_AT_A_TIME:
        from scipy.special import gammainc

    wet = sample[sample > 0]
    log_ratio = math.log(wet.mean()) - float(np.log(wet).mean()) if wet.size else 0.0
    if log_ratio < 1e-12:
        return np.full(totals.size, np.nan)
    shape = (1 + math.sqrt(1 + 4 * log_ratio / 3)) / (4 * log_ratio)
    zero_fraction = 1 - wet.size / sample.size
    return _normal_score(zero_fraction + (1 - zero_fraction) * gammainc(shape, totals * shape / wet.mean()))


def log_logistic_index(totals: Floats, sample: Floats) -> Floats:
    """Return the SPEI of the totals, from the log-logistic distribution in its generalised logistic form."""
    ordered, n, rank = np.sort(sample), sample.size, np.arange(sample.size)
    b0 = ordered.mean()
    b1 = np.mean(ordered * rank / (n - 1))
    b2 = np.mean(ordered * rank * (rank - 1) / ((n - 1) * (n - 2)))
    l_scale, l_third = 2 * b1 - b0, 6 * b2 - 6 * b1 + b0
    if l_scale < 1e-9 or abs(l_third) > (1 - 1e-9) * l_scale:
        return np.full(totals.size, np.nan)
    shape = -l_third / l_scale
    scale = l_scale * np.sinc(shape)
    if abs(shape) < 1e-6:
        log_odds = (totals - b0) / scale
    else:
        location = b0 - (scale - l_scale) / shape
        # The floor takes a total beyond the distribution's bound to a probability of 0 or 1.
        log_odds = -np.log(np.maximum(1 - shape * (totals - location) / scale, 1e-300)) / shape
    return _normal_score((1 + np.tanh(log_odds / 2)) / 2)


def percentile_of_index(index: Floats) -> Floats:
    """Return the percentile, from 0 to 100, that each value of SPI or SPEI stands for."""
    return floats([50 * math.erfc(-value / math.sqrt(2)) for value in index])


def _normal_score(probability: Floats) -> Floats:
    with late_imports.ONE_AT_A_TIME:
        from scipy.special import ndtri

    return floats(np.clip(ndtri(np.clip(probability, 0, 1)), -INDEX_LIMIT, INDEX_LIMIT))


def _checked_amounts(name: str, values: ArrayLike) -> Floats:
    amounts = floats(values)
    if amounts.ndim != 1 or not amounts.size:
        raise InputError(f"{name} must be one series of monthly values")
    if (amounts < 0).any() or np.isinf(amounts).any():
        raise InputError(f"{name} must be finite and not negative. Give a missing month as NaN")
    return amounts


def _checked_index(
    values: Floats, scale_months: int, first_year: int | None, calibration: tuple[int, int] | None, index: Statistic
) -> Floats:
    if not isinstance(scale_months, int | np.integer) or not 1 <= scale_months <= values.size:
        raise InputError(f"scale_months must be a whole number from 1 to the length of the series, not {scale_months}")
    calibrating = np.ones(values.size, bool)
    if calibration is not None:
        if first_year is None:
            raise InputError("calibration needs first_year, the year of the first month")
        years = first_year + np.arange(values.size) // 12
        calibrating = (years >= calibration[0]) & (years <= calibration[1])
    totals = running_totals(values, scale_months)
    most_years = max(int((calibrating & np.isfinite(totals))[month::12].sum()) for month in range(12))
    if most_years < FEWEST_CALIBRATION_YEARS:
        raise InputError(
            f"the calibration period has {most_years} years of {scale_months}-month totals, "
            f"and at least {FEWEST_CALIBRATION_YEARS} are needed"
        )
    return by_calendar_month(totals, calibrating, index, FEWEST_CALIBRATION_YEARS)
