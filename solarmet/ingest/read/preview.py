"""What an import would do, without touching the lake."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from solarmet.errors import InputError
from solarmet.ingest.load.loader import Loader
from solarmet.ingest.load.stations import StationRow
from solarmet.ingest.read import unpack
from solarmet.ingest.read.batching import parse_alone
from solarmet.ingest.read.normalise import normalise, without_padding
from solarmet.ingest.read.options import refuse_contradictions
from solarmet.ingest.read.parsing import ParsedFile
from solarmet.lake import snapshot
from solarmet.lake.registry import STATIONS, Table
from solarmet.lake.writer import Transaction
from solarmet.sources.base import Dataset, Hints

_FIRST_ROWS = 5
_ROWS_AT_ONCE = 500_000


@dataclass(frozen=True)
class TablePreview:
    """``first_rows`` are as the lake would hold them. ``ranges`` has a row for each column with a value or a flag."""

    table: Table
    rows: int
    first_rows: pl.DataFrame
    last_row: pl.DataFrame
    ranges: pl.DataFrame


@dataclass(frozen=True)
class DatasetPreview:
    dataset: Dataset
    station: StationRow | None
    tables: list[TablePreview]


@dataclass(frozen=True)
class Preview:
    file: ParsedFile
    datasets: list[DatasetPreview]


def previews(lake: Path, paths: Sequence[Path], hints: Hints) -> Iterator[Preview | InputError]:
    files = unpack.find_files(paths, lake)
    loader = Loader(Transaction(lake, snapshot.load(lake)), guard_identity=True)
    for document in (document for path in files for document in unpack.documents(path)):
        file = parse_alone(document, hints)
        try:
            if isinstance(file, InputError):
                raise file
            refuse_contradictions(file, among_others=unpack.holds_several(files, file.label))
            stations = loader.check(file)
        except InputError as error:
            yield error
            continue
        datasets = zip(file.datasets, stations, strict=True)
        yield Preview(file, [_dataset(each, station if each.station else None) for each, station in datasets])


def _dataset(dataset: Dataset, station: StationRow | None) -> DatasetPreview:
    tables = {table: without_padding(table, rows) for table, rows in dataset.tables.items() if table is not STATIONS}
    shown = [_table(table, rows, dataset.clock, station or {}) for table, rows in tables.items() if rows.height]
    return DatasetPreview(dataset, station, shown)


def _table(table: Table, rows: pl.DataFrame, clock: str, station: StationRow) -> TablePreview:
    def as_stored(some: pl.DataFrame) -> pl.DataFrame:
        return normalise(table, some, clock, station.get("utc_offset_h"), station.get("longitude"))

    pieces = pl.concat(_ranges(table, as_stored(piece), rows.columns) for piece in rows.iter_slices(_ROWS_AT_ONCE))
    ranges = pieces.group_by("column", "unit", maintain_order=True).agg(
        pl.col("values", "flagged").sum(), pl.col("lowest").min(), pl.col("highest").max()
    )
    ranges = ranges.filter((pl.col("values") > 0) | (pl.col("flagged") > 0))
    keys = [name for name in (*table.key, "time_lst") if name in table.schema and (name != "station_id" or not station)]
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
