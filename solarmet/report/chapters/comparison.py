"""The overview of a run of many studies: one table, and a map."""

from functools import partial

import numpy as np
import polars as pl
from matplotlib.figure import Figure as Canvas

from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.document import Cell, Chapter, Figure, Number, Report, grid
from solarmet.studies.schema import Study
from solarmet.wording import counted, number

# Each figure's heading, and its decimals.
_FIGURES = {
    "lowest_c": ("Lowest temperature (°C)", 1),
    "highest_c": ("Highest temperature (°C)", 1),
    "low_50y_c": ("50-year low (°C)", 1),
    "gust_m_s": ("Gust (m/s)", 1),
    "clear_pct": ("Clear (%)", 0),
    "foggy_pct": ("Foggy (%)", 0),
    "sunshine_kwh_m2": ("Sunshine (kWh/m² a year)", 0),
    "battery_ah": ("Battery (Ah)", 0),
    "severe_drought_pct": ("Severe drought (% of months)", 0),
    "days_without_sun": ("Days without sun", 0),
}


def compose(results: Results, study: Study) -> Report:
    stations, chapter = results["stations_compared"], Chapter("stations", "The stations side by side")
    shown = [name for name in _FIGURES if stations[name].count()]
    for name in shown[:6]:
        heading, digits = _FIGURES[name]
        ranked = stations.drop_nulls(name).sort(name, "study_name").to_dicts()
        low, high = ranked[0], ranked[-1]
        if low is high:
            chapter.answer(heading, number(low[name], digits), f"At {low['title']}. The others have no figure.")
        else:
            span = f"{number(low[name], digits)} to {number(high[name], digits)}"
            chapter.answer(heading, span, f"From {low['title']} to {high['title']}.")
    chapter.say(
        "Each row has a report of its own, in a folder beside this one, which gives its periods and its cautions."
    )
    placed = stations.drop_nulls(["latitude", "longitude", *shown[:1]])
    if shown and placed.height:
        outline = results.tables.get("map_outline")
        caption = "Where the stations are." + ("" if outline is None else " The grey dots are ECCC's other stations.")
        chapter.show(Figure("map", caption, "stations_compared", partial(_map, placed, shown[0], outline), 5))
    columns: dict[str, Cell] = {"Station": lambda row: row["title"], "Report": lambda row: row["study_name"]}
    columns |= {_FIGURES[name][0]: Number(name, _FIGURES[name][1]) for name in shown}
    if "sunshine_kwh_m2" in shown:
        columns["Sunshine is"] = lambda row: row["sunshine_basis"] or ""
    chapter.show(grid("Headline figures.", "stations_compared", stations.to_dicts(), columns))
    if incomplete := int((stations["sections_missing"] > 0).sum()):
        chapter.say(f"Some data are missing from {counted(incomplete, 'report')}.", caution=True)
    for row in results.rows("credits"):
        chapter.say(f"Data source: {row['credit']}.")
    subtitle = f"{counted(stations.height, 'report')} compared"
    return Report(study.name, study.name, subtitle, bool(stations["synthetic_data"].any()), [], [], [chapter])


def _map(stations: pl.DataFrame, figure: str, outline: pl.DataFrame | None, canvas: Canvas) -> None:
    axes = canvas.subplots()
    east, north = stations["longitude"].to_numpy(), stations["latitude"].to_numpy()
    if outline is not None:
        axes.scatter(outline["longitude"], outline["latitude"], s=3, color="#c5ccd4", linewidths=0, rasterized=True)
    dots = axes.scatter(
        east,
        north,
        c=stations[figure],
        s=60 if east.size < 100 else 16,
        cmap="cividis",
        edgecolors=style.INK,
        linewidths=0.4,
    )
    if east.size <= 8:
        for title, x, y in zip(stations["title"], east, north, strict=True):
            axes.annotate(title, (x, y), (6, 5), textcoords="offset points", size=7.5)
    margin_deg = max(1.5, 0.15 * np.ptp(north))
    stretch = 1 / max(np.cos(np.radians(north.mean())), 0.2)
    across_deg = max(2 * margin_deg * stretch, 0.15 * np.ptp(east))
    axes.set(
        xlim=(east.min() - across_deg, east.max() + across_deg),
        ylim=(north.min() - margin_deg, north.max() + margin_deg),
    )
    axes.set(xlabel="Longitude (° east)", ylabel="Latitude (° north)", aspect=stretch)
    canvas.colorbar(dots, label=_FIGURES[figure][0], shrink=0.7)
