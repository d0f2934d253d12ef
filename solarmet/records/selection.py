"""The stations and years to read, and the error for when they have too few data."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from solarmet.wording import listed, year_span

if TYPE_CHECKING:  # The schema is slow to load, and an import has no study.
    from solarmet.studies.schema import Stations


class NoDataError(Exception):
    """Raised when the record cannot answer a question. The rest of the study goes on, and its report is incomplete.

    ``lacking`` is the selection, if it has none at all of the data that were wanted.
    """

    def __init__(self, cause: str, lacking: "Selection | None" = None) -> None:
        super().__init__(cause)
        self.lacking = lacking


@dataclass(frozen=True)
class Selection:
    """The stations and years of the study section ``name``. A year of None leaves that end of the period open."""

    name: str
    stations: tuple[str, ...]
    first_year: int | None = None
    last_year: int | None = None

    @classmethod
    def of(cls, name: str, section: "Stations") -> "Selection":
        return cls(name, tuple(dict.fromkeys(section.stations)), section.first_year, section.last_year)

    @property
    def years(self) -> tuple[int, int]:
        return self.first_year or 1, self.last_year or 9999

    def lacks(self, what: str) -> NoDataError:
        """The error for a selection that has none of ``what``."""
        period = ""
        if self.first_year and self.last_year:
            period = f" for {year_span(self.first_year, self.last_year)}"
        elif self.first_year:
            period = f" since {self.first_year}"
        return NoDataError(f"The lake has no {what} from {listed(self.stations)}{period}.", self)
