"""Child processes that end with their parent, however it ends.

The parent holds the child's standard input open and writes nothing. The system closes it even after SIGKILL.
"""

import multiprocessing
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO

from solarmet.stopping import on_stop

ENDING_S = 2


@contextmanager
def tethered(
    module: str, *arguments: str, log: IO[bytes] | None = None, variables: Mapping[str, str] | None = None
) -> Iterator["subprocess.Popen[bytes]"]:
    """Run a module that calls ``end_with_parent``, with extra environment ``variables``.

    With a ``log``, its errors go to that file, and the caller can read its standard output.
    """
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE if log else None,
        stderr=log,
        env={**os.environ, **(variables or {})},
        # Out of reach of the terminal's Ctrl-C, so that the parent decides the order in which things stop.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )

    def end() -> None:
        assert child.stdin
        child.stdin.close()
        try:
            child.wait(ENDING_S)
        except subprocess.TimeoutExpired:
            child.kill()

    with child, on_stop(end):
        try:
            yield child
        finally:
            end()


def end_with_parent() -> None:
    """The child calls this before it loads anything slow."""

    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        for grandchild in multiprocessing.active_children():
            grandchild.kill()
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
