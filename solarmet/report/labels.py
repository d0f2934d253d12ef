"""Display names for the lake's columns and stations, and the opening that every chapter shares."""

import re

from solarmet.lake.registry import HOURLY, MONTHLY
from solarmet.lake.results import Results
from solarmet.report.document import Chapter, Row
from solarmet.report.grids import Number
from solarmet.wording import MONTHS, counted, listed, number, year_span

_COLUMNS = {column.name: column for table in (HOURLY, MONTHLY) for column in table.columns}
# The sections whose cautions go on the site sheet instead of in their chapters, and their labels there.
SHEET_NOTE_LABELS = {"offgrid": "Notes on the sizing", "design_values": "Notes on the design values"}
_SECTIONS = {
    "offgrid": "sizing", "monthly": "monthly climate", "hourly": "hourly climate", "power": "days of solar power",
    "fit_from": "model calibration", "site": "sun position",
}  # fmt: skip
_INITIALS = {"CARS", "USCRN", "NOAA", "NASA", "RCS", "CDA", "AWOS", "SRC", "ARM", "NSA", "AFB"}


def label(variable: str) -> str:
    column = _COLUMNS[variable]
    return f"{column.meaning} ({column.unit})"


def meaning(variable: str) -> str:
    return _COLUMNS[variable].meaning


def digits(row: Row) -> int:
    return 2 if row["variable"] == "vapour_pressure_kpa" else 1


FIVE_NUMBERS = tuple(Number(column, digits) for column in ("min", "p05", "median", "p95", "max"))


def extinction(fit: Row) -> str:
    """A fitted extinction coefficient and its interval, with enough decimals to tell the interval's ends apart."""
    decimals = next((n for n in (4, 5) if round(fit["low"], n) != round(fit["high"], n)), 6)
    value, low, high = (number(fit[name], decimals) for name in ("c_per_km", "low", "high"))
    return f"{value} per km (95 % interval {low} to {high})"


def month_name(row: Row) -> str:
    return MONTHS[int(row["month"]) - 1]


def section_name(section: str) -> str:
    return _SECTIONS.get(section, section.replace("_", " "))


def station_name(source: Row) -> str:
    """A station's name in ordinary capitalisation, since agencies write names all in capitals."""
    name = str(source["name"] or source["station_id"])
    return re.sub(r"[^\W\d_]{3,}(?:'\w+)?", lambda word: _as_a_name(word[0]), name) if name.isupper() else name


def _as_a_name(word: str) -> str:
    if word in _INITIALS:
        return word
    return f"Mc{word[2:].capitalize()}" if word.startswith("MC") else word.capitalize()


def period(source: Row) -> str:
    return "typical year" if source["typical_year"] else year_span(source["first_date"].year, source["last_date"].year)


def where(results: Results, section: str, *, include_gridded: bool = True) -> str:
    """The names of a section's stations, each with its distance from the site if that is 5 km or more."""
    return listed(
        (_gridded_name(source) if source.get("modelled") else station_name(source))
        + (f" ({number(source['distance_km'])} km away)" if (source["distance_km"] or 0) >= 5 else "")
        for source in results.rows("sources", section=section)
        if include_gridded or not source.get("modelled")
    )


def _gridded_name(source: Row) -> str:
    return f"the modelled {station_name(source).replace(' grid at ', ' grid cell at ')}"


def when(results: Results, section: str) -> str:
    """The years for which a section has data, which can be fewer than the study asks for."""
    sources = results.rows("sources", section=section)
    if all(source["typical_year"] for source in sources):
        return "a typical year"
    return year_span(min(each["first_date"] for each in sources).year, max(each["last_date"] for each in sources).year)


def open_chapter(results: Results, section: str, title: str) -> Chapter:
    """A new chapter that states its stations and coverage, and gives the notes that are not on the site sheet."""
    chapter = Chapter(section.replace("_", "-"), title)
    coverage = results.row("coverage", section=section)
    if coverage:
        asked = (
            "a typical year" if coverage["typical_year"] else year_span(coverage["first_year"], coverage["last_year"])
        )
        chapter.say(
            f"This chapter uses {counted(coverage['n'], coverage['step'])} of data from {where(results, section)}. "
            f"That is {number(int(coverage['percent']))} % of the {coverage['step']}s that the study covers in {asked}."
        )
    for note in results.rows("notes", section=section):
        if section not in SHEET_NOTE_LABELS or note["level"] == "missing":
            chapter.say(note["text"], caution=True)
    return chapter
