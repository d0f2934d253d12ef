"""Deciding what each column holds, and in which unit, from the file's words and the user's."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import groupby

from solarmet.sources.base import Hints
from solarmet.sources.plain import vocabulary
from solarmet.sources.plain.headings import Heading, is_remark, read_heading, statistic_named
from solarmet.sources.plain.layout import Layout
from solarmet.sources.plain.vocabulary import DAILY_TOTAL, IGNORE, LAKE_NAMES
from solarmet.sources.text.grid import Grid
from solarmet.sources.text.sheet import plain_name
from solarmet.sources.text.units import Unit, fits, lake_unit, symbols_for, unit_named
from solarmet.wording import listed

# As part of a name, these are as likely to be something else.
_MISTAKABLE = ("°C", "°F", "K", "m", "in", "mi", "ft", "V", "bar", "Pa", "°")


class Basis(IntEnum):
    """Why a column is taken for what it is. Of two that mean the same, the lower is read."""

    MAPPED = 0
    LAKE_NAME = 1
    USUAL_NAME = 2


@dataclass(frozen=True)
class Column:
    """``name`` is the lake's, or a part of the time or place, or None if the column is not read.

    ``unit_text`` is what a row of units says. ``is_unit_assumed`` where nothing gives the unit. ``is_spare`` where
    it is not read because other columns say the same.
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
    def is_passed_over(self) -> bool:
        """Unread, although the user has not said so."""
        is_ignored = self.mapped_to is not None and self.mapped_to.name == IGNORE
        is_counter = plain_name(self.heading.text) in ("", "record", "line", "recnbr")
        return self.name is None and not (is_ignored or is_counter or self.is_spare)


def meant(heading: Heading, renames: Mapping[str, str]) -> Heading:
    """The name that --map gives it, or else its own."""
    return next((read_heading(ours) for theirs, ours in renames.items() if heading.closeness(theirs)), heading)


def could_hold_weather(hints: Hints, grid: Grid) -> bool:
    headings = (meant(read_heading(text), hints.renames) for text in grid.header)
    return any(_value_name(heading, heading.statistic)[0] for heading in headings)


def named_columns(layout: Layout, hints: Hints) -> list[Column]:
    """Every column, with the name that its heading or the user gives it. Several may have the same."""
    headings = [read_heading(text) for text in layout.grid.header]
    targets = {at: read_heading(ours) for theirs, ours in hints.renames.items() for at in named_by(theirs, headings)}
    columns = []
    for at, heading in enumerate(headings):
        statistic = statistic_named(_cell(layout.statistics, at))
        if heading.statistic not in (None, "mean") or statistic is None:
            statistic = heading.statistic
        mapped_to = targets.get(at)
        said = mapped_to or heading
        name, basis = _value_name(said, mapped_to.statistic if mapped_to else statistic)
        if name == "wind_max_m_s" and basis is Basis.USUAL_NAME and layout.logged:
            name = "gust_m_s"  # The highest of a logger's scans, which are seconds apart.
        name = name or vocabulary.time_part(said) or vocabulary.place_part(said)
        basis = Basis.MAPPED if mapped_to else basis
        columns.append(Column(at, heading, name, basis, statistic, _cell(layout.units, at), mapped_to=mapped_to))
    return columns


def named_by(words: str, headings: list[Heading]) -> list[int]:
    """The positions of the headings that the user's words name best."""
    if any(heading.text == words for heading in headings):
        return [at for at, heading in enumerate(headings) if heading.text == words]
    closeness = [heading.closeness(words) for heading in headings]
    return [at for at, each in enumerate(closeness) if each and each == max(closeness)]


def given_units(columns: list[Column], hints: Hints) -> dict[int, str]:
    """The keys of --unit, by position. Each is the column's own heading, or the lake's name for it."""
    keys: dict[int, str] = {}
    for key in hints.units:
        by_heading = named_by(key, [column.heading for column in columns])
        ours = plain_name(key)
        by_name = [
            each.at
            for each in columns
            if ours in (plain_name(each.name or "-"), each.mapped_to and plain_name(each.mapped_to.text))
        ]
        keys |= dict.fromkeys(by_heading or by_name, key)
    return keys


def with_units(layout: Layout, columns: list[Column], hints: Hints) -> list[Column]:
    """A column with one of the usual names is read only if its unit is known, and no surer column means the same."""
    keys = given_units(columns, hints)
    values = [column for column in columns if column.is_value and column.name != "weather"]
    surest = {_quantity(column): column.basis for column in sorted(values, key=lambda each: -each.basis)}
    settled = {column.at: column for column in columns}
    for column in values:
        if column.basis > surest[_quantity(column)]:
            settled[column.at] = replace(column, name=None)
        else:
            given = hints.units[keys[column.at]] if column.at in keys else None
            settled[column.at] = _with_unit(layout, column, given)
    return list(settled.values())


def without_rivals(layout: Layout, columns: list[Column]) -> tuple[list[Column], list[Column]]:
    """One column for each of the lake's; and those that are left unread because two sensors have equal claims."""

    def preference(column: Column) -> tuple[bool, ...]:
        is_energy = column.unit is not None and column.unit.kind == "energy"
        return is_energy, column.statistic not in ("mean", "total"), column.heading.name.startswith("rain")

    losers: list[Column] = []
    undecided: list[Column] = []
    values = sorted((column for column in columns if column.is_value), key=_quantity)
    for _, group in groupby(values, _quantity):
        best, *others = sorted(group, key=preference)
        if others and best.basis is not Basis.USUAL_NAME and best.name == others[0].name:
            raise layout.error(f'the columns "{best.heading.text}" and "{others[0].heading.text}" mean the same thing')
        if others and preference(best) == preference(others[0]):
            undecided += [best, *others]
        losers += others
    unread = {column.at: replace(column, name=None) for column in (*losers, *undecided)}
    return [unread.get(column.at, column) for column in columns], undecided


def _cell(row: list[str], at: int) -> str:
    return row[at].strip().removeprefix("(").removeprefix("[").rstrip(")]") if at < len(row) else ""


def _quantity(column: Column) -> str:
    return "ghi_w_m2" if column.name == DAILY_TOTAL else str(column.name)


def _value_name(heading: Heading, statistic: str | None) -> tuple[str | None, Basis]:
    for spelling in (heading.text, "".join(heading.words)):
        if plain_name(spelling) in LAKE_NAMES:
            return LAKE_NAMES[plain_name(spelling)], Basis.LAKE_NAME
    return vocabulary.certain_name(heading, statistic), Basis.USUAL_NAME


def _with_unit(layout: Layout, column: Column, given: str | None) -> Column:
    text, name = column.heading.text, str(column.name)
    stated = _stated_unit(layout, column, is_given=given is not None)
    if given is not None:
        given_unit = _fitting(layout, column, given, f'--unit gives "{text}" the unit "{given}"')
        if stated and stated != given_unit:
            raise layout.error(f'it says that "{text}" is in {stated.symbol}, which --unit "{given}" contradicts')
        return replace(column, unit=given_unit)
    unit = stated or (_unit_in_name(layout, column, column.mapped_to) if column.mapped_to else None)
    if stated is None and unit == lake_unit(name):
        unit = None
    if unit or column.basis is not Basis.USUAL_NAME or name in vocabulary.UNIT_GOES_WITHOUT_SAYING:
        return replace(
            column, unit=unit or lake_unit(name), is_unit_assumed=not unit and column.basis is not Basis.LAKE_NAME
        )
    if plain_name(text) in vocabulary.STEMS:
        raise layout.error(f'"{text}" does not give its unit. {_how_to_give_unit(column)}')
    return replace(column, name=None)


def _stated_unit(layout: Layout, column: Column, *, is_given: bool) -> Unit | None:
    """From the heading's brackets and the row of units, or else from the name. --unit stands in for an unknown one."""
    heading = column.heading
    spellings = [each for each in (heading.stated_unit, column.unit_text) if each and not is_remark(each)]
    units = {
        _fitting(layout, column, spelling, f'"{heading.text}" has the unit "{spelling}"')
        for spelling in spellings
        if (unit_named(spelling) or not is_given) and not _is_bare_degrees(spelling, column)
    }
    if len(units) > 1:
        raise layout.error(f'"{heading.text}" has the unit "{column.unit_text}" in the row under it')
    if units:
        return units.pop()
    unit = _unit_in_name(layout, column, heading)
    if not _is_lone_letter(heading):
        return unit
    if unit and not is_given:
        raise layout.error(f'"{heading.text}" may or may not be in {unit.symbol}. {_how_to_give_unit(column)}')
    return None


def _is_lone_letter(heading: Heading) -> bool:
    """The F of "temp_f" is Fahrenheit, but that of "TA_F" is for "filled"."""
    return heading.named_unit in ("f", "k") and not re.search("temp|air|dew|^tm|^t?$", heading.name)


def _unit_in_name(layout: Layout, column: Column, heading: Heading) -> Unit | None:
    spelling = heading.named_unit if heading is column.heading else heading.stated_unit or heading.named_unit
    unit = _for_column(spelling, column) if spelling else None
    if not spelling or (unit and unit.symbol in _MISTAKABLE and not fits(unit, str(column.name))):
        return None
    return _fitting(layout, column, spelling, f'"{heading.text}" has the unit "{spelling}"')


def _is_bare_degrees(spelling: str, column: Column) -> bool:
    return unit_named(spelling) == unit_named("°") and str(column.name).endswith("_c")


def _for_column(spelling: str, column: Column) -> Unit | None:
    """A barometer's inches are of mercury."""
    return (unit_named(f"{spelling} Hg") if str(column.name).endswith("_kpa") else None) or unit_named(spelling)


def _fitting(layout: Layout, column: Column, spelling: str, claim: str) -> Unit:
    unit = _for_column(spelling, column)
    if unit is None:
        raise layout.error(f"{claim}, which is not known. {_how_to_give_unit(column)}")
    if not fits(unit, str(column.name)):
        units = listed(symbols_for(str(column.name)))
        leave_out = f'--map "{column.heading.text}={IGNORE}" leaves it out'
        raise layout.error(f"{claim}, which does not fit {column.name}. Its units are {units}; {leave_out}.")
    return unit


def _how_to_give_unit(column: Column) -> str:
    text, units = column.heading.text, ", ".join(symbols_for(str(column.name)))
    return f'Give --unit "{text}=UNIT" with one of {units}; or --map "{text}={IGNORE}".'
