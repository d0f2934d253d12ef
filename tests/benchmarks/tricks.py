"""The command with one speed trick undone: `tricks.py TRICK ARGUMENT...`. Each must save 15 % of a command to stay."""

import gc
import sys
from contextlib import nullcontext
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


def freeze_at_exit():
    gc.freeze = nothing


if __name__ == "__main__":
    globals()[sys.argv.pop(1)]()
    cli.main()
