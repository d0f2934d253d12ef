"""The lake's tags, and the list of snapshots that `gc` has kept. ``raw/kept.json`` holds a copy of both."""

import json
import re
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from solarmet.lake import seal
from solarmet.lake.files import write_atomically
from solarmet.lake.seal import DamagedError

TAG_PATTERN = r"[A-Za-z][\w.-]{0,63}"


@dataclass(frozen=True)
class Kept:
    """The contents of ``raw/kept.json``.

    Of the snapshots numbered ``up_to`` or lower, only those in ``snapshots`` should exist. All later ones should exist.
    """

    up_to: int
    snapshots: list[int]
    tags: dict[str, int]


def path_of(root: Path) -> Path:
    return root / "raw" / "kept.json"


def read(root: Path) -> Kept | None:
    """Read ``raw/kept.json``, or return None if it does not exist. A damaged file raises ``DamagedError``."""
    path = path_of(root)
    if not path.exists():
        return None
    with seal.reading(path, "list of tags and snapshots"):
        record = json.loads(path.read_bytes())
        seal.check(root, record)
        return Kept(record["up_to"], record["snapshots"], record["tags"])


def read_if_intact(root: Path) -> Kept | None:
    """Read ``raw/kept.json``, or return None if it is missing or damaged."""
    try:
        return read(root)
    except DamagedError:
        return None


def write(root: Path, kept: Kept) -> None:
    record = {"format": seal.VERSION, **asdict(kept)}
    write_atomically(path_of(root), json.dumps(record | {"checksum": seal.checksum(record)}).encode() + b"\n")


def current(root: Path, snapshot_ids: list[int]) -> Kept:
    """The current list, with every tag. A lake of format 1 has no list, so its existing snapshots are listed."""
    kept = read(root) or Kept(max(snapshot_ids, default=0), snapshot_ids, {})
    return Kept(kept.up_to, kept.snapshots, tags(root))


def tag_path(root: Path, name: str) -> Path:
    return root / "tags" / name


def tag_files(root: Path) -> dict[str, int | None]:
    """The snapshot number in each file of ``tags/``, or None for a file that does not contain one."""
    found: dict[str, int | None] = {}
    for path in sorted((root / "tags").glob("*")):
        if re.fullmatch(TAG_PATTERN, path.name) and path.is_file():
            with suppress(FileNotFoundError):
                number = re.fullmatch(rb"\s*([1-9]\d{0,8})\s*", path.read_bytes())
                found[path.name] = int(number[1]) if number else None
    return found


def tags(root: Path) -> dict[str, int]:
    """Every tag that can be read. If the two copies disagree, ``kept.json`` wins, because it has a checksum."""
    kept = read_if_intact(root)
    readable = {name: number for name, number in tag_files(root).items() if number}
    return dict(sorted((readable | (kept.tags if kept else {})).items()))


def write_tag(root: Path, name: str, number: int) -> None:
    write_atomically(tag_path(root, name), f"{number}\n".encode())
