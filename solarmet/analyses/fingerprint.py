"""One hash of everything that a study's results depend on: its observations, settings, code and libraries."""

import hashlib
from pathlib import Path

import polars as pl

from solarmet.analyses.declared import Rows
from solarmet.analyses.provenance import BASIS
from solarmet.lake import snapshot
from solarmet.lake.registry import DOWNLOADS, INVENTORY, RAW_FILES, STATIONS, USCRN_STATIONS
from solarmet.lake.snapshot import RESULTS_PREFIX, WHOLE, Snapshot
from solarmet.records.successors import possible_neighbours
from solarmet.studies.schema import Study
from solarmet.versions import code_digest, library_versions

# When a file came, and in what order, differs between lakes that hold the same observations.
_OF_A_RAW_FILE = ("station_id", "table_name", "sha256", "source", "origin", "options")


def fingerprint(lake: Path, study: Study, basis: Snapshot) -> str:
    observations = observations_digest(lake, study.station_ids, basis)
    return _digest([code_digest(), library_versions(), study.model_dump_json(), observations])


def observations_digest(lake: Path, station_ids: list[str], basis: Snapshot) -> str:
    files = [file for file in basis.observations_of(station_ids).files if file.owner != WHOLE]
    parts = [file.sha256 for file in files if file.table not in (DOWNLOADS.name, RAW_FILES.name)]
    ledger = snapshot.read_files(lake, RAW_FILES, [file for file in files if file.table == RAW_FILES.name])
    parts.append(ledger.select(_OF_A_RAW_FILE).unique().sort(_OF_A_RAW_FILE).write_csv())
    # These tables hold every station, and only these stations' own rows count, with those that a note could name.
    own = pl.col("station_id").is_in(station_ids)
    stations = basis.read(lake, STATIONS).filter(own)
    neighbours = possible_neighbours(basis.read(lake, INVENTORY), stations, station_ids)
    parts += [rows.write_csv() for rows in (stations, neighbours, basis.read(lake, USCRN_STATIONS).filter(own))]
    return _digest(parts)


def basis_of(study: Study, basis: Snapshot, digest: str) -> Rows:
    row = {"snapshot": basis.observations_id, "fingerprint": digest, "settings": study.model_dump_json()}
    return BASIS.of([row | {"libraries": library_versions()}])


def stored_fingerprint(lake: Path, study_name: str, basis: Snapshot) -> str | None:
    for file in basis.by_owner.get(study_name, ()):
        if file.table == RESULTS_PREFIX + BASIS.name:
            return str(snapshot.read_parquet(lake, file)["fingerprint"][0])
    return None


def _digest(parts: list[str]) -> str:
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()
