"""Commands that publish reports: demo, run and report."""

from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Annotated

import typer

from solarmet.cli.options import DEFAULT_LAKE, DONE_IN_PART, AsOf, LakeOption, Offline, Out
from solarmet.errors import InputError

if TYPE_CHECKING:
    from solarmet.report.publish import Published

_STUDY = "A built-in study's name, or a TOML file."


def demo(out: Out = None, lake: LakeOption = DEFAULT_LAKE) -> None:
    """Run the whole pipeline with no network, on a synthetic Arctic site and on Sand Point, Alaska."""
    from solarmet.flows.runtime import starting_prefect

    with starting_prefect(lake):
        from solarmet.demo import archive, mirror, sand_point_file, study_file
        from solarmet.demo.weather import Climate
        from solarmet.ingest.importing import import_paths

        import_module("solarmet.models.generation")  # pvlib, which takes seconds
        import_paths(lake, [sand_point_file()])
        archive.prepare(Climate())
    from solarmet.flows.pipeline import run_study

    reports, failures = [], []
    with mirror.serve(partial(archive.respond, Climate())) as address:
        for name in ("synthetic-arctic", "sand-point"):
            outcome = run_study(study_file(name), lake, out and out / name, mirrors=mirror.mirrors_at(address))
            reports.append(outcome.report)
            failures += outcome.downloads.failures
    _finish(reports, failures)


def run(
    studies: Annotated[list[str], typer.Argument(metavar="STUDY...", help=_STUDY)],
    offline: Offline = False,
    refresh: Annotated[bool, typer.Option("--refresh", help="Download finished periods again too.")] = False,
    out: Out = None,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Download what a study needs, analyse it and publish its report, as a Prefect flow.

    With several studies, each report goes to a folder of its own inside --out.

    \b
    Example:
      solarmet run gascoyne-inlet
    """
    from solarmet.flows.runtime import start_prefect
    from solarmet.lake import snapshot
    from solarmet.studies import load_study

    names = [load_study(study).name for study in studies]
    if len(set(names)) < len(names):
        raise InputError("Two of the studies have the same name, so one report would replace the other.")
    snapshot.load(lake)  # A lake that cannot be opened is refused before Prefect starts.

    start_prefect(lake)
    from solarmet.flows.pipeline import run_study

    outcomes = [
        run_study(study, lake, out / name if out and len(names) > 1 else out, offline=offline, refresh=refresh)
        for study, name in zip(studies, names, strict=True)
    ]
    _finish([each.report for each in outcomes], [line for each in outcomes for line in each.downloads.failures])


def report(
    study: Annotated[str, typer.Argument(metavar="STUDY", help=_STUDY)],
    out: Out = None,
    as_of: AsOf = None,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Analyse and publish from the lake as it is, with no network and no Prefect.

    \b
    Example:
      solarmet report my-site.toml --out my-site-report
    """
    from solarmet.studies import load_study

    settings = load_study(study)

    from solarmet.analyses import analyse
    from solarmet.report.publish import default_folder, publish

    _finish([publish(analyse(lake, settings, as_of), out or default_folder(lake, settings.name))], [])


def _finish(reports: Sequence["Published"], failures: Sequence[str]) -> None:
    from solarmet.cli.output import write_paragraph
    from solarmet.terminal import say

    for published in reports:
        for warning in published.warnings:
            say(f"Warning: {warning}", "yellow")
        print(f"\n{published.title}{' (SYNTHETIC DATA)' if published.synthetic else ''}")
        for answer in published.answers:
            print(f"  {answer.topic}: {answer.headline}")
            write_paragraph(answer.detail, "      ")
        print(f"  Report: {published.page.resolve()}", flush=True)

    missing = [line for published in reports for line in published.missing]
    if failures or missing:
        say("\nDone in part.", "bold yellow")
        for line in (*(f"Not downloaded: {line}" for line in failures), *(f"Missing: {line}" for line in missing)):
            say(f"  {line}")
        say(
            "Run it again to ask for just the rest."
            if failures
            else "`solarmet run` downloads data; `solarmet import` reads your own files."
        )
        raise typer.Exit(DONE_IN_PART)
