"""Where a table's data end: before any totals or notes, and before a last line that was left unfinished."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from solarmet.sources.text.document import MAX_LINE_CHARACTERS
from solarmet.sources.text.tables import SourceTable

_MOST_FOOTER_ROWS = 60


@dataclass(frozen=True)
class Ending:
    """The data stop at the byte ``offset``. The lines that are left out are counted from there, starting at 0."""

    offset: int
    cut_lines: list[int]
    footer_lines: list[int]


def find_ending(table: SourceTable, columns_read: Collection[int], short_widths: range) -> Ending:
    offset, is_footer = table.end, table.dialect.is_footer
    if is_footer is None:
        return Ending(offset, [], [])
    is_cut, count = False, 0
    footer: list[int] = []
    for start, line in _lines_backwards(table, table.end):
        row = table.text.split(line)
        # A line that cannot be split is damaged, or is part of a quoted cell. Either way it is not a footer.
        is_data = "\0" in line or (line and not row) or ("".join(row).strip() and not is_footer(row))
        if is_data and not count and _is_cut(table, start, line, columns_read, short_widths):
            is_cut = True
        elif (is_data and not (row and table.is_comment(row))) or len(footer) == _MOST_FOOTER_ROWS:
            break
        elif "".join(row).strip() and not table.is_comment(row):
            footer.append(count)
        offset, count = start, count + 1
    return Ending(offset, [count - 1] if is_cut else [], sorted(count - 1 - back for back in footer))


def _lines_backwards(table: SourceTable, end: int) -> Iterator[tuple[int, str]]:
    """Each line with its offset. The first is what follows the last line end, so it is usually empty."""
    while end >= table.start:
        start = max(table.text.content.rfind(b"\n", 0, end) + 1, table.start)
        yield start, table.text.utf8(start, end).decode().rstrip("\r")
        end = start - 1


def _is_cut(table: SourceTable, start: int, line: str, columns_read: Collection[int], short_widths: range) -> bool:
    """Whether a last line that has no line end was left unfinished."""
    if table.dialect.skips_damage == "none" or (len(line) > MAX_LINE_CHARACTERS and "\0" not in line):
        return False
    row = table.text.split(line)
    if "\0" in line or (len(row) < table.width and len(row) not in short_widths):
        return True
    if len(row) - 1 not in columns_read:
        return False
    # A logger's last number was cut if it has fewer decimals than the one above it.
    above = table.text.split(next(_lines_backwards(table, start - 1), (0, ""))[1])
    if table.dialect.skips_damage == "all" and len(above) == len(row) and re.fullmatch(r"[-\d.]*", row[-1]):
        return len(row[-1].partition(".")[2]) < len(above[-1].partition(".")[2])
    return bool(re.fullmatch(r"-?\d+\.", row[-1]))
