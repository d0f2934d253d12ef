"""The pipeline: ingest, analyse and publish, each a flow, and one flow that runs all three.

Flows pass names and paths, never frames, and the lake decides what is stale, not Prefect's cache.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.futures import PrefectFuture
from prefect.runtime import flow_run
from prefect.states import Completed
from prefect.task_runners import ThreadPoolTaskRunner

from solarmet import analyses
from solarmet.analyses.comparison import compare
from solarmet.flows import tasks
from solarmet.ingest.downloading import Downloaded, Downloader, mirrors_from_environment
from solarmet.ingest.freshness import stale_sources
from solarmet.ingest.loader import set_utc_offsets
from solarmet.lake.runs import record_run
from solarmet.lake.writer import commit
from solarmet.report.summary import Published, default_folder
from solarmet.sources.base import Need
from solarmet.studies.batch import Batch
from solarmet.terminal import say

# A few stations commit as they go, so that an interrupted download loses little. Many commit in waves.
FEW_STATIONS, SMALLEST_WAVE, MOST_WAVES = 10, 100, 10
MOST_REPORTS_IN_A_SUMMARY = 10

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Outcome:
    downloads: Downloaded
    reports: list[Published]
    stale: list[str]

    @property
    def shortfalls(self) -> list[str]:
        missing = (f"Missing: {line}" for report in self.reports for line in report.missing)
        return [*(f"Not downloaded: {line}" for line in self.downloads.failures), *missing]


def _in_waves(items: Sequence[Item], submit: Callable[[Item], PrefectFuture[Result]]) -> Iterator[list[Result]]:
    """A commit's cost grows with the lake, so their number must not."""
    size = max(SMALLEST_WAVE, -(-len(items) // MOST_WAVES))
    for start in range(0, len(items), size):
        yield [future.result() for future in [submit(item) for item in items[start : start + size]]]


@flow(name="solarmet-ingest", flow_run_name="ingest {batch.name}", persist_result=False)
def ingest(
    batch: Batch, lake: Path, refresh: bool = False, mirrors: dict[str, str] | None = None, distributed: bool = False
) -> Downloaded:
    """Download and normalise what the studies need and the lake lacks."""
    mirrors, run_id = mirrors or mirrors_from_environment(), str(flow_run.id)
    lists = Downloader(lake, mirrors, refresh=refresh, client=tasks.client_for(lake, run_id))
    outcome = lists.download_inventory() if batch.province and not lists.has_inventory else Downloaded()
    studies = batch.expand(lake)
    outcome += lists.consult_inventory(each for study in studies for each in study.station_ids)

    needs: dict[str, list[Need]] = {}
    for need in dict.fromkeys(need for study in studies for need in analyses.needs(study)):
        needs.setdefault(need.station_id, []).append(need)
    routes = {station_id: study.eccc_route for study in studies for station_id in study.station_ids}
    commits = len(needs) <= FEW_STATIONS and not distributed

    def submit(station_id: str) -> Any:
        options: dict[str, Any] = {"refresh": refresh, "eccc_route": routes[station_id], "commits": commits}
        return tasks.download_station.submit(station_id, needs[station_id], lake, mirrors, run_id, **options)

    for wave in _in_waves(list(needs), submit):
        done = sum((downloaded for downloaded, _ in wave), Downloaded())
        commit(lake, f"download {len(wave)} stations: {done}", [changes for _, changes in wave])
        outcome += done
    return outcome


@flow(name="solarmet-analyse", flow_run_name="analyse {batch.name}", persist_result=False)
def analyse(batch: Batch, lake: Path) -> list[str]:
    """Bring the lake's result tables up to date, and name the reports that they make."""
    studies = batch.expand(lake)
    set_utc_offsets(lake, {station_id: hours for study in studies for station_id, hours in study.utc_offsets.items()})
    for wave in _in_waves(studies, lambda study: tasks.analyse_study.submit(study, lake)):
        commit(lake, f"analyse {batch.name}", wave)
    names = [study.name for study in studies]
    if not batch.is_one_study:
        names.append(f"{batch.name[:70]}-overview")
        commit(lake, f"compare {batch.name}", [compare(lake, names[-1], studies)])
    return names


@flow(name="solarmet-publish", flow_run_name="publish {batch.name}", persist_result=False)
def publish(batch: Batch, names: list[str], lake: Path, out: Path | None = None) -> list[Published]:
    """Write each report from the result tables in the lake."""
    folders = {
        name: default_folder(lake, name) if out is None else out if batch.is_one_study else out / name for name in names
    }
    waves = _in_waves(names, lambda name: tasks.publish_study.submit(name, lake, folders[name]))
    return [report for wave in waves for report in wave]


@flow(name="solarmet-run", flow_run_name="{batch.name}", persist_result=False)
def run(
    batch: Batch,
    lake: Path,
    out: Path | None = None,
    offline: bool = False,
    refresh: bool = False,
    dask_address: str | None = None,
    mirrors: dict[str, str] | None = None,
) -> Outcome:
    """From archive to report. It ends as Partial if it lacks some data, and as Stale if a source has stopped."""

    def on_workers(step: Any) -> Any:
        if not dask_address:
            return step.with_options(task_runner=ThreadPoolTaskRunner(max_workers=1))
        from prefect_dask.task_runners import DaskTaskRunner

        return step.with_options(task_runner=DaskTaskRunner(address=dask_address))

    lake, out = lake.resolve(), out and out.resolve()
    try:
        downloads = Downloaded() if offline else on_workers(ingest)(batch, lake, refresh, mirrors, bool(dask_address))
        for note in downloads.notes:
            say(f"Note: {note}", "yellow")
        reports = on_workers(publish)(batch, on_workers(analyse)(batch, lake), lake, out)
    except Exception as error:
        if lake.exists():
            record_run(lake, batch.name, "Failed", [str(error)])
        raise
    today = datetime.now(UTC).date()
    outcome = Outcome(
        downloads, reports, [line for study in batch.expand(lake) for line in stale_sources(lake, study, today)]
    )

    problems = [*outcome.shortfalls, *(f"Stale: {line}" for line in outcome.stale)]
    state = "Partial" if outcome.shortfalls else "Stale" if outcome.stale else "Completed"
    record_run(lake, batch.name, state, problems)
    key = re.sub(r"[^a-z0-9]+", "-", f"solarmet {batch.name}".lower())
    create_markdown_artifact(_summary(outcome, problems), key=key, description="The answers, and what went wrong")
    return Completed(name=state, message=" ".join(problems[:20]) or None, data=outcome)  # type: ignore[return-value]


def _summary(outcome: Outcome, problems: list[str]) -> str:
    lines = [
        f"Files downloaded: {outcome.downloads}.\n",
        *(f"- {line}" for line in [*problems, *outcome.downloads.notes][:200]),
    ]
    for report in outcome.reports[-MOST_REPORTS_IN_A_SUMMARY:]:
        lines.append(f"\n# {report.title}{' (SYNTHETIC DATA)' if report.synthetic else ''}\n\n`{report.page}`\n")
        lines += [f"- **{answer.topic}: {answer.headline}.** {answer.detail}" for answer in report.answers]
    return "\n".join(lines)
