"""Statistics for climatic design values.

Reference: ASHRAE Handbook of Fundamentals (2017), chapter 14.
"""

from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Floats, Integers, floats

DAYS_IN_MONTH = floats([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
RESAMPLES = 200


@dataclass(frozen=True)
class Estimate:
    """An estimated value. ``low`` and ``high`` are the ends of its 95 % confidence interval, if it has one."""

    value: float
    low: float | None = None
    high: float | None = None


def gumbel_factor(return_years: float) -> float:
    """The Gumbel frequency factor: how many standard deviations the return value lies from the mean."""
    return float(-np.sqrt(6) / np.pi * (0.5772 + np.log(np.log(return_years / (return_years - 1)))))


def return_value(annual_extremes: Floats, return_years: float, *, minima: bool = False) -> Estimate:
    """Estimate the extreme that is exceeded once in a given number of years, on average.

    A Gumbel distribution is fitted by the method of moments, which gives mean ± ``gumbel_factor`` × standard deviation.

    Args:
        annual_extremes: the most extreme value of each year, in any unit.
        return_years: the return period in years, which must be more than 1.
        minima: whether the extremes are annual minima, and not maxima.

    Returns:
        The return value in the unit of the extremes, with a 95 % confidence interval from its standard error.

    References:
        ASHRAE Handbook of Fundamentals (2017), chapter 14.
    """
    factor, spread = gumbel_factor(return_years), float(annual_extremes.std(ddof=1))
    value = float(annual_extremes.mean()) + (-1 if minima else 1) * factor * spread
    margin = 1.96 * spread * float(np.sqrt((1 + 1.1396 * factor + 1.1 * factor**2) / annual_extremes.size))
    return Estimate(value, value - margin, value + margin)


class YearOfHours:
    """The distribution of an hourly variable over an average year.

    Each calendar month is weighted by its length, so that uneven coverage cannot bias the distribution. Confidence
    intervals come from resampling whole years.

    Args:
        values: the hourly values, in any unit. Round them first, since each distinct value is counted separately.
        years: the year of each value.
        months: the month of each value, where January is 0. Every month must occur.
    """

    def __init__(self, values: Floats, years: Integers, months: Integers) -> None:
        self._levels, level = np.unique(values, return_inverse=True)
        _, year = np.unique(years, return_inverse=True)
        shape = (int(year.max()) + 1, 12, self._levels.size)
        counts = np.bincount(np.ravel_multi_index((year, months, level), shape), minlength=int(np.prod(shape))).reshape(
            shape
        )
        drawn = np.random.default_rng(0).multinomial(shape[0], np.full(shape[0], 1 / shape[0]), RESAMPLES)
        # Row 0 is the record itself. A tiny weight on every year keeps a resample from losing a month altogether.
        weights = np.vstack([np.ones(shape[0]), drawn + 1e-6])
        self._shares = np.zeros((RESAMPLES + 1, self._levels.size))
        for month, days in enumerate(DAYS_IN_MONTH):
            tally = weights @ counts[:, month]
            self._shares += tally / tally.sum(axis=1, keepdims=True) * days / DAYS_IN_MONTH.sum()

    def exceeded(self, percent: float) -> Estimate:
        """The value that is exceeded in ``percent`` % of the year's hours."""
        reached = np.cumsum(self._shares, axis=1) >= 1 - percent / 100 - 1e-12
        return self._estimate(self._levels[reached.argmax(axis=1)])

    def mean(self) -> Estimate:
        """The mean over the year."""
        return self._estimate(self._shares @ self._levels)

    @staticmethod
    def _estimate(values: Floats) -> Estimate:
        low, high = np.quantile(values[1:], [0.025, 0.975])
        return Estimate(float(values[0]), float(low), float(high))


def wind_chill_c(temp_c: Floats, wind_m_s: Floats) -> Floats:
    """Environment Canada's wind chill index.

    Args:
        temp_c: the air temperature in °C.
        wind_m_s: the wind speed at a height of 10 m, in m/s.

    Returns:
        The index, on the Celsius scale. Above 0 °C it is the air temperature itself.
    """
    km_h = 3.6 * wind_m_s
    windy = 13.12 + 0.6215 * temp_c + (0.3965 * temp_c - 11.37) * km_h**0.16
    nearly_calm = temp_c + (0.1345 * temp_c - 1.59) / 5 * km_h
    return np.where(temp_c > 0, temp_c + 0 * km_h, np.where(km_h >= 5, windy, nearly_calm))


def wind_power_w_m2(wind_m_s: Floats, temp_c: Floats, pressure_kpa: Floats) -> Floats:
    """The power density of the wind, ½ ρ v³, where ρ is the density of dry air.

    Args:
        wind_m_s: the wind speed v in m/s.
        temp_c: the air temperature in °C.
        pressure_kpa: the station pressure in kPa.

    Returns:
        The power through a surface that faces the wind, in W/m².
    """
    return 0.5 * (1000 * pressure_kpa / (287.05 * (temp_c + 273.15))) * wind_m_s**3
