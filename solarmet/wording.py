"""Formats numbers, dates and lists for use in sentences."""

import re
from collections.abc import Iterable
from datetime import date
from itertools import groupby

# Spelled out because the standard library's names follow the locale.
MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
_SMALL_COUNTS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_BEFORE_A_UNIT = re.compile(r" (?<=\d )(?=%|°C|(?:Ah|W|V|m/s|MJ/m²|W/m²|kWh|kg|km)\b)")
_AFTER_A_CURRENCY = re.compile(r"(?<=\b[A-Z]{3}) (?=\d)")


def number(value: float, digits: int = 0) -> str:
    return f"{value:z,.{digits}f}".replace("-", "−")


def with_units_joined(text: str) -> str:
    """The text with a no-break space between each number and its unit or currency."""
    return _AFTER_A_CURRENCY.sub("\xa0", _BEFORE_A_UNIT.sub("\xa0", text))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def spelled(count: int) -> str:
    """A count in words up to ten, and in digits above that."""
    return _SMALL_COUNTS[count] if count < len(_SMALL_COUNTS) else f"{count:,}"


def sentence_case(text: str) -> str:
    """The text with a capital first letter. Unlike ``str.capitalize``, it leaves the other letters alone."""
    return text[:1].upper() + text[1:]


def duration(seconds: int) -> str:
    """A length of time in the largest unit that divides it exactly, such as "10 minutes"."""
    for unit_s, unit in ((86_400, "day"), (3600, "hour"), (60, "minute")):
        if not seconds % unit_s:
            return counted(seconds // unit_s, unit)
    return counted(seconds, "second")


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def quoted(items: Iterable[str]) -> str:
    return listed(f'"{item}"' for item in items)


def day_and_month(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1]}"


def month_and_year(day: date) -> str:
    return f"{MONTHS[day.month - 1]} {day.year}"


def date_span(first: date, last: date) -> str:
    """A period, with less detail the longer it is: "1–31 August 2021", "3 May 2020 to 9 April 2021" or "1963–2008"."""
    if (last - first).days > 2 * 365:
        return year_span(first.year, last.year)
    end = f"{day_and_month(last)} {last.year}"
    if first == last:
        return end
    if (first.year, first.month) == (last.year, last.month):
        return f"{first.day}–{end}"
    start = day_and_month(first) if first.year == last.year else f"{day_and_month(first)} {first.year}"
    return f"{start} to {end}"


def year_span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


def year_runs(years: Iterable[int]) -> str:
    """Years as ranges: 1995, 1996, 1997, 2001 becomes "1995–1997 and 2001"."""
    numbered = enumerate(sorted(set(years)))
    runs = ([year for _, year in run] for _, run in groupby(numbered, lambda pair: pair[1] - pair[0]))
    return listed(year_span(run[0], run[-1]) for run in runs)


def position(latitude: float, longitude: float) -> str:
    north_south, east_west = "S" if latitude < 0 else "N", "W" if longitude < 0 else "E"
    return f"{abs(latitude):.2f}° {north_south}, {abs(longitude):.2f}° {east_west}"


def utc_zone(offset_h: float) -> str:
    return f"UTC{offset_h:+g}".replace("-", "−") if offset_h else "UTC"
