"""Writing results to standard output."""

import io
import shutil
import sys
import textwrap

import polars as pl

from solarmet.cli.options import Format
from solarmet.errors import InputError
from solarmet.wording import with_units_joined


def write_rows(rows: pl.DataFrame, layout: Format, indent: str = "") -> None:
    if layout is Format.PARQUET:
        if sys.stdout.isatty():
            raise InputError("Parquet is not text. Send it to a file: add `> result.parquet`.")
        content = io.BytesIO()
        rows.write_parquet(content)
        sys.stdout.buffer.write(content.getvalue())
    elif layout is Format.JSON:
        print(rows.with_columns(pl.col(pl.Decimal).cast(pl.Float64)).write_json())
    elif layout is Format.CSV:
        sys.stdout.write(_flat(rows).write_csv())
    else:
        _write_table(rows, indent)


def write_paragraph(text: str, indent: str = "  ", later_indent: str | None = None) -> None:
    width = min(shutil.get_terminal_size().columns, 100)
    lines = textwrap.fill(
        with_units_joined(text), width, initial_indent=indent, subsequent_indent=later_indent or indent
    )
    print(lines.replace("\xa0", " "))


def _flat(rows: pl.DataFrame) -> pl.DataFrame:
    """Turn into text what CSV cannot hold, such as lists and durations. Times lose the zeros after their seconds."""
    columns = []
    for column in rows.iter_columns():
        if column.dtype.is_nested() or column.dtype in (pl.Duration, pl.Binary):
            # In pieces, since Polars lets no other thread run while it makes a list, and so none could hear Ctrl-C.
            pieces = (piece.to_series().to_list() for piece in column.to_frame().iter_slices())
            cells = [None if cell is None else str(cell) for piece in pieces for cell in piece]
            column = pl.Series(column.name, cells, pl.String)
        elif column.dtype == pl.Datetime:
            column = column.dt.strftime("%Y-%m-%d %H:%M:%S%.f")
        columns.append(column)
    return pl.DataFrame(columns)


def _write_table(rows: pl.DataFrame, indent: str) -> None:
    """Print every row and column in full, so that the table can be piped to a pager."""
    shown = _flat(rows).with_columns(pl.col(pl.Float64).round(6)).cast(pl.String).fill_null("")
    columns = []
    for cells, kind in zip(shown.iter_columns(), rows.dtypes, strict=True):
        width = max([len(cells.name), *cells.str.len_chars()])
        align = str.rjust if kind.is_numeric() else str.ljust
        columns.append([align(cell, width) for cell in (cells.name, "-" * width, *cells)])
    for line in zip(*columns, strict=True):
        print(indent + "  ".join(line).rstrip())
