"""The parts that the archives' health checks are made of: a request, and expectations of columns, units and times.

An expectation takes a dataset whose rows have been normalised, and yields a sentence for each thing that is wrong.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from solarmet.lake.registry import RADIATION, Table
from solarmet.models.arrays import seconds
from solarmet.models.sun.clock import TOLERANCE_H, clock_error_h
from solarmet.models.sun.position import solar_position
from solarmet.sources.archive import Context, Expectation, Kind, Need, Request
from solarmet.sources.base import Dataset
from solarmet.wording import listed, number

# The median of any week at the places that the checks request. Values in another unit fall outside these ranges.
_USUAL_MEDIANS = {
    r"temp_.*c|dew_point_c": (-45, 30),
    "pressure_kpa": (85, 110),
    "rh_pct": (20, 101),
    "wind_m_s": (0, 13),
}
_SOLAR_CONSTANT_W_M2 = 1361
# The share of extraterrestrial insolation that reaches the ground, from the dullest day to the clearest.
_USUAL_CLEARNESS = (0.1, 0.95)
_NIGHT_BELOW_DEG, _MOST_SHARE_AT_NIGHT = -6, 0.02


def request_for(
    plan: Callable[[Need, Context], list[Request]], station_id: str, kind: Kind, day: date
) -> Callable[[Context], Request]:
    """The service's request for the file that holds a station's data for a day in the past."""

    def request(context: Context) -> Request:
        planned = plan(Need(station_id, kind, day.year, day.year), replace(context, today=date(day.year + 2, 1, 1)))
        return next(each for each in planned if each.first <= day <= each.last)

    return request


def has(table: Table, *columns: str) -> Expectation:
    """Expect at least one value in each of these columns."""

    def check(dataset: Dataset) -> Iterator[str]:
        rows = dataset.tables.get(table, pl.DataFrame())
        empty = [name for name in columns if name not in rows or not rows[name].count()]
        if empty:
            yield f"The reply has no usable value for {listed(empty)}."

    return check


def usual_values(dataset: Dataset) -> Iterator[str]:
    """Expect ordinary medians of temperature, pressure, humidity and wind, which shows that the units are right."""
    for rows in dataset.tables.values():
        for column in rows:
            usual = next((limits for name, limits in _USUAL_MEDIANS.items() if re.fullmatch(name, column.name)), None)
            median = column.median() if usual else None
            if usual and isinstance(median, float) and not usual[0] <= median <= usual[1]:
                expected = f"{number(usual[0])} to {number(usual[1])}"
                yield f"The median of {column.name} is {number(median, 1)}, but {expected} was expected."


def precipitation_below(table: Table, most_mm: float) -> Expectation:
    """Expect the reply's total precipitation to be less than ``most_mm``."""

    def check(dataset: Dataset) -> Iterator[str]:
        total_mm = float(dataset.tables[table]["precip_mm"].sum())
        if total_mm >= most_mm:
            yield f"The precipitation adds up to {number(total_mm)} mm, but less than {most_mm:g} mm was expected."

    return check


def irradiance_follows_the_sun(dataset: Dataset) -> Iterator[str]:
    """Expect global irradiance of a usual size, which peaks at solar noon and is zero at night."""
    rows = dataset.tables.get(RADIATION, RADIATION.schema.to_frame()).drop_nulls("ghi_w_m2")
    if rows.is_empty():
        yield "The reply has no usable value for ghi_w_m2."
        return
    assert dataset.station
    latitude, longitude = dataset.station.latitude, dataset.station.longitude
    assert latitude is not None
    assert longitude is not None
    starts, interval_s = rows["start_utc"].to_numpy(), rows["interval_s"][0]
    ghi_w_m2 = rows["ghi_w_m2"].clip(0).to_numpy()

    moments = starts[:, None] + seconds(interval_s * (np.arange(12) + 0.5) / 12)
    elevation_deg = solar_position(moments.ravel(), latitude, longitude).elevation_deg.reshape(moments.shape)
    extraterrestrial_w_m2 = _SOLAR_CONSTANT_W_M2 * np.sin(np.radians(elevation_deg)).clip(0).mean(axis=1)
    clearness = ghi_w_m2.sum() / max(extraterrestrial_w_m2.sum(), 1)
    if not _USUAL_CLEARNESS[0] <= clearness <= _USUAL_CLEARNESS[1]:
        yield f"The insolation is {100 * clearness:.1f} % of that above the atmosphere, so its unit may have changed."

    at_night = ghi_w_m2[elevation_deg.max(axis=1) < _NIGHT_BELOW_DEG].sum() / max(ghi_w_m2.sum(), 1)
    error_h = clock_error_h(starts, ghi_w_m2, latitude, longitude) if interval_s == 3600 else None
    if error_h is not None and abs(error_h) > TOLERANCE_H:
        when = f"{abs(60 * error_h):.0f} minutes {'after' if error_h > 0 else 'before'} solar noon"
        yield f"The irradiance peaks {when}, so the timestamps may have changed."
    elif at_night > _MOST_SHARE_AT_NIGHT:
        yield f"{100 * at_night:.0f} % of the insolation comes at night, so the timestamps may have changed."
