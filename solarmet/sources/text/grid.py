"""A table of any length in text or a workbook: its first rows as lists, and the rest in columns."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import polars as pl
import pyarrow as pa

from solarmet.sources.text.document import MAX_LINE_CHARACTERS, Document, decode, tidied, wide_encoding
from solarmet.sources.text.sheet import DELIMITERS, HEADER_WITHIN_ROWS, Row, is_comment, is_workbook, worksheet_rows

BLANKS = " "
_DATUM = re.compile(r"['−+-]?[.,]?\d|.*\d:\d\d")
_HEAD_ROWS = HEADER_WITHIN_ROWS + 10
# Windows in the West, the Mac and DOS; then Windows elsewhere. The first wins unless another reads better.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850", "cp1250", "cp1251", "cp1253", "cp1254", "gbk", "cp932", "cp949", "cp950")
_SIGNS = ("°C", "°F", "ºC", "ºF", "℃", "(°)", "/m²")


@dataclass(frozen=True)
class Text:
    """Bytes in which line ends, quotes and digits are ASCII. ``code_page`` is for any that are not UTF-8."""

    content: bytes
    code_page: str
    delimiter: str = ","

    def decoded(self, piece: bytes) -> str:
        try:
            text = piece.decode()
        except UnicodeDecodeError:
            text = (
                piece.decode(errors="windows-1252")
                if self.code_page == "cp1252"
                else piece.decode(self.code_page, "replace")
            )
        if self.delimiter == BLANKS:
            text = re.sub(r"(?m)^ | (?=\r?$)", "", re.sub(r"[ \t]+", " ", text))
        return tidied(text)

    def split(self, line: str) -> list[str]:
        """The cells of one line; none if it is too damaged to split."""
        try:
            return next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            return []


@dataclass(frozen=True)
class Grid:
    """``above`` and ``below`` are the rows on either side of the header, as far as the table's start."""

    document: Document
    source: Text | pl.DataFrame
    above: list[Row]
    header_line: int
    header: list[str]
    below: list[Row]
    sheet: str | None = None

    def heading_rows(self, first_line: int) -> list[list[str]]:
        """Those before the data, which files joined end to end repeat."""
        under = [row for line, row in self.below if line < first_line]
        return [*(row for _, row in self.above if not is_data(row[:1])), self.header, *under]


@dataclass(frozen=True)
class Wanted:
    """The columns to read from ``first_line`` on, by their position. Those in ``numbers`` are converted,
    and can have ``words`` in capitals that stand for numbers. Others are text, unless Arrow finds them to be of their
    ``likely_types``, which is quicker and takes less room.

    A logger ends every line that it finishes, and never writes a row of the wrong width, so in a file that is
    ``logged`` such rows are damage to pass over. ``ragged`` rows may stop after the last column that is wanted.
    """

    first_line: int
    positions: Mapping[str, int]
    numbers: Sequence[str]
    likely_types: Mapping[str, pa.DataType]
    words: Mapping[str, Mapping[str, str]]
    logged: bool = False
    ragged: bool = False


def is_data(row: list[str]) -> bool:
    """Whether any cell is a number or a time."""
    return any(_DATUM.match(cell.strip()) for cell in row)


def find_grids(document: Document, is_header: Callable[[list[str]], bool], words: Iterable[str] = ()) -> list[Grid]:
    """One for each worksheet that has such a header, and at most one for text.

    ``words`` are expected in the file, and tell which code page it is in.
    """
    if is_workbook(document):
        sheets = document.worksheets.items()
        found = [_grid(document, cells, worksheet_rows(cells, _HEAD_ROWS), is_header, name) for name, cells in sheets]
        return [grid for grid in found if grid]
    content = _narrow(document.content)
    lines = content[: 2 * MAX_LINE_CHARACTERS].split(b"\n", 4 * _HEAD_ROWS)[: 4 * _HEAD_ROWS]
    head = b"\n".join(lines)
    code_page = _code_page(head, words)
    texts = (Text(content, code_page, delimiter) for delimiter in DELIMITERS if delimiter.encode() in head)
    grids = [grid for text in texts if (grid := _grid(document, text, _rows(text, head), is_header))]
    if grids:
        return [max(grids, key=lambda grid: len(grid.header))]
    spaced = Text(content, code_page, BLANKS)
    grid = _grid(document, spaced, _rows(spaced, head), is_header)
    # Any sentence with "date" in it would pass for a header, so rows of numbers must follow.
    if grid and any(len(row) == len(grid.header) and row[0][:1].isdigit() for _, row in grid.below[:3]):
        return [grid]
    return []


def _grid(
    document: Document,
    source: Text | pl.DataFrame,
    rows: list[Row],
    is_header: Callable[[list[str]], bool],
    sheet: str | None = None,
) -> Grid | None:
    """A title or a remark can also speak of a date, so the header is the fullest of the rows that could be it."""
    candidates = [at for at, (_, row) in enumerate(rows[:HEADER_WITHIN_ROWS]) if is_header(row)]
    if not candidates:
        return None
    at = max(candidates, key=lambda at: (not is_comment(rows[at][1]), sum(map(bool, rows[at][1]))))
    line, header = rows[at]
    below = [(line, row) for line, row in rows[at + 1 :] if not is_comment(row)]
    return Grid(document, source, rows[:at], line, [" ".join(heading.split()) for heading in header], below, sheet)


def _narrow(content: bytes) -> bytes:
    """As it is, unless it has two bytes to a letter or ends its lines with a carriage return alone."""
    if wide_encoding(content) or re.search(rb"\r[^\n]", content[:4096]):
        return decode(content).encode()
    return content


def _code_page(head: bytes, words: Iterable[str]) -> str:
    if head.isascii():
        return _CODE_PAGES[0]
    expected = [word.casefold() for word in (*_SIGNS, *words) if not word.isascii()]
    readings = {page: head.decode(page, "replace").casefold() for page in _CODE_PAGES}
    return max(_CODE_PAGES, key=lambda page: sum(word in readings[page] for word in expected))


def _rows(text: Text, head: bytes) -> list[Row]:
    def numbered() -> Iterator[Row]:
        lines = (text.decoded(line) + "\n" for line in head.split(b"\n"))
        reader = csv.reader(lines, delimiter=text.delimiter, skipinitialspace=True)
        line = 1
        try:
            for row in reader:
                if "".join(row).strip():
                    yield line, [cell.strip() for cell in row]
                line = reader.line_num + 1
        except csv.Error:  # Reading the rows in full will name the line.
            yield line, ["\0"]

    return list(islice(numbered(), _HEAD_ROWS))
