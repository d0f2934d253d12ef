"""The command with one speed trick undone: `tricks.py TRICK ARGUMENT...`."""

import gc
import sys
from contextlib import contextmanager, nullcontext
from dataclasses import replace

from solarmet import cli


def nothing():
    pass


def joined_parsing():
    from solarmet import sources

    sources.FORMATS = tuple(replace(each, joinable=None) for each in sources.FORMATS)


def drawing_process():
    from solarmet.report import helper

    helper.helper_process = nullcontext


def side_by_side():
    from solarmet.analyses import running

    running.ANALYSES_AT_ONCE = 1


def while_prefect_starts():
    from solarmet.flows import runtime

    starting = runtime.prefect_server

    @contextmanager
    def and_then(lake, meanwhile):
        with starting(lake):
            meanwhile()
            yield

    runtime.prefect_server = and_then


def freeze_at_exit():
    gc.freeze = nothing


if __name__ == "__main__":
    globals()[sys.argv.pop(1)]()
    cli.main()
