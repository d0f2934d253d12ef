"""A second process that shares the drawing, since Matplotlib can use only one core."""

import atexit
import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import TypeVar

Item = TypeVar("Item")


@contextmanager
def helper_process() -> Iterator[Executor | None]:
    """Start it before the analysis, so that it has loaded by the time it is wanted. None where it cannot help."""
    pool = None
    if (os.cpu_count() or 1) > 1:
        with suppress(OSError, NotImplementedError):
            pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
            pool.submit(_get_ready)
    try:
        yield pool
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)


def share(work: Callable[[Item], bytes], items: Sequence[Item], helper: Executor | None) -> Callable[[], list[bytes]]:
    """The helper starts from the front at once. The function returned works from the back until they meet."""
    offered = []
    with suppress(BrokenExecutor):
        offered = [helper.submit(work, item) for item in items] if helper else []

    def outcome(at: int) -> bytes:
        if offered and not offered[at].cancel():
            with suppress(BrokenExecutor):
                return offered[at].result()
        return work(items[at])

    return lambda: [outcome(at) for at in reversed(range(len(items)))][::-1]


def _get_ready() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    atexit.register(gc.freeze)  # As the command itself does, since it waits for this process to end.
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    for module in ("solarmet.report.compose", "matplotlib.figure", "matplotlib.backends.backend_svg"):
        import_module(module)


def _end_with_the_parent() -> None:
    """Or a parent that was killed would leave it waiting for ever."""
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)
