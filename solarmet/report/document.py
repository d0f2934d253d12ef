"""A report as plain parts, which each output format sets in its own way."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from solarmet.wording import number

if TYPE_CHECKING:
    import matplotlib.figure

Row = Mapping[str, Any]
Cell = Callable[[Row], str]
ABSENT = "–"


@dataclass(frozen=True)
class Answer:
    """One item of the first screen: a figure to remember, and the sentence that qualifies it."""

    topic: str
    headline: str
    detail: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    caution: bool = False


@dataclass(frozen=True)
class Figure:
    """``name`` is its file's; ``table`` is the result table that it shows."""

    name: str
    caption: str
    table: str
    draw: "Callable[[matplotlib.figure.Figure], None]"
    height_in: float = 3.0


@dataclass(frozen=True)
class Grid:
    """A table for reading. The columns at ``text_columns`` hold words; the rest are numbers."""

    caption: str
    table: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: frozenset[int]
    folded: bool = False


Block = Paragraph | Figure | Grid


@dataclass
class Chapter:
    anchor: str
    title: str
    blocks: list[Block] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)

    def say(self, text: str, *, caution: bool = False) -> None:
        self.blocks.append(Paragraph(text, caution))

    def show(self, block: Block) -> None:
        if not isinstance(block, Grid) or block.rows:
            self.blocks.append(block)

    def answer(self, topic: str, headline: str, detail: str) -> None:
        self.answers.append(Answer(topic, headline, detail))


@dataclass(frozen=True)
class Report:
    name: str
    title: str
    subtitle: str
    synthetic: bool
    missing: Sequence[str]
    warnings: Sequence[str]
    chapters: Sequence[Chapter]

    @property
    def answers(self) -> list[Answer]:
        return [answer for chapter in self.chapters for answer in chapter.answers]


@dataclass(frozen=True)
class Number:
    """A grid's cell that shows one column of a result, to so many decimals."""

    column: str
    digits: int | Callable[[Row], int] = 0

    def __call__(self, row: Row) -> str:
        value = row.get(self.column)
        return ABSENT if value is None else number(value, self.digits(row) if callable(self.digits) else self.digits)


def grid(caption: str, table: str, rows: Iterable[Row], columns: Mapping[str, Cell], *, folded: bool = False) -> Grid:
    cells = list(columns.values())
    text_columns = frozenset(at for at, cell in enumerate(cells) if not isinstance(cell, Number))
    return Grid(caption, table, list(columns), [[cell(row) for cell in cells] for row in rows], text_columns, folded)
