"""Deciding what each column holds, from its heading and from --map."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import groupby

from solarmet.sources.base import Hints
from solarmet.sources.plain import vocabulary
from solarmet.sources.plain.headings import Heading, read_heading, statistic_named
from solarmet.sources.plain.layout import Layout
from solarmet.sources.plain.vocabulary import DAILY_TOTAL, IGNORE, LAKE_NAMES
from solarmet.sources.text.tables import SourceTable, plain_name
from solarmet.sources.text.units import Unit


class Basis(IntEnum):
    """How a column got its meaning. Of two columns with the same meaning, the one with the lower basis is read."""

    MAPPED = 0
    LAKE_NAME = 1
    USUAL_NAME = 2


@dataclass(frozen=True)
class Column:
    """One column of the file, at position ``at``.

    ``name`` is a column of the lake, a part of the time or place, or None if the column is not read. ``unit_text`` is
    what a row of units says. ``is_unit_assumed`` means that nothing gave the unit. ``is_spare`` means that the column
    is not read because others give the same information.
    """

    at: int
    heading: Heading
    name: str | None
    basis: Basis = Basis.USUAL_NAME
    statistic: str | None = None
    unit_text: str = ""
    unit: Unit | None = None
    is_unit_assumed: bool = False
    mapped_to: Heading | None = None
    is_spare: bool = False

    @property
    def is_value(self) -> bool:
        return self.name in LAKE_NAMES.values()

    @property
    def quantity(self) -> str:
        return "ghi_w_m2" if self.name == DAILY_TOTAL else str(self.name)

    @property
    def is_unknown(self) -> bool:
        """Whether the column is left unread only because its meaning is not known."""
        is_ignored = self.mapped_to is not None and self.mapped_to.name == IGNORE
        return self.name is None and not (is_ignored or vocabulary.is_bookkeeping(self.heading) or self.is_spare)


def mapped(heading: Heading, renames: Mapping[str, str]) -> Heading:
    """The heading that --map puts in this one's place, or else this one."""
    return next((read_heading(ours) for theirs, ours in renames.items() if heading.closeness(theirs)), heading)


def could_hold_weather(hints: Hints, table: SourceTable) -> bool:
    headings = (mapped(read_heading(text), hints.renames) for text in table.header)
    return any(_value_name(heading, heading.statistic)[0] for heading in headings)


def named_columns(layout: Layout, hints: Hints) -> list[Column]:
    """Every column, with the name that its heading or the user gives it. Several may get the same name."""
    headings = [read_heading(text) for text in layout.table.header]
    targets = {at: read_heading(ours) for theirs, ours in hints.renames.items() for at in named_by(theirs, headings)}
    columns = []
    for at, heading in enumerate(headings):
        statistic = statistic_named(_cell(layout.statistics, at))
        if heading.statistic not in (None, "mean") or statistic is None:
            statistic = heading.statistic
        mapped_to = targets.get(at)
        effective = mapped_to or heading
        name, basis = _value_name(effective, mapped_to.statistic if mapped_to else statistic)
        if name == "wind_max_m_s" and basis is Basis.USUAL_NAME and layout.is_from_a_logger:
            name = "gust_m_s"  # The highest of a logger's scans, which are seconds apart.
        name = name or vocabulary.time_part(effective) or vocabulary.place_part(effective)
        basis = Basis.MAPPED if mapped_to else basis
        columns.append(Column(at, heading, name, basis, statistic, _cell(layout.units, at), mapped_to=mapped_to))
    return columns


def named_by(words: str, headings: list[Heading]) -> list[int]:
    """The positions of the headings that the user's words name best."""
    if any(heading.text == words for heading in headings):
        return [at for at, heading in enumerate(headings) if heading.text == words]
    closeness = [heading.closeness(words) for heading in headings]
    return [at for at, each in enumerate(closeness) if each and each == max(closeness)]


def without_duplicates(layout: Layout, columns: list[Column]) -> tuple[list[Column], list[Column]]:
    """The columns with only one read for each quantity, and those left unread because no sensor is preferable."""

    def preference(column: Column) -> tuple[bool, ...]:
        is_energy = column.unit is not None and column.unit.kind == "energy"
        return is_energy, column.statistic not in ("mean", "total"), column.heading.name.startswith("rain")

    others_unread: list[Column] = []
    undecided: list[Column] = []
    values = sorted((column for column in columns if column.is_value), key=lambda column: column.quantity)
    for _, group in groupby(values, lambda column: column.quantity):
        best, *others = sorted(group, key=preference)
        if others and best.basis is not Basis.USUAL_NAME and best.name == others[0].name:
            raise layout.error(f'the columns "{best.heading.text}" and "{others[0].heading.text}" mean the same thing')
        if others and preference(best) == preference(others[0]):
            undecided += [best, *others]
        others_unread += others
    unread = {column.at: replace(column, name=None) for column in (*others_unread, *undecided)}
    return [unread.get(column.at, column) for column in columns], undecided


def _cell(row: list[str], at: int) -> str:
    return row[at].strip().removeprefix("(").removeprefix("[").rstrip(")]") if at < len(row) else ""


def _value_name(heading: Heading, statistic: str | None) -> tuple[str | None, Basis]:
    if plain_name(heading.text) in LAKE_NAMES:
        return LAKE_NAMES[plain_name(heading.text)], Basis.LAKE_NAME
    before_notes = plain_name("".join(heading.words))
    if before_notes in LAKE_NAMES and statistic in (None, "mean", "sample", "total"):
        return LAKE_NAMES[before_notes], Basis.USUAL_NAME
    return vocabulary.certain_name(heading, statistic), Basis.USUAL_NAME
