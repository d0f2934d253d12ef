"""The headline figures of many studies, side by side."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from solarmet.analyses import provenance
from solarmet.analyses.declared import STATION_ID, Column, ResultTable, flag, real, text, whole
from solarmet.analyses.fingerprint import basis_of, stored_fingerprint
from solarmet.analyses.land import drought_ranking
from solarmet.lake.registry import INVENTORY
from solarmet.lake.results import Results
from solarmet.lake.writer import Changes, Transaction
from solarmet.studies.schema import Study


@dataclass(frozen=True)
class _Figure:
    """A column of the overview, and the cell of each study's results that fills it."""

    shown_as: Column
    table: str
    column: str
    where: dict[str, object] = field(default_factory=dict)


_FIGURES = (
    _Figure(real("lowest_c", "Lowest temperature", "°C"), "records", "value", {"variable": "temp_min_c"}),
    _Figure(real("highest_c", "Highest temperature", "°C"), "records", "value", {"variable": "temp_max_c"}),
    _Figure(real("gust_m_s", "Gust", "m/s"), "records", "value", {"variable": "gust_m_s"}),
    _Figure(
        real("low_50y_c", "50-year low", "°C"),
        "design_values",
        "value",
        {"variable": "temp_min_c", "statistic": "return_50y"},
    ),
    _Figure(real("clear_pct", "Clear", "%"), "weather_outlook", "percent", {"outlook": "clear"}),
    _Figure(real("foggy_pct", "Foggy", "%"), "weather_outlook", "percent", {"outlook": "foggy"}),
    _Figure(real("days_without_sun", "Days without sun"), "sun_periods", "days", {"period": "polar_night"}),
    _Figure(real("sunshine_kwh_m2", "Insolation", "kWh/m² a year"), "insolation_summary", "annual_kwh_m2"),
    _Figure(real("battery_ah", "Battery", "Ah"), "offgrid_summary", "recommended_ah"),
    _Figure(real("severe_drought_pct", "Severe drought", "% of months"), "drought_summary", "severe_pct"),
)
_READ = {
    "basis",
    "dictionary",
    "sources",
    "sun_summary",
    "notes",
    "drought_now",
    *(figure.table for figure in _FIGURES),
}
_POSITION = (real("latitude", "Latitude", "°"), real("longitude", "Longitude", "°"))

STATIONS_COMPARED = ResultTable(
    "stations_compared",
    "The headline figures of each study in a run of many studies",
    ("study_name",),
    (
        text("study_name", "Report"),
        text("title", "Station"),
        STATION_ID,
        *_POSITION,
        *(figure.shown_as for figure in _FIGURES),
        text("sunshine_basis", "Insolation is", "measured or modelled"),
        whole("sections_missing", "Sections missing"),
        flag("synthetic_data", "Synthetic"),
    ),
)
CREDITS = ResultTable(
    "credits", "The producers of the data in a run of many studies", ("credit",), (text("credit", "Credit"),)
)
MAP_OUTLINE = ResultTable(
    "map_outline", "The positions of ECCC's stations, as a background for the map", ("latitude", "longitude"), _POSITION
)
TABLES = (STATIONS_COMPARED, drought_ranking.STATIONS_NOW, CREDITS, MAP_OUTLINE)


def compare(lake: Path, name: str, studies: Sequence[Study]) -> Changes:
    """Build the overview's tables from each study's results, to be stored as those of a study called ``name``."""
    transaction, rows, fingerprints, credits = Transaction(lake), [], [], set()
    bulletins = []
    for study in studies:
        results = Results.load(lake, study.name, only=_READ)
        rows.append(_row(study, results))
        if study.soil or study.drought:
            bulletins.append((rows[-1], results.rows("drought_now")))
        fingerprints.append(results.row("basis")["fingerprint"])
        credits |= {source["credit"] for source in results.rows("sources")}

    outline = transaction.base.read(lake, INVENTORY).select(pl.col("latitude", "longitude").round(1)).drop_nulls()
    digest = hashlib.sha256(" ".join([*fingerprints, str(outline.height)]).encode()).hexdigest()
    if stored_fingerprint(lake, name, transaction.base) != digest:
        found = (
            STATIONS_COMPARED.of(rows),
            drought_ranking.rank(bulletins),
            CREDITS.of([{"credit": credit} for credit in sorted(credits)]),
            MAP_OUTLINE.of(outline.unique().sort(pl.all())),
            basis_of(Study(name=name), transaction.base, digest),
            provenance.dictionary((*TABLES, provenance.BASIS, provenance.INPUTS, provenance.LINEAGE)),
        )
        transaction.set_results(name, {each.table.name: each.frame for each in found if each.frame.height})
    return transaction.changes


def _row(study: Study, results: Results) -> dict[str, object]:
    placed_by = "sun_summary" if "sun_summary" in results else "sources"
    return {
        "study_name": study.name,
        "title": study.title or study.name,
        "station_id": results.value("sources", "station_id"),
        "latitude": results.value(placed_by, "latitude"),
        "longitude": results.value(placed_by, "longitude"),
        **{each.shown_as.name: results.value(each.table, each.column, **each.where) for each in _FIGURES},
        "sunshine_basis": results.value("insolation_summary", "basis"),
        "sections_missing": len(results.rows("notes", level="missing")),
        "synthetic_data": any(source["synthetic"] for source in results.rows("sources")),
    }
