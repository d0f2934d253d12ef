"""What the other tools' formats share: a point as a station, and its columns as the lake's rows."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta

import polars as pl

from solarmet.lake.registry import HOURLY, RADIATION, Table
from solarmet.sources.base import Account, Dataset, Hints, Station
from solarmet.sources.common import header_number, usual_step_s
from solarmet.sources.naming import given_name, point_code
from solarmet.sources.plain.hours import hourly_rows
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.units import converted, fits, lake_unit, unit_named
from solarmet.sources.timing import minutes_after_the_sun
from solarmet.wording import duration, listed, position, utc_zone

HOUR = timedelta(hours=1)


@dataclass(frozen=True)
class Tool:
    """A tool's prefix for station ids, its name, and the credit for its data."""

    prefix: str
    title: str
    credit: str


@dataclass(frozen=True)
class Place:
    """A position as the file writes it, on ``line``."""

    latitude: str | None
    longitude: str | None
    elevation_m: str | None
    line: int | None = None


def station_at(document: Document, hints: Hints, tool: Tool, place: Place, *, typical_year: bool = False) -> Station:
    """The station, named by --station or else by its position. A typical year is a station apart from actual years."""
    line = place.line or 0
    latitude = header_number(document, place.latitude, "latitude", 90, line)
    longitude = header_number(document, place.longitude, "longitude", 180, line)
    if latitude is None or longitude is None:
        latitude, longitude = hints.latitude, hints.longitude
    if latitude is None or longitude is None:
        raise document.error("the heading does not give both latitude and longitude. Give --lat and --lon.", line)
    code = given_name(document, hints, tool.prefix) or point_code(latitude, longitude) + (
        "-tmy" if typical_year else ""
    )
    return Station(
        f"{tool.prefix}:{code}",
        tool.credit,
        f"{tool.title} {'typical year' if typical_year else 'grid'} at {position(latitude, longitude)}",
        latitude,
        longitude,
        header_number(document, place.elevation_m, "elevation", 9000, line),
        typical_year=typical_year,
        modelled=True,
    )


def check_utc_offset(document: Document, hints: Hints, stated_h: float, *possible_zones_h: float | None) -> None:
    """These files state their UTC offset, so --utc-offset may only repeat it, or give the place's standard time."""
    if hints.utc_offset == "solar" or (stated_h and hints.utc_offset not in (None, stated_h, *possible_zones_h)):
        raise document.error(f"the file says that its times are in {utc_zone(stated_h)}. Leave out --utc-offset.")


class Series:
    """Gathers the rows of one point, from one table or several, and records how they were read."""

    def __init__(self, document: Document) -> None:
        self.warnings: list[str] = []
        self.meanings: list[tuple[str, str]] = []
        self._document = document
        self._frames: defaultdict[Table, list[pl.DataFrame]] = defaultdict(list)
        self._unread: list[str] = []
        self._intervals: list[str] = []

    def leave_unread(self, headings: Iterable[str]) -> None:
        self._unread += [heading.strip() for heading in headings if heading.strip()]

    def values(self, cells: Cells, units: Mapping[str, str], step: timedelta) -> pl.DataFrame:
        """The columns in the lake's units. ``units`` has the stated unit of each, by our name for it."""
        columns = []
        for name, stated in units.items():
            heading, unit = cells.headings[name], unit_named(stated)
            if unit is None or not fits(unit, name):
                cause = f'"{heading}" is in "{stated[:40]}", which is not a unit that solarmet knows for it'
                raise self._document.error(cause)
            columns.append(converted(pl.col(name), unit, name, step.total_seconds()).alias(name))
            self.meanings.append((heading, name if unit == lake_unit(name) else f"{name}, from {unit.symbol}"))
        return cells.numbers(list(units)).select(columns) if units else pl.DataFrame()

    def add_days(self, table: Table, rows: pl.DataFrame) -> None:
        self._frames[table].append(rows)
        self._intervals.append("1 day")

    def add_readings(self, values: pl.DataFrame, times_utc: pl.Series, step: timedelta, lead: timedelta) -> None:
        """Add rows with a time of day. Each row's interval of irradiance starts ``lead`` before its timestamp."""
        step_s = int(step.total_seconds())
        interval = duration(step_s)
        weather = [name for name in HOURLY.names("value") if name in values]
        if weather:
            readings = values.select(*weather, time=times_utc, interval_s=step_s).sort("time")
            rows, warnings = hourly_rows(readings, 0, marks_ends=True)
            self._frames[HOURLY].append(rows)
            self.warnings += warnings
        radiation = [name for name in RADIATION.names("value") if name in values]
        if radiation:
            if step > HOUR:
                raise self._document.error(
                    "the irradiance is not given for every hour. Ask the tool for hourly values."
                )
            rows = values.select(*radiation, time=times_utc - lead, interval_s=step_s, ghi_measured=False)
            self._frames[RADIATION].append(rows)
            minutes = lead / timedelta(minutes=1)
            interval += (
                f"; for irradiance it starts {f'{minutes:.3g} minutes before' if minutes else 'at'} the timestamp"
            )
        self._intervals.append(interval)

    def dataset(self, station: Station, utc_offset_h: float) -> Dataset:
        unread = list(dict.fromkeys(self._unread))
        warnings = [*self.warnings, *([f"solarmet has no column for {listed(unread)}"] if unread else [])]
        if warnings and not self._frames:
            raise self._document.error(f"the file has nothing to import: {warnings[0]}")
        tables = {table: pl.concat(frames, how="diagonal") for table, frames in self._frames.items()}
        clock = f"{utc_zone(utc_offset_h)}, as the file says"
        account = Account(self.meanings, unread, clock, ", and ".join(dict.fromkeys(self._intervals)))
        return Dataset(station, tables, warnings=tuple(dict.fromkeys(warnings)), account=account)


def step_of(cells: Cells, times: pl.Series, name: str) -> timedelta:
    """The usual time between rows. ``name`` is the column to quote for a time that comes twice."""
    cells.refuse(
        ~times.is_first_distinct(), name, "repeats the time of an earlier row. Import joined files separately."
    )
    return timedelta(seconds=usual_step_s(times) or 3600)


def lead_of_instants(
    values: pl.DataFrame, times_utc: pl.Series, step: timedelta, station: Station, *, on_the_hour: bool
) -> timedelta:
    """How long before its timestamp each interval of irradiance starts.

    A value at an instant stands for the interval around it, but tools also label an hour's mean with the hour's start.
    Hourly timestamps ``on_the_hour`` could be either, so they are taken as starts unless the sun shows otherwise.
    """
    if step != HOUR or not on_the_hour or "ghi_w_m2" not in values:
        return step / 2
    assert station.latitude is not None
    assert station.longitude is not None
    late_min = minutes_after_the_sun(times_utc, values["ghi_w_m2"], station.latitude, station.longitude)
    return step / 2 if late_min is not None and late_min > 15 else timedelta(0)


def is_json_with(document: Document, *keys: str) -> bool:
    """Whether the file is JSON with these keys. They can be anywhere, since a program that saves JSON may sort them."""
    is_json = document.head[0].lstrip().startswith(("{", "["))
    return is_json and all(f'"{key}"' in document.unchecked_text for key in keys)


def as_text(value: object) -> str:
    """A JSON value as the same tool's CSV would write it."""
    return "" if value is None else str(value)
