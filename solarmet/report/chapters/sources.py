"""Stations, periods, coverage and credits."""

from solarmet.lake.results import Results
from solarmet.report.document import ABSENT, Cell, Chapter, Number, Row, grid
from solarmet.report.labels import station_name
from solarmet.studies.schema import Study
from solarmet.wording import position, utc_zone, year_span


def write(results: Results, study: Study) -> Chapter:
    chapter = Chapter("sources", "Data and credits")
    sources = results.rows("sources")

    def section(row: Row) -> str:
        return str(row["section"]).replace("_", " ").replace("offgrid", "off-grid").capitalize()

    columns: dict[str, Cell] = {
        "Used for": section,
        "Station": lambda row: f"{station_name(row)} ({row['station_id']})",
        "Position": lambda row: (
            ABSENT if None in (row["latitude"], row["longitude"]) else position(row["latitude"], row["longitude"])
        ),
        "Clock": lambda row: ABSENT if row["utc_offset_h"] is None else utc_zone(row["utc_offset_h"]),
        "Data": lambda row: (
            "typical year" if row["typical_year"] else year_span(row["first_date"].year, row["last_date"].year)
        ),
    }
    if study.site:
        columns["From the site (km)"] = Number("distance_km")
    chapter.show(grid("Stations.", "sources", sources, columns))
    columns = {
        "Used for": section,
        "Period": lambda row: "typical year" if row["typical_year"] else year_span(row["first_year"], row["last_year"]),
        "Counted in": lambda row: row["step"] + "s",
        "With data": Number("n"),
        "Possible": Number("expected"),
        "Coverage (%)": Number("percent", 1),
        "Years without data": lambda row: row["missing_years"] or ABSENT,
    }
    chapter.show(grid("Coverage.", "coverage", results.rows("coverage"), columns))
    for credit in dict.fromkeys(source["credit"] for source in sources):
        chapter.say(f"Data source: {credit}.")
    if not sources:
        chapter.say("This report uses no observations.")
    chapter.say(
        "The file provenance.json, beside this page, "
        "ties each table to its settings and to the checksums of its raw files."
    )
    return chapter
