"""The three layouts in which POWER serves a point: CSV, JSON, and SAM's weather file."""

import re
from typing import Any

import polars as pl

from solarmet.errors import InputError
from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.common import header_number
from solarmet.sources.nasa_power.points import station_at
from solarmet.sources.nasa_power.series import PARAMETERS, Series, Step, datasets
from solarmet.sources.text.body import read_cells
from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.tables import (
    Dialect,
    SourceTable,
    has_names,
    plain_name,
    read_tables,
)
from solarmet.sources.text.timestamps import times_from_parts

_FILL = -999.0
_ONLY_POINTS = "only POWER's hourly and daily series for a single point can be read"
# SAM's layout fixes the units, and does not state them.
_SAM_COLUMNS = {
    "ghi": ("ALLSKY_SFC_SW_DWN", "W/m^2"), "dni": ("ALLSKY_SFC_SW_DNI", "W/m^2"),
    "dhi": ("ALLSKY_SFC_SW_DIFF", "W/m^2"), "tdry": ("T2M", "C"), "tdew": ("T2MDEW", "C"), "rh": ("RH2M", "%"),
    "wspd": ("WS10M", "m/s"), "wdir": ("WD10M", "Degrees"), "pres": ("PS", "mbar"),
}  # fmt: skip
_SAM_TIME_PARTS = ("year", "month", "day", "hour")
_CSV_KEYS = {"YEAR", "MO", "DY", "HR", "DOY", "LAT", "LON"}
POWER_CSV = Dialect(lambda row: has_names("year", "dy")(row) or has_names("year", "doy")(row))
POWER_SAM = Dialect(has_names(*_SAM_TIME_PARTS))


def parse_csv(document: Document, hints: Hints) -> list[Dataset]:
    heading, end, _ = document.text.partition("-END HEADER-")
    heading = heading.replace('"', "")
    if not end:
        raise document.error("the heading has no end, so the file is cut short")
    if re.search(r"Location:\s*Regional|Monthly|Climatolog", heading, re.IGNORECASE):
        raise document.error(_ONLY_POINTS)

    # The wording and case of the heading have changed from version to version.
    def stated(pattern: str) -> str | None:
        found = re.search(pattern, heading, re.IGNORECASE)
        return found[1] if found else None

    (source,) = read_tables(document, POWER_CSV)
    at = source.positions(lambda name: name.strip().upper() or None)
    units = {}
    for parameter in (name for name in at if name not in _CSV_KEYS):
        units[parameter] = stated(rf"\n{re.escape(parameter)}\s.*\((.+)\)") or ""
    cells = read_cells(source, at)
    starts = _csv_starts(source, cells)
    fill = header_number(document, stated(r"missing.*:\s*(-9[\d.]+)"), "fill value", 1e9, 1) or _FILL
    position = stated(r"latitude\s+([-\d.]+)"), stated(r"longitude\s+([-\d.]+)")
    series = Series(
        _station(document, *position, stated(r"elevation.*=\s*([-\d.]+)\s*meters")),
        "hourly" if "HR" in at else "daily",
        stated(r"through\s+[\d/]+ +in +(\w+)"),
        starts,
        cells.numbers([name for name in units if name in PARAMETERS]).select(pl.all().replace(fill, None)),
        units,
        _stops_early(starts, stated(r"through\s+(\d\d/\d\d/\d{4})")),
    )
    return datasets(document, series)


def _csv_starts(source: SourceTable, cells: Cells) -> pl.Series:
    column = cells.frame.get_column
    if {"YEAR", "MO", "DY"} <= cells.headings.keys():
        return times_from_parts(cells, *(column(name) for name in ("YEAR", "MO", "DY", "HR") if name in cells))
    if not {"YEAR", "DOY"} <= cells.headings.keys():
        raise source.error("the table needs the columns YEAR, MO and DY, or YEAR and DOY")
    one = pl.Series([1])
    new_years = times_from_parts(cells, column("YEAR"), one, one, column("HR") if "HR" in cells else one - 1)
    day = column("DOY").cast(pl.Int16, strict=False).fill_null(0)
    cells.refuse(
        (day < 1) | (day > new_years.dt.is_leap_year().cast(pl.Int16) + 365), "DOY", "is not a day of the year"
    )
    return pl.select(pl.lit(new_years) + pl.duration(days=pl.lit(day) - 1)).to_series()


def _stops_early(starts: pl.Series, last_day: str | None) -> tuple[str, ...]:
    if starts.is_empty() or last_day in (None, f"{starts[-1]:%m/%d/%Y}"):
        return ()
    return (f"the rows stop on {starts[-1]:%Y-%m-%d}, which is not the last day that the heading gives",)


def parse_sam(document: Document, hints: Hints) -> list[Dataset]:
    (source,) = read_tables(document, POWER_SAM)
    if len(source.preamble) < 2:
        raise source.error("two lines that describe the location should come before the header")
    (_, labels), (line, facts) = source.preamble[-2:]
    place = dict(zip(map(plain_name, labels), facts, strict=False))
    offset_h = header_number(document, place.get("timezone"), "UTC offset", 14, line)
    if offset_h is None:
        raise document.error("the file does not give its time zone", line)

    names = {name: name for name in _SAM_TIME_PARTS} | {
        name: parameter for name, (parameter, _) in _SAM_COLUMNS.items()
    }
    cells = read_cells(source, source.positions(lambda heading: names.get(plain_name(heading))))
    units = {parameter: unit for parameter, unit in _SAM_COLUMNS.values() if parameter in cells}
    station = _station(document, place.get("latitude"), place.get("longitude"), place.get("elevation"))
    starts = times_from_parts(cells, *map(cells.frame.get_column, _SAM_TIME_PARTS))
    return datasets(document, Series(station, "hourly", offset_h, starts, cells.numbers(list(units)), units))


def parse_json(document: Document, hints: Hints) -> list[Dataset]:
    reply = document.json()
    if "properties" not in reply:
        complaint = reply.get("messages") or reply.get("message")
        raise document.error(
            f"POWER refused the request: {str(complaint).strip('[]')[:300]}" if complaint else _ONLY_POINTS
        )
    try:
        series = _json_series(document, reply)
    except InputError:
        raise
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
        raise document.error(
            f"the JSON is not laid out like a reply from POWER ({type(error).__name__}: {error})"
        ) from error
    return datasets(document, series) if series.units else []


def _json_series(document: Document, reply: dict[str, Any]) -> Series:
    header, by_parameter = reply["header"], reply["properties"]["parameter"]
    longitude, latitude, *height = map(str, reply["geometry"]["coordinates"])
    keys = sorted({key for values in by_parameter.values() for key in values})
    step: Step = "hourly" if keys and len(keys[0]) == 10 else "daily"
    if not all(re.fullmatch("[0-9]{10}" if step == "hourly" else "[0-9]{8}", key) for key in keys):
        raise document.error(_ONLY_POINTS)

    text = pl.Series(keys, dtype=pl.String).str.pad_end(10, "0")
    cells = Cells(document, text.to_frame("key").with_columns(pl.lit(0).alias(LINE)), {})
    starts = times_from_parts(cells, text.str.slice(0, 4), *(text.str.slice(at, 2) for at in (4, 6, 8)))
    fill = float(header.get("fill_value", _FILL))
    columns = {
        parameter: pl.Series([None if values.get(at) is None else float(values[at]) for at in keys], dtype=pl.Float64)
        for parameter, values in by_parameter.items()
    }
    values = pl.DataFrame(columns).select(pl.when(pl.all().is_finite() & (pl.all() != fill)).then(pl.all()))
    units = {parameter: str(reply["parameters"][parameter]["units"]) for parameter in by_parameter}
    clock = str(header["time_standard"]) if "time_standard" in header else None
    return Series(_station(document, latitude, longitude, *height[:1]), step, clock, starts, values, units)


def _station(document: Document, latitude: str | None, longitude: str | None, height: str | None = None) -> Station:
    north = header_number(document, latitude, "latitude", 90, 0)
    east = header_number(document, longitude, "longitude", 180, 0)
    if north is None or east is None:
        raise document.error("the file does not give its latitude and longitude")
    elevation_m = header_number(document, height, "elevation", 9000, 0)
    return station_at(north, east, None if elevation_m == _FILL else elevation_m)


def _is_csv(document: Document) -> bool:
    return any("-BEGIN HEADER-" in line for line in document.head[:2])


def _is_sam(document: Document) -> bool:
    return any(line.lstrip('"').startswith("NASA/POWER") for line in document.head[1:3]) and not _is_csv(document)


def _is_json(document: Document) -> bool:
    """Data are recognised by their structure, since POWER names itself only at the end. An error names it at once."""
    start = "".join(document.head)
    return start.lstrip().startswith("{") and bool(re.search(r'"parameter"\s*:\s*\{|The POWER \w+ API', start))


FORMATS = (
    Format("power-csv", _is_csv, parse_csv),
    Format("power-sam", _is_sam, parse_sam),
    Format("power-json", _is_json, parse_json),
)
