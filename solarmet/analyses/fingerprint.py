"""One hash of everything that a study's results depend on: its observations, settings, code and libraries."""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path

import polars as pl

import solarmet
from solarmet import sql
from solarmet.analyses.declared import Rows
from solarmet.analyses.provenance import BASIS
from solarmet.lake import snapshot
from solarmet.lake.registry import DOWNLOADS, INVENTORY, RAW_FILES, STATIONS, USCRN_STATIONS
from solarmet.lake.snapshot import RESULTS_PREFIX, WHOLE, Snapshot
from solarmet.records.successors import possible_neighbours
from solarmet.studies.schema import Study

# Those whose upgrade can change a number, a figure or a page.
LIBRARIES = (
    "duckdb", "jinja2", "matplotlib", "numpy", "polars", "pvlib", "pyarrow", "scipy", "tzdata", "tzfpy", "xlsxwriter",
)  # fmt: skip
# When a file came, and in what order, differs between lakes that hold the same observations.
_OF_A_RAW_FILE = ("station_id", "table_name", "sha256", "source", "origin", "options")


def fingerprint(lake: Path, study: Study, basis: Snapshot) -> str:
    files = [file for file in basis.observations_of(study.station_ids).files if file.owner != WHOLE]
    parts = [_code_digest(), library_versions(), study.model_dump_json()]
    parts += [file.sha256 for file in files if file.table not in (DOWNLOADS.name, RAW_FILES.name)]
    ledger = snapshot.read_files(lake, RAW_FILES, [file for file in files if file.table == RAW_FILES.name])
    parts.append(ledger.select(_OF_A_RAW_FILE).unique().sort(_OF_A_RAW_FILE).write_csv())
    # These tables hold every station, and only the study's own rows count, with those that a note could name.
    own = pl.col("station_id").is_in(study.station_ids)
    stations = basis.read(lake, STATIONS).filter(own)
    neighbours = possible_neighbours(basis.read(lake, INVENTORY), stations, study.station_ids)
    parts += [rows.write_csv() for rows in (stations, neighbours, basis.read(lake, USCRN_STATIONS).filter(own))]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


def basis_of(study: Study, basis: Snapshot, digest: str) -> Rows:
    row = {"snapshot": basis.observations_id, "fingerprint": digest, "settings": study.model_dump_json()}
    return BASIS.of([row | {"libraries": library_versions()}])


@cache
def library_versions() -> str:
    return json.dumps({name: version(name) for name in LIBRARIES})


def stored_fingerprint(lake: Path, study_name: str, basis: Snapshot) -> str | None:
    for file in basis.by_owner.get(study_name, ()):
        if file.table == RESULTS_PREFIX + BASIS.name:
            return str(snapshot.read_parquet(lake, file)["fingerprint"][0])
    return None


@cache
def _code_digest() -> str:
    """The version alone would miss a change in a checkout."""
    folders = (Path(solarmet.__file__).parent, Path(sql.__file__).parent)
    kinds = {".py", ".sql", ".toml", ".jinja", ".css"}
    paths = {
        path for folder in folders for path in folder.rglob("*") if path.suffix in kinds and path.parent.name != "flows"
    }
    return hashlib.sha256(b"".join(sorted(hashlib.sha256(path.read_bytes()).digest() for path in paths))).hexdigest()
