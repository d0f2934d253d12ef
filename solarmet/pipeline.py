"""The pipeline as plain functions: download, analyse and publish.

Each stage applies one step to many stations or studies, and commits what the steps produce. By default the steps are
called directly. The Prefect flows run the same stages, and pass in a function that calls each step as a task.
The lake decides what is out of date, so a stage with nothing new to do is quick.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextvars import copy_context
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, Protocol, TypeVar

from solarmet import analyses, tracking
from solarmet.analyses.comparison import compare
from solarmet.analyses.fingerprint import stored_fingerprint
from solarmet.errors import describe_error
from solarmet.ingest.fetch import inbox
from solarmet.ingest.fetch.downloading import Downloader, mirrors_from_environment
from solarmet.ingest.fetch.freshness import stale_sources
from solarmet.ingest.fetch.http import Client
from solarmet.ingest.fetch.storing import Downloaded, commit_inbox, commit_wave
from solarmet.ingest.load.loader import set_utc_offsets
from solarmet.ingest.stations import mixed_time_zones
from solarmet.jobs import Analysed, Job, RunResult, StationDownload, StudyAnalysis, describe_downloads
from solarmet.lake import snapshot
from solarmet.lake.cache import Cache
from solarmet.lake.files import is_read_only
from solarmet.lake.registry import STATIONS
from solarmet.lake.results import PROVENANCE_TABLES, Results
from solarmet.lake.writer import commit
from solarmet.report import location
from solarmet.report.summary import Published, read_report
from solarmet.sources import prefix_of
from solarmet.sources.archive import Need
from solarmet.studies.schema import Study
from solarmet.terminal import say
from solarmet.wording import counted

# With up to FEW_STATIONS, each station is committed as it arrives, so that it can be queried early.
FEW_STATIONS = 10
# A commit's cost grows with the lake, so a large run commits in a limited number of waves.
SMALLEST_WAVE, MOST_WAVES = 100, 10

Item = TypeVar("Item")
Result = TypeVar("Result")


class ForEach(Protocol):
    """Calls a step once for each set of arguments. A call that raises gives its exception, and the others go on."""

    def __call__(self, step: Callable[..., Result], job: Job, calls: Sequence[Any]) -> list[Result | Exception]: ...


def call_directly(step: Callable[..., Result], job: Job, calls: Sequence[Any]) -> list[Result | Exception]:
    results: list[Result | Exception] = []
    for arguments in calls:
        try:
            results.append(step(job, *arguments))
        except Exception as error:
            results.append(error)
    return results


def run(
    job: Job,
    download: Callable[[Job], Downloaded],
    analyse: Callable[[Job], Analysed],
    publish: Callable[[Job, list[str]], list[Published]],
) -> RunResult:
    """Go from the archives to the reports through the three stages given, and record how the run ended."""
    with tracking.tracked(job.batch, job.lake):
        job.batch.check()
        downloads = _store_leftovers(job.lake)
        if not job.offline:
            downloads += download(job)
        downloads.notes += _apply_utc_offsets(job)
        for note in downloads.notes:
            say(f"Note: {note}", "yellow")
        for warning in downloads.warnings:
            say(f"Warning: {warning}", "yellow")

        analysed = analyse(job)
        reports = publish(job, analysed.names)
        _raise_first(analysed.errors)

        today = datetime.now(UTC).date()
        stale = [line for study in job.batch.expand(job.lake) for line in stale_sources(job.lake, study, today)]
        result = RunResult(downloads, reports, stale)
        tracking.record(job.batch, job.lake, result.state, result.problems)
    return result


def run_without_prefect(job: Job) -> RunResult:
    """For a small study, which takes less time to analyse than Prefect's server takes to start."""
    return run(job, download, analyse, publish)


def report(job: Job, as_of: str | None = None, drawing_pool: Executor | None = None) -> RunResult:
    """Analyse and publish one study from the lake, as it is now or as it was at a snapshot."""
    if as_of is None and not is_read_only(job.lake):
        analysed = analyse(job)
        _raise_first(analysed.errors)
        return RunResult(Downloaded(), publish(job, analysed.names, drawing_pool=drawing_pool), stale=[])

    # The lake is left as it is, and no earlier work is reused, because an old snapshot's report is evidence.
    (study,) = job.batch.expand(job.lake)
    basis = snapshot.load(job.lake, as_of)
    folder = job.out or location.snapshot_folder(job.lake, study.name, basis.id)
    say(f"Analysing and publishing {study.name} from snapshot {basis.id}…", "bold")
    published = _write_report(analyses.compute(job.lake, study, basis), folder, drawing_pool)
    return RunResult(Downloaded(), [published], stale=[])


def download(job: Job, for_each: ForEach = call_directly) -> Downloaded:
    """Download and normalise what the studies need and the lake lacks. The archives are downloaded at the same time."""
    say(f"Downloading the data for {job.batch.name}…", "bold")
    job = job.model_copy(update={"mirrors": job.mirrors or mirrors_from_environment()})
    station_lists = _downloader(job)
    total = Downloaded()
    if job.batch.province and not station_lists.has_station_list("eccc"):
        total += station_lists.download_station_list("eccc")
    studies = job.batch.expand(job.lake)
    total += station_lists.update_station_lists(station_id for study in studies for station_id in study.station_ids)

    needs = analyses.needs_by_station(studies)
    commits = len(needs) <= FEW_STATIONS and not job.dask_address

    def download_archive(prefix: str) -> Downloaded:
        calls = [(station_id, needs[station_id], commits) for station_id in needs if prefix_of(station_id) == prefix]
        return _download_in_waves(job, calls, for_each)

    prefixes = dict.fromkeys(map(prefix_of, needs))
    with ThreadPoolExecutor(max(len(prefixes), 1)) as threads:
        # The context tells Prefect which flow a task belongs to.
        downloads = [threads.submit(copy_context().run, download_archive, prefix) for prefix in prefixes]
    total = sum((each.result() for each in downloads), total)
    say(f"  {describe_downloads(total)}")
    return total


def download_station(job: Job, station_id: str, needs: list[Need], commits: bool) -> StationDownload:
    downloaded = _store_leftovers(job.lake, station_id)
    downloader = _downloader(job, commits=commits)
    for need in needs:
        downloaded += downloader.download(need)
    return StationDownload(downloaded, downloader.uncommitted)


def analyse(job: Job, for_each: ForEach = call_directly) -> Analysed:
    """Bring each study's result tables in the lake up to date, and compare the studies if there are several."""
    say(f"Analysing {job.batch.name}…", "bold")
    studies = job.batch.expand(job.lake)
    analysed, new_tables = Analysed(), 0
    for wave in _waves(studies):
        changes = []
        for study, result in zip(wave, for_each(analyse_study, job, [(study,) for study in wave]), strict=True):
            if isinstance(result, Exception):
                analysed.errors.append(result)
                analysed.failures.append(f"{study.name}: {describe_error(result)}")
            else:
                analysed.names.append(study.name)
                analysed.failures += result.failures
                changes.append(result.changes)
                new_tables += len(result.tables)
        commit(job.lake, f"analyse {job.batch.name}", changes)
    if not job.batch.is_one_study and not analysed.errors:
        overview = f"{job.batch.name[:70]}-overview"
        commit(job.lake, f"compare {job.batch.name}", [compare(job.lake, overview, studies)])
        analysed.names.append(overview)
    if new_tables:
        say(f"  Computed {counted(new_tables, 'result table')}.")
    elif not analysed.errors:
        say("  The result tables are up to date.")
    return analysed


def analyse_study(job: Job, study: Study) -> StudyAnalysis:
    changes, missing = analyses.refresh_results(job.lake, study)
    tables = {file.table.removeprefix(snapshot.RESULTS_PREFIX) for files in changes.after.values() for file in files}
    return StudyAnalysis(changes, sorted(tables.difference(PROVENANCE_TABLES)), missing)


def publish(
    job: Job, names: list[str], for_each: ForEach = call_directly, drawing_pool: Executor | None = None
) -> list[Published]:
    """Write each study's report from its result tables in the lake."""
    if names:
        say(f"Publishing {job.batch.name}…", "bold")
    results = for_each(publish_study, job, [(name, drawing_pool) for name in names])
    _raise_first(results)
    return [result for result in results if isinstance(result, Published)]


def publish_study(job: Job, name: str, drawing_pool: Executor | None) -> Published:
    if job.out is None:
        folder = location.claim_default_folder(job.lake, name, job.batch.studies)
    else:
        folder = job.out if job.batch.is_one_study else job.out / name
    existing = read_report(folder, stored_fingerprint(job.lake, name, snapshot.load(job.lake)))
    if existing:
        say(f"  The report of {name} is up to date.")
        return existing
    published = _write_report(Results.load(job.lake, name), folder, drawing_pool, Cache.of(job.lake, name))
    say(f"  Wrote the report of {name}.")
    return published


def _write_report(
    results: Results, folder: Path, drawing_pool: Executor | None, cache: Cache | None = None
) -> Published:
    from solarmet.report.publish import publish  # It is slow to load, and a night with nothing new does without it.

    return publish(results, folder, drawing_pool, cache)


def _download_in_waves(job: Job, calls: Sequence[Any], for_each: ForEach) -> Downloaded:
    total = Downloaded()
    for wave in _waves(calls):
        results = for_each(download_station, job, wave)
        stations = [result for result in results if isinstance(result, StationDownload)]
        downloaded = sum((station.downloaded for station in stations), Downloaded())
        action = f"download {counted(len(stations), 'station')}: {downloaded}"
        commit_wave(job.lake, action, [station.uncommitted for station in stations])
        _raise_first(results)
        total += downloaded
    return total


def _downloader(job: Job, *, commits: bool = True) -> Downloader:
    client = _client_of_run(job.lake, job.run_id)
    return Downloader(job.lake, job.mirrors or {}, refresh=job.refresh, commits=commits, client=client)


@lru_cache(maxsize=1)
def _client_of_run(lake: Path, run_id: str) -> Client:
    """One HTTP client for each process and run, so that an unreachable host is waited for only once."""
    return Client(lake)


def _store_leftovers(lake: Path, station_id: str | None = None) -> Downloaded:
    """Commit the files that an interrupted run, or a worker that died, has left in the inbox."""
    paths = inbox.waiting(lake, station_id)
    if paths:
        say(f"Storing {counted(len(paths), 'download')} of an unfinished run…")
    return commit_inbox(lake, paths)


def _apply_utc_offsets(job: Job) -> list[str]:
    """Move stations to the UTC offsets that the studies give them. Returns notes on any changes and mismatches."""
    studies = job.batch.expand(job.lake)
    offsets = {station_id: hours for study in studies for station_id, hours in study.utc_offsets.items()}
    moved = set_utc_offsets(job.lake, offsets)
    stations = snapshot.load(job.lake).read(job.lake, STATIONS)
    return [*moved, *(line for study in studies for line in mixed_time_zones(study, stations))]


def _waves(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    size = max(SMALLEST_WAVE, math.ceil(len(items) / MOST_WAVES))
    return (items[start : start + size] for start in range(0, len(items), size))


def _raise_first(results: Sequence[object]) -> None:
    for result in results:
        if isinstance(result, Exception):
            raise result
