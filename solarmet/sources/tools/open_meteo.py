"""Open-Meteo's quarter-hours, hours and days, for one place or several, as CSV, a workbook or JSON."""

import re
import unicodedata
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import polars as pl

from solarmet.lake.registry import DAILY, RADIATION
from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.common import header_number
from solarmet.sources.text.body import read_cells
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.tables import (
    Dialect,
    SourceTable,
    plain_name,
    plain_names,
    read_tables,
    table_of_rows,
)
from solarmet.sources.text.timestamps import read_timestamps
from solarmet.sources.tools import series
from solarmet.sources.tools.series import Place, Tool, check_utc_offset, station_at

_OPEN_METEO = Tool("openmeteo", "Open-Meteo", "Weather data by Open-Meteo.com (modelled; CC BY 4.0)")
_DAY = timedelta(days=1)
# By plain name, which the older spellings share. Radiation is the mean over the step that ends at the timestamp.
_TIMED = {
    "temperature2m": "temp_c", "dewpoint2m": "dew_point_c", "relativehumidity2m": "rh_pct",
    "surfacepressure": "pressure_kpa", "windspeed10m": "wind_m_s", "winddirection10m": "wind_dir_deg",
    "windgusts10m": "gust_m_s", "precipitation": "precip_mm", "visibility": "visibility_km",
    "cloudcover": "cloud_fraction", "shortwaveradiation": "ghi_w_m2", "directnormalirradiance": "dni_w_m2",
    "diffuseradiation": "dhi_w_m2",
}  # fmt: skip
_INSTANT = {f"{theirs}instant": ours for theirs, ours in _TIMED.items() if ours.endswith("_w_m2")}
_DAILY = {
    "temperature2mmax": "temp_max_c", "temperature2mmin": "temp_min_c", "temperature2mmean": "temp_mean_c",
    "precipitationsum": "precip_mm", "rainsum": "rain_mm", "snowfallsum": "snow_cm", "windgusts10mmax": "gust_m_s",
    "shortwaveradiationsum": "ghi_w_m2",
}  # fmt: skip
_KEYS = ("time", "locationid")
_OF_ONE_MODEL = re.compile(r".*_(era5|ecmwf|best_match|seamless|cerra|icon|gfs|gem)")


def _describes_locations(row: list[str]) -> bool:
    names = plain_names(row)
    return {"latitude", "longitude", "utcoffsetseconds"} <= names and "time" not in names


# A table of locations comes first, and then a table for each time step.
OPEN_METEO = Dialect(_describes_locations, is_next_header=lambda row: "time" in map(str.lower, row))


@dataclass(frozen=True)
class _Location:
    """One location, with its metadata by plain name, and the line that gives them."""

    metadata: dict[str, str]
    line: int = 0


def parse_csv(document: Document, hints: Hints) -> list[Dataset]:
    first, *tables = read_tables(document, OPEN_METEO)
    locations = [
        _Location(dict(zip(map(plain_name, first.header), row, strict=False)), line)
        for line, row in first.rows()
        if re.fullmatch(r"[-−\d.,]+", row[0])
    ]
    if not locations or not tables:
        raise first.error("this header should be followed by a line for the location, and a table with a time column")
    _check_station_option(document, hints, len(locations))
    tables = [
        replace(
            table,
            header=[unicodedata.normalize("NFKC", heading) for heading in table.header],
            heading_rows=[*table.heading_rows, first.header],
        )
        for table in tables
    ]
    read = [_read(table, by_location=len(locations) > 1) for table in tables if _is_a_series(table)]
    return [_dataset(document, location, read, hints) for location in locations]


def parse_json(document: Document, hints: Hints) -> list[Dataset]:
    reply = document.json()
    try:
        locations = [_json_location(document, each) for each in (reply if isinstance(reply, list) else [reply])]
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        cause = f"the JSON is not laid out like a file from Open-Meteo ({type(error).__name__}: {error})"
        raise document.error(cause) from error
    _check_station_option(document, hints, len(locations))
    return [
        _dataset(document, location, [_read(table) for table in tables if _is_a_series(table)], hints)
        for location, tables in locations
    ]


def _json_location(document: Document, reply: dict[str, Any]) -> tuple[_Location, list[SourceTable]]:
    tables = []
    for step in ("minutely_15", "hourly", "daily"):
        if step in reply:
            units = reply[f"{step}_units"]
            header = [name if name == "time" else f"{name} ({units[name]})" for name in reply[step]]
            tables.append(table_of_rows(document, header, zip(*reply[step].values(), strict=True)))
    names = ("latitude", "longitude", "elevation", "utc_offset_seconds")
    return _Location({plain_name(name): series.as_text(reply.get(name)) for name in names}), tables


def _check_station_option(document: Document, hints: Hints, locations: int) -> None:
    if hints.station and locations > 1:
        raise document.error(f"the file is for {locations} places, so --station cannot name it. Leave that option out.")


def _name(heading: str) -> str:
    return plain_name(heading.partition("(")[0])


def _is_a_series(table: SourceTable) -> bool:
    """The current conditions also come as a table, which has one row and a column for its interval."""
    return any(table.rows()) and "interval" not in map(_name, table.header)


def _read(table: SourceTable, *, by_location: bool = False) -> tuple[Cells, list[str]]:
    """A table's known columns, and the headings of the others."""
    names = set(map(_name, table.header))
    has_means = any(_TIMED.get(name, "").endswith("_w_m2") for name in names)
    ours = _DAILY if names & _DAILY.keys() else _TIMED | ({} if has_means else _INSTANT)
    at = table.positions(lambda heading: "time" if _name(heading) == "time" else ours.get(_name(heading)))
    if "time" not in at:
        raise table.error("the table has no time column")
    if len(at) == 1 and any(map(_OF_ONE_MODEL.match, table.header)):
        raise table.error("the file holds several models side by side. Ask Open-Meteo for one.")
    if by_location and _name(table.header[0]) != "locationid":
        raise table.error("the file is for several places, so each row needs its location_id")
    unread = [heading.partition("(")[0] for heading in table.header if _name(heading) not in (*ours, *_KEYS)]
    return read_cells(table, at | ({"location": 0} if by_location else {})), unread


def _dataset(document: Document, location: _Location, tables: list[tuple[Cells, list[str]]], hints: Hints) -> Dataset:
    metadata, line = location.metadata, location.line
    offset_s = header_number(document, metadata.get("utcoffsetseconds"), "UTC offset", 14 * 3600, line)
    if offset_s is None:
        raise document.error("the file does not give its utc_offset_seconds", line)
    # The whole file keeps the offset that its zone had on the day of the download, which may be summer time's.
    check_utc_offset(document, hints, offset_s / 3600, offset_s / 3600 - 1)
    height = metadata.get("elevation", "")
    place = Place(
        metadata.get("latitude"), metadata.get("longitude"), None if height.lower() == "nan" else height, line
    )
    station = station_at(document, hints, _OPEN_METEO, place)

    found = series.Series(document)
    for cells, unread in tables:
        found.leave_unread(unread)
        if "location" in cells:
            if "locationid" not in metadata:
                raise document.error("the file is for several places, so each needs its location_id", line)
            cells = cells.filter(pl.col("location") == metadata["locationid"])
        if cells.frame.height and cells.headings.keys() - {"time", "location"}:
            _add_rows(found, cells, station, timedelta(seconds=offset_s), hints)
    return found.dataset(station, offset_s / 3600)


def _add_rows(found: series.Series, cells: Cells, station: Station, offset: timedelta, hints: Hints) -> None:
    headings = {name: heading for name, heading in cells.headings.items() if name not in ("time", "location")}
    names = set(map(_name, headings.values()))
    is_daily, has_means = names <= _DAILY.keys(), any(_TIMED.get(name, "").endswith("_w_m2") for name in names)
    times_utc = _local_times(cells, offset, hints) - offset
    step = _DAY if is_daily else series.step_of(cells, times_utc, "time")
    units = {name: heading.partition("(")[2].strip(") ") for name, heading in headings.items()}
    values = found.values(cells, units, step)
    if not is_daily:
        found.add_readings(values, times_utc, step, lead=step if has_means else step / 2)
        return

    assert station.longitude is not None
    apart_h = abs((offset / series.HOUR - station.longitude / 15 + 12) % 24 - 12)
    if apart_h > 3.5:
        found.warnings.append(f"the days start {apart_h:.0f} hours from local midnight. Ask for the local time zone.")
    weather = [name for name in values.columns if name != "ghi_w_m2"]
    if weather:
        found.add_days(DAILY, values.select(*weather, date=(times_utc + offset).dt.date()))
    if "ghi_w_m2" in values:
        found.add_days(RADIATION, values.select("ghi_w_m2", time=times_utc, interval_s=86_400, ghi_measured=False))


def _local_times(cells: Cells, offset: timedelta, hints: Hints) -> pl.Series:
    written = cells.frame["time"]
    if written.str.contains(r"^-?\d{9,10}$").fill_null(False).any():
        seconds = written.cast(pl.Int64, strict=False)
        cells.refuse(seconds.is_null() | (seconds.abs() > 7e9), "time", "is not a Unix time, as other rows have")
        return pl.from_epoch(seconds, "s").cast(pl.Datetime("us")) + offset
    return read_timestamps(cells.with_columns(pl.col("time").str.replace("T", " ")), "time", hints.date_order)["time"]


FORMATS = (
    Format("open-meteo-json", lambda document: series.is_json_with(document, "utc_offset_seconds"), parse_json),
    Format("open-meteo-csv", OPEN_METEO.matches, parse_csv, uses=("date_order",)),
)
