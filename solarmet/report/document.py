"""A report as plain parts, which each output format sets in its own way."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import matplotlib.figure

Row = Mapping[str, Any]
FULL_WIDTH_IN, HALF_WIDTH_IN = 8.4, 4.1


@dataclass(frozen=True)
class Answer:
    """A figure to remember, the sentences that qualify it, and their tables.

    ``brief`` stands for the ``detail`` where there is little room, or where a table beside it says the rest.
    """

    topic: str
    headline: str
    detail: str
    tables: Sequence[str] = ()
    brief: str = ""


@dataclass(frozen=True)
class Headline:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    caution: bool = False


@dataclass(frozen=True)
class Fact:
    """``lead`` is set in bold, before the ``text``."""

    label: str
    text: str
    lead: str = ""

    @classmethod
    def of(cls, answer: Answer) -> "Fact":
        return cls(answer.topic, answer.brief or answer.detail, answer.headline)


@dataclass(frozen=True)
class Facts:
    rows: Sequence[Fact]


@dataclass(frozen=True)
class Figure:
    """``name`` is its file's; ``table`` is the result table that it shows.

    ``draw`` is a partial of a module's function, and its arguments are all the data that it shows.
    """

    name: str
    caption: str
    table: str
    draw: "Callable[[matplotlib.figure.Figure], None]"
    height_in: float = 2.4
    width_in: float = FULL_WIDTH_IN

    @property
    def half(self) -> bool:
        return self.width_in <= HALF_WIDTH_IN


@dataclass(frozen=True)
class Grid:
    """A table for reading. The columns at ``text_columns`` hold words; the rest are numbers.

    A ``folded`` one opens on a click, and is not printed. Two that are ``half`` the page stand side by side.
    """

    caption: str
    table: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: frozenset[int]
    folded: bool = False
    half: bool = False


Block = Headline | Paragraph | Facts | Figure | Grid


@dataclass
class Chapter:
    """Also a panel of the first page."""

    anchor: str
    title: str
    blocks: list[Block] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)

    def say(self, text: str, *, caution: bool = False) -> None:
        self.blocks.append(Paragraph(text, caution))

    def show(self, block: Block) -> None:
        if not isinstance(block, Grid | Facts) or block.rows:
            self.blocks.append(block)

    def answer(self, topic: str, headline: str, detail: str, *tables: str, brief: str = "") -> None:
        self.answers.append(Answer(topic, headline, detail, list(tables), brief))


@dataclass(frozen=True)
class Sheet:
    """The first page, which stands alone. The map is beside the first panel."""

    kind: str
    panels: Sequence[Chapter]
    map: Figure | None = None
    to_sign: bool = False


@dataclass(frozen=True)
class Report:
    name: str
    title: str
    subtitle: str
    synthetic: bool
    missing: Sequence[str]
    warnings: Sequence[str]
    sheet: Sheet
    parts: Mapping[str, Sequence[Chapter]]

    @property
    def chapters(self) -> list[Chapter]:
        return [chapter for chapters in self.parts.values() for chapter in chapters]

    @property
    def answers(self) -> list[Answer]:
        return [answer for chapter in self.chapters for answer in chapter.answers]

    @property
    def figures(self) -> list[Figure]:
        blocks = [self.sheet.map, *(block for chapter in self.chapters for block in chapter.blocks)]
        return [block for block in blocks if isinstance(block, Figure)]
