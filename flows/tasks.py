"""The pipeline's tasks. Each writes files, logs what it did and says what it changed; the flow that ran it commits."""

from functools import lru_cache
from pathlib import Path

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE

from solarmet import analyses
from solarmet.analyses.fingerprint import stored_fingerprint
from solarmet.ingest.fetch import inbox
from solarmet.ingest.fetch.downloading import Downloader
from solarmet.ingest.fetch.http import Client
from solarmet.ingest.fetch.storing import Downloaded, Uncommitted, commit_inbox
from solarmet.lake import snapshot
from solarmet.lake.cache import Cache
from solarmet.lake.results import Results
from solarmet.lake.writer import Changes
from solarmet.report.summary import Published, read_report
from solarmet.sources.archive import Need
from solarmet.studies.schema import Study
from solarmet.terminal import say
from solarmet.wording import counted


@lru_cache(maxsize=1)
def client_for(lake: Path, run_id: str) -> Client:
    """One for each process and run, so that a dead host is found out once."""
    return Client(lake)


def log_downloads(title: str, downloaded: Downloaded) -> None:
    log = get_run_logger()
    log.info(f"{title}: {'nothing received' if downloaded.failures and not downloaded.files else downloaded}.")
    for note in downloaded.notes:
        log.info(note)
    for failure in downloaded.failures:
        log.warning(f"Not downloaded: {failure}")


def store_leftovers(lake: Path, station_id: str | None = None) -> Downloaded:
    """Commit what another run, or a worker that died, has left in the inbox."""
    paths = inbox.waiting(lake, station_id)
    if not paths:
        return Downloaded()
    title = f"{counted(len(paths), 'download')} of an unfinished run"
    say(f"Storing {title}…")
    stored = commit_inbox(lake, paths)
    log_downloads(title, stored)
    return stored


@task(name="download", task_run_name="download {station_id}", cache_policy=NO_CACHE, persist_result=False)
def download_station(
    station_id: str,
    needs: list[Need],
    lake: Path,
    mirrors: dict[str, str],
    run_id: str,
    *,
    refresh: bool,
    commits: bool,
) -> tuple[Downloaded, Uncommitted]:
    outcome = store_leftovers(lake, station_id)
    downloader = Downloader(lake, mirrors, refresh=refresh, commits=commits, client=client_for(lake, run_id))
    for need in needs:
        downloaded = downloader.download(need)
        log_downloads(f"{station_id} {need.kind}", downloaded)
        outcome += downloaded
    return outcome, downloader.uncommitted


@task(name="analyse", task_run_name="analyse {study.name}", cache_policy=NO_CACHE, persist_result=False)
def analyse_study(study: Study, lake: Path) -> Changes:
    changes = analyses.refresh_results(lake, study)
    files = [file for files in changes.after.values() for file in files]
    if files:
        tables = ", ".join(sorted(file.table.removeprefix(snapshot.RESULTS_PREFIX) for file in files))
        get_run_logger().info(f"Analysed {study.name} into {counted(len(files), 'table')}: {tables}.")
    else:
        get_run_logger().info(f"The results of {study.name} are up to date: no change in data, settings or code.")
    return changes


@task(name="publish", task_run_name="publish {name}", cache_policy=NO_CACHE, persist_result=False)
def publish_study(name: str, lake: Path, out: Path) -> Published:
    log = get_run_logger()
    report = read_report(out, stored_fingerprint(lake, name, snapshot.load(lake)))
    if report:
        say(f"The report of {name} is up to date.")
        log.info(f"{report.page} is up to date.")
    else:
        from solarmet.report.publish import publish  # Matplotlib, which a night with nothing new does without.

        say(f"Publishing {name}…")
        report = publish(Results.load(lake, name), out, cache=Cache.of(lake, name))
        log.info(f"Published {report.page}.")
    for answer in report.answers:
        log.info(f"{answer.topic}: {answer.headline}")
    for warning in report.warnings:
        log.warning(warning)
    for missing in report.missing:
        log.warning(f"Missing: {missing}")
    return report
