"""The off-grid chapter: the panels and batteries to buy, their safety margins, and what would change them."""

import math
from collections.abc import Sequence

from solarmet.lake.results import Results
from solarmet.models.power import possible_winters
from solarmet.report.chapters import offgrid_words as words
from solarmet.report.chapters.offgrid_details import show_sizes, show_winters
from solarmet.report.chapters.offgrid_sources import show_by_source
from solarmet.report.document import Chapter, Row
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.report.labels import open_chapter, when, where
from solarmet.studies.schema import Offgrid, Study
from solarmet.wording import listed, number, sentence_case

TOPIC = "Panel and battery"


def write(results: Results, study: Study) -> Chapter | None:
    settings = study.offgrid
    if not settings:
        return None
    chapter = open_chapter(results, "offgrid", TOPIC)
    summary = results.row("offgrid_summary")
    if not summary:
        return chapter
    if summary["recommended_ah"] is None:
        _answer_without_a_design(chapter, settings, summary)
    else:
        _answer(chapter, results, settings, summary)
        _show_purchase(chapter, results, settings)
        _show_margins(chapter, results, settings, summary)
    _answer_alternatives(chapter, results, settings, summary)
    show_by_source(chapter, results, summary)
    _show_changes(chapter, results, settings, summary)
    _describe_method(chapter, results, settings, summary)
    show_sizes(chapter, results, settings)
    if "offgrid_winters" in results:
        show_winters(chapter, results, settings, summary)
    return chapter


def _answer_without_a_design(chapter: Chapter, settings: Offgrid, summary: Row) -> None:
    detail = (
        f"No {words.battery(settings)} can supply {words.load_served(settings)} here, even with "
        f"{words.watts(summary['panel_w'])} of panel. {summary['reason']}"
    )
    chapter.answer(TOPIC, "No design works", detail, "offgrid_summary")


def _answer(chapter: Chapter, results: Results, settings: Offgrid, summary: Row) -> None:
    headline = words.purchase(results.rows("offgrid_purchase"), summary["tilt_deg"], settings)
    totals = (
        f"weighs {words.mass(summary['mass_kg'])} and costs {words.money(summary['cost'], settings)} at assumed prices."
    )
    risk = words.risk(summary, settings)
    sentences = (
        words.purpose(settings),
        words.bank(results.row("offgrid_purchase", item="battery"), settings),
        f"The equipment {totals}",
        risk,
        f"The sizing uses {when(results, 'offgrid')} at {where(results, 'offgrid')}.",
        words.radiation(results.rows("offgrid_radiation")),
    )
    brief = f"This system supplies {words.load_served(settings)}. It {totals} {risk}".strip()
    detail = " ".join(filter(None, sentences))
    chapter.answer(TOPIC, headline, detail, "offgrid_summary", "offgrid_purchase", brief=brief)


def _show_purchase(chapter: Chapter, results: Results, settings: Offgrid) -> None:
    def item(row: Row) -> str:
        return sentence_case(words.item(row, settings)) + (f" at {row['unit_volts']:g} V" if row["unit_volts"] else "")

    columns: list[Shown] = [
        Words("item", item),
        Words("total", lambda row: f"{words.amount(row['total'])} {row['unit']}"),
        Number("mass_kg", words.mass_digits),
        _cost_column(settings),
    ]
    caption = f"What to buy. {words.prices(settings)} {words.NOT_INCLUDED}"
    rows = [row for row in results.rows("offgrid_purchase") if row["count"]]
    chapter.show(grid(results, "offgrid_purchase", caption, columns, rows, half=True))


def _show_margins(chapter: Chapter, results: Results, settings: Offgrid, summary: Row) -> None:
    columns: list[Shown] = [
        Words("step", lambda row: words.step(row, settings)),
        Number("battery_ah"),
        Number("factor", 2),
    ]
    caption = f"The battery capacity after each safety margin, with {words.array(summary)}."
    steps = _rounded_up(results.rows("offgrid_allowances"))
    chapter.show(grid(results, "offgrid_allowances", caption, columns, steps, half=True))


def _answer_alternatives(chapter: Chapter, results: Results, settings: Offgrid, summary: Row) -> None:
    """Put the alternatives that the analysis suggests on the site sheet."""
    suggested = [row for row in results.rows("offgrid_what_if") if row["suggestion_rank"]]
    if not suggested:
        return
    best, *others = sorted(suggested, key=lambda row: row["suggestion_rank"])
    if summary["cost"] is None:
        topic, detail = "What would work", f"That system needs {_sizes(best, settings)}."
        for row in others:
            detail += f" With {words.change(row, settings)}, it weighs {words.mass(row['mass_kg'])} and needs "
            detail += f"{_sizes(row, settings)}."
    else:
        topic, detail = "Alternatives", f"That system costs {words.money(best['cost'], settings)}."
        for row in others:
            detail += f" With {words.change(row, settings)}, it is {words.mass(row['mass_kg'])} and "
            detail += f"{words.money(row['cost'], settings)}."
    chapter.answer(
        topic, f"{words.mass(best['mass_kg'])} with {words.change(best, settings)}", detail, "offgrid_what_if"
    )


def _sizes(row: Row, settings: Offgrid) -> str:
    sizes = [f"{words.watts(row['panel_w'])} of panel", f"{words.amp_hours(row['battery_ah'])} of battery"]
    if row["backup_kwh"] is not None:
        sizes.append(f"{number(row['backup_kwh'], 1)} kWh of backup energy a year")
    return f"{listed(sizes)}, and costs {words.money(row['cost'], settings)} at assumed prices"


def _show_changes(chapter: Chapter, results: Results, settings: Offgrid, summary: Row) -> None:
    def largest_first(row: Row) -> float:
        return -math.inf if row["battery_change_pct"] is None else -abs(row["battery_change_pct"])

    def change(row: Row) -> str:
        return sentence_case(words.change(row, settings)) + (" (no design works)" if row["battery_ah"] is None else "")

    rows = _rounded_up(sorted(results.rows("offgrid_what_if"), key=largest_first))
    if summary["recommended_ah"] is None:
        caption = f"Changes that could make a design possible. {words.prices(settings)}"
        sizes = [Number("panel_w"), Number("battery_ah")]
    else:
        caption = f"How one change at a time alters the design, with the same {words.array(summary)}."
        sizes = [Number("battery_ah"), Number("battery_change_pct")]
    columns: list[Shown] = [
        Words("change", change),
        *sizes,
        *([Number("backup_kwh", 1)] if any(row["backup_kwh"] is not None for row in rows) else []),
        Number("mass_kg", words.mass_digits),
        _cost_column(settings),
    ]
    chapter.show(grid(results, "offgrid_what_if", caption, columns, rows))


def _describe_method(chapter: Chapter, results: Results, settings: Offgrid, summary: Row) -> None:
    shares = listed(
        f"{words.BASES[row['basis']]} for {number(row['percent'])} %"
        for row in results.rows("offgrid_radiation")
        if row["percent"] >= 0.5
    )
    years = "one year, repeated" if summary["winters"] == 1 else f"{summary['winters']} winters in sequence"
    sentences = [
        f"The battery's state of charge is simulated hour by hour through {years}.",
        f"Irradiance is {shares} of the daylight hours.",
        f"The safety margins and the chance of an outage come from {possible_winters.COUNT} possible winters, which "
        "rearrange the recorded days and allow for darker and colder years and for errors in the irradiance.",
        words.mounting(summary, settings),
        f"The charge controller is {settings.controller.upper()}, and {100 * settings.losses:g} % of the panels' "
        "output is assumed to be lost.",
    ]
    if settings.battery_temperature == "heated" or settings.controller_w:
        sentences.append(
            f"Including the controller and any heater, the load averages {number(summary['mean_load_w'], 1)} W."
        )
    if settings.turbine:
        sentences.append("A wind turbine adds to the supply, and is assumed never to ice up.")
    chapter.say(" ".join(sentences))


def _cost_column(settings: Offgrid) -> Number:
    return Number("cost", heading=f"Cost ({settings.prices.currency})")


def _rounded_up(rows: Sequence[Row]) -> list[Row]:
    """The rows with ``battery_ah`` rounded up, so that a battery is never shown smaller than it must be."""
    return [{**row, "battery_ah": row["battery_ah"] and math.ceil(row["battery_ah"])} for row in rows]
