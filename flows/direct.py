"""A small study, run without Prefect, whose server takes longer to start than such a study to analyse."""

from concurrent.futures import Executor
from pathlib import Path

from solarmet import analyses
from solarmet.analyses.batch import Batch
from solarmet.flows import tracking
from solarmet.flows.outcome import Outcome
from solarmet.ingest.fetch import inbox
from solarmet.ingest.fetch.downloading import Downloader, mirrors_from_environment
from solarmet.ingest.fetch.storing import commit_inbox
from solarmet.lake.cache import Cache
from solarmet.report.summary import default_folder
from solarmet.terminal import say


def run(batch: Batch, lake: Path, out: Path | None, *, offline: bool, helper: Executor | None = None) -> Outcome:
    (study,) = batch.expand(lake)
    with tracking.tracked(batch, lake):
        downloads = commit_inbox(lake, inbox.waiting(lake))
        if not offline:
            downloader = Downloader(lake, mirrors_from_environment())
            for need in analyses.needs(study):
                downloads += downloader.download(need)
        for note in downloads.notes:
            say(f"Note: {note}", "yellow")

        from solarmet.report.publish import publish  # Matplotlib, which can wait until the downloads are done.

        results = analyses.analyse(lake, study)
        say(f"Publishing {study.name}…")
        report = publish(results, out or default_folder(lake, study.name), helper, Cache.of(lake, study.name))
        outcome = Outcome(downloads, [report], stale=[])
        tracking.record(batch, lake, outcome.state, outcome.problems)
    return outcome
