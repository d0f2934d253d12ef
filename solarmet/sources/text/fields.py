"""Tables without a header whose numbers are separated by blanks, as NOAA writes them.

These files are aligned in columns, which gives them a fast path of their own. Any that are not go to `read_cells`.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from solarmet.models.arrays import Booleans, Floats
from solarmet.sources.text.body import read_cells
from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.lines import BLANKS, Text
from solarmet.sources.text.tables import Dialect, SourceTable

NOAA = Dialect(lambda row: False, delimiters=BLANKS, comments=False)
_ROWS_IN_CACHE = 1024


def read_fields(document: Document, width: int, wanted: Mapping[str, int], *, skip_lines: int = 0) -> Cells:
    """The wanted fields, counted from 1, as numbers. Every line must have ``width`` fields."""
    text = Text(document.ascii_compatible.replace(b'"', b"'"), BLANKS)  # These files never quote a field.
    header = [f"field {n}" for n in range(1, width + 1)]
    table = SourceTable(document, NOAA, text, header, 0, len(text.content), first_line=1).starting_at(skip_lines + 1)
    columns = _read_aligned(text.content, table.start, width, list(wanted.values()))
    if columns is not None:
        frame = pl.DataFrame(dict(zip(wanted, columns, strict=True))).with_row_index(LINE, table.first_line)
        return Cells(document, frame, {name: header[field - 1] for name, field in wanted.items()})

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


def _read_aligned(content: bytes, start: int, width: int, fields: list[int]) -> list[Floats] | None:
    """The fields of a file in which they end in the same columns on every line, or None for any other file.

    The file is read as a matrix of characters. Polars can split only at single blanks, and takes twice as long.
    """
    line_length = content.find(b"\n", start) + 1 - start
    if line_length < 2 or (len(content) - start) % line_length or b"\0" in content or not content.isascii():
        return None
    characters = np.frombuffer(content, np.uint8, offset=start).reshape(-1, line_length)
    ends = np.flatnonzero(_last_of_field(characters[:1])) + 1
    if ends.size != width or (characters[:, -1] != ord("\n")).any():
        return None
    pattern = _last_of_field(characters[:1])
    if any(
        (_last_of_field(characters[row : row + _ROWS_IN_CACHE]) != pattern).any()
        for row in range(0, len(characters), _ROWS_IN_CACHE)
    ):
        return None

    columns = []
    for field in fields:
        cell = np.ascontiguousarray(characters[:, ends[field - 2] if field > 1 else 0 : ends[field - 1]].T)
        cell, decimals = cell[np.argmax((cell != ord(" ")).any(axis=1)) :], 0
        point = cell[:, 0].tobytes().find(b".")
        if point >= 0:
            if (cell[point] != ord(".")).any():
                return None
            cell, decimals = np.delete(cell, point, axis=0), len(cell) - point - 1
        digits, blank, minus = cell - ord("0"), cell == ord(" "), cell == ord("-")
        is_digit = digits < 10
        regular = (is_digit | blank | minus).all() and not (minus[1:] & ~blank[:-1]).any()
        if not (regular and 0 < len(cell) < 10 and is_digit[-max(decimals, 1) :].all()):
            return None
        whole = np.zeros(cell.shape[1], np.int32)
        for place in digits * is_digit:
            whole *= 10
            whole += place
        columns.append(np.where(minus.any(axis=0), -whole, whole) / 10**decimals)
    return columns


def _last_of_field(characters: NDArray[np.uint8]) -> Booleans:
    is_visible = characters > ord(" ")
    return is_visible[:, :-1] > is_visible[:, 1:]
