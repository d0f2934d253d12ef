"""One hash of everything that a study's results depend on: its observations, its settings and the code."""

import hashlib
from functools import cache
from pathlib import Path

import polars as pl

import solarmet
from solarmet import sql
from solarmet.lake import snapshot
from solarmet.lake.registry import DOWNLOADS, INVENTORY, STATIONS
from solarmet.lake.snapshot import RESULTS_PREFIX, WHOLE, Snapshot
from solarmet.studies.schema import Study


def fingerprint(lake: Path, study: Study, basis: Snapshot) -> str:
    files = basis.observations_of(study.station_ids).files
    parts = [_code_digest(), study.model_dump_json()]
    parts += [file.sha256 for file in files if file.owner != WHOLE and file.table != DOWNLOADS.name]
    # These two tables hold every station, and only the study's own rows count.
    own = pl.col("station_id").is_in(study.station_ids)
    parts += [basis.read(lake, table).filter(own).write_csv() for table in (STATIONS, INVENTORY)]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


def stored_fingerprint(lake: Path, study_name: str, basis: Snapshot) -> str | None:
    for file in basis.by_owner.get(study_name, ()):
        if file.table == f"{RESULTS_PREFIX}basis":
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
