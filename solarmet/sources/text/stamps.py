"""Dates and times as people and spreadsheets spell them."""

import numpy as np
import polars as pl

from solarmet.models.arrays import SECONDS_PER_DAY, Floats
from solarmet.sources.text.cells import LINE, Cells

_LOWEST, _HIGHEST = np.array([[1700, 1, 1, 0, 0, 0], [2200, 12, 31, 24, 59, 59]])[:, :, None]
_MONTH_NUMBERS = {
    name: str(number)
    for names in ("jan feb mar apr may jun jul aug sep oct nov dec", "jan fév mar avr mai - - aoû sep oct nov déc")
    for number, name in enumerate(names.split(), 1)
}
_CLOCK = (
    r"(?<hour>\d{1,2})[:h](?<minute>\d\d)(?::(?<second>\d\d)(?:[.,]\d+)?)?\s*(?:(?<half>[ap])\.?m\.?)?"
    r"\s*(?<zone>z|utc|gmt|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?)?"
)
_STAMP = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
    r"(?<a>\d{1,4}|\pL{3,})(?:st|nd|rd|th)?[-/., ]+(?<b>\d{1,2}|\pL{3,})(?:st|nd|rd|th)?[-/., ]+(?<c>\d{1,4})\.?"
    rf"(?:(?:t|[,_ ]\s*){_CLOCK})?$"
)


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


def read_stamps(cells: Cells, name: str, date_order: str | None = None) -> pl.DataFrame:
    """A column of dates, with or without times. 24:00 is the next midnight.

    Returns ``time`` as written, and ``zone_h`` where the stamp states its offset from UTC.
    """
    text = cells.frame[name]
    iso = text.str.to_datetime("%Y-%m-%d %H:%M", time_unit="us", strict=False)
    if not iso.has_nulls() and (text.str.len_bytes() == 16).all() and iso.dt.year().is_between(1800, 2100).all():
        return iso.to_frame("time").with_columns(zone_h=pl.lit(None, pl.Float64))

    compact = r"^(\d{4})(\d\d)(\d\d)"
    spelt = (
        text.str.to_lowercase()
        .str.strip_prefix("'")
        .str.replace(compact + r"[t ]?(\d\d)(\d\d)(?:\d\d)?(z?)$", "$1-$2-$3 $4:$5$6")
        .str.replace(compact + r"\b", "$1-$2-$3")
    )
    cells.refuse(
        spelt.str.contains(r"^\d{5}([.,]\d+)?$"),
        name,
        "looks like a spreadsheet's day number. Format the column as dates and save it again.",
    )
    parts = spelt.str.extract_groups(_STAMP).struct.unnest()
    cells.refuse(parts["a"].is_null(), name, "is not a date")
    cells.refuse(
        (parts["a"].str.contains(r"^(\d{1,3}|\D+)$")) & (parts["c"].str.len_chars() != 4),
        name,
        "does not give the year in four digits. Save the dates as YYYY-MM-DD.",
    )
    numbers = parts.select(**_date(cells, name, parts, date_order), **_time_of_day())
    return parts.select(time=times_from_parts(cells, *numbers), zone_h=_zone_h())


def _date(cells: Cells, name: str, parts: pl.DataFrame, date_order: str | None) -> dict[str, pl.Expr]:
    a, b, c = pl.col("a"), pl.col("b"), pl.col("c")
    year_first, word_first, word_second = (a.str.contains(r"^\d{4}$"), a.str.contains(r"\D"), b.str.contains(r"\D"))
    open_order = parts.select(~(year_first | word_first | word_second)).to_series()
    if date_order is None and open_order.any():
        first, second = (parts[part].filter(open_order).cast(pl.Int32, strict=False) for part in "ab")
        if (first > 12).any() == (second > 12).any():
            cause = "could be day first or month first. Say which with --date-order dmy or --date-order mdy."
            cells.refuse(open_order & (parts["a"] != parts["b"]), name, cause)
        date_order = "dmy" if (first > 12).any() else "mdy"
    month_first = word_first | (~year_first & ~word_second & pl.lit(date_order == "mdy"))
    month = pl.when(month_first).then(a).otherwise(b)
    return {
        "year": pl.when(year_first).then(a).otherwise(c),
        "month": month.str.slice(0, 3).replace(_MONTH_NUMBERS),
        "day": pl.when(year_first).then(c).when(month_first).then(b).otherwise(a),
    }


def _time_of_day() -> dict[str, pl.Expr]:
    clock = {part: pl.col(part).cast(pl.Int64, strict=False).fill_null(0) for part in ("hour", "minute", "second")}
    hour, half = clock["hour"], pl.col("half")
    afternoon = (half == "p").cast(pl.Int64)
    return clock | {"hour": pl.when(half.is_null()).then(hour).when(hour <= 12).then(hour % 12 + 12 * afternoon)}


def _zone_h() -> pl.Expr:
    zone = pl.col("zone")
    hours = zone.str.extract(r"[-+](\d\d)").cast(pl.Float64, strict=False).fill_null(0)
    minutes = zone.str.extract(r"[-+]\d\d:?(\d\d)").cast(pl.Float64, strict=False).fill_null(0)
    sign = pl.when(zone.str.contains("-")).then(-1).when(zone.is_not_null()).then(1)
    return sign * (hours + minutes / 60)
