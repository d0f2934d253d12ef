"""Tags, checking the lake, and clearing what no snapshot needs."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from solarmet.errors import InputError, SolarmetError
from solarmet.lake import raw, snapshot
from solarmet.lake.files import write_atomically
from solarmet.lake.reader import existing_snapshot
from solarmet.lake.registry import RAW_FILES
from solarmet.lake.writer import locked


def tag(root: Path, name: str, as_of: str | None = None, *, delete: bool = False) -> int:
    """Name a snapshot, which also keeps it from `gc`."""
    if not re.fullmatch(snapshot.TAG_PATTERN, name):
        raise InputError("A tag starts with a letter, and goes on with letters, digits, dots and hyphens.")
    existing_snapshot(root)
    with locked(root):
        number, named = snapshot.load(root, name if delete else as_of).id, snapshot.tags(root).get(name)
        if delete:
            (root / "tags" / name).unlink()
        elif named not in (None, number):
            raise InputError(f"{name} already names snapshot {named}. Remove it with --delete first.")
        else:
            write_atomically(root / "tags" / name, f"{number}\n".encode())
    return number


@dataclass(frozen=True)
class Verified:
    files: int
    faults: list[str]


def verify(root: Path) -> Verified:
    """Hash every file that any snapshot needs."""
    if not (numbers := snapshot.ids(root)):
        existing_snapshot(root)
    tables: set[snapshot.DataFile] = set()
    digests: dict[str, str] = {}
    faults = []
    for number in numbers:
        try:
            tables.update(snapshot.load(root, number).files)
        except SolarmetError as error:
            faults.append(str(error))
    try:
        digests |= {entry["sha256"]: entry["origin"] for entry in raw.journal(root, numbers[-1]) if "sha256" in entry}
    except SolarmetError as error:
        faults.append(str(error))

    for file in sorted(tables):
        if not (path := root / file.path).exists():
            faults.append(f"{path}: this table file is missing")
        elif raw.sha256(path.read_bytes()) != file.sha256:
            faults.append(f"{path}: this table file no longer matches its checksum")
        elif file.table == RAW_FILES.name:
            listed = dict(snapshot.read_parquet(root, file).select("sha256", "origin").rows())
            faults += [
                f"The raw store's journal lacks {listed[digest]}" for digest in sorted(listed.keys() - digests.keys())
            ]
            digests |= listed
    faults += [f"{fault} (from {origin})" for digest, origin in digests.items() if (fault := raw.fault(root, digest))]
    return Verified(len(numbers) + len(tables) + len(digests), faults)


@dataclass(frozen=True)
class Collected:
    snapshots: int
    files: int
    size_bytes: int


def collect_garbage(root: Path, keep: int, *, dry_run: bool = False) -> Collected:
    """Keep the latest snapshots, the tagged ones, and those behind the lake's reports. Raw data always stay."""
    existing_snapshot(root)
    with locked(root):
        numbers = snapshot.ids(root)
        wanted = {*numbers[-keep:], *snapshot.tags(root).values(), *_cited_by_reports(root)} & set(numbers)
        wanted |= {snapshot.load(root, number).observations_id for number in wanted} & set(numbers)
        needed = {root / file.path for number in wanted for file in snapshot.load(root, number).files}
        ledgers = {file for file in snapshot.load(root).files if file.table == RAW_FILES.name}
        digests = {digest for file in ledgers for digest in snapshot.read_parquet(root, file)["sha256"]}
        digests |= {entry["sha256"] for entry in raw.journal(root, numbers[-1]) if "sha256" in entry}
        needed |= {raw.path_of(root, digest) for digest in digests}

        # Manifests go first, so that a crash leaves no snapshot without its files.
        manifests = [snapshot.path_of(root, number) for number in numbers if number not in wanted]
        patterns = ("tables/*/*/*.parquet", "raw/??/*.zst", "tables/*/*/.*.tmp", "raw/*/.*.tmp", "snapshots/.*.tmp")
        unneeded = [path for pattern in patterns for path in root.glob(pattern) if path not in needed]
        collected = Collected(len(manifests), len(unneeded), sum(path.stat().st_size for path in manifests + unneeded))
        for path in () if dry_run else manifests + unneeded:
            path.unlink()
    return collected


def _cited_by_reports(root: Path) -> set[int]:
    cited = set()
    for path in root.glob("reports/*/provenance.json"):
        with suppress(ValueError, KeyError, TypeError):
            cited.add(int(json.loads(path.read_bytes())["snapshot"]))
    return cited
