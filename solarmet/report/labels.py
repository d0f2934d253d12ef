"""Words for the lake's columns and stations, and the sentences that every chapter shares."""

from solarmet.lake.registry import HOURLY, MONTHLY
from solarmet.lake.results import Results
from solarmet.report.document import Chapter, Row
from solarmet.report.grids import Number
from solarmet.wording import MONTHS, counted, listed, number, year_span

_COLUMNS = {column.name: column for table in (HOURLY, MONTHLY) for column in table.columns}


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


def station_name(source: Row) -> str:
    name = str(source["name"] or source["station_id"])
    return " ".join(word.capitalize() if name.isupper() and len(word) > 2 else word for word in name.split())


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
    """A chapter that starts by saying what it rests on, and what to beware of."""
    chapter = Chapter(section.replace("_", "-"), title)
    coverage = results.row("coverage", section=section)
    if coverage:
        asked = "the year" if coverage["typical_year"] else year_span(coverage["first_year"], coverage["last_year"])
        chapter.say(
            f"From {where(results, section)}: {counted(coverage['n'], coverage['step'])} with data, or "
            f"{number(int(coverage['percent']))} % of those that the study asks for in {asked}."
        )
    for note in results.rows("notes", section=section):
        chapter.say(note["text"], caution=True)
    return chapter
