"""Words for the lake's columns and stations, and the sentences that every chapter shares."""

import re

from solarmet.lake.registry import HOURLY, MONTHLY
from solarmet.lake.results import Results
from solarmet.report.document import Chapter, Row
from solarmet.report.grids import Number
from solarmet.wording import MONTHS, counted, listed, number, year_span

_COLUMNS = {column.name: column for table in (HOURLY, MONTHLY) for column in table.columns}
# The sections whose notes are all on the site sheet, with their labels there.
ON_THE_SHEET = {"offgrid": "On the sizing", "design_values": "On the design values"}
_SECTIONS = {"offgrid": "sizing", "insolation": "sunshine", "fit_from": "the transferred fit", "site": "the sun"}
_INITIALS = {"CARS", "USCRN", "NOAA", "NASA", "RCS", "CDA", "AWOS", "SRC", "ARM", "NSA", "AFB"}


def label(variable: str) -> str:
    column = _COLUMNS[variable]
    return f"{column.meaning} ({column.unit})"


def meaning(variable: str) -> str:
    return _COLUMNS[variable].meaning


def digits(row: Row) -> int:
    return 2 if row["variable"] == "vapour_pressure_kpa" else 1


FIVE_NUMBERS = tuple(Number(column, digits) for column in ("min", "p05", "median", "p95", "max"))


def month_name(row: Row) -> str:
    return MONTHS[int(row["month"]) - 1]


def section_name(section: str) -> str:
    return _SECTIONS.get(section, section.replace("_", " "))


def station_name(source: Row) -> str:
    """Agencies write names in capitals."""
    name = str(source["name"] or source["station_id"])
    return re.sub(r"[^\W\d_]{3,}(?:'\w+)?", lambda word: _as_a_name(word[0]), name) if name.isupper() else name


def _as_a_name(word: str) -> str:
    if word in _INITIALS:
        return word
    return f"Mc{word[2:].capitalize()}" if word.startswith("MC") else word.capitalize()


def period(source: Row) -> str:
    return "typical year" if source["typical_year"] else year_span(source["first_date"].year, source["last_date"].year)


def where(results: Results, section: str, *, with_the_grid: bool = True) -> str:
    """The section's stations, with their distance from the site when it matters."""
    return listed(
        ("the modelled " if source.get("modelled") else "")
        + station_name(source)
        + (f" ({number(source['distance_km'])} km away)" if (source["distance_km"] or 0) >= 5 else "")
        for source in results.rows("sources", section=section)
        if with_the_grid or not source.get("modelled")
    )


def when(results: Results, section: str) -> str:
    """The years that have data, which can be fewer than the study asks for."""
    sources = results.rows("sources", section=section)
    if all(source["typical_year"] for source in sources):
        return "a typical year"
    return year_span(min(each["first_date"] for each in sources).year, max(each["last_date"] for each in sources).year)


def open_chapter(results: Results, section: str, title: str) -> Chapter:
    """A chapter that starts by saying what it rests on, and what to beware of beyond the site sheet's notes."""
    chapter = Chapter(section.replace("_", "-"), title)
    coverage = results.row("coverage", section=section)
    if coverage:
        asked = (
            "a typical year" if coverage["typical_year"] else year_span(coverage["first_year"], coverage["last_year"])
        )
        chapter.say(
            f"From {where(results, section)}: {counted(coverage['n'], coverage['step'])} with data, or "
            f"{number(int(coverage['percent']))} % of those that the study asks for in {asked}."
        )
    for note in results.rows("notes", section=section):
        if section not in ON_THE_SHEET or note["level"] == "missing":
            chapter.say(note["text"], caution=True)
    return chapter
