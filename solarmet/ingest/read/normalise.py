"""Converting a parser's rows to the lake's: UTC timestamps, derived humidity, and no impossible values."""

from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl

from solarmet.lake.registry import HOURLY, RADIATION, Table
from solarmet.models.arrays import seconds
from solarmet.models.sun.position import ephemeris
from solarmet.sources.base import Dataset

IMPOSSIBLE = "impossible: "


def normalise(
    table: Table, rows: pl.DataFrame, clock: str, utc_offset_h: float | None, longitude: float | None
) -> pl.DataFrame:
    """The rows with the table's own columns. ``clock`` is the time scale of their ``time``, as in ``Dataset``."""
    if "time" in rows:
        assert utc_offset_h is not None
        offset = pl.duration(seconds=round(3600 * utc_offset_h))
        utc = pl.col("time") - offset if clock == "standard" else pl.col("time")
        if clock == "solar":
            assert longitude is not None
            utc = pl.lit(_solar_time_to_utc(rows["time"], longitude))
        stamps = {"start_utc": utc} if table is RADIATION else {"time_utc": utc, "time_lst": utc + offset}
        rows = rows.with_columns(**stamps).drop("time")
    numeric_flags = [name for name in table.names("flag") if name in rows and rows[name].dtype.is_float()]
    rows = rows.with_columns(pl.col(numeric_flags).cast(pl.Int16, strict=False))
    rows = table.conform(rows).with_columns(_without_impossible_values(table))
    if table is HOURLY:
        from_humidity = _saturation_kpa(pl.col("temp_c")) * pl.col("rh_pct") / 100
        vapour_kpa = pl.coalesce(_saturation_kpa(pl.col("dew_point_c")), from_humidity).round(5)
        rows = rows.with_columns(pl.col("vapour_pressure_kpa").fill_null(vapour_kpa))
    return rows


def normalised_tables(datasets: Iterable[tuple[Dataset, Mapping[str, Any]]]) -> dict[Table, pl.DataFrame]:
    """The rows that the lake would store for these datasets, each of which comes with its station's row."""
    parts: dict[Table, list[pl.DataFrame]] = {}
    for dataset, station in datasets:
        for table, rows in dataset.tables.items():
            normalised = normalise(table, rows, dataset.clock, station.get("utc_offset_h"), station.get("longitude"))
            parts.setdefault(table, []).append(without_padding(table, normalised))
    return {table: pl.concat(frames) for table, frames in parts.items()}


def without_padding(table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    """Drop the rows that hold neither a value nor a flag, with which agencies fill out the calendar."""
    present = set(rows.columns)
    observed = [name for name in table.names("value", "flag") if name in present]
    if any(not rows[name].has_nulls() for name in observed):
        return rows
    return rows.filter(pl.any_horizontal(pl.col(observed).is_not_null())) if observed else rows.clear()


def _without_impossible_values(table: Table) -> list[pl.Expr]:
    """Expressions that move each impossible value into its flag column, where no statistic uses it."""
    changes = []
    for column in table.columns:
        flag = f"{column.group}_flag"
        if column.limits:
            value = pl.col(column.name)
            impossible = ~value.is_between(*column.limits)
            remark = pl.lit(IMPOSSIBLE) + value.round(4).cast(pl.String)
            changes += [pl.when(~impossible).then(value), pl.when(impossible).then(remark).otherwise(flag).alias(flag)]
    return changes


def _saturation_kpa(temp_c: pl.Expr) -> pl.Expr:
    """Saturation vapour pressure over water, as dew points are reported (Alduchov and Eskridge, 1996)."""
    return 0.61094 * (17.625 * temp_c / (temp_c + 243.04)).exp()


def _solar_time_to_utc(solar: pl.Series, longitude: float) -> pl.Series:
    mean_utc = solar.to_numpy() - seconds(240 * longitude)
    return pl.Series(mean_utc - seconds((60 * ephemeris(mean_utc).equation_of_time_min).round()))
