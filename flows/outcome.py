"""How a run ended."""

from dataclasses import dataclass

from solarmet.ingest.fetch.storing import Downloaded
from solarmet.report.summary import Published


@dataclass(frozen=True)
class Outcome:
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
