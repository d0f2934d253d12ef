"""The pipeline's tasks. Each writes files and says what it changed; the flow that ran it commits."""

from functools import lru_cache
from pathlib import Path

from prefect import task
from prefect.cache_policies import NO_CACHE

from solarmet import analyses
from solarmet.analyses.fingerprint import stored_fingerprint
from solarmet.ingest.downloading import Downloaded, Downloader
from solarmet.ingest.http import Client
from solarmet.lake import snapshot
from solarmet.lake.results import Results
from solarmet.lake.writer import Changes
from solarmet.report.summary import Published, read_report
from solarmet.sources.base import Need
from solarmet.studies.schema import Study
from solarmet.terminal import say


@lru_cache(maxsize=1)
def client_for(lake: Path, run_id: str) -> Client:
    """One for each process and run, so that a dead host is found out once."""
    return Client(lake)


@task(name="download", task_run_name="download {station_id}", cache_policy=NO_CACHE, persist_result=False)
def download_station(
    station_id: str,
    needs: list[Need],
    lake: Path,
    mirrors: dict[str, str],
    run_id: str,
    *,
    refresh: bool,
    eccc_route: str,
    commits: bool,
) -> tuple[Downloaded, Changes]:
    client = client_for(lake, run_id)
    downloader = Downloader(lake, mirrors, refresh=refresh, eccc_route=eccc_route, commits=commits, client=client)
    return sum(map(downloader.download, needs), Downloaded()), downloader.changes


@task(name="analyse", task_run_name="analyse {study.name}", cache_policy=NO_CACHE, persist_result=False)
def analyse_study(study: Study, lake: Path) -> Changes:
    return analyses.refresh_results(lake, study)


@task(name="publish", task_run_name="publish {name}", cache_policy=NO_CACHE, persist_result=False)
def publish_study(name: str, lake: Path, out: Path) -> Published:
    if current := read_report(out, stored_fingerprint(lake, name, snapshot.load(lake))):
        say(f"The report of {name} is up to date.")
        return current
    from solarmet.report.publish import publish  # Matplotlib, which a night with nothing new does without.

    say(f"Publishing {name}…")
    return publish(Results.load(lake, name), out)
