"""Deciding each column's unit. A stated unit is either used or refused, and is never ignored."""

import re
from dataclasses import replace

from solarmet.sources.base import Hints
from solarmet.sources.plain import vocabulary
from solarmet.sources.plain.columns import Basis, Column, named_by
from solarmet.sources.plain.headings import Heading, is_remark
from solarmet.sources.plain.layout import Layout
from solarmet.sources.plain.vocabulary import IGNORE
from solarmet.sources.text.tables import (
    plain_name,
)
from solarmet.sources.text.units import Unit, fits, lake_unit, symbols_for, unit_named
from solarmet.wording import listed

# Within a column's name, these are as likely to mean something else.
_MISTAKABLE = ("°C", "°F", "K", "m", "in", "mi", "ft", "V", "bar", "Pa", "°")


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
    """The columns with their units. One with a usual name is read only if it has a unit and no better duplicate."""
    keys = given_units(columns, hints)
    values = [column for column in columns if column.is_value and column.name != "weather"]
    most_certain = {column.quantity: column.basis for column in sorted(values, key=lambda each: -each.basis)}
    settled = {column.at: column for column in columns}
    for column in values:
        if column.basis > most_certain[column.quantity]:
            settled[column.at] = replace(column, name=None)
        else:
            given = hints.units[keys[column.at]] if column.at in keys else None
            settled[column.at] = _with_unit(layout, column, given)
    return list(settled.values())


def _with_unit(layout: Layout, column: Column, given: str | None) -> Column:
    text, name = column.heading.text, str(column.name)
    stated = _stated_unit(layout, column, is_given=given is not None)
    if given is not None:
        given_unit = _fitting(layout, column, given, f'--unit gives "{text}" the unit "{given}"')
        if stated and stated != given_unit:
            raise layout.error(f'the file says that "{text}" is in {stated.symbol}, which --unit "{given}" contradicts')
        return replace(column, unit=given_unit)
    # `--map Wind=wind_kmh` gives a unit too.
    unit = stated or (_unit_in_name(layout, column, column.mapped_to) if column.mapped_to else None)
    if unit or column.basis is not Basis.USUAL_NAME or name in vocabulary.NEEDS_NO_UNIT:
        is_assumed = not stated and unit in (None, lake_unit(name)) and column.basis is not Basis.LAKE_NAME
        return replace(column, unit=unit or lake_unit(name), is_unit_assumed=is_assumed)
    if plain_name(text) in vocabulary.STEMS:
        raise layout.error(f'"{text}" does not give its unit. {_how_to_give_unit(column)}')
    return replace(column, name=None)


def _stated_unit(layout: Layout, column: Column, *, is_given: bool) -> Unit | None:
    """The unit in the heading's brackets, the row of units or the name. An unknown one is an error without --unit."""
    heading = column.heading
    if heading.statistic == "vector" and column.name == "wind_dir_deg":
        return None  # Campbell's logger gives every part of a wind vector the unit of its speed.
    spellings = [each for each in (heading.stated_unit, column.unit_text) if each and not is_remark(each)]
    units = {
        _fitting(layout, column, spelling, f'"{heading.text}" has the unit "{spelling}"')
        for spelling in spellings
        if (unit_named(spelling) or not is_given) and not _is_bare_degrees(spelling, column)
    }
    if len(units) > 1:
        raise layout.error(f'"{heading.text}" has a different unit, "{column.unit_text}", in the row under it')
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
    """The unit with this spelling. For pressure, inches and millimetres are of mercury."""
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
