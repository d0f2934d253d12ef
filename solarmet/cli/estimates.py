"""Telling what a run will download, before it starts."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from solarmet import analyses
from solarmet.analyses.batch import Batch
from solarmet.cli.options import Format
from solarmet.cli.output import write_rows
from solarmet.ingest.fetch.downloading import mirrors_from_environment
from solarmet.ingest.fetch.estimate import MEGABYTES_PER_S, Load, estimate
from solarmet.terminal import say
from solarmet.wording import counted

_LONG_WAIT_S = 300


def write_dry_run(batch: Batch, lake: Path, *, refresh: bool) -> None:
    loads, uncounted = _estimate(batch, lake, refresh=refresh)
    if loads:
        rows = [(load.what, load.requests, round(load.megabytes, 1), round(load.seconds / 60, 1)) for load in loads]
        write_rows(pl.DataFrame(rows, ["download", "requests", "megabytes", "minutes"], orient="row"), Format.TABLE)
        print(f"\nIn all: {_total(loads)}.", flush=True)
        say(f"Sizes are before compression. Times are at the services' pace, on a line of {MEGABYTES_PER_S:g} MB/s.")
    elif not uncounted:
        print("There is nothing to download: 0 requests.")
    waiting = sum(load.waiting for load in loads)
    if waiting:
        say(f"{waiting:,} of the requests are made only if a probe finds that the server has their year.")
    for line in uncounted:
        say(f"Not counted: {line}", "yellow")


def say_beforehand(batch: Batch, lake: Path, *, offers_quick: bool) -> None:
    loads, _ = _estimate(batch, lake, refresh=False)
    if not loads:
        say("The lake has all that it needs.")
        return
    say(f"It will download {_total(loads)}. It can be stopped, and goes on from there.")
    if offers_quick and sum(load.seconds for load in loads) > _LONG_WAIT_S:
        say("For a first answer from the grid alone, add --quick.")


def _estimate(batch: Batch, lake: Path, *, refresh: bool) -> tuple[list[Load], list[str]]:
    return estimate(lake, analyses.needs_by_station(batch.expand(lake)), mirrors_from_environment(), refresh=refresh)


def _total(loads: Sequence[Load]) -> str:
    seconds = sum(load.seconds for load in loads)
    if seconds < 60:
        duration = counted(max(round(seconds), 1), "second")
    elif seconds < 3 * 3600:
        duration = counted(round(seconds / 60), "minute")
    else:
        duration = counted(round(seconds / 3600), "hour")
    requests, megabytes = sum(load.requests for load in loads), sum(load.megabytes for load in loads)
    return f"about {max(megabytes, 1):,.0f} MB in {counted(requests, 'request')}, which takes about {duration}"
