"""Describing how a file was read, for a dry run and in warnings."""

from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from solarmet.sources.base import Account, Hints, Option
from solarmet.sources.plain.column_units import given_units
from solarmet.sources.plain.columns import Column, named_by
from solarmet.sources.text.cells import Cells
from solarmet.wording import counted, duration, listed

_MOST_LINES_NAMED = 10


def account_of(columns: list[Column], hints: Hints, clock: str, interval: str, effects: Mapping[str, bool]) -> Account:
    """How the file was read. ``effects`` says, for some fields of ``hints``, whether they could affect this file."""
    idle = (*(Option(name) for name, matters in effects.items() if not matters), *_idle_keys(columns, hints))
    unread = [column.heading.text for column in columns if column.heading.text and not column.name]
    return Account(
        [(each.heading.text, _meaning(each)) for each in columns if each.name], unread, clock, interval, idle
    )


def intervals_in_words(intervals_s: pl.Series, *, marks_ends: bool) -> str:
    counts = intervals_s.drop_nulls().value_counts(sort=True).head(4).rows()
    if len(counts) > 1:
        lengths = ", ".join(f"{duration(seconds)} for {counted(count, 'row')}" for seconds, count in counts)
    else:
        lengths = duration(counts[0][0]) if counts else "unknown, because there is only one row"
    return f"{lengths}; timestamps {'end' if marks_ends else 'start'} their intervals"


def lines_left_out(cells: Cells) -> list[str]:
    warnings = []
    if cells.damaged_lines:
        rows, was = counted(len(cells.damaged_lines), "row"), "was" if len(cells.damaged_lines) == 1 else "were"
        warnings.append(f"left out {rows} that {was} damaged or cut short: {_named(cells.damaged_lines)}")
    if cells.footer_lines:
        warnings.append(f"the totals or notes under the table are left out: {_named(cells.footer_lines)}")
    return warnings


def _named(lines: Sequence[int]) -> str:
    more = [f"{len(lines) - _MOST_LINES_NAMED:,} more"] if len(lines) > _MOST_LINES_NAMED else []
    return f"line{'s' if len(lines) > 1 else ''} {listed([*map(str, lines[:_MOST_LINES_NAMED]), *more])}"


def _idle_keys(columns: list[Column], hints: Hints) -> Iterator[Option]:
    headings = [column.heading for column in columns]
    for theirs in hints.renames:
        if all(columns[at].is_unknown for at in named_by(theirs, headings)):
            yield Option("renames", theirs)
    applied = {key for at, key in given_units(columns, hints).items() if columns[at].name and columns[at].unit}
    yield from (Option("units", key) for key in hints.units if key not in applied)


def _meaning(column: Column) -> str:
    if column.unit is None:
        return str(column.name).rstrip(" 0123456789").replace("_", " ")
    return f"{column.name}, {'assumed to be in' if column.is_unit_assumed else 'from'} {column.unit.symbol}"
