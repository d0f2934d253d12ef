"""The pipeline's steps as Prefect tasks. Each logs what it did, and ends as Failed if any part of its work failed."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any, TypeVar

from prefect import Task, get_run_logger, task
from prefect.cache_policies import NO_CACHE

from solarmet import pipeline
from solarmet.flows.states import final_state, result_or_error
from solarmet.jobs import Job, StationDownload, StudyAnalysis, describe_downloads
from solarmet.report.summary import Published
from solarmet.sources.archive import Need
from solarmet.studies.schema import Study
from solarmet.wording import counted

Result = TypeVar("Result")


@task(name="download", task_run_name="download {station_id}", cache_policy=NO_CACHE, persist_result=False)
@final_state
def download_station(job: Job, station_id: str, needs: list[Need], commits: bool) -> StationDownload:
    result, log = pipeline.download_station(job, station_id, needs, commits), get_run_logger()
    log.info(describe_downloads(result.downloaded))
    for note in result.downloaded.notes:
        log.info(note)
    for warning in result.downloaded.warnings:
        log.warning(warning)
    return result


@task(name="analyse", task_run_name="analyse {study.name}", cache_policy=NO_CACHE, persist_result=False)
@final_state
def analyse_study(job: Job, study: Study) -> StudyAnalysis:
    result, log = pipeline.analyse_study(job, study), get_run_logger()
    if result.tables:
        log.info(f"Analysed {study.name} into {counted(len(result.tables), 'table')}: {', '.join(result.tables)}.")
    else:
        log.info(f"The results of {study.name} are up to date: its data, settings and code have not changed.")
    return result


@task(name="publish", task_run_name="publish {name}", cache_policy=NO_CACHE, persist_result=False)
@final_state
def publish_study(job: Job, name: str, drawing_pool: Executor | None) -> Published:
    report, log = pipeline.publish_study(job, name, drawing_pool), get_run_logger()
    log.info(f"Published {report.page}.")
    for answer in report.answers:
        log.info(f"{answer.topic}: {answer.headline}")
    for warning in report.warnings:
        log.warning(warning)
    return report


_TASKS: dict[Callable[..., Any], Task[..., Any]] = {
    pipeline.download_station: download_station,
    pipeline.analyse_study: analyse_study,
    pipeline.publish_study: publish_study,
}


def call_as_tasks(step: Callable[..., Result], job: Job, calls: Sequence[Any]) -> list[Result | Exception]:
    """Run a step's task once for each set of arguments: one after another here, or all at once on Dask."""
    step_task = _TASKS[step]
    if not job.dask_address:
        return [result_or_error(step_task(job, *arguments, return_state=True)) for arguments in calls]
    futures = [step_task.submit(job, *arguments) for arguments in calls]
    for future in futures:
        future.wait()
    return [result_or_error(future.state) for future in futures]
