"""The headline figures of many studies, side by side."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from solarmet.lake import snapshot
from solarmet.lake.registry import INVENTORY
from solarmet.lake.results import Results
from solarmet.lake.writer import Changes, Transaction
from solarmet.studies.schema import Study

# Each column: the result table, the column there, and which row.
_FIGURES: dict[str, tuple[str, str, dict[str, object]]] = {
    "lowest_c": ("records", "value", {"variable": "temp_min_c"}),
    "highest_c": ("records", "value", {"variable": "temp_max_c"}),
    "gust_m_s": ("records", "value", {"variable": "gust_m_s"}),
    "low_50y_c": ("design_values", "value", {"variable": "temp_min_c", "statistic": "return_50y"}),
    "clear_pct": ("weather_outlook", "percent", {"outlook": "clear"}),
    "foggy_pct": ("weather_outlook", "percent", {"outlook": "foggy"}),
    "days_without_sun": ("sun_periods", "days", {"period": "polar_night"}),
    "sunshine_kwh_m2": ("insolation_summary", "annual_kwh_m2", {}),
    "battery_ah": ("offgrid_summary", "recommended_ah", {}),
    "severe_drought_pct": ("drought_summary", "severe_pct", {}),
}
_READ = {"basis", "sources", "sun_summary", "notes", *(table for table, _, _ in _FIGURES.values())}
_LABELS = {"study_name": pl.String, "title": pl.String, "station_id": pl.String, "sunshine_basis": pl.String}


def compare(lake: Path, name: str, studies: Sequence[Study]) -> Changes:
    """The table ``stations_compared``, as the results of a study called ``name``."""
    work, rows, fingerprints, credits = Transaction(lake), [], [], set()
    for study in studies:
        results = Results.load(lake, study.name, only=_READ)
        source = results.row("sources")
        place = results.row("sun_summary") or source
        rows.append(
            {
                "study_name": study.name,
                "title": study.title or study.name,
                "station_id": source.get("station_id"),
                "latitude": place.get("latitude"),
                "longitude": place.get("longitude"),
                **{
                    figure: results.row(table, **where).get(column)
                    for figure, (table, column, where) in _FIGURES.items()
                },
                "sunshine_basis": results.row("insolation_summary").get("basis"),
                "sections_missing": len(results.rows("notes", level="missing")),
                "synthetic_data": any(each["synthetic"] for each in results.rows("sources")),
            }
        )
        fingerprints.append(results.row("basis")["fingerprint"])
        credits |= {each["credit"] for each in results.rows("sources")}

    numbers = dict.fromkeys(("latitude", "longitude", *_FIGURES), pl.Float64)
    outline = snapshot.load(lake).read(lake, INVENTORY).select(pl.col("latitude", "longitude").round(1)).drop_nulls()
    about = {"snapshot": work.base.observations_id, "settings": Study(name=name).model_dump_json()}
    digest = hashlib.sha256(" ".join([*fingerprints, str(outline.height)]).encode()).hexdigest()
    stored = work.files("results.basis", name)
    if not stored or snapshot.read_parquet(lake, stored[0])["fingerprint"][0] != digest:
        tables = {
            "stations_compared": pl.DataFrame(rows, schema_overrides=_LABELS | numbers),
            "credits": pl.DataFrame({"credit": sorted(credits)}, {"credit": pl.String}),
            "map_outline": outline.unique().sort(pl.all()),
            "basis": pl.DataFrame(about | {"fingerprint": digest}),
        }
        work.set_results(name, {table: frame for table, frame in tables.items() if frame.height})
    return work.changes
