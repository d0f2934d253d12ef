"""The winter that comes once in so many years, from a record that may be much shorter.

The record is made darker and colder by a ``severity``, in standard deviations of one winter from another. The worst
of n winters is already passed only once in n + 1 years, so a long record needs little. What one standard deviation
does was chosen on long measured records, by sizing on a few winters and running the rest (docs/validation.md).
"""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from solarmet.models.arrays import Floats, floats
from solarmet.models.power.balance import Balance
from solarmet.models.power.weather import Weather, trailing_mean

# For each standard deviation: the fall in the logarithms of the dark season's sun and of wind power, and the cold.
DIMMING, WIND_DIMMING, COLDER_K = 0.22, 0.1, 2.0
# Spells are also longer: by a share of themselves, and by days without sun.
LONGER_SHARE, LONGER_DAYS = 0.07, 0.2
# A typical year is put together from average months, and those with long dull runs are left out.
TYPICAL_YEAR_MILDNESS, TYPICAL_YEAR_LONGER_DAYS = 0.3, 0.5
DARK_SPELL_DAYS = 15
DEPTHS_BELOW_SHARE, MOST_DARKNESS = 0.3, 4
_NORMAL = NormalDist()


def severity(weather: Weather, return_period_years: float) -> float:
    """How much harder than the record's worst winter the design winter is [standard deviations], never below 0."""
    if return_period_years <= 1:
        return 0.0
    worst, spread = _worst_on_record(weather)
    return max((_NORMAL.inv_cdf(1 - 1 / return_period_years) - worst) * spread, 0)


def chance_of_passing(weather: Weather, severity: float) -> float:
    """The chance that a winter is harder than the record made so much worse. The inverse of ``severity``."""
    worst, spread = _worst_on_record(weather)
    return 1 - _NORMAL.cdf(worst + severity / spread)


def harder(balance: Balance, severity: float) -> Balance:
    """The energy balance in a winter that is harder by ``severity`` [standard deviations]."""
    if not severity:
        return balance
    hard = replace(
        balance.dimmed(np.exp(-DIMMING * severity * _darkness(balance))),
        wind_share=balance.wind_share * math.exp(-WIND_DIMMING * severity),
        colder_k=balance.colder_k + COLDER_K * severity,
    )
    longer_days = severity * (TYPICAL_YEAR_LONGER_DAYS if balance.weather.typical else LONGER_DAYS)
    # A load that may go unserved for days each year needs no battery for one dark day more.
    uncovered_days = max(longer_days - 365 * (1 - balance.system.reliability), 0)
    reserve_wh = hard.reserve_wh + hard.lasting_wh(uncovered_days)
    return replace(hard.padded(math.exp(LONGER_SHARE * severity)), reserve_wh=reserve_wh)


def _worst_on_record(weather: Weather) -> tuple[float, float]:
    """Where the record's worst winter is expected to lie among all winters, and how far another may lie from that.

    The cheapest design is the one that the record happens to flatter, so winters after the first count for half.
    """
    if weather.typical:
        return -TYPICAL_YEAR_MILDNESS, 1.0
    winters = (weather.winters + 1) / 2
    return _NORMAL.inv_cdf(winters / (winters + 1)), math.sqrt(1 + 1 / winters)


def _darkness(balance: Balance) -> Floats:
    """How much of the dimming each hour takes, by its fortnight's share of the year's mean yield.

    Summers differ little: none above 1.25, rising to all of it at 0.75. The darkest weeks live on a few clear days,
    which a hard winter may not bring at all, so they take up to four times as much.
    """
    winter_tilt_deg = min(15 * round(abs(balance.weather.latitude) / 15) + 15, 90)
    wh_per_watt = replace(balance, sun_share=1.0).wh_per_watt(winter_tilt_deg)
    spell_wh = np.roll(trailing_mean(wh_per_watt, 24 * DARK_SPELL_DAYS), -12 * DARK_SPELL_DAYS)
    share = spell_wh / max(wh_per_watt.mean(), 1e-12)
    in_the_depths = np.clip((DEPTHS_BELOW_SHARE / np.maximum(share, 1e-6)) ** 2, 1, MOST_DARKNESS)
    return floats(np.clip(2 * (1.25 - share), 0, 1) * in_the_depths)
