"""The weather files of NREL's System Advisor Model, which is also the layout that the NSRDB serves."""

import re
from dataclasses import replace
from datetime import timedelta

import polars as pl

from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.common import header_number
from solarmet.sources.text.body import read_cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.tables import (
    Dialect,
    SourceTable,
    has_names,
    plain_name,
    plain_names,
    read_tables,
)
from solarmet.sources.text.timestamps import times_from_parts
from solarmet.sources.timing import is_typical_year, to_the_second
from solarmet.sources.tools import series
from solarmet.sources.tools.series import Place, Tool, check_utc_offset, station_at

_NSRDB = Tool("nsrdb", "NSRDB", "National Renewable Energy Laboratory, National Solar Radiation Database (modelled)")
# These typical years have a station's weather beside their modelled radiation.
_OF_A_STATION = re.compile(r"TMY|IWEC|CWEC|SWERA", re.IGNORECASE)

# Our name: the unit that the layout fixes, and the plain names that SAM takes.
_COLUMNS = {
    "ghi_w_m2": ("W/m²", "ghi gh global globalhorizontal globalhorizontalirradiance"),
    "dni_w_m2": ("W/m²", "dni dn beam directnormal directnormalirradiance"),
    "dhi_w_m2": ("W/m²", "dhi df diffuse diffusehorizontal diffusehorizontalirradiance"),
    "temp_c": ("°C", "temperature tdry temp drybulb drybulbtemp drybulbtemperature ambient airtemperature"),
    "dew_point_c": ("°C", "dewpoint tdew dewpointtemperature"),
    "rh_pct": ("%", "relativehumidity rh rhum humidity"),
    "pressure_kpa": ("mbar", "pressure pres airpressure"),
    "wind_m_s": ("m/s", "windspeed wspd ws windvel"),
    "wind_dir_deg": ("°", "winddirection wdir wd"),
}
_TIME_PARTS = ("year", "month", "day", "hour", "minute")
_OURS = {theirs: ours for ours, (_, names) in _COLUMNS.items() for theirs in names.split()} | {
    n: n for n in _TIME_PARTS
}
_METADATA_NAMES = {
    "lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude", "tz": "timezone",
    "el": "elevation", "elev": "elevation", "altitude": "elevation", "src": "source",
}  # fmt: skip
SAM = Dialect(has_names(*_TIME_PARTS[:4]))


def _describes_the_place(row: list[str]) -> bool:
    names = plain_names(row)
    return {"latitude", "longitude", "timezone"} <= {
        _METADATA_NAMES.get(name, name) for name in names
    } and "hour" not in names


def parse(document: Document, hints: Hints) -> list[Dataset]:
    (table,) = read_tables(document, SAM, hints.renames)
    line, metadata = _metadata(table)
    utc_offset_h = header_number(document, metadata["timezone"], "UTC offset", 14, line)
    if utc_offset_h is None:
        raise document.error("the file does not give its time zone", line)
    local_h = header_number(document, metadata.get("localtimezone"), "UTC offset", 14, line)
    check_utc_offset(document, hints, utc_offset_h, local_h)

    at = table.positions(lambda heading: _OURS.get(plain_name(heading.partition("(")[0])))
    units_row: list[str] = []
    if plain_name(metadata.get("hasunits", "")) in ("yes", "1") and table.first_rows:
        units_line, units_row = table.first_rows[0]
        table = table.starting_at(units_line + 1)
    units = {name: _unit(table.header, units_row, metadata, name, at[name]) for name in _COLUMNS if name in at}
    cells = read_cells(table, at)
    if cells.frame.is_empty():
        return []
    times = times_from_parts(cells, *(cells.frame[name] for name in _TIME_PARTS if name in cells))
    # SAM numbers hours from 0 to 23. A file that has 1 to 24 gives their ends.
    numbers_hour_ends = cells.frame["hour"].cast(pl.Float64).max() == 24
    step = series.step_of(cells, times, "hour")
    found = series.Series(document)
    found.leave_unread(heading for n, heading in enumerate(table.header) if n not in at.values())
    values = found.values(cells, units, step)

    place = Place(metadata["latitude"], metadata["longitude"], metadata.get("elevation"), line)
    station = _station(document, hints, metadata, place, times - step if numbers_hour_ends else times)
    # A download can be in UTC, which says nothing of the place's own zone.
    station = replace(station, utc_offset_h=local_h if local_h is not None else utc_offset_h or None)
    times_utc = times - to_the_second(utc_offset_h)
    if numbers_hour_ends:
        lead = step
    elif "minute" in cells:
        lead = series.lead_of_instants(values, times_utc, step, station, on_the_hour=not times.dt.minute().max())
    else:
        lead = timedelta(0)
    found.add_readings(values, times_utc, step, lead)
    return [found.dataset(station, utc_offset_h)]


def _metadata(table: SourceTable) -> tuple[int, dict[str, str]]:
    """The location's metadata by name, and the line that holds their values."""
    for (_, labels), (line, metadata) in zip(table.preamble, table.preamble[1:], strict=False):
        names = list(map(plain_name, labels))
        if _describes_the_place(labels):
            padded = [*metadata, *[""] * len(names)]
            return line, {_METADATA_NAMES.get(name, name): value for name, value in zip(names, padded, strict=False)}
    raise table.error("two lines that describe the location should come before the header")


def _unit(header: list[str], units_row: list[str], metadata: dict[str, str], name: str, at: int) -> str:
    """A column's unit, from its heading, SAM's optional row of units, the NSRDB's metadata, or else SAM's default."""
    heading, _, bracket = header[at].partition("(")
    bracket = bracket or "".join(units_row[at : at + 1])
    return bracket.strip(") ") or metadata.get(f"{plain_name(heading)}units") or _COLUMNS[name][0]


def _station(document: Document, hints: Hints, metadata: dict[str, str], place: Place, starts: pl.Series) -> Station:
    source = metadata.get("source", "")[:40]
    tool = _NSRDB if "NSRDB" in source.upper() else Tool("sam", "SAM", f"SAM weather file from {source or 'the user'}")
    of_a_station = tool is not _NSRDB and bool(_OF_A_STATION.search(source))
    station = station_at(document, hints, tool, place, typical_year=of_a_station or is_typical_year(starts))
    return replace(station, name=metadata.get("city", "").strip("-") or station.name, modelled=not of_a_station)


def _recognises(document: Document) -> bool:
    # The user's own table can also have columns for its position and time zone, so that line alone is not enough.
    if not Dialect(_describes_the_place).matches(document):
        return False
    return SAM.matches(document) or Dialect(has_names("localtimezone")).matches(document)


FORMAT = Format("sam", _recognises, parse, uses=("renames",))
