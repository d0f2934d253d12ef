"""How the user's own files are laid out: what their formats share, and what each knows before reading a column."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

from solarmet.errors import InputError
from solarmet.sources.base import Hints
from solarmet.sources.text.document import Document
from solarmet.sources.text.lines import is_data
from solarmet.sources.text.tables import Dialect, RowTest, SourceTable, find_tables, only_table

USES = ("stamp", "date_order", "renames", "units", "time_zone", "modelled")

# Western Windows, the Mac and DOS, and then Windows elsewhere.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850", "cp1250", "cp1251", "cp1253", "cp1254", "gbk", "cp932", "cp949", "cp950")
_SUMMARY = re.compile(r"(totals?|sum|mean|average|avg|min(imum)?|max(imum)?|moyenne)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """A table, and what its format says about it.

    ``units`` and ``statistics`` are rows under the header. ``stamp`` says which end of its interval a timestamp marks,
    if the format fixes that. ``has_events`` means that a row can hold an event in place of readings, and stop short.
    """

    table: SourceTable
    units: list[str] = field(default_factory=list)
    statistics: list[str] = field(default_factory=list)
    stamp: Literal["start", "end"] | None = None
    has_events: bool = False

    @property
    def is_from_a_logger(self) -> bool:
        return self.table.dialect.skips_damage == "all"

    def error(self, cause: str) -> InputError:
        return self.table.error(cause)


def own_dialect(is_header: RowTest, *, skips_damage: Literal["cut", "all"]) -> Dialect:
    return Dialect(is_header, "widest", ",;\t| ", _CODE_PAGES, skips_damage=skips_damage, is_footer=_is_footer)


def _is_footer(row: list[str]) -> bool:
    """Whether a row holds only words, or totals."""
    filled = [cell.strip() for cell in row if cell.strip()]
    return not is_data(row) or bool(_SUMMARY.match(filled[0])) or (len(filled) == 1 and filled[0][0].isalpha())


def weather_table(
    document: Document, dialect: Dialect, hints: Hints, has_weather: Callable[[SourceTable], bool]
) -> SourceTable:
    """The file's one table. If any worksheet has weather, those without it are ignored."""
    tables = find_tables(document, dialect, [*hints.renames, *hints.units, hints.station or ""])
    if not tables:
        raise document.error('no header row with a time or date column was found. Name it with --map "theirs=time".')
    table = only_table(document, [each for each in tables if has_weather(each)] or tables)
    titles = [row for _, row in table.preamble if not is_data(row[:1])]
    return replace(table, heading_rows=[*table.heading_rows, *titles])
