"""Tables of numbers separated by blanks, as NOAA writes them."""

import math
from collections.abc import Mapping

import numpy as np
import polars as pl
from numpy.typing import NDArray

from solarmet.models.arrays import Booleans, Floats
from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.document import Document

_ROWS_IN_CACHE = 1024


def read_fields(document: Document, width: int, wanted: Mapping[str, int], *, skip_lines: int = 0) -> Cells:
    """The wanted fields, counted from 1, as numbers. Every line must have ``width`` fields."""
    fields = list(wanted.values())
    columns = _read_aligned(document.content, skip_lines, width, fields)
    if columns is not None:
        lines = np.arange(columns[0].size) + skip_lines + 1
    else:
        pieces = document.text.split("\n", skip_lines)
        body = pieces[skip_lines] if len(pieces) > skip_lines else ""
        lines, *columns = _read_line_by_line(document, body, width, fields, skip_lines).T
    frame = pl.DataFrame({LINE: lines.astype(np.uint32), **dict(zip(wanted, columns, strict=True))})
    return Cells(document, frame, {name: f"field {field}" for name, field in wanted.items()})


def unless_missing(name: str, at_or_below: float) -> pl.Expr:
    """NOAA's missing codes differ by field and by year, but each lies below any real value."""
    return pl.when(pl.col(name) > at_or_below).then(pl.col(name))


def _read_aligned(content: bytes, skip_lines: int, width: int, fields: list[int]) -> list[Floats] | None:
    """Read a file whose fields end in the same columns on every line, as a matrix of characters.

    This is several times faster than splitting lines. None if the file is irregular in any way.
    """
    start = 0
    for _ in range(skip_lines):
        start = content.find(b"\n", start) + 1 or len(content)
    line_length = content.find(b"\n", start) + 1 - start
    if line_length < 2 or (len(content) - start) % line_length or b"\0" in content[: start + line_length]:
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
    ink = characters > ord(" ")
    return ink[:, :-1] > ink[:, 1:]


def _read_line_by_line(document: Document, body: str, width: int, fields: list[int], skip_lines: int) -> Floats:
    """One row for each line: its number, then its fields."""
    rows = []
    for line, text in enumerate(body.split("\n"), skip_lines + 1):
        cells = text.split()
        if not cells:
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
