"""What the pipeline is asked to do, and what each of its stages returns."""

from dataclasses import dataclass, field
from pathlib import Path
from uuid import uuid4

from pydantic import Field

from solarmet.analyses.batch import Batch
from solarmet.ingest.fetch.storing import Downloaded, Uncommitted
from solarmet.lake.writer import Changes
from solarmet.report.summary import Published
from solarmet.studies.fields import Settings
from solarmet.wording import counted, listed


class Job(Settings):
    """The settings of one run. It holds only names and paths, so that it can be sent to another machine.

    Attributes:
        batch: the studies, and the stations at which to repeat them.
        lake: the lake's folder.
        out: the folder for the reports, if they do not go into the lake.
        offline: download nothing.
        refresh: download finished periods again.
        mirrors: addresses by the name of their SOLARMET_*_URL variable. The default is the environment's.
        dask_address: the Dask scheduler that runs the tasks, if they do not run in this process.
        run_id: tells this run from the others that a long-lived worker has served.
    """

    batch: Batch
    lake: Path
    out: Path | None = None
    offline: bool = False
    refresh: bool = False
    mirrors: dict[str, str] | None = None
    dask_address: str | None = None
    run_id: str = Field(default_factory=lambda: uuid4().hex)


@dataclass(frozen=True)
class StationDownload:
    """What was downloaded for one station, and the part of it that is still to be committed."""

    downloaded: Downloaded
    uncommitted: Uncommitted

    @property
    def failures(self) -> list[str]:
        return self.downloaded.failures


@dataclass(frozen=True)
class StudyAnalysis:
    """One study's new result tables, which are still to be committed. There are none if the lake's are up to date.

    ``failures`` has a line for each section that had too little data.
    """

    changes: Changes
    tables: list[str]
    failures: list[str]


@dataclass
class Analysed:
    """The result of the analysis stage.

    ``names`` are the studies that can be published, and last their overview if there is one. ``errors`` are those of
    the studies that could not be analysed at all. ``failures`` has a line for each of these, and for each section that
    had too little data.
    """

    names: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    errors: list[Exception] = field(default_factory=list)


@dataclass(frozen=True)
class RunResult:
    """How a whole run ended. ``stale`` has a line for each source that has stopped sending data."""

    downloads: Downloaded
    reports: list[Published]
    stale: list[str]

    @property
    def shortfalls(self) -> list[str]:
        missing = (f"Missing: {line}" for report in self.reports for line in report.missing)
        return [*(f"Not downloaded: {line}" for line in self.downloads.failures), *missing]

    @property
    def problems(self) -> list[str]:
        return [*self.shortfalls, *(f"Stale: {line}" for line in self.stale)]

    @property
    def state(self) -> str:
        if self.shortfalls:
            return "Partial"
        return "Stale" if self.stale else "Completed"


def describe_downloads(downloaded: Downloaded) -> str:
    """Sentences that say how many files were downloaded, and how many rows they gave."""
    files, rows = downloaded.files, downloaded.rows
    sentences = []
    if changed := files["added"] + files["revised"]:
        revised = f" ({files['revised']:,} revised by the agency)" if files["revised"] else ""
        tables = listed(f"{count:,} {table}" for table, count in rows.most_common()) if rows else "none"
        sentences.append(f"Downloaded {counted(changed, 'file')}{revised}.")
        sentences.append(f"Normalised {counted(rows.total(), 'row')} into Parquet: {tables}.")
    if files["unchanged"]:
        sentences.append(f"Found no change in {counted(files['unchanged'], 'file')}.")
    if without_data := files["empty"] + files["absent"]:
        sentences.append(f"The archives had no data for {counted(without_data, 'request')}.")
    if downloaded.failures:
        sentences.append("Some data could not be downloaded.")
    return " ".join(sentences) or "There was nothing new to download."
