"""What can be checked in a reply that parses: its columns, its units and its clock. Each yields what it finds wrong."""

from collections.abc import Callable, Iterator
from datetime import time

import numpy as np
import polars as pl

from solarmet.lake.registry import HOURLY, INVENTORY, RADIATION, Table
from solarmet.models.arrays import seconds
from solarmet.models.sun.clock import TOLERANCE_H, clock_error_h
from solarmet.models.sun.position import solar_position
from solarmet.sources.base import Dataset
from solarmet.sources.eccc.service import may_cover
from solarmet.wording import listed, number, utc_zone

Assumption = Callable[[Dataset], Iterator[str]]

# The median of any week at the places that are asked for. Another unit lands outside.
_USUAL_MEDIANS = {"_c": (-45, 30), "pressure_kpa": (85, 110), "rh_pct": (20, 101), "wind_m_s": (0, 13)}
_SOLAR_CONSTANT_W_M2 = 1361
# The share of the sunlight above the air that reaches the ground, from the dullest day to the clearest.
_USUAL_CLEARNESS = (0.1, 0.95)
_NIGHT_BELOW_DEG, _MOST_SHARE_AT_NIGHT = -6, 0.02


def has(table: Table, *columns: str) -> Assumption:
    def check(dataset: Dataset) -> Iterator[str]:
        rows = dataset.tables.get(table, pl.DataFrame())
        lacking = [name for name in columns if name not in rows or not rows[name].count()]
        if lacking:
            yield f"layout: it gives no value for {listed(lacking)}"

    return check


def usual_values(dataset: Dataset) -> Iterator[str]:
    for rows in dataset.tables.values():
        for column in rows:
            usual = next((limits for end, limits in _USUAL_MEDIANS.items() if column.name.endswith(end)), None)
            median = column.median() if usual else None
            if usual and isinstance(median, float) and not usual[0] <= median <= usual[1]:
                expected = f"{number(usual[0])} to {number(usual[1])}"
                yield f"units: the median of {column.name} is {number(median, 1)}, where {expected} is expected"


def local_standard_time(utc_offset_h: float | None) -> Assumption:
    """``utc_offset_h`` is for a reply that states it."""

    def check(dataset: Dataset) -> Iterator[str]:
        stated_h = dataset.station.utc_offset_h if dataset.station else None
        if dataset.clock != "standard":
            yield "clock: its times are UTC, where local standard time was asked for"
        elif utc_offset_h is not None and stated_h != utc_offset_h:
            stated = "not stated" if stated_h is None else utc_zone(stated_h)
            yield f"clock: its local time is {stated}, where {utc_zone(utc_offset_h)} is expected"

    return check


def starts_at_midnight_utc(dataset: Dataset) -> Iterator[str]:
    first = dataset.tables[HOURLY]["time"][0]
    if first.time() != time():
        yield f"clock: its first hour is {first:%H:%M} UTC, so its days are not the UTC days that were asked for"


def radiation_fits_the_sun(dataset: Dataset) -> Iterator[str]:
    rows = dataset.tables.get(RADIATION)
    if rows is None or not rows["ghi_w_m2"].count():
        return
    assert dataset.station
    latitude, longitude = dataset.station.latitude, dataset.station.longitude
    assert latitude is not None
    assert longitude is not None
    rows = rows.drop_nulls("ghi_w_m2")
    starts, interval_s = rows["time"].to_numpy(), rows["interval_s"][0]
    ghi_w_m2 = rows["ghi_w_m2"].clip(0).to_numpy()

    moments = starts[:, None] + seconds(interval_s * (np.arange(12) + 0.5) / 12)
    elevation_deg = solar_position(moments.ravel(), latitude, longitude).elevation_deg.reshape(moments.shape)
    above_air_w_m2 = _SOLAR_CONSTANT_W_M2 * np.sin(np.radians(elevation_deg)).clip(0).mean(axis=1)
    clearness = ghi_w_m2.sum() / max(above_air_w_m2.sum(), 1)
    if not _USUAL_CLEARNESS[0] <= clearness <= _USUAL_CLEARNESS[1]:
        yield f"units: its radiation is {100 * clearness:.1f} % of that above the air"

    at_night = ghi_w_m2[elevation_deg.max(axis=1) < _NIGHT_BELOW_DEG].sum() / max(ghi_w_m2.sum(), 1)
    error_h = clock_error_h(starts, ghi_w_m2, latitude, longitude) if interval_s == 3600 else None
    if error_h is not None and abs(error_h) > TOLERANCE_H:
        yield f"clock: its radiation peaks {abs(60 * error_h):.0f} minutes {'after' if error_h > 0 else 'before'} noon"
    elif at_night > _MOST_SHARE_AT_NIGHT:
        yield f"clock: {100 * at_night:.0f} % of its radiation comes at night"


def placed_in_canada(dataset: Dataset) -> Iterator[str]:
    places = dataset.tables[INVENTORY].select("latitude", "longitude").rows()
    inside = sum(None not in place and may_cover(*place) for place in places)
    if inside < 0.9 * len(places):
        yield f"units: only {inside:,} of its {len(places):,} stations lie in Canada"
