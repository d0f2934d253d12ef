"""Declarations of result tables, which check their rows and give the dictionary, SQL comments and headings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import polars as pl

# Enough decimals for every result, and few enough that the order of summation cannot change the last digit.
DECIMALS = 6

Type = pl.DataType | type[pl.DataType]


@dataclass(frozen=True)
class Column:
    """A column of a result table. ``label`` is its heading in a report, and ``meaning`` adds any explanation."""

    name: str
    type: Type
    label: str
    unit: str = ""
    meaning: str = ""


def real(name: str, label: str, unit: str = "", meaning: str = "") -> Column:
    return Column(name, pl.Float64, label, unit, meaning)


def whole(name: str, label: str, unit: str = "", meaning: str = "", *, type: Type = pl.Int64) -> Column:
    return Column(name, type, label, unit, meaning)


def text(name: str, label: str, meaning: str = "") -> Column:
    return Column(name, pl.String, label, "", meaning)


def flag(name: str, label: str, meaning: str = "") -> Column:
    return Column(name, pl.Boolean, label, "", meaning)


def day(name: str, label: str, meaning: str = "") -> Column:
    return Column(name, pl.Date, label, "", meaning)


def instant(name: str, label: str, meaning: str = "") -> Column:
    return Column(name, pl.Datetime("us"), label, "", meaning)


class DeclarationError(Exception):
    """Raised when rows do not match their table's declaration. It is a bug in solarmet, not a fault in the data."""


@dataclass(frozen=True, eq=False)
class ResultTable:
    """A declared result table. No two rows share the ``key``, and a table without a key has a single row."""

    name: str
    meaning: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]

    @cached_property
    def schema(self) -> pl.Schema:
        return pl.Schema({column.name: column.type for column in self.columns})

    @cached_property
    def _as_declared(self) -> list[pl.Expr]:
        typed = {name: pl.col(name).cast(kind) for name, kind in self.schema.items()}
        return [_rounded(column) if self.schema[name] == pl.Float64 else column for name, column in typed.items()]

    def of(self, rows: pl.DataFrame | Sequence[Mapping[str, object]]) -> "Rows":
        """Check the rows against the declaration, and round them. They must have every column and no other."""
        frame = rows if isinstance(rows, pl.DataFrame) else pl.DataFrame(rows, infer_schema_length=None)
        if not frame.width:
            frame = self.schema.to_frame()
        odd = set(frame.columns) ^ set(self.schema)
        if odd:
            raise DeclarationError(f"The rows of {self.name} and its declaration differ in {sorted(odd)}")
        given = frame.schema
        for name, declared in self.schema.items():
            if not _fits(given[name], declared):
                raise DeclarationError(f"{self.name}.{name} is declared as {declared}, and is {given[name]}")
        frame = frame.select(self._as_declared)
        self.check_key(frame)
        return Rows(self, frame)

    def check_key(self, frame: pl.DataFrame) -> None:
        if frame.height > 1 and (not self.key or frame.height > frame.n_unique(self.key)):
            raise DeclarationError(f"Rows of {self.name} share their key {self.key}")


@dataclass(frozen=True)
class Rows:
    """Some rows of a result table. Several analyses can each contribute rows to the same table."""

    table: ResultTable
    frame: pl.DataFrame


def _rounded(values: pl.Expr) -> pl.Expr:
    # Rounding twice stops floating-point noise from deciding which way an exact half is rounded.
    return values.fill_nan(None).round(DECIMALS + 3).round(DECIMALS).replace(-0.0, 0.0)


def _fits(given: pl.DataType, declared: pl.DataType) -> bool:
    """Whether the cast loses nothing."""
    if given in (declared, pl.Null):
        return True
    if given.is_integer():
        return declared.is_numeric()
    return declared == pl.String and isinstance(given, pl.Enum | pl.Categorical)


# Columns that many tables share.
SECTION = text("section", "Used for", "The section of the study")
STATION_ID = text("station_id", "Station", "The archive and the station's id in it, such as eccc:2403500")
VARIABLE = text("variable", "Quantity", "The name of a column in the lake, which ends in its unit")
DATE = day("date", "Date", "The date in local standard time")
MONTH = whole("month", "Month", meaning="1 is January", type=pl.Int32)
DAY = whole("day", "Day", meaning="The day of the month", type=pl.Int32)
OF_THE_VARIABLE = "the variable's"


def five_numbers(counted: str, unit: str = OF_THE_VARIABLE) -> tuple[Column, ...]:
    """The columns that the SQL macro five_numbers returns. ``counted`` labels its count."""
    return (
        whole("n", counted, meaning="The number of values that the statistics are based on"),
        real("min", "Lowest", unit),
        real("p05", "5th percentile", unit),
        real("median", "Median", unit),
        real("p95", "95th percentile", unit),
        real("max", "Highest", unit),
    )
