"""Formats result tables for reading, with their declared labels as headings. A wrong column name is an error."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from solarmet.lake.results import Results
from solarmet.report.document import Grid, Row
from solarmet.wording import MONTHS, number

ABSENT = "–"


@dataclass(frozen=True)
class Number:
    """A numeric column, shown with ``digits`` decimals. ``heading`` replaces the declared label."""

    column: str
    digits: int | Callable[[Row], int] = 0
    heading: str | None = None

    def cell(self, row: Row) -> str:
        value = row[self.column]
        return ABSENT if value is None else number(value, self.digits(row) if callable(self.digits) else self.digits)


@dataclass(frozen=True)
class Words:
    """A text column, shown as it is stored or as ``worded`` describes its row."""

    column: str
    worded: Callable[[Row], str] | None = None
    heading: str | None = None

    def cell(self, row: Row) -> str:
        if self.worded:
            return self.worded(row)
        return ABSENT if row[self.column] in (None, "") else str(row[self.column])


Shown = Number | Words


def grid(
    results: Results,
    table: str,
    caption: str,
    columns: Sequence[Shown],
    rows: Iterable[Row] | None = None,
    *,
    folded: bool = False,
    half: bool = False,
) -> Grid:
    """A formatted table of the given ``rows``, or of all the result table's rows."""
    declared = results.declared[table]
    headings = [shown.heading or declared[shown.column].heading for shown in columns]
    cells = [[shown.cell(row) for shown in columns] for row in (results.rows(table) if rows is None else rows)]
    text_columns = frozenset(at for at, shown in enumerate(columns) if isinstance(shown, Words))
    return Grid(caption, table, headings, cells, text_columns, folded, half)


def by_month(
    results: Results, table: str, caption: str, lines: Sequence[Number], rows: Iterable[Row], *, folded: bool = False
) -> Grid:
    """A formatted table with a column for each month and a row for each of ``lines``, which saves height."""
    declared, months = results.declared[table], list(rows)
    headings = ["", *(MONTHS[row["month"] - 1][:3] for row in months)]
    cells = [[line.heading or declared[line.column].heading, *map(line.cell, months)] for line in lines]
    return Grid(caption, table, headings, cells if months else [], frozenset({0}), folded)
