"""Recording what a section rests on: its stations, how much of its period they cover, and their raw files."""

from collections.abc import Callable, Sequence
from typing import Literal

import polars as pl

from solarmet.analyses.workspace import Workspace
from solarmet.models.geography import distance_km
from solarmet.studies.schema import Stations
from solarmet.wording import year_runs

_STATION_COLUMNS = {
    "name": pl.String, "latitude": pl.Float64, "longitude": pl.Float64, "utc_offset_h": pl.Float64,
    "typical_year": pl.Boolean, "synthetic": pl.Boolean, "credit": pl.String,
}  # fmt: skip


def record_coverage(
    work: Workspace,
    section: Stations,
    used: pl.DataFrame,
    *,
    step: Literal["month", "day", "hour"],
    steps_in_year: Callable[[int], int],
    tables: Sequence[str],
) -> None:
    """Add to ``sources``, ``coverage`` and ``inputs``.

    Args:
        used: a ``station_id``, a ``date`` and a ``step`` for each time step that a station contributed to.
        steps_in_year: how many steps a complete year would have.
        tables: the lake's tables that the section read.
    """
    stations = _sources(work, section, used)
    work.add("sources", stations)

    years = set(used["date"].dt.year().unique())
    first, last = section.first_year or min(years), section.last_year or max(years)
    typical = bool(stations["typical_year"].all())
    gaps = [] if typical else [year for year in range(first, last + 1) if year not in years]
    expected = steps_in_year(2001) if typical else sum(map(steps_in_year, range(first, last + 1)))
    n = used["step"].n_unique()
    if typical and step == "hour":  # Each month comes from another year, and spills over into that year's next.
        n = min(used["step"].dt.strftime("%m-%d %H").n_unique(), expected)
    row = {"section": work.section, "first_year": first, "last_year": last, "typical_year": typical, "step": step}
    row |= {"n": n, "expected": expected, "percent": min(100 * n / max(expected, 1), 100.0)}
    work.add("coverage", pl.DataFrame([row | {"missing_years": year_runs(gaps) if gaps else ""}]))
    if gaps:
        work.note(f"There are no data for {year_runs(gaps)}.")
    if typical:
        work.note("This is a typical year, made of ordinary months from different years. It holds no extremes.")
    for station_id in section.stations:
        if station_id not in stations["station_id"]:
            work.note(f"{station_id} contributes nothing: it has no data here, or an earlier station has them all.")

    inputs = work.query(
        """
        SELECT DISTINCT $section AS section, station_id, sha256, size_bytes, source, origin
        FROM raw_files
        WHERE list_contains($stations, station_id) AND list_contains($tables, table_name)
            AND year(last_date + 1) >= $first_year AND year(first_date - 1) <= $last_year
        ORDER BY ALL
        """,
        section=work.section,
        tables=list(tables),
    )
    work.add("inputs", inputs)


def _sources(work: Workspace, section: Stations, used: pl.DataFrame) -> pl.DataFrame:
    spans = used.group_by("station_id").agg(
        first_date=pl.col("date").min(), last_date=pl.col("date").max(), n=pl.col("step").n_unique().cast(pl.Int64)
    )
    site = work.study.site
    rows = []
    for span in sorted(spans.to_dicts(), key=lambda span: section.stations.index(span["station_id"])):
        station = work.stations[span["station_id"]]
        away_km = None
        if site and station["latitude"] is not None and station["longitude"] is not None:
            away_km = distance_km(site.latitude, site.longitude, station["latitude"], station["longitude"])
        described = {name: station[name] for name in _STATION_COLUMNS}
        rows.append({"section": work.section, **span, "distance_km": away_km, **described})
    return pl.DataFrame(rows, schema_overrides={**_STATION_COLUMNS, "distance_km": pl.Float64})
