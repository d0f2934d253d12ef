"""Commands that publish reports: run, schedule and report."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from solarmet.cli.options import DEFAULT_LAKE, DONE_IN_PART, AsOf, LakeOption, Offline, Out
from solarmet.errors import InputError

if TYPE_CHECKING:
    from solarmet.analyses.batch import Batch
    from solarmet.jobs import RunResult

_MOST_REPORTS_SHOWN = 5
_HOW_TO_GET_DATA = "To download the data, use `solarmet run` without --offline. `solarmet import` reads your own files."
_TRY_AGAIN = "Run it again to download only what is missing. If that fails too, `solarmet doctor` checks each service."
_FIND_OTHER_DATA = (
    "Running it again will not help. `solarmet stations` finds other stations, `solarmet init` chooses them for "
    "a place, and `solarmet import` reads your own files."
)

_STUDY = "A study's TOML file, or the name of a built-in study: gascoyne-inlet, saskatoon or tar-sands."
Studies = Annotated[list[str], typer.Argument(metavar="STUDY...", help=_STUDY)]
Province = Annotated[
    str | None,
    typer.Option(
        metavar="CODE", help="Repeat the study at every Environment Canada station in this province, such as NU."
    ),
]
AtStations = Annotated[
    list[str] | None, typer.Option("--stations", metavar="ID,...", help="Repeat the study at each of these stations.")
]


def run(
    studies: Studies,
    offline: Offline = False,
    refresh: Annotated[
        bool, typer.Option("--refresh", help="Also download past periods that the lake already has.")
    ] = False,
    province: Province = None,
    stations: AtStations = None,
    dask: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run the tasks on this Dask scheduler.")] = None,
    fail_on_stale: Annotated[
        bool, typer.Option("--fail-on-stale", help="Exit with code 3 if a source has stopped sending data.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Estimate the download's requests, size and time, and do nothing else.")
    ] = False,
    out: Out = None,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Download, analyse and publish a study.

    The run is a Prefect flow. It downloads only what the lake lacks, and analyses only what has changed.

    With several studies or stations, each report gets its own folder, beside an overview with a map.

    \b
    Examples:
      solarmet run gascoyne-inlet
      solarmet run my-site.toml --province NU
    """
    from solarmet import tracking
    from solarmet.flows.runtime import prefect_server

    batch = _batch(studies, province, stations)
    if dry_run:
        from solarmet.cli.estimates import write_dry_run

        _check(batch, lake)
        write_dry_run(batch, lake, refresh=refresh)
        return
    try:
        _check(batch, lake)
    except InputError as error:
        if tracking.is_known(batch, lake):
            tracking.record_failure(batch, lake, error)
        raise
    if dask and not find_spec("prefect_dask"):
        raise InputError('--dask needs Dask, which is not installed. In the checkout, run: pip install ".[dask]"')
    with tracking.tracked(batch, lake), prefect_server(lake):
        from solarmet.flows import pipeline

        result = pipeline.run(batch, lake, out, offline, refresh, dask)
    _finish(result, offline=offline)
    if fail_on_stale and result.stale:
        raise typer.Exit(DONE_IN_PART)


def run_quickly(batch: "Batch", lake: Path, out: Path | None, *, offline: bool) -> None:
    """Run a study without Prefect, for `site --quick`."""
    from solarmet import pipeline
    from solarmet.jobs import Job

    _finish(pipeline.run_without_prefect(Job(batch=batch, lake=lake, out=out, offline=offline)), offline=offline)


def schedule(
    studies: Studies,
    cron: Annotated[str, typer.Option(help="When to run, as a cron expression in UTC.")] = "0 3 * * *",
    offline: Offline = False,
    province: Province = None,
    stations: AtStations = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="The port of the Prefect server that this starts.")
    ] = None,
    out: Out = None,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Run studies every night, as a Prefect deployment.

    It runs until you stop it. It uses the Prefect server at PREFECT_API_URL, or else starts one on this machine and
    tells you how to log in.

    \b
    Example:
      solarmet schedule my-site.toml --cron "30 9 * * *"
    """
    from solarmet.flows.schedule import serve

    batch = _batch(studies, province, stations)
    _check(batch, lake)
    serve(batch, lake, out, cron, offline=offline, port=port)


def _batch(studies: list[str], province: str | None = None, stations: list[str] | None = None) -> "Batch":
    from pydantic import ValidationError

    from solarmet.analyses.batch import Batch

    references = tuple(str(Path(study).resolve()) if Path(study).is_file() else study for study in studies)
    ids = tuple(each for listed in stations or () for each in listed.split(","))
    try:
        return Batch(studies=references, province=province, stations=ids)
    except ValidationError as error:
        raise InputError(f"--stations: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None


def _check(batch: "Batch", lake: Path) -> None:
    """Refuse bad input now, because Prefect takes a while to start."""
    from solarmet.lake import snapshot

    snapshot.load(lake)
    batch.check()


def report(
    study: Annotated[str, typer.Argument(metavar="STUDY", help=_STUDY)],
    out: Out = None,
    as_of: AsOf = None,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Publish a study from the data already in the lake.

    It needs no network and no Prefect. With --as-of it regenerates the report of an earlier snapshot, which goes to
    reports/NAME@snapshot-N in the lake unless you give --out.

    \b
    Examples:
      solarmet report my-site.toml
      solarmet report my-site.toml --as-of design-review
    """
    from solarmet.lake.files import is_read_only
    from solarmet.report.helper import helper_process

    if out is None and is_read_only(lake):
        raise InputError(f"{lake} is read-only, so the report cannot be written there. Give --out a folder for it.")
    with helper_process() as drawing_pool:
        from solarmet import pipeline
        from solarmet.jobs import Job

        result = pipeline.report(Job(batch=_batch([study]), lake=lake, out=out), as_of, drawing_pool)
    _finish(result, offline=True)


def _finish(result: "RunResult", *, offline: bool) -> None:
    from solarmet.cli.answers import write_answers
    from solarmet.terminal import say

    for line in result.stale:
        say(f"Stale: {line}", "yellow")
    # Of many reports, the last is their overview.
    for published in result.reports if len(result.reports) <= _MOST_REPORTS_SHOWN else result.reports[-1:]:
        write_answers(published)
    after_downloading = _TRY_AGAIN if result.downloads.may_be_temporary else _FIND_OTHER_DATA
    exit_if_incomplete([result], _HOW_TO_GET_DATA if offline else after_downloading)


def exit_if_incomplete(results: Sequence["RunResult"], advice: str) -> None:
    """If any data are missing, list them with the advice, and end the command with exit code 3."""
    from solarmet.terminal import say

    shortfalls = [line for result in results for line in result.shortfalls]
    if shortfalls:
        say("\nDone in part.", "bold yellow")
        for line in shortfalls:
            say(f"  {line}")
        say(advice)
        raise typer.Exit(DONE_IN_PART)
