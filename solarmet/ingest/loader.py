"""Putting parsed files into the lake: raw bytes, ledger, stations and observations together."""

import json
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import asdict
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from solarmet import sources
from solarmet.errors import InputError
from solarmet.ingest.normalise import IMPOSSIBLE, normalise, without_padding
from solarmet.ingest.parsing import ParsedFile, date_span
from solarmet.ingest.stations import StationRow, described
from solarmet.lake import raw
from solarmet.lake.registry import INVENTORY, RADIATION, RAW_FILES, STATIONS, TABLES, Table
from solarmet.lake.writer import WHOLE, Transaction, transaction
from solarmet.sources.base import Dataset, Hints
from solarmet.sources.document import Document
from solarmet.sources.eccc.service import INVENTORY_OWNER

# Enough to write each year of minutes once or twice, and little enough to stay small in memory.
ROWS_IN_MEMORY = 400_000


def set_utc_offsets(lake: Path, offsets: Mapping[str, float]) -> None:
    """Put stations on the user's clock. Rows already in the lake move with it."""
    if offsets:
        with transaction(lake, "set UTC offsets") as changes:
            loader = Loader(changes)
            for station_id, utc_offset_h in offsets.items():
                loader.set_utc_offset(station_id, utc_offset_h)
            loader.finish()


class Loader:
    """Adds files to a transaction. Call ``finish`` before it commits."""

    def __init__(self, changes: Transaction) -> None:
        self._changes = changes
        self._stations = {row["station_id"]: row for row in changes.read(STATIONS).to_dicts()}
        self._ledgers: dict[str, list[dict[str, Any]]] = {}
        self._waiting: defaultdict[tuple[str, Table], list[tuple[str, pl.DataFrame]]] = defaultdict(list)
        self._waiting_rows = 0
        self._to_replay: set[str] = set()
        self.rows_added: Counter[tuple[str, str]] = Counter()
        self.impossible_values: Counter[str] = Counter()

    def add(self, file: ParsedFile, *, even_if_seen: bool = False) -> bool:
        """Whether the file changed anything. If it raises, nothing has changed."""
        rows = [self._describe(file, dataset) for dataset in file.datasets]
        options = json.dumps({name: value for name, value in asdict(file.hints).items() if value not in (None, {})})
        changed = False
        for dataset, station in zip(file.datasets, rows, strict=True):
            owner = station["station_id"]
            if dataset.station:
                changed |= self._set_station(station)
            seen = [entry["options"] for entry in self._ledger(owner) if entry["sha256"] == file.sha256]
            if seen and seen[-1] == options and not even_if_seen:
                continue
            if seen and seen[-1] != options:
                self._to_replay.add(owner)
            raw.store(self._changes.root, file.sha256, file.content)
            self._record(owner, file, options, dataset)
            changed = True
        return changed

    def set_utc_offset(self, station_id: str, utc_offset_h: float) -> None:
        if station := self._stations.get(station_id):
            self._set_station(station | {"utc_offset_h": utc_offset_h, "utc_offset_source": "user"})

    def replay(self, owner: str) -> None:
        """Make a station's tables again from its raw files, when ``finish`` is called."""
        self._to_replay.add(owner)

    def finish(self) -> None:
        self._flush()
        for owner in sorted(self._to_replay):
            self._replay(owner)
        self._changes.upsert(STATIONS, pl.DataFrame(list(self._stations.values()), schema=STATIONS.schema))
        for ledger in self._ledgers.values():
            self._changes.upsert(RAW_FILES, pl.DataFrame(ledger, schema=RAW_FILES.schema))

    @cached_property
    def _inventory(self) -> dict[str, StationRow]:
        return {row["station_id"]: row for row in self._changes.read(INVENTORY).to_dicts()}

    def _describe(self, file: ParsedFile, dataset: Dataset) -> StationRow:
        if dataset.station is None:
            return {"station_id": INVENTORY_OWNER}
        station_id = dataset.station.station_id
        unplaced = dataset.station.latitude is None
        listed = self._inventory.get(station_id.replace("ahccd:", "eccc:"), {}) if unplaced else {}
        row = described(self._stations.get(station_id, {}), dataset.station, file.hints, listed)
        if row["utc_offset_h"] is None and any("time" in rows for rows in dataset.tables.values()):
            raise InputError(f"{file.label}: its time zone is unknown. Give --lat and --lon, or --utc-offset.")
        return row

    def _set_station(self, row: StationRow) -> bool:
        """Whether its clock moved, which moves every row that it already has."""
        before = self._stations.get(row["station_id"], {}).get("utc_offset_h")
        self._stations[row["station_id"]] = row
        if moved := before not in (None, row["utc_offset_h"]):
            self._to_replay.add(row["station_id"])
        return moved

    def _ledger(self, owner: str) -> list[dict[str, Any]]:
        if owner not in self._ledgers:
            self._ledgers[owner] = self._changes.read(RAW_FILES, owner).to_dicts()
        return self._ledgers[owner]

    def _record(self, owner: str, file: ParsedFile, options: str, dataset: Dataset) -> None:
        ledger = self._ledger(owner)
        entry = {
            "station_id": owner,
            "sequence": ledger[-1]["sequence"] + 1 if ledger else 1,
            "sha256": file.sha256,
            "size_bytes": len(file.content),
            "source": file.source,
            "origin": file.origin,
            "options": options,
            "stored_utc": datetime.now(UTC).replace(tzinfo=None, microsecond=0),
        }
        for table, all_rows in dataset.tables.items():
            rows = self._queue(owner, table, dataset.clock, all_rows)
            first, last = date_span(rows)
            counts = {"rows": rows.height, "empty_rows": all_rows.height - rows.height}
            ledger.append(entry | counts | {"table_name": table.name, "first_date": first, "last_date": last})
            self.rows_added[owner, table.name] += rows.height if table is not STATIONS else 1

    def _queue(self, owner: str, table: Table, clock: str, all_rows: pl.DataFrame) -> pl.DataFrame:
        rows = without_padding(table, all_rows)
        if table is STATIONS:  # A file that only describes its station.
            return rows
        waiting = self._waiting[owner, table]
        # Normalising costs by the call, so files that share their clock and columns go through it together.
        if waiting and waiting[-1][0] == clock and waiting[-1][1].schema == rows.schema:
            waiting[-1] = (clock, waiting[-1][1].vstack(rows))
        else:
            waiting.append((clock, rows))
        self._waiting_rows += rows.height
        if self._waiting_rows > ROWS_IN_MEMORY:
            self._flush()
        return rows

    def _flush(self) -> None:
        for (owner, table), batches in self._waiting.items():
            station = self._stations.get(owner, {})
            place = station.get("utc_offset_h"), station.get("longitude")
            rows = pl.concat(normalise(table, batch.rechunk(), clock, *place) for clock, batch in batches)
            if table is not INVENTORY:
                rows = rows.with_columns(station_id=pl.lit(owner))
            if table not in (INVENTORY, RADIATION) and owner not in self._to_replay:
                flagged = rows.select(pl.col(table.names("flag")).str.starts_with(IMPOSSIBLE).sum())
                self.impossible_values[owner] += sum(flagged.row(0))
            self._changes.upsert(table, rows)
        self._waiting.clear()
        self._waiting_rows = 0

    def _replay(self, owner: str) -> None:
        ledger = self._ledger(owner)
        for name in {entry["table_name"] for entry in ledger} - {STATIONS.name}:
            self._changes.drop(name, owner if TABLES[name].by_station else WHOLE)
        latest = {entry["sha256"]: entry for entry in ledger}
        for entry in sorted(latest.values(), key=lambda entry: entry["sequence"]):
            document = Document(entry["origin"], raw.load(self._changes.root, entry["sha256"]))
            source = next(each for each in sources.FORMATS if each.name == entry["source"])
            for dataset in source.parse(document, Hints(**json.loads(entry["options"]))):
                if dataset.station is None or dataset.station.station_id == owner:
                    for table, rows in dataset.tables.items():
                        self._queue(owner, table, dataset.clock, rows)
        self._flush()
