"""The pipeline as Prefect flows: a subflow for each stage of ``solarmet.pipeline``, and one flow that runs them.

A subflow ends as Failed if any of its tasks did. The run goes on, and its own state says what it was able to publish.
"""

from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from prefect import Flow, flow, get_run_logger
from prefect.runtime import flow_run
from prefect.states import Completed

from solarmet import pipeline, tracking
from solarmet.analyses.batch import Batch
from solarmet.flows.artifacts import create_artifacts
from solarmet.flows.orphans import mark_as_crashed
from solarmet.flows.states import final_state, message_of, result_or_error
from solarmet.flows.tasks import call_as_tasks
from solarmet.ingest.fetch.storing import Downloaded
from solarmet.jobs import Analysed, Job, describe_downloads
from solarmet.report.helper import helper_process
from solarmet.report.summary import Published
from solarmet.stopping import on_stop

FEW_REPORTS = 3


@flow(name="solarmet-ingest", flow_run_name="ingest {job.batch.name}", persist_result=False)
@final_state
def ingest(job: Job) -> Downloaded:
    """Download and normalise what the studies need and the lake lacks."""
    downloaded = pipeline.download(job, call_as_tasks)
    get_run_logger().info(describe_downloads(downloaded))
    return downloaded


@flow(name="solarmet-analyse", flow_run_name="analyse {job.batch.name}", persist_result=False)
@final_state
def analyse(job: Job) -> Analysed:
    """Bring the studies' result tables in the lake up to date."""
    return pipeline.analyse(job, call_as_tasks)


@flow(name="solarmet-publish", flow_run_name="publish {job.batch.name}", persist_result=False)
@final_state
def publish(job: Job, names: list[str]) -> list[Published]:
    """Write each report from its result tables."""
    # A second process takes a second or two to start, and cannot be shared with Dask's workers.
    shares_drawing = len(names) > FEW_REPORTS and not job.dask_address
    with helper_process() if shares_drawing else nullcontext() as drawing_pool:
        return pipeline.publish(job, names, call_as_tasks, drawing_pool)


def _run_name() -> str:
    parameters = flow_run.parameters
    return tracking.run_name(Batch.model_validate(parameters["batch"]), Path(parameters["lake"]))


@flow(name="solarmet-run", flow_run_name=_run_name, persist_result=False)
@final_state
def run(
    batch: Batch,
    lake: Path,
    out: Path | None = None,
    offline: bool = False,
    refresh: bool = False,
    dask_address: str | None = None,
    mirrors: dict[str, str] | None = None,
) -> Any:
    """Download, analyse and publish. The run is Partial if it lacks some data, and Stale if a source has stopped."""
    job = Job(
        batch=batch,
        lake=lake.resolve(),
        out=out.resolve() if out else None,
        offline=offline,
        refresh=refresh,
        mirrors=mirrors,
        dask_address=dask_address,
    )
    flow_run_id = str(flow_run.id)
    with on_stop(lambda: mark_as_crashed(flow_run_id)):
        result = pipeline.run(job, _as_stage(ingest), _as_stage(analyse), _as_stage(publish))
    for line in (*result.downloads.notes, *(f"Stale: {line}" for line in result.stale)):
        get_run_logger().warning(line)
    create_artifacts(tracking.run_name(batch, job.lake), result)
    return Completed(name=result.state, message=message_of(result.problems), data=result)


def _as_stage(subflow: Flow[..., Any]) -> Callable[..., Any]:
    """A function that runs the subflow, and returns its result even if part of its work failed."""

    def stage(job: Job, *arguments: object) -> object:
        result = result_or_error(_on_cluster(subflow, job.dask_address)(job, *arguments, return_state=True))
        if isinstance(result, Exception):
            raise result
        return result

    return stage


def _on_cluster(subflow: Flow[..., Any], dask_address: str | None) -> Flow[..., Any]:
    if not dask_address:
        return subflow
    from prefect_dask.task_runners import DaskTaskRunner

    return subflow.with_options(task_runner=DaskTaskRunner(address=dask_address))
