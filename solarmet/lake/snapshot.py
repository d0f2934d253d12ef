"""Snapshots. Each is a manifest that names every file of the lake at one moment."""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import polars as pl

from solarmet.errors import InputError, SolarmetError
from solarmet.lake.files import write_atomically
from solarmet.lake.registry import Table

FORMAT_VERSION = 1
RESULTS_PREFIX = "results."


@dataclass(frozen=True, order=True)
class DataFile:
    """One Parquet file. ``owner`` is its station, or for a result table its study."""

    table: str
    owner: str
    part: str
    path: str
    rows: int
    sha256: str


@dataclass(frozen=True)
class Snapshot:
    """Snapshot 0 is the empty lake. ``observations_id`` is the last one that changed more than results."""

    id: int = 0
    observations_id: int = 0
    created_utc: str = ""
    action: str = ""
    solarmet_version: str = ""
    files: tuple[DataFile, ...] = ()

    def read(self, root: Path, table: Table, station_id: str | None = None) -> pl.DataFrame:
        files = [file for file in self.files if file.table == table.name and station_id in (None, file.owner)]
        return read_files(root, table, files)


def without_results(snapshot: Snapshot) -> Snapshot:
    return replace(snapshot, files=tuple(file for file in snapshot.files if not file.table.startswith(RESULTS_PREFIX)))


def read_parquet(root: Path, file: DataFile) -> pl.DataFrame:
    try:
        return pl.read_parquet(root / file.path, glob=False)
    except (OSError, pl.exceptions.PolarsError) as error:
        raise SolarmetError(f"{root / file.path}: this table file is missing or damaged ({error})") from error


def read_files(root: Path, table: Table, files: list[DataFile]) -> pl.DataFrame:
    parts = [table.conform(read_parquet(root, file)) for file in files]
    return pl.concat(parts) if parts else table.schema.to_frame()


def ids(root: Path) -> list[int]:
    return sorted(int(path.stem) for path in (root / "snapshots").glob("*.json") if path.stem.isdecimal())


def load(root: Path, as_of: int | str | None = None) -> Snapshot:
    """The snapshot with that number, or the latest."""
    known = ids(root)
    if as_of is None:
        return _parse(_path_of(root, known[-1])) if known else Snapshot()
    if not str(as_of).isdecimal() or int(as_of) not in known:
        raise InputError(f"{root} has no snapshot {as_of}. `solarmet lake snapshots` lists them.")
    return _parse(_path_of(root, int(as_of)))


def publish(root: Path, snapshot: Snapshot) -> None:
    """Make the snapshot current. The rename inside is the commit."""
    manifest = json.dumps({"format": FORMAT_VERSION, **asdict(snapshot)}, indent=1)
    write_atomically(_path_of(root, snapshot.id), manifest.encode())


def _path_of(root: Path, snapshot_id: int) -> Path:
    return root / "snapshots" / f"{snapshot_id:06d}.json"


def _parse(path: Path) -> Snapshot:
    try:
        manifest = json.loads(path.read_bytes())
        if (version := manifest.pop("format")) > FORMAT_VERSION:
            raise SolarmetError(
                f"{path.parent.parent} is a lake of format {version}, and this solarmet reads up to "
                f"format {FORMAT_VERSION}. Upgrade solarmet."
            )
        files = tuple(DataFile(**file) for file in manifest.pop("files"))
        return Snapshot(**manifest, files=files)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise SolarmetError(f"{path}: this manifest is damaged ({error})") from error
