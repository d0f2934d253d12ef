"""The pipeline: ingest, analyse and publish, each a flow, and one flow that runs all three.

Flows pass names and paths, never frames, and the lake decides what is stale, not Prefect's cache.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed

from solarmet import analyses
from solarmet.ingest.downloading import Downloaded, Downloader, mirrors_from_environment
from solarmet.ingest.loader import set_utc_offsets
from solarmet.lake.results import Results
from solarmet.report.publish import Published, default_folder, publish
from solarmet.sources.base import Need
from solarmet.studies import load_study
from solarmet.terminal import say


@dataclass(frozen=True)
class Outcome:
    downloads: Downloaded
    report: Published


@task(name="download", task_run_name="{need.station_id} {need.kind}", cache_policy=NO_CACHE)
def _download(downloader: Downloader, need: Need) -> Downloaded:
    return downloader.download(need)


@flow(name="solarmet-ingest", flow_run_name="ingest {study}", persist_result=False)
def ingest(
    study: str, lake: Path, offline: bool = False, refresh: bool = False, mirrors: dict[str, str] | None = None
) -> Downloaded:
    """Download and normalise what the study needs and the lake lacks."""
    settings, outcome = load_study(study), Downloaded()
    if not offline:
        downloader = Downloader(
            lake, mirrors or mirrors_from_environment(), refresh=refresh, eccc_route=settings.eccc_route
        )
        for need in analyses.needs(settings):
            outcome += _download(downloader, need)
    set_utc_offsets(lake, settings.utc_offsets)
    for note in outcome.notes:
        say(f"Note: {note}", "yellow")
    return outcome


@flow(name="solarmet-analyse", flow_run_name="analyse {study}", persist_result=False)
def analyse(study: str, lake: Path) -> None:
    """Compute the study's result tables, and keep them in the lake."""
    settings = load_study(study)
    say(f"Analysing {settings.name}…")
    analyses.analyse(lake, settings)


@flow(name="solarmet-publish", flow_run_name="publish {study}", persist_result=False)
def publish_report(study: str, lake: Path, out: Path | None = None) -> Published:
    """Write the report from the result tables in the lake."""
    name = load_study(study).name
    say(f"Publishing {name}…")
    return publish(Results.load(lake, name), out or default_folder(lake, name))


@flow(name="solarmet-run", flow_run_name="{study}", persist_result=False)
def run_study(
    study: str,
    lake: Path,
    out: Path | None = None,
    offline: bool = False,
    refresh: bool = False,
    mirrors: dict[str, str] | None = None,
) -> Outcome:
    """From archive to report. A run that lacks some data ends in the state Partial, and says what it lacks."""
    downloads = ingest(study, lake, offline, refresh, mirrors)
    analyse(study, lake)
    outcome = Outcome(downloads, publish_report(study, lake, out))
    key = re.sub(r"[^a-z0-9]+", "-", f"solarmet {load_study(study).name}".lower())
    create_markdown_artifact(_summary(outcome), key=key, description="The answers, and what the run could not do")
    if problems := [*downloads.failures, *outcome.report.missing]:
        return Completed(name="Partial", message=" ".join(problems), data=outcome)  # type: ignore[return-value]
    return outcome


def _summary(outcome: Outcome) -> str:
    report, downloads = outcome.report, outcome.downloads
    files = ", ".join(f"{count} {change}" for change, count in sorted(downloads.files.items())) or "none"
    return "\n".join(
        [
            f"# {report.title}{' (SYNTHETIC DATA)' if report.synthetic else ''}\n",
            *(f"- **{answer.topic}: {answer.headline}.** {answer.detail}" for answer in report.answers),
            f"\nReport: `{report.page}`\n\nFiles downloaded: {files}.\n",
            *(f"- Not downloaded: {line}" for line in downloads.failures),
            *(f"- Missing: {line}" for line in report.missing),
            *(f"- {line}" for line in downloads.notes),
        ]
    )
