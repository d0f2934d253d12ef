"""Finding the tables in a text file or a workbook.

A format declares a ``Dialect``, and ``read_tables`` finds the header that it describes. The format then chooses its
columns, and ``body.read_cells`` reads them.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import islice
from typing import Literal

from solarmet.errors import InputError
from solarmet.sources.text.document import MAX_LINE_CHARACTERS, Document
from solarmet.sources.text.lines import BLANKS, Row, Text
from solarmet.wording import quoted

HEADER_WITHIN_ROWS = 60
RowTest = Callable[[list[str]], bool]

_LINES_FOR_A_CODE_PAGE = 280
_SIGNS = ("°C", "°F", "ºC", "ºF", "℃", "(°)", "/m²")


@dataclass(frozen=True)
class Dialect:
    """How a format lays out its tables, and what it tolerates.

    Every dialect allows blank rows, a repeated header, and text after a cell's closing quote.
    """

    is_header: RowTest
    # Which of several rows that pass is the header. A title can pass a loose test, but it has few cells.
    header: Literal["first", "widest"] = "first"
    # BLANKS is tried only if the other delimiters find no header.
    delimiters: str = ",;\t|"
    # For text that is not UTF-8. The first is used, unless another spells more of the expected words.
    code_pages: tuple[str, ...] = ("cp1252",)
    # Whether a row that starts with # is a comment.
    comments: bool = True
    # Whether a NUL character is part of its cell, rather than damage.
    allows_nul: bool = False
    # Which damaged rows are left out, rather than refused. "cut" means rows with NUL characters and an unfinished last
    # line, which a power cut leaves. "all" adds rows with bad quotes or the wrong width, which a logger never writes.
    skips_damage: Literal["none", "cut", "all"] = "none"
    # Rows at the end that pass this test are totals or notes, and are left out.
    is_footer: RowTest | None = None
    # For a file of several tables: the header of a further table, and the first of the lines that can come before it.
    is_next_header: RowTest | None = None
    is_next_preamble: RowTest | None = None

    def matches(self, document: Document) -> bool:
        """Whether the file has this dialect's header."""
        return bool(find_tables(document, self))


@dataclass(frozen=True)
class SourceTable:
    """A table in a file, whose header has been found but whose data have not been read.

    The data are the bytes of ``text`` from ``start``, which is on ``first_line``, up to ``end``. ``preamble`` holds the
    rows above the header. ``heading_rows`` may come again among the data, where files have been joined end to end.
    """

    document: Document
    dialect: Dialect
    text: Text
    header: list[str]
    start: int
    end: int
    first_line: int
    header_line: int = 0
    preamble: list[Row] = field(default_factory=list)
    heading_rows: list[list[str]] = field(default_factory=list)

    def rows(self) -> Iterator[Row]:
        """The rows as lists, without comments. This is slow, so it is for short tables and first rows."""
        rows = self.text.rows(self.start, self.end, self.first_line)
        return ((line, row) for line, row in rows if not self.is_comment(row))

    @cached_property
    def first_rows(self) -> list[Row]:
        return list(islice(self.rows(), HEADER_WITHIN_ROWS + 10))

    @cached_property
    def width(self) -> int:
        """The number of columns, without the unnamed ones that a spreadsheet can add on the right."""
        return max((at for at, heading in enumerate(self.header, 1) if heading), default=1)

    def is_comment(self, row: list[str]) -> bool:
        return self.dialect.comments and self.text.is_comment(row)

    def starting_at(self, line: int) -> "SourceTable":
        """The same table with its data starting on a later line, for example after a row of units."""
        start = self.start
        for _ in range(self.first_line, line):
            start = self.text.next_line(start)
        skipped = [row for _, row in replace(self, end=start).rows()]
        return replace(self, start=start, first_line=line, heading_rows=[*self.heading_rows, *skipped])

    def positions(self, name_of: Callable[[str], str | None]) -> dict[str, int]:
        """The position of each column, by solarmet's name for it. ``name_of`` returns None for a column to ignore."""
        found: dict[str, int] = {}
        for at, heading in enumerate(self.header):
            name = name_of(heading)
            if name is not None and found.setdefault(name, at) != at:
                raise self.error(f'the columns "{self.header[found[name]]}" and "{heading}" mean the same thing')
        return found

    def error(self, cause: str) -> InputError:
        """An error that points to the header."""
        return self.document.error(cause, self.header_line)


@lru_cache(maxsize=4096)
def plain_name(heading: str) -> str:
    """A heading without case, accents, spacing or punctuation: "Temp. (°C)" gives "tempc"."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", heading.replace("º", "")).lower())


def plain_names(row: list[str]) -> set[str]:
    return set(map(plain_name, row))


def has_names(*names: str) -> RowTest:
    """A test for a header that has all of these plain names."""
    return lambda row: plain_names(row).issuperset(names)


def read_tables(document: Document, dialect: Dialect, renames: Mapping[str, str] | None = None) -> list[SourceTable]:
    """The tables in a file, with the headings that ``--map`` renames already changed. There is at least one."""
    new_names = {plain_name(theirs): ours for theirs, ours in (renames or {}).items()}

    def renamed(row: list[str]) -> list[str]:
        return [new_names.get(plain_name(heading), heading) for heading in row] if new_names else row

    after_renaming = replace(dialect, is_header=lambda row: dialect.is_header(renamed(row)))
    first = only_table(document, find_tables(document, after_renaming))
    nul_at = first.text.content.find(b"\0", 0, first.start)
    if nul_at >= 0 and not dialect.allows_nul:
        raise document.nul_error(first.text.content.count(b"\n", 0, nul_at) + 1)
    return [replace(table, header=renamed(table.header)) for table in _split(first)]


def only_table(document: Document, tables: list[SourceTable]) -> SourceTable:
    if not tables:
        raise document.error("no header row with a time or date column was found")
    if len(tables) > 1:
        names = quoted(str(table.text.worksheet) for table in tables)
        raise document.error(f"the worksheets {names} each hold data. Choose one with --sheet.")
    return tables[0]


def find_tables(document: Document, dialect: Dialect, expected_words: Iterable[str] = ()) -> list[SourceTable]:
    """The first table of a text file, or of each worksheet. ``expected_words`` help to choose the code page."""
    if document.is_workbook:
        texts = (Text(content, worksheet=name) for name, content in document.worksheets.items())
        return [table for text in texts if (table := _find_header(document, dialect, text))]

    content = document.ascii_compatible
    head = content[: 2 * MAX_LINE_CHARACTERS]
    code_page = _code_page(head, dialect.code_pages, expected_words)

    def found_with(delimiters: Iterable[str]) -> list[SourceTable]:
        texts = (Text(content, delimiter, code_page) for delimiter in delimiters)
        return [table for text in texts if (table := _find_header(document, dialect, text))]

    tables = found_with(each for each in dialect.delimiters if each != BLANKS and each.encode() in head)
    if tables:
        return [min(tables, key=lambda table: table.header_line if dialect.header == "first" else -len(table.header))]
    # Split at blanks, any sentence with the word "date" would pass for a header, so rows of numbers must follow.
    return [
        table
        for table in found_with(set(dialect.delimiters) & {BLANKS})
        if any(len(row) == len(table.header) and row[0][:1].isdigit() for _, row in table.first_rows[:3])
    ]


def table_of_rows(document: Document, header: list[str], rows: Iterable[Iterable[object]]) -> SourceTable:
    """A table of values from JSON, so that they can be read like the same tool's CSV. It has no line numbers."""
    written = io.StringIO()
    csv.writer(written).writerows(rows)
    text = Text(written.getvalue().encode(errors="replace"))
    return SourceTable(document, Dialect(bool, comments=False), text, header, 0, len(text.content), first_line=0)


def _code_page(head: bytes, code_pages: tuple[str, ...], expected_words: Iterable[str]) -> str:
    if len(code_pages) == 1 or head.isascii():
        return code_pages[0]
    head = b"\n".join(head.split(b"\n")[:_LINES_FOR_A_CODE_PAGE])
    expected = [word.casefold() for word in (*_SIGNS, *expected_words) if not word.isascii()]
    readings = {page: head.decode(page, "replace").casefold() for page in code_pages}
    return max(code_pages, key=lambda page: sum(word in readings[page] for word in expected))


def _find_header(document: Document, dialect: Dialect, text: Text) -> SourceTable | None:
    whole = SourceTable(document, dialect, text, [], 0, len(text.content), first_line=1)
    # A logger's header can start with #, so "widest" takes a comment if nothing else passes.
    head = whole.rows() if dialect.header == "first" else text.rows(0, whole.end, 1)
    rows: list[Row] = []
    passing = []
    for line, row in islice(head, HEADER_WITHIN_ROWS):
        rows.append((line, row))
        if len(row) > 1 and dialect.is_header(row):
            passing.append(len(rows) - 1)
            if dialect.header == "first":
                break
    if not passing:
        return None
    at = max(passing, key=lambda at: (not whole.is_comment(rows[at][1]), sum(map(bool, rows[at][1]))))
    # A quoted heading can span lines, so the csv module has to say where the next row starts.
    line = rows[at][0]
    from_header = whole.starting_at(line)
    next_rows = islice(text.rows(from_header.start, whole.end, line), 1, 2)
    return _under(from_header.starting_at(next(next_rows, (line + 1,))[0]), rows[:at], rows[at])


def _under(table: SourceTable, preamble: list[Row], header: Row) -> SourceTable:
    """The table's data under this preamble and header."""
    line, headings = header
    return replace(
        table,
        preamble=preamble,
        header_line=line,
        header=[" ".join(heading.split()) for heading in headings],
        heading_rows=[headings],
    )


def _split(first: SourceTable) -> list[SourceTable]:
    """The table, cut wherever the dialect says that another starts. Some of the pieces may have no rows."""
    dialect, tables = first.dialect, [first]
    if dialect.is_next_header is None:
        return tables
    first_header = first.header_line, first.heading_rows[0]
    for start, (line, row) in _rows_of_words(first):
        table = replace(tables[-1], end=start)
        rest = replace(first, start=first.text.next_line(start), first_line=line + 1)
        is_labelled_value = dialect.is_next_preamble is not None and not "".join(row[2:])
        if dialect.is_next_preamble and is_labelled_value and dialect.is_next_preamble(row):
            tables[-1:] = table, _under(rest, [(line, row)], first_header)
        elif is_labelled_value and len(tables) > 1 and not any(table.rows()):
            tables[-1] = _under(rest, [*table.preamble, (line, row)], (table.header_line, table.heading_rows[0]))
        elif dialect.is_next_header(row) and not any(table.rows()):
            tables[-1:] = table, _under(rest, table.preamble, (line, row))
        elif dialect.is_next_header(row) and not row == table.heading_rows[0] == first.heading_rows[0]:
            tables[-1:] = table, _under(rest, [], (line, row))
    return tables


def _rows_of_words(table: SourceTable) -> Iterator[tuple[int, Row]]:
    """The rows that do not start with a number, each with its offset."""
    for start, index in table.text.lines_of_words(table.start, table.end):
        line = replace(table, start=start, end=table.text.next_line(start), first_line=table.first_line + index)
        yield from ((start, row) for row in line.rows())
