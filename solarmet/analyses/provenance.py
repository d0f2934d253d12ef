"""The provenance of the results: their stations, coverage and raw files, derived from what each analysis read."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

import polars as pl

from solarmet.analyses.analysis import Covers, Note
from solarmet.analyses.declared import SECTION, STATION_ID, ResultTable, Rows, day, flag, real, text, whole
from solarmet.lake.registry import HOURLY
from solarmet.models.geography import bearing_deg, distance_km
from solarmet.records import Reader, Usage
from solarmet.records.completeness import period_of
from solarmet.records.successors import who_took_over
from solarmet.sources import service_of
from solarmet.studies.schema import Site
from solarmet.wording import year_runs

# The error of gridded data at a site is unknown, so it could change the decision unless they only fill small gaps.
_LEAST_SHARE_TO_WARN_OF = 0.1
_SECTIONS_WITH_PRECIPITATION = ("monthly", "daily_radiation", "drought", "soil")
_PRECIPITATION = """
SELECT time_utc, precip_mm, dew_point_c FROM hourly WHERE station_id = $id AND year(time_utc) BETWEEN $first AND $last
"""
_TYPICAL_YEAR = flag("typical_year", "Typical year", "The record is twelve months chosen from different years")

NOTES = ResultTable(
    "notes",
    "The report's warnings and cautions, and the questions that the data could not answer",
    ("section", "level", "text"),
    (
        SECTION,
        text(
            "level",
            "Level",
            "warning (it could change the decision), caution (it only qualifies a result) or missing (a result could "
            "not be calculated)",
        ),
        text("text", "Note"),
    ),
)
SOURCES = ResultTable(
    "sources",
    "The stations that supplied data to each section of the study",
    ("section", "station_id"),
    (
        SECTION,
        STATION_ID,
        day("first_date", "From"),
        day("last_date", "To"),
        whole("n", "Values", meaning="The number of months, days or hours for which the station supplied a value"),
        real("distance_km", "From the site", "km"),
        text("name", "Name"),
        real("latitude", "Latitude", "°"),
        real("longitude", "Longitude", "°"),
        real("utc_offset_h", "UTC offset", "h", "Local standard time minus UTC"),
        _TYPICAL_YEAR,
        flag("synthetic", "Synthetic", "The data were generated for a demonstration or test"),
        text("credit", "Credit", "Who produced the data"),
        flag("modelled", "Modelled", "The station is a cell of gridded data, so none of its values is measured"),
        real("bearing_deg", "Bearing", "°", "The station's direction from the site, clockwise from north"),
        real("elevation_m", "Elevation", "m"),
    ),
)
COVERAGE = ResultTable(
    "coverage",
    "How much of its period each section's main data series covers",
    ("section",),
    (
        SECTION,
        whole("first_year", "First year"),
        whole("last_year", "Last year"),
        _TYPICAL_YEAR,
        text("step", "Counted in", "month, day or hour"),
        whole("n", "With data"),
        whole("expected", "Possible"),
        real("percent", "Coverage", "%"),
        text("missing_years", "Years without data"),
    ),
)
SENSOR_FAULTS = ResultTable(
    "sensor_faults",
    "The spells of measured radiation that each section left out as faulty, or kept although they are doubtful",
    ("section", "station_id", "first_date"),
    (
        SECTION,
        STATION_ID,
        day("first_date", "From"),
        day("last_date", "To"),
        whole("days", "Days", meaning="The number of days in the spell that have readings"),
        text("sensor_fault", "Fault", "dead, stuck, covered, or dark (unusually low, but possibly real weather)"),
        flag("excluded", "Left out", "The readings are treated as missing"),
        real("mean_mj_m2", "Recorded", "MJ/m²", "The mean daily insolation that the sensor recorded in the spell"),
        real("usual_mj_m2", "Usual", "MJ/m²", "The station's usual daily insolation at that time of year"),
    ),
)
INPUTS = ResultTable(
    "inputs",
    "The raw files that each section was calculated from",
    ("section", "station_id", "sha256", "source", "origin"),
    (
        SECTION,
        STATION_ID,
        text("sha256", "SHA-256"),
        whole("size_bytes", "Size", "bytes"),
        text("source", "Format"),
        text("origin", "Origin", "The URL, or the file's name"),
    ),
)
LINEAGE = ResultTable(
    "lineage",
    "The sections of the study that each result table depends on",
    ("table_name", "section"),
    (text("table_name", "Table"), SECTION),
)
BASIS = ResultTable(
    "basis",
    "The snapshot, settings and libraries that the results were calculated from",
    (),
    (
        whole("snapshot", "Snapshot", meaning="The latest snapshot that changed any observation"),
        text("fingerprint", "Fingerprint", "A hash of the observations, settings, code and libraries"),
        text("settings", "Settings", "The study, as JSON"),
        text("libraries", "Libraries", "The version of each library that can affect a result, as JSON"),
    ),
)
DICTIONARY = ResultTable(
    "dictionary",
    "The columns of every result table, as they were declared when the study ran",
    ("table_name", "column_name"),
    (
        text("table_name", "Table"),
        text("table_meaning", "Description"),
        text("column_name", "Column"),
        flag("in_key", "Key", "The column is part of the table's key, which identifies a row"),
        text("label", "Label", "The column's heading in the report"),
        text("unit", "Unit"),
        text("meaning", "Meaning"),
    ),
)
# Every analysis can give these.
SHARED = (NOTES, SOURCES, COVERAGE, SENSOR_FAULTS, INPUTS)


def dictionary(tables: Iterable[ResultTable]) -> Rows:
    return DICTIONARY.of(
        [
            {
                "table_name": table.name,
                "table_meaning": table.meaning,
                "column_name": column.name,
                "in_key": column.name in table.key,
                "label": column.label,
                "unit": column.unit,
                "meaning": column.meaning,
            }
            for table in tables
            for column in table.columns
        ]
    )


def coverage(lake: Reader, covers: Covers) -> Iterator[Rows | Note]:
    """The coverage of a section's main series, with notes on missing years and typical years."""
    usage, selection = covers.usage, covers.usage.selection
    first_date, last_date = period_of(usage.steps["date"])
    first, last = selection.first_year or first_date.year, selection.last_year or last_date.year
    steps = usage.steps.filter(pl.col("date").dt.year().is_between(first, last))
    typical = all(lake.station(station_id).typical_year for station_id in usage.stations)

    if typical:
        gaps, expected = [], _steps_in(covers, 2001, 2001)
        # Each month comes from a different year, and its last hour can fall in the following month.
        n = min(usage.steps["step"].cast(pl.Datetime).dt.strftime("%m-%d %H").n_unique(), expected)
    else:
        of_record = steps["date"].filter(steps["date"].is_between(first_date, last_date))
        gaps = sorted(set(range(first, last + 1)) - set(of_record.dt.year().unique()))
        n, expected = steps["step"].n_unique(), _steps_in(covers, first, last)
    row = {
        "section": selection.name,
        "first_year": first,
        "last_year": last,
        "typical_year": typical,
        "step": usage.step,
        "n": n,
        "expected": expected,
        "percent": min(100 * n / max(expected, 1), 100.0),
        "missing_years": year_runs(gaps) if gaps else "",
    }
    yield COVERAGE.of([row])
    if gaps:
        yield Note(f"There are no data for {year_runs(gaps)}. {who_took_over(lake, selection, gaps)}".strip())
    if typical:
        yield Note(
            "The data are a typical year, assembled from ordinary months of different years, so they lack extremes."
        )


def idle_stations(lake: Reader, covers: Covers) -> Iterator[Note]:
    """A note for each listed station that supplied nothing. Call it after the analysis has finished reading."""
    selection = covers.usage.selection
    used = {each for usage in lake.usages if usage.selection == selection for each in usage.stations}
    for station_id in selection.stations:
        if station_id not in used:
            yield Note(
                f"{station_id} contributes nothing to this section. Either it has no suitable data, or a station "
                "listed before it already gives every value."
            )


def grid_points(lake: Reader, usages: Sequence[Usage], main: Sequence[Usage]) -> Iterator[Note]:
    """A note for each source of gridded data. It is only a caution if that supplies little of the ``main`` series."""
    used = {each for usage in usages for each in usage.stations if lake.station(each).modelled}
    for station_id in sorted(used):
        share = max(usage.share_of(station_id) for usage in main or usages)
        yield Note(
            f"{station_id} is gridded data, which are modelled for a cell tens of kilometres wide and not measured. "
            "They are too warm in severe cold, and miss local effects such as valleys, shorelines and wind.",
            "warning" if share >= _LEAST_SHARE_TO_WARN_OF else "caution",
        )
        selection = next(usage.selection for usage in usages if station_id in usage.stations)
        service = service_of(station_id)
        if service and selection.name in _SECTIONS_WITH_PRECIPITATION:
            first, last = selection.years
            hours = lake.session.fetch(_PRECIPITATION, {"id": station_id, "first": first, "last": last})
            yield from (Note(f"In {station_id}, {text}", "warning") for text in service.implausible({HOURLY: hours}))


def sources(lake: Reader, usages: Sequence[Usage], site: Site | None) -> Rows:
    """The table ``sources``. Each station is described by the first usage that includes it."""
    rows: dict[tuple[str, str], dict[str, object]] = {}
    for selection in dict.fromkeys(usage.selection for usage in usages):
        for station_id in selection.stations:
            usage = next((each for each in usages if each.selection == selection and station_id in each.stations), None)
            if usage:
                rows.setdefault((selection.name, station_id), _source(lake, usage, station_id, site))
    return SOURCES.of(list(rows.values()))


def inputs(lake: Reader, usages: Sequence[Usage]) -> Rows:
    files = [INPUTS.schema.to_frame()]
    reads = dict.fromkeys((usage.selection, usage.lake_tables, tuple(usage.stations)) for usage in usages)
    for selection, lake_tables, stations in reads:
        found = lake.rows("raw_files", selection, stations=list(stations), tables=list(lake_tables))
        files.append(found.select(pl.lit(selection.name).alias("section"), pl.all()))
    return INPUTS.of(pl.concat(files).unique().sort(pl.all()))


def _source(lake: Reader, usage: Usage, station_id: str, site: Site | None) -> dict[str, object]:
    station, steps = lake.station(station_id), usage.steps.filter(station_id=station_id)
    first_date, last_date = period_of(steps["date"])
    ends = (site.latitude, site.longitude, *station.position) if site and station.position else None
    return {
        "section": usage.selection.name,
        "station_id": station_id,
        "first_date": first_date,
        "last_date": last_date,
        "n": steps["step"].n_unique(),
        "distance_km": distance_km(*ends) if ends else None,
        "name": station.name,
        "latitude": station.latitude,
        "longitude": station.longitude,
        "utc_offset_h": station.utc_offset_h,
        "typical_year": station.typical_year,
        "synthetic": station.synthetic,
        "credit": station.credit,
        "modelled": station.modelled,
        "bearing_deg": bearing_deg(*ends) if ends else None,
        "elevation_m": station.elevation_m,
    }


def _steps_in(covers: Covers, first_year: int, last_year: int) -> int:
    if covers.usage.step == "month":
        return 12 * (last_year - first_year + 1)
    days = pl.date_range(date(first_year, 1, 1), date(last_year, 12, 31), eager=True).dt.strftime("%m-%d")
    start, end = covers.season
    in_season = (days >= start) & (days <= end) if start <= end else (days >= start) | (days <= end)
    return int(in_season.sum()) * (24 if covers.usage.step == "hour" else 1)
