"""Dates and times as people and spreadsheets spell them."""

import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import polars as pl

from solarmet.models.arrays import SECONDS_PER_DAY, Floats
from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.zones import offset_named

_LOWEST, _HIGHEST = np.array([[1700, 1, 1, 0, 0, 0], [2200, 12, 31, 24, 59, 59]])[:, :, None]
_MONTH_NUMBERS = {
    name: str(number)
    for names in ("jan feb mar apr may jun jul aug sep oct nov dec", "jan fév mar avr mai - - aoû sep oct nov déc")
    for number, name in enumerate(names.split(), 1)
}
_CLOCK = (
    r"(?<hour>\d{1,2})(?:[:h](?<minute>\d\d)?(?::(?<second>\d\d)(?:[.,]\d+)?)?)?\s*(?:(?<half>[ap])\.? ?m\.?)?"
    r"\s*\(?(?<zone>(?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?|[a-z]{1,4})?\)?"
)
_STAMP = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
    r"(?<a>\d{1,4}|\pL{3,})(?:st|nd|rd|th)?[-/., ]+(?<b>\d{1,2}|\pL{3,})(?:st|nd|rd|th)?[-/., ]+(?<c>\d{1,4})\.?"
    rf"(?:(?:t|[,_ ]\s*){_CLOCK})?$"
)
# The usual spellings, which need no search, by their length.
_ISO = {10: "%Y-%m-%d", 16: "%Y-%m-%d %H:%M", 19: "%Y-%m-%d %H:%M:%S", 20: "%Y-%m-%d %H:%M:%SZ"}
_SERIAL = r"^\d{5}([.,]\d+)?$"
_UNIX_SECONDS = r"^(1[0-7]|[6-9])\d{8}(\.\d+)?$"
_SPREADSHEET_DAY_ZERO = datetime(1899, 12, 30)
# A year in two digits is in 1950 to 2049.
_FIRST_SHORT_YEAR = 50
_ORDERS = ("dmy", "mdy", "ymd")
_MANY_ROWS = 20_000
_ROWS_AT_ONCE = 250_000


def times_from_parts(cells: Cells, *parts: pl.Series | Floats) -> pl.Series:
    """Stamps from a year and month, and then as many as are given of day, hour, minute and second.

    Hour 24 is the next midnight.
    """
    numbers = [
        part.cast(pl.Float64, strict=False).to_numpy() if isinstance(part, pl.Series) else part for part in parts
    ]
    given = np.array(np.broadcast_arrays(*numbers, *(1, 0, 0, 0)[len(parts) - 2 :]))
    real = ((given >= _LOWEST) & (given <= _HIGHEST) & (given == np.floor(given))).all(axis=0)
    year, month, day, hour, minute, second = np.where(real, given, _LOWEST).astype(np.int64)
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days, since_midnight_s = months.astype("datetime64[D]") + (day - 1), 3600 * hour + 60 * minute + second
    real &= (days < (months + 1).astype("datetime64[D]")) & (since_midnight_s <= SECONDS_PER_DAY)
    if not real.all():
        raise cells.document.error("there is no such date or time", cells.frame[LINE][int(np.argmin(real))])
    return pl.Series("time", days + (since_midnight_s * 1_000_000).astype("timedelta64[us]"))


def times_from_digits(cells: Cells, date_column: str, time_column: str | None = None) -> pl.Series:
    """Stamps from numbers written as YYYYMMDD and HHMM."""
    digits = cells.frame[date_column].to_numpy()
    clock = divmod(cells.frame[time_column].to_numpy(), 100) if time_column else ()
    return times_from_parts(cells, digits // 10_000, digits // 100 % 100, digits % 100, *clock)


def full_year(year: pl.Expr) -> pl.Expr:
    return pl.when(year < _FIRST_SHORT_YEAR).then(year + 2000).when(year < 100).then(year + 1900).otherwise(year)


def read_stamps(cells: Cells, name: str, date_order: str | None = None) -> pl.DataFrame:
    """A column of dates, with or without times. 24:00 is the next midnight.

    Returns ``time`` as written, and ``zone_h`` where the stamp states its offset from UTC.
    """
    text = cells.frame[name]
    times = iso_times(text)
    if times is not None:
        zone_h = 0 if str(text[0]).endswith("Z") else None
        return times.to_frame("time").with_columns(zone_h=pl.lit(zone_h, pl.Float64))
    cells = cells.with_columns(pl.col(name).cast(pl.String))
    stamps = _numbered(cells.frame[name])
    if stamps is None and cells.frame.height > _MANY_ROWS:
        stamps = _by_day_and_clock(cells, name, date_order)
    return (_spelt(cells, name, date_order) if stamps is None else stamps).select("time", "zone_h")


def iso_times(stamps: pl.Series) -> pl.Series | None:
    """None unless all are likely times: read already, or in one and the same of ISO's spellings."""
    first = stamps.first()
    if isinstance(first, str) and len(first) in _ISO and re.match(r"\d{4}-", first):
        layout, text = _ISO[len(first)].replace(" ", "T" if "T" in first else " "), pl.col(stamps.name)
        time = text.str.to_datetime(layout, time_unit="us", strict=False, cache=False)
        stamps = stamps.to_frame().select(pl.when(text.str.len_bytes() == len(first)).then(time)).to_series()
    if stamps.dtype != pl.Datetime or stamps.has_nulls():
        return None
    return stamps if stamps.is_between(datetime(1800, 1, 1), datetime(2101, 1, 1)).all() else None


def _numbered(text: pl.Series) -> pl.DataFrame | None:
    """A spreadsheet's day numbers, or the seconds since 1970 in UTC."""
    for pattern in (_SERIAL, _UNIX_SECONDS):
        if text.head(1).str.contains(pattern).any() and text.str.contains(pattern).all(ignore_nulls=False):
            number = pl.lit(text).str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
            if pattern == _UNIX_SECONDS:
                stamps = pl.select(time=pl.from_epoch(number.round().cast(pl.Int64)), zone_h=0.0)
            else:
                # Five decimals of a day do not settle the second.
                step_s = 1 if (text.str.len_bytes() > len("44197.04167")).any() else 60
                seconds = (number * SECONDS_PER_DAY / step_s).round().cast(pl.Int64) * step_s
                time = pl.lit(_SPREADSHEET_DAY_ZERO) + pl.duration(seconds=seconds)
                stamps = pl.select(time=time, zone_h=pl.lit(None, pl.Float64))
            return None if stamps["time"].has_nulls() else stamps.cast({"time": pl.Datetime("us")})
    return None


def _by_day_and_clock(cells: Cells, name: str, date_order: str | None) -> pl.DataFrame | None:
    """Millions of stamps hold few days and few times of day, so only the first row with each is read."""
    text = pl.col(name).fill_null("")
    # Without a colon there is no telling where the time starts, so the whole stamp stands for both.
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
    firsts = firsts.hstack(_spelt(sample, name, date_order))
    days = firsts.select("day", midnight=pl.col("time") - pl.col("of_day")).unique("day")
    clocks = firsts.select("clock", "of_day", "zone_h").unique("clock")
    pieces = []
    for piece in cells.frame.iter_slices(_ROWS_AT_ONCE):
        joined = piece.lazy().select(**halving).join(days.lazy(), "day", "left", maintain_order="left")
        joined = joined.join(clocks.lazy(), "clock", "left", maintain_order="left")
        zone = ["zone_h"] if clocks["zone_h"].count() else []
        pieces.append(joined.select(*zone, time=pl.col("midnight") + pl.col("of_day")).collect())
    stamps = pl.concat(pieces)
    return stamps if "zone_h" in stamps else stamps.with_columns(zone_h=pl.lit(None, pl.Float64))


def _spelt(cells: Cells, name: str, date_order: str | None) -> pl.DataFrame:
    """``time`` and ``zone_h``, and the time ``of_day``, which runs up to 24 hours."""
    compact = r"^(\d{4})(\d\d)(\d\d)"
    spelt = (
        cells.frame[name]
        .str.to_lowercase()
        .str.strip_prefix("'")
        .str.replace(compact + r"[t :_]?(\d\d)(\d\d)(\d\d)(z?)$", "$1-$2-$3 $4:$5:$6$7")
        .str.replace(compact + r"[t :_]?(\d\d)(\d\d)(z?)$", "$1-$2-$3 $4:$5$6")
        .str.replace(compact + r"(\d\d)$", "$1-$2-$3 $4")
        .str.replace(compact + r"\b", "$1-$2-$3")
    )
    cells.refuse(spelt.str.contains(_SERIAL), name, "looks like a spreadsheet's day number, but other rows hold dates")
    parts = spelt.str.extract_groups(_STAMP).struct.unnest()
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
    """Year, month and day. Where the order of the three is open, only one order may fit the whole column."""
    readings = {order: parts.select(**_in_order(order)) for order in ([date_order] if date_order else _ORDERS)}
    is_date = pl.col("month").is_between(1, 12) & pl.col("day").is_between(1, 31)
    fits = {order: dates.select(is_date.fill_null(False)).to_series() for order, dates in readings.items()}
    possible = {order: readings[order] for order in readings if fits[order].all()}
    if date_order:
        cells.refuse(~fits[date_order], name, f"is not a date in the order {date_order}")
    if parts.is_empty() or not possible:
        return readings[max(fits, key=lambda order: fits[order].sum())]

    if "ymd" in possible and len(possible) > 1:
        # Read the wrong way round, days become years. Within one day, only a dash leaves the year's place open.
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
    """A year in four digits, or a month's name, settles a stamp's own order."""
    a, b, c = pl.col("a"), pl.col("b"), pl.col("c")
    word_first, word_second = a.str.contains(r"\D"), b.str.contains(r"\D")
    year_first = a.str.contains(r"^\d{4}$") | (~word_first & (c.str.len_chars() < 4) & pl.lit(order == "ymd"))
    month_first = word_first | (~year_first & ~word_second & pl.lit(order == "mdy"))
    month = pl.when(month_first).then(a).otherwise(b)
    day = pl.when(year_first).then(c).when(month_first).then(b).otherwise(a)
    # With the year last in four digits, "ymd" is no reading at all.
    is_no_reading = pl.lit(order == "ymd") & ~(year_first | word_first | word_second)
    return {
        "year": full_year(pl.when(year_first).then(a).otherwise(c).cast(pl.Int64, strict=False)),
        "month": month_number(month),
        "day": pl.when(~is_no_reading).then(day.cast(pl.Int64, strict=False)),
    }


def month_number(month: pl.Expr) -> pl.Expr:
    """From its number, or its name in English or French."""
    name = month.str.to_lowercase().str.replace("^juin", "jun").str.replace("^juil", "jul").str.slice(0, 3)
    return name.replace(_MONTH_NUMBERS).cast(pl.Int64, strict=False)


def _is_unbroken(dates: pl.DataFrame) -> bool:
    """Several rows a day, on days that follow each other: in the wrong order, these would leap a month at midnight."""
    days = dates.unique().sort("year", "month", "day")
    day_number = 365.25 * pl.col("year") + 30.44 * pl.col("month") + pl.col("day")
    return 1 < days.height < dates.height / 2 and bool(days.select((day_number.diff() < 7).all()).item())


def _time_of_day() -> dict[str, pl.Expr]:
    clock = {part: pl.col(part).cast(pl.Int64, strict=False).fill_null(0) for part in ("hour", "minute", "second")}
    hour, half = clock["hour"], pl.col("half")
    afternoon = (half == "p").cast(pl.Int64)
    return clock | {"hour": pl.when(half.is_null()).then(hour).when(hour <= 12).then(hour % 12 + 12 * afternoon)}
