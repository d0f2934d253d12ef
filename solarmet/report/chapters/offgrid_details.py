"""The sizes of every off-grid design that was tried, and how one of them gets through the winters."""

import math
from functools import partial

import numpy as np
import polars as pl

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
# More winters than this are easier to take in as a figure.
MOST_WINTERS_LISTED = 6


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
    has_a_choice = working["panel_w"].n_unique() > 1
    sentences = []
    if has_a_choice:
        sentences.append(
            "The recommendation is the cheapest design after the allowances, if a watt of panel costs as much as "
            f"{settings.battery_wh_per_panel_w:g} Wh of battery. Designs for which a little less sun would need far "
            "more battery are passed over."
        )
    snowy_tilts = sizing.filter("holds_snow")["tilt_deg"].unique().sort()
    if 0 < snowy_tilts.len() < len(tilts):
        sentences.append(
            f"It snows here, and a panel at {' or '.join(f'{tilt:g}°' for tilt in snowy_tilts)} would hold it."
        )
    reason = sizing["reason"].drop_nulls().first()
    if reason:
        sentences.append(f"Some of the other designs tried fail with any battery: {str(reason).split(': ', 1)[-1]}")
    if sentences:
        chapter.say(" ".join(sentences))
    if has_a_choice:
        summary = results.row("offgrid_summary")
        sizes = working.select("tilt_deg", "panel_w", "battery_ah", "holds_snow")
        draw = partial(_trade_off, sizes, summary["panel_w"], summary["recommended_ah"])
        meaning = "More panel buys a smaller battery. The lines are the sizes that just get through the record"
        meaning += ", dotted where the tilt holds snow." if snowy_tilts.len() else "."
        chapter.show(Figure("battery-trade-off", meaning, "battery_sizing", draw, 2.7))
    chapter.show(grid(results, "battery_sizing", caption, columns, rows, folded=has_a_choice))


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
        Words("winter", lambda row: row["winter"].capitalize()),
        Number("known_percent"),
        Number("needed_ah"),
        Number("lowest_charge_pct"),
        Number("backup_kwh", 1),
        Number("backup_days"),
    ]
    if summary["frozen_days"]:
        columns.append(Number("frozen_days"))
    winters = results["offgrid_winters"]
    is_long = winters.height > MOST_WINTERS_LISTED
    left_out = "" if winters["simulated"].all() else " A winter with too little data is left out, and has {}."
    if is_long:
        chapter.show(_winters_figure(winters, settings, summary, left_out.format("a cross")))
    if not summary["cycled"]:
        caption = f"Each winter, with {design}.{left_out.format('dashes')}"
        chapter.show(grid(results, "offgrid_winters", caption, columns, folded=is_long))
    draw = partial(_charge, results["offgrid_charge"], results["offgrid_charge_histogram"])
    chapter.show(
        Figure(
            "state-of-charge",
            "The new battery's lowest charge on each day of the year, and the share of hours at each level.",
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
    chapter.show(grid(results, "offgrid_indicators", caption, columns, folded=True))


def _winters_figure(winters: pl.DataFrame, settings: Offgrid, summary: Row, remark: str) -> Figure:
    panel = f"{words.watts(summary['panel_w'])} at {summary['tilt_deg']:g}°"
    if settings.backup or winters.filter("simulated")["needed_ah"].has_nulls():
        caption = f"The load that {panel} and the battery leave unmet in each winter.{remark}"
        column, label, provided = "backup_kwh", "Backup (kWh)", summary["backup_kwh"]
    else:
        caption = f"The smallest battery that would have got {panel} through each winter.{remark}"
        column, label, provided = "needed_ah", "Battery (Ah)", summary["simulated_ah"]
    draw = partial(_winters, winters.select("winter", "simulated", "worst", need=column), label, provided)
    return Figure("winters", caption, "offgrid_winters", draw, 2.2)


def _winters(winters: pl.DataFrame, label: str, provided: float | None, canvas: "style.Canvas") -> None:
    (axes,) = style.panels(canvas, lines_above=1)
    winters = winters.with_row_index("at")
    width_pt = min(24, 380 / winters.height)
    for rows, colour in (
        (winters.filter("simulated", ~pl.col("worst")), style.SKY),
        (winters.filter("worst"), style.BLUE),
    ):
        axes.vlines(rows["at"], 0, rows["need"].to_numpy(), color=colour, linewidth=width_pt)
    axes.plot([], [], "s", color=style.SKY, label="Needed")
    axes.plot([], [], "s", color=style.BLUE, label="In the worst winter")
    if provided is not None:
        axes.axhline(provided, color=style.RED, label="Provided")
    unknown = winters.filter(~pl.col("simulated"))["at"]
    axes.plot(unknown, np.zeros(unknown.len()), "x", color=style.INK, markersize=5, clip_on=False)
    named = winters.gather_every(math.ceil(winters.height / 7))
    axes.set_xticks(named["at"], named["winter"])
    axes.set(ylabel=label, xlim=(-0.8, winters.height - 0.2), ylim=(0, None))
    axes.grid(False, axis="x")
    style.legend(canvas)


def _trade_off(sizes: pl.DataFrame, panel_w: float, to_buy_ah: float | None, canvas: "style.Canvas") -> None:
    tilts = sizes.sort("tilt_deg", "panel_w").partition_by("tilt_deg")
    (axes,) = style.panels(canvas, lines_above=math.ceil((len(tilts) + 1) / 6), x_label=True)
    for n, rows in enumerate(tilts):
        axes.plot(
            rows["panel_w"],
            rows["battery_ah"],
            "o:" if rows["holds_snow"][0] else "o-",
            color=style.ramp(0.9 * (1 - (n + 1) / len(tilts))),
            markersize=3,
            label=f"Tilt {rows['tilt_deg'][0]:g}°",
        )
    if to_buy_ah is not None:
        axes.plot(panel_w, to_buy_ah, "D", color=style.RED, markersize=7, label="To buy, with allowances")
    axes.set(xlabel="Panel (W)", ylabel="Battery (Ah)", xlim=(0, None))
    sizes_ah = sizes["battery_ah"].to_numpy()
    if 0 < WIDE_RANGE * sizes_ah.min() < sizes_ah.max():
        axes.set_yscale("log")
        axes.locator_params(axis="y", subs=(1, 3))
        axes.minorticks_off()
    else:
        axes.set_ylim(0, 1.1 * max(sizes_ah.max(), to_buy_ah or 0) or 1)
    axes.yaxis.set_major_formatter("{x:,.10g}")
    style.legend(canvas)


def _charge(days: pl.DataFrame, histogram: pl.DataFrame, canvas: "style.Canvas") -> None:
    year, levels = style.panels(
        canvas, 1, 2, lines_above=1, x_label=True, between_in=(0.3, 0), sharey=True, width_ratios=(5, 1)
    )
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
    year.plot(
        x, days["mean_pct"], color=style.BLUE, label="Mean of the years" if (days["n_years"] > 1).any() else "Charge"
    )
    year.set(ylabel="State of charge (%)", ylim=(0, 102))
    style.season_axis(year)
    style.legend(canvas)
    levels.barh(histogram["charge_from_pct"], histogram["percent"], 9.4, align="edge", color=style.BLUE)
    levels.set_xlabel("Hours (%)")
