"""Joins stations value by value, into a series in which each value keeps its station and its basis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import polars as pl

from solarmet.records.selection import Selection

Step = Literal["month", "day", "hour"]
# The basis of weather that comes from gridded data.
MODELLED = "modelled"


@dataclass(frozen=True)
class Variable:
    """A column to join, with the ``companions`` that must come from the same row, such as a gust's direction.

    A row has the variable if it has any column of ``known_by``, which by default is the value itself.
    """

    name: str
    companions: tuple[str, ...] = ()
    known_by: tuple[str, ...] = ()

    @property
    def is_known(self) -> pl.Expr:
        return pl.any_horizontal(pl.col(self.known_by or self.name).is_not_null())

    @property
    def station(self) -> str:
        return f"{self.name}_station"

    @property
    def basis(self) -> str:
        return f"{self.name}_basis"


def in_order_of_preference(selection: Selection, *candidates: pl.DataFrame) -> pl.DataFrame:
    """The candidates sorted by the selection's order of stations, and within a station in the order given."""
    stations = pl.Enum(selection.stations)
    frames = [frame.cast({"station_id": stations}) for frame in candidates]
    return pl.concat(frames, how="diagonal_relaxed").sort("station_id", maintain_order=True)


def join(candidates: pl.DataFrame, key: str, variables: Sequence[Variable]) -> pl.DataFrame:
    """One row for each key at which anything is known. Each variable comes from the first candidate that has it.

    The candidates have a ``station_id`` and a ``basis``, which are kept beside each variable.
    """
    anything_known = pl.any_horizontal(variable.is_known for variable in variables)
    joined = candidates.select(pl.col(key).filter(anything_known).unique().sort())
    for variable in variables:
        winners = _first_of_each(candidates.lazy().filter(variable.is_known), key, variable)
        joined = joined.join(winners, key, "left", maintain_order="left")
    return joined


def join_keeping_gaps(candidates: pl.DataFrame, key: str, variable: Variable) -> pl.DataFrame:
    """Like ``join``, but where no candidate has the value, the first candidate's row is kept as a gap."""
    known_first = candidates.lazy().sort(~variable.is_known, maintain_order=True)
    return _first_of_each(known_first, key, variable).sort(key)


def _first_of_each(candidates: pl.LazyFrame, key: str, variable: Variable) -> pl.DataFrame:
    origin = (pl.col("station_id").alias(variable.station), pl.col("basis").alias(variable.basis))
    own_columns = candidates.select(key, variable.name, *variable.companions, *origin)
    return own_columns.unique(key, keep="first", maintain_order=True).collect()


@dataclass(frozen=True)
class Usage:
    """The data that a series took from the lake.

    ``steps`` has a ``station_id``, a local ``date`` and a ``step`` for each time at which a station supplied a value.
    If only a part of the series was kept for the analysis, ``kept`` has the station of each value in that part.
    """

    selection: Selection
    step: Step
    lake_tables: tuple[str, ...]
    steps: pl.DataFrame
    kept: pl.Series | None = None

    def share_of(self, station_id: str) -> float:
        """The share of the series that this station supplied, from 0 to 1."""
        if self.kept is not None:
            return int((self.kept == station_id).sum()) / self.kept.len()
        return self.steps.filter(station_id=station_id)["step"].n_unique() / max(self.steps["step"].n_unique(), 1)

    @cached_property
    def stations(self) -> list[str]:
        used = set(self.steps["station_id"].unique())
        return [station_id for station_id in self.selection.stations if station_id in used]


@dataclass(frozen=True)
class Record:
    """A joined series. ``rows`` has the ``key``, a local ``date``, and each variable's value, station and basis."""

    selection: Selection
    step: Step
    lake_tables: tuple[str, ...]
    key: str
    variables: tuple[Variable, ...]
    rows: pl.DataFrame

    def where(self, condition: pl.Expr) -> "Record":
        return replace(self, rows=self.rows.filter(condition))

    def with_columns(self, **columns: pl.Expr) -> "Record":
        return replace(self, rows=self.rows.with_columns(**columns))

    def long(self, *kept: str) -> pl.DataFrame:
        """A row for each known ``variable`` and ``value``, with the ``kept`` columns."""
        return pl.concat(
            self.rows.select(*kept, variable=pl.lit(variable.name), value=variable.name).drop_nulls("value")
            for variable in self.variables
        )

    @cached_property
    def usage(self) -> Usage:
        given = (
            self.rows.lazy().filter(variable.is_known).select(station_id=variable.station, date="date", step=self.key)
            for variable in self.variables
        )
        return Usage(self.selection, self.step, self.lake_tables, pl.concat(given).unique().collect())
