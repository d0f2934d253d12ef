"""Changing the lake. Any process can write files; one at a time publishes them, in a single snapshot."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

import polars as pl
from filelock import FileLock, Timeout

from solarmet import __version__
from solarmet.errors import SolarmetError
from solarmet.lake import catalog, raw, snapshot
from solarmet.lake.files import write_atomically
from solarmet.lake.merge import merge
from solarmet.lake.registry import TABLES, Table
from solarmet.lake.snapshot import RESULTS_PREFIX, WHOLE, DataFile, Snapshot
from solarmet.terminal import say

LOCK_WAIT_S = 300

Slot = tuple[str, str]


@dataclass
class Changes:
    """Work that is on disk but in no snapshot yet. It is small, so a worker can send it to whoever commits.

    ``before`` and ``after`` give the files of each table and owner that changed. ``shared_rows`` are for the
    tables that all stations share, and ``journal`` is for the raw store's.
    """

    before: dict[Slot, list[DataFile]] = field(default_factory=dict)
    after: dict[Slot, list[DataFile]] = field(default_factory=dict)
    shared_rows: dict[str, list[pl.DataFrame]] = field(default_factory=dict)
    journal: list[dict[str, Any]] = field(default_factory=list)


class Transaction:
    """Gathers changes that readers cannot see until they are committed. It reads its own writes."""

    def __init__(self, root: Path) -> None:
        self.root, self.base, self.changes = root, snapshot.load(root), Changes()

    def files(self, table_name: str, owner: str) -> list[DataFile]:
        return self.changes.after.get((table_name, owner), _files_in(self.base, (table_name, owner)))

    def read(self, table: Table, owner: str = WHOLE) -> pl.DataFrame:
        stored = snapshot.read_files(self.root, table, self.files(table.name, owner))
        waiting = self.changes.shared_rows.get(table.name)
        return merge(table, pl.concat([stored, *waiting])) if waiting else stored

    def upsert(self, table: Table, rows: pl.DataFrame) -> None:
        """Merge rows, oldest first, into the table. Only the files that they fall in are written anew."""
        if rows.is_empty():
            return
        rows = table.conform(rows)
        if not table.by_station:
            self.changes.shared_rows.setdefault(table.name, []).append(rows)
            return
        span = table.years_per_file
        placed = rows.with_columns(_part=(pl.col(table.key[1]).dt.year() // span * span) if span else pl.lit(WHOLE))
        for (owner, part), new in _partitions(placed, "station_id", "_part").items():
            self._merge_into(table, str(owner), str(part), new.drop("_part"))

    def drop(self, table_name: str, owner: str) -> None:
        self.changes.shared_rows.pop(table_name, None)
        self._set_files((table_name, owner), [])

    def set_results(self, study: str, tables: Mapping[str, pl.DataFrame]) -> None:
        """Replace everything that the study has in the ``results`` schema."""
        for file in self.base.by_owner.get(study, ()):
            if file.is_result:
                self.drop(file.table, study)
        for name, rows in tables.items():
            self._write(RESULTS_PREFIX + name, study, WHOLE, rows.with_columns(study=pl.lit(study)))

    def absorb(self, changes: Changes) -> None:
        """Take on work that was done without the lock, unless the lake has changed beneath it."""
        for slot, files in changes.after.items():
            if not slot[0].startswith(RESULTS_PREFIX) and self.files(*slot) not in (changes.before[slot], files):
                raise SolarmetError(f"Another process changed {slot[1]} in {self.root} meanwhile. Run this again.")
            self._set_files(slot, files)
        if not all((self.root / file.path).exists() for files in changes.after.values() for file in files):
            raise SolarmetError(f"`solarmet lake gc` cleared new files from {self.root} meanwhile. Run this again.")
        for name, frames in changes.shared_rows.items():
            self.changes.shared_rows.setdefault(name, []).extend(frames)
        self.changes.journal += changes.journal

    def write_shared_tables(self) -> None:
        while self.changes.shared_rows:
            name, frames = self.changes.shared_rows.popitem()
            self._merge_into(TABLES[name], WHOLE, WHOLE, pl.concat(frames))

    def publish(self, action: str) -> None:
        """The caller holds the lock, and has since this transaction began."""
        self.write_shared_tables()
        changed = {slot: files for slot, files in self.changes.after.items() if files != self.changes.before[slot]}
        current = self.base
        if changed:
            kept = [file for file in current.files if (file.table, file.owner) not in changed]
            only_results = all(table.startswith(RESULTS_PREFIX) for table, _ in changed)
            current = Snapshot(
                id=current.id + 1,
                observations_id=current.observations_id if only_results else current.id + 1,
                created_utc=datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
                action=action,
                solarmet_version=__version__,
                files=tuple(
                    sorted(
                        [*kept, *(file for files in changed.values() for file in files)],
                        key=lambda f: (f.table, f.owner, f.part),
                    )
                ),
            )
            raw.write_journal(self.root, current.id, self.changes.journal)
            snapshot.publish(self.root, current)
        if current.id:
            catalog.refresh(self.root, current)

    def _set_files(self, slot: Slot, files: list[DataFile]) -> None:
        self.changes.before.setdefault(slot, _files_in(self.base, slot))
        self.changes.after[slot] = files

    def _merge_into(self, table: Table, owner: str, part: str, rows: pl.DataFrame) -> None:
        old = snapshot.read_files(
            self.root, table, [file for file in self.files(table.name, owner) if file.part == part]
        )
        merged = merge(table, pl.concat([old, rows]))
        if not merged.equals(old):
            self._write(table.name, owner, part, merged)

    def _write(self, table_name: str, owner: str, part: str, rows: pl.DataFrame) -> None:
        buffer = io.BytesIO()
        rows.rechunk().write_parquet(buffer, row_group_size=131_072)
        content = buffer.getvalue()
        digest = raw.sha256(content)
        path = f"tables/{table_name}/{re.sub(r'[^A-Za-z0-9]+', '-', owner)[:64]}/{part}-{digest[:16]}.parquet"
        target = self.root / path
        if not target.exists() or target.read_bytes() != content:
            write_atomically(target, content)
        others = [file for file in self.files(table_name, owner) if file.part != part]
        self._set_files(
            (table_name, owner), sorted([*others, DataFile(table_name, owner, part, path, rows.height, digest)])
        )


def _files_in(base: Snapshot, slot: Slot) -> list[DataFile]:
    return [file for file in base.by_owner.get(slot[1], ()) if file.table == slot[0]]


@contextmanager
def locked(root: Path) -> Iterator[None]:
    """The system releases the lock if the process dies."""
    root.mkdir(parents=True, exist_ok=True)
    lock = FileLock(root / ".lock")
    try:
        try:
            lock.acquire(timeout=2)
        except Timeout:
            say(f"Waiting for another process that is writing to {root}…")
            lock.acquire(timeout=LOCK_WAIT_S)
    except Timeout:
        raise SolarmetError(f"Another process has been writing to {root} for {LOCK_WAIT_S} s. Try later.") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def transaction(root: Path, action: str) -> Iterator[Transaction]:
    """Hold the lock, and publish on a clean exit."""
    with locked(root):
        work = Transaction(root)
        yield work
        work.publish(action)


def commit(root: Path, action: str, all_changes: Iterable[Changes]) -> None:
    """Publish work that was done without the lock."""
    if pending := [changes for changes in all_changes if changes.after or changes.shared_rows]:
        with transaction(root, action) as work:
            for changes in pending:
                work.absorb(changes)


def _partitions(rows: pl.DataFrame, *keys: str) -> dict[tuple[object, ...], pl.DataFrame]:
    """Like ``partition_by``, but without a copy where the rows come in a few runs, as they nearly always do."""
    changes = pl.any_horizontal(pl.col(keys).ne_missing(pl.col(keys).shift()))
    starts = rows.select(changes.arg_true()).to_series().to_list()
    runs = {rows.select(keys).row(at): rows[at:end] for at, end in pairwise([*starts[:100], rows.height])}
    return runs if len(runs) == len(starts) else rows.partition_by(keys, as_dict=True)
