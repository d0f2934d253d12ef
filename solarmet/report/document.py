"""A report as plain parts, which each output format sets in its own way."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import matplotlib.figure

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Answer:
    """One item of the first screen: a figure to remember, the sentence that qualifies it, and their tables."""

    topic: str
    headline: str
    detail: str
    tables: Sequence[str] = ()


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

    def answer(self, topic: str, headline: str, detail: str, *tables: str) -> None:
        self.answers.append(Answer(topic, headline, detail, list(tables)))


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

    @property
    def figures(self) -> list[Figure]:
        return [block for chapter in self.chapters for block in chapter.blocks if isinstance(block, Figure)]
