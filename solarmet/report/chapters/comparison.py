"""The overview of a run of many studies: their headline figures side by side, and any drought bulletin."""

from functools import partial

import numpy as np
import polars as pl

from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.chapters import drought_overview
from solarmet.report.document import Chapter, Fact, Facts, Figure, Report, Sheet
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.studies.schema import Study
from solarmet.wording import counted, number

# The overview's figures in the order shown, with their decimals.
_DIGITS = {
    "lowest_c": 1, "highest_c": 1, "low_50y_c": 1, "gust_m_s": 1, "clear_pct": 0, "foggy_pct": 0,
    "sunshine_kwh_m2": 0, "battery_ah": 0, "severe_drought_pct": 0, "days_without_sun": 0,
}  # fmt: skip
# One table of them all would be wider than a page.
_IN_THE_SECOND_TABLE = ("sunshine_kwh_m2", "battery_ah", "days_without_sun", "severe_drought_pct")
_TABLE = "stations_compared"


def compose(results: Results, study: Study) -> Report:
    stations, chapter = results[_TABLE], Chapter("stations", "The stations side by side")
    shown = [name for name in _DIGITS if stations[name].count()]
    for name in shown[:6]:
        heading, digits = results.declared[_TABLE][name].heading, _DIGITS[name]
        ranked = stations.drop_nulls(name).sort(name, "study_name").to_dicts()
        low, high = ranked[0], ranked[-1]
        if low is high:
            chapter.answer(
                heading, number(low[name], digits), f"At {low['title']}. The other stations have no value.", _TABLE
            )
        else:
            span = f"{number(low[name], digits)} to {number(high[name], digits)}"
            chapter.answer(heading, span, f"Lowest at {low['title']}, and highest at {high['title']}.", _TABLE)
    chapter.say("Each station has its own report, with its periods and cautions, in a folder beside this one.")
    placed = stations.drop_nulls(["latitude", "longitude", *shown[:1]])
    drought = drought_overview.write(results)
    if shown and placed.height and not (drought and shown[0] == "severe_drought_pct"):
        outline = results.tables.get("map_outline")
        caption = "The locations of the stations." + (
            "" if outline is None else " The grey dots are ECCC's other stations."
        )
        draw = partial(_map, placed, shown[0], results.declared[_TABLE][shown[0]].heading, outline)
        chapter.show(Figure("map", caption, _TABLE, draw, 5))
    weather = [Number(name, _DIGITS[name]) for name in shown if name not in _IN_THE_SECOND_TABLE]
    if weather:
        chapter.show(grid(results, _TABLE, "The weather at each station.", [Words("title"), *weather]))
    columns: list[Shown] = [Words("title"), Words("study_name")]
    columns += [Number(name, _DIGITS[name]) for name in shown if name in _IN_THE_SECOND_TABLE]
    if "sunshine_kwh_m2" in shown:
        columns.append(Words("sunshine_basis"))
    chapter.show(grid(results, _TABLE, "Each station's report, with its other figures.", columns))
    incomplete = int((stations["sections_missing"] > 0).sum())
    if incomplete:
        chapter.say(f"Some data are missing from {counted(incomplete, 'report')}.", caution=True)
    for row in results.rows("credits"):
        chapter.say(f"Data source: {row['credit']}.")
    subtitle = f"{counted(stations.height, 'report')} compared"
    chapters = [drought, chapter] if drought else [chapter]
    summary = Chapter("ranges", "Across the stations")
    summary.show(Facts([Fact.of(answer) for each in chapters for answer in each.answers]))
    synthetic, sheet = bool(stations["synthetic_data"].any()), Sheet("Overview", [summary])
    return Report(study.name, study.name, subtitle, synthetic, [], [], sheet, {"The stations": chapters})


def _map(
    stations: pl.DataFrame, figure: str, heading: str, outline: pl.DataFrame | None, canvas: "style.Canvas"
) -> None:
    (axes,) = style.panels(canvas, x_label=True, right_in=1.2)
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
    style.colour_bar(axes, dots, heading)
