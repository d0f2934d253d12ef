"""Putting parsed files into the lake: raw bytes, ledger, stations and observations together."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from functools import cached_property, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import polars as pl

from solarmet.errors import InputError
from solarmet.ingest.load.stations import StationRow, described
from solarmet.ingest.read import identity
from solarmet.ingest.read.normalise import IMPOSSIBLE, normalise, without_padding
from solarmet.ingest.read.parsing import ParsedFile, date_span, parse_stored
from solarmet.lake.registry import INVENTORY, RADIATION, RAW_FILES, STATIONS, TABLES, Table
from solarmet.lake.seal import DamagedError
from solarmet.lake.snapshot import WHOLE
from solarmet.lake.writer import Transaction, transaction
from solarmet.sources import STATION_LISTS
from solarmet.sources.base import Dataset, Hints
from solarmet.wording import utc_zone

# Rows wait in memory for the turn of a year, so that each year of minutes is written only once.
FEWEST_ROWS_TO_WRITE, MOST_ROWS_IN_MEMORY = 450_000, 550_000
# One station's rows stop waiting when the next station's come, if there are enough to fill a decade's file of hours.
_ROWS_TO_WRITE_ALONE = 85_000
_LIST_OWNERS = {each.table: each.owner for each in STATION_LISTS.values()}


def set_utc_offsets(lake: Path, offsets: Mapping[str, float]) -> list[str]:
    """Put stations on the user's clock. Rows already in the lake move with it, and the lines returned say so."""
    if not offsets:
        return []
    with transaction(lake, "set UTC offsets") as opened:
        loader = Loader(opened)
        for station_id, utc_offset_h in offsets.items():
            loader.set_utc_offset(station_id, utc_offset_h)
        loader.finish()
    return list(loader.moved_clocks.values())


def _as_options(hints: Hints) -> str:
    return json.dumps(hints.given())


def _how_read(entry: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    options = json.loads(entry["options"])
    options.pop("merge", None)  # It lets a file in, and changes nothing in how it is read.
    return entry["source"], options


def _alike(first: pl.DataFrame, second: pl.DataFrame) -> bool:
    return first.columns == second.columns and first.dtypes == second.dtypes


def _in_pieces(rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """A long file goes in year by year, since rows take several times the memory once they have every column."""
    if rows.height <= MOST_ROWS_IN_MEMORY or "time" not in rows or not rows["time"].is_sorted():
        yield rows
        return
    years = range(rows["time"][0].year, rows["time"][-1].year + 2)
    starts = rows["time"].search_sorted(pl.Series([datetime(year, 1, 1) for year in years]), "left")
    for start, end in pairwise(starts):
        yield from rows[start:end].iter_slices(2 * MOST_ROWS_IN_MEMORY)


class Loader:
    """Adds files to a transaction. Call ``finish`` before it commits.

    ``guard_identity`` refuses a file that seems not to be its station's. What an agency serves for a station is the
    station's, and what the lake once took must go in again, so it is for imports alone.
    """

    def __init__(self, transaction: Transaction, *, guard_identity: bool = False) -> None:
        self._transaction = transaction
        self._guard_identity = guard_identity
        self._stations: dict[str, StationRow] = {}
        self._ledgers: dict[str, list[dict[str, Any]]] = {}
        # The latest entry in each station's ledger for each file.
        self._seen: dict[tuple[str, str], dict[str, Any]] = {}
        self._waiting: defaultdict[tuple[str, Table], list[tuple[str, list[pl.DataFrame]]]] = defaultdict(list)
        self._waiting_rows = 0
        self._year: int | None = None
        self._to_replay: set[str] = set()
        self.rows_added: Counter[tuple[str, str]] = Counter()
        self.impossible_values: Counter[str] = Counter()
        self.moved_clocks: dict[str, str] = {}

    def add(self, file: ParsedFile, *, even_if_seen: bool = False, stored_utc: str | None = None) -> bool:
        """Whether the file changed anything. If it raises, nothing has changed."""
        try:
            rows = self.check(file)
        except DamagedError:  # A table is damaged, and this may be the raw file that `rebuild` lacks.
            file.stored_in(self._transaction.root)
            raise
        entry = {
            "sha256": file.sha256,
            "source": file.source,
            "origin": file.origin,
            "options": _as_options(file.hints),
        }
        entry["stored_utc"] = stored_utc or datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S")
        file.stored_in(self._transaction.root)
        changed = self._add_datasets(file, rows, entry, even_if_seen=even_if_seen)
        if changed:
            self._transaction.changes.journal.append(entry | {"even_if_seen": even_if_seen})
        return changed

    def _add_datasets(
        self, file: ParsedFile, stations: list[StationRow], entry: dict[str, Any], *, even_if_seen: bool
    ) -> bool:
        changed = False
        for dataset, station in zip(file.datasets, stations, strict=True):
            owner = station["station_id"]
            self._ledger(owner)
            seen = self._seen.get((owner, file.sha256))
            read_alike = seen is not None and _how_read(seen) == _how_read(entry)
            same_clock = station.get("utc_offset_h") == self._station(owner).get("utc_offset_h")
            if read_alike and not even_if_seen and (same_clock or file.hints.utc_offset is None):
                continue
            if seen is not None and not read_alike:
                self._to_replay.add(owner)
            if dataset.station:
                self.set_station(station)
            self._seen[owner, file.sha256] = entry
            self._record(owner, entry | {"size_bytes": file.size_bytes}, dataset)
            changed = True
        return changed

    def check(self, file: ParsedFile) -> list[StationRow]:
        """Each dataset's station as the file would leave it, unless the file is refused. Nothing changes."""
        rows = [self._describe(file, dataset) for dataset in file.datasets]
        if self._guard_identity and not file.hints.merge:
            for dataset, row in zip(file.datasets, rows, strict=True):
                owner = row["station_id"]
                # A file that comes again with other options is a correction.
                if dataset.station and self._ledger(owner) and (owner, file.sha256) not in self._seen:
                    identity.check(file, dataset, row, self._station(owner), partial(self._held, owner))
        return rows

    def set_utc_offset(self, station_id: str, utc_offset_h: float) -> None:
        station = self._station(station_id)
        clock = {"utc_offset_h": utc_offset_h, "utc_offset_source": "user"}
        if station and station | clock != station:
            self.set_station(station | clock)
            self._transaction.changes.journal.append({"station_id": station_id, "utc_offset_h": utc_offset_h})

    def set_station(self, row: StationRow) -> None:
        """A new clock moves every row that the station already has."""
        station_id, new_h = row["station_id"], row["utc_offset_h"]
        old_h = self._station(station_id).get("utc_offset_h")
        if old_h not in (None, new_h):
            self._to_replay.add(station_id)
            if new_h is not None and self._stored_station(station_id):
                whose = "as you gave it" if row["utc_offset_source"] == "user" else "as its file states"
                self.moved_clocks[station_id] = (
                    f"The clock of {station_id} is now {utc_zone(new_h)}, {whose}, and was {utc_zone(old_h)}. "
                    "Its stored hours have moved to match."
                )
        self._stations[station_id] = row

    def finish(self) -> None:
        self._flush()
        for owner in sorted(self._to_replay):
            self._replay(owner)
        for station_id in self._stations:
            self._transaction.changes.clocks.setdefault(
                station_id, self._stored_station(station_id).get("utc_offset_h")
            )
        stations = [row for row in self._stations.values() if row and row != self._stored_station(row["station_id"])]
        self._transaction.upsert(STATIONS, pl.DataFrame(stations, schema=STATIONS.schema))
        for ledger in self._ledgers.values():
            self._transaction.upsert(RAW_FILES, pl.DataFrame(ledger, schema=RAW_FILES.schema))

    @cached_property
    def _stored_stations(self) -> pl.DataFrame:
        return self._transaction.read(STATIONS)

    def _stored_station(self, station_id: str) -> StationRow:
        at = self._stored_stations["station_id"].index_of(station_id)
        return {} if at is None else self._stored_stations.row(at, named=True)

    def _station(self, station_id: str) -> StationRow:
        if station_id not in self._stations:
            self._stations[station_id] = self._stored_station(station_id)
        return self._stations[station_id]

    @cached_property
    def _inventory(self) -> pl.DataFrame:
        return self._transaction.read(INVENTORY)

    def _describe(self, file: ParsedFile, dataset: Dataset) -> StationRow:
        if dataset.station is None:
            (table,) = dataset.tables
            return {"station_id": _LIST_OWNERS[table]}
        station_id = dataset.station.station_id
        row = described(self._station(station_id), dataset.station, file.hints, self._inventory)
        if row["utc_offset_h"] is None and any("time" in rows for rows in dataset.tables.values()):
            raise InputError(f"{file.label}: its time zone is unknown. Give --lat and --lon, or --utc-offset.")
        return row

    def _ledger(self, owner: str) -> list[dict[str, Any]]:
        if owner not in self._ledgers:
            self._ledgers[owner] = self._transaction.read(RAW_FILES, owner).to_dicts()
            self._seen |= {(owner, entry["sha256"]): entry for entry in self._ledgers[owner]}
        return self._ledgers[owner]

    def _record(self, owner: str, about_file: dict[str, Any], dataset: Dataset) -> None:
        ledger = self._ledger(owner)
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
            self.rows_added[owner, table.name] += rows.height if table is not STATIONS else 1

    def _queue(self, owner: str, table: Table, clock: str, all_rows: pl.DataFrame) -> pl.DataFrame:
        rows = without_padding(table, all_rows)
        if table in _LIST_OWNERS:
            self._transaction.upsert(table, rows)
            self.__dict__.pop("_inventory", None)
            return rows
        if table is STATIONS:  # A file that only describes its station.
            return rows
        for piece in _in_pieces(rows):
            self._wait(owner, table, clock, piece)
        return rows

    def _wait(self, owner: str, table: Table, clock: str, rows: pl.DataFrame) -> None:
        if self._waiting_rows >= _ROWS_TO_WRITE_ALONE:
            waiting_owners = {each for each, _ in self._waiting}
            if len(waiting_owners) == 1 and owner not in waiting_owners:
                self._flush()
        waiting = self._waiting[owner, table]
        # Normalising costs by the call, so files that share their clock and columns go through it together.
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
            station = self._station(owner)
            place = station.get("utc_offset_h"), station.get("longitude")
            rows = pl.concat(
                normalise(table, pl.concat(batch, rechunk=True), clock, *place) for clock, batch in batches
            )
            rows = rows.with_columns(station_id=pl.lit(owner))
            if table is not RADIATION and owner not in self._to_replay:
                flagged = rows.select(pl.col(table.names("flag")).str.starts_with(IMPOSSIBLE).sum())
                self.impossible_values[owner] += sum(flagged.row(0))
            self._transaction.upsert(table, rows)
        self._waiting.clear()
        self._waiting_rows = 0

    def _replay(self, owner: str) -> None:
        ledger = self._ledger(owner)
        for name in {entry["table_name"] for entry in ledger} - {STATIONS.name}:
            self._transaction.drop(name, owner if TABLES[name].by_station else WHOLE)
        for dataset in self._held(owner):
            for table, rows in dataset.tables.items():
                self._queue(owner, table, dataset.clock, rows)
        self._flush()

    def _held(self, owner: str) -> Iterator[Dataset]:
        """What the station's files give, oldest first, each read as it last was."""
        latest = {entry["sha256"]: entry for entry in self._ledger(owner)}
        for entry in sorted(latest.values(), key=lambda entry: entry["sequence"]):
            for dataset in parse_stored(self._transaction.root, entry).datasets:
                if dataset.station is None or dataset.station.station_id == owner:
                    yield dataset
