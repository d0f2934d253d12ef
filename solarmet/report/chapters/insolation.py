"""The model against measurement: Forand's Figure 20."""

from functools import partial

import polars as pl

from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.chapters.sun import panel
from solarmet.report.document import Chapter, Figure
from solarmet.report.labels import open_chapter, when, where
from solarmet.studies.published import papers_of
from solarmet.studies.schema import Power, Study
from solarmet.wording import counted, number


def write(results: Results, study: Study) -> Chapter | None:
    if not study.insolation:
        return None
    chapter = open_chapter(results, "insolation", "Sunshine under real skies")
    summary = results.row("insolation_summary")
    if not summary:
        return chapter
    basis = summary["basis"]
    sentences = ["A day is a local day, and counts if its readings cover 95 % of the day's possible sunshine."]
    if summary["n_incomplete"]:
        sentences.append(f"That leaves out {counted(summary['n_incomplete'], 'incomplete day')}.")
    if basis == "measured" and summary["modelled_fraction"] >= 0.0005:
        sentences.append(
            f"Of the energy, {number(100 * summary['modelled_fraction'], 1)} % is modelled; the rest is measured."
        )
    if summary["mean_over_max"] is not None:
        sentences.append(
            f"The mean day brings {number(100 * summary['mean_over_max'])} % of the best day on the same date."
        )
    chapter.say(" ".join(sentences))
    if summary["annual_kwh_m2"] is not None:
        detail = (
            f"{basis.capitalize()}, on level ground, at {where(results, 'insolation')}, {when(results, 'insolation')}."
        )
        chapter.answer("Sunshine", f"{number(summary['annual_kwh_m2'])} kWh/m² a year", detail, "insolation_summary")

    fit = results.row("extinction", method="daily_envelope", status="fitted")
    if fit:
        chapter.say(
            f"Forand's clear-sky equation, fitted to the best total of {counted(fit['n'], 'calendar day')}, "
            "gives an extinction coefficient of "
            f"{fit['c_per_km']:.4f} per km (95 % interval {fit['low']:.4f} to "
            f"{fit['high']:.4f}), or an optical depth of "
            f"{fit['optical_depth']:.3f}. Its RMS error on daily means is {number(fit['rmse_w_m2'], 1)} W/m²."
        )
    if "insolation_calendar" not in results:
        return chapter
    if study.power or "forand" in papers_of(study):
        caption = f"Daily charge from {panel(study.power or Power())}: {basis} radiation against the clear-sky model."
        draw = partial(_envelope, results["insolation_calendar"], basis, fit["c_per_km"] if fit else None)
        chapter.show(Figure("model-and-measurement", caption, "insolation_calendar", draw, 2.9))
    else:
        days = results["insolation_calendar"].select("month", "day", "n_years", "mean_mj_m2", "max_mj_m2")
        caption = f"Each day's radiation on level ground, {basis}."
        chapter.show(Figure("sunshine", caption, "insolation_calendar", partial(_sunshine, days), 2.1))
    return chapter


def _sunshine(calendar: pl.DataFrame, canvas: "style.Canvas") -> None:
    several_years = bool((calendar["n_years"] > 1).any())
    (axes,) = style.panels(canvas, lines_above=several_years)
    days = style.calendar_day(calendar)
    style.line(axes, days, calendar["mean_mj_m2"], style.BLUE, "Mean of the years", step=2, linewidth=1)
    if several_years:
        style.line(axes, days, calendar["max_mj_m2"], style.ORANGE, "Best year", step=2, linewidth=1)
        style.legend(canvas)
    axes.set(ylabel="MJ/m² a day", ylim=(0, None))
    style.season_axis(axes)


def _envelope(calendar: pl.DataFrame, basis: str, fitted_per_km: float | None, canvas: "style.Canvas") -> None:
    (axes,) = style.panels(canvas, lines_above=2)
    days = style.calendar_day(calendar)
    if (calendar["n_years"] > 1).any():
        style.line(axes, days, calendar["max_ah"], style.ORANGE, f"Best year, {basis}", step=2, linewidth=2.2)
        style.line(axes, days, calendar["mean_ah"], style.BLUE, f"Mean of the years, {basis}", step=2, linewidth=1)
    else:
        style.line(axes, days, calendar["mean_ah"], style.BLUE, basis.capitalize(), step=2, linewidth=1)
    style.line(
        axes, days, calendar["published_model_ah"], style.GREY, "Model, Forand's coefficient", step=2, linestyle="--"
    )
    if fitted_per_km is not None:
        style.line(
            axes,
            days,
            calendar["fitted_model_ah"],
            style.INK,
            f"Model, fitted ({fitted_per_km:.4f} per km)",
            step=2,
            linewidth=1,
        )
    axes.set_ylabel("Charge (Ah a day)")
    style.season_axis(axes)
    style.legend(canvas, 2)
