"""ECCC's bulk and Datamart CSV files: hourly, daily and monthly, in English or French.

They can also have been joined end to end, or saved again by a spreadsheet, pandas or R. R changes the headings, so
"Temp (°C)" can arrive as Temp...C. or temp_c.
"""

import re
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from typing import Literal

import polars as pl

from solarmet.errors import InputError
from solarmet.lake.registry import DAILY, HOURLY, MONTHLY, RADIATION, Table
from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.eccc.columns import FIELDS, LABELS, OPTIONAL, flag_of, observations, unit_agrees
from solarmet.sources.eccc.stations import merged_by_station, named_by_user, split_by_station, station
from solarmet.sources.text.body import read_cells
from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.lines import count_lines
from solarmet.sources.text.tables import Dialect, SourceTable, plain_name, plain_names, read_tables
from solarmet.sources.text.timestamps import read_timestamps, times_from_parts, times_of_day
from solarmet.wording import quoted

# The columns that give each table's time, apart from Date/Time.
_TIME_PARTS = {HOURLY: ("year", "month", "day", "clock"), DAILY: ("year", "month", "day"), MONTHLY: ("year", "month")}
# The other tables are read as text, because their gust can be "<31".
_HOURLY_NUMBERS = ["year", "month", "day", *(field.ours for field in FIELDS[HOURLY] if field.unit)]
# R writes NA for a blank, and takes a column of the flags T and F for truth values.
_FLAGS_FROM_R = {"NA": None, "TRUE": "T", "FALSE": "F"}
# Values that can be computed again, and the row numbers of R and pandas. Any other unread column gets a warning.
_DERIVED = re.compile(r"(hmdx|windchill|refroideolien|heatdegdays|cooldegdays|djc|djr|(x?\d?|unnamed0)$)")
_FIELD_NAMES = {plain_name(name) for fields in FIELDS.values() for f in fields for name in (f.english, f.french)}
# A name followed by a unit that has lost its brackets. R turns a byte-order mark into "ï.." or "X...".
_RUN_TOGETHER = re.compile(
    rf"(?:i|xufeff|x)?({'|'.join(sorted({*LABELS, *_FIELD_NAMES}, key=len, reverse=True))})"
    r"(x|y|lst|hnl|utc|tuc|a?c|degc|f|percent|mm|cm|m|km|kpa|hpa|kmh|ms|10s?deg|deg)?"
)
# A table with one of the lake's column names is the user's own, whatever else it has.
_LAKE_NAMES = {
    plain_name(name) for table in (HOURLY, DAILY, RADIATION) for name in (*table.names("value"), "ghi_mj_m2")
} - {"tempc", "visibilitykm", "weather"}
# The start of a file as ECCC serves it, up to the station in its first row.
_AS_SERVED = re.compile(
    rb'(?:\xef\xbb\xbf)?(?:"Longitude \(x\)",|"Station Name",(?s:.*?)\n)[^\n]*"Date/Time[^\n]*\n'
    rb'(?P<station>"-?\d+\.\d+","\d+\.\d+","[^"]*","\w+"|")'
)


def _is_header(row: list[str]) -> bool:
    names = plain_names(row)
    has_timestamp = any(name.startswith(("datetime", "dateheure")) for name in names)
    labels = _labels(names)
    has_date_parts = {"year", "month"} <= labels
    return (has_timestamp and has_date_parts) or ("climate_id" in labels and (has_timestamp or has_date_parts))


def _is_surely_a_header(row: list[str]) -> bool:
    """A stricter test, for recognising a file. Many loggers' tables also have a date, a year, a month and a temp_c."""
    if not _is_header(row):
        return False
    names = plain_names(row)
    if names & {"annee", "idclimatologique"}:  # "Temp max.(°C)" has the same plain name as the lake's temp_max_c.
        return True
    if names & _LAKE_NAMES:
        return False
    fields = _FIELD_NAMES & {_name_and_unit(name)[0] for name in names - {"tempc"}}
    return bool(fields or {"climate_id", "clock"} & _labels(names))


ECCC = Dialect(
    _is_header,
    allows_nul=True,
    is_next_header=lambda row: not any(map(str.isdigit, row)) and _is_header(row),
    is_next_preamble=lambda row: LABELS.get(plain_name(row[0])) == "name",
)


def parse(document: Document, hints: Hints) -> list[Dataset]:
    return [with_flags_restored(dataset) for dataset in parse_with_flags_as_written(document, hints)]


def parse_with_flags_as_written(document: Document, hints: Hints) -> list[Dataset]:
    return _with_marked_rows(document, hints) or _datasets(read_tables(document, ECCC, hints.renames), hints)


def with_flags_restored(dataset: Dataset) -> Dataset:
    """The dataset with its flags as they were before R saved them. The weather's flag is ours, and its NA is real."""
    tables = {}
    for table, rows in dataset.tables.items():
        flags = [name for name in rows.columns if name.endswith("_flag") and name != "weather_flag"]
        tables[table] = rows.with_columns(pl.col(name).replace(_FLAGS_FROM_R) for name in flags if rows[name].count())
    return replace(dataset, tables=tables)


def _datasets(sources: list[SourceTable], hints: Hints) -> list[Dataset]:
    sources = [source for source in sources if any(source.rows())] or sources[:1]
    return merged_by_station(sources[0].document, [each for source in sources for each in datasets_of(source, hints)])


def _with_marked_rows(document: Document, hints: Hints) -> list[Dataset] | None:
    """The datasets with rows that start with # read as data, if the file is otherwise just as ECCC served it.

    Such a row is normally a comment. But every release has stored it in this one case, so `rebuild` must too.
    """
    content = document.content
    marked = re.search(rb'\n"?#', content) if b"#" in content else None
    if not marked or hints.renames or not document.head[0].startswith('"'):
        return None
    line = count_lines(content[: marked.end()]) + 1
    with suppress(InputError):
        sources = read_tables(document, replace(ECCC, comments=False))
        datasets, header_line = _datasets(sources, hints), sources[0].header_line
        row_count = sum(rows.height for dataset in datasets for rows in dataset.tables.values())
        if line > header_line and row_count == count_lines(content) - header_line:
            warning = f"line {line} starts with #, but is read as data. To leave a row out, delete it"
            return [replace(dataset, warnings=(*dataset.warnings, warning)) for dataset in datasets]
    return None


def datasets_of(source: SourceTable, hints: Hints) -> list[Dataset]:
    """One dataset for each station in a table that has the bulk files' headings."""
    table = _lake_table(source)
    at = _positions(source, table)
    column_warnings = _check_columns(source, table, at)
    if "stamp" not in at and not at.keys() >= set(_TIME_PARTS[table]):
        raise source.error('the table needs the column "Date/Time", or columns for all of its parts')
    zones = {_name_and_unit(source.header[at[name]])[1] for name in ("stamp", "clock") if name in at}
    if zones - {"", "lst", "hnl", "utc", "tuc"}:
        raise source.error("the time columns name a time zone other than LST or UTC")
    clock: Literal["utc", "standard"] = "utc" if zones & {"utc", "tuc"} else "standard"

    # An hour without data stops after its time fields.
    short_widths = range(at["clock"] + 1, at["clock"] + 3) if "clock" in at else range(0)
    cells = read_cells(source, at, numbers=_HOURLY_NUMBERS if table is HOURLY else (), short_widths=short_widths)
    rows, warnings = observations(table, cells)
    times = _times(cells, table, hints)
    rows = rows.with_columns(times if table is HOURLY else times.dt.date().alias(table.key[1]))
    warnings += column_warnings

    if "climate_id" in cells:
        return split_by_station(cells, table, rows, clock, warnings)
    place = {LABELS.get(plain_name(row[0]), ""): row[1] for _, row in source.preamble if len(row) > 1}
    if place.get("climate_id"):
        return [Dataset(station(source.document, place, source.preamble[0][0]), {table: rows}, clock, warnings)]
    return [Dataset(named_by_user(source.document, hints), {table: rows}, clock, warnings)]


@lru_cache(maxsize=4096)
def _name_and_unit(heading: str) -> tuple[str, str]:
    """The plain name and the plain unit of a heading."""
    name, bracket, unit = heading.partition("(")
    together = None if bracket else _RUN_TOGETHER.fullmatch(plain_name(name))
    if together:
        return together[1], together[2] or ""
    return plain_name(name), plain_name(unit)


def _labels(headings: list[str] | set[str]) -> set[str]:
    return {LABELS[name] for name, _ in map(_name_and_unit, headings) if name in LABELS}


@cache
def _our_names(table: Table) -> dict[str, str]:
    """Our name for each of a table's columns, by its plain name in English or French."""
    names = {plain: ours for plain, ours in LABELS.items() if ours != "quality_flag" or table is not MONTHLY}
    for field in FIELDS[table]:
        for theirs, flag in ((field.english, "flag"), (field.french, "indicateur")):
            names[plain_name(theirs)] = field.ours
            names[plain_name(theirs) + flag] = flag_of(table, field.ours)
    return names


def _our_name(table: Table, heading: str) -> str | None:
    return _our_names(table).get(_name_and_unit(heading)[0])


def _positions(source: SourceTable, table: Table) -> dict[str, int]:
    # Where ECCC's headings still have their brackets, one such as temp_f was added by the user.
    has_brackets = any("(" in heading for heading in source.header)
    added = {each for each in source.header if has_brackets and "(" not in each and _name_and_unit(each)[1]}
    return source.positions(lambda heading: None if heading in added else _our_name(table, heading))


def _lake_table(source: SourceTable) -> Table:
    """Whether the rows are hours, days or months."""
    labels = _labels(source.header)
    if {"clock", "day"} <= labels:
        return HOURLY
    values = [heading for heading in source.header if not _labels([heading])]
    counts = {table: sum(_our_name(table, heading) is not None for heading in values) for table in FIELDS}
    likeliest = [table for table, count in counts.items() if count == max(counts.values())]
    if len(likeliest) == 1:
        return likeliest[0]
    # Days and months share the mean temperature and the totals.
    if "day" in labels or "stamp" not in labels:
        return DAILY if "day" in labels else MONTHLY
    dates = read_cells(source, {"stamp": _positions(source, DAILY)["stamp"]}).frame["stamp"]
    return MONTHLY if dates.str.contains(r"^(\d{4}-\d\d(-01)?|\w{3}-\d\d)$").all() else DAILY


def _check_columns(source: SourceTable, table: Table, at: dict[str, int]) -> tuple[str, ...]:
    """Warnings about unknown columns. Columns may be dropped or added, but one that was renamed must not be lost."""
    fields = [field for field in FIELDS[table] if field.ours in at]
    for field in fields:
        heading = source.header[at[field.ours]]
        if not unit_agrees(field, _name_and_unit(heading)[1]):
            raise source.error(f'"{heading}" is not in {field.unit}, which is the unit that ECCC uses')
    unread = {
        position: heading
        for position, heading in enumerate(source.header)
        if position not in at.values()
        and not _DERIVED.match(_name_and_unit(heading)[0])
        and plain_name(heading) != "ignore"
    }
    missing = [field for field in FIELDS[table] if field.ours not in at and field.ours not in OPTIONAL.get(table, ())]
    for field in missing:
        for position, heading in unread.items():
            unit = _name_and_unit(heading)[1]
            if (unit and unit_agrees(field, unit)) or at.get(flag_of(table, field.ours)) == position + 1:
                raise source.error(
                    f'the column "{field.english}" is missing, and "{heading}" is unknown. If it was renamed, give '
                    f'--map "{heading}={field.english}". If not, give --map "{heading}=ignore".'
                )
    if not fields:
        raise source.error(f'the table has no column of values, such as "{missing[0].english}"')
    if len(unread) > 1:
        return (f"the columns {quoted(unread.values())} are unknown, and are not read",)
    return tuple(f'the column "{heading}" is unknown, and is not read' for heading in unread.values())


def _times(cells: Cells, table: Table, hints: Hints) -> pl.Series:
    """The rows' times, from the year, month and day if possible. A spreadsheet often rewrites Date/Time."""
    if all(part in cells for part in _TIME_PARTS[table]):
        midnights = _dates_from_parts(cells, _TIME_PARTS[table][:3])
    else:
        # Any time zone in the cells is only R's label. The heading gives the real one.
        whole_dates = cells.with_columns(pl.col("stamp").str.replace(r"^(\d{4}-\d\d)$", "$1-01"))
        times = read_timestamps(whole_dates, "stamp", hints.date_order)["time"]
        midnights = times.dt.truncate("1d")
        if "clock" not in cells:
            if table is HOURLY and (times == midnights).all():
                cause = "has lost its time of day, and no other column gives it"
                cells.refuse(~times.is_first_distinct(), "stamp", cause)
            return times
    return midnights + times_of_day(cells, "clock")["of_day"] if table is HOURLY else midnights


def _dates_from_parts(cells: Cells, parts: tuple[str, ...]) -> pl.Series:
    """Midnight on each row's date, which must agree with Date/Time if that is still in ISO form."""
    # Hours come in runs on the same date, so only the first row of each run is looked at.
    date = [pl.col(parts), *([pl.col("stamp").str.head(10)] if "stamp" in cells else [])]
    starts_a_run = pl.any_horizontal(pl.int_range(pl.len()) == 0, *(each.ne_missing(each.shift()) for each in date))
    is_first = cells.frame.select(starts_a_run).to_series()
    cells = Cells(cells.document, cells.frame.select(LINE, *{*parts, "stamp"} & cells.headings.keys()), cells.headings)
    cells = cells.filter(is_first)
    midnights = times_from_parts(cells, *map(cells.frame.get_column, parts))
    if "stamp" in cells:
        written = pl.col("stamp")
        agrees = (
            written.str.slice(at, length).cast(pl.Int32, strict=False) == pl.col(part).cast(pl.Int32, strict=False)
            for part, at, length in zip(parts, (0, 5, 8), (4, 2, 2), strict=False)
        )
        differs = (written.str.slice(4, 1) == "-") & ~pl.all_horizontal(agrees)
        cells.refuse(differs, "stamp", "does not agree with the row's year, month and day")
    return midnights.gather(is_first.cum_sum() - 1)


def _joinable(document: Document) -> tuple[bytes, int] | None:
    """Files can be parsed as one if they have the same header, and the same station in their first row."""
    found = _AS_SERVED.match(document.content, 0, 8192)
    return (found[0], found.start("station")) if found else None


FORMAT = Format("eccc-bulk", Dialect(_is_surely_a_header).matches, parse, _joinable, uses=("renames", "date_order"))
