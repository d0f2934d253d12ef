"""Deciding which of the lake's tables a file's rows belong in, and sorting them."""

from dataclasses import replace
from datetime import time

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, RADIATION, Table
from solarmet.sources.plain.columns import Basis, Column
from solarmet.sources.plain.layout import Layout
from solarmet.sources.plain.times import Timestamps
from solarmet.sources.plain.values import flag_of
from solarmet.sources.plain.vocabulary import DAILY_TOTAL, IGNORE
from solarmet.sources.text.cells import Cells

# The same reading has another name in a table of days.
_IN_HOURS = {"temp_mean_c": "temp_c", "rain_mm": "precip_mm", DAILY_TOTAL: "ghi_w_m2"}


def are_days(timestamps: Timestamps, columns: list[Column]) -> bool:
    """Whether the rows are days: they have only dates, or daily values at the same time each day."""
    times = timestamps.frame["time"]
    if times.head(2).dt.time().n_unique() > 1 or times.dt.time().n_unique() > 1:
        return False
    is_midnight = bool(times[0].time() == time())
    if times.len() == 1:
        return is_midnight and not timestamps.has_time_of_day
    names = {column.name for column in columns if column.is_value}
    of_a_day = names & {*DAILY.names("value"), DAILY_TOTAL}
    # Beside a reading of the moment, precipitation and gusts could be the last hour's.
    return is_midnight or of_a_day == names or bool(of_a_day - {"precip_mm", "gust_m_s"})


def placed_in(
    layout: Layout, columns: list[Column], rows: pl.DataFrame, table: Table
) -> tuple[list[Column], pl.DataFrame]:
    """The columns and rows with the names that ``table`` or the radiation table uses. Other columns are dropped."""
    fitting = {*table.names("value"), *RADIATION.names("value")}
    placed, misplaced = [], []
    for column in columns:
        name = column.name
        if table is HOURLY or name == DAILY_TOTAL:
            name = _IN_HOURS.get(str(name), name)
        elif name == "temp_c" and column.statistic == "mean":
            name = "temp_mean_c"
        if column.is_value and (name not in fitting or (name != column.name and name in rows)):
            if name not in fitting:
                misplaced.append(column)
            rows, name = rows.drop(str(column.name)), None
        elif name != column.name:
            rows = rows.rename({str(column.name): str(name)})
        placed.append(replace(column, name=name))

    for column in misplaced:
        if column.basis is not Basis.USUAL_NAME or not rows.width:
            cause = "is a daily value, but the rows have times of day. Give only dates"
            if table is DAILY:
                cause = "is not a daily value. Use a name such as temp_mean_c"
            raise layout.error(f'{column.name} {cause}, or give --map "{column.heading.text}={IGNORE}"')
    return placed, rows


def in_order(cells: Cells, name: str, rows: pl.DataFrame, *, is_daily: bool) -> pl.DataFrame:
    """The rows sorted by time, with each time once. A row may be repeated, but not with different values."""
    if rows.select((pl.col("time") > pl.col("time").shift()).all()).item():
        return rows
    rows = rows.with_row_index("at").sort("time", maintain_order=True)
    is_repeat = pl.col("time") == pl.col("time").shift()
    repeated = rows.filter(is_repeat | is_repeat.shift(-1)).fill_nan(None)
    with_values = repeated.filter(pl.any_horizontal(pl.exclude("at", "time").is_not_null()))
    distinct = with_values.filter(pl.struct(pl.exclude("at")).is_first_distinct())
    conflicts = distinct.filter(is_repeat)["at"]
    cause = "comes twice, with different values."
    if not is_daily:
        cause += " If the clock keeps daylight saving time, give --time-zone NAME."
    cause += ' If the rows are from several sites, name their column with --map "theirs=site".'
    cells.refuse(pl.int_range(pl.len()).is_in(conflicts.cast(pl.Int64).implode()), name, cause)
    # Of the rows at one time, one with values is kept.
    redundant = repeated.join(distinct, "time", "semi").join(distinct, "at", "anti")["at"]
    return rows.filter(~pl.col("at").is_in(redundant.implode())).filter(~is_repeat.fill_null(False)).drop("at")


def names_of(table: Table, rows: pl.DataFrame) -> list[str]:
    """The table's values that the rows have, and their flags."""
    values = [name for name in table.names("value") if name in rows]
    return [*values, *dict.fromkeys(flag_of(name) for name in values if flag_of(name) in rows)]
