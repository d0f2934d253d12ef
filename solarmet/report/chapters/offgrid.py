"""The panel and battery to buy, and how they get through the winters."""

import math
from functools import partial

import polars as pl
from matplotlib import colormaps
from matplotlib.figure import Figure as Canvas

from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.document import Chapter, Figure, Row
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.report.labels import month_name, open_chapter, when, where
from solarmet.studies.schema import Offgrid, Study
from solarmet.wording import counted, listed, number

_BATTERIES = {"ideal": "ideal battery", "agm": "AGM battery", "lifepo4": "LiFePO4 battery"}
_BASES = {
    "measured daily": "spread from measured daily totals",
    "filled": "filled with the month's usual share of a clear sky",
}
_OUT_OF_REACH = " What is left cannot be used: the cold puts it out of reach, or it keeps the battery from freezing."


def write(results: Results, study: Study) -> Chapter | None:
    settings = study.offgrid
    if not settings:
        return None
    chapter = open_chapter(results, "offgrid", "Panel and battery")
    summary = results.row("offgrid_summary")
    if not summary:
        return chapter
    _answer(chapter, results, settings, summary)
    radiation = listed(
        f"{number(row['percent'])} % {_BASES.get(row['basis'], row['basis'])}"
        for row in results.rows("offgrid_radiation")
        if row["percent"] >= 0.5
    )
    years = (
        "one year, repeated to a steady state"
        if summary["cycled"]
        else f"{counted(summary['winters'], 'winter')} in sequence"
    )
    chapter.say(
        f"The energy balance runs hour by hour through {years}. Of the sunlit hours' radiation, {radiation}. "
        f"The panel faces {number(summary['azimuth_deg'])}° from north, "
        f"loses {100 * settings.losses:g} %, and is never covered by snow."
        + (
            f" With the heater the load averages {number(summary['mean_load_w'], 1)} W."
            if settings.battery_temperature == "heated"
            else ""
        )
        + (" A wind turbine, which never ices, adds to it." if settings.turbine else "")
    )
    _sizes(chapter, results, settings)
    if "offgrid_winters" in results:
        _outcome(chapter, results, summary)
    return chapter


def _battery(settings: Offgrid) -> str:
    kept = {
        "ambient": "at air temperature",
        "buffered": f"buffered over {settings.buffer_days:g} days",
        "heated": f"heated to {number(settings.heated_to_c)} °C",
    }
    return f"{_BATTERIES[settings.battery]} at {settings.volts:g} V, {kept[settings.battery_temperature]}"


def _answer(chapter: Chapter, results: Results, settings: Offgrid, summary: Row) -> None:
    share = "all" if settings.reliability == 1 else f"{100 * settings.reliability:g} %"
    task = f"{_battery(settings)}, to serve {share} of a {settings.load_w:g} W load"
    if summary["recommended_ah"] is None:
        chapter.answer(
            "Panel and battery",
            "No design works",
            f"With up to {number(summary['panel_w'])} W of panel and an {task}. {summary['reason']}",
            "offgrid_summary",
        )
        return
    basis = results.row("offgrid_radiation")["basis"].split()[0]
    chapter.answer(
        "Panel and battery",
        f"{number(summary['panel_w'])} W at {summary['tilt_deg']:g}°, "
        f"{number(math.ceil(summary['recommended_ah']))} Ah",
        f"{task[0].upper()}{task[1:]}, "
        f"on {basis} radiation at {where(results, 'offgrid')}, {when(results, 'offgrid')}. "
        "It has no margin for ageing.",
        "offgrid_summary",
    )


def _sizes(chapter: Chapter, results: Results, settings: Offgrid) -> None:
    sizing = results["battery_sizing"]
    tilts = sizing["tilt_deg"].unique().sort().to_list()
    rows = [
        {"panel_w": designs["panel_w"][0], "best": designs.filter("best_tilt")["tilt_deg"].first()}
        | {str(tilt): size for tilt, size in designs.select("tilt_deg", pl.col("battery_ah").ceil()).rows()}
        for designs in sizing.partition_by("panel_w")
    ]
    columns: list[Shown] = [
        Number("panel_w"),
        *(Number(str(tilt), heading=f"At {tilt:g}°") for tilt in tilts),
        Number("best", heading="Best tilt (°)"),
    ]
    chapter.show(grid(results, "battery_sizing", f"The smallest {_battery(settings)}, in Ah.", columns, rows))
    if reason := sizing["reason"].drop_nulls().first():
        chapter.say(f"A dash marks a design that fails. {reason!s}", caution=True)
    if sizing.drop_nulls("battery_ah")["panel_w"].n_unique() > 1:
        chapter.say(
            "The recommendation is the cheapest of these if a watt of panel costs as much as "
            f"{settings.battery_wh_per_panel_w:g} Wh of battery."
        )
        chapter.show(
            Figure(
                "battery-trade-off",
                "More panel buys a smaller battery.",
                "battery_sizing",
                partial(_trade_off, sizing),
                3.2,
            )
        )


def _outcome(chapter: Chapter, results: Results, summary: Row) -> None:
    worst, year = results.row("offgrid_winters", worst=True), results.row("offgrid_indicators", period="all")
    design = (
        f"{number(summary['panel_w'])} W at {summary['tilt_deg']:g}° and "
        f"{number(math.ceil(summary['simulated_ah']))} Ah"
    )
    backup = (
        f"needs {number(worst['backup_kwh'], 1)} kWh of backup, on {counted(worst['backup_days'], 'day')}"
        if worst["backup_days"]
        else "needs no backup"
    )
    which = "the winter" if summary["cycled"] else f"the worst winter, {worst['winter']},"
    chapter.say(
        f"With {design}, {which} takes the battery down to {number(worst['lowest_charge_pct'])} % and {backup}."
        + (
            _OUT_OF_REACH
            if worst["lowest_charge_pct"] > 25 and (worst["needed_ah"] or 0) > 0.99 * summary["simulated_ah"]
            else ""
        )
    )
    columns: list[Shown] = [
        Words("winter", lambda row: row["winter"].capitalize() + ("" if row["simulated"] else " (too little data)")),
        Number("known_percent"),
        Number("needed_ah"),
        Number("lowest_charge_pct"),
        Number("backup_kwh", 1),
        Number("backup_days"),
    ]
    chapter.show(grid(results, "offgrid_winters", f"Each winter, with {design}.", columns))
    draw = partial(_charge, results["offgrid_charge"], results["offgrid_charge_histogram"])
    chapter.show(
        Figure(
            "state-of-charge",
            "The modelled state of charge through the year, and the share of hours at each level.",
            "offgrid_charge",
            draw,
        )
    )
    columns = [
        Words("period", lambda row: "Year" if row["period"] == "all" else month_name({"month": row["period"]})),
        Number("f_f_pct"),
        Number("f_e_pct"),
        Number("e_d_wh"),
        Number("e_lost_d_wh"),
        Number("e_lost_wh"),
        Number("e_miss_wh"),
    ]
    caption = f"PVGIS's indicators, by its definitions, over {counted(year['d_total'], 'day')}."
    chapter.show(grid(results, "offgrid_indicators", caption, columns))


def _trade_off(sizing: pl.DataFrame, canvas: Canvas) -> None:
    axes = canvas.subplots()
    tilts = sizing.drop_nulls("battery_ah").sort("tilt_deg", "panel_w").partition_by("tilt_deg")
    for n, rows in enumerate(tilts):
        colour = colormaps["viridis_r"]((n + 1) / len(tilts))
        axes.plot(
            rows["panel_w"],
            rows["battery_ah"],
            "o-",
            color=colour,
            markersize=3,
            label=f"Tilt {rows['tilt_deg'][0]:g}°",
        )
    best = sizing.filter("recommended")
    axes.plot(
        best["panel_w"],
        best["battery_ah"],
        "o",
        color=style.RED,
        markersize=11,
        fillstyle="none",
        markeredgewidth=2,
        label="Recommended",
    )
    axes.set(xlabel="Panel (W)", ylabel="Battery (Ah)", xlim=(0, None), ylim=(0, None))
    style.legend(axes, 6)


def _charge(days: pl.DataFrame, histogram: pl.DataFrame, canvas: Canvas) -> None:
    year, levels = canvas.subplots(1, 2, sharey=True, width_ratios=(5, 1))
    x = style.calendar_day(days)
    if (days["n_years"] > 1).any():
        year.fill_between(
            x,
            days["lowest_pct"],
            days["highest_pct"],
            color=style.SKY,
            alpha=0.5,
            linewidth=0,
            label="Range of the years",
        )
    year.plot(x, days["mean_pct"], color=style.BLUE, label="Mean")
    year.set(ylabel="State of charge (%)", ylim=(0, 102))
    style.season_axis(year)
    style.legend(year)
    levels.barh(histogram["charge_from_pct"], histogram["percent"], 9.4, align="edge", color=style.BLUE)
    levels.set_xlabel("Hours (%)")
