"""Merging the rows of overlapping files, so that each key has one row."""

import polars as pl

from solarmet.lake.registry import Table


def merge(table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    """Sort rows, which are given oldest first, and reduce them to one for each key.

    For each observation, the latest row that has one wins. A row has an observation if it gives a value, or a flag that
    withdraws the value. An empty cell is not an observation, and nor is a flag in a row that has no values at all.
    """
    if table.by_station and rows.select(_is_sorted_and_unique(table)).item():
        return rows  # The usual case, which needs no copy.
    rows = rows.sort(table.key, maintain_order=True)
    same_as_previous = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in table.key)
    repeated = rows.select(same_as_previous | same_as_previous.shift(-1, fill_value=False)).to_series()
    if not repeated.any():
        return rows
    merged = rows.filter(repeated).group_by(table.key).agg(_latest_observations(table))
    return pl.concat([rows.filter(~repeated), table.conform(merged)]).sort(table.key)


def _is_sorted_and_unique(table: Table) -> pl.Expr:
    station, when = map(pl.col, table.key[:2])
    return ((station == station.shift()) & (when > when.shift())).slice(1).fill_null(False).all()


def _latest_observations(table: Table) -> list[pl.Expr]:
    def filled(role: str, group: str | None = None) -> pl.Expr:
        names = [c.name for c in table.columns if c.role == role and group in (None, c.group)]
        return pl.any_horizontal(pl.col(names).is_not_null()) if names else pl.lit(False)

    observed_groups = {column.group for column in table.columns if column.role == "value"}
    columns = []
    for column in table.columns:
        if column.name in table.key:
            continue
        cell = pl.col(column.name)
        if column.group in observed_groups:
            flagged = filled("flag", column.group)
            has_observation = filled("value", column.group) | (flagged & filled("value"))
            cell = cell.sort_by(has_observation, flagged & ~has_observation, maintain_order=True)
        columns.append(cell.last())
    return columns
