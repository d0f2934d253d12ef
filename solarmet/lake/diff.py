"""The values that differ between two snapshots."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from solarmet.lake.registry import AGROMET, DAILY, HOURLY, MONTHLY, RADIATION, STATIONS, Table
from solarmet.lake.snapshot import Snapshot, read_files

SCHEMA = dict.fromkeys(("table", "station_id", "key", "column", "change", "before", "after"), pl.String)


def differences(root: Path, old: Snapshot, new: Snapshot) -> Iterator[pl.DataFrame]:
    """A row for each revised value, and one for each run of rows added or removed. Unchanged files are not opened."""
    before, after = set(old.files), set(new.files)
    for table in (STATIONS, HOURLY, DAILY, AGROMET, MONTHLY, RADIATION):
        for owner, part in sorted({(file.owner, file.part) for file in before ^ after if file.table == table.name}):
            was = _read_part(root, old, table, owner, part)
            now = _read_part(root, new, table, owner, part)
            for rows in _compare(table, was, now):
                yield pl.concat(
                    [pl.DataFrame(schema=SCHEMA), rows.with_columns(table=pl.lit(table.name))], how="diagonal"
                )


def _read_part(root: Path, snapshot: Snapshot, table: Table, owner: str, part: str) -> pl.DataFrame:
    files = [file for file in snapshot.by_owner.get(owner, ()) if file.table == table.name and file.part == part]
    return read_files(root, table, files)


def _compare(table: Table, was: pl.DataFrame, now: pl.DataFrame) -> Iterator[pl.DataFrame]:
    key = pl.col(table.key[:2][-1]).cast(pl.String).str.strip_suffix(".000000")
    both = was.join(now, table.key, suffix=" now", maintain_order="left")
    for name in table.schema:
        if name in table.key:
            continue
        revised = both.filter(pl.col(name).ne_missing(pl.col(f"{name} now")))
        if revised.height:
            values = {"before": pl.col(name).cast(pl.String), "after": pl.col(f"{name} now").cast(pl.String)}
            yield revised.select("station_id", key=key, column=pl.lit(name), change=pl.lit("revised"), **values)
    for change, side, rows in (
        ("added", "after", now.join(was, table.key, "anti")),
        ("removed", "before", was.join(now, table.key, "anti")),
    ):
        span = pl.when(pl.len() > 1).then(key.min() + " to " + key.max()).otherwise(key.min())
        count = pl.len().cast(pl.String) + pl.when(pl.len() > 1).then(pl.lit(" rows")).otherwise(pl.lit(" row"))
        yield (
            rows.group_by("station_id", maintain_order=True)
            .agg(span.alias("key"), count.alias(side))
            .with_columns(change=pl.lit(change))
        )
