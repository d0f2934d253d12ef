"""Which stations and years to read, and the refusal where they hold too little."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from solarmet.wording import listed, year_span

if TYPE_CHECKING:  # The schema is slow to load, and an import has no study.
    from solarmet.studies.schema import Stations


class NoDataError(Exception):
    """The question cannot be answered from this record. The study goes on, and ends as done in part.

    ``lacking`` is the selection, where it has none at all of what was wanted.
    """

    def __init__(self, cause: str, lacking: "Selection | None" = None) -> None:
        super().__init__(cause)
        self.lacking = lacking


@dataclass(frozen=True)
class Selection:
    """``name`` is the part of the study that lists the stations. Without a year, that end is open."""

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
        period = ""
        if self.first_year and self.last_year:
            period = f" for {year_span(self.first_year, self.last_year)}"
        elif self.first_year:
            period = f" since {self.first_year}"
        return NoDataError(f"The lake has no {what} from {listed(self.stations)}{period}.", self)
