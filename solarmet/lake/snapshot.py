"""Snapshots. Each is a manifest that names every table file of the lake at one moment."""

import json
import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path

import polars as pl

from solarmet.errors import InputError, SolarmetError
from solarmet.lake.files import write_atomically
from solarmet.lake.registry import Table

FORMAT_VERSION = 1
RESULTS_PREFIX = "results."
TAG_PATTERN = r"[A-Za-z][\w.-]{0,63}"
WHOLE = "all"


@dataclass(frozen=True, order=True)
class DataFile:
    """One Parquet file. ``owner`` is its station, or for a result table its study."""

    table: str
    owner: str
    part: str
    path: str
    rows: int
    sha256: str

    @property
    def is_result(self) -> bool:
        return self.table.startswith(RESULTS_PREFIX)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Snapshot 0 is the empty lake. ``observations_id`` is the last one that changed more than results."""

    id: int = 0
    observations_id: int = 0
    created_utc: str = ""
    action: str = ""
    solarmet_version: str = ""
    files: tuple[DataFile, ...] = ()

    @cached_property
    def by_owner(self) -> dict[str, list[DataFile]]:
        found: dict[str, list[DataFile]] = {}
        for file in self.files:
            found.setdefault(file.owner, []).append(file)
        return found

    def observations_of(self, station_ids: list[str]) -> "Snapshot":
        """Without results, or other stations' files, which a study has no need to open."""
        owners = sorted({WHOLE, *station_ids})
        files = (file for owner in owners for file in self.by_owner.get(owner, ()) if not file.is_result)
        return replace(self, files=tuple(files))

    def read(self, root: Path, table: Table, owner: str = WHOLE) -> pl.DataFrame:
        return read_files(root, table, [file for file in self.by_owner.get(owner, ()) if file.table == table.name])


def read_parquet(root: Path, file: DataFile) -> pl.DataFrame:
    try:
        return pl.read_parquet(root / file.path, glob=False)
    except (OSError, pl.exceptions.PolarsError) as error:
        raise SolarmetError(
            f"{root / file.path}: this table file is missing or damaged ({error}). "
            "`solarmet lake rebuild` makes it again."
        ) from error


def read_files(root: Path, table: Table, files: list[DataFile]) -> pl.DataFrame:
    parts = [table.conform(read_parquet(root, file)) for file in files]
    return pl.concat(parts) if parts else table.schema.to_frame()


def ids(root: Path) -> list[int]:
    return sorted(int(path.stem) for path in (root / "snapshots").glob("*.json") if path.stem.isdecimal())


def tags(root: Path) -> dict[str, int]:
    named = (path for path in sorted((root / "tags").glob("*")) if re.fullmatch(TAG_PATTERN, path.name))
    return {path.name: int(path.read_text()) for path in named}


def load(root: Path, as_of: int | str | None = None) -> Snapshot:
    """The snapshot with that number or tag, or the latest."""
    known = ids(root)
    if as_of is None and not known:
        return Snapshot()
    number = known[-1] if as_of is None else int(as_of) if str(as_of).isdecimal() else tags(root).get(str(as_of))
    if number is None or number not in known:
        raise InputError(f"{root} has no snapshot {as_of}. `solarmet lake snapshots` lists them.")
    status = (path := path_of(root, number)).stat()
    return _parse(path.resolve(), status.st_mtime_ns, status.st_size)


def publish(root: Path, snapshot: Snapshot) -> None:
    """Make the snapshot current. The rename inside is the commit."""
    heading = {name: value for name, value in vars(snapshot).items() if name not in ("files", "by_owner")}
    opening = json.dumps({"format": FORMAT_VERSION, **heading}, indent=1).removesuffix("\n}")
    files = ",\n  ".join(json.dumps(vars(file)) for file in snapshot.files)
    write_atomically(path_of(root, snapshot.id), f'{opening},\n "files": [\n  {files}\n ]\n}}\n'.encode())


def path_of(root: Path, snapshot_id: int) -> Path:
    return root / "snapshots" / f"{snapshot_id:06d}.json"


@lru_cache(maxsize=4)
def _parse(path: Path, *_version_on_disk: int) -> Snapshot:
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
        raise SolarmetError(
            f"{path}: this manifest is damaged ({error}). Move it away to fall back on the one before."
        ) from error
