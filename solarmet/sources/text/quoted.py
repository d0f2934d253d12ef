"""A quick way through CSV in which every cell is quoted, as in ECCC's own files."""

import csv
from collections.abc import Callable, Container
from dataclasses import dataclass

import numpy as np
import polars as pl
import pyarrow as pa
from pyarrow import csv as arrow_csv

from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.document import HEAD_BYTES, Document, decode
from solarmet.sources.text.sheet import Sheet, plain_name, read_sheet

_BETWEEN = '","'


@dataclass(frozen=True)
class QuotedSheet(Sheet):
    """It leaves the rows as bytes for Arrow to split, and falls back on the general reader for anything irregular."""

    body_at: int
    is_header: Callable[[set[str]], bool]

    def cells(self, wanted: dict[str, int], *, padding_width: Container[int] = ()) -> Cells:
        body, padding = memoryview(self.document.content)[self.body_at :], {}

        def set_aside(row: arrow_csv.InvalidRow) -> str:
            padding[row.number - 1] = row.text + "," * (row.expected_columns - row.actual_columns)
            return "skip" if row.actual_columns in padding_width else "error"

        try:
            str(body, "utf-8")  # Arrow would print a traceback for an odd row in another encoding.
            rows = self._split(body, wanted, set_aside)
            if padding:
                others = np.delete(np.arange(rows.height + len(padding)), list(padding))
                rows = pl.concat([rows, self._split("\n".join(padding.values()).encode(), wanted)])
                rows = rows[np.argsort(np.append(others, list(padding)))]
        except (pa.ArrowInvalid, UnicodeDecodeError):
            rows = pl.DataFrame()
        if not (rows.height and body[-1] == ord("\n") and rows.height == count_lines(body)):
            return read_sheet(self.document, self.is_header).cells(wanted, padding_width=padding_width)
        headings = {name: self.header[at].strip() for name, at in wanted.items()}
        return Cells(self.document, rows.with_row_index(LINE, self.header_line + 1), headings)

    def _split(
        self, rows: bytes | memoryview, wanted: dict[str, int], on_odd_row: Callable[..., str] | None = None
    ) -> pl.DataFrame:
        names = [str(at) for at in range(len(self.header))]
        table = arrow_csv.read_csv(
            pa.BufferReader(rows),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(rows) + 1),
            arrow_csv.ParseOptions(invalid_row_handler=on_odd_row),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=[names[at] for at in wanted.values()],
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
        padded = pl.col([name for name, column in zip(wanted, table.columns, strict=True) if _may_be_padded(column)])
        return pl.DataFrame(table.rename_columns(list(wanted))).with_columns(padded.str.strip_chars().replace("", None))


def _may_be_padded(column: pa.ChunkedArray) -> bool:
    """Whether any cell starts or ends with other than a visible ASCII character. Looking is quicker than stripping."""
    for chunk in column.chunks:
        _, offsets, characters = chunk.buffers()
        bounds = np.frombuffer(offsets, np.int32, len(chunk) + 1)
        filled = bounds[1:] > bounds[:-1]
        if filled.any():
            text = np.frombuffer(characters, np.int8)
            if min(text[bounds[:-1][filled]].min(), text[bounds[1:][filled] - 1].min()) <= ord(" "):
                return True
    return False


def count_lines(content: memoryview) -> int:
    return int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord("\n")))


def read_quoted(document: Document, is_header: Callable[[set[str]], bool]) -> QuotedSheet | None:
    """None unless the header, and the first row after it, start with a quote and have no other delimiter."""
    above: list[tuple[int, list[str]]] = []
    at = 0
    for line, content in enumerate(document.content[:HEAD_BYTES].splitlines(keepends=True)[:-1], 1):
        at += len(content)
        text = decode(content).strip()
        if not text:
            continue
        if not text.startswith('"') or not content.endswith(b"\n") or text.count('"') != 2 * (text.count(_BETWEEN) + 1):
            return None
        row = next(csv.reader([text]))
        if len(row) > 2 and is_header(set(map(plain_name, row))):
            once = document.content.find(content[-40:], at) < 0
            return QuotedSheet(document, above, line, row, [], at, is_header) if once else None
        above.append((line, row))
    return None
