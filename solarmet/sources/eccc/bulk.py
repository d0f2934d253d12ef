"""ECCC's bulk and Datamart CSV files: hourly, daily and monthly, in English or French."""

import re
from dataclasses import replace
from datetime import datetime
from functools import cache, partial
from typing import Literal

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, MONTHLY, Table
from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.eccc.columns import FIELDS, OPTIONAL, flag_of, observations, unit_agrees
from solarmet.sources.eccc.stations import named_by_user, split_by_station, station
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.quoted import read_quoted
from solarmet.sources.text.sheet import Sheet, has_header, plain_name, read_sheet
from solarmet.sources.text.stamps import read_stamps, times_from_parts

# By plain name without the bracket. The same words label a preamble's lines.
LABELS = {
    "longitude": "longitude", "latitude": "latitude", "elevation": "elevation_m", "altitude": "elevation_m",
    "stationname": "name", "nomdelastation": "name",
    "climateid": "climate_id", "climateidentifier": "climate_id",
    "idclimatologique": "climate_id", "identificationclimat": "climate_id",
    "datetime": "stamp", "dateheure": "stamp", "year": "year", "annee": "year", "month": "month", "mois": "month",
    "day": "day", "jour": "day", "time": "clock", "heure": "clock",
    "dataquality": "quality_flag", "qualitedesdonnees": "quality_flag",
    "flag": "quality_flag", "indicateur": "quality_flag",
}  # fmt: skip
# Derived values that we can compute again. Any other column that we do not read earns a warning.
_DERIVED = re.compile(r"(hmdx|windchill|refroideolien|heatdegdays|cooldegdays|djc|djr|$)")
_OWN_HEADING = re.compile(
    rb'(?:\xef\xbb\xbf)?(?:"Longitude \(x\)",|"Station Name",(?s:.*?)\n)[^\n]*"Date/Time[^\n]*\n'
    rb'(?P<station>"-?\d+\.\d+","\d+\.\d+","[^"]*","\w+"|")'
)


def _is_header(names: set[str]) -> bool:
    stamped = any(name.startswith(("datetime", "dateheure")) for name in names)
    return stamped and ({"year", "month"} <= names or {"annee", "mois"} <= names)


def _split(heading: str) -> tuple[str, str]:
    """A heading's plain name, and the plain unit in its bracket."""
    name, _, unit = heading.partition("(")
    return plain_name(name), plain_name(unit)


@cache
def _our_names(table: Table) -> dict[str, str]:
    names = {plain: ours for plain, ours in LABELS.items() if ours != "quality_flag" or table is not MONTHLY}
    for field in FIELDS[table]:
        for theirs, flag in ((field.english, "flag"), (field.french, "indicateur")):
            names[plain_name(theirs)] = field.ours
            names[plain_name(theirs) + flag] = flag_of(table, field.ours)
    return names


def _name_of(table: Table, heading: str) -> str | None:
    return _our_names(table).get(_split(heading)[0])


def parse(document: Document, hints: Hints) -> list[Dataset]:
    quick = None if hints.renames else read_quoted(document, _is_header)
    sheet = quick or read_sheet(document, _is_header, hints.renames)
    labels = {LABELS.get(_split(heading)[0]) for heading in sheet.header}
    table = HOURLY if {"clock", "day"} <= labels else DAILY if "day" in labels else MONTHLY
    at = sheet.positions(partial(_name_of, table))
    column_warnings = _check_columns(sheet, table, at)

    # An hour without data stops after its time fields.
    cells = sheet.cells(at, padding_width=(at["clock"] + 1, at["clock"] + 2) if table is HOURLY else ())
    rows, warnings = observations(table, cells)
    rows = rows.with_columns(_stamps(cells, table))
    warnings += column_warnings
    zones = {_split(sheet.header[at[name]])[1] for name in ("stamp", "clock") if name in at}
    if zones - {"", "lst", "hnl", "utc", "tuc"}:
        raise document.error("its time columns name a clock other than LST or UTC", sheet.header_line)
    clock: Literal["utc", "standard"] = "utc" if zones & {"utc", "tuc"} else "standard"

    if "climate_id" in cells:
        return split_by_station(cells, table, rows, clock, warnings)
    place = {LABELS.get(plain_name(row[0]), ""): row[1] for _, row in sheet.above if len(row) > 1}
    if place.get("climate_id"):
        return [Dataset(station(document, place, 1), {table: rows}, clock, warnings)]
    return [Dataset(named_by_user(document, hints), {table: rows}, clock, warnings)]


def _check_columns(sheet: Sheet, table: Table, at: dict[str, int]) -> tuple[str, ...]:
    fields = [field for field in FIELDS[table] if field.ours in at]
    for field in fields:
        heading = sheet.header[at[field.ours]]
        if not unit_agrees(field, heading.partition("(")[2]):
            raise sheet.document.error(f'"{heading}" is not in {field.unit}, as ECCC gives it', sheet.header_line)
    unread = [
        heading
        for position, heading in enumerate(sheet.header)
        if position not in at.values() and not _DERIVED.match(_split(heading)[0])
    ]
    lacking = [f.english for f in FIELDS[table] if f.ours not in at and f.ours not in OPTIONAL.get(table, ())]
    if not fields or (unread and lacking):
        cause = f'the column "{lacking[0]}" is missing'
        if unread:
            cause += f', and "{unread[0]}" is unknown. If it was renamed, give --map "{unread[0]}={lacking[0]}"'
        raise sheet.document.error(cause, sheet.header_line)
    return tuple(f'the column "{heading}" is unknown, and is not read' for heading in unread)


def _stamps(cells: Cells, table: Table) -> pl.Series:
    """From the year, month and day columns, which survive a spreadsheet. Date/Time often does not."""
    parts = ("year", "month") if table is MONTHLY else ("year", "month", "day")
    midnights = times_from_parts(cells, *map(cells.frame.get_column, parts))
    stamps = _with_clock(cells, midnights) if table is HOURLY else midnights.dt.date().alias(table.key[1])
    if "stamp" in cells:
        written = pl.col("stamp")
        spans = list(zip(parts, (0, 5, 8), (4, 2, 2), strict=False))
        agrees = (
            written.str.slice(at, length).cast(pl.Int32, strict=False) == pl.col(part).cast(pl.Int32, strict=False)
            for part, at, length in spans
        )
        differs = (written.str.slice(4, 1) == "-") & ~pl.all_horizontal(agrees)
        cells.refuse(differs, "stamp", "does not agree with the row's year, month and day")
    return stamps


def _with_clock(cells: Cells, midnights: pl.Series) -> pl.Series:
    """A file has few different times of day, so each is read only once."""
    firsts = replace(
        cells, frame=cells.frame.select("line", "clock").unique("clock", keep="first", maintain_order=True)
    )
    on_one_day = read_stamps(firsts.with_columns(clock="2000-01-01 " + pl.col("clock")), "clock")["time"]
    since_midnight = cells.frame["clock"].replace_strict(
        firsts.frame["clock"], on_one_day - datetime(2000, 1, 1), return_dtype=pl.Duration("us")
    )
    return midnights + since_midnight.cast(pl.Duration("us"))  # An empty column keeps its type.


def _joinable(document: Document) -> tuple[bytes, int] | None:
    """Files with the same heading, and the same station in their first row."""
    found = _OWN_HEADING.match(document.content, 0, 8192)
    if found:
        return found[0], found.start("station")
    return None


FORMAT = Format("eccc-bulk", lambda document: has_header(document, _is_header), parse, _joinable)
