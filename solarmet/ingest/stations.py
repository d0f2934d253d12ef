"""Keeping one description and one UTC offset for each station, and the list of its files, as files arrive."""

import json
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any

import polars as pl

from solarmet.errors import InputError
from solarmet.ingest.read.parsing import ParsedFile, parse_stored
from solarmet.lake.merge import merge
from solarmet.lake.registry import RAW_FILES, STATIONS, Table
from solarmet.lake.writer import Transaction
from solarmet.models.geography import SAME_PLACE_KM, distance_km, standard_utc_offset_h
from solarmet.sources import prefix_of, station_lists
from solarmet.sources.base import Dataset, Hints, Station
from solarmet.wording import utc_zone

if TYPE_CHECKING:  # An import has no use for the schema, which is slow to load.
    from solarmet.studies.schema import Study

# A row of the stations table. It is empty for a station that the lake does not have.
StationRow = dict[str, Any]

# The sources of a UTC offset, from the weakest to the strongest.
_OFFSET_SOURCES = (None, "zone", "archive", "user")
# A listed offset that is further than this from the place's own time zone is a mistake in the list.
_MOST_FROM_THE_ZONE_H = 2


def ledger_entry(file: ParsedFile) -> dict[str, Any]:
    """What the ledger (``raw_files``) and the journal need in order to parse the file again in the same way."""
    options = json.dumps(file.hints.given())
    return {"sha256": file.sha256, "source": file.source, "origin": file.origin, "options": options}


class Stations:
    """The stations of a transaction, as they stand after the files added so far. It writes nothing.

    A station list counts as a station of its own, its ``owner``, so that it has a ledger too.
    """

    def __init__(self, transaction: Transaction) -> None:
        self._transaction = transaction
        self._tables: dict[Table, pl.DataFrame] = {}
        self._latest_entries: dict[tuple[str, str], dict[str, Any]] = {}
        self.rows: dict[str, StationRow] = {}
        self.ledgers: dict[str, list[dict[str, Any]]] = {}

    def row(self, station_id: str) -> StationRow:
        if station_id not in self.rows:
            self.rows[station_id] = self.stored_row(station_id)
        return self.rows[station_id]

    def stored_row(self, station_id: str) -> StationRow:
        """The station's row before any file was added."""
        return self._find(STATIONS, station_id)

    def ledger(self, owner: str) -> list[dict[str, Any]]:
        """The station's rows of ``raw_files``."""
        if owner not in self.ledgers:
            self.ledgers[owner] = self._transaction.read(RAW_FILES, owner).to_dicts()
            self._latest_entries |= {(owner, entry["sha256"]): entry for entry in self.ledgers[owner]}
        return self.ledgers[owner]

    def stored_datasets(self, owner: str) -> Iterator[Dataset]:
        """Parse the files in the station's ledger again, oldest first, each with its latest options."""
        latest = {entry["sha256"]: entry for entry in self.ledger(owner)}
        for entry in sorted(latest.values(), key=lambda entry: entry["sequence"]):
            for dataset in parse_stored(self._transaction.root, entry).datasets:
                if dataset.station is None or dataset.station.station_id == owner:
                    yield dataset

    def has_file(self, file: ParsedFile, owner: str) -> bool:
        self.ledger(owner)
        return (owner, file.sha256) in self._latest_entries

    def was_read_differently(self, file: ParsedFile, owner: str) -> bool:
        """Whether the station has this file already, but in another format or with other options."""
        if not self.has_file(file, owner):
            return False
        return _how_read(self._latest_entries[owner, file.sha256]) != _how_read(ledger_entry(file))

    def is_repeat(self, file: ParsedFile, row: StationRow) -> bool:
        """Whether adding the file would change nothing. ``row`` is its station, from ``described_by``."""
        owner = row["station_id"]
        keeps_offset = file.hints.utc_offset is None or row.get("utc_offset_h") == self.row(owner).get("utc_offset_h")
        return self.has_file(file, owner) and not self.was_read_differently(file, owner) and keeps_offset

    def described_by(self, file: ParsedFile) -> list[StationRow]:
        """The station of each of the file's datasets, as it would stand if the file were added."""
        rows = []
        for dataset in file.datasets:
            row = self._describe(dataset.station, file.hints) if dataset.station else _list_owner(dataset)
            if any("time" in each for each in dataset.tables.values()) and row["utc_offset_h"] is None:
                raise InputError(f"{file.label}: its time zone is unknown. Give --lat and --lon, or --utc-offset.")
            rows.append(row)
        return rows

    def add(self, file: ParsedFile, dataset: Dataset, row: StationRow) -> None:
        """Note that the station of ``row`` now has the file."""
        owner = row["station_id"]
        self.ledger(owner)
        self._latest_entries[owner, file.sha256] = ledger_entry(file)
        if dataset.station:
            self.rows[owner] = row
        else:
            for table, listed in dataset.tables.items():
                self._tables[table] = merge(table, pl.concat([self._table(table), table.conform(listed)]))

    def _describe(self, station: Station, hints: Hints) -> StationRow:
        """The name and position come from the file, or else the user, the lake or the archive's list, in that order."""
        stored = self.row(station.station_id)
        listed = self._listed(station.station_id) if station.latitude is None else {}
        row = dict(vars(station))
        for name in ("name", "latitude", "longitude", "elevation_m"):
            candidates = (row[name], getattr(hints, name, None), stored.get(name), listed.get(name))
            row[name] = next((value for value in candidates if value is not None), None)
        row["name"] = row["name"] and "".join(filter(str.isprintable, row["name"]))[:200]
        if hints.merge and stored:  # Actual dates do not become a typical year because one is added to them.
            row["typical_year"] = row["typical_year"] and bool(stored.get("typical_year"))
        row["synthetic"] = bool(stored.get("synthetic")) or (row["name"] or "").upper().startswith("SYNTHETIC")
        if row["synthetic"]:
            row["credit"] = "Synthetic data"

        offset_h, source = self._utc_offset(row, hints, is_new=stored.get("utc_offset_h") is None)
        earlier = stored.get("utc_offset_source")
        if _OFFSET_SOURCES.index(earlier) > _OFFSET_SOURCES.index(source) or earlier == source == "zone":
            offset_h, source = stored["utc_offset_h"], earlier
        return row | {"utc_offset_h": offset_h, "utc_offset_source": source}

    def _utc_offset(self, row: StationRow, hints: Hints, *, is_new: bool) -> tuple[float | None, str | None]:
        """The offset in hours and its source: the user, or else the archive, or else the time zone at the position.

        An offset in the archive's list counts only for a new station, so that a list never moves stored rows.
        """
        station_id, place = row["station_id"], (row["latitude"], row["longitude"])
        if isinstance(hints.utc_offset, float | int) and prefix_of(station_id) != "local":
            return hints.utc_offset, "user"
        if row["utc_offset_h"] is not None:
            return row["utc_offset_h"], "archive"
        if None in place:
            return None, None
        zone_h = standard_utc_offset_h(*place)
        station_list = station_lists().get(prefix_of(station_id)) if is_new else None
        if station_list and station_list.utc_offset_h:
            listed_h = station_list.utc_offset_h(self._table(station_list.table), station_id, *place)
            if listed_h is not None and abs(listed_h - zone_h) <= _MOST_FROM_THE_ZONE_H:
                return listed_h, "archive"
        return zone_h, "zone"

    def _listed(self, station_id: str) -> StationRow:
        own_prefix, _, code = station_id.partition(":")
        for prefix, station_list in station_lists().items():
            if own_prefix in (prefix, *station_list.also_lists):
                return self._find(station_list.table, f"{prefix}:{code}")
        return {}

    def _find(self, table: Table, station_id: str) -> StationRow:
        at = self._table(table)["station_id"].index_of(station_id)
        return {} if at is None else self._table(table).row(at, named=True)

    def _table(self, table: Table) -> pl.DataFrame:
        if table not in self._tables:
            self._tables[table] = self._transaction.read(table)
        return self._tables[table]


def mixed_time_zones(study: "Study", stations: pl.DataFrame) -> list[str]:
    """A warning for each station that a section joins to a neighbour whose archive lists another UTC offset."""
    with_offsets = {prefix for prefix, station_list in station_lists().items() if station_list.utc_offset_h}
    own = stations.filter(pl.col("station_id").is_in(study.station_ids)).drop_nulls(["latitude", "longitude"])
    rows = {row["station_id"]: row for row in own.to_dicts() if prefix_of(row["station_id"]) in with_offsets}
    warnings = {}
    for section in study.station_sections.values():
        for first, second in combinations((rows[each] for each in section.stations if each in rows), 2):
            apart_km = distance_km(first["latitude"], first["longitude"], second["latitude"], second["longitude"])
            if first["utc_offset_h"] != second["utc_offset_h"] and apart_km <= SAME_PLACE_KM:
                warnings[second["station_id"]] = (
                    f"{first['station_id']} uses {utc_zone(first['utc_offset_h'])}, but its neighbour "
                    f"{second['station_id']} uses {utc_zone(second['utc_offset_h'])}. "
                    "If both kept the same time, set it in the study's `utc_offsets`."
                )
    return list(warnings.values())


def _how_read(entry: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    options = json.loads(entry["options"])
    options.pop("merge", None)  # It lets a file in, but does not change how the file is read.
    return entry["source"], options


def _list_owner(dataset: Dataset) -> StationRow:
    """Archives can share a table for their lists, and then the ids in a list tell whose it is."""
    ((table, rows),) = dataset.tables.items()
    owners = {prefix: each.owner for prefix, each in station_lists().items() if each.table is table}
    return {"station_id": owners[prefix_of(rows["station_id"][0]) if rows.height else min(owners)]}
