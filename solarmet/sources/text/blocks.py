"""Delimited text into columns, a block at a time. Arrow splits a regular block, and any other goes line by line."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import polars as pl
import pyarrow as pa
from pyarrow import csv as arrow_csv

from solarmet.sources.text.cells import LINE, MISSING_WORDS
from solarmet.sources.text.document import MAX_LINE_CHARACTERS
from solarmet.sources.text.grid import BLANKS, Grid, Text, Wanted
from solarmet.sources.text.sheet import Row, is_comment

BLOCK_BYTES = 2 * 2**20
_NULLS = ["", *MISSING_WORDS, *map(str.upper, MISSING_WORDS)]


@dataclass(frozen=True)
class Block:
    """From the byte ``start`` up to ``end``. It holds so many line ends."""

    start: int
    end: int
    first_line: int
    line_ends: int


class BlockReader:
    """It gives the wanted columns with each row's line, and gathers the lines that are ``damaged``."""

    def __init__(self, grid: Grid, text: Text, wanted: Wanted) -> None:
        self._grid, self._text, self._wanted = grid, text, wanted
        self._width = max(at for at, heading in enumerate(grid.header, 1) if heading)
        self._heading_rows = [_trimmed(row) for row in grid.heading_rows(wanted.first_line)]
        self.fewest_fields = max(max(wanted.positions.values()) + 1, 0 if wanted.ragged else self._width)
        self.damaged: list[int] = []

    def blocks(self, start: int, end: int) -> Iterator[Block]:
        """None is small, so each shows how the file writes its numbers."""
        content, line = self._text.content, self._wanted.first_line
        while True:
            stop = self._line_end(start, end) if end - start > 2 * BLOCK_BYTES else end
            block = Block(start, stop, line, content.count(b"\n", start, stop))
            yield block
            if stop == end:
                return
            start, line = stop, line + block.line_ends

    def read(self, block: Block) -> pl.DataFrame:
        content = self._text.content[block.start : block.end]
        if not content.isascii() or b"\x1a" in content or self._text.delimiter == BLANKS:
            content = self._text.decoded(content).encode()
        frame = self._by_arrow(content)
        if frame is None or frame.height != block.line_ends + (not content.endswith(b"\n")):
            return self._line_by_line(content.decode(), block.first_line)
        return frame.with_row_index(LINE, block.first_line)

    def _line_end(self, start: int, end: int) -> int:
        content = self._text.content
        stop = content.find(b"\n", start + BLOCK_BYTES, end) + 1 or end
        has_quotes = not self._wanted.logged and content.find(b'"', start, stop) >= 0
        if has_quotes and content.count(b'"', start, stop) % 2:  # A quoted cell runs on over the line's end.
            return content.find(b"\n", content.find(b'"', stop, end) + 1 or stop, end) + 1 or end
        return stop

    def _by_arrow(self, content: bytes) -> pl.DataFrame | None:
        """None unless all the rows are data, and of one width."""
        wanted = self._wanted
        width = len(self._text.split(content[: content.find(b"\n")].decode(errors="replace").rstrip("\r")))
        if width < self.fewest_fields or _is_odd(content):
            return None
        as_text = dict.fromkeys(wanted.positions, pa.string())
        as_numbers = as_text | dict.fromkeys(wanted.numbers, pa.float64())
        # A short file keeps its text, which messages can then quote as it was written.
        is_long = len(self._text.content) > BLOCK_BYTES
        for types in (as_numbers | dict(wanted.likely_types), as_numbers) if is_long else (as_numbers,):
            with suppress(pa.ArrowInvalid):
                return self._split(content, width, types)
        # As text, a repeated header would pass for a row.
        if self._grid.header[min(wanted.positions.values())].encode() not in content:
            with suppress(pa.ArrowInvalid):
                return self._split(content, width, as_text)
        return None

    def _split(self, content: bytes, width: int, types: dict[str, pa.DataType]) -> pl.DataFrame:
        name_at = {at: name for name, at in self._wanted.positions.items()}
        names = [name_at.get(at, str(at)) for at in range(width)]
        beyond_the_header = dict.fromkeys(names[len(self._grid.header) :], pa.null())
        table = arrow_csv.read_csv(
            pa.BufferReader(content),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(content) + 1),
            arrow_csv.ParseOptions(delimiter=self._text.delimiter, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(
                column_types=types | beyond_the_header, include_columns=[*types, *beyond_the_header], null_values=_NULLS
            ),
            memory_pool=pa.system_memory_pool(),  # A tenth quicker on a long file than Arrow's own.
        )
        return pl.DataFrame(table.select(list(types)))

    def _line_by_line(self, content: str, first_line: int) -> pl.DataFrame:
        lines, rows = [], []
        for line, row in self._rows(content, first_line):
            if not "".join(row).strip() or is_comment(row) or self._is_heading(row, line):
                continue
            if len(row) >= self.fewest_fields and not "".join(row[len(self._grid.header) :]).strip():
                lines.append(line)
                rows.append(row)
            elif self._wanted.logged:
                self.damaged.append(line)
            else:
                raise self._grid.document.error(f"it has {len(row)} fields where the header has {self._width}", line)
        columns = {name: [row[at] for row in rows] for name, at in self._wanted.positions.items()}
        return pl.DataFrame({LINE: lines, **columns}, {LINE: pl.UInt32, **dict.fromkeys(columns, pl.String)})

    def _is_heading(self, row: list[str], line: int) -> bool:
        if row[0][:1].isdigit():
            return False
        if _trimmed(row) in self._heading_rows:
            return True
        if row[0] and row[0] == self._grid.header[0]:
            cause = "a table with other columns starts here. Save it as a file of its own."
            raise self._grid.document.error(cause, line)
        # A logger's first line changes with its program.
        return self._wanted.logged and bool(self._grid.above) and row[0] == self._grid.above[0][1][0]

    def _rows(self, content: str, first_line: int) -> Iterator[Row]:
        texts = content.replace("\r\n", "\n").split("\n")
        for at, text in enumerate(texts):
            if "\0" in text or (self._wanted.logged and '"' in text and not self._text.split(text)):
                self.damaged.append(first_line + at)
                texts[at] = ""
            self._grid.document.check_length(texts[at], first_line + at)
        lines = io.StringIO("\n".join(texts))
        reader = csv.reader(lines, delimiter=self._text.delimiter, skipinitialspace=True, strict=True)
        line = first_line
        try:
            for row in reader:
                yield line, row
                line = first_line + reader.line_num
        except csv.Error as error:
            cause = f"its quotes do not pair up, so it may be cut short ({error})"
            raise self._grid.document.error(cause, line) from error


def _is_odd(content: bytes) -> bool:
    """Whether it may hold what Arrow would pass over: damage, a comment, a blank before a quote, or a vast line."""
    step = MAX_LINE_CHARACTERS // 2
    return (
        b"\0" in content
        or (b"#" in content and bool(re.search(rb'(?m)^"?#', content)))
        or (b'"' in content and b' "' in content)
        or any(content.find(b"\n", start, start + step) < 0 for start in range(0, len(content) - step, step))
    )


def _trimmed(row: list[str]) -> list[str]:
    cells = [" ".join(cell.split()) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells
