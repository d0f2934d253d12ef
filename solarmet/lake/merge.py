"""The rule that leaves one row for each key where files overlap."""

import polars as pl

from solarmet.lake.registry import Table


def merge(table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    """Sort rows, given oldest first, and reduce them to one for each key.

    Observation by observation, the latest row that speaks wins. A row speaks with a value, or with a
    flag that withdraws one. An empty cell says nothing, and neither does a row with no value at all.
    """
    if table.by_station and rows.select(_in_order(table)).item():
        return rows  # The usual case, which is spared a copy.
    rows = rows.sort(table.key, maintain_order=True)
    same_as_previous = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in table.key)
    repeated = rows.select(same_as_previous | same_as_previous.shift(-1, fill_value=False)).to_series()
    if not repeated.any():
        return rows
    merged = rows.filter(repeated).group_by(table.key).agg(_winners(table))
    return pl.concat([rows.filter(~repeated), table.conform(merged)]).sort(table.key)


def _in_order(table: Table) -> pl.Expr:
    station, when = map(pl.col, table.key[:2])
    return ((station == station.shift()) & (when > when.shift())).slice(1).fill_null(False).all()


def _winners(table: Table) -> list[pl.Expr]:
    def filled(role: str, group: str | None = None) -> pl.Expr:
        names = [c.name for c in table.columns if c.role == role and group in (None, c.group)]
        return pl.any_horizontal(pl.col(names).is_not_null()) if names else pl.lit(False)

    observed_groups = {column.group for column in table.columns if column.role == "value"}
    winners = []
    for column in table.columns:
        if column.name in table.key:
            continue
        cell = pl.col(column.name)
        if column.group in observed_groups:
            flagged = filled("flag", column.group)
            speaks = filled("value", column.group) | (flagged & filled("value"))
            cell = cell.sort_by(speaks, flagged & ~speaks, maintain_order=True)
        winners.append(cell.last())
    return winners
