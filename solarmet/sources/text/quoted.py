"""A quick way through CSV in which every cell is quoted, as in ECCC's own files."""

import csv
import io
from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import polars as pl

from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.document import HEAD_BYTES, Document, decode
from solarmet.sources.text.sheet import Sheet, plain_name, read_sheet

_BETWEEN = '","'


@dataclass(frozen=True)
class QuotedSheet(Sheet):
    """It leaves the rows as bytes for Polars to split, and falls back on the general reader for anything irregular."""

    from_header: bytes
    is_header: Callable[[set[str]], bool]

    def cells(
        self, wanted: dict[str, int], *, padding_width: Container[int] = (), numeric: Container[str] = ()
    ) -> Cells:
        rows = self._split(self.from_header, {at for name, at in wanted.items() if name in numeric}, padding_width)
        if rows is None:
            with suppress(csv.Error):
                rows = self._split(_quoted_again(self.from_header), set(), padding_width)
        if rows is not None:
            frame = _trimmed(rows.select(pl.nth(at).alias(name) for name, at in wanted.items()))
            # A space before its opening quote leaves a cell quoted.
            if not any(frame.select(pl.col(pl.String).str.starts_with('"').any()).row(0)):
                headings = {name: self.header[at].strip() for name, at in wanted.items()}
                return Cells(self.document, frame.with_row_index(LINE, self.header_line + 1), headings)
        return read_sheet(self.document, self.is_header).cells(wanted, padding_width=padding_width)

    def _split(self, content: bytes, numbers_at: set[int], padding_width: Container[int]) -> pl.DataFrame | None:
        """None if anything is irregular. The last column must stay text, to show a short row."""
        if len(self.header) - 1 in numbers_at or _is_cut_short(content):
            return None
        kinds = [pl.Float64 if at in numbers_at else pl.String for at in range(len(self.header))]
        try:
            rows = pl.read_csv(content, infer_schema=False, schema_overrides=kinds)
        except pl.exceptions.PolarsError:
            return None
        return rows if self._is_regular(content, rows, padding_width) else None

    def _is_regular(self, content: bytes, rows: pl.DataFrame, padding_width: Container[int]) -> bool:
        """Whether each line is one row, of a width that is allowed, and none is the header again."""
        last = rows.to_series(-1)
        if rows.height != count_lines(memoryview(content)) - 1:
            return False
        if rows.is_empty() or (last == self.header[-1]).any():
            return False
        if not last.has_nulls():  # A quoted cell is never null, so no row is short.
            return True
        lines = pl.read_lines(content.partition(b"\n")[2]).to_series().filter(last.is_null())
        widths = lines.str.replace_all(r'"[^"]*"', "").str.count_matches(",", literal=True) + 1
        return all(width == len(self.header) or width in padding_width for width in widths.unique())


def _quoted_again(content: bytes) -> bytes:
    """Polars refuses anything after a closing quote, even a space. This puts it into the cell."""
    tidy = io.StringIO()
    rows = csv.reader(io.StringIO(content.decode("latin-1")))  # Every byte comes back as it was.
    csv.writer(tidy, quoting=csv.QUOTE_ALL).writerows(rows)
    return tidy.getvalue().encode("latin-1")


def _trimmed(frame: pl.DataFrame) -> pl.DataFrame:
    """Half of ECCC's columns have one value, as the station's and the empty flags do, and it is trimmed only once."""
    text = pl.col(pl.String)
    (is_constant,) = frame.select(text.eq_missing(text.first()).all()).to_dicts()
    return frame.with_columns(
        (pl.col(name).first() if constant else pl.col(name)).str.strip_chars().replace("", None)
        for name, constant in is_constant.items()
    )


def count_lines(content: memoryview) -> int:
    return int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord("\n")))


def _is_cut_short(content: bytes) -> bool:
    """Polars panics at a file that ends on an opening quote."""
    last_line = content[content.rfind(b"\n", 0, -1) + 1 :]
    return last_line.count(b'"') % 2 == 1


def read_quoted(document: Document, is_header: Callable[[set[str]], bool]) -> QuotedSheet | None:
    """None unless the header, and every line above it, has each of its cells quoted."""
    if not document.content.endswith(b"\n"):
        return None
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
            return QuotedSheet(document, above, line, row, [], document.content[at - len(content) :], is_header)
        above.append((line, row))
    return None
