"""Ending a command on Ctrl-C or SIGTERM.

The lake survives a kill, so a stop need not unwind the work, which may be deep in DuckDB or waiting for a socket. The
work runs on a thread of its own. The main thread waits for a signal, gives the ``on_stop`` actions a few seconds, and
ends the process. Off the main thread, Prefect also leaves the signals alone.
"""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import copy_context
from functools import partial

SIGNALS = (signal.SIGINT, signal.SIGTERM)
TIDYING_S = 6

_actions: list[Callable[[], object]] = []
_stopping = threading.Event()


def run_stoppably(command: Callable[[], object]) -> None:
    for number in SIGNALS:
        signal.signal(number, _stop)
    with ThreadPoolExecutor(1, "command") as thread:
        outcome = thread.submit(command)
        # Once Polars is loaded, Ctrl-C no longer wakes a thread that waits without a timeout.
        while not outcome.done():
            wait([outcome], timeout=0.1)
    outcome.result()


@contextmanager
def on_stop(action: Callable[[], object]) -> Iterator[None]:
    """Do this if the command is stopped meanwhile. The latest action goes first.

    The work goes on beside the actions, but no further than the end of this block, so it cannot undo them.
    """
    in_context = partial(copy_context().run, action)
    _actions.append(in_context)
    try:
        yield
    finally:
        while _stopping.is_set():
            time.sleep(1)
        _actions.remove(in_context)


def _stop(number: int, _frame: object) -> None:
    for each in SIGNALS:
        signal.signal(each, signal.SIG_DFL)  # A second one does not wait.
    _stopping.set()
    tidying = threading.Thread(target=_tidy, args=(_actions[::-1],))
    with suppress(RuntimeError):  # No thread can start while Python exits, and then nothing is left to tidy.
        tidying.start()
        tidying.join(TIDYING_S)
    if number == signal.SIGTERM:
        signal.raise_signal(number)  # A service manager takes this, and no exit code, for a clean stop.
    os._exit(128 + number)


def _tidy(actions: list[Callable[[], object]]) -> None:
    from solarmet.terminal import last_words

    logging.disable()
    last_words("Stopped.")
    for action in actions:
        with suppress(Exception):  # Each is a courtesy, which the next run can do without.
            action()
