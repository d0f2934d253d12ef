"""Campbell Scientific's TOA5: a line about the logger, then rows of names, units and statistics."""

from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.plain.layout import USES, Layout, only_grid
from solarmet.sources.plain.reading import read
from solarmet.sources.text.document import Document
from solarmet.sources.text.grid import Grid, find_grids, is_data


def _is_header(row: list[str]) -> bool:
    return any(cell.upper() in ("TIMESTAMP", "TMSTAMP") for cell in row)


def _is_units(row: list[str]) -> bool:
    return "TS" in map(str.upper, row)


def _is_toa5(grid: Grid) -> bool:
    """People delete the first line, but "TS" as the stamp's unit still gives the file away."""
    return any(row[0].upper() == "TOA5" for _, row in grid.above) or any(_is_units(row) for _, row in grid.below[:1])


def parse(document: Document, hints: Hints) -> list[Dataset]:
    grid = only_grid(document, hints, _is_header, _is_toa5)
    if hints.stamp == "start":
        raise document.error("a Campbell logger's stamps end their intervals, which --stamp start contradicts")
    stamp_at = next(at for at, cell in enumerate(grid.header) if _is_header([cell]))
    under = [
        (line, row)
        for line, row in grid.below[:2]
        if not is_data(row[stamp_at : stamp_at + 1]) and "\0" not in "".join(row)
    ]
    units = next((row for _, row in under if _is_units(row)), [])
    statistics = next((row for _, row in under if not _is_units(row)), [])
    first_line = max([grid.header_line, *(line for line, _ in under)]) + 1
    return read(Layout(grid, first_line, units, statistics, stamp="end", logged=True), hints)


FORMAT = Format("toa5", lambda document: any(map(_is_toa5, find_grids(document, _is_header))), parse, uses=USES)
