"""Replacing a report's folder, so that a reader or a crash meets the old report or the new one."""

import ctypes
import os
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path

from filelock import FileLock

from solarmet.lake.files import write_atomically


def write_folder(out: Path, files: Mapping[str, bytes]) -> None:
    out = out.resolve()
    if out.exists() and (_holds_other_files(out, files) or Path.cwd().is_relative_to(out) or out.is_mount()):
        # The folder is not ours alone, so only our own files are replaced, each of them whole.
        for name, content in files.items():
            write_atomically(out / name, content)
        return
    out.parent.mkdir(parents=True, exist_ok=True)
    draft = out.with_name(f".{out.name}.draft")
    with FileLock(out.with_name(f".{out.name}.lock")):
        shutil.rmtree(draft, ignore_errors=True)
        try:
            for name, content in files.items():
                write_atomically(draft / name, content)
            _swap(draft, out)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _holds_other_files(out: Path, files: Mapping[str, bytes]) -> bool:
    """Whether anything there was written neither by the last report nor, in name, by this one."""
    listing = out / "provenance.json"
    earlier = listing.read_text(encoding="utf-8", errors="replace") if listing.is_file() else ""
    names = (path.relative_to(out).as_posix() for path in out.rglob("*") if not path.is_dir())
    return any(name not in files and f'"{name}"' not in earlier for name in names)


def _swap(draft: Path, out: Path) -> None:
    if not out.exists():
        draft.rename(out)
    elif not _exchange(draft, out):
        retired = out.with_name(f".{out.name}.old")
        shutil.rmtree(retired, ignore_errors=True)
        out.rename(retired)
        draft.rename(out)
        shutil.rmtree(retired)


def _exchange(first: Path, second: Path) -> bool:
    """Trade two folders' names in one step, which Linux can do and Python does not offer."""
    if sys.platform != "linux":
        return False
    current_folder, rename_exchange = -100, 2
    renameat2 = getattr(ctypes.CDLL(None), "renameat2", None)
    arguments = (current_folder, os.fsencode(first), current_folder, os.fsencode(second), rename_exchange)
    return renameat2 is not None and bool(renameat2(*arguments) == 0)
