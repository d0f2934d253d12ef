"""The drought bulletin: conditions on the last day of data, and the last year's soil water against other years'."""

from datetime import timedelta
from functools import partial

import numpy as np
import polars as pl

from solarmet.lake.results import Results
from solarmet.models.hydrology.drought_classes import NO_DROUGHT, drought_class
from solarmet.report import style
from solarmet.report.chapters import drought_words as words
from solarmet.report.document import Chapter, Fact, Facts, Figure, Row
from solarmet.report.grids import ABSENT, Number, Shown, Words, grid
from solarmet.report.labels import where
from solarmet.wording import date_span, listed, number, sentence_case

_TABLE = "drought_now"
_FEWEST_YEARS_FOR_A_BAND = 5
_BANDS = (
    ("lowest_pct", "highest_pct", "#e3eaf1", "Range"),
    ("p10_pct", "p90_pct", "#c3d5e6", "10–90 %"),
    ("p30_pct", "p70_pct", "#9dbcd8", "30–70 %"),
)


def write(chapter: Chapter, results: Results) -> None:
    rows: dict[str, Row] = {row["indicator"]: row for row in results.rows(_TABLE)}
    if not rows:
        return
    lead = _lead(rows)
    section = "soil" if lead["indicator"] == "soil_water" else "drought"
    headline, detail = _headline(lead), " ".join(filter(None, _details(lead, rows, where(results, section))))
    topic = f"Drought on {words.full_date(lead['date'])}"
    chapter.answer(topic, headline, detail, _TABLE)
    chapter.show(Facts([Fact(words.full_date(lead["date"]), detail, headline)]))

    known = [row for row in rows.values() if row["value"] is not None or row["amount_mm"] is not None]
    if known:
        _show_indicators(chapter, results, known, lead)
    for remark in _remarks(list(rows.values()), lead):
        chapter.say(remark)
    if any(row["class"] for row in known):
        chapter.say(f"{words.CLASSES_EXPLAINED} {_driest_possible_class(results, lead)}".strip())
    _show_soil_year(chapter, results)


def _lead(rows: dict[str, Row]) -> Row:
    """Soil water follows measurements best. Without it, the last three months' precipitation leads."""
    soil_water, spi = rows.get("soil_water"), rows.get("spi_3")
    if soil_water and (soil_water["value"] is not None or not spi):
        return soil_water
    assert spi
    return spi if spi["value"] is not None else rows["precip_3"]


def _headline(lead: Row) -> str:
    name = sentence_case(words.indicator_name(lead["indicator"]))
    if lead["class"]:
        percentile = words.percentile_cell(lead["percentile"])
        return f"{name} at the {percentile} percentile ({words.class_in_words(lead['class'])})"
    if lead["rank"] is not None:
        return f"{name} is {number(lead['value'])} {lead['unit']}"
    return "No drought class can be given"


def _details(lead: Row, rows: dict[str, Row], place: str) -> list[str]:
    name = words.indicator_name(lead["indicator"])
    details = [f"This is {'modelled for' if lead['indicator'] == 'soil_water' else 'from the weather at'} {place}."]
    if (lead["years"] or 0) > 1:
        details.append(f"For this date, it is {words.rank_in_words(lead)}.")
    elif lead["rank"] is None and lead["value"] is not None:
        details.append(f"The {name} is {_value(lead)}.")
    elif lead["value"] is None and lead["amount_mm"] is not None:
        details.append(f"The {name} is {number(lead['amount_mm'])} mm.")
    if lead["percentile_change"] is not None:
        earlier = words.percentile_cell(round(lead["percentile"] - lead["percentile_change"], 5))
        details.append(f"A month earlier it was at the {earlier} percentile.")
    details.append(lead["remark"] or "")
    classed = [row for row in rows.values() if row["class"] not in (None, NO_DROUGHT)]
    driest = min(classed, key=lambda row: row["percentile"], default=None)
    if driest and driest["class"] != lead["class"]:
        name = words.indicator_name(driest["indicator"])
        article = "the " if name[0].isdigit() else ""
        details.append(f"The driest indicator is {article}{name} ({words.class_in_words(driest['class'])}).")
    return details


def _value(row: Row) -> str:
    if row["value"] is None:
        return ABSENT
    return f"{number(row['value'])} {row['unit']}" if row["unit"] else number(row["value"], 1)


def _show_indicators(chapter: Chapter, results: Results, rows: list[Row], lead: Row) -> None:
    def name(row: Row) -> str:
        text = sentence_case(words.indicator_name(row["indicator"]))
        return text if row["date"] == lead["date"] else f"{text}, on {words.full_date(row['date'])}"

    offered: dict[str, Shown] = {
        "indicator": Words("indicator", name),
        "percentile": Words("percentile", lambda row: words.percentile_cell(row["percentile"])),
        "class": Words("class", words.class_cell),
        "percentile_change": Words("percentile_change", lambda row: words.signed(row["percentile_change"])),
        "rank": Words("rank", words.rank_cell, "Rank (1 is driest)"),
        "value": Words("value", _value),
        "change": Words("change", lambda row: words.signed(row["change"], 0 if row["unit"] else 1), "Change in value"),
        "amount_mm": Number("amount_mm"),
    }
    columns = [shown for column, shown in offered.items() if any(row[column] is not None for row in rows)]
    caption = f"Drought indicators on {words.full_date(lead['date'])}. Changes are over the last month."
    if "soil_summary" in results:
        caption += " Soil water is modelled for the top 1.2 m, and its amount in mm is only indicative."
    chapter.show(grid(results, _TABLE, caption, columns, rows))


def _remarks(rows: list[Row], lead: Row) -> list[str]:
    """Give each remark once, with the indicators that it concerns."""
    by_remark: dict[str, list[str]] = {}
    for row in rows:
        if row["remark"]:
            by_remark.setdefault(row["remark"], []).append(row["indicator"])
    if all(row["remark"] == lead["remark"] for row in rows):
        return []
    return [
        f"{sentence_case(_named_together(indicators))}: {remark[0].lower()}{remark[1:]}"
        for remark, indicators in by_remark.items()
    ]


def _named_together(indicators: list[str]) -> str:
    """Name a group briefly, as in "soil water and 1- and 3-month SPI"."""
    scales: dict[str, list[str]] = {}
    for name in map(words.indicator_name, indicators):
        months, _, kind = name.rpartition("-month ")
        scales.setdefault(kind, []).extend([months] if months else [])
    return listed(
        kind if len(months) in (0, 5) else f"{listed(f'{each}-' for each in months)}month {kind}"
        for kind, months in scales.items()
    )


def _driest_possible_class(results: Results, lead: Row) -> str:
    """A percentile that comes from ranking the years cannot be lower than the driest year's."""
    years = results.value("soil_summary", "ranked_years")
    if lead["indicator"] != "soil_water" or not lead["class"] or drought_class(100 / (years + 1)) == "D4":
        return ""
    return f"With {years} years to rank, soil water cannot be classed as drier than {drought_class(100 / (years + 1))}."


def _show_soil_year(chapter: Chapter, results: Results) -> None:
    if "soil_year" not in results:
        return
    days = results["soil_year"]
    has_band = (days["years"] >= _FEWEST_YEARS_FOR_A_BAND).any()
    caption = f"Modelled soil water from {date_span(days['date'][0], days['date'][-1])}"
    if has_band:
        caption += f", against the same dates in up to {days['years'].sort(nulls_last=False)[-1]} earlier years"
    caption += ". It is dotted where the budget has not yet settled." if days["settling"].any() else "."
    chapter.show(Figure("soil-year", caption, "soil_year", partial(_draw_soil_year, days), 2.9))


def _draw_soil_year(days: pl.DataFrame, canvas: "style.Canvas") -> None:
    (axes,) = style.panels(canvas, lines_above=1)
    x = np.arange(days.height, dtype=float)
    others = days.select(pl.when(pl.col("years") >= _FEWEST_YEARS_FOR_A_BAND).then(pl.col("^.*_pct$")))
    settled_pct = days.select(pl.when(~pl.col("settling")).then("water_pct")).to_series()
    axes.plot(x, settled_pct, color=style.RED, linewidth=2.2, label="The last year", zorder=4)
    if days["settling"].any():
        axes.plot(x, days["water_pct"], ":", color=style.RED, zorder=4)
    axes.plot(x[-1], days["water_pct"][-1], "o", color=style.RED, clip_on=False, zorder=5)
    if others["median_pct"].count():
        axes.plot(x, others["median_pct"], color=style.BLUE, linewidth=1.1, label="Median", zorder=3)
        for low, high, colour, label in _BANDS:
            axes.fill_between(x, others[low], others[high], color=colour, linewidth=0, label=label)
    axes.set(ylabel="% of capacity", ylim=(0, 102))
    last = days["date"][-1]
    style.season_axis(axes, (f"{last + timedelta(days=1):%m-%d}", f"{last:%m-%d}"))
    style.legend(canvas)
