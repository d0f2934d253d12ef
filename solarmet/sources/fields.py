"""Tables of numbers separated by blanks, as NOAA writes them."""

import math
from collections.abc import Mapping

import numpy as np
import polars as pl

from solarmet.models.arrays import Floats
from solarmet.sources.cells import LINE, Cells
from solarmet.sources.document import Document


def read_fields(document: Document, width: int, wanted: Mapping[str, int], *, skip_lines: int = 0) -> Cells:
    """The wanted fields, counted from 1, as numbers. Every line must have ``width`` fields."""
    pieces = document.text.split("\n", skip_lines)
    body = pieces[skip_lines] if len(pieces) > skip_lines else ""
    fields = list(wanted.values())
    if (columns := _read_aligned(body, width, fields)) is not None:
        lines = np.arange(columns[0].size) + skip_lines + 1
    else:
        lines, *columns = _read_line_by_line(document, body, width, fields, skip_lines).T
    frame = pl.DataFrame({LINE: lines.astype(np.uint32), **dict(zip(wanted, columns, strict=True))})
    return Cells(document, frame, {name: f"field {field}" for name, field in wanted.items()})


def unless_missing(name: str, at_or_below: float) -> pl.Expr:
    """NOAA's missing codes differ by field and by year, but each lies below any real value."""
    return pl.when(pl.col(name) > at_or_below).then(pl.col(name))


def _read_aligned(body: str, width: int, fields: list[int]) -> list[Floats] | None:
    """Read a file whose fields end in the same columns on every line, as a matrix of characters.

    This is several times faster than splitting lines. None if the file is irregular in any way.
    """
    text = body.rstrip("\n").encode() + b"\n"
    line_length = text.find(b"\n") + 1
    if len(text) % line_length:
        return None
    characters = np.frombuffer(text, np.uint8).reshape(-1, line_length)
    ink = characters > ord(" ")
    last_of_field = ink[:, :-1] & ~ink[:, 1:]
    ends = np.flatnonzero(last_of_field[0]) + 1
    if ends.size != width or (last_of_field != last_of_field[0]).any() or (characters[:, -1] != ord("\n")).any():
        return None

    columns = []
    for field in fields:
        cell = np.ascontiguousarray(characters[:, ends[field - 2] if field > 1 else 0 : ends[field - 1]].T)
        decimals = 0
        if (point := cell[:, 0].tobytes().find(b".")) >= 0:
            if (cell[point] != ord(".")).any():
                return None
            cell, decimals = np.delete(cell, point, axis=0), len(cell) - point - 1
        digits, blank, minus = cell - ord("0"), cell == ord(" "), cell == ord("-")
        is_digit = digits < 10
        regular = (is_digit | blank | minus).all() and not (minus[1:] & ~blank[:-1]).any()
        if not (regular and 0 < len(cell) < 16 and is_digit[-max(decimals, 1) :].all()):
            return None
        size = (10.0 ** np.arange(len(cell))[::-1]).dot(digits * is_digit) / 10**decimals
        columns.append(np.where(minus.any(axis=0), -size, size))
    return columns


def _read_line_by_line(document: Document, body: str, width: int, fields: list[int], skip_lines: int) -> Floats:
    """One row for each line: its number, then its fields."""
    rows = []
    for line, text in enumerate(body.split("\n"), skip_lines + 1):
        if not (cells := text.split()):
            continue
        if len(cells) != width:
            raise document.error(f"it has {len(cells)} fields where {width} are expected", line)
        row: list[float] = [line]
        for field in fields:
            try:
                row.append(float(cells[field - 1]))
            except ValueError:
                row.append(math.nan)
            if not math.isfinite(row[-1]):
                raise document.error(f'"{cells[field - 1][:60]}" in field {field} is not a number', line)
        rows.append(row)
    return np.array(rows, dtype=np.float64).reshape(-1, len(fields) + 1)
