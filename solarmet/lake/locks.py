"""File locks. The operating system releases each of them when its process ends."""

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
    """Hold an exclusive lock on a folder, waiting for it if necessary. Where locks are unsupported, do nothing."""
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
    """A shared lock that marks a file as in use, until it is released or garbage-collected.

    It writes nothing, so a reader does not need write permission.
    """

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
    with _locked_if_free(path) as free:
        return not free


def remove_unless_pinned(path: Path) -> bool:
    with _locked_if_free(path) as free:
        if free:
            path.unlink()
        return free


@contextmanager
def _locked_if_free(path: Path) -> Iterator[bool]:
    """Yield whether the file is free of pins. If it is, nobody can pin it until the end of the block."""
    if sys.platform == "win32":
        try:
            path.rename(path)
        except PermissionError:
            yield False
        else:
            yield True
    else:
        # NFS grants this lock only on a file that is open for writing.
        with path.open("r+b" if os.access(path, os.W_OK) else "rb") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                yield False
            else:
                yield True
