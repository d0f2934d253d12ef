"""Generates possible winters from a weather record. docs/methods/sizing.md explains the method and its constants.

A possible winter is a year of 365 days from summer to summer. Each day is a copy of a recorded day, made brighter or
duller. The winters depend only on the weather, so every design is tried in the same ones.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from solarmet.models.arrays import Floats, Integers, floats
from solarmet.models.power.clearness import low_sun_factor
from solarmet.models.power.model_errors import DailyErrors
from solarmet.models.power.weather import DAYS_PER_YEAR, Weather

COUNT = 100
# NumPy guarantees that RandomState gives the same numbers in every version, which keeps reports reproducible.
SEED = 0
MEAN_BLOCK_DAYS, MOST_SHIFT_DAYS = 10, 15
# A day is not moved to a date whose clear sky gives more than this many times as much insolation, or as little.
MOST_SUN_RATIO = 2
# How whole winters differ beyond what resampling gives, as standard deviations of the brightness, of the temperature
# [K], and of the logarithm of a turbine's output.
BRIGHTNESS_SD, TEMPERATURE_SD_K, WIND_SD = 0.15, 1.5, 0.1
# The variance of a recorded winter's mean, as a multiple of the square of those. It includes the chance of its spells.
RECORDED_VARIANCE = 2
# Resampling cannot make a spell duller than those on record, so the brightness also drifts from week to week. These are
# the drift's standard deviation and its correlation between consecutive days.
SPELL_SD, SPELL_PERSISTENCE = 0.3, 0.85
# A typical year is assembled from average months without long dull spells, so it needs more drift.
TYPICAL_YEAR_SPELL_SD = 0.5
# The correlation between a radiation model's errors on consecutive days.
ERROR_PERSISTENCE = 0.3
# Severities are drawn from this distribution and then weighted back to a standard normal one. So a third of the winters
# fall in the hardest twentieth, which is where the design is decided.
_SAMPLED, _TRUE = NormalDist(1, 1.4), NormalDist()
_SEVERITY = floats([_SAMPLED.inv_cdf((rank + 0.5) / COUNT) for rank in range(COUNT)])
_DENSITY_RATIO = floats([_TRUE.pdf(each) / _SAMPLED.pdf(each) for each in _SEVERITY])


@dataclass(frozen=True)
class PossibleWinters:
    """A weighted sample of the winters that a site could have. Every array has a row for each winter.

    Attributes:
        source_day: for each day, the index of the recorded day that it copies.
        brighter: for each day, the change to that day's brightness.
        colder_k: the drop in the air temperature [K].
        wind_share: the factor on a turbine's output.
        probability: the winter's weight in the sample. The weights add up to 1.
    """

    source_day: Integers
    brighter: Floats
    colder_k: Floats
    wind_share: Floats
    probability: Floats

    def quantile(self, values: Floats, share: float) -> float:
        """The lowest of the winters' values that has no more than ``share`` of the probability below it."""
        order = np.argsort(values, kind="stable")
        rank = np.searchsorted(np.cumsum(self.probability[order]), share, side="right")
        return float(values[order[min(int(rank), values.size - 1)]])


def resampled(weather: Weather, errors: DailyErrors) -> PossibleWinters:
    """The winters that could come: new sequences of the recorded days, in darker and brighter years.

    The shorter the record, the less is known about the site's mean, and the more the winters differ.
    """
    source_day = _blocks_of_days(weather)
    spell_sd = TYPICAL_YEAR_SPELL_SD if weather.typical else SPELL_SD
    spread = math.sqrt(1 + RECORDED_VARIANCE / weather.winters)
    return PossibleWinters(
        source_day=source_day,
        brighter=_brighter(weather, errors, source_day, spread * BRIGHTNESS_SD)
        + spell_sd * _noise(SEED + 2, SPELL_PERSISTENCE),
        colder_k=spread * TEMPERATURE_SD_K * _SEVERITY,
        wind_share=np.exp(-spread * WIND_SD * _SEVERITY),
        probability=_DENSITY_RATIO / _DENSITY_RATIO.sum(),
    )


def as_recorded(weather: Weather, errors: DailyErrors) -> PossibleWinters:
    """What the recorded winters may really have been: their days in order, with only the radiation model's errors."""
    first_days = weather.first_days[np.arange(COUNT) % weather.first_days.size]
    source_day = first_days[:, None] + np.arange(DAYS_PER_YEAR)
    return PossibleWinters(
        source_day=source_day,
        brighter=_brighter(weather, errors, source_day, 0),
        colder_k=np.zeros(COUNT),
        wind_share=np.ones(COUNT),
        probability=_DENSITY_RATIO / _DENSITY_RATIO.sum(),
    )


def _blocks_of_days(weather: Weather) -> Integers:
    """Fill each winter with blocks of consecutive days, each from any recorded winter at about the same date."""
    random, shape, day = np.random.RandomState(SEED), (COUNT, DAYS_PER_YEAR), np.arange(DAYS_PER_YEAR)
    starts_a_block = random.random_sample(shape) < 1 / MEAN_BLOCK_DAYS
    block_start = np.maximum.accumulate(np.where(starts_a_block, day, 0), axis=1)
    winter = (random.random_sample(shape) * weather.first_days.size).astype(np.int64)
    shift = random.randint(-MOST_SHIFT_DAYS, MOST_SHIFT_DAYS + 1, shape)
    winter, shift = (np.take_along_axis(each, block_start, axis=1) for each in (winter, shift))

    shifted = (day + shift) % DAYS_PER_YEAR
    clear_w_m2 = weather.clear_days_w_m2
    similar_sun = np.abs(np.log(clear_w_m2[shifted] / clear_w_m2)) <= math.log(MOST_SUN_RATIO)
    return weather.first_days[winter] + np.where(similar_sun, shifted, day)


def _brighter(weather: Weather, errors: DailyErrors, source_day: Integers, between_years_sd: float) -> Floats:
    """Each day's change in brightness: a part that lasts all winter, and the model's error on that day."""
    noise = _noise(SEED + 1, ERROR_PERSISTENCE)
    lasting = errors.bias[source_day] - _SEVERITY[:, None] * np.hypot(between_years_sd, errors.winter_sd[source_day])
    return floats(low_sun_factor(weather) * lasting + errors.daily_sd[source_day] * noise)


def _noise(seed: int, persistence: float) -> Floats:
    """A standard normal value for each day of each winter, with this correlation between consecutive days."""
    noise = np.random.RandomState(seed).standard_normal((COUNT, DAYS_PER_YEAR))
    for day in range(1, DAYS_PER_YEAR):
        noise[:, day] = persistence * noise[:, day - 1] + math.sqrt(1 - persistence**2) * noise[:, day]
    return noise
