"""Rows of cells from delimited text or a workbook, and finding the header among them."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import polars as pl

from solarmet.sources.text import workbook
from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.document import Document

DELIMITERS = ",;\t|"
HEADER_WITHIN_ROWS = 60

# A spreadsheet's errors, such as #DIV/0!, also start with #.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$|#+$)")
Row = tuple[int, list[str]]


@lru_cache(maxsize=4096)
def plain_name(heading: str) -> str:
    """A heading without case, accents, spacing or punctuation: "Temp. (°C)" gives "tempc"."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", heading.replace("º", "")).lower())


@dataclass(frozen=True)
class Sheet:
    """``above`` holds the rows before the header. Every row comes with its line number."""

    document: Document
    above: list[Row]
    header_line: int
    header: list[str]
    rows: list[Row]

    def cells(
        self, wanted: dict[str, int], *, padding_width: Container[int] = (), numeric: Container[str] = ()
    ) -> Cells:
        """The wanted columns, by their position. A row has the header's width, or one in ``padding_width``.

        The columns in ``numeric`` come either all as text, like the rest, or all as numbers already.
        """
        width = len(self.header)
        while width and not self.header[width - 1].strip():
            width -= 1
        whole = []
        for line, row in self.rows:
            if len(row) != width:
                extra = "".join(row[len(self.header) :]).strip()
                if extra or (len(row) < width and len(row) not in padding_width):
                    raise self.document.error(f"it has {len(row)} fields where the header has {width}", line)
                row = row + [""] * (width - len(row))
            whole.append(row)
        columns = {name: pl.Series([row[at] for row in whole], dtype=pl.String) for name, at in wanted.items()}
        frame = pl.DataFrame(columns).select(pl.all().str.strip_chars().replace("", None))
        lines = pl.Series(LINE, [line for line, _ in self.rows], dtype=pl.UInt32)
        headings = {name: self.header[at].strip() for name, at in wanted.items()}
        return Cells(self.document, frame.with_columns(lines), headings)

    def positions(self, name_of: Callable[[str], str | None]) -> dict[str, int]:
        """Where each column is, under our name for it. ``name_of`` gives None for one that we do not read."""
        found: dict[str, int] = {}
        for at, heading in enumerate(self.header):
            name = name_of(heading)
            if name is not None and found.setdefault(name, at) != at:
                cause = f'the columns "{self.header[found[name]]}" and "{heading}" mean the same thing'
                raise self.document.error(cause, self.header_line)
        return found


def is_workbook(document: Document) -> bool:
    return workbook.is_workbook(document.content)


def is_comment(row: list[str]) -> bool:
    return bool(_COMMENT.match(row[0]))


def worksheet_rows(cells: pl.DataFrame, most_rows: int | None = None) -> list[Row]:
    return [(line, [cell or "" for cell in row]) for line, *row in cells.slice(0, most_rows).iter_rows()]


def has_header(document: Document, is_header: Callable[[set[str]], bool]) -> bool:
    if is_workbook(document):
        return any(_holds(rows, is_header) for rows in _worksheets(document, HEADER_WITHIN_ROWS))
    return _delimiter(document, is_header) is not None


def read_sheet(
    document: Document, recognises: Callable[[set[str]], bool], renames: Mapping[str, str] | None = None
) -> Sheet:
    """Split the file at the first row whose plain names pass ``recognises``, once renamed."""
    new_names = {plain_name(theirs): ours for theirs, ours in (renames or {}).items()}

    def is_header(names: set[str]) -> bool:
        return recognises({plain_name(new_names.get(name, name)) for name in names})

    if is_workbook(document):
        tables = [rows for rows in _worksheets(document) if _holds(rows, is_header)]
        if len(tables) > 1:
            raise document.error(f"{len(tables)} of its worksheets hold data. Name one with --sheet.")
        rows = tables[0] if tables else []
    else:
        rows = list(_delimited(document, _delimiter(document, is_header) or ","))
    for at, (line, header) in enumerate(rows[:HEADER_WITHIN_ROWS]):
        if is_header(_names(header)):
            # Files joined end to end repeat their header.
            body = [row for row in rows[at + 1 :] if row[1] != header]
            renamed = [new_names.get(plain_name(heading), heading) for heading in header]
            return Sheet(document, rows[:at], line, renamed, body)
    raise document.error("no header row with a time or date column was found")


def _names(row: list[str]) -> set[str]:
    return set(map(plain_name, row))


def _holds(rows: Iterable[Row], is_header: Callable[[set[str]], bool]) -> bool:
    return any(is_header(_names(row)) for _, row in islice(rows, HEADER_WITHIN_ROWS))


def _delimiter(document: Document, is_header: Callable[[set[str]], bool]) -> str | None:
    for line in document.head[:HEADER_WITHIN_ROWS]:
        for delimiter in DELIMITERS:
            if delimiter in line and is_header(_names(line.split(delimiter))):
                return delimiter
    return None


def _delimited(document: Document, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(document.text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            if row and not is_comment(row) and (row[0].strip() or "".join(row).strip()):
                yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise document.error(f"its quotes do not pair up, so it may be cut short ({error})", line) from error


def _worksheets(document: Document, most_rows: int | None = None) -> list[list[Row]]:
    return [worksheet_rows(cells, most_rows) for cells in document.worksheets.values()]
