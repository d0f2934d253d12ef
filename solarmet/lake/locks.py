"""Locks. The system releases each of them when its process ends."""

import os
import sys
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl


@contextmanager
def taking_turns(folder: Path) -> Iterator[None]:
    """Wait for whoever else locks this folder. It leaves no file behind, and does nothing where it is not supported."""
    descriptor = None
    if sys.platform != "win32":
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
    try:
        yield
    finally:
        if descriptor is not None:
            os.close(descriptor)


class Pin:
    """Says that a file is in use, until it is released or dropped. It writes nothing, so a reader needs no rights."""

    def __init__(self, path: Path) -> None:
        descriptor = os.open(path, os.O_RDONLY)
        self._close = weakref.finalize(self, os.close, descriptor)
        # Windows needs no lock: it will not remove a file that is open.
        if sys.platform != "win32":
            with suppress(OSError):
                fcntl.flock(descriptor, fcntl.LOCK_SH)
        path.stat()  # It may have been removed while we waited.

    def release(self) -> None:
        self._close()


def is_pinned(path: Path) -> bool:
    with _claimed(path) as free:
        return not free


def remove_unless_pinned(path: Path) -> bool:
    with _claimed(path) as free:
        if free:
            path.unlink()
        return free


@contextmanager
def _claimed(path: Path) -> Iterator[bool]:
    """Whether nobody has the file pinned. If so, nobody can pin it until the end of the block."""
    if sys.platform == "win32":
        try:
            path.rename(path)
        except PermissionError:
            yield False
        else:
            yield True
    else:
        # NFS gives this lock only on a file that is open for writing.
        with path.open("r+b" if os.access(path, os.W_OK) else "rb") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                yield False
            else:
                yield True
