"""Plain tables: delimited text or a workbook, with a header that says which columns hold the time."""

from collections.abc import Mapping
from functools import partial
from itertools import takewhile

from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.plain.columns import could_hold_weather, mapped
from solarmet.sources.plain.headings import read_heading
from solarmet.sources.plain.layout import USES, Layout, own_dialect, weather_table
from solarmet.sources.plain.reading import read
from solarmet.sources.plain.vocabulary import time_part
from solarmet.sources.text.document import Document
from solarmet.sources.text.lines import is_data
from solarmet.sources.text.tables import Dialect
from solarmet.sources.text.units import unit_named

_MOST_ROWS_UNDER_HEADER = 3


def _dialect(renames: Mapping[str, str]) -> Dialect:
    def is_header(row: list[str]) -> bool:
        headings = [mapped(read_heading(cell), renames) for cell in row if cell and len(cell) < 200]
        parts = set(map(time_part, headings))
        by_parts = "year" in parts and bool(parts & {"day", "day_of_year"})
        return len(headings) > 1 and (by_parts or bool(parts & {"time", "date"}))

    return own_dialect(is_header, skips_damage="cut")


def parse(document: Document, hints: Hints) -> list[Dataset]:
    table = weather_table(document, _dialect(hints.renames), hints, partial(could_hold_weather, hints))
    # Rows of words under the header describe the columns, and one of them may give the units.
    under = list(takewhile(lambda each: _is_words(each[1]), table.first_rows[:_MOST_ROWS_UNDER_HEADER]))
    if not under:
        return read(Layout(table), hints)
    units = max((row for _, row in under), key=lambda row: sum(bool(unit_named(cell)) for cell in row))
    return read(Layout(table.starting_at(under[-1][0] + 1), units), hints)


def _is_words(row: list[str]) -> bool:
    return not is_data([cell for cell in row if not unit_named(cell)])


FORMAT = Format("table", _dialect({}).matches, parse, uses=USES)
