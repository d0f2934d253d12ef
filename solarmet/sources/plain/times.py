"""Reading timestamps from one column, from a date and a time, or from separate year, month, day and hour columns."""

import re
from dataclasses import dataclass, replace
from math import ceil

import polars as pl

from solarmet.models.arrays import SECONDS_PER_DAY
from solarmet.sources.base import Hints
from solarmet.sources.plain.columns import Basis, Column
from solarmet.sources.plain.layout import Layout
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.timestamps import (
    as_times_if_iso,
    full_year,
    month_number,
    read_timestamps,
    times_from_parts,
    times_of_day,
)

PARTS = ("time", "date", "year", "month", "day", "day_of_year", "hour", "hhmm", "minute", "second")
_WHOLE_PARTS = ("year", "month", "day", "day_of_year", "hour", "hhmm", "minute", "second")
_ROWS_AT_ONCE = 500_000
_DATE_COLUMNS = (("date",), ("year", "month", "day"), ("year", "day_of_year"))
_TIME_OF_DAY_COLUMNS = (("time",), ("hhmm",), ("hour", "minute", "second"))
# Without the larger part beside it, "Min" or "DD" is something else.
_PART_OF = {"month": "year", "day": "year", "minute": "hour", "second": "hour"}
_HOLDS_A_DATE = re.compile(r"\d[-/.]\w+[-/.]\d|\d{4}[-/ ]|[ ,]\d{4}|^\d{5}([.,]\d+)?$|^\d{8}|[a-z]{3}.*\d:")
_ORDER_IN_A_HEADING = re.compile(r"\b([dmy])\1+[-/.]([dm])\2+[-/.]([dy])\3+")
_OPEN_ORDER = re.compile(r"'?(\D+ )?\d\d?[-/., ]+(\d\d?|\w+[-/., ]+\d\d\b)")


@dataclass(frozen=True)
class Timestamps:
    """A table's timestamps. ``frame`` has ``time`` as written, and ``zone_h`` where a timestamp gives its UTC offset.

    ``column`` is the one to quote in an error. ``is_order_open`` means that --date-order could affect the dates.
    """

    frame: pl.DataFrame
    column: str
    has_time_of_day: bool
    is_order_open: bool = False


def with_one_time(layout: Layout, columns: list[Column]) -> list[Column]:
    """The columns with only the fewest that give the time still named. The others repeat it, or hold something else."""
    columns = _with_mm_settled(columns)
    parts = [column for column in columns if column.name in PARTS]
    first: dict[str, Column] = {}
    for column in sorted(parts, key=lambda each: (each.basis is not Basis.MAPPED, not _holds_dates(layout, each))):
        first.setdefault(str(column.name), column)
    if "day" in first and not first.keys() & {"month", "day_of_year"}:  # Without a month, it is the day of the year.
        first["day_of_year"] = replace(first.pop("day"), name="day_of_year")

    day = next((names for names in _DATE_COLUMNS if first.keys() >= set(names)), ())
    clock = next((names for names in _TIME_OF_DAY_COLUMNS if names[0] in first), ())
    if "time" in first and (not day or _holds_dates(layout, first["time"])):
        day, clock = (), ("time",)
    elif not day:
        raise layout.error('no column gives the date. Name one with --map "theirs=date".')

    settled = {
        column.at: replace(column, name=None, is_spare=_PART_OF.get(str(column.name), column.name) in first)
        for column in parts
    }
    settled |= {first[name].at: first[name] for name in (*day, *clock) if name in first}
    return [settled.get(column.at, column) for column in columns]


def _holds_dates(layout: Layout, column: Column) -> bool:
    rows = (row for _, row in layout.table.first_rows if len(row) > column.at)
    first_cell = next((row[column.at] for row in rows if row[column.at]), None)
    return first_cell is None or bool(_HOLDS_A_DATE.search(first_cell.lower()))


def _with_mm_settled(columns: list[Column]) -> list[Column]:
    """A column headed "MM" is the minute if it comes after the hour, and otherwise the month."""
    hour_at = next((column.at for column in columns if column.name == "hour"), len(columns))
    return [
        replace(column, name="minute" if column.at > hour_at else "month") if column.name == "mm" else column
        for column in columns
    ]


def date_order(layout: Layout, columns: list[Column], hints: Hints) -> str | None:
    """The order of day, month and year, from a heading such as "Date (dd/mm/yyyy)", or else from the user."""
    for column in columns:
        found = _ORDER_IN_A_HEADING.search(f"{column.heading.text} {column.unit_text}".lower())
        stated = "".join(found.groups()) if found and column.name in ("time", "date") else None
        if stated in ("dmy", "mdy", "ymd"):
            if hints.date_order not in (None, stated):
                raise layout.error(f'--date-order {hints.date_order} contradicts the heading "{column.heading.text}"')
            return stated
    return hints.date_order


def marks_ends(layout: Layout, columns: list[Column], hints: Hints) -> bool:
    """Whether timestamps end their intervals, from a heading such as "TIMESTAMP_END", the user, or the format."""
    for column in columns:
        for stated in ("start", "end"):
            if column.name == "time" and column.heading.name.endswith(stated):
                if hints.stamp not in (None, stated):
                    raise layout.error(f'--stamp {hints.stamp} contradicts the heading "{column.heading.text}"')
                return stated == "end"
    return (hints.stamp or layout.stamp) == "end"


def counts_hours_from_one(cells: Cells) -> bool:
    """Whether the hours are numbered 1 to 24, which usually means that each number is the end of its hour."""
    if "hour" not in cells:
        return False
    hours = cells.frame["hour"].unique().cast(pl.Float64, strict=False)
    return hours.min() == 1 and hours.max() == 24


def compacted(block: pl.DataFrame) -> pl.DataFrame:
    """A block of a long file, with its time columns converted from text where that is simple. Text fills the memory."""
    if "time" in block and "date" not in block and "year" not in block:
        return block.with_columns(as_times_if_iso(block["time"]))
    whole = (block[name].cast(pl.Int16, strict=False) for name in _WHOLE_PARTS if name in block)
    return block.with_columns(each for each in whole if each.null_count() == block[each.name].null_count())


def read_times(cells: Cells, order: str | None) -> Timestamps:
    clock = next((names[0] for names in _TIME_OF_DAY_COLUMNS if names[0] in cells), None)
    date = next((name for name in ("year", "date") if name in cells), "time")
    if date == "time" or (date == "date" and clock is None):
        timestamps = read_timestamps(cells, date, order)
    else:
        days = read_timestamps(cells, date, order)["time"].dt.truncate("1d") if date == "date" else None
        cells = cells if days is None else replace(cells, frame=cells.frame.with_columns(midnight=days))
        # In pieces, since every part passes through several arrays of floats.
        count = ceil(cells.frame.height / _ROWS_AT_ONCE)
        pieces = cells.frame.iter_slices(ceil(cells.frame.height / count))
        timestamps = pl.concat(_from_parts(replace(cells, frame=piece), clock) for piece in pieces)
    return Timestamps(timestamps, clock or date, clock is not None, _is_order_open(cells, date))


def _from_parts(cells: Cells, clock: str | None) -> pl.DataFrame:
    day = cells.frame["midnight"] if "midnight" in cells else _day_from_parts(cells)
    if clock is None:
        return pl.select(time=day, zone_h=pl.lit(None, pl.Float64))
    return _time_of_day(cells, clock).select("zone_h", time=pl.lit(day) + pl.col("of_day"))


def _is_order_open(cells: Cells, name: str) -> bool:
    return name != "year" and bool(_OPEN_ORDER.match(str(cells.frame[name][0])))


def _number(cells: Cells, name: str) -> pl.Series:
    numbers = cells.frame[name]
    if numbers.dtype == pl.String:
        numbers = numbers.str.replace(",", ".", literal=True)
    numbers = numbers.cast(pl.Float64, strict=False)
    cells.refuse(~numbers.is_finite().fill_null(False), name, "is not a number")
    return numbers


def _day_from_parts(cells: Cells) -> pl.Series:
    year = pl.select(full_year(pl.lit(_number(cells, "year")))).to_series()
    if "month" in cells:
        month = cells.frame["month"].cast(pl.Float64, strict=False)
        if month.has_nulls():
            month = cells.frame.select(month_number(pl.col("month").cast(pl.String))).to_series()
        return times_from_parts(cells, year, month, _number(cells, "day"))
    # The day of the year can have decimals, which give the time.
    days_past = _number(cells, "day_of_year") - 1
    cells.refuse(~days_past.is_between(0, 366, closed="left"), "day_of_year", "is not a day of the year")
    minutes = (days_past * 1440).round().cast(pl.Int64)
    time = pl.select(
        time=times_from_parts(cells, year, pl.Series([1])) + pl.duration(minutes=pl.lit(minutes))
    ).to_series()
    cells.refuse(time.dt.year() != year, "day_of_year", "is not a day of that year")
    return time


def _time_of_day(cells: Cells, clock: str) -> pl.DataFrame:
    """``of_day`` and ``zone_h``, from "14:30", "2 PM", 1430, 14.5 or a spreadsheet's fraction of a day."""
    text = cells.frame[clock]
    cells.refuse(text.is_null(), clock, "is not a time of day")
    if text.head(1).cast(pl.String).str.contains(r"^[\d.,]+$").all():
        seconds = _seconds(cells, clock)
        return pl.select(of_day=pl.duration(seconds=pl.lit(seconds)), zone_h=pl.lit(None, pl.Float64))
    cells.refuse(~pl.col(clock).str.contains(r"^\d\d?([:hH]|\s*[aApP]|$)"), clock, "is not a time of day")
    return times_of_day(cells, clock)


def _seconds(cells: Cells, clock: str) -> pl.Series:
    number = _number(cells, clock)
    is_whole = (number == number.floor()).all()
    has_leading_zeros = cells.frame[clock].cast(pl.String).str.contains(r"^0\d{2,3}$").any()
    if clock == "hhmm" or (is_whole and (has_leading_zeros or (number > 24).any())):
        cells.refuse(number % 100 >= 60, clock, "is not a time of day")
        cells.refuse((number > 24) & (number < 100) & (clock == "hour") & (number < 100).all(), clock, "is not an hour")
        seconds = number // 100 * 3600 + number % 100 * 60
    elif clock == "time" and not is_whole and (number <= 1).all():
        seconds = (number * 1440).round() * 60
    else:
        seconds = (number * 60).round() * 60
    for part, length_s in (("minute", 60), ("second", 1)):
        if part in cells:
            count = _number(cells, part)
            cells.refuse(~count.is_between(0, 60, closed="left"), part, f"is not a {part}")
            seconds += count * length_s
    cells.refuse(~seconds.is_between(0, SECONDS_PER_DAY), clock, "is not a time of day")
    return seconds.cast(pl.Int64)
