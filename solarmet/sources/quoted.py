"""A quick way through CSV in which every cell is quoted, as in ECCC's own files."""

import csv
from collections.abc import Callable, Container
from dataclasses import dataclass

import polars as pl

from solarmet.sources.cells import LINE, Cells
from solarmet.sources.document import HEAD_BYTES, Document, decode
from solarmet.sources.sheet import Sheet, plain_name, read_sheet

_BETWEEN = '","'


@dataclass(frozen=True)
class QuotedSheet(Sheet):
    """It leaves the rows as bytes for Polars to split, and falls back on the general reader for anything irregular."""

    body_at: int
    is_header: Callable[[set[str]], bool]

    def cells(self, wanted: dict[str, int], *, padding_width: Container[int] = ()) -> Cells:
        try:
            lines = pl.read_lines(self.document.content[self.body_at :], name="text")
        except pl.exceptions.PolarsError:
            lines = pl.DataFrame({"text": [""]})
        text = pl.col("text").str.strip_suffix("\r")
        rows = lines.select(
            parts=text.str.strip_prefix('"').str.strip_suffix('"').str.split(_BETWEEN),
            quotes=text.str.count_matches('"', literal=True),
            closed=text.str.starts_with('"') & text.str.ends_with('"'),
        ).with_columns(width=pl.col("parts").list.len())
        regular = rows["closed"].all() and (rows["quotes"] == 2 * rows["width"]).all()
        if not (
            regular and all(width == len(self.header) or width in padding_width for width in rows["width"].unique())
        ):
            return read_sheet(self.document, self.is_header).cells(wanted, padding_width=padding_width)
        columns = {
            name: pl.col("parts").list.get(at, null_on_oob=True).str.strip_chars() for name, at in wanted.items()
        }
        frame = rows.select(**columns).select(pl.when(pl.all() != "").then(pl.all()))
        headings = {name: self.header[at].strip() for name, at in wanted.items()}
        return Cells(self.document, frame.with_row_index(LINE, self.header_line + 1), headings)


def read_quoted(document: Document, is_header: Callable[[set[str]], bool]) -> QuotedSheet | None:
    """None unless the header, and the first row after it, start with a quote and have no other delimiter."""
    above: list[tuple[int, list[str]]] = []
    at = 0
    for line, content in enumerate(document.content[:HEAD_BYTES].splitlines(keepends=True)[:-1], 1):
        at += len(content)
        if not (text := decode(content).strip()):
            continue
        if not text.startswith('"') or not content.endswith(b"\n") or text.count('"') != 2 * (text.count(_BETWEEN) + 1):
            return None
        row = next(csv.reader([text]))
        if len(row) > 2 and is_header(set(map(plain_name, row))):
            once = document.content.find(content[-40:], at) < 0
            return QuotedSheet(document, above, line, row, [], at, is_header) if once else None
        above.append((line, row))
    return None
