"""Reading dates and times in the many ways that people and spreadsheets write them."""

import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import polars as pl

from solarmet.models.arrays import SECONDS_PER_DAY, Floats
from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.zones import offset_named

_LOWEST, _HIGHEST = np.array([[1700, 1, 1, 0, 0, 0], [2200, 12, 31, 24, 59, 59]])[:, :, None]
_MONTH_STARTS = np.arange("1700-01", "2201-02", dtype="datetime64[M]").astype("datetime64[D]")
_MONTH_NUMBERS = {
    name: str(number)
    for names in ("jan feb mar apr may jun jul aug sep oct nov dec", "jan fév mar avr mai - - aoû sep oct nov déc")
    for number, name in enumerate(names.split(), 1)
}
_TIME_OF_DAY = (
    r"(?<hour>\d{1,2})(?:[:h](?<minute>\d\d)?(?::(?<second>\d\d)(?:[.,]\d+)?)?)?\s*(?:(?<half>[ap])\.? ?m\.?)?"
    r"\s*\(?(?<zone>(?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?|[a-z]{1,4})?\)?"
)
_TIMESTAMP = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
    r"(?<a>\d{1,4}|\pL{3,})(?:st|nd|rd|th)?[-/., ]+(?<b>\d{1,2}|\pL{3,})(?:st|nd|rd|th)?[-/., ]+(?<c>\d{1,4})\.?"
    rf"(?:(?:t|[,_ ]\s*){_TIME_OF_DAY})?$"
)
# ISO 8601 layouts by their length. These are parsed directly, which is much faster than the pattern above.
_ISO = {10: "%Y-%m-%d", 16: "%Y-%m-%d %H:%M", 19: "%Y-%m-%d %H:%M:%S", 20: "%Y-%m-%d %H:%M:%SZ"}
_DAY_NUMBER = r"^\d{5}([.,]\d+)?$"
_UNIX_SECONDS = r"^(1[0-7]|[6-9])\d{8}(\.\d+)?$"
_SPREADSHEET_DAY_ZERO = datetime(1899, 12, 30)
# A year in two digits is in 1950 to 2049.
_FIRST_SHORT_YEAR = 50
_ORDERS = ("dmy", "mdy", "ymd")
_MANY_ROWS = 20_000
_ROWS_AT_ONCE = 250_000


def times_from_parts(cells: Cells, *parts: pl.Series | Floats) -> pl.Series:
    """Times from a year and a month, followed optionally by the day, hour, minute and second.

    Hour 24 is the next midnight.
    """
    numbers = [
        part.cast(pl.Float64, strict=False).to_numpy() if isinstance(part, pl.Series) else part for part in parts
    ]
    given = np.array(np.broadcast_arrays(*numbers, *(1, 0, 0, 0)[len(parts) - 2 :]))
    real = ((given >= _LOWEST) & (given <= _HIGHEST) & (given == np.floor(given))).all(axis=0)
    year, month, day, hour, minute, second = np.where(real, given, _LOWEST).astype(np.int64)
    months = 12 * (year - _LOWEST[0]) + month - 1
    days, since_midnight_s = _MONTH_STARTS[months] + (day - 1), 3600 * hour + 60 * minute + second
    real &= (days < _MONTH_STARTS[months + 1]) & (since_midnight_s <= SECONDS_PER_DAY)
    if not real.all():
        raise cells.document.error("there is no such date or time", cells.frame[LINE][int(np.argmin(real))])
    return pl.Series("time", days + (since_midnight_s * 1_000_000).astype("timedelta64[us]"))


def times_from_digits(cells: Cells, date_column: str, time_column: str | None = None) -> pl.Series:
    """Times from numbers written as YYYYMMDD and HHMM."""
    digits = cells.frame[date_column].to_numpy()
    clock = divmod(cells.frame[time_column].to_numpy(), 100) if time_column else ()
    return times_from_parts(cells, digits // 10_000, digits // 100 % 100, digits % 100, *clock)


def full_year(year: pl.Expr) -> pl.Expr:
    return pl.when(year < _FIRST_SHORT_YEAR).then(year + 2000).when(year < 100).then(year + 1900).otherwise(year)


def read_timestamps(cells: Cells, name: str, date_order: str | None = None) -> pl.DataFrame:
    """Read a column of dates, with or without times of day. 24:00 is the next midnight.

    The result has ``time`` as written, and ``zone_h`` where a timestamp states its UTC offset.
    """
    text = cells.frame[name]
    times = _iso_times(text)
    if times is not None:
        zone_h = 0 if str(text[0]).endswith("Z") else None
        return times.to_frame("time").with_columns(zone_h=pl.lit(zone_h, pl.Float64))
    cells = cells.with_columns(pl.col(name).cast(pl.String))
    parsed = _from_numbers(cells.frame[name])
    if parsed is None and cells.frame.height > _MANY_ROWS:
        parsed = _from_distinct_halves(cells, name, date_order)
    return (_from_any_spelling(cells, name, date_order) if parsed is None else parsed).select("time", "zone_h")


def times_of_day(cells: Cells, name: str) -> pl.DataFrame:
    """``of_day`` and ``zone_h`` from a column such as "14:30" or "2 PM". Each different cell is read only once."""
    text = cells.frame[name]
    firsts = replace(cells, frame=cells.frame.select(LINE, name).unique(name, keep="first", maintain_order=True))
    on_one_day = read_timestamps(firsts.with_columns(pl.format("2000-01-01 {}", name).alias(name)), name)
    known = on_one_day.select(firsts.frame[name], "zone_h", of_day=pl.col("time") - datetime(2000, 1, 1))
    return text.to_frame().join(known, name, "left", maintain_order="left")


def as_times_if_iso(text: pl.Series) -> pl.Series:
    """The column as times if it is all in one ISO layout without a time zone, and otherwise as it is."""
    first, length = str(text.first(ignore_nulls=True)), text.str.len_bytes().max()
    if not re.match(r"\d{4}-", first) or not isinstance(length, int) or length > len("2000-01-01 00:00:00.000000"):
        return text
    layout = (_ISO[length] if length in (10, 16, 19) else f"{_ISO[19]}%.f").replace(" ", "T" if "T" in first else " ")
    times = text.str.to_datetime(layout, time_unit="us", strict=False, cache=False)
    return times if times.null_count() == text.null_count() else text


def _iso_times(column: pl.Series) -> pl.Series | None:
    """The times, if all are plausible and are either converted already or written in the same ISO layout."""
    first = column.first()
    if isinstance(first, str) and len(first) in _ISO and re.match(r"\d{4}-", first):
        layout, text = _ISO[len(first)].replace(" ", "T" if "T" in first else " "), pl.col(column.name)
        time = text.str.to_datetime(layout, time_unit="us", strict=False, cache=False)
        column = column.to_frame().select(pl.when(text.str.len_bytes() == len(first)).then(time)).to_series()
    if column.dtype != pl.Datetime or column.has_nulls():
        return None
    return column if column.is_between(datetime(1800, 1, 1), datetime(2101, 1, 1)).all() else None


def _from_numbers(text: pl.Series) -> pl.DataFrame | None:
    """Times from a spreadsheet's day numbers or from Unix time, or None if the column is neither."""
    for pattern in (_DAY_NUMBER, _UNIX_SECONDS):
        if text.head(1).str.contains(pattern).any() and text.str.contains(pattern).all(ignore_nulls=False):
            number = pl.lit(text).str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
            if pattern == _UNIX_SECONDS:
                parsed = pl.select(time=pl.from_epoch(number.round().cast(pl.Int64)), zone_h=0.0)
            else:
                # Five decimals of a day are too few to give the second.
                step_s = 1 if (text.str.len_bytes() > len("44197.04167")).any() else 60
                seconds = (number * SECONDS_PER_DAY / step_s).round().cast(pl.Int64) * step_s
                time = pl.lit(_SPREADSHEET_DAY_ZERO) + pl.duration(seconds=seconds)
                parsed = pl.select(time=time, zone_h=pl.lit(None, pl.Float64))
            return None if parsed["time"].has_nulls() else parsed.cast({"time": pl.Datetime("us")})
    return None


def _from_distinct_halves(cells: Cells, name: str, date_order: str | None) -> pl.DataFrame | None:
    """A faster way for a long column. It has few different dates and times of day, so each is parsed only once."""
    text = pl.col(name).fill_null("")
    # Without a colon there is no telling where the time starts, so the whole timestamp stands for both.
    hour_at = (text.str.find(":", literal=True).cast(pl.Int64) - 2).clip(0)
    halving = {
        "day": text.str.slice(0, hour_at.fill_null(text.str.len_bytes())),
        "clock": text.str.slice(hour_at.fill_null(0)),
    }
    halves = cells.frame.lazy().select(LINE, **halving)
    first_lines = [halves.group_by(half).agg(pl.col(LINE).min()).select(LINE) for half in ("day", "clock")]
    is_first = pl.col(LINE).is_in(pl.concat(first_lines).collect()[LINE].implode())
    firsts, sample = halves.filter(is_first).collect(), replace(cells, frame=cells.frame.filter(is_first))
    parted = (pl.col("day") + pl.col("clock").str.head(1)).str.contains(r"[ T].?$") | (pl.col("day") == pl.col("clock"))
    if not firsts.select(parted.all()).item():
        return None
    firsts = firsts.hstack(_from_any_spelling(sample, name, date_order))
    days = firsts.select("day", midnight=pl.col("time") - pl.col("of_day")).unique("day")
    clocks = firsts.select("clock", "of_day", "zone_h").unique("clock")
    pieces = []
    for piece in cells.frame.iter_slices(_ROWS_AT_ONCE):
        joined = piece.lazy().select(**halving).join(days.lazy(), "day", "left", maintain_order="left")
        joined = joined.join(clocks.lazy(), "clock", "left", maintain_order="left")
        zone = ["zone_h"] if clocks["zone_h"].count() else []
        pieces.append(joined.select(*zone, time=pl.col("midnight") + pl.col("of_day")).collect())
    parsed = pl.concat(pieces)
    return parsed if "zone_h" in parsed else parsed.with_columns(zone_h=pl.lit(None, pl.Float64))


def _from_any_spelling(cells: Cells, name: str, date_order: str | None) -> pl.DataFrame:
    """The general way. It gives ``time``, ``zone_h``, and the time ``of_day``, which can be as much as 24 hours."""
    compact = r"^(\d{4})(\d\d)(\d\d)"
    spelling = (
        cells.frame[name]
        .str.to_lowercase()
        .str.strip_prefix("'")
        .str.replace(compact + r"[t :_]?(\d\d)(\d\d)(\d\d)(z?)$", "$1-$2-$3 $4:$5:$6$7")
        .str.replace(compact + r"[t :_]?(\d\d)(\d\d)(z?)$", "$1-$2-$3 $4:$5$6")
        .str.replace(compact + r"(\d\d)$", "$1-$2-$3 $4")
        .str.replace(compact + r"\b", "$1-$2-$3")
    )
    cells.refuse(
        spelling.str.contains(_DAY_NUMBER), name, "looks like a spreadsheet's day number, but other rows hold dates"
    )
    parts = spelling.str.extract_groups(_TIMESTAMP).struct.unnest()
    has_year = parts["a"].str.contains(r"^\d{4}$") | parts["c"].str.contains(r"^(\d\d){1,2}$")
    cells.refuse(~has_year.fill_null(False), name, "is not a date")
    zones = {zone: offset_named(zone) for zone in parts["zone"].drop_nulls().unique()}
    zone_h = parts["zone"].replace_strict(zones, default=None, return_dtype=pl.Float64)
    cells.refuse(parts["zone"].is_not_null() & zone_h.is_null(), name, "names a time zone that is not known")

    clock = parts.select(**_time_of_day())
    time = times_from_parts(cells, *_date(cells, name, parts, date_order), *clock)
    of_day = pl.duration(hours="hour", minutes="minute", seconds="second")
    return clock.select(time=time, zone_h=zone_h, of_day=of_day)


def _date(cells: Cells, name: str, parts: pl.DataFrame, date_order: str | None) -> pl.DataFrame:
    """The year, month and day. If their order is ambiguous, only one order may fit the whole column."""
    readings = {order: parts.select(**_in_order(order)) for order in ([date_order] if date_order else _ORDERS)}
    is_date = pl.col("month").is_between(1, 12) & pl.col("day").is_between(1, 31)
    fits = {order: dates.select(is_date.fill_null(False)).to_series() for order, dates in readings.items()}
    possible = {order: readings[order] for order in readings if fits[order].all()}
    if date_order:
        cells.refuse(~fits[date_order], name, f"is not a date in the order {date_order}")
    if parts.is_empty() or not possible:
        return readings[max(fits, key=lambda order: fits[order].sum())]

    if "ymd" in possible and len(possible) > 1:
        # Read the wrong way round, days become years. Within one day, only dashes allow the year first.
        years = {order: dates["year"].n_unique() for order, dates in possible.items()}
        others = min(count for order, count in years.items() if order != "ymd")
        if years["ymd"] < others:
            return possible["ymd"]
        if years["ymd"] > others or not re.match(r"\d+-\d+-\d\d\b", cells.frame[name][0]):
            del possible["ymd"]
    unbroken = [dates for dates in possible.values() if _is_unbroken(dates)]
    if len(unbroken) == 1:
        return unbroken[0]
    first, *rest = possible.values()
    for other in rest:
        places = "day first or month first" if "ymd" not in possible else "in more than one order"
        options = " or ".join(f"--date-order {order}" for order in possible)
        cells.refuse(first.to_struct() != other.to_struct(), name, f"could be {places}. Say which with {options}.")
    return first


def _in_order(order: str) -> dict[str, pl.Expr]:
    """The year, month and day in this order, unless a four-digit year or a month's name shows another."""
    a, b, c = pl.col("a"), pl.col("b"), pl.col("c")
    word_first, word_second = a.str.contains(r"\D"), b.str.contains(r"\D")
    year_first = a.str.contains(r"^\d{4}$") | (~word_first & (c.str.len_chars() < 4) & pl.lit(order == "ymd"))
    month_first = word_first | (~year_first & ~word_second & pl.lit(order == "mdy"))
    month = pl.when(month_first).then(a).otherwise(b)
    day = pl.when(year_first).then(c).when(month_first).then(b).otherwise(a)
    # With the year last in four digits, the order cannot be "ymd".
    is_impossible = pl.lit(order == "ymd") & ~(year_first | word_first | word_second)
    return {
        "year": full_year(pl.when(year_first).then(a).otherwise(c).cast(pl.Int64, strict=False)),
        "month": month_number(month),
        "day": pl.when(~is_impossible).then(day.cast(pl.Int64, strict=False)),
    }


def month_number(month: pl.Expr) -> pl.Expr:
    """A month's number, from its digits or its name in English or French."""
    name = month.str.to_lowercase().str.replace("^juin", "jun").str.replace("^juil", "jul").str.slice(0, 3)
    return name.replace(_MONTH_NUMBERS).cast(pl.Int64, strict=False)


def _is_unbroken(dates: pl.DataFrame) -> bool:
    """Whether there are several rows a day on consecutive days. In the wrong order they jump a month at midnight."""
    days = dates.unique().sort("year", "month", "day")
    day_number = 365.25 * pl.col("year") + 30.44 * pl.col("month") + pl.col("day")
    return 1 < days.height < dates.height / 2 and bool(days.select((day_number.diff() < 7).all()).item())


def _time_of_day() -> dict[str, pl.Expr]:
    clock = {part: pl.col(part).cast(pl.Int64, strict=False).fill_null(0) for part in ("hour", "minute", "second")}
    hour, half = clock["hour"], pl.col("half")
    afternoon = (half == "p").cast(pl.Int64)
    return clock | {"hour": pl.when(half.is_null()).then(hour).when(hour <= 12).then(hour % 12 + 12 * afternoon)}
