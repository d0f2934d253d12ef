"""Summaries of an accepted file's rows as the lake would store them, for `import --dry-run`."""

from dataclasses import dataclass

import polars as pl

from solarmet.ingest.read.normalise import normalise, without_padding
from solarmet.ingest.stations import StationRow
from solarmet.lake.registry import STATIONS, Table
from solarmet.sources.base import Dataset

_FIRST_ROWS = 5
_ROWS_AT_ONCE = 500_000


@dataclass(frozen=True)
class TablePreview:
    """One table of a dataset. ``ranges`` has the counts and extremes of each column that has a value or a flag."""

    table: Table
    rows: int
    first_rows: pl.DataFrame
    last_row: pl.DataFrame
    ranges: pl.DataFrame


def previews(dataset: Dataset, station: StationRow) -> list[TablePreview]:
    tables = {table: without_padding(table, rows) for table, rows in dataset.tables.items() if table is not STATIONS}
    return [_table(table, rows, dataset.clock, station) for table, rows in tables.items() if rows.height]


def _table(table: Table, rows: pl.DataFrame, clock: str, station: StationRow) -> TablePreview:
    def as_stored(some: pl.DataFrame) -> pl.DataFrame:
        return normalise(table, some, clock, station.get("utc_offset_h"), station.get("longitude"))

    pieces = pl.concat(_ranges(table, as_stored(piece), rows.columns) for piece in rows.iter_slices(_ROWS_AT_ONCE))
    ranges = pieces.group_by("column", "unit", maintain_order=True).agg(
        pl.col("values", "flagged").sum(), pl.col("lowest").min(), pl.col("highest").max()
    )
    ranges = ranges.filter((pl.col("values") > 0) | (pl.col("flagged") > 0))
    keys = [name for name in (*table.key[1:], "time_lst") if name in table.schema] or ["station_id"]
    first_rows = as_stored(rows.head(_FIRST_ROWS)).select(*keys, *ranges["column"])
    return TablePreview(table, rows.height, first_rows, as_stored(rows.tail(1)).select(keys), ranges)


def _ranges(table: Table, rows: pl.DataFrame, given: list[str]) -> pl.DataFrame:
    ranges = []
    for column in table.columns:
        if column.role == "value" and column.name in given:
            values, flag = rows[column.name], f"{column.group}_flag"
            extremes = (values.min(), values.max()) if values.dtype.is_numeric() else (None, None)
            ranges.append(
                (column.name, column.unit, values.count(), rows[flag].count() if flag in rows else 0, *extremes)
            )
    schema = {"column": str, "unit": str, "values": int, "flagged": int, "lowest": float, "highest": float}
    return pl.DataFrame(ranges, schema, orient="row")
