"""What an analysis is: a function from its settings and the lake's records to rows of declared tables."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

import polars as pl

from solarmet.analyses.declared import DeclarationError, ResultTable, Rows
from solarmet.records import Reader, Selection, Usage
from solarmet.sources.archive import Kind
from solarmet.studies.schema import Study

Settings = TypeVar("Settings")


@dataclass(frozen=True)
class Note:
    """A caution stays in its chapter. The other two also go on the first screen."""

    text: str
    level: Literal["caution", "warning", "missing"] = "caution"


@dataclass(frozen=True)
class Covers:
    """Names the series whose coverage the chapter states. ``season`` is a first and last day as MM-DD."""

    usage: Usage
    season: tuple[str, str] = ("01-01", "12-31")


Findings = Iterator[Rows | Note | Covers]


@dataclass(frozen=True)
class Outcome:
    """``rests_on`` names the parts of the study whose settings and stations lie behind the tables."""

    tables: Mapping[ResultTable, pl.DataFrame]
    rests_on: frozenset[str]


class Earlier:
    """The tables of the analyses that this one needs. Whatever it looks at joins its lineage."""

    def __init__(self, outcomes: Sequence[Outcome], declared: Collection[ResultTable]) -> None:
        self._outcomes, self.declared = outcomes, declared
        self.rests_on: set[str] = set()

    def has(self, table: ResultTable) -> bool:
        return bool(self._giving(table))

    def rows(self, table: ResultTable) -> pl.DataFrame:
        """There are none if the study did not ask for the table, or the data did not allow it."""
        outcomes = self._giving(table)
        self.rests_on.update(*(outcome.rests_on for outcome in outcomes))
        return pl.concat(outcome.tables[table] for outcome in outcomes) if outcomes else table.schema.to_frame()

    def _giving(self, table: ResultTable) -> list[Outcome]:
        if table not in self.declared:
            raise DeclarationError(f"No analysis that this one needs gives {table.name}")
        return [outcome for outcome in self._outcomes if table in outcome.tables]


@dataclass(frozen=True, eq=False)
class Analysis(Generic[Settings]):
    """One analysis, and all that the rest of the pipeline has to know of it.

    Attributes:
        section: the part of the study, and of the report, that it belongs to.
        settings: picks out all of the study that it may see; None if the study does not ask for it.
        run: yields its rows and notes. It raises ``NoDataError`` where the record is too thin to go on.
        tables: those that it can give, besides its notes and provenance.
        downloads: the kinds of data to fetch for its section's stations.
        more_stations: stations that it reads besides its section's, for the same kinds of data.
        needs: the analyses whose tables it reads.
    """

    section: str
    settings: Callable[[Study], Settings | None]
    run: Callable[[Settings, Reader, Earlier], Findings]
    tables: tuple[ResultTable, ...]
    downloads: tuple[Kind, ...] = ()
    more_stations: Callable[[Study], Selection | None] = lambda study: None
    needs: "tuple[Analysis[Any], ...]" = ()
