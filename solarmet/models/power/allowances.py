"""The safety margins for irradiance that was not measured hourly.

A model gives the mean irradiance for a kind of weather, so it smooths away the dark spells that set the battery's size.
Each basis therefore has a margin in ``BY_BASIS``, found by testing designs on measured years (docs/methods/sizing.md).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solarmet.models.arrays import Floats, floats
from solarmet.models.radiation.basis import Basis
from solarmet.models.statistics.windows import moving_mean

# A design is "on the cliff" if CLIFF_SUN_SHARE of its yield needs more than CLIFF_BATTERY_RATIO times its battery.
CLIFF_SUN_SHARE = 0.9
CLIFF_BATTERY_RATIO = 1.5


@dataclass(frozen=True)
class Row:
    """One margin: rely on ``sun_share`` of the panel's yield, and multiply the battery by ``battery_factor``."""

    sun_share: float
    battery_factor: float


BY_BASIS: Mapping[Basis, Row] = {
    Basis.MEASURED: Row(1, 1),
    # The margins that pass `solarmet trial`. Daily totals have one step more than that, and daily weather two.
    # A step is 5 % less yield and 2.5 % more battery.
    Basis.MEASURED_DAILY: Row(0.9, 1.05),
    Basis.SKY: Row(0.7, 1.15),
    Basis.DAILY_WEATHER: Row(0.55, 1.225),
    # This covers NASA POWER's worst reliable month: in February, Fairbanks measures 0.66 of its insolation.
    Basis.GRID: Row(0.65, 1.175),
    # Not validated. Providers also model from cloud observations, with an unknown bias, so this is two steps more.
    Basis.ARCHIVE: Row(0.6, 1.2),
    # Not validated. Interpolation spans two hours at most, and a longer gap is already filled with dull days.
    Basis.BRIDGED: Row(0.9, 1.05),
    Basis.FILLED: Row(0.7, 1.15),
}


@dataclass(frozen=True)
class Allowance:
    """The safety margins for the modelled weather in one record.

    Attributes:
        sun_share: the share of the panel's yield to rely on in each hour, from 0 to 1.
        battery_factor: the factor on the battery's size.
        colder_k: the drop in each hour's air temperature [K], if any temperatures come from gridded data.
    """

    sun_share: Floats
    battery_factor: float
    colder_k: Floats | None = None


def for_record(basis: ArrayLike, clear_w_m2: Floats, rows: Mapping[Basis, Row] = BY_BASIS) -> Allowance:
    """The margins for a record. Each hour has the yield of its own basis, and the battery has winter's mean factor.

    Args:
        basis: the ``Basis`` of each hour's irradiance, in time order.
        clear_w_m2: each hour's clear-sky irradiance [W/m²], which identifies the darker half of the daylight hours.
        rows: the margin for each basis.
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
    """The index of the cheapest design that is not on the cliff, or of the cheapest if all are. None if none works.

    Args:
        cost: each design's cost in any unit, or NaN if it cannot work.
        battery_wh: each design's battery [Wh].
        dimmer_battery_wh: the battery that it would need with ``CLIFF_SUN_SHARE`` of its yield [Wh].
    """
    works = np.isfinite(cost)
    if not works.any():
        return None
    steady = works & (dimmer_battery_wh <= CLIFF_BATTERY_RATIO * battery_wh)
    return int(np.argmin(np.where(steady if steady.any() else works, floats(cost), np.inf)))
