"""Changing the lake: one writer at a time adds files, then publishes them in a single snapshot."""

import io
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import polars as pl
from filelock import FileLock, Timeout

from solarmet import __version__
from solarmet.errors import SolarmetError
from solarmet.lake import catalog, raw, snapshot
from solarmet.lake.files import write_atomically
from solarmet.lake.merge import merge
from solarmet.lake.registry import Table
from solarmet.lake.snapshot import RESULTS_PREFIX, DataFile, Snapshot

LOCK_WAIT_S = 300
WHOLE = "all"


class Transaction:
    """Changes that readers cannot see until they are committed. It reads its own writes."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.base = snapshot.load(root)
        self._files = {(file.table, file.owner, file.part): file for file in self.base.files}

    def read(self, table: Table, station_id: str = WHOLE) -> pl.DataFrame:
        files = [file for slot, file in sorted(self._files.items()) if slot[:2] == (table.name, station_id)]
        return snapshot.read_files(self.root, table, files)

    def upsert(self, table: Table, rows: pl.DataFrame) -> None:
        """Merge rows, oldest first, into the table. Only the files that they fall in are written anew."""
        owner = pl.col("station_id") if table.by_station else pl.lit(WHOLE)
        span = table.years_per_file
        part = (pl.col(table.key[1]).dt.year() // span * span) if span else pl.lit(WHOLE)
        placed = table.conform(rows).with_columns(_owner=owner, _part=part)
        for place, new in placed.partition_by("_owner", "_part", as_dict=True, include_key=False).items():
            slot = (table.name, str(place[0]), str(place[1]))
            old = snapshot.read_files(self.root, table, [self._files[slot]] if slot in self._files else [])
            merged = merge(table, pl.concat([old, new]))
            if not merged.equals(old):
                self._write(*slot, merged)

    def drop(self, table_name: str, owner: str) -> None:
        self._files = {slot: file for slot, file in self._files.items() if slot[:2] != (table_name, owner)}

    def set_results(self, study: str, tables: Mapping[str, pl.DataFrame]) -> None:
        """Replace everything that the study has in the ``results`` schema."""
        for name in {file.table for file in self._files.values() if file.table.startswith(RESULTS_PREFIX)}:
            self.drop(name, study)
        for name, rows in tables.items():
            self._write(RESULTS_PREFIX + name, study, WHOLE, rows.with_columns(study=pl.lit(study)))

    def commit(self, action: str) -> None:
        files = tuple(sorted(self._files.values()))
        current = self.base
        if changed := set(files) ^ set(current.files):
            only_results = all(file.table.startswith(RESULTS_PREFIX) for file in changed)
            current = Snapshot(
                id=current.id + 1,
                observations_id=current.observations_id if only_results else current.id + 1,
                created_utc=datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
                action=action,
                solarmet_version=__version__,
                files=files,
            )
            snapshot.publish(self.root, current)
        catalog.refresh(self.root, current)

    def _write(self, table_name: str, owner: str, part: str, rows: pl.DataFrame) -> None:
        buffer = io.BytesIO()
        rows.rechunk().write_parquet(buffer, row_group_size=131_072)
        content = buffer.getvalue()
        digest = raw.sha256(content)
        folder = re.sub(r"[^A-Za-z0-9]+", "-", owner)[:64]
        path = f"tables/{table_name}/{folder}/{part}-{digest[:16]}.parquet"
        if not (self.root / path).exists():
            write_atomically(self.root / path, content)
        self._files[table_name, owner, part] = DataFile(table_name, owner, part, path, rows.height, digest)


@contextmanager
def transaction(root: Path, action: str) -> Iterator[Transaction]:
    """Commit on a clean exit. The system releases the lock if the process dies."""
    root.mkdir(parents=True, exist_ok=True)
    lock = FileLock(root / ".lock")
    try:
        lock.acquire(timeout=LOCK_WAIT_S)
    except Timeout:
        raise SolarmetError(f"Another process has been writing to {root} for {LOCK_WAIT_S} s. Try later.") from None
    try:
        changes = Transaction(root)
        yield changes
        changes.commit(action)
    finally:
        lock.release()
