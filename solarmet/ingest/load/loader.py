"""The load stage: writing files to the raw store, and their rows to the tables."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

import polars as pl

from solarmet.ingest.read.checking import Accepted
from solarmet.ingest.read.normalise import IMPOSSIBLE, normalise, without_padding
from solarmet.ingest.read.parsing import ParsedFile, date_span
from solarmet.ingest.stations import StationRow, Stations, ledger_entry
from solarmet.lake import raw
from solarmet.lake.registry import RADIATION, RAW_FILES, STATIONS, TABLES, Table
from solarmet.lake.writer import Transaction, transaction
from solarmet.sources.base import Dataset
from solarmet.wording import utc_zone

# Rows wait in memory until a year ends, so that each year of minute data is written only once.
FEWEST_ROWS_TO_WRITE, MOST_ROWS_IN_MEMORY = 450_000, 550_000
# One station's rows are written when the next station's arrive, if they would fill a ten-year file of hours.
_ROWS_TO_WRITE_ALONE = 85_000


@dataclass
class Loaded:
    """What the load stage did.

    Attributes:
        known_files: the files that the lake already had.
        rows: the rows read, by station and table name.
        impossible_values: the values that were moved into their flag columns, by station.
        changed_offsets: a message for each station whose UTC offset changed, and with it the times of its stored rows.
    """

    new_files: int = 0
    known_files: int = 0
    rows: Counter[tuple[str, str]] = field(default_factory=Counter)
    impossible_values: Counter[str] = field(default_factory=Counter)
    changed_offsets: dict[str, str] = field(default_factory=dict)


def load(files: Iterable[Accepted], transaction: Transaction) -> Loaded:
    """Add the accepted files to the transaction."""
    loader = Loader(transaction)
    for accepted in files:
        loader.add(accepted.file, even_if_seen=accepted.is_revision)
    return loader.finish()


def set_utc_offsets(lake: Path, offsets: Mapping[str, float]) -> list[str]:
    """Give stations the UTC offsets that the user chose, and return a message for each whose stored rows moved."""
    if not offsets:
        return []
    with transaction(lake, "set UTC offsets") as opened:
        loader = Loader(opened)
        for station_id, utc_offset_h in offsets.items():
            loader.set_utc_offset(station_id, utc_offset_h)
        return list(loader.finish().changed_offsets.values())


def _alike(first: pl.DataFrame, second: pl.DataFrame) -> bool:
    return first.columns == second.columns and first.dtypes == second.dtypes


def _in_pieces(rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Split a long file into years, because rows take several times the memory once they have every column."""
    if rows.height <= MOST_ROWS_IN_MEMORY or "time" not in rows or not rows["time"].is_sorted():
        yield rows
        return
    years = range(rows["time"][0].year, rows["time"][-1].year + 2)
    starts = rows["time"].search_sorted(pl.Series([datetime(year, 1, 1) for year in years]), "left")
    for start, end in pairwise(starts):
        yield from rows[start:end].iter_slices(2 * MOST_ROWS_IN_MEMORY)


class Loader:
    """Adds files to a transaction. Call ``finish`` before committing it.

    It applies none of the check stage's rules, so `rebuild` can use it for files that an earlier release accepted.
    """

    def __init__(self, transaction: Transaction) -> None:
        self._transaction = transaction
        self._stations = Stations(transaction)
        self._waiting: defaultdict[tuple[str, Table], list[tuple[str, list[pl.DataFrame]]]] = defaultdict(list)
        self._waiting_rows = 0
        self._year: int | None = None
        self._to_reload: set[str] = set()
        self._loaded = Loaded()

    def add(self, file: ParsedFile, *, even_if_seen: bool = False, stored_utc: str | None = None) -> None:
        """Add a file, unless the lake already has it with the same options. If this raises, nothing has changed."""
        rows = self._stations.described_by(file)
        raw.store(self._transaction.root, file.sha256, file.compressed)
        entry = ledger_entry(file) | {"stored_utc": stored_utc or datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S")}
        is_new = False
        for dataset, row in zip(file.datasets, rows, strict=True):
            if not even_if_seen and self._stations.is_repeat(file, row):
                continue
            owner = row["station_id"]
            if self._stations.was_read_differently(file, owner):
                self._to_reload.add(owner)
            if dataset.station:
                self.set_station(row)
            self._stations.add(file, dataset, row)
            self._record(owner, entry | {"size_bytes": file.size_bytes}, dataset)
            is_new = True
        if is_new:
            self._transaction.changes.journal.append(entry | {"even_if_seen": even_if_seen})
        self._loaded.new_files += is_new
        self._loaded.known_files += not is_new

    def set_utc_offset(self, station_id: str, utc_offset_h: float) -> None:
        station = self._stations.row(station_id)
        offset = {"utc_offset_h": utc_offset_h, "utc_offset_source": "user"}
        if station and station | offset != station:
            self.set_station(station | offset)
            self._transaction.changes.journal.append({"station_id": station_id, "utc_offset_h": utc_offset_h})

    def set_station(self, row: StationRow) -> None:
        """Replace a station's description. If its UTC offset changes, all its files are loaded again."""
        station_id, new_h = row["station_id"], row["utc_offset_h"]
        old_h = self._stations.row(station_id).get("utc_offset_h")
        if old_h not in (None, new_h):
            self._to_reload.add(station_id)
            if new_h is not None and self._stations.stored_row(station_id):
                whose = "as you gave it" if row["utc_offset_source"] == "user" else "as its file states"
                self._loaded.changed_offsets[station_id] = (
                    f"The time zone of {station_id} is now {utc_zone(new_h)}, {whose}, and was {utc_zone(old_h)}. "
                    "Its stored hours have moved to match."
                )
        self._stations.rows[station_id] = row

    def finish(self) -> Loaded:
        """Write the rows that are still in memory."""
        self._flush()
        for owner in sorted(self._to_reload):
            self._reload(owner)
        changed = []
        for station_id, row in self._stations.rows.items():
            stored = self._stations.stored_row(station_id)
            self._transaction.changes.utc_offsets.setdefault(station_id, stored.get("utc_offset_h"))
            if row != stored:
                changed.append(row)
        self._transaction.upsert(STATIONS, pl.DataFrame(changed, schema=STATIONS.schema))
        for ledger in self._stations.ledgers.values():
            self._transaction.upsert(RAW_FILES, pl.DataFrame(ledger, schema=RAW_FILES.schema))
        return self._loaded

    def _record(self, owner: str, about_file: dict[str, Any], dataset: Dataset) -> None:
        ledger = self._stations.ledger(owner)
        entry = about_file | {
            "station_id": owner,
            "sequence": ledger[-1]["sequence"] + 1 if ledger else 1,
            "stored_utc": datetime.fromisoformat(about_file["stored_utc"]),
        }
        for table, all_rows in dataset.tables.items():
            rows = self._queue(owner, table, dataset.clock, all_rows)
            first, last = date_span(rows)
            counts = {"rows": rows.height, "empty_rows": all_rows.height - rows.height}
            ledger.append(entry | counts | {"table_name": table.name, "first_date": first, "last_date": last})
            self._loaded.rows[owner, table.name] += rows.height if table is not STATIONS else 1

    def _queue(self, owner: str, table: Table, clock: str, all_rows: pl.DataFrame) -> pl.DataFrame:
        rows = without_padding(table, all_rows)
        if table.by_station:
            for piece in _in_pieces(rows):
                self._wait(owner, table, clock, piece)
        elif table is not STATIONS:  # A station list. A file that only describes its station has no rows to store.
            self._transaction.upsert(table, rows)
        return rows

    def _wait(self, owner: str, table: Table, clock: str, rows: pl.DataFrame) -> None:
        if self._waiting_rows >= _ROWS_TO_WRITE_ALONE:
            waiting_owners = {each for each, _ in self._waiting}
            if len(waiting_owners) == 1 and owner not in waiting_owners:
                self._flush()
        waiting = self._waiting[owner, table]
        # Each call of `normalise` is slow, so files with the same time scale and columns share one.
        if waiting and waiting[-1][0] == clock and _alike(waiting[-1][1][0], rows):
            waiting[-1][1].append(rows)
        else:
            waiting.append((clock, [rows]))
        self._waiting_rows += rows.height
        last_year = self._year
        self._year = rows["time"][-1].year if "time" in rows and rows.height else None
        if self._waiting_rows > (MOST_ROWS_IN_MEMORY if self._year == last_year else FEWEST_ROWS_TO_WRITE):
            self._flush()

    def _flush(self) -> None:
        for (owner, table), batches in self._waiting.items():
            station = self._stations.row(owner)
            place = station.get("utc_offset_h"), station.get("longitude")
            rows = pl.concat(
                normalise(table, pl.concat(batch, rechunk=True), clock, *place) for clock, batch in batches
            )
            rows = rows.with_columns(station_id=pl.lit(owner))
            if table is not RADIATION and owner not in self._to_reload:
                flagged = rows.select(pl.col(table.names("flag")).str.starts_with(IMPOSSIBLE).sum())
                self._loaded.impossible_values[owner] += sum(flagged.row(0))
            self._transaction.upsert(table, rows)
        self._waiting.clear()
        self._waiting_rows = 0

    def _reload(self, owner: str) -> None:
        for name in {entry["table_name"] for entry in self._stations.ledger(owner)} - {STATIONS.name}:
            self._transaction.remove_rows(TABLES[name], owner)
        for dataset in self._stations.stored_datasets(owner):
            for table, rows in dataset.tables.items():
                self._queue(owner, table, dataset.clock, rows)
        self._flush()
