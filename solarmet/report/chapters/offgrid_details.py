"""The rest of the off-grid chapter: every design that was tried, and one design's performance in each winter."""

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

# Above this ratio of the largest battery to the smallest, the plot has a logarithmic axis.
WIDE_RANGE = 10
# More winters than this are shown as a figure, and their table is folded.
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
        *(Number(str(tilt), heading=f"Tilt {tilt:g}° (Ah)") for tilt in tilts),
        Number("best", heading="Best tilt (°)"),
    ]
    caption = (
        f"The smallest {words.battery(settings)} that survives the weather on record, for each panel size and tilt. "
        "No safety margin is included."
    )
    has_a_choice = working["panel_w"].n_unique() > 1
    sentences = []
    if has_a_choice:
        sentences.append(
            "The recommended design has the lowest cost after the safety margins and after rounding up to whole units, "
            f"assuming that a watt of panel costs as much as {settings.battery_wh_per_panel_w:g} Wh of battery."
        )
    snowy_tilts = sizing.filter("holds_snow")["tilt_deg"].unique().sort()
    if 0 < snowy_tilts.len() < len(tilts):
        low_tilts = " or ".join(f"{tilt:g}°" for tilt in snowy_tilts)
        sentences.append(f"It snows here, and snow would stay on a panel tilted at {low_tilts}.")
    reason = sizing["reason"].drop_nulls().first()
    if reason:
        sentences.append(f"Some other panel sizes and tilts fail with a battery of any size. {reason!s}")
    if sentences:
        chapter.say(" ".join(sentences))
    if has_a_choice:
        summary = results.row("offgrid_summary")
        sizes = working.select("tilt_deg", "panel_w", "battery_ah", "holds_snow")
        label = "Recommended, with backup" if settings.backup else "Recommended, with margins"
        draw = partial(_trade_off, sizes, summary["panel_w"], summary["recommended_ah"], label)
        explanation = (
            "A larger panel needs a smaller battery. Each line is the battery that just survives the weather on record"
        )
        explanation += " without a backup" if settings.backup else ""
        explanation += ", and is dotted if snow would stay on the panel." if snowy_tilts.len() else "."
        chapter.show(Figure("battery-trade-off", explanation, "battery_sizing", draw, 2.7))
    chapter.show(grid(results, "battery_sizing", caption, columns, rows, folded=has_a_choice))


def show_winters(chapter: Chapter, results: Results, settings: Offgrid, summary: Row) -> None:
    worst, year = results.row("offgrid_winters", worst=True), results.row("offgrid_indicators", period="all")
    battery = f"a new battery of {words.amp_hours(summary['simulated_ah'])}"
    design = f"{words.array(summary)} and {battery}"
    outcome = "The whole load is supplied."
    if worst["backup_days"]:
        outcome = (
            f"A backup must supply {number(worst['backup_kwh'], 1)} kWh, on {counted(worst['backup_days'], 'day')}."
        )
    which = "in winter" if summary["cycled"] else f"in the worst winter, {worst['winter']}"
    text = f"With {design}, the state of charge falls to {number(worst['lowest_charge_pct'])} % {which}. {outcome}"
    if summary["frozen_days"]:
        text += f" The battery is frozen on {counted(summary['frozen_days'], 'day')} of the record."
    elif summary["limited_by_cold"]:
        text += (
            " The remaining charge cannot be used, because the cold reduces the battery's capacity or would freeze "
            "a more deeply discharged battery."
        )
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
    left_out = (
        "" if winters["simulated"].all() else " A winter with too few data is not simulated, and is marked with {}."
    )
    if is_long:
        chapter.show(_winters_figure(winters, settings, summary, left_out.format("a cross")))
    if not summary["cycled"]:
        caption = f"The results for each winter, with {design}.{left_out.format('dashes')}"
        chapter.show(grid(results, "offgrid_winters", caption, columns, folded=is_long))
    draw = partial(_charge, results["offgrid_charge"], results["offgrid_charge_histogram"])
    chapter.show(
        Figure(
            "state-of-charge",
            "The lowest state of charge of a new battery on each day of the year (left), and the share of all hours "
            "spent at each state of charge (right).",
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
    caption = f"Off-grid performance indicators as the PVGIS tool defines them, over {counted(year['d_total'], 'day')}."
    chapter.show(grid(results, "offgrid_indicators", caption, columns, folded=True))


def _winters_figure(winters: pl.DataFrame, settings: Offgrid, summary: Row, remark: str) -> Figure:
    panel = words.array(summary)
    if settings.backup or winters.filter("simulated")["needed_ah"].has_nulls():
        caption = f"The load that {panel} and the battery leave unmet in each winter.{remark}"
        column, label, provided = "backup_kwh", "Unmet load (kWh)", summary["backup_kwh"]
    else:
        caption = f"The smallest battery that would have survived each winter, with {panel}.{remark}"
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
    axes.plot([], [], "s", color=style.BLUE, label="Needed in the worst winter")
    if provided is not None:
        axes.axhline(provided, color=style.RED, label="Provided by the design")
    unknown = winters.filter(~pl.col("simulated"))["at"]
    axes.plot(unknown, np.zeros(unknown.len()), "x", color=style.INK, markersize=5, clip_on=False)
    named = winters.gather_every(math.ceil(winters.height / 7))
    axes.set_xticks(named["at"], named["winter"])
    axes.set(ylabel=label, xlim=(-0.8, winters.height - 0.2), ylim=(0, None))
    axes.grid(False, axis="x")
    style.legend(canvas)


def _trade_off(
    sizes: pl.DataFrame, panel_w: float, to_buy_ah: float | None, label: str, canvas: "style.Canvas"
) -> None:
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
        axes.plot(panel_w, to_buy_ah, "D", color=style.RED, markersize=7, label=label)
    axes.set(xlabel="Panel size (W)", ylabel="Battery capacity (Ah)", xlim=(0, None))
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
            label="Range over all years",
        )
    year.plot(
        x,
        days["mean_pct"],
        color=style.BLUE,
        label="Mean over all years" if (days["n_years"] > 1).any() else "Daily minimum",
    )
    year.set(ylabel="State of charge (%)", ylim=(0, 102))
    style.season_axis(year)
    style.legend(canvas)
    levels.barh(histogram["charge_from_pct"], histogram["percent"], 9.4, align="edge", color=style.BLUE)
    levels.set_xlabel("Hours (%)")
