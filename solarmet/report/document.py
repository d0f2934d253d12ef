"""The parts of a report, independent of the format (HTML, Markdown or workbook) that it is written in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import matplotlib.figure

Row = Mapping[str, Any]
FULL_WIDTH_IN, HALF_WIDTH_IN = 8.4, 4.1


class Part(StrEnum):
    """A group of chapters. Its value is its heading in the contents and on the site sheet."""

    CLIMATE = "Climate"
    CALIBRATION = "Model calibration"
    DESIGN = "Design"
    DROUGHT = "Drought and soil"
    SOURCES = "Sources"


@dataclass(frozen=True)
class Answer:
    """One main result, for the site sheet and the terminal: a headline, the sentences that explain it, and its tables.

    ``brief`` replaces ``detail`` where space is short, or where a table beside it gives the rest.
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
    """A labelled line. Its ``lead`` is set in bold, before its ``text``."""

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
    """A plot. ``name`` is its file's name, and ``table`` is the result table that it shows.

    ``draw`` is a partial of a module-level function. Its arguments must hold all the data that the plot shows, because
    they decide whether a cached drawing is reused.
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
    """A formatted table. The columns numbered in ``text_columns`` hold text, and the rest hold numbers.

    A ``folded`` table opens on a click, and is not printed. Two tables marked ``half`` stand side by side.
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
    """A chapter of the report, or a panel of the site sheet."""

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
    """The report's first page, which can be read on its own. The map stands beside the first panel."""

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
