"""Commands that publish reports: demo, run, schedule and report."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from solarmet.cli.options import DEFAULT_LAKE, DONE_IN_PART, AsOf, LakeOption, Offline, Out
from solarmet.errors import InputError

if TYPE_CHECKING:
    from solarmet.analyses.batch import Batch
    from solarmet.ingest.fetch.storing import Downloaded
    from solarmet.report.summary import Published

_STUDY = "A built-in study's name, or a TOML file."
_MOST_ANSWERS_SHOWN = 5
_TO_GET_DATA = "`solarmet run` downloads data, unless it is --offline; `solarmet import` reads your own files."
Studies = Annotated[list[str], typer.Argument(metavar="STUDY...", help=_STUDY)]
Province = Annotated[str | None, typer.Option(metavar="CODE", help="Repeat the study at each of its ECCC stations.")]
AtStations = Annotated[list[str] | None, typer.Option("--stations", metavar="ID,...", help="Repeat the study at each.")]


def demo(out: Out = None, lake: LakeOption = DEFAULT_LAKE) -> None:
    """Run the whole pipeline with no network.

    It publishes two reports: a synthetic Arctic site, and Sand Point, Alaska.
    """
    from solarmet.demo.running import run_both
    from solarmet.terminal import say

    outcomes = run_both(lake, out)
    reports = [published for outcome in outcomes for published in outcome.reports]
    failures = [line for outcome in outcomes for line in outcome.downloads.failures]
    say("Each report opens with a one-page site sheet. Its first chapter shows how the design follows from the record.")
    _finish(reports, failures, "`solarmet doctor --offline` checks the installation.", briefly=True)


def run(
    studies: Studies,
    offline: Offline = False,
    refresh: Annotated[bool, typer.Option("--refresh", help="Download finished periods again too.")] = False,
    province: Province = None,
    stations: AtStations = None,
    dask: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run the tasks on this Dask scheduler.")] = None,
    fail_on_stale: Annotated[
        bool, typer.Option("--fail-on-stale", help="Exit with 3 if a source has stopped, which alerts cron.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only show the requests, megabytes and minutes that it would take.")
    ] = False,
    out: Out = None,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Download, analyse and publish a study.

    It runs as a Prefect flow, and downloads only what the lake lacks.

    With several studies or stations, each report gets a folder inside --out, beside an overview with a map.

    \b
    Examples:
      solarmet run gascoyne-inlet
      solarmet run my-site.toml --province NU
    """
    from solarmet.flows import tracking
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
        raise InputError('--dask needs the extra of that name: pip install ".[dask]" in the checkout.')
    with tracking.tracked(batch, lake), prefect_server(lake):
        from solarmet.flows import pipeline

        outcome = pipeline.run(batch, lake, out, offline, refresh, dask)
    _finish(outcome.reports, outcome.downloads.failures, _advice(outcome.downloads, offline=offline), outcome.stale)
    if fail_on_stale and outcome.stale:
        raise typer.Exit(DONE_IN_PART)


def run_quickly(batch: "Batch", lake: Path, out: Path | None, *, offline: bool) -> None:
    """For `site --quick`."""
    from solarmet.flows import direct
    from solarmet.report.helper import helper_process

    with helper_process() as helper:
        outcome = direct.run(batch, lake, out, offline=offline, helper=helper)
    _finish(outcome.reports, outcome.downloads.failures, _advice(outcome.downloads, offline=offline))


def schedule(
    studies: Studies,
    cron: Annotated[str, typer.Option(help="When to run, in UTC.")] = "0 3 * * *",
    offline: Offline = False,
    province: Province = None,
    stations: AtStations = None,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="For the server that this starts.")] = None,
    out: Out = None,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Run studies every night, as a Prefect deployment, until stopped.

    It uses the server at PREFECT_API_URL, or else starts one on this machine.

    \b
    Example:
      solarmet schedule my-site.toml --cron "30 9 * * *"
    """
    from solarmet.flows.schedule import serve

    batch = _batch(studies, province, stations)
    _check(batch, lake)
    serve(batch, lake, out, cron, offline=offline, port=port)


def _batch(studies: list[str], province: str | None, stations: list[str] | None) -> "Batch":
    from pydantic import ValidationError

    from solarmet.analyses.batch import Batch

    references = tuple(str(Path(study).resolve()) if Path(study).is_file() else study for study in studies)
    ids = tuple(each for listed in stations or () for each in listed.split(","))
    try:
        return Batch(studies=references, province=province, stations=ids)
    except ValidationError as error:
        raise InputError(f"--stations: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None


def _check(batch: "Batch", lake: Path) -> None:
    """Bad input is refused here, before Prefect takes its time to start."""
    from solarmet.lake import snapshot

    snapshot.load(lake)
    batch.check()


def report(
    study: Annotated[str, typer.Argument(metavar="STUDY", help=_STUDY)],
    out: Out = None,
    as_of: AsOf = None,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Publish a study from the lake as it is.

    It needs no network and no Prefect.

    \b
    Example:
      solarmet report my-site.toml --out my-site-report
    """
    from solarmet.lake.files import is_read_only
    from solarmet.report.helper import helper_process

    if out is None and is_read_only(lake):
        raise InputError(f"{lake} is read-only, so the report cannot go there. Give --out a folder for it.")
    with helper_process() as helper:
        from solarmet.analyses import analyse
        from solarmet.lake.cache import Cache
        from solarmet.report.publish import publish
        from solarmet.report.summary import default_folder
        from solarmet.studies import load_study

        settings = load_study(study)
        # An old snapshot's report is evidence, so all of it is made afresh.
        cache = Cache.of(lake, settings.name) if as_of is None else None
        published = publish(analyse(lake, settings, as_of), out or default_folder(lake, settings.name), helper, cache)
    _finish([published], [], _TO_GET_DATA)


def _advice(downloads: "Downloaded", *, offline: bool) -> str:
    """What could complete a run that was done in part."""
    if offline:
        return _TO_GET_DATA
    if downloads.may_pass:
        return "Run it again to ask for just the rest. If that fails too, `solarmet doctor` checks each service."
    return (
        "Running it again will not help. `solarmet stations` finds other stations, `solarmet init` chooses them for "
        "a place, and `solarmet import` reads your own files."
    )


def _finish(
    reports: Sequence["Published"],
    failures: Sequence[str],
    advice: str,
    stale: Sequence[str] = (),
    *,
    briefly: bool = False,
) -> None:
    from solarmet.cli.answers import write_answers, write_first_answer
    from solarmet.terminal import say

    for line in stale:
        say(f"Stale: {line}", "yellow")
    write = write_first_answer if briefly else write_answers
    # Of many reports, the last is their overview.
    for published in reports if len(reports) <= _MOST_ANSWERS_SHOWN else reports[-1:]:
        write(published)

    missing = [line for published in reports for line in published.missing]
    if failures or missing:
        say("\nDone in part.", "bold yellow")
        for line in (*(f"Not downloaded: {line}" for line in failures), *(f"Missing: {line}" for line in missing)):
            say(f"  {line}")
        say(advice)
        raise typer.Exit(DONE_IN_PART)
