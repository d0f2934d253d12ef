"""The drought bulletin for many stations: a map of current conditions, and the stations in order of dryness."""

from functools import partial

import polars as pl

from solarmet.lake.results import Results
from solarmet.models.hydrology.drought_classes import CLASS_LIMITS, NO_DROUGHT
from solarmet.report import site_map, style
from solarmet.report.chapters import drought_words as words
from solarmet.report.document import Chapter, Figure, Row
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.report.labels import station_name
from solarmet.wording import counted, listed, number, sentence_case

_TABLE = "stations_now"
# The drought monitors' colours, which darken with severity.
_COLOURS = {"D4": "#730000", "D3": "#e60000", "D2": "#ffaa00", "D1": "#fcd37f", "D0": "#ffff00", NO_DROUGHT: "#7fb8dd"}
# Where no station has a class, the map shows the value itself, in bands that start at these percentages.
_VALUE_COLOURS = ("#8c510a", "#d8b365", "#f6e8c3", "#80cdc1", "#01665e")
_VALUE_BANDS = {"% of capacity": (0, 20, 40, 60, 80), "% of normal": (0, 60, 85, 115, 150)}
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
        shown = placed.select("latitude", "longitude", "current", "position", "class", "value", "unit")
        chapter.show(
            Figure("drought-map", caption + site_map.CREDIT, _TABLE, partial(_draw_map, shown), _MAP_HEIGHT_IN)
        )
    _show_current(chapter, results, current, name)
    if ranked["class"].count():
        chapter.say(words.CLASSES_EXPLAINED)
    for (remark,), concerned in current.filter(pl.col("position").is_null()).group_by("remark", maintain_order=True):
        chapter.say(f"Not ranked: {listed(concerned['title'])}. {remark or ''}".strip(), caution=True)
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
    if not driest["class"]:
        return (
            f"Driest at {driest['title']}",
            f"Its {name} is {number(driest['value'])} {driest['unit']}. No station has the 20 years that a drought "
            "class needs, so this ranking also reflects differences in climate.",
        )
    in_drought = ranked.filter(pl.col("percentile") <= CLASS_LIMITS["D1"]).height
    return (
        f"{in_drought} of {counted(ranked.height, 'station')} in drought",
        f"That is class D1 or drier, by {name}. The driest is {driest['title']}, at the "
        f"{words.percentile_cell(driest['percentile'])} percentile ({words.class_in_words(driest['class'])}).",
    )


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
        "percentile_change": Words("percentile_change", lambda row: words.signed(row["percentile_change"])),
        "value": Number("value", 0 if unit else 1, f"Value ({unit})" if unit else "Value"),
        "rank": Words("rank", words.rank_cell, "Rank among its years"),
        **{index: Number(index, 1) for index in ("spi_3", "spi_12", "pdsi") if index != current["indicator"][0]},
    }
    if current["date"].n_unique() > 1:
        offered["date"] = Words("date")
    columns = [shown for column, shown in offered.items() if current[column].count()]
    caption = f"The stations in order of {name}, from the driest. The change is over the last month."
    chapter.show(grid(results, _TABLE, caption, columns, current.to_dicts()))


def _groups(stations: pl.DataFrame) -> list[tuple[str, str, pl.DataFrame]]:
    """Return the label, colour and stations of each entry in the map's legend, from the driest."""
    ranked = stations.drop_nulls("position")
    if ranked["class"].count() or ranked.is_empty():
        return [
            (sentence_case(words.class_in_words(name)), colour, ranked.filter(pl.col("class") == name))
            for name, colour in _COLOURS.items()
        ]
    unit = ranked["unit"][0]
    starts = _VALUE_BANDS[unit]
    return [
        (
            f"{low}–{high} {unit}" if high else f"{low} {unit} or more",
            colour,
            ranked.filter(pl.col("value").is_between(low, high or float("inf"), "left")),
        )
        for low, high, colour in zip(starts, (*starts[1:], None), _VALUE_COLOURS, strict=True)
    ]


def _draw_map(stations: pl.DataFrame, canvas: "style.Canvas") -> None:
    axes = canvas.add_axes((0, 0, _MAP_WIDTH_IN / canvas.get_figwidth(), 1))
    stations = site_map.draw_region(axes, stations, _MAP_WIDTH_IN / _MAP_HEIGHT_IN)
    size = 11 if stations.height <= _MOST_LABELS else 7
    for order, (label, colour, group) in enumerate(_groups(stations)):
        (dots,) = axes.plot(group["x_km"], group["y_km"], "o", label=label, zorder=20 - order)
        dots.set(mfc=colour, mec=style.INK, mew=0.6, markersize=size)
    others = (
        ("Not ranked", "o", stations.filter("current", pl.col("position").is_null())),
        ("Data stop early", "x", stations.filter(~pl.col("current"))),
    )
    for label, marker, group in others:
        if group.height:
            axes.plot(group["x_km"], group["y_km"], marker, label=label, mfc="none", color="#5b6572", markersize=6)
    site_map.label_points(axes, stations.filter(pl.col("position") <= _MOST_LABELS).sort("position"), "position")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8.5, handletextpad=0.2, labelspacing=0.9)
