"""The pipeline: ingest, analyse and publish, each a flow, and one flow that runs all three.

Flows pass names and paths, never frames, and the lake decides what is stale, not Prefect's cache.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from prefect import flow, get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.futures import PrefectFuture
from prefect.runtime import flow_run
from prefect.states import Completed, Failed
from prefect.task_runners import ThreadPoolTaskRunner

from solarmet import analyses
from solarmet.analyses.batch import Batch
from solarmet.analyses.comparison import compare
from solarmet.errors import SolarmetError
from solarmet.flows import tasks, tracking
from solarmet.flows.orphans import mark_as_crashed
from solarmet.flows.outcome import Outcome
from solarmet.ingest.fetch.downloading import Downloader, mirrors_from_environment
from solarmet.ingest.fetch.freshness import stale_sources
from solarmet.ingest.fetch.storing import Downloaded, commit_wave
from solarmet.ingest.load.loader import set_utc_offsets
from solarmet.ingest.load.stations import mixed_clocks
from solarmet.lake import snapshot
from solarmet.lake.registry import STATIONS
from solarmet.lake.writer import commit
from solarmet.report.summary import Published, default_folder
from solarmet.stopping import on_stop
from solarmet.terminal import say
from solarmet.wording import counted

# A few stations commit as they go, so that their data can soon be queried. Many commit in waves.
FEW_STATIONS, SMALLEST_WAVE, MOST_WAVES = 10, 100, 10
MOST_REPORTS_IN_A_SUMMARY = 10

Item = TypeVar("Item")
Result = TypeVar("Result")


def _in_waves(items: Sequence[Item], submit: Callable[[Item], PrefectFuture[Result]]) -> Iterator[list[Result]]:
    """A commit's cost grows with the lake, so their number must not."""
    size = max(SMALLEST_WAVE, math.ceil(len(items) / MOST_WAVES))
    for start in range(0, len(items), size):
        futures = [submit(item) for item in items[start : start + size]]
        yield [future.result() for future in futures]


@flow(name="solarmet-ingest", flow_run_name="ingest {batch.name}", persist_result=False)
def ingest(
    batch: Batch, lake: Path, refresh: bool = False, mirrors: dict[str, str] | None = None, distributed: bool = False
) -> Downloaded:
    """Download and normalise what the studies need and the lake lacks."""
    mirrors = mirrors or mirrors_from_environment()
    run_id = str(flow_run.id)
    lists = Downloader(lake, mirrors, refresh=refresh, client=tasks.client_for(lake, run_id))
    outcome = Downloaded()
    if batch.province and not lists.has_list("eccc"):
        outcome += lists.download_inventory()
    studies = batch.expand(lake)
    outcome += lists.consult_inventory(each for study in studies for each in study.station_ids)
    tasks.log_downloads("Station lists", outcome)

    needs = analyses.needs_by_station(studies)
    commits = len(needs) <= FEW_STATIONS and not distributed

    def submit(station_id: str) -> Any:
        return tasks.download_station.submit(
            station_id, needs[station_id], lake, mirrors, run_id, refresh=refresh, commits=commits
        )

    for wave in _in_waves(list(needs), submit):
        done = sum((downloaded for downloaded, _ in wave), Downloaded())
        action = f"download {counted(len(wave), 'station')}: {done}"
        commit_wave(lake, action, [uncommitted for _, uncommitted in wave])
        get_run_logger().info(f"Committed: {action}.")
        outcome += done
    return outcome


@flow(name="solarmet-analyse", flow_run_name="analyse {batch.name}", persist_result=False)
def analyse(batch: Batch, lake: Path) -> list[str]:
    """Bring the lake's result tables up to date, and name the reports that they make."""
    studies = batch.expand(lake)
    offsets = {station_id: hours for study in studies for station_id, hours in study.utc_offsets.items()}
    moved = set_utc_offsets(lake, offsets)
    stations = snapshot.load(lake).read(lake, STATIONS)
    for line in (*moved, *(line for study in studies for line in mixed_clocks(study, stations))):
        get_run_logger().warning(line)
        say(f"Note: {line}", "yellow")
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

    def folder(name: str) -> Path:
        if out is None:
            return default_folder(lake, name)
        return out if batch.is_one_study else out / name

    waves = _in_waves(names, lambda name: tasks.publish_study.submit(name, lake, folder(name)))
    return [report for wave in waves for report in wave]


def _run_name() -> str:
    parameters = flow_run.parameters
    return tracking.run_name(Batch.model_validate(parameters["batch"]), Path(parameters["lake"]))


@flow(name="solarmet-run", flow_run_name=_run_name, persist_result=False)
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
    lake = lake.resolve()
    out = out.resolve() if out else None
    run_id = str(flow_run.id)
    log = get_run_logger()
    try:
        with tracking.tracked(batch, lake), on_stop(lambda: mark_as_crashed(run_id)):
            batch.check()
            downloads = tasks.store_leftovers(lake)
            if not offline:
                downloads += _on_workers(ingest, dask_address)(batch, lake, refresh, mirrors, bool(dask_address))
            for note in downloads.notes:
                say(f"Note: {note}", "yellow")
            names = _on_workers(analyse, dask_address)(batch, lake)
            reports = _on_workers(publish, dask_address)(batch, names, lake, out)
            today = datetime.now(UTC).date()
            stale = [line for study in batch.expand(lake) for line in stale_sources(lake, study, today)]
            outcome = Outcome(downloads, reports, stale)
            tracking.record(batch, lake, outcome.state, outcome.problems)
    except SolarmetError as error:
        # Raised, it would be logged with a traceback. The caller gets it from the state.
        log.error(str(error))
        return Failed(message=str(error), data=error)  # type: ignore[return-value]

    for line in stale:
        log.warning(f"Stale: {line}")
    key = re.sub(r"[^a-z0-9]+", "-", f"solarmet {tracking.run_name(batch, lake)}".lower())
    create_markdown_artifact(_summary(outcome), key=key, description="The answers, and what went wrong")
    message = " ".join(outcome.problems[:20]) or None
    return Completed(name=outcome.state, message=message, data=outcome)  # type: ignore[return-value]


def _on_workers(step: Any, dask_address: str | None) -> Any:
    if not dask_address:
        return step.with_options(task_runner=ThreadPoolTaskRunner(max_workers=1))
    from prefect_dask.task_runners import DaskTaskRunner

    return step.with_options(task_runner=DaskTaskRunner(address=dask_address))


def _summary(outcome: Outcome) -> str:
    lines = [
        f"Files downloaded: {outcome.downloads}.\n",
        *(f"- {line}" for line in [*outcome.problems, *outcome.downloads.notes][:200]),
    ]
    for report in outcome.reports[-MOST_REPORTS_IN_A_SUMMARY:]:
        lines.append(f"\n# {report.title}{' (SYNTHETIC DATA)' if report.synthetic else ''}\n\n`{report.page}`\n")
        lines += [f"- **{answer.topic}: {answer.headline}.** {answer.detail}" for answer in report.answers]
    return "\n".join(lines)
