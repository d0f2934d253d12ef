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
    """A remark on the results.

    A caution appears in its chapter. A warning also appears on the site sheet; ``warning_rule.py`` says which remarks
    are warnings. A ``missing`` note says what could not be answered, and makes the run Partial.
    """

    text: str
    level: Literal["caution", "warning", "missing"] = "caution"


@dataclass(frozen=True)
class Covers:
    """Names the series whose coverage the chapter states. ``season`` is a first and last day as MM-DD."""

    usage: Usage
    season: tuple[str, str] = ("01-01", "12-31")


Findings = Iterator[Rows | Note | Covers]


@dataclass(frozen=True)
class AnalysisOutput:
    """The tables of one analysis. ``rests_on`` names the sections whose settings and stations they depend on."""

    tables: Mapping[ResultTable, pl.DataFrame]
    rests_on: frozenset[str]


class Earlier:
    """The tables of the analyses that this one needs. Each table that it reads is added to its lineage."""

    def __init__(self, outputs: Sequence[AnalysisOutput], declared: Collection[ResultTable]) -> None:
        self._outputs, self.declared = outputs, declared
        self.rests_on: set[str] = set()

    def has(self, table: ResultTable) -> bool:
        return bool(self._outputs_with(table))

    def rows(self, table: ResultTable) -> pl.DataFrame:
        """The table's rows. There are none if the study did not ask for the table, or the data did not allow it."""
        outputs = self._outputs_with(table)
        self.rests_on.update(*(output.rests_on for output in outputs))
        return pl.concat(output.tables[table] for output in outputs) if outputs else table.schema.to_frame()

    def _outputs_with(self, table: ResultTable) -> list[AnalysisOutput]:
        if table not in self.declared:
            raise DeclarationError(f"No analysis that this one needs gives {table.name}")
        return [output for output in self._outputs if table in output.tables]


@dataclass(frozen=True, eq=False)
class Analysis(Generic[Settings]):
    """One analysis, and all that the rest of the pipeline has to know of it.

    Attributes:
        section: the part of the study, and of the report, that it belongs to.
        settings: extracts the settings that it may use from a study, or None if the study does not ask for it.
        run: yields its rows and notes. It raises ``NoDataError`` if there are too few data to go on.
        tables: the tables that it can produce, besides its notes and provenance.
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
