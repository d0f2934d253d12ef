"""The rows of a grid, in columns: trimmed text, and numbers where they are wanted."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import takewhile

import polars as pl

from solarmet.sources.text.blocks import Block, BlockReader
from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.endings import MOST_FOOTER_ROWS, ending_of, is_footer
from solarmet.sources.text.grid import Grid, Text, Wanted
from solarmet.sources.text.sheet import worksheet_rows
from solarmet.sources.text.stamps import iso_times


@dataclass(frozen=True)
class Body:
    """The rows, and the lines left out: ``damaged`` ones, and a ``footer`` of totals or notes."""

    cells: Cells
    damaged: list[int]
    footer: list[int]


def read_body(grid: Grid, wanted: Wanted) -> Body:
    if isinstance(grid.source, Text):
        return _from_text(grid, grid.source, wanted)
    return _from_worksheet(grid, grid.source, wanted)


def _from_text(grid: Grid, text: Text, wanted: Wanted) -> Body:
    start = 0
    for _ in range(wanted.first_line - 1):
        start = text.content.find(b"\n", start) + 1 or len(text.content)
    reader = BlockReader(grid, text, wanted)
    ending = ending_of(text, start, wanted, reader.fewest_fields)

    def read(block: Block) -> tuple[Block, pl.DataFrame]:
        return block, _converted(grid, wanted, reader.read(block))

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        blocks, frames = zip(*pool.map(read, reader.blocks(start, ending.at)), strict=True)
    end_line = blocks[-1].first_line + blocks[-1].line_ends
    damaged = sorted([*reader.damaged, *(end_line + line for line in ending.cut)])
    rows = pl.DataFrame([_in_one_type([frame[name] for frame in frames]) for name in frames[0].columns])
    return Body(_cells(grid, wanted, rows), damaged, [end_line + line for line in ending.footer])


def _in_one_type(pieces: list[pl.Series]) -> pl.Series:
    """A column that took its likely type in only some of the blocks takes it in the rest, or else is text in all."""
    dtype = next((piece.dtype for piece in pieces if piece.dtype != pl.String), pl.String())
    typed = [piece if piece.dtype == dtype else _as(piece, dtype) for piece in pieces]
    alike = [piece for piece in typed if piece is not None]
    return pl.concat(alike if len(alike) == len(pieces) else [piece.cast(pl.String) for piece in pieces], rechunk=False)


def _as(text: pl.Series, dtype: pl.DataType) -> pl.Series | None:
    if dtype == pl.Datetime:
        return None if text.str.ends_with("Z").any() else iso_times(text)
    numbers = text.cast(dtype, strict=False)
    return numbers if numbers.null_count() == text.null_count() else None


def _from_worksheet(grid: Grid, cells: pl.DataFrame, wanted: Wanted) -> Body:
    rows = cells.filter(pl.col(LINE) >= wanted.first_line)
    last_rows = reversed(worksheet_rows(rows.tail(MOST_FOOTER_ROWS)))
    footer = sorted(line for line, _ in takewhile(lambda each: is_footer(each[1]), last_rows))
    first_cell = pl.nth(1).fill_null("")
    repeated = [row[0] for row in grid.heading_rows(wanted.first_line) if row[0]]
    rows = rows.head(rows.height - len(footer)).filter(~first_cell.is_in(repeated) & ~first_cell.str.starts_with("# "))
    frame = rows.select(LINE, **{name: pl.nth(at + 1) for name, at in wanted.positions.items()})
    frame = frame.with_columns(pl.col(pl.String).str.replace_many(["\xa0", "\u202f", "\u200b"], [" ", " ", ""]))
    return Body(_cells(grid, wanted, _converted(grid, wanted, frame)), [], footer)


def _cells(grid: Grid, wanted: Wanted, frame: pl.DataFrame) -> Cells:
    return Cells(grid.document, frame, {name: grid.header[at] for name, at in wanted.positions.items()})


def _converted(grid: Grid, wanted: Wanted, frame: pl.DataFrame) -> pl.DataFrame:
    """Text is trimmed, numbers are read, and rows that are blank in every wanted column go."""
    if pl.String in frame.dtypes:
        text = pl.col(pl.String).str.strip_chars()
        frame = frame.with_columns(pl.when(text != "").then(text))
    if all(frame[name].has_nulls() for name in wanted.positions):
        frame = frame.filter(pl.any_horizontal(pl.exclude(LINE).is_not_null()))
    unread = [name for name in wanted.numbers if frame[name].dtype == pl.String]
    for name in wanted.words.keys() & set(unread):
        number = (
            pl.col(name).str.to_uppercase().replace_strict(wanted.words[name], default=None, return_dtype=pl.String)
        )
        frame = frame.with_columns(number.fill_null(pl.col(name)))
    return frame.with_columns(_cells(grid, wanted, frame).numbers_as_written(unread)) if unread else frame
