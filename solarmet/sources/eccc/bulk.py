"""ECCC's bulk and Datamart CSV files: hourly, daily and monthly, in English or French, also once R has saved them."""

import re
from dataclasses import replace
from datetime import datetime
from typing import Literal

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, MONTHLY, Table
from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.eccc import headings, joined
from solarmet.sources.eccc.columns import FIELDS, observations
from solarmet.sources.eccc.headings import LABELS
from solarmet.sources.eccc.stations import named_by_user, split_by_station, station
from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.quoted import read_quoted
from solarmet.sources.text.sheet import Sheet, has_header, plain_name, read_sheet
from solarmet.sources.text.stamps import read_stamps, times_from_parts

_OWN_HEADING = re.compile(
    rb'(?:\xef\xbb\xbf)?(?:"Longitude \(x\)",|"Station Name",(?s:.*?)\n)[^\n]*"Date/Time[^\n]*\n'
    rb'(?P<station>"-?\d+\.\d+","\d+\.\d+","[^"]*","\w+"|")'
)
_PARTS = {HOURLY: ("year", "month", "day", "clock"), DAILY: ("year", "month", "day"), MONTHLY: ("year", "month")}
# Days and months have a gust, which may be "<31".
_HOURS_NUMBERS = {field.ours for field in FIELDS[HOURLY] if field.unit}
# R takes a column of the flags T and F for truth values.
_FLAGS_FROM_R = {"NA": None, "TRUE": "T", "FALSE": "F"}


def parse(document: Document, hints: Hints) -> list[Dataset]:
    quick = None if hints.renames or _may_be_joined(document.content) else read_quoted(document, headings.is_header)
    sheets = [quick] if quick else joined.parts_of(read_sheet(document, headings.is_header, hints.renames))
    return joined.one_for_each_station(document, [each for sheet in sheets for each in datasets_of(sheet, hints)])


def _may_be_joined(content: bytes) -> bool:
    """Every header has a slash, and few rows do. One byte is much quicker to look for than a word."""
    first_row_at = content.find(b"\n", content.find(b'"Date/'))
    return content.find(b"/", first_row_at) >= 0 and content.find(b'"Date/', first_row_at) >= 0


def datasets_of(sheet: Sheet, hints: Hints) -> list[Dataset]:
    document, table = sheet.document, _table_of(sheet)
    at = headings.positions(sheet, table)
    column_warnings = headings.check_columns(sheet, table, at)
    if "stamp" not in at and not at.keys() >= set(_PARTS[table]):
        raise document.error('it needs the column "Date/Time", or all the parts of it', sheet.header_line)

    # An hour without data stops after its time fields.
    padding_width = (at["clock"] + 1, at["clock"] + 2) if "clock" in at else ()
    cells = _tidied(sheet.cells(at, padding_width=padding_width, numeric=_HOURS_NUMBERS if table is HOURLY else ()))
    rows, warnings = observations(table, cells)
    times = _times(cells, table, hints)
    rows = rows.with_columns(times if table is HOURLY else times.dt.date().alias(table.key[1]))
    warnings += column_warnings
    zones = {headings.split(sheet.header[at[name]])[1] for name in ("stamp", "clock") if name in at}
    if zones - {"", "lst", "hnl", "utc", "tuc"}:
        raise document.error("its time columns name a clock other than LST or UTC", sheet.header_line)
    clock: Literal["utc", "standard"] = "utc" if zones & {"utc", "tuc"} else "standard"

    if "climate_id" in cells:
        return split_by_station(cells, table, rows, clock, warnings)
    place = {LABELS.get(plain_name(row[0]), ""): row[1] for _, row in sheet.above if len(row) > 1}
    if place.get("climate_id"):
        return [Dataset(station(document, place, sheet.above[0][0]), {table: rows}, clock, warnings)]
    return [Dataset(named_by_user(document, hints), {table: rows}, clock, warnings)]


def _table_of(sheet: Sheet) -> Table:
    labels = headings.labels_in(sheet.header)
    if {"clock", "day"} <= labels:
        return HOURLY
    tables = headings.likeliest_tables([heading for heading in sheet.header if not headings.labels_in([heading])])
    if len(tables) == 1:
        return tables[0]
    # Days and months share the mean temperature and the totals.
    if "day" in labels or "stamp" not in labels:
        return DAILY if "day" in labels else MONTHLY
    stamps = sheet.cells({"stamp": headings.positions(sheet, DAILY)["stamp"]}).frame["stamp"]
    return MONTHLY if stamps.str.contains(r"^(\d{4}-\d\d(-01)?|\w{3}-\d\d)$").all() else DAILY


def _tidied(cells: Cells) -> Cells:
    """Without the empty rows that a spreadsheet adds, and with flags as they were before R."""
    frame = cells.frame
    if frame["year" if "year" in cells else "stamp"].has_nulls():
        frame = frame.filter(pl.any_horizontal(pl.exclude(LINE).is_not_null()))
    flags = [name for name in frame.columns if name.endswith("_flag") and frame[name].count()]
    return replace(cells, frame=frame.with_columns(pl.col(flags).replace(_FLAGS_FROM_R)))


def _times(cells: Cells, table: Table, hints: Hints) -> pl.Series:
    """From the year, month and day columns, which survive a spreadsheet. Date/Time often does not."""
    if not all(part in cells for part in _PARTS[table]):
        return _times_from_the_stamp(cells, table, hints)
    untouched = _hours_as_served(cells) if table is HOURLY and "stamp" in cells else None
    if untouched is not None:
        return untouched
    parts = _PARTS[table][:3]
    midnights = times_from_parts(cells, *map(cells.frame.get_column, parts))
    if "stamp" in cells:
        written = pl.col("stamp")
        spans = list(zip(parts, (0, 5, 8), (4, 2, 2), strict=False))
        agrees = (
            written.str.slice(at, length).cast(pl.Int32, strict=False) == pl.col(part).cast(pl.Int32, strict=False)
            for part, at, length in spans
        )
        differs = (written.str.slice(4, 1) == "-") & ~pl.all_horizontal(agrees)
        cells.refuse(differs, "stamp", "does not agree with the row's year, month and day")
    return _with_clock(cells, midnights) if table is HOURLY else midnights


def _hours_as_served(cells: Cells) -> pl.Series | None:
    """Where Date/Time spells out the other columns on every row, it alone needs reading."""
    spelt_out = pl.format("{}-{}-{} {}", *_PARTS[HOURLY]).eq_missing(pl.col("stamp")).all()
    if not cells.frame.select(spelt_out).item():
        return None
    times = cells.frame["stamp"].str.to_datetime("%Y-%m-%d %H:%M", time_unit="us", strict=False, cache=False)
    is_real = not times.has_nulls() and times.is_between(datetime(1800, 1, 1), datetime(2100, 1, 1)).all()
    return times.alias("time") if is_real else None


def _times_from_the_stamp(cells: Cells, table: Table, hints: Hints) -> pl.Series:
    """Any zone in it is R's label: the heading names the clock."""
    whole_dates = cells.with_columns(pl.col("stamp").str.replace(r"^(\d{4}-\d\d)$", "$1-01"))
    times = read_stamps(whole_dates, "stamp", hints.date_order)["time"]
    if table is not HOURLY:
        return times
    midnights = times.dt.truncate("1d")
    if "clock" in cells:
        return _with_clock(cells, midnights)
    if (times == midnights).all():
        cells.refuse(~times.is_first_distinct(), "stamp", "has lost its time of day, and no other column gives it")
    return times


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


FORMAT = Format(
    "eccc-bulk",
    lambda document: has_header(document, headings.is_surely_ecccs),
    parse,
    _joinable,
    uses=("renames", "date_order"),
)
