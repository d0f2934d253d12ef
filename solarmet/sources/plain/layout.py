"""What a format knows of its file before any column is understood."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from solarmet.errors import InputError
from solarmet.sources.base import Hints
from solarmet.sources.text.document import Document
from solarmet.sources.text.grid import Grid, find_grids
from solarmet.wording import quoted

USES = ("stamp", "date_order", "renames", "units", "time_zone", "modelled")


@dataclass(frozen=True)
class Layout:
    """``units`` and ``statistics`` are rows under the header, and the data start at ``first_line``.

    ``stamp`` is what the file's times mark, where its format says. For ``logged`` and ``ragged``, see ``Wanted``.
    """

    grid: Grid
    first_line: int
    units: list[str] = field(default_factory=list)
    statistics: list[str] = field(default_factory=list)
    stamp: Literal["start", "end"] | None = None
    logged: bool = False
    ragged: bool = False

    def error(self, cause: str) -> InputError:
        return self.grid.document.error(cause, self.grid.header_line)


def only_grid(
    document: Document, hints: Hints, is_header: Callable[[list[str]], bool], has_weather: Callable[[Grid], bool]
) -> Grid:
    """The file's one table. Beside a worksheet with weather, those without it do not count."""
    words = [*hints.renames, *hints.units, hints.station or ""]
    grids = find_grids(document, is_header, words)
    if not grids:
        raise document.error('no header row with a time or date column was found. --map "theirs=time" names it.')
    if len(grids) > 1:
        grids = [grid for grid in grids if has_weather(grid)] or grids
    if len(grids) > 1:
        raise document.error(
            f"its worksheets {quoted(str(grid.sheet) for grid in grids)} each hold data. Name one with --sheet."
        )
    return grids[0]
