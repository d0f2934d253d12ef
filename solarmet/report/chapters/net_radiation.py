"""The net radiation chapter, which includes Kumar's Tables 1 to 6 and Figures 1 to 9."""

from functools import partial
from operator import itemgetter

import numpy as np
import polars as pl

from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.chapters.calibration import show_quality
from solarmet.report.chapters.scores import show_scores
from solarmet.report.document import Chapter, Figure
from solarmet.report.grids import Number, Shown, Words, by_month, grid
from solarmet.report.labels import month_name, open_chapter, when, where
from solarmet.studies.published import papers_of
from solarmet.studies.schema import Study
from solarmet.wording import MONTHS, number

_METHODS = {"published": "Kumar's Table 5", "kumar_method": "By Kumar's method", "least_squares": "By least squares"}
_MONTHS_IN_A_ROW = 6


def write(results: Results, study: Study) -> Chapter | None:
    if not study.net_radiation:
        return None
    chapter = open_chapter(results, "net_radiation", "Net radiation")
    basis = results.value("net_radiation_diurnal", "basis")
    if not basis:
        return chapter
    if basis == "modelled":
        chapter.say(
            "Net radiation is not measured here. Every value below is modelled from cloud observations with Kumar's "
            "equation 3 and the constants that he fitted at 57° N. The model covers only the hours when net radiation "
            "is positive.",
            caution=True,
        )
    show_quality(chapter, results, "net_radiation")
    diurnal = results["net_radiation_diurnal"]
    as_kumar = "kumar" in papers_of(study)
    height_in = 0.5 + 1.25 * -(-diurnal["month"].n_unique() // _MONTHS_IN_A_ROW)
    caption = (
        f"{basis.capitalize()} net radiation through the average day of each month. The band is ±1 standard deviation."
    )
    chapter.show(
        Figure("net-radiation-mean-days", caption, "net_radiation_diurnal", partial(_mean_days, diurnal), height_in)
    )
    caption = f"Mean {basis} net radiation by month and hour. A month is blank if it has no days of that kind."
    chapter.show(Figure("net-radiation-contours", caption, "net_radiation_diurnal", partial(_contours, diurnal), 2.6))
    if "net_radiation_monthly" in results:
        _by_month(chapter, results, basis, as_kumar=as_kumar)
    if basis == "measured" and "net_radiation_constants" in results:
        _constants(chapter, results, as_kumar=as_kumar)
    show_scores(chapter, results, "net_radiation")
    return chapter


def _by_month(chapter: Chapter, results: Results, basis: str, *, as_kumar: bool) -> None:
    months = results.rows("net_radiation_monthly")
    low, high = min(months, key=itemgetter("positive_mj_m2")), max(months, key=itemgetter("positive_mj_m2"))
    chapter.answer(
        "Net radiation",
        f"{number(low['positive_mj_m2'], 1)} to {number(high['positive_mj_m2'], 1)} MJ/m² a day",
        f"This is the {basis} daytime energy gain in {month_name(low)} and in {month_name(high)}, at "
        f"{where(results, 'net_radiation')} in {when(results, 'net_radiation')}.",
        "net_radiation_monthly",
    )
    lines = [Number("n_days"), Number("clear_days")]
    for part in ("positive", "negative") if basis == "measured" else ("positive",):
        lines += [Number(f"{part}_mj_m2", 2), *([Number(f"{part}_langleys", 1)] if as_kumar else [])]
    caption = f"The number of clear days (at most one tenth of cloud), and the mean daily {basis} net radiation."
    chapter.show(by_month(results, "net_radiation_monthly", caption, lines, months))
    if as_kumar:
        caption = f"{basis.capitalize()} daily net radiation through the year."
        draw = partial(_through_the_year, results["net_radiation_monthly"])
        chapter.show(Figure("net-radiation-through-the-year", caption, "net_radiation_monthly", draw, 2))
    lines = [Number(name, 1) for name in ("monthly_mean_h", "mid_month_h", "daily_mean_h", "daylight_h")]
    caption = f"The hours a day when {basis} net radiation is positive, estimated in three ways."
    hours = results.rows("net_radiation_positive_hours")
    chapter.show(by_month(results, "net_radiation_positive_hours", caption, lines, hours, folded=not as_kumar))


def _constants(chapter: Chapter, results: Results, *, as_kumar: bool) -> None:
    constants = results["net_radiation_constants"]
    columns: list[Shown] = [
        Words("month", month_name),
        Number("positive_h", 1),
        Number("omega_rad_h", 2),
        Number("ki_w_m2"),
        Number("kc", 2),
        Words("interpolated", lambda row: "partly interpolated from other months" if row["interpolated"] else ""),
    ]
    caption, draw = "The clear-sky and cloud constants through the year.", partial(_constant_curves, constants)
    chapter.show(Figure("net-radiation-constants", caption, "net_radiation_constants", draw))
    for method in ("kumar_method", "least_squares"):
        caption = f"The model's constants at this station, fitted {_METHODS[method].replace('By', 'by')}."
        rows = results.rows("net_radiation_constants", method=method)
        chapter.show(grid(results, "net_radiation_constants", caption, columns, rows, folded=not as_kumar))
    if as_kumar:
        columns = [Words("source"), Words("conditions"), Number("kc", 2)]
        chapter.show(
            grid(results, "cloud_constants", "The cloud constant here, and the values that Kumar lists.", columns)
        )


def _mean_days(diurnal: pl.DataFrame, canvas: "style.Canvas") -> None:
    months = diurnal.partition_by("month")
    columns = min(len(months), _MONTHS_IN_A_ROW)
    panels = style.panels(
        canvas,
        -(-len(months) // columns),
        columns,
        lines_above=1,
        x_label=True,
        between_in=(0.2, 0.35),
        sharex=True,
        sharey=True,
    )
    for axes, rows in zip(panels, months, strict=False):
        hours, mean, spread = rows["solar_hour"], rows["mean_w_m2"].to_numpy(), rows["sd_w_m2"].to_numpy()
        axes.fill_between(hours, mean - spread, mean + spread, color=style.SKY, alpha=0.35, linewidth=0)
        axes.plot(hours, mean, color=style.BLUE)
        axes.set(title=MONTHS[rows["month"][0] - 1], xticks=[0, 12, 24], xlim=(0, 24))
    for axes in panels[len(months) :]:
        axes.remove()
    canvas.supxlabel("Hour (solar time)", size="medium")
    canvas.supylabel("Net radiation (W/m²)", size="medium")


def _contours(diurnal: pl.DataFrame, canvas: "style.Canvas") -> None:
    shown = {"All days": "mean_w_m2"} | ({"Clear days": "clear_mean_w_m2"} if diurnal["n_clear"].sum() else {})
    panels = style.panels(
        canvas, 1, len(shown), lines_above=1, x_label=True, right_in=1.1, between_in=(0.35, 0), sharey=True
    )
    most_w_m2 = max(float(np.nanmax(np.abs(diurnal.select(shown.values()).to_numpy()))), 1)
    for axes, (title, column) in zip(panels, shown.items(), strict=True):
        means = np.full((12, 24), np.nan)
        means[diurnal["month"].to_numpy() - 1, diurnal["solar_hour"].cast(pl.Int32).to_numpy()] = diurnal[
            column
        ].to_numpy()
        mesh = axes.pcolormesh(
            np.arange(25), np.arange(13) + 0.5, means, cmap="RdBu_r", vmin=-most_w_m2, vmax=most_w_m2, rasterized=True
        )
        if np.nanmax(means) > 100:
            lines = axes.contour(
                np.arange(24) + 0.5, np.arange(1, 13), means, range(100, 900, 100), colors=style.INK, linewidths=0.5
            )
            axes.clabel(lines, fontsize=7)
        axes.set_yticks(range(1, 13, 2), [name[:3] for name in MONTHS[::2]])
        axes.set(title=title, ylim=(12.5, 0.5))
        axes.grid(False)
        style.hour_axis(axes, "Hour (solar time)")
    style.colour_bar(axes, mesh, "Net radiation (W/m²)")


def _through_the_year(months: pl.DataFrame, canvas: "style.Canvas") -> None:
    (axes,) = style.panels(canvas, lines_above=1)
    axes.bar(months["month"], months["positive_mj_m2"], color=style.ORANGE, label="Gain")
    if months["negative_mj_m2"].count():
        axes.bar(months["month"], months["negative_mj_m2"], color=style.BLUE, label="Loss")
    axes.set_ylabel("MJ/m² a day")
    style.month_axis(axes)
    style.legend(canvas)


def _constant_curves(constants: pl.DataFrame, canvas: "style.Canvas") -> None:
    clear, cloud = style.panels(canvas, 1, 2, lines_above=1)
    for (method, name), colour, look in zip(
        _METHODS.items(), (style.GREY, style.ORANGE, style.BLUE), ("--", "s-", "o-"), strict=True
    ):
        rows = constants.filter(method=method)
        if rows.height:
            clear.plot(rows["month"], rows["ki_w_m2"], look, color=colour, markersize=3.5, label=name)
            cloud.plot(rows["month"], rows["kc"], look, color=colour, markersize=3.5)
    clear.set(ylabel="Clear-sky constant (W/m²)", ylim=(0, None))
    cloud.set(ylabel="Cloud constant", ylim=(0, 1.03))
    style.month_axis(clear, short=True)
    style.month_axis(cloud, short=True)
    style.legend(canvas)
