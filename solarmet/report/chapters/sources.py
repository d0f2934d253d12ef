"""Stations, periods, coverage and credits."""

from solarmet.lake.results import Results
from solarmet.report.document import Chapter, Row
from solarmet.report.grids import ABSENT, Number, Shown, Words, grid
from solarmet.report.labels import station_name
from solarmet.studies.schema import Study
from solarmet.wording import position, utc_zone, year_span


def write(results: Results, study: Study) -> Chapter:
    chapter = Chapter("sources", "Data and credits")
    sources = results.rows("sources")

    def section(row: Row) -> str:
        return str(row["section"]).replace("_", " ").replace("offgrid", "off-grid").capitalize()

    columns: list[Shown] = [
        Words("section", section),
        Words("station_id", lambda row: f"{station_name(row)} ({row['station_id']})"),
        Words(
            "latitude",
            lambda row: (
                ABSENT if None in (row["latitude"], row["longitude"]) else position(row["latitude"], row["longitude"])
            ),
            heading="Position",
        ),
        Words(
            "utc_offset_h",
            lambda row: ABSENT if row["utc_offset_h"] is None else utc_zone(row["utc_offset_h"]),
            heading="Clock",
        ),
        Words(
            "first_date",
            lambda row: (
                "typical year" if row["typical_year"] else year_span(row["first_date"].year, row["last_date"].year)
            ),
            heading="Data",
        ),
    ]
    if study.site:
        columns.append(Number("distance_km"))
    chapter.show(grid(results, "sources", "Stations.", columns, sources))
    columns = [
        Words("section", section),
        Words(
            "first_year",
            lambda row: "typical year" if row["typical_year"] else year_span(row["first_year"], row["last_year"]),
            heading="Period",
        ),
        Words("step", lambda row: row["step"] + "s"),
        Number("n"),
        Number("expected"),
        Number("percent", 1),
        Words("missing_years"),
    ]
    chapter.show(grid(results, "coverage", "Coverage.", columns))
    for credit in dict.fromkeys(source["credit"] for source in sources):
        chapter.say(f"Data source: {credit}.")
    if not sources:
        chapter.say("This report uses no observations.")
    chapter.say(
        "The file provenance.json, beside this page, "
        "ties each table to its settings and to the checksums of its raw files."
    )
    return chapter
