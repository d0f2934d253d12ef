"""The rows of a grid, in columns. Arrow splits text block by block; only an irregular block goes line by line."""

import csv
import io
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace

import polars as pl
import pyarrow as pa
from pyarrow import csv as arrow_csv

from solarmet.sources.text.cells import LINE, MISSING_WORDS, Cells
from solarmet.sources.text.document import MAX_LINE_CHARACTERS
from solarmet.sources.text.grid import BLANKS, Grid, Text
from solarmet.sources.text.sheet import HEADER_WITHIN_ROWS, Row, is_comment, worksheet_rows

BLOCK_BYTES = 4 * 2**20
_NULLS = ["", *MISSING_WORDS, *map(str.upper, MISSING_WORDS)]
_SUMMARY = re.compile(r"(totals?|sum|mean|average|avg|min(imum)?|max(imum)?|moyenne)\b", re.IGNORECASE)
_DATUM = re.compile(r"['−+-]?[.,]?\d|.*\d:\d\d")


@dataclass(frozen=True)
class Wanted:
    """The columns to read from ``first_line`` on, by their position. Those in ``numbers`` are converted.

    A logger ends every line that it finishes, and never writes a row of the wrong width, so in a file that is
    ``logged`` such rows are damage to pass over. ``ragged`` rows may stop after the last column that is wanted.
    """

    first_line: int
    positions: Mapping[str, int]
    numbers: Sequence[str]
    logged: bool = False
    ragged: bool = False


@dataclass(frozen=True)
class Body:
    """The rows, and the lines left out: ``damaged`` ones, and a ``footer`` of totals or notes."""

    cells: Cells
    damaged: list[int]
    footer: list[int]


def read_body(grid: Grid, wanted: Wanted) -> Body:
    if isinstance(grid.source, Text):
        return _TextReader(grid, grid.source, wanted).body()
    rows = grid.source.filter(pl.col(LINE) >= wanted.first_line)
    footer = _footer(worksheet_rows(rows.tail(HEADER_WITHIN_ROWS)))
    rows = rows.head(rows.height - len(footer))
    first_cell = pl.nth(1).fill_null("")
    skipped = [row[0] for row in _heading_rows(grid, wanted) if row[0]]
    rows = rows.filter(~first_cell.is_in(skipped) & ~first_cell.str.contains(r"^# "))
    frame = rows.select(LINE, **{name: pl.nth(at + 1) for name, at in wanted.positions.items()})
    if not all(frame[name].str.contains(r"^[ -~]*$").all() for name in wanted.positions):
        frame = frame.with_columns(pl.col(pl.String).str.replace_all("[\xa0\u202f]", " ").str.replace_all("\u200b", ""))
    return Body(_converted(grid, wanted, frame), [], footer)


def is_data(row: list[str]) -> bool:
    return any(_DATUM.match(cell.strip()) for cell in row)


def _heading_rows(grid: Grid, wanted: Wanted) -> list[list[str]]:
    """Files joined end to end repeat these."""
    under = [row for line, row in grid.below if line < wanted.first_line]
    return [*(row for _, row in grid.above if not is_data(row[:1])), grid.header, *under]


def _footer(last_rows: list[Row]) -> list[int]:
    lines = []
    for line, row in reversed(last_rows):
        filled = [cell.strip() for cell in row if cell.strip()]
        if (
            filled
            and is_data(row)
            and not _SUMMARY.match(filled[0])
            and not (len(filled) == 1 and filled[0][0].isalpha())
        ):
            break
        lines.append(line)
    return sorted(lines)


def _converted(grid: Grid, wanted: Wanted, frame: pl.DataFrame) -> Cells:
    """Text is trimmed, numbers are read, and rows that are blank in every wanted column go."""
    text = pl.col(pl.String).str.strip_chars()
    frame = frame.with_columns(pl.when(text != "").then(text))
    if all(frame[name].has_nulls() for name in wanted.positions):
        frame = frame.filter(pl.any_horizontal(pl.exclude(LINE).is_not_null()))
    cells = Cells(grid.document, frame, {name: grid.header[at] for name, at in wanted.positions.items()})
    return replace(cells, frame=frame.with_columns(cells.numbers_as_written(wanted.numbers)))


class _TextReader:
    def __init__(self, grid: Grid, text: Text, wanted: Wanted) -> None:
        self._grid, self._text, self._wanted = grid, text, wanted
        self._width = max(at for at, heading in enumerate(grid.header, 1) if heading)
        self._fewest_fields = max(wanted.positions.values()) + 1
        if not wanted.ragged:
            self._fewest_fields = max(self._fewest_fields, self._width)
        self._heading_rows = [_trimmed(row) for row in _heading_rows(grid, wanted)]
        self._damaged: list[int] = []

    def body(self) -> Body:
        content, start = self._text.content, 0
        for _ in range(self._wanted.first_line - 1):
            start = content.find(b"\n", start) + 1 or len(content)
        last_line = self._wanted.first_line + content.count(b"\n", start)
        end, footer = self._end_of_rows(start, last_line)
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
            blocks = list(pool.map(self._block, self._blocks(start, end)))
        cells = replace(blocks[0], frame=pl.concat(block.frame for block in blocks))
        return Body(cells, sorted(self._damaged), footer)

    def _end_of_rows(self, start: int, last_line: int) -> tuple[int, list[int]]:
        """Where they stop, short of a line that was cut and of any footer; and the footer's lines."""
        content = self._text.content
        # The last lines by their number, from the end backwards, and where each starts.
        lines: dict[int, str] = {}
        starts: dict[int, int] = {}
        end = len(content)
        while end >= start and len(lines) < HEADER_WITHIN_ROWS:
            line = last_line - len(lines)
            starts[line] = max(content.rfind(b"\n", 0, end) + 1, start)
            lines[line] = self._checked(self._text.decoded(content[starts[line] : end]).rstrip("\r"), line)
            end = starts[line] - 1
        if not lines:
            return start, []

        end = len(content)
        if self._is_cut(lines[last_line], lines.get(last_line - 1, "")):
            self._damaged.append(last_line)
            end = starts[last_line]
            del lines[last_line]
        # What cannot be split alone is damaged, or part of a quoted cell. Either way it is not a footer.
        rows = [
            (line, self._text.split(text) or ["0"] if text and "\0" not in text else ["0" if text else ""])
            for line, text in reversed(lines.items())
        ]
        footer = _footer(rows)
        spoken = [line for line in footer if any(cells := self._text.split(lines[line])) and not is_comment(cells)]
        return starts[footer[0]] if footer else end, spoken

    def _is_cut(self, unended: str, line_above: str) -> bool:
        row, above = self._text.split(unended), self._text.split(line_above)
        if not unended.strip() or (row and not is_data(row)):
            return False
        if len(row) < self._fewest_fields:
            return True
        if len(row) - 1 not in self._wanted.positions.values():
            return False
        # Cut within its last number, which then has fewer decimals than the one above it.
        if self._wanted.logged and len(above) == len(row) and re.fullmatch(r"[-\d.]*", row[-1]):
            return "." in above[-1] and len(row[-1].partition(".")[2]) < len(above[-1].partition(".")[2])
        return bool(re.fullmatch(r"-?\d+\.", row[-1]))

    def _checked(self, text: str, line: int) -> str:
        if "\0" not in text:  # A power cut can leave any number of them.
            self._grid.document.check_length(text, line)
        return text

    def _blocks(self, start: int, end: int) -> Iterator[tuple[int, int, int]]:
        """The start, end and first line of each. None is small, so each shows how the file writes its numbers."""
        content, line = self._text.content, self._wanted.first_line
        while end - start > 2 * BLOCK_BYTES:
            stop = content.find(b"\n", start + BLOCK_BYTES, end) + 1 or end
            if (
                not self._wanted.logged
                and content.find(b'"', start, stop) >= 0
                and content.count(b'"', start, stop) % 2
            ):
                stop = content.find(b"\n", content.find(b'"', stop, end) + 1 or stop, end) + 1 or end
            yield start, stop, line
            start, line = stop, line + content.count(b"\n", start, stop)
        yield start, end, line

    def _block(self, span: tuple[int, int, int]) -> Cells:
        start, end, first_line = span
        block = self._text.content[start:end]
        if not block.isascii() or b"\x1a" in block or self._text.delimiter == BLANKS:
            block = self._text.decoded(block).encode()
        frame = self._by_arrow(block, first_line)
        return _converted(self._grid, self._wanted, self._line_by_line(block, first_line) if frame is None else frame)

    def _by_arrow(self, block: bytes, first_line: int) -> pl.DataFrame | None:
        """None unless every line is one row of data, and all are of one width."""
        width = len(self._text.split(block[: block.find(b"\n")].decode(errors="replace").rstrip("\r")))
        heading = self._grid.header[min(self._wanted.positions.values())].encode()
        if width < self._fewest_fields or heading in block or _is_odd(block):
            return None
        positions = self._wanted.positions
        beyond = [str(at) for at in range(len(self._grid.header), width)]
        as_text = {str(at): pa.string() for at in positions.values()} | dict.fromkeys(beyond, pa.null())
        as_numbers = as_text | {str(positions[name]): pa.float64() for name in self._wanted.numbers}
        for types in (as_numbers, as_text):
            with suppress(pa.ArrowInvalid):
                table = arrow_csv.read_csv(
                    pa.BufferReader(block),
                    arrow_csv.ReadOptions(
                        column_names=list(map(str, range(width))), use_threads=False, block_size=len(block) + 1
                    ),
                    arrow_csv.ParseOptions(delimiter=self._text.delimiter, ignore_empty_lines=False),
                    arrow_csv.ConvertOptions(column_types=types, include_columns=list(types), null_values=_NULLS),
                )
                if table.num_rows != block.count(b"\n") + (not block.endswith(b"\n")):
                    return None
                frame = pl.DataFrame(
                    table.select([str(at) for at in positions.values()]).rename_columns(list(positions))
                )
                return frame.with_row_index(LINE, first_line)
        return None

    def _line_by_line(self, block: bytes, first_line: int) -> pl.DataFrame:
        error, header = self._grid.document.error, self._grid.header
        lines, rows = [], []
        for line, row in self._rows(block.decode(), first_line):
            if not "".join(row).strip() or is_comment(row) or self._is_heading(row, line):
                continue
            if len(row) >= self._fewest_fields and not "".join(row[len(header) :]).strip():
                lines.append(line)
                rows.append(row)
            elif self._wanted.logged:
                self._damaged.append(line)
            else:
                raise error(f"it has {len(row)} fields where the header has {self._width}", line)
        columns = {name: [row[at] for row in rows] for name, at in self._wanted.positions.items()}
        return pl.DataFrame({LINE: lines, **columns}, {LINE: pl.UInt32, **dict.fromkeys(columns, pl.String)})

    def _is_heading(self, row: list[str], line: int) -> bool:
        if row[0][:1].isdigit():
            return False
        if _trimmed(row) in self._heading_rows:
            return True
        if row[0] and row[0] == self._grid.header[0]:
            raise self._grid.document.error(
                "a table with other columns starts here. Save it as a file of its own.", line
            )
        # A logger's first line changes with its program.
        return self._wanted.logged and bool(self._grid.above) and row[0] == self._grid.above[0][1][0]

    def _rows(self, block: str, first_line: int) -> Iterator[Row]:
        texts = block.replace("\r\n", "\n").split("\n")
        for at, text in enumerate(texts):
            self._checked(text, first_line + at)
            if "\0" in text or (self._wanted.logged and text.count('"') and not self._text.split(text)):
                self._damaged.append(first_line + at)
                texts[at] = ""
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


def _is_odd(block: bytes) -> bool:
    """Whether it may hold what Arrow would pass over: damage, a comment, a blank before a quote, or a vast line."""
    step = MAX_LINE_CHARACTERS // 2
    return (
        b"\0" in block
        or (b"#" in block and bool(re.search(rb'(?m)^"?#', block)))
        or (b'"' in block and b' "' in block)
        or any(block.find(b"\n", start, start + step) < 0 for start in range(0, len(block) - step, step))
    )


def _trimmed(row: list[str]) -> list[str]:
    cells = [" ".join(cell.split()) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells
