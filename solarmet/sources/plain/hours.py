"""Reducing frequent readings to the lake's one row for each hour, which keeps the hour's extremes."""

from collections.abc import Iterator
from itertools import pairwise

import polars as pl

from solarmet.lake.registry import HOURLY
from solarmet.sources.common import compass_deg
from solarmet.sources.plain.values import INTERVAL, flag_of, is_possible
from solarmet.wording import counted

# Each extreme, whether it is the highest, and the readings that count towards it.
_EXTREMES = {
    "temp_min_c": (False, "temp_c"),
    "temp_max_c": (True, "temp_c"),
    "wind_max_m_s": (True, "wind_m_s"),
    "gust_m_s": (True, "gust_m_s"),
}
_HOUR = "hour"
_ROWS_AT_ONCE = 250_000


def hourly_rows(readings: pl.DataFrame, hour_starts_s: int, *, marks_ends: bool) -> tuple[pl.DataFrame, list[str]]:
    """The hourly rows, and any warnings. ``readings`` are sorted by time, and have their ``interval_s``."""
    shift = pl.duration(seconds=hour_starts_s)
    hour = ((pl.col("time") - shift).dt.truncate("1h") + shift).alias(_HOUR)
    if all(piece[_HOUR].is_unique().all() for piece in _whole_hours(readings, hour)):
        return _with_compass(readings.drop(INTERVAL)), []

    names = [name for name in HOURLY.names("value") if name in readings]
    impossible = {name: readings[name].to_frame().select((~is_possible(name)).sum()).item() for name in names}
    hours, totals = [], []
    for piece in _whole_hours(readings, hour):
        piece = piece.with_columns(each for name in names if impossible[name] for each in _flagged(piece, name))
        flags = [pl.col(flag_of(name)).first(ignore_nulls=True) for name in names if flag_of(name) in piece]
        hours.append(piece.group_by(_HOUR, maintain_order=True).agg(pl.col("time").first(), *_values(names), *flags))
        if "precip_mm" in names:
            totals.append(_precipitation(piece, marks_ends=marks_ends))
    rows = pl.concat(hours)
    if totals:
        whole = pl.concat(totals).group_by(_HOUR).sum().filter(pl.col(INTERVAL) >= 3600)
        rows = rows.join(whole.select(_HOUR, pl.col("precip_mm").round(6)), _HOUR, "full", coalesce=True).sort(_HOUR)
        rows = rows.with_columns(pl.col("time").fill_null(pl.col(_HOUR)))

    warnings = ["each hour's row holds its first weather reading, with the hour's extremes and total precipitation"]
    if any(impossible.values()):
        warnings.append(f"left out {counted(sum(impossible.values()), 'impossible reading')} from the hourly values")
    # A flag explains an empty value, so one good reading in the hour takes its place.
    unflagged = (pl.when(pl.col(name).is_null()).then(flag_of(name)) for name in names if flag_of(name) in rows)
    return _with_compass(rows.with_columns(unflagged).drop(_HOUR)), warnings


def _whole_hours(readings: pl.DataFrame, hour: pl.Expr) -> Iterator[pl.DataFrame]:
    """The readings with their hour, in pieces, since grouping needs several times the memory of the rows."""
    times = readings["time"]
    first_hours = pl.DataFrame({"time": times[::_ROWS_AT_ONCE]}).select(hour).to_series()
    for start, end in pairwise([*times.search_sorted(first_hours, "left"), readings.height]):
        yield readings[start:end].with_columns(hour.set_sorted())


def _with_compass(rows: pl.DataFrame) -> pl.DataFrame:
    if "wind_dir_deg" not in rows:
        return rows
    speed = pl.col("wind_m_s") if "wind_m_s" in rows else pl.lit(1)
    return rows.with_columns(compass_deg(pl.col("wind_dir_deg"), speed).alias("wind_dir_deg"))


def _flagged(readings: pl.DataFrame, name: str) -> list[pl.Expr]:
    """The column with its impossible readings in its flag, where they cannot become an hour's extreme."""
    flag, value = flag_of(name), pl.col(name)
    remark = "impossible: " + pl.when(~is_possible(name)).then(value.round(4)).cast(pl.String)
    return [
        pl.when(is_possible(name)).then(value),
        (remark.fill_null(pl.col(flag)) if flag in readings else remark).alias(flag),
    ]


def _values(names: list[str]) -> list[pl.Expr]:
    values = {name: pl.col(name).first(ignore_nulls=True) for name in names if name != "precip_mm"}
    for extreme, (is_highest, reading) in _EXTREMES.items():
        sources = [name for name in dict.fromkeys((extreme, reading)) if name in names]
        if sources and is_highest:
            values[extreme] = pl.max_horizontal(pl.col(name).max() for name in sources)
        elif sources:
            values[extreme] = pl.min_horizontal(pl.col(name).min() for name in sources)
    return [value.alias(name) for name, value in values.items()]


def _precipitation(readings: pl.DataFrame, *, marks_ends: bool) -> pl.DataFrame:
    """Each hour's total, and the seconds that it covers.

    If timestamps end their intervals, so does the hour's: the row for 01:00 sums the rows from 00:10 to 01:00.
    """
    hour = pl.col(_HOUR)
    if marks_ends:
        is_part_of_next = (pl.col("time") > hour) & (pl.col(INTERVAL) < 3600)
        hour = pl.when(is_part_of_next).then(hour + pl.duration(hours=1)).otherwise(hour).alias(_HOUR)
    known = readings.select(hour, "precip_mm", INTERVAL).drop_nulls("precip_mm")
    return known.group_by(_HOUR).sum()
