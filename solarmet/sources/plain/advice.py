"""Telling the user which columns were not understood, and what to type."""

import re
from collections.abc import Mapping

from solarmet.errors import InputError
from solarmet.sources.base import Hints, Option
from solarmet.sources.plain.columns import Column
from solarmet.sources.plain.layout import Layout
from solarmet.sources.plain.vocabulary import certain_name, likely_name
from solarmet.sources.text.units import fits, unit_named
from solarmet.wording import counted, quoted

_MOST_NAMED = 8


def unread_warning(columns: list[Column]) -> list[str]:
    """One warning about all the unknown columns. Those that look like weather are named first."""
    unread = sorted((each for each in columns if each.is_unknown), key=lambda each: not _guess(each))
    if not unread:
        return []
    names = [column.heading.text for column in unread]
    shown = quoted(names[:_MOST_NAMED]) + (", among others" if len(names) > _MOST_NAMED else "")
    count = f"{counted(len(names), 'column')} {'is' if len(names) == 1 else 'are'}"
    return [f"{count} unknown and not read: {shown}. Use --map to say what a column holds"]


def refusal(layout: Layout, columns: list[Column], hints: Hints, cause: str, *, needs_time_zone: bool) -> InputError:
    """An error that lists the columns, and suggests a command with their likeliest meanings."""
    shown = ", ".join(_described(column) for column in columns if column.heading.text)
    maps = _likeliest(layout, columns)
    command = [
        "solarmet import",
        _argument(layout.table.document.label),
        *_options(hints, needs_time_zone=needs_time_zone),
    ]
    lead = "If these guesses are right, run" if maps else "Name the columns to read, as in"
    command += maps or ['--map "THEIRS=temp_c"']
    return layout.error(f"{cause}\n  Its columns: {shown}\n  {lead}:\n    {' '.join(command)}")


def _described(column: Column) -> str:
    text = _argument(column.heading.text)
    return f"{text} [{column.unit_text}]" if column.unit_text else text


def _guess(column: Column) -> str | None:
    name = certain_name(column.heading, column.statistic) or likely_name(column.heading)
    spelling = column.heading.stated_unit or column.unit_text
    unit = unit_named(spelling) if spelling else None
    return name if name and (not spelling or (unit and fits(unit, name))) else None


def _likeliest(layout: Layout, columns: list[Column]) -> list[str]:
    taken = {column.name for column in columns}
    options = []
    for column in columns:
        name = _guess(column) if column.is_unknown else None
        if name and name not in taken:
            taken.add(name)
            options.append(f"--map {_argument(f'{column.heading.text}={name}')}")
            if name == "pressure_kpa" and _looks_like_hpa(layout, column):
                options.append(f"--unit {_argument(f'{column.heading.text}=hPa')}")
    return options


def _looks_like_hpa(layout: Layout, column: Column) -> bool:
    cells = (row[column.at] for _, row in layout.table.first_rows if column.at < len(row))
    is_stated = column.heading.stated_unit or column.heading.named_unit or column.unit_text
    return not is_stated and any(re.fullmatch(r"([5-9]|10)\d\d([.,]\d*)?", cell) for cell in cells)


def _options(hints: Hints, *, needs_time_zone: bool) -> list[str]:
    """The options that the user gave, and placeholders for those that are still needed."""
    given = {"station": "NAME", "latitude": "LAT", "longitude": "LON"} | hints.given()
    if needs_time_zone and not hints.time_zone:
        given.setdefault("utc_offset", "HOURS")
    options = []
    for field, value in given.items():
        flag = Option(field).flag
        if isinstance(value, Mapping):
            options += [f"{flag} {_argument(f'{theirs}={ours}')}" for theirs, ours in value.items()]
        else:
            options.append(flag if value is True else f"{flag} {_argument(str(value))}")
    return options


def _argument(text: str) -> str:
    """The text as a shell argument. Double quotes work in every shell."""
    return text if re.fullmatch(r"[\w./=:+-]+", text) else '"{}"'.format(text.replace('"', r"\""))
