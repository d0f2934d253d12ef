"""What a design must allow for where its radiation was not measured hour by hour.

A model gives the mean radiation for a kind of weather, so it smooths away the dark spells that set the battery.
Each basis therefore has a row in ``BY_BASIS``, found by running designs on measured years (docs/methods.md).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solarmet.models.arrays import Floats, floats
from solarmet.models.radiation.basis import Basis
from solarmet.models.statistics.windows import moving_mean

# A design is on the cliff if this share of its sun needs more than that many times its battery.
CLIFF_SUN_SHARE = 0.9
CLIFF_BATTERY_RATIO = 1.5


@dataclass(frozen=True)
class Row:
    """Count on ``sun_share`` of the panel's yield, and buy ``battery_factor`` times the battery that then needs."""

    sun_share: float
    battery_factor: float


BY_BASIS: Mapping[Basis, Row] = {
    Basis.MEASURED: Row(1, 1),
    # What `solarmet trial` calls for. Daily totals take a step more than that, and daily weather two.
    Basis.MEASURED_DAILY: Row(0.9, 1.05),
    Basis.SKY: Row(0.7, 1.15),
    Basis.DAILY_WEATHER: Row(0.55, 1.225),
    # The step that covers NASA POWER's worst month that can be trusted: February at Fairbanks has 0.66 of its sun.
    Basis.GRID: Row(0.65, 1.175),
    # Not tried. The archives' models also work from reports of the sky, and their bias is not known: two steps more.
    Basis.ARCHIVE: Row(0.6, 1.2),
    # Not tried. A bridge spans two hours at most, and a longer gap is already filled with dull days.
    Basis.BRIDGED: Row(0.9, 1.05),
    Basis.FILLED: Row(0.7, 1.15),
}


@dataclass(frozen=True)
class Allowance:
    """The allowance for one record: a share of the panel's yield in each hour, and one factor on the battery.

    ``colder_k`` is taken off the battery's air in each hour, where some of the temperatures are a grid's.
    """

    sun_share: Floats
    battery_factor: float
    colder_k: Floats | None = None


def for_record(basis: ArrayLike, clear_w_m2: Floats, rows: Mapping[Basis, Row] = BY_BASIS) -> Allowance:
    """Each hour takes the share of its own basis. The battery's factor is their mean over the winter's daylight.

    The hours are in order, and ``clear_w_m2`` is their radiation under a clear sky.
    """
    bases = np.asarray(basis)
    sun_share, battery_factor = np.ones(bases.size), np.ones(bases.size)
    for name in set(bases.tolist()):
        row = rows[Basis(name)]
        sun_share[bases == name] = row.sun_share
        battery_factor[bases == name] = row.battery_factor
    sunlit = clear_w_m2 > 0
    if not sunlit.any():
        return Allowance(sun_share, 1.0)
    daily_w_m2 = moving_mean(clear_w_m2, 12, 11)[sunlit]
    darker_half = daily_w_m2 <= np.median(daily_w_m2)
    return Allowance(sun_share, float(battery_factor[sunlit][darker_half].mean()))


def choose_design(cost: Floats, battery_wh: Floats, dimmer_battery_wh: Floats) -> int | None:
    """The index of the cheapest design that is off the cliff, or of the cheapest if all are on it.

    ``dimmer_battery_wh`` is the battery for ``CLIFF_SUN_SHARE`` of the yield. NaN marks a design that cannot work.
    """
    works = np.isfinite(cost)
    if not works.any():
        return None
    steady = works & (dimmer_battery_wh <= CLIFF_BATTERY_RATIO * battery_wh)
    return int(np.argmin(np.where(steady if steady.any() else works, floats(cost), np.inf)))
