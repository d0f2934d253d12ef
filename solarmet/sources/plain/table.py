"""Plain tables: delimited text or a workbook, with a header that says which columns hold the time."""

from collections.abc import Mapping
from functools import partial
from itertools import takewhile

from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.plain.columns import could_hold_weather, meant
from solarmet.sources.plain.headings import read_heading
from solarmet.sources.plain.layout import USES, Layout, only_grid
from solarmet.sources.plain.reading import read
from solarmet.sources.plain.vocabulary import time_part
from solarmet.sources.text.document import Document
from solarmet.sources.text.grid import Grid, find_grids, is_data
from solarmet.sources.text.units import unit_named

_MOST_ROWS_UNDER_HEADER = 3


def _is_header(renames: Mapping[str, str], row: list[str]) -> bool:
    headings = [meant(read_heading(cell), renames) for cell in row if cell and len(cell) < 200]
    parts = set(map(time_part, headings))
    by_parts = "year" in parts and bool(parts & {"day", "day_of_year"})
    return len(headings) > 1 and (by_parts or bool(parts & {"time", "date"}))


def _layout(grid: Grid) -> Layout:
    def is_words(row: list[str]) -> bool:
        return not is_data([cell for cell in row if not unit_named(cell)])

    under = list(takewhile(lambda each: is_words(each[1]), grid.below[:_MOST_ROWS_UNDER_HEADER]))
    if not under:
        return Layout(grid, grid.below[0][0] if grid.below else grid.header_line + 1)
    units = max((row for _, row in under), key=lambda row: sum(bool(unit_named(cell)) for cell in row))
    return Layout(grid, under[-1][0] + 1, units)


def parse(document: Document, hints: Hints) -> list[Dataset]:
    grid = only_grid(document, hints, partial(_is_header, hints.renames), partial(could_hold_weather, hints))
    return read(_layout(grid), hints)


FORMAT = Format("table", lambda document: bool(find_grids(document, partial(_is_header, {}))), parse, uses=USES)
