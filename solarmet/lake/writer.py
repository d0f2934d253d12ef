"""Changing the lake. Any process can write files; one at a time publishes them, in a single snapshot."""

import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import polars as pl
from filelock import FileLock, Timeout

from solarmet import __version__
from solarmet.errors import SolarmetError
from solarmet.lake import catalog, journal, kept, parquet, raw, snapshot
from solarmet.lake.files import write_atomically
from solarmet.lake.journal import Entry, Page
from solarmet.lake.merge import merge
from solarmet.lake.registry import DOWNLOADS, HOURLY, RADIATION, STATIONS, TABLES, Table
from solarmet.lake.seal import FIRST_VERSION
from solarmet.lake.snapshot import RESULTS_PREFIX, WHOLE, DataFile, Snapshot
from solarmet.terminal import say

LOCK_WAIT_S = 300
_MOST_RUNS = 100

# A table's name, and the station or study that owns the files.
Slot = tuple[str, str]

_thread_locks: dict[Path, "threading.RLock"] = {}


class ConflictError(SolarmetError):
    """Changes cannot be committed, because another process has changed what they were based on."""


@dataclass
class Changes:
    """Changes whose files are on disk but in no snapshot yet. This object is small, so a worker can send it on.

    ``before`` and ``after`` give the files of each table and owner that changed. ``shared_rows`` are new rows
    for the tables that all stations share, and ``journal`` has the new journal entries. ``utc_offsets`` are the
    stations' offsets before the changes, which the rows' times depend on.
    """

    before: dict[Slot, list[DataFile]] = field(default_factory=dict)
    after: dict[Slot, list[DataFile]] = field(default_factory=dict)
    shared_rows: dict[str, list[pl.DataFrame]] = field(default_factory=dict)
    journal: list[Entry] = field(default_factory=list)
    utc_offsets: dict[str, float | None] = field(default_factory=dict)


class Transaction:
    """Gathers changes that readers cannot see until they are committed. It reads its own writes.

    It starts from ``base``, or else from the latest snapshot, which `gc` keeps while the transaction exists.
    """

    def __init__(self, root: Path, base: Snapshot | None = None) -> None:
        self.root = root
        self.base, self._pin = (base, None) if base else snapshot.pinned(root)
        self.changes = Changes()

    def all_files(self) -> tuple[DataFile, ...]:
        self.write_shared_tables()
        untouched = [file for file in self.base.files if (file.table, file.owner) not in self.changes.after]
        return snapshot.in_order([*untouched, *(file for files in self.changes.after.values() for file in files)])

    def changed_tables(self) -> set[str]:
        self.write_shared_tables()
        return {slot[0] for slot, files in self.changes.after.items() if files != self.changes.before[slot]}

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
        if table is DOWNLOADS:
            self.changes.journal.append(journal.answers_entry(rows))
        if not table.by_station:
            self.changes.shared_rows.setdefault(table.name, []).append(rows)
            return
        span = table.years_per_file
        placed = rows.with_columns(_part=(pl.col(table.key[1]).dt.year() // span * span) if span else pl.lit(WHOLE))
        for (owner, part), new in _partitions(placed, "station_id", "_part").items():
            self._merge_into(table, str(owner), str(part), new.drop("_part"))

    def drop(self, table_name: str, owner: str) -> None:
        self.changes.shared_rows.pop(table_name, None)
        self.set_files((table_name, owner), [])

    def keep_only(self, table: Table, owner: str, condition: pl.Expr) -> None:
        rows = self.read(table, owner)
        self.drop(table.name, owner)
        self.upsert(table, rows.filter(condition))

    def remove_rows(self, table: Table, owner: str) -> None:
        """Remove a station's rows. From a table of station lists, remove those of the owner's archive."""
        if table.by_station:
            self.drop(table.name, owner)
        else:
            self.keep_only(table, WHOLE, ~pl.col("station_id").str.starts_with(owner.partition(":")[0] + ":"))

    def set_results(self, study: str, tables: Mapping[str, pl.DataFrame]) -> None:
        """Replace everything that the study has in the ``results`` schema."""
        for file in self.base.by_owner.get(study, ()):
            if file.is_result:
                self.drop(file.table, study)
        for name, rows in tables.items():
            self._write(RESULTS_PREFIX + name, study, WHOLE, rows.with_columns(study=pl.lit(study)))

    def absorb(self, changes: Changes) -> None:
        """Add changes that were made without the lock. Raise ``ConflictError`` if their basis has changed since."""
        for station_id, utc_offset_h in changes.utc_offsets.items():
            if self._utc_offsets.get(station_id) != utc_offset_h:
                raise self._conflict(station_id)
        for (table_name, owner), files in changes.after.items():
            is_result = table_name.startswith(RESULTS_PREFIX)
            if not is_result and self.files(table_name, owner) != changes.before[table_name, owner]:
                raise self._conflict(owner)
            self.set_files((table_name, owner), files)
        if not all((self.root / file.path).exists() for files in changes.after.values() for file in files):
            raise ConflictError(f"`solarmet lake gc` removed new files from {self.root} meanwhile. Run this again.")
        for name, frames in changes.shared_rows.items():
            self.changes.shared_rows.setdefault(name, []).extend(frames)
        self.changes.journal += changes.journal

    def write_shared_tables(self) -> None:
        while self.changes.shared_rows:
            name, frames = self.changes.shared_rows.popitem()
            self._merge_into(TABLES[name], WHOLE, WHOLE, pl.concat(frames))

    def publish(self, action: str) -> None:
        """Make a snapshot, if anything has changed. The caller holds the lock, and has since this transaction began."""
        highest = highest_number(self.root)
        if highest > self.base.id:
            raise snapshot.lost(self.root, highest)
        if self.changed_tables():
            self.publish_as(highest + 1, action)
        elif self.base.id:
            catalog.refresh(self.root, self.base)

    def publish_as(self, number: int, action: str) -> None:
        files = self.all_files()
        only_results = all(name.startswith(RESULTS_PREFIX) for name in self.changed_tables())
        published = Snapshot(
            id=number,
            observations_id=self.base.observations_id if only_results else number,
            created_utc=datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
            action=action,
            solarmet_version=__version__,
            files=files,
        )
        entries = self.changes.journal
        if self.base.format == FIRST_VERSION:
            # The migration from format 1: the journal takes on the downloads table, which it did not hold.
            answers = [snapshot.read_parquet(self.root, file) for file in files if file.table == DOWNLOADS.name]
            entries = [*entries, *map(journal.answers_entry, answers)]
        if self.base.format == FIRST_VERSION or not self.base.id or number != self.base.id + 1:
            kept.write(self.root, kept.current(self.root, snapshot.ids(self.root)))
            follows = journal.numbers(self.root)
        else:
            follows = [self.base.id]
        snapshot.publish(self.root, published, Page(number, entries, published.heading, follows))
        catalog.refresh(self.root, published)

    def set_files(self, slot: Slot, files: list[DataFile]) -> None:
        self.changes.before.setdefault(slot, _files_in(self.base, slot))
        self.changes.after[slot] = files

    @cached_property
    def _utc_offsets(self) -> dict[str, float | None]:
        return dict(self.base.read(self.root, STATIONS).select("station_id", "utc_offset_h").rows())

    def _conflict(self, owner: str) -> ConflictError:
        return ConflictError(f"Another process changed {owner} in {self.root} meanwhile. Run this again.")

    def _merge_into(self, table: Table, owner: str, part: str, rows: pl.DataFrame) -> None:
        old = snapshot.read_files(
            self.root, table, [file for file in self.files(table.name, owner) if file.part == part]
        )
        merged = merge(table, pl.concat([old, rows]))
        if not merged.equals(old):
            self._write(table.name, owner, part, merged)

    def _write(self, table_name: str, owner: str, part: str, rows: pl.DataFrame) -> None:
        content = parquet.encode(rows, evenly_timed=table_name in (HOURLY.name, RADIATION.name))
        digest = raw.sha256(content)
        path = snapshot.table_path(table_name, owner, part, digest)
        target = self.root / path
        if target.exists() and target.read_bytes() == content:
            with suppress(OSError):
                target.touch()  # `gc` keeps a file in no snapshot only while it is new.
        else:
            write_atomically(target, content)
        others = [file for file in self.files(table_name, owner) if file.part != part]
        self.set_files(
            (table_name, owner), sorted([*others, DataFile(table_name, owner, part, path, rows.height, digest)])
        )


def _files_in(base: Snapshot, slot: Slot) -> list[DataFile]:
    return [file for file in base.by_owner.get(slot[1], ()) if file.table == slot[0]]


def highest_number(root: Path) -> int:
    """The highest snapshot number ever given. Other files still show it if a manifest has been lost."""
    record = kept.read_if_intact(root)
    recorded = [*kept.tags(root).values(), record.up_to if record else 0]
    shown = catalog.snapshot_id(root)
    pages = journal.numbers(root)
    if pages and snapshot.is_pending(root, pages[-1]):
        pages.pop()
    written = [*pages, *snapshot.ids(root)]
    # A catalog on its own is what is left of a lake that was cleared out.
    return max([*recorded, *written, shown] if written else recorded)


@contextmanager
def locked(root: Path) -> Iterator[None]:
    """Hold the lake's write lock. A thread can take it again, and the system releases it if the process dies."""
    root.mkdir(parents=True, exist_ok=True)
    path = root.resolve() / ".lock"
    # Threads of this process take turns first, so any wait for the file lock is a wait for another process.
    with _thread_locks.setdefault(path, threading.RLock()):
        lock = FileLock(path, is_singleton=True)
        try:
            try:
                lock.acquire(timeout=2)
            except Timeout:
                say(f"Waiting for another process that is writing to {root}…")
                lock.acquire(timeout=LOCK_WAIT_S)
        except Timeout:
            raise SolarmetError(f"Another process has been writing to {root} for {LOCK_WAIT_S} s. Try later.") from None
        try:
            snapshot.settle(root)
            yield
        finally:
            lock.release()


@contextmanager
def transaction(root: Path, action: str) -> Iterator[Transaction]:
    """Hold the lock, and publish on a clean exit."""
    with locked(root):
        opened = Transaction(root, snapshot.load(root))
        yield opened
        opened.publish(action)


def commit(root: Path, action: str, all_changes: Iterable[Changes]) -> None:
    """Commit changes that were made without the lock, in one snapshot."""
    pending = [changes for changes in all_changes if changes.after or changes.shared_rows]
    if pending:
        with transaction(root, action) as opened:
            for changes in pending:
                opened.absorb(changes)


def _partitions(rows: pl.DataFrame, *keys: str) -> dict[tuple[object, ...], pl.DataFrame]:
    """Like ``partition_by``, but without a copy where the rows come in a few runs, as they nearly always do."""
    changes = pl.any_horizontal(pl.col(keys).ne_missing(pl.col(keys).shift()))
    starts = rows.select(changes.arg_true()).to_series().to_list()
    if len(starts) <= _MOST_RUNS:
        runs = {rows.select(keys).row(at): rows[at:end] for at, end in pairwise([*starts, rows.height])}
        if len(runs) == len(starts):
            return runs
    return rows.partition_by(keys, as_dict=True)
