"""Design values, after the ASHRAE Handbook of Fundamentals (2017), chapter 14."""

from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Floats, Integers, floats

DAYS_IN_MONTH = floats([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
RESAMPLES = 200


@dataclass(frozen=True)
class Estimate:
    """``low`` and ``high`` bound a 95 % confidence interval."""

    value: float
    low: float | None = None
    high: float | None = None


def gumbel_factor(return_years: float) -> float:
    return float(-np.sqrt(6) / np.pi * (0.5772 + np.log(np.log(return_years / (return_years - 1)))))


def return_value(annual_extremes: Floats, return_years: float, *, minima: bool = False) -> Estimate:
    """A Gumbel fit by moments: mean ± F × standard deviation, with that method's standard error."""
    factor, spread = gumbel_factor(return_years), float(annual_extremes.std(ddof=1))
    value = float(annual_extremes.mean()) + (-1 if minima else 1) * factor * spread
    margin = 1.96 * spread * float(np.sqrt((1 + 1.1396 * factor + 1.1 * factor**2) / annual_extremes.size))
    return Estimate(value, value - margin, value + margin)


class YearOfHours:
    """The distribution of an hourly value over a year, built month by month so that uneven coverage cannot bias it.

    Its intervals come from resampling whole years.
    """

    def __init__(self, values: Floats, years: Integers, months: Integers) -> None:
        self._levels, level = np.unique(values, return_inverse=True)
        _, year = np.unique(years, return_inverse=True)
        shape = (int(year.max()) + 1, 12, self._levels.size)
        counts = np.bincount(np.ravel_multi_index((year, months, level), shape), minlength=int(np.prod(shape))).reshape(
            shape
        )
        drawn = np.random.default_rng(0).multinomial(shape[0], np.full(shape[0], 1 / shape[0]), RESAMPLES)
        # Row 0 is the record itself. The trace of every year keeps a resample from losing a month altogether.
        weights = np.vstack([np.ones(shape[0]), drawn + 1e-6])
        self._shares = np.zeros((RESAMPLES + 1, self._levels.size))
        for month, days in enumerate(DAYS_IN_MONTH):
            tally = weights @ counts[:, month]
            self._shares += tally / tally.sum(axis=1, keepdims=True) * days / DAYS_IN_MONTH.sum()

    def exceeded(self, percent: float) -> Estimate:
        reached = np.cumsum(self._shares, axis=1) >= 1 - percent / 100 - 1e-12
        return self._estimate(self._levels[reached.argmax(axis=1)])

    def mean(self) -> Estimate:
        return self._estimate(self._shares @ self._levels)

    @staticmethod
    def _estimate(values: Floats) -> Estimate:
        low, high = np.quantile(values[1:], [0.025, 0.975])
        return Estimate(float(values[0]), float(low), float(high))


def wind_chill_c(temp_c: Floats, wind_m_s: Floats) -> Floats:
    """Environment Canada's index. Above freezing it is the temperature itself."""
    km_h = 3.6 * wind_m_s
    windy = 13.12 + 0.6215 * temp_c + (0.3965 * temp_c - 11.37) * km_h**0.16
    nearly_calm = temp_c + (0.1345 * temp_c - 1.59) / 5 * km_h
    return np.where(temp_c > 0, temp_c + 0 * km_h, np.where(km_h >= 5, windy, nearly_calm))


def wind_power_w_m2(wind_m_s: Floats, temp_c: Floats, pressure_kpa: Floats) -> Floats:
    """½ ρ v³, with the density of dry air."""
    return 0.5 * (1000 * pressure_kpa / (287.05 * (temp_c + 273.15))) * wind_m_s**3
