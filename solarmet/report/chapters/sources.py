"""The last chapter: the stations, periods, data coverage and credits."""

from solarmet.lake.results import Results
from solarmet.report import site_map
from solarmet.report.chapters.sheet_stations import place
from solarmet.report.document import Chapter, Grid, Row
from solarmet.report.grids import ABSENT, Number, Shown, Words, grid
from solarmet.report.labels import period, section_name, station_name
from solarmet.studies.published import publications
from solarmet.studies.schema import Study
from solarmet.wording import date_span, listed, utc_zone, year_span


def write(results: Results, study: Study) -> Chapter:
    chapter = Chapter("sources", "Data and credits")
    sources = results.rows("sources")

    section = Words("section", lambda row: section_name(row["section"]).capitalize())
    columns: list[Shown] = [
        section,
        Words("station_id", lambda row: f"{station_name(row)} ({row['station_id']})"),
        Words("latitude", place, heading="Position"),
        Words("utc_offset_h", _time_zone, heading="Time zone"),
        Words("first_date", period, heading="Years"),
    ]
    chapter.show(grid(results, "sources", "The stations that each part of the study uses.", columns, sources))
    columns = [
        section,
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
    chapter.show(grid(results, "coverage", "How much of its period each part of the study has data for.", columns))
    chapter.show(_sensor_faults(results))
    for credit in dict.fromkeys(source["credit"] for source in sources):
        chapter.say(f"Data source: {credit}.")
    papers = listed(f"“{publication.report}”" for publication in publications().values())
    chapter.say(f"Where this report names Forand, Kumar or Myers, it refers to {papers}.")
    if not sources:
        chapter.say("This report uses no observations.")
    if study.site or any(place(source) != ABSENT for source in sources):
        chapter.say(site_map.CREDIT)
    chapter.say(
        "The file provenance.json, in the same folder as this page, links each table to its settings and to the "
        "checksums of the raw files that it was calculated from."
    )
    return chapter


def _sensor_faults(results: Results) -> Grid:
    """Each spell once, however many parts of the study read it."""
    spells = {(row["station_id"], row["first_date"]): row for row in results.rows("sensor_faults")}
    columns: list[Shown] = [
        Words("station_id"),
        Words("first_date", lambda row: date_span(row["first_date"], row["last_date"]), heading="Dates"),
        Number("days"),
        Words("sensor_fault"),
        Number("mean_mj_m2", 1),
        Number("usual_mj_m2", 1),
        Words("excluded", lambda row: "yes" if row["excluded"] else "no"),
    ]
    caption = (
        "Spells of faulty or doubtful measured radiation, with their mean daily insolation. A dark spell may be real "
        "weather, so it is kept."
    )
    return grid(results, "sensor_faults", caption, columns, (spells[key] for key in sorted(spells)))


def _time_zone(row: Row) -> str:
    return ABSENT if row["utc_offset_h"] is None else utc_zone(row["utc_offset_h"])
