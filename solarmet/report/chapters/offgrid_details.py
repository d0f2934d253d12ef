"""The sizes of every off-grid design that was tried, and how one of them gets through the winters."""

import math
from functools import partial

import polars as pl
from matplotlib import colormaps
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.chapters import offgrid_words as words
from solarmet.report.document import Chapter, Figure, Row
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.report.labels import month_name
from solarmet.studies.schema import Offgrid
from solarmet.wording import counted, number

_OUT_OF_REACH = " What is left cannot be used: the cold puts it out of reach, or would freeze a battery that was lower."
# Beyond this ratio of the largest battery to the smallest, a linear axis would flatten the designs that matter.
WIDE_RANGE = 10


def show_sizes(chapter: Chapter, results: Results, settings: Offgrid) -> None:
    sizing = results["battery_sizing"]
    working = sizing.drop_nulls("battery_ah")
    if working.is_empty():
        return
    tilts = sizing["tilt_deg"].unique().sort().to_list()
    rows = [
        {"panel_w": designs["panel_w"][0], "best": designs.filter("best_tilt")["tilt_deg"].first()}
        | {str(tilt): size for tilt, size in designs.select("tilt_deg", pl.col("battery_ah").ceil()).rows()}
        for designs in sizing.partition_by("panel_w")
    ]
    columns: list[Shown] = [
        Number("panel_w", lambda row: 1 if row["panel_w"] % 1 else 0),
        *(Number(str(tilt), heading=f"At {tilt:g}°") for tilt in tilts),
        Number("best", heading="Best tilt (°)"),
    ]
    caption = f"The smallest {words.battery(settings)}, that gets through the record, in Ah and with no allowance."
    chapter.show(grid(results, "battery_sizing", caption, columns, rows))
    reason = sizing["reason"].drop_nulls().first()
    if reason:
        chapter.say(f"A dash marks a design that fails. {reason!s}")
    snowy_tilts = sizing.filter("holds_snow")["tilt_deg"].unique().sort()
    if 0 < snowy_tilts.len() < len(tilts):
        chapter.say(f"It snows here, and a panel at {' or '.join(f'{tilt:g}°' for tilt in snowy_tilts)} would hold it.")
    if working["panel_w"].n_unique() > 1:
        chapter.say(
            "The recommendation is the cheapest design after the allowances, if a watt of panel costs as much as "
            f"{settings.battery_wh_per_panel_w:g} Wh of battery. Designs for which a little less sun would need far "
            "more battery are passed over."
        )
        draw = partial(_trade_off, sizing, results.row("offgrid_summary"))
        chapter.show(Figure("battery-trade-off", "More panel buys a smaller battery.", "battery_sizing", draw, 3.2))


def show_winters(chapter: Chapter, results: Results, settings: Offgrid, summary: Row) -> None:
    worst, year = results.row("offgrid_winters", worst=True), results.row("offgrid_indicators", period="all")
    battery = f"a new battery of {number(math.ceil(summary['simulated_ah']))} Ah"
    design = f"{words.watts(summary['panel_w'])} at {summary['tilt_deg']:g}° and {battery}"
    outcome = "needs no backup"
    if worst["backup_days"]:
        outcome = f"needs {number(worst['backup_kwh'], 1)} kWh of backup, on {counted(worst['backup_days'], 'day')}"
    which = "the winter" if summary["cycled"] else f"the worst winter, {worst['winter']},"
    text = f"With {design}, {which} takes the battery down to {number(worst['lowest_charge_pct'])} % and {outcome}."
    at_its_limit = worst["backup_days"] or (worst["needed_ah"] or 0) > 0.99 * summary["simulated_ah"]
    if summary["frozen_days"]:
        text += f" It lies frozen on {counted(summary['frozen_days'], 'day')} of the record."
    elif at_its_limit and worst["lowest_charge_pct"] > 25 and not settings.depth_of_discharge:
        text += _OUT_OF_REACH
    chapter.say(text)
    columns: list[Shown] = [
        Words("winter", lambda row: row["winter"].capitalize() + ("" if row["simulated"] else " (too little data)")),
        Number("known_percent"),
        Number("needed_ah"),
        Number("lowest_charge_pct"),
        Number("backup_kwh", 1),
        Number("backup_days"),
    ]
    if summary["frozen_days"]:
        columns.append(Number("frozen_days"))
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


def _trade_off(sizing: pl.DataFrame, summary: Row, canvas: Canvas) -> None:
    axes = canvas.subplots()
    tilts = sizing.drop_nulls("battery_ah").sort("tilt_deg", "panel_w").partition_by("tilt_deg")
    for n, rows in enumerate(tilts):
        colour = colormaps["viridis_r"]((n + 1) / len(tilts))
        axes.plot(
            rows["panel_w"],
            rows["battery_ah"],
            "o:" if rows["holds_snow"][0] else "o-",
            color=colour,
            markersize=3,
            label=f"Tilt {rows['tilt_deg'][0]:g}°",
        )
    if summary["recommended_ah"] is not None:
        axes.plot(summary["panel_w"], summary["recommended_ah"], "D", color=style.RED, markersize=7, label="To buy")
    axes.set(xlabel="Panel (W)", ylabel="Battery (Ah)", xlim=(0, None))
    sizes_ah = sizing["battery_ah"].drop_nulls().to_numpy()
    if 0 < WIDE_RANGE * sizes_ah.min() < sizes_ah.max():
        axes.set_yscale("log")
        axes.yaxis.set(major_locator=LogLocator(subs=(1, 3)), minor_formatter=NullFormatter())
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    else:
        axes.set_ylim(0, None)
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
