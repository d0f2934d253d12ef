"""Writing files so that a crash leaves either the whole file or none of it."""

import ctypes
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from uuid import uuid4

_MANY_FILES = 100


def write_atomically(path: Path, content: bytes, *, durable: bool = True) -> None:
    """Replace a file in one step. Unless ``durable``, a power cut can lose it until ``make_durable`` is called."""
    draft = path.with_name(f".{uuid4().hex}.tmp")
    if not path.parent.is_dir():
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with draft.open("wb") as file:
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    except BaseException:
        draft.unlink(missing_ok=True)
        raise


def make_durable(paths: Sequence[Path]) -> None:
    """Flush files to disk. Flushing thousands one by one is slow, so on Linux the whole file system is flushed once."""
    syncfs = None
    if sys.platform == "linux" and len(paths) > _MANY_FILES:
        syncfs = getattr(ctypes.CDLL(None), "syncfs", None)
    for path in paths:
        with path.open("ab") as file:
            if syncfs and syncfs(file.fileno()) == 0:
                return
            os.fsync(file.fileno())


def is_read_only(root: Path) -> bool:
    """Whether this user lacks permission to change the lake. A lake that does not exist yet is not read-only."""
    places = (root / name for name in (".", ".lock", "snapshots", "tables", "raw/journal"))
    return any(place.exists() and not os.access(place, os.W_OK) for place in places)


def numbered(folder: Path, suffix: str) -> list[int]:
    """The numbers of the files that are named like 000012.json, in order."""
    if not folder.is_dir():
        return []
    pattern = re.compile(rf"([0-9]{{6}}|[1-9][0-9]{{6,}}){re.escape(suffix)}")
    matches = (pattern.fullmatch(path.name) for path in folder.iterdir())
    return sorted(int(match[1]) for match in matches if match)
