"""The panel and battery to buy, how that follows from the record, and what would change it."""

import math
from collections.abc import Sequence

from solarmet.lake.results import Results
from solarmet.report.chapters import offgrid_words as words
from solarmet.report.chapters.offgrid_details import show_sizes, show_winters
from solarmet.report.chapters.offgrid_sources import show_by_source
from solarmet.report.document import Chapter, Row
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.report.labels import open_chapter, when, where
from solarmet.studies.schema import Offgrid, Study
from solarmet.wording import counted, listed, number

TOPIC = "Panel and battery"
# A system heavier than this is worth a second thought, and another way must save this share of its mass or cost.
HEAVY_KG, WORTHWHILE_SAVING = 250, 0.25
MOST_WAYS = 3


def write(results: Results, study: Study) -> Chapter | None:
    settings = study.offgrid
    if not settings:
        return None
    chapter = open_chapter(results, "offgrid", TOPIC)
    summary = results.row("offgrid_summary")
    if not summary:
        return chapter
    if summary["recommended_ah"] is None:
        detail = f"{words.task(settings)}, from up to {words.watts(summary['panel_w'])} of panel. {summary['reason']}"
        chapter.answer(TOPIC, "No design works", detail, "offgrid_summary")
    else:
        _answer(chapter, results, settings, summary)
        _show_purchase(chapter, results, settings)
        _show_steps(chapter, results, settings, summary)
    _other_ways(chapter, results, settings, summary)
    show_by_source(chapter, results, summary)
    _show_changes(chapter, results, settings, summary)
    _say_how(chapter, results, settings, summary)
    show_sizes(chapter, results, settings)
    if "offgrid_winters" in results:
        show_winters(chapter, results, settings, summary)
    return chapter


def _answer(chapter: Chapter, results: Results, settings: Offgrid, summary: Row) -> None:
    headline = f"{words.watts(summary['panel_w'])} at {summary['tilt_deg']:g}°, {number(summary['rounded_up_ah'])} Ah"
    if settings.backup:
        headline += f", and {number(summary['backup_kwh'], 1)} kWh of backup a year"
    purchase = f"{words.items(results.rows('offgrid_purchase'), settings)}: {words.mass(summary['mass_kg'])}."
    risk = words.risk(summary, settings)
    sentences = (
        f"{words.task(settings)} in {words.winter(settings)}.",
        f"Buy {purchase}",
        risk,
        f"From {where(results, 'offgrid')}, {when(results, 'offgrid')}, "
        f"with {words.radiation(results.rows('offgrid_radiation'))}.",
    )
    brief = f"For {words.load(settings)}, buy {purchase} {risk}".strip()
    detail = " ".join(filter(None, sentences))
    chapter.answer(TOPIC, headline, detail, "offgrid_summary", "offgrid_purchase", brief=brief)


def _show_purchase(chapter: Chapter, results: Results, settings: Offgrid) -> None:
    columns: list[Shown] = [
        Words("item", lambda row: words.item(row, settings)),
        Words("total", lambda row: f"{words.amount(row['total'])} {row['unit']}"),
        Number("mass_kg", words.mass_digits),
        Number("cost"),
    ]
    caption = (
        f"What to buy, at {settings.battery_cost_per_kwh:g} for a kWh of battery and "
        f"{settings.shop().panel_cost_per_w:g} for a watt of panel. Mounts, cables, box and freight are not counted."
    )
    rows = [row for row in results.rows("offgrid_purchase") if row["count"]]
    chapter.show(grid(results, "offgrid_purchase", caption, columns, rows, half=True))


def _show_steps(chapter: Chapter, results: Results, settings: Offgrid, summary: Row) -> None:
    columns: list[Shown] = [
        Words("step", lambda row: words.step(row, settings)),
        Number("battery_ah"),
        Number("factor", 2),
    ]
    caption = f"From the record to the purchase, for {words.watts(summary['panel_w'])} at {summary['tilt_deg']:g}°."
    steps = _rounded_up(results.rows("offgrid_allowances"))
    chapter.show(grid(results, "offgrid_allowances", caption, columns, steps, half=True))


def _other_ways(chapter: Chapter, results: Results, settings: Offgrid, summary: Row) -> None:
    """Where the design is heavy, or there is none, the changes that help go on the site sheet."""
    ways = [row for row in results.rows("offgrid_what_if") if row["battery_ah"] is not None]
    if summary["mass_kg"] is not None:
        if summary["mass_kg"] < HEAVY_KG:
            return
        ways = [
            row for row in ways if any(row[by] <= (1 - WORTHWHILE_SAVING) * summary[by] for by in ("mass_kg", "cost"))
        ]
    if not ways:
        return
    ways.sort(key=lambda row: row["cost"])
    best, *others = ways[:MOST_WAYS]
    if summary["cost"] is None:
        topic, detail = "What would work", f"That is {_sizes(best)}."
        detail += "".join(f" Or {_mass_with(row, settings)}: {_sizes(row)}." for row in others)
    else:
        topic, detail = "Lighter ways", f"That costs {number(best['cost'])}, against {number(summary['cost'])}."
        detail += "".join(f" Or {_mass_with(row, settings)}, for {number(row['cost'])}." for row in others)
    chapter.answer(topic, _mass_with(best, settings), detail, "offgrid_what_if")


def _mass_with(row: Row, settings: Offgrid) -> str:
    return f"{words.mass(row['mass_kg'])} with {words.change(row, settings)}"


def _sizes(row: Row) -> str:
    sizes = [words.watts(row["panel_w"]), f"{number(math.ceil(row['battery_ah']))} Ah"]
    if row["backup_kwh"] is not None:
        sizes.append(f"{number(row['backup_kwh'], 1)} kWh a year")
    return f"{listed(sizes)}, at a cost of {number(row['cost'])}"


def _show_changes(chapter: Chapter, results: Results, settings: Offgrid, summary: Row) -> None:
    def largest_first(row: Row) -> float:
        return -math.inf if row["battery_change_pct"] is None else -abs(row["battery_change_pct"])

    def change(row: Row) -> str:
        text = words.change(row, settings)
        return f"{text[0].upper()}{text[1:]}{' (nothing works)' if row['battery_ah'] is None else ''}"

    rows = _rounded_up(sorted(results.rows("offgrid_what_if"), key=largest_first))
    if summary["recommended_ah"] is None:
        caption, sizes = "What would make it work.", [Number("panel_w"), Number("battery_ah")]
    else:
        caption = f"What would change the answer most, with the same {words.watts(summary['panel_w'])} of panel."
        sizes = [Number("battery_ah"), Number("battery_change_pct")]
    columns: list[Shown] = [
        Words("change", change, heading="With"),
        *sizes,
        *([Number("backup_kwh", 1)] if any(row["backup_kwh"] is not None for row in rows) else []),
        Number("mass_kg", words.mass_digits),
        Number("cost"),
    ]
    chapter.show(grid(results, "offgrid_what_if", caption, columns, rows))


def _say_how(chapter: Chapter, results: Results, settings: Offgrid, summary: Row) -> None:
    radiation = listed(
        f"{number(row['percent'])} % is {words.BASES.get(row['basis'], row['basis'])}"
        for row in results.rows("offgrid_radiation")
        if row["percent"] >= 0.5
    )
    years = "one year, repeated" if summary["cycled"] else f"{counted(summary['winters'], 'winter')} in sequence"
    sentences = [
        f"The energy balance runs hour by hour through {years}. Of the sunlit hours' radiation, {radiation}.",
        words.mounting(summary, settings),
        f"It has {'an MPPT' if settings.controller == 'mppt' else 'a PWM'} controller, and loses "
        f"{100 * settings.losses:g} %.",
    ]
    if settings.battery_temperature == "heated" or settings.controller_w:
        sentences.append(
            f"With the controller and any heater, the load averages {number(summary['mean_load_w'], 1)} W."
        )
    if settings.turbine:
        sentences.append("A wind turbine, which never ices, adds to the panel.")
    chapter.say(" ".join(sentences))


def _rounded_up(rows: Sequence[Row]) -> list[Row]:
    """A battery is never shown smaller than it must be."""
    return [{**row, "battery_ah": row["battery_ah"] and math.ceil(row["battery_ah"])} for row in rows]
