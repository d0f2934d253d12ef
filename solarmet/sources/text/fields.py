"""Tables without a header whose numbers are separated by blanks, as NOAA writes them."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from solarmet.sources.text.body import read_cells
from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.lines import BLANKS, Text
from solarmet.sources.text.tables import Dialect, SourceTable

NOAA = Dialect(lambda row: False, delimiters=BLANKS, comments=False)


def read_fields(document: Document, width: int, wanted: Mapping[str, int], *, skip_lines: int = 0) -> Cells:
    """The wanted fields, counted from 1, as numbers. Every line must have ``width`` fields."""
    text = Text(document.ascii_compatible.replace(b'"', b"'"), BLANKS)  # These files never quote a field.
    header = [f"field {n}" for n in range(1, width + 1)]
    table = SourceTable(document, NOAA, text, header, 0, len(text.content), first_line=1).starting_at(skip_lines + 1)
    cells = read_cells(
        replace(table, heading_rows=[]), {name: field - 1 for name, field in wanted.items()}, numbers=wanted
    )
    is_number = pl.col(list(wanted)).is_finite().fill_null(False)
    for name, is_all_numbers in cells.frame.select(is_number.all()).row(0, named=True).items():
        if not is_all_numbers:
            first = cells.frame.select(LINE, is_number).filter(~pl.col(name))[LINE][0]
            raise document.error(f"{cells.headings[name]} is not a number", first)
    return cells


def unless_missing(name: str, at_or_below: float) -> pl.Expr:
    """A column without NOAA's codes for a missing value. They vary, but each lies below any real value."""
    return pl.when(pl.col(name) > at_or_below).then(pl.col(name))
