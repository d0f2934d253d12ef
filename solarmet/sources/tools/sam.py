"""The weather files of NREL's System Advisor Model, which is also the layout that the NSRDB serves."""

import re
from dataclasses import replace
from datetime import timedelta

import polars as pl

from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.common import header_number
from solarmet.sources.text.document import Document
from solarmet.sources.text.sheet import Sheet, has_header, plain_name, read_sheet
from solarmet.sources.text.stamps import times_from_parts
from solarmet.sources.timing import is_typical_year, to_the_second
from solarmet.sources.tools import series
from solarmet.sources.tools.point import Place, Tool, check_clock, station_at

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
_STAMP = ("year", "month", "day", "hour", "minute")
_OURS = {theirs: ours for ours, (_, names) in _COLUMNS.items() for theirs in names.split()} | {n: n for n in _STAMP}
_FACTS = {
    "lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude", "tz": "timezone",
    "el": "elevation", "elev": "elevation", "altitude": "elevation", "src": "source",
}  # fmt: skip


def _is_header(names: set[str]) -> bool:
    return set(_STAMP[:4]) <= names


def _describes_the_place(names: set[str]) -> bool:
    return {"latitude", "longitude", "timezone"} <= {_FACTS.get(name, name) for name in names} and "hour" not in names


def parse(document: Document, hints: Hints) -> list[Dataset]:
    sheet = read_sheet(document, _is_header, hints.renames)
    line, facts = _facts(sheet)
    clock_h = header_number(document, facts["timezone"], "UTC offset", 14, line)
    if clock_h is None:
        raise document.error("it does not give its time zone", line)
    local_h = header_number(document, facts.get("localtimezone"), "UTC offset", 14, line)
    check_clock(document, hints, clock_h, local_h)

    at = sheet.positions(lambda heading: _OURS.get(plain_name(heading.partition("(")[0])))
    units = {name: _unit(sheet, facts, name, at[name]) for name in _COLUMNS if name in at}
    has_units = plain_name(facts.get("hasunits", "")) in ("yes", "1")
    cells = replace(sheet, rows=sheet.rows[1:] if has_units else sheet.rows).cells(at)
    if cells.frame.is_empty():
        return []
    times = times_from_parts(cells, *(cells.frame[name] for name in _STAMP if name in cells))
    # SAM's hours are 0 to 23. A file that has 1 to 24 counts their ends.
    counts_ends = cells.frame["hour"].cast(pl.Float64).max() == 24
    step = series.step_of(cells, times, "hour")
    found = series.Series(document)
    found.leave_unread(heading for n, heading in enumerate(sheet.header) if n not in at.values())
    values = found.values(cells, units, step)

    place = Place(facts["latitude"], facts["longitude"], facts.get("elevation"), line)
    station = _station(document, hints, facts, place, times - step if counts_ends else times)
    # A download can be in UTC, which says nothing of the place's own zone.
    station = replace(station, utc_offset_h=local_h if local_h is not None else clock_h or None)
    times_utc = times - to_the_second(clock_h)
    if counts_ends:
        lead = step
    elif "minute" in cells:
        lead = series.lead_of_instants(values, times_utc, step, station, on_the_hour=not times.dt.minute().max())
    else:
        lead = timedelta(0)
    found.add_readings(values, times_utc, step, lead)
    return [found.dataset(station, clock_h)]


def _facts(sheet: Sheet) -> tuple[int, dict[str, str]]:
    """The line under the one that names the facts about the place."""
    for (_, labels), (line, facts) in zip(sheet.above, sheet.above[1:], strict=False):
        names = list(map(plain_name, labels))
        if _describes_the_place(set(names)):
            padded = [*facts, *[""] * len(names)]
            return line, {_FACTS.get(name, name): fact.strip() for name, fact in zip(names, padded, strict=False)}
    raise sheet.document.error("two lines about the place should come before the columns' names", sheet.header_line)


def _unit(sheet: Sheet, facts: dict[str, str], name: str, at: int) -> str:
    """From the heading's bracket, the NSRDB's facts or SAM's optional row of units, or else the usual one."""
    heading, _, bracket = sheet.header[at].partition("(")
    if plain_name(facts.get("hasunits", "")) in ("yes", "1") and sheet.rows:
        bracket = bracket or "".join(sheet.rows[0][1][at : at + 1])
    return bracket.strip(") ") or facts.get(f"{plain_name(heading)}units") or _COLUMNS[name][0]


def _station(document: Document, hints: Hints, facts: dict[str, str], place: Place, starts: pl.Series) -> Station:
    source = facts.get("source", "")[:40]
    tool = _NSRDB if "NSRDB" in source.upper() else Tool("sam", "SAM", f"SAM weather file from {source or 'the user'}")
    of_a_station = tool is not _NSRDB and bool(_OF_A_STATION.search(source))
    station = station_at(document, hints, tool, place, typical_year=of_a_station or is_typical_year(starts))
    return replace(station, name=facts.get("city", "").strip("-") or station.name, modelled=not of_a_station)


def _recognises(document: Document) -> bool:
    """A table of the user's own can also have columns for its position and zone."""
    if not has_header(document, _describes_the_place):
        return False
    return has_header(document, _is_header) or has_header(document, lambda names: "localtimezone" in names)


FORMAT = Format("sam", _recognises, parse, uses=("renames",))
