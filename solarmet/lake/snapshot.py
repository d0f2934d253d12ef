"""Snapshots. Each is a manifest that names every table file of the lake at one moment."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import polars as pl

from solarmet.errors import InputError
from solarmet.lake import journal, kept, raw, seal
from solarmet.lake.files import make_durable, numbered, write_atomically
from solarmet.lake.locks import Pin
from solarmet.lake.registry import Table
from solarmet.lake.seal import DamagedError

FORMAT_VERSION = seal.VERSION
RESULTS_PREFIX = "results."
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

    def is_intact(self, root: Path) -> bool:
        try:
            return raw.sha256((root / self.path).read_bytes()) == self.sha256
        except FileNotFoundError:
            return False


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The lake at one moment; 0 is the empty lake. ``observations_id`` last changed more than the results."""

    id: int = 0
    observations_id: int = 0
    created_utc: str = ""
    action: str = ""
    solarmet_version: str = ""
    files: tuple[DataFile, ...] = ()
    format: int = FORMAT_VERSION

    @property
    def heading(self) -> dict[str, Any]:
        """All that a manifest says before its files."""
        return {
            "format": self.format,
            "id": self.id,
            "observations_id": self.observations_id,
            "created_utc": self.created_utc,
            "action": self.action,
            "solarmet_version": self.solarmet_version,
        }

    @cached_property
    def by_owner(self) -> dict[str, list[DataFile]]:
        found: dict[str, list[DataFile]] = {}
        for file in self.files:
            found.setdefault(file.owner, []).append(file)
        return found

    def observations_of(self, station_ids: list[str]) -> "Snapshot":
        """This snapshot with only these stations' observations and the shared tables."""
        owners = sorted({WHOLE, *station_ids})
        files = (file for owner in owners for file in self.by_owner.get(owner, ()) if not file.is_result)
        return replace(self, files=tuple(files))

    def read(self, root: Path, table: Table, owner: str = WHOLE) -> pl.DataFrame:
        return read_files(root, table, [file for file in self.by_owner.get(owner, ()) if file.table == table.name])


def table_path(table: str, owner: str, part: str, sha256: str) -> str:
    return f"tables/{table}/{re.sub(r'[^A-Za-z0-9]+', '-', owner)[:64]}/{part}-{sha256[:16]}.parquet"


def in_order(files: Iterable[DataFile]) -> tuple[DataFile, ...]:
    return tuple(sorted(files, key=lambda file: (file.table, file.owner, file.part)))


def read_parquet(root: Path, file: DataFile) -> pl.DataFrame:
    try:
        return pl.read_parquet(root / file.path, glob=False)
    except (OSError, pl.exceptions.PolarsError) as error:
        raise DamagedError(f"{root / file.path}: this table file is missing or damaged ({error})") from error


def read_files(root: Path, table: Table, files: list[DataFile]) -> pl.DataFrame:
    parts = [table.conform(read_parquet(root, file)) for file in files]
    return pl.concat(parts) if parts else table.schema.to_frame()


def ids(root: Path) -> list[int]:
    return numbered(root / "snapshots", ".json")


def path_of(root: Path, snapshot_id: int) -> Path:
    return root / "snapshots" / f"{snapshot_id:06d}.json"


def load(root: Path, as_of: int | str | None = None) -> Snapshot:
    """The snapshot with that number or tag, or the latest."""
    while True:
        number = _latest_id(root) if as_of is None else _id_of(root, as_of)
        with suppress(FileNotFoundError):  # `gc` has just removed it, so look again.
            return read_manifest(root, number) if number else Snapshot()


def pinned(root: Path, as_of: int | str | None = None) -> tuple[Snapshot, Pin | None]:
    """Like ``load``, but `gc` keeps the snapshot for as long as the pin is held. The empty lake needs none."""
    while True:
        found = load(root, as_of)
        with suppress(FileNotFoundError):
            return found, Pin(path_of(root, found.id)) if found.id else None


def read_manifest(root: Path, number: int) -> Snapshot:
    status = path_of(root, number).stat()
    return _parse(root.resolve(), number, (status.st_ino, status.st_ctime_ns, status.st_mtime_ns, status.st_size))


def publish(root: Path, snapshot: Snapshot, page: journal.Page) -> None:
    """Make the snapshot current.

    Its manifest waits under another name until its page is written. So a page with no manifest of either name means
    that one was lost, never that a writer was cut off.
    """
    make_durable([raw.path_of(root, entry["sha256"]) for entry in page.files])
    write_atomically(_pending_path(root, snapshot.id), _manifest(snapshot))
    journal.write(root, page)
    _pending_path(root, snapshot.id).replace(path_of(root, snapshot.id))


def settle(root: Path) -> None:
    """Finish or undo a publication that was cut off. The caller holds the lock."""
    for number in numbered(root / "snapshots", ".pending"):
        if journal.path_of(root, number).exists():
            _pending_path(root, number).replace(path_of(root, number))
        else:
            _pending_path(root, number).unlink()


def is_pending(root: Path, number: int) -> bool:
    return _pending_path(root, number).exists()


def restore(root: Path, snapshot: Snapshot) -> None:
    write_atomically(path_of(root, snapshot.id), _manifest(snapshot))


def lost(root: Path, number: int) -> DamagedError:
    return DamagedError(f"{path_of(root, number)}: this manifest is missing")


def _pending_path(root: Path, snapshot_id: int) -> Path:
    return path_of(root, snapshot_id).with_suffix(".pending")


def _latest_id(root: Path) -> int:
    """The latest snapshot's number. If its manifest is lost, this raises instead of giving an earlier one."""
    latest = max(ids(root), default=0)
    following = latest + 1 if latest else max(journal.numbers(root), default=1)
    # In the order in which a writer passes through them, so that one at work is not taken for a loss.
    if not journal.path_of(root, following).exists() or is_pending(root, following):
        return latest
    if path_of(root, following).exists() or max(ids(root), default=0) > latest:
        return _latest_id(root)
    # In format 1 a writer that was cut off also left a page like this.
    if latest and journal.read(root, following).format == seal.FIRST_VERSION:
        return latest
    raise lost(root, following)


def _id_of(root: Path, as_of: int | str) -> int:
    name = str(as_of)
    if name.isdecimal():
        number = int(name)
    else:
        number = kept.tags(root).get(name, 0)
        if name in kept.tag_files(root) and kept.tag_files(root)[name] != number:
            raise DamagedError(f"{kept.tag_path(root, name)}: this tag is damaged")
    if number in ids(root):
        return number
    if number and not name.isdecimal():
        raise lost(root, number)
    raise InputError(f"{root} has no snapshot {as_of}. `solarmet lake snapshots` lists them.")


def _manifest(snapshot: Snapshot) -> bytes:
    """JSON, with a line for each file."""
    heading = snapshot.heading
    files = [vars(file) for file in snapshot.files]
    if snapshot.format != seal.FIRST_VERSION:
        heading["checksum"] = seal.checksum(heading | {"files": files})
    opening = json.dumps(heading, indent=1).removesuffix("\n}")
    lines = ",\n  ".join(map(json.dumps, files))
    return f'{opening},\n "files": [\n  {lines}\n ]\n}}\n'.encode()


@lru_cache(maxsize=4)
def _parse(root: Path, number: int, _version_on_disk: tuple[int, ...]) -> Snapshot:
    path = path_of(root, number)
    with seal.reading(path, "manifest"):
        manifest = json.loads(path.read_bytes())
        seal.check(root, manifest)
        if manifest["id"] != number:
            raise ValueError("it is another snapshot's")
        manifest.pop("checksum", None)
        files = tuple(DataFile(**file) for file in manifest.pop("files"))
        # Format 1 has no checksum, but a file's path repeats most of its line.
        if manifest["format"] == seal.FIRST_VERSION and any(
            file.path != table_path(file.table, file.owner, file.part, file.sha256) for file in files
        ):
            raise ValueError("a file's path does not fit it")
        return Snapshot(**manifest, files=files)
