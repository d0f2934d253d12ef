"""Printing what a run will download, before it starts."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from solarmet import analyses
from solarmet.analyses.batch import Batch
from solarmet.cli.options import Format
from solarmet.cli.output import write_rows
from solarmet.ingest.fetch.downloading import mirrors_from_environment
from solarmet.ingest.fetch.estimate import MEGABYTES_PER_S, Estimate, estimate
from solarmet.terminal import say
from solarmet.wording import counted

_LONG_WAIT_S = 300


def write_dry_run(batch: Batch, lake: Path, *, refresh: bool) -> None:
    estimates, uncounted = _estimate(batch, lake, refresh=refresh)
    if estimates:
        rows = [(each.what, each.requests, round(each.megabytes, 1), round(each.seconds / 60, 1)) for each in estimates]
        write_rows(pl.DataFrame(rows, ["download", "requests", "megabytes", "minutes"], orient="row"), Format.TABLE)
        print(f"\nIn all: {_total(estimates)}.", flush=True)
        say(f"Sizes are before compression. Times assume the services' rate limits and {MEGABYTES_PER_S:g} MB/s.")
    elif not uncounted:
        print("There is nothing to download: 0 requests.")
    waiting = sum(each.waiting for each in estimates)
    if waiting:
        say(f"{waiting:,} of the requests are made only if a few sample days show that their year exists.")
    for line in uncounted:
        say(f"Not counted: {line}", "yellow")


def say_beforehand(batch: Batch, lake: Path, *, offers_quick: bool) -> None:
    estimates, _ = _estimate(batch, lake, refresh=False)
    if not estimates:
        say("The lake already has all the data that this study needs.")
        return
    say(f"The run will download {_total(estimates)}. If you stop it, the next run resumes the download.")
    if offers_quick and sum(each.seconds for each in estimates) > _LONG_WAIT_S:
        say("For a first answer from gridded data alone, add --quick.")


def _estimate(batch: Batch, lake: Path, *, refresh: bool) -> tuple[list[Estimate], list[str]]:
    return estimate(lake, analyses.needs_by_station(batch.expand(lake)), mirrors_from_environment(), refresh=refresh)


def _total(estimates: Sequence[Estimate]) -> str:
    seconds = sum(each.seconds for each in estimates)
    if seconds < 60:
        duration = counted(max(round(seconds), 1), "second")
    elif seconds < 3 * 3600:
        duration = counted(round(seconds / 60), "minute")
    else:
        duration = counted(round(seconds / 3600), "hour")
    requests, megabytes = sum(each.requests for each in estimates), sum(each.megabytes for each in estimates)
    return f"about {max(megabytes, 1):,.0f} MB in {counted(requests, 'request')}, which takes about {duration}"
