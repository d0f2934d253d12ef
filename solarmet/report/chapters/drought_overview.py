"""The drought bulletin for many stations: a map of current conditions, and the stations in order of dryness."""

from functools import partial

import polars as pl

from solarmet.lake.results import Results
from solarmet.models.hydrology.drought_classes import CLASS_LIMITS, NO_DROUGHT, drought_class
from solarmet.report import site_map, style
from solarmet.report.chapters import drought_words as words
from solarmet.report.document import Chapter, Figure, Row
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.report.labels import station_name
from solarmet.wording import counted, listed, number, sentence_case

_TABLE = "stations_now"
# The drought monitors' colours, which darken with severity.
_CLASS_COLOURS = {
    "D4": "#730000",
    "D3": "#e60000",
    "D2": "#ffaa00",
    "D1": "#fcd37f",
    "D0": "#ffff00",
    NO_DROUGHT: "#7fb8dd",
}
# Where every record is too short to rank its years, the map shows soil water, in bands that start at these percentages.
_SOIL_WATER_COLOURS = {0: "#8c510a", 20: "#d8b365", 40: "#f6e8c3", 60: "#80cdc1", 80: "#01665e"}
_BY_RANK_ALONE = pl.col("percentile").is_null() & pl.col("chance_pct").is_not_null()
_MOST_LABELS = 30
_MAP_HEIGHT_IN, _MAP_WIDTH_IN = 4.8, 6.5


def write(results: Results) -> Chapter | None:
    if _TABLE not in results:
        return None
    stations = results[_TABLE].with_columns(pl.Series("title", [_title(row) for row in results.rows(_TABLE)]))
    current, chapter = stations.filter("current"), Chapter("drought", "Drought conditions")
    if current.is_empty():
        chapter.say("No station has the data that a drought indicator needs.", caution=True)
        return chapter
    ranked = current.drop_nulls("position")
    name, day = words.indicator_name(current["indicator"][0]), words.full_date(current["date"].sort()[-1])
    headline, detail = _summary(ranked, name)
    left_out = _left_out(current.height - ranked.height, stations.height - current.height)
    chapter.answer(f"Drought on {day}", headline, f"{detail} {left_out}".strip(), _TABLE)

    placed = stations.drop_nulls(["latitude", "longitude"])
    if placed.height:
        caption = f"{sentence_case(name)} on {day}. Numbers are positions in the table, from the driest. "
        shown = placed.select("latitude", "longitude", "current", "position", "percentile", "chance_pct", "value")
        chapter.show(
            Figure("drought-map", caption + site_map.CREDIT, _TABLE, partial(_draw_map, shown), _MAP_HEIGHT_IN)
        )
    _show_current(chapter, results, current, name)
    if ranked["chance_pct"].count():
        chapter.say(words.CLASSES_EXPLAINED)
    unranked = current.filter(pl.col("position").is_null()).to_dicts()
    caption = "Stations that cannot be ranked."
    chapter.show(grid(results, _TABLE, caption, [Words("title"), Words("remark")], unranked, folded=len(unranked) > 10))
    columns = [
        Words("title"),
        Words("date", lambda row: words.full_date(row["date"]) if row["date"] else "No usable data"),
    ]
    caption = "Stations whose data stop early. Their conditions are not current, so they are not ranked or coloured."
    chapter.show(grid(results, _TABLE, caption, columns, stations.filter(~pl.col("current")).to_dicts()))
    return chapter


def _title(row: Row) -> str:
    return station_name({"name": row["title"], "station_id": row["station_id"]})


def _summary(ranked: pl.DataFrame, name: str) -> tuple[str, str]:
    if ranked.is_empty():
        return "No station can be ranked", ""
    driest = ranked.row(0, named=True)
    if driest["chance_pct"] is None:
        return (
            f"Driest at {driest['title']}",
            f"Its {name} is {number(driest['value'])} {driest['unit']}. No station has enough years to compare this "
            "one with, so the ranking also reflects differences in climate.",
        )
    in_drought = ranked.filter(pl.col("chance_pct") <= CLASS_LIMITS["D1"]).height
    if driest["class"]:
        standing = f"at the {words.percentile_cell(driest['percentile'])} percentile"
        standing += f" ({words.class_in_words(driest['class'])})"
    else:
        standing = f"where it is {words.rank_in_words(driest)}"
    detail = f"That is, their {name} is in the driest fifth of years for the date (class D1 or drier). "
    detail += f"The driest is {driest['title']}, {standing}."
    if short := ranked.filter(_BY_RANK_ALONE).height:
        detail += f" At {counted(short, 'station')} with under 20 years, this rests on the year's rank alone."
    return f"{in_drought} of {counted(ranked.height, 'station')} in drought", detail


def _left_out(unranked: int, stopped: int) -> str:
    parts = [f"{counted(unranked, 'station')} that cannot be ranked"] if unranked else []
    parts += [f"{counted(stopped, 'station')} whose data stop early"] if stopped else []
    return f"This leaves out {listed(parts)}." if parts else ""


def _show_current(chapter: Chapter, results: Results, current: pl.DataFrame, name: str) -> None:
    unit = next(filter(None, current["unit"]), "")
    offered: dict[str, Shown] = {
        "position": Number("position"),
        "title": Words("title"),
        "percentile": Words("percentile", lambda row: words.percentile_cell(row["percentile"])),
        "class": Words("class", words.class_cell),
        "percentile_change": Words("percentile_change", lambda row: words.signed(row["percentile_change"]), "Change"),
        "value": Number("value", heading=f"Value ({unit})"),
        "rank": Words("rank", words.rank_cell, "Rank in its years"),
        **{index: Number(index, 1) for index in ("spi_3", "spi_12", "pdsi")},
    }
    if current["date"].n_unique() > 1:
        offered["date"] = Words("date")
    columns = [shown for column, shown in offered.items() if current[column].count()]
    caption = f"The stations in order of {name}, from the driest. The change in percentile is over the last month."
    if current.filter(_BY_RANK_ALONE).height:
        caption += " A station with under 20 years has no percentile, and is placed by its rank."
    chapter.show(grid(results, _TABLE, caption, columns, current.to_dicts()))


def _legend_groups(ranked: pl.DataFrame) -> list[tuple[str, str, pl.DataFrame]]:
    """Return the label, colour and stations of each entry in the map's legend, from the driest."""
    if ranked["chance_pct"].count() or ranked.is_empty():
        classes = pl.Series(map(drought_class, ranked["chance_pct"]), dtype=pl.String)
        return [
            (sentence_case(words.class_in_words(name)), colour, ranked.filter(classes == name))
            for name, colour in _CLASS_COLOURS.items()
        ]
    return [
        (f"{low}–{low + 20} % of capacity", colour, ranked.filter(pl.col("value").clip(0, 99) // 20 == low // 20))
        for low, colour in _SOIL_WATER_COLOURS.items()
    ]


def _draw_map(stations: pl.DataFrame, canvas: "style.Canvas") -> None:
    axes = canvas.add_axes((0, 0, _MAP_WIDTH_IN / canvas.get_figwidth(), 1))
    stations = site_map.draw_region(axes, stations, _MAP_WIDTH_IN / _MAP_HEIGHT_IN)
    size = 11 if stations.height <= _MOST_LABELS else 7
    for order, (label, colour, group) in enumerate(_legend_groups(stations.drop_nulls("position"))):
        full, short = group.filter(~_BY_RANK_ALONE), group.filter(_BY_RANK_ALONE)
        (circles,) = axes.plot(full["x_km"], full["y_km"], "o", label=label, markersize=size)
        (diamonds,) = axes.plot(short["x_km"], short["y_km"], "D", markersize=0.75 * size)
        for markers in (circles, diamonds):
            markers.set(mfc=colour, mec=style.INK, mew=0.6, zorder=20 - order)
    others = (
        ("By rank in a short record", "D", stations.filter(_BY_RANK_ALONE)),
        ("Not ranked", "o", stations.filter("current", pl.col("position").is_null())),
        ("Data stop early", "x", stations.filter(~pl.col("current"))),
    )
    for label, marker, group in others:
        if group.height:
            axes.plot(group["x_km"], group["y_km"], marker, label=label, mfc="none", color="#5b6572", markersize=5)
    site_map.label_points(axes, stations.filter(pl.col("position") <= _MOST_LABELS).sort("position"), "position")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8.5, handletextpad=0.2, labelspacing=0.9)
