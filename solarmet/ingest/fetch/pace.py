"""The rate limit for one host. The next free moment is kept in a file, so that all processes share the limit."""

import re
import time
from contextlib import suppress
from pathlib import Path

from filelock import FileLock


class Pace:
    def __init__(self, folder: Path, host: str) -> None:
        self._path = folder / re.sub(r"[^\w.-]", "-", host)

    def seconds_until_turn(self, gap_s: float) -> float:
        """The time to wait. If it is 0, the caller may make its request, and all others must wait ``gap_s``."""
        return self._close(gap_s, only_if_open=True)

    def pause(self, seconds: float) -> None:
        """Make every caller wait, as a Retry-After header asks."""
        self._close(seconds, only_if_open=False)

    def _close(self, seconds: float, *, only_if_open: bool) -> float:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(self._path.with_name(self._path.name + ".lock")):
            wait_s = 0.0
            with suppress(FileNotFoundError, ValueError):
                wait_s = max(float(self._path.read_text()) - time.time(), 0)
            if wait_s >= 3600:  # No host asked for so long a pause, so the system clock was wrong.
                wait_s = 0
            if not (only_if_open and wait_s):
                self._path.write_text(repr(time.time() + max(seconds, wait_s)))
            return wait_s
