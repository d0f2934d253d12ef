"""Removing stations and files. A station that loses some of its files is rebuilt from the others."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from solarmet.errors import InputError
from solarmet.ingest.read import unpack
from solarmet.ingest.read.parsing import parse_stored
from solarmet.ingest.repair.replay import Replay, owners
from solarmet.lake import journal, raw, snapshot
from solarmet.lake.journal import Entry
from solarmet.lake.reader import existing_snapshot
from solarmet.lake.registry import DOWNLOADS, RAW_FILES, STATIONS
from solarmet.lake.writer import Transaction, transaction
from solarmet.sources.text.document import Document

_POSITION_AND_OFFSET = ("station_id", "latitude", "longitude", "elevation_m", "utc_offset_h", "utc_offset_source")
_SHORT_DIGEST = 12


@dataclass(frozen=True)
class StationChange:
    station_id: str
    files_removed: int
    files_left: int


@dataclass(frozen=True)
class Forgotten:
    stations: list[StationChange]
    snapshot_before: int


def forget(lake: Path, targets: Sequence[str], only_from: str | None = None) -> Forgotten:
    """Remove each target, which is a station or a file. If any is unknown or ambiguous, nothing is removed."""
    existing_snapshot(lake)
    named = [Path(target).name if os.path.exists(target) else target for target in targets]  # noqa: PTH110
    action = f"forget {', '.join(named[:3])}{f' and {len(named) - 3} more' if len(named) > 3 else ''}"
    with transaction(lake, action) as opened:
        entries: list[Entry] = []
        stations = []
        for station_id, digests in sorted(_chosen(opened, targets, only_from).items()):
            held = set(opened.read(RAW_FILES, station_id)["sha256"])
            stations.append(StationChange(station_id, len(digests), len(held - digests)))
            entries.append({"forget": station_id})
            if held - digests:
                entries += _without(opened, station_id, digests)
        replay = Replay(opened)
        for entry in entries:
            replay.apply(entry)
        replay.finish()
        opened.changes.journal = entries
    return Forgotten(stations, opened.base.id)


def _chosen(state: Transaction, targets: Sequence[str], only_from: str | None) -> dict[str, set[str]]:
    """The checksums of the raw files to remove, by station."""
    station_ids = owners(state)
    ledger = snapshot.read_files(state.root, RAW_FILES, [f for f in state.base.files if f.table == RAW_FILES.name])
    where = str(state.root)
    if only_from is not None:
        where = _station_named(only_from, station_ids) or ""
        if not where:
            raise InputError(f"{state.root} has no station {only_from}. `solarmet lake status` lists them.")
        station_ids = {where}
        ledger = ledger.filter(station_id=where)

    chosen: dict[str, set[str]] = {}
    for target in targets:
        station_id = _station_named(target, station_ids)
        rows = ledger.clear() if station_id == target else _files_named(state.root, target, ledger)
        if station_id and rows.height:
            raise InputError(f"{target} names both a station and a file. Give {station_id}, or the file's SHA-256.")
        if station_id:
            chosen.setdefault(station_id, set())
            rows = ledger.filter(station_id=station_id)
        elif rows.is_empty():
            raise InputError(
                f"{where} has no station or file {target}. "
                '`solarmet query "SELECT station_id, origin, sha256 FROM raw_files"` lists them.'
            )
        for owner, digest in rows.select("station_id", "sha256").rows():
            chosen.setdefault(owner, set()).add(digest)
    return chosen


def _station_named(name: str, station_ids: set[str]) -> str | None:
    return next((each for each in (name, f"local:{name}") if each in station_ids), None)


def _files_named(lake: Path, target: str, ledger: pl.DataFrame) -> pl.DataFrame:
    """The ledger's rows for a file. It is matched by content if it is on disk, and otherwise by name or checksum."""
    # Path.exists raises for text too long to be a name.
    if os.path.exists(target):  # noqa: PTH110
        documents = (each for path in unpack.find_files([Path(target)], lake) for each in unpack.documents(path))
        digests = [raw.sha256(each.content) for each in documents if isinstance(each, Document)]
        rows = ledger.filter(pl.col("sha256").is_in(digests))
        if rows.height:
            return rows
        # Another file may have had the same name, so the name alone is not enough.
        namesakes = ledger.filter(origin=Path(target).name)
        if namesakes.height:
            raise _choose_among(
                f"{target} was never imported with this content, but a file of that name was", namesakes
            )
        return rows
    rows = ledger.filter(origin=target)
    if "://" in target:
        return rows  # With every revision that came from there.
    if rows.is_empty() and re.fullmatch(r"[0-9a-f]{8,64}", target):
        rows = ledger.filter(pl.col("sha256").str.starts_with(target))
    if rows.is_empty():
        rows = ledger.filter(origin=Path(target).name)
    if rows["sha256"].n_unique() > 1:
        raise _choose_among(f"{target} names several files", rows)
    return rows


def _choose_among(problem: str, rows: pl.DataFrame) -> InputError:
    lines = [
        f"  {row['sha256'][:_SHORT_DIGEST]}  {row['station_id']}, {row['first_date']} to {row['last_date']}, "
        f"imported {row['stored_utc']:%Y-%m-%d %H:%M} UTC"
        for row in rows.unique(["station_id", "sha256"], maintain_order=True).to_dicts()
    ]
    return InputError("\n".join([f"{problem}. Give the checksum of the one to forget:", *lines]))


def _without(state: Transaction, station_id: str, digests: set[str]) -> list[Entry]:
    """The journal entries that rebuild the station as if those files had never been added."""
    files = journal.ledger_entries(state.read(RAW_FILES, station_id))
    staying = [entry for entry in files if entry["sha256"] not in digests]
    going = [entry for entry in files if entry["sha256"] in digests]
    given = [json.loads(entry["options"]) for entry in going]
    entries = list(staying)

    for row in state.read(STATIONS).filter(station_id=station_id).to_dicts():
        # Later files may rely on the first one's position. A position that a later file gave is removed with it.
        keeps_its_place = files[0] in going or not any("latitude" in options for options in given)
        if keeps_its_place and not _gives_a_place(state.root, staying[0]):
            entries.insert(0, {"station": {name: row[name] for name in _POSITION_AND_OFFSET}})
        offset_is_removed = any(options.get("utc_offset") == row["utc_offset_h"] for options in given)
        if row["utc_offset_source"] == "user" and not offset_is_removed:
            entries.append({"station_id": station_id, "utc_offset_h": row["utc_offset_h"]})

    # Without its row in the downloads table, a downloaded file is requested again.
    answers = state.read(DOWNLOADS, station_id).filter(~pl.col("url").is_in([entry["origin"] for entry in going]))
    if answers.height:
        entries.append(journal.answers_entry(answers))
    return entries


def _gives_a_place(lake: Path, entry: Entry) -> bool:
    file = parse_stored(lake, entry)
    places = [dataset.station.latitude for dataset in file.datasets if dataset.station]
    return any(latitude is not None for latitude in (file.hints.latitude, *places))
