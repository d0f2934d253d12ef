"""Reading a table's data into columns, a block of lines at a time.

The general path splits a block with Python's csv module, and applies the dialect to each row. The fast path gives the
block to Polars, but only if none of its rows needs the dialect. The choice never changes the result.
"""

import csv
import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace

import polars as pl

from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.document import MAX_LINE_CHARACTERS
from solarmet.sources.text.endings import find_ending
from solarmet.sources.text.lines import Row, count_lines, pieces
from solarmet.sources.text.tables import SourceTable
from solarmet.sources.text.workbook import LINE_BREAK_IN_CELL

BLOCK_BYTES = 2 * 2**20


def read_cells(
    table: SourceTable,
    positions: Mapping[str, int],
    *,
    numbers: Collection[str] = (),
    short_widths: range = range(0),
    prepare: Callable[[pl.DataFrame], pl.DataFrame] = lambda block: block,
) -> Cells:
    """The columns at ``positions``, without the rows that are empty in all of them.

    Those named in ``numbers`` are converted, and the others are trimmed text. A row has as many fields as the header,
    or a number in ``short_widths``. ``prepare`` can change each block just before its numbers are converted.
    """
    reader = _Reader(table, positions, [name for name in numbers if name in positions], short_widths, prepare)
    ending = find_ending(table, positions.values(), short_widths)
    blocks = list(reader.blocks(ending.offset))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        frames = list((pool.map if len(blocks) > 1 else map)(reader.read, blocks))
    # A column that `prepare` converted in only some of the blocks goes back to text.
    schemas = [frame.schema for frame in frames]
    mixed = [name for name in positions if len({schema[name] for schema in schemas}) > 1]
    frame = pl.concat([frame.cast(dict.fromkeys(mixed, pl.String)) for frame in frames] if mixed else frames)
    if not table.first_line:
        frame = frame.with_columns(pl.lit(0, pl.UInt32).alias(LINE))
    end_line = blocks[-1].first_line + blocks[-1].line_ends
    return replace(
        reader.cells(frame),
        damaged_lines=sorted([*reader.damaged_lines, *(end_line + line for line in ending.cut_lines)]),
        footer_lines=[end_line + line for line in ending.footer_lines],
        objections=tuple(sorted(reader.objections)),
    )


@dataclass(frozen=True)
class _Block:
    """A range of bytes that holds whole rows."""

    start: int
    end: int
    first_line: int
    line_ends: int


@dataclass
class _Reader:
    """One reading of a table. Its fields are the arguments of ``read_cells``."""

    table: SourceTable
    positions: Mapping[str, int]
    numbers: list[str]
    short_widths: range
    prepare: Callable[[pl.DataFrame], pl.DataFrame]

    def __post_init__(self) -> None:
        self.document, self.dialect, self.text = self.table.document, self.table.dialect, self.table.text
        self.damaged_lines: list[int] = []
        self.objections: list[str] = []
        # The first column with a heading shows where a heading row comes again.
        self.key = next((at for at, heading in enumerate(self.table.header) if heading), 0)
        self.heading_keys = {self._key_of(row) for row in self.table.heading_rows}

    def blocks(self, end: int) -> Iterator[_Block]:
        """No block is small, so each has enough numbers to show whether the file uses decimal commas."""
        content, start, line = self.text.content, self.table.start, self.table.first_line
        # One damaged row sends its whole block down the general path, so blocks are smaller where damage is expected.
        size = BLOCK_BYTES * (8 if self.dialect.skips_damage == "none" else 1)
        while True:
            stop = min(self.text.next_line(start + size), end) if end - start > 2 * size else end
            may_span_lines = stop < end and self.dialect.skips_damage != "all" and content.find(b'"', start, stop) >= 0
            if may_span_lines and content.count(b'"', start, stop) % 2:  # A quoted cell runs on past the line's end.
                stop = min(self.text.next_line(content.find(b'"', stop, end) + 1 or stop), end)
            block = _Block(start, stop, line, count_lines(memoryview(content)[start:stop]))
            yield block
            if stop == end:
                return
            start, line = stop, line + block.line_ends

    def read(self, block: _Block) -> pl.DataFrame:
        content = self.text.utf8(block.start, block.end)
        frame = self._fast_path(content, block)
        if frame is None:
            frame = _trimmed(self._general_path(content.decode(), block.first_line))
        if self.text.worksheet and LINE_BREAK_IN_CELL.encode() in content:
            frame = frame.with_columns(pl.col(pl.String).str.replace_all(LINE_BREAK_IN_CELL, "\n"))
        frame = self.prepare(frame)
        schema = frame.schema
        if any(schema[name] == pl.String for name in self.numbers):
            frame = frame.with_columns(self.cells(frame).numbers_as_written(self.numbers))
        columns = map(frame.get_column, self.positions)
        if all(column.has_nulls() or (column.dtype.is_float() and column.is_nan().any()) for column in columns):
            frame = frame.filter(self.cells(frame).has_a_value(self.positions))
        return frame

    def cells(self, frame: pl.DataFrame) -> Cells:
        return Cells(self.document, frame, {name: self.table.header[at] for name, at in self.positions.items()})

    # The general path

    def _general_path(self, content: str, first_line: int) -> pl.DataFrame:
        lines, rows = [], []
        for line, row in self._split(content, first_line):
            if not "".join(row).strip() or self.table.is_comment(row) or self._is_heading(row, line):
                continue
            is_too_long = "".join(row[len(self.table.header) :]).strip()
            if not is_too_long and (len(row) >= self.table.width or len(row) in self.short_widths):
                lines.append(line)
                rows.append(row)
            elif self.dialect.skips_damage == "all":
                self.damaged_lines.append(line)
            else:
                raise self.document.error(f"the row has {len(row)} fields, but {self.table.width} are expected", line)
        columns = {name: [row[at] if at < len(row) else "" for row in rows] for name, at in self.positions.items()}
        return pl.DataFrame({LINE: lines, **columns}, {LINE: pl.UInt32, **dict.fromkeys(columns, pl.String)})

    def _split(self, content: str, first_line: int) -> Iterator[Row]:
        lines = [self._undamaged(text, line) for line, text in enumerate(content.split("\n"), first_line)]
        reader = csv.reader(
            (text + "\n" for text in lines), delimiter=self.text.delimiter, skipinitialspace=True, strict=True
        )
        while (at := reader.line_num) < len(lines):
            try:
                row = next(reader)
            except csv.Error:
                row = self._split_leniently(lines[at:] if reader.line_num > at + 1 else [lines[at]], first_line + at)
            yield first_line + at, row

    def _split_leniently(self, lines: list[str], line: int) -> list[str]:
        """A row that is not valid CSV. ``lines`` is its line, with all those after it if a quote was left open."""
        error = self.document.error("the quotes do not pair up, so the file may be cut short", line)
        row = self.text.split(lines[0], strict=False)
        if not row and self.dialect.skips_damage == "cut" and not any(lines[1:]):
            # A release took a quote left open on the last line, so only a new import refuses it.
            self.objections.append(str(error))
            row = self.text.split(lines[0] + '"', strict=False)
        if not row:
            raise error
        return row

    def _undamaged(self, text: str, line: int) -> str:
        """The line without its carriage return, or a blank line in place of a damaged one that may be left out."""
        has_nul = "\0" in text and not self.dialect.allows_nul
        if has_nul and self.dialect.skips_damage == "none":
            raise self.document.nul_error(line)
        if has_nul or (self.dialect.skips_damage == "all" and '"' in text and self._is_interrupted(text)):
            self.damaged_lines.append(line)
            return ""
        self.document.check_length(text, line)
        return text.removesuffix("\r")

    def _is_interrupted(self, text: str) -> bool:
        """Whether a logger's line stops within quotes, or has the next row written into its first cell."""
        split, first_cell = self.text.split, text.partition(self.text.delimiter)[0].rstrip()
        return not (split(text) or (split(text, strict=False) and split(first_cell)))

    def _is_heading(self, row: list[str], line: int) -> bool:
        """Whether the row repeats the header or a line near it, as happens where files have been joined."""
        key, headings = self._key_of(row), self.table.heading_rows
        if key not in self.heading_keys:
            return False
        if _without_padding(row) in map(_without_padding, headings):
            return True
        # In the user's own worksheets, a row has always been left out for its first cell alone.
        is_left_out = bool(key and self.text.worksheet and self.dialect.skips_damage != "none" and not self.key)
        if key == self._key_of(headings[0]):
            error = self.document.error("a table with different columns starts here. Save it as a separate file.", line)
            if not is_left_out:
                raise error
            self.objections.append(str(error))
        # A logger's first line changes with its program.
        first_title = [self._key_of(title) for _, title in self.table.preamble[:1]]
        return is_left_out or (self.dialect.skips_damage == "all" and bool(key) and key in first_title)

    def _key_of(self, row: list[str]) -> str:
        return row[self.key].strip() if self.key < len(row) else ""

    # The fast path

    def _fast_path(self, content: bytes, block: _Block) -> pl.DataFrame | None:
        """The rows that the general path would give, or None if it might leave out or refuse any line."""
        line_count = block.line_ends
        if not content.endswith(b"\n"):
            content, line_count = content + b"\n", line_count + 1
        has_padding = False
        for _, piece in pieces(content, 0, len(content)):
            if not self._is_regular(piece):
                return None
            has_padding = has_padding or self.text.may_have_padding(piece)
        frame = self._read_csv(content, self.numbers)
        if frame is None:  # A cell such as "NA" or "1,5" has to be converted from text.
            frame = self._read_csv(content, [])
        if frame is None or frame.height != line_count:
            return None
        frame = _trimmed(frame) if has_padding else frame
        if self.heading_keys:
            keys, heading_keys = (
                frame[str(self.key)],
                pl.Series([key or None for key in self.heading_keys], dtype=pl.String),
            )
            if keys.is_in(heading_keys.cast(keys.dtype, strict=False).implode(), nulls_equal=True).any():
                return None
        columns = (frame.get_column(str(at)).alias(name) for name, at in self.positions.items())
        return pl.DataFrame(columns).with_row_index(LINE, block.first_line)

    def _is_regular(self, content: bytes) -> bool:
        """Whether every line has an allowed width and length, no NUL, no leading #, and quotes only around cells."""
        step = MAX_LINE_CHARACTERS // 2
        if any(content.find(b"\n", start, start + step) < 0 for start in range(0, len(content) - step, step)):
            return False
        if b"#" in content and re.search(rb'(?m)^ *"?#', content):
            return False
        full = range(self.table.width, len(self.table.header) + 1)
        # Counting separators settles the usual files several times as fast as the pattern below.
        widths = None if b"\0" in content else self.text.widths(content)
        if widths is not None and all(width in full or width in self.short_widths for width in set(widths.tolist())):
            return True
        delimiter = f"[{self.text.delimiter}]"
        cell = rf'(?:(?:"[^"\r\n\x00]*")+|[^"\r\n\x00{self.text.delimiter}]*)'
        rest = f"(?:{delimiter}{cell}){{{full[0] - 1},{full[-1] - 1}}}{delimiter}*"
        if self.short_widths:
            rest += f"|(?:{delimiter}{cell}){{{self.short_widths[0] - 1},{self.short_widths[-1] - 1}}}"
        lines = rf"\A(?:{cell}(?:{rest})\r?\n)*\z"
        return bool(pl.Series([content]).cast(pl.String).str.contains(lines, strict=False)[0])

    def _read_csv(self, content: bytes, numbers: list[str]) -> pl.DataFrame | None:
        """The wanted columns, named by their positions."""
        numeric = {self.positions[name] for name in numbers}
        schema = {str(at): pl.Float64 if at in numeric else pl.String for at in range(len(self.table.header))}
        with suppress(pl.exceptions.PolarsError):
            return pl.read_csv(
                content,
                has_header=False,
                separator=self.text.delimiter,
                schema=schema,
                columns=sorted({self.key, *self.positions.values()}),
                null_values="" if b'"' in content else None,
                truncate_ragged_lines=True,
                missing_columns="insert",
                extra_columns="ignore",
            )
        return None


def _trimmed(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.with_columns(pl.col(pl.String).str.strip_chars().replace("", None))


def _without_padding(row: list[str]) -> str:
    """A row's trimmed cells as one string, without the empty ones at its end."""
    return "\0".join(cell.strip() for cell in row).rstrip("\0")
