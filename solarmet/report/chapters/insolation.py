"""The insolation chapter: daily totals through the year, beside the clear-sky model as in Forand's Figure 20."""

from functools import partial

import polars as pl

from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.chapters.sun import panel
from solarmet.report.document import Chapter, Figure, Row
from solarmet.report.labels import extinction, open_chapter, when, where
from solarmet.studies.published import papers_of
from solarmet.studies.schema import Power, Study
from solarmet.wording import counted, number

_MJ_PER_KWH = 3.6


def write(results: Results, study: Study) -> Chapter | None:
    if not study.insolation:
        return None
    chapter = open_chapter(results, "insolation", "Insolation")
    summary = results.row("insolation_summary")
    if not summary:
        return chapter
    basis = summary["basis"]
    _describe_days(chapter, summary)
    if summary["annual_kwh_m2"] is not None:
        detail = (
            f"This is {basis} insolation on a horizontal surface at {where(results, 'insolation')} in "
            f"{when(results, 'insolation')}."
        )
        chapter.answer("Insolation", f"{number(summary['annual_kwh_m2'])} kWh/m² a year", detail, "insolation_summary")
    if "insolation_calendar" not in results:
        return chapter
    calendar = results["insolation_calendar"]
    if study.power or "forand" in papers_of(study):
        power = study.power or Power()
        caption = (
            f"{basis.capitalize()} daily insolation on a horizontal surface, compared with the clear-sky model. "
            f"The right axis gives the resulting charge from {panel(power)}."
        )
        draw = partial(_against_the_model, calendar, basis, power.ah_per_mj_m2 * _MJ_PER_KWH)
        chapter.show(Figure("model-and-measurement", caption, "insolation_calendar", draw, 2.9))
    else:
        days = calendar.select("month", "day", "n_years", "mean_mj_m2", "max_mj_m2")
        caption = f"{basis.capitalize()} daily insolation on a horizontal surface."
        chapter.show(Figure("sunshine", caption, "insolation_calendar", partial(_sunshine, days), 2.1))
    _describe_envelope(chapter, results)
    return chapter


def _describe_days(chapter: Chapter, summary: Row) -> None:
    sentences = [
        "Insolation is the solar energy that reaches a horizontal surface. It is totalled for each local day whose "
        "readings cover at least 95 % of that day's possible insolation."
    ]
    if summary["n_incomplete"]:
        sentences.append(f"That leaves out {counted(summary['n_incomplete'], 'incomplete day')}.")
    if summary["basis"] == "measured" and summary["modelled_fraction"] >= 0.0005:
        share = number(100 * summary["modelled_fraction"], 1)
        sentences.append(f"Of the total energy, {share} % is modelled and the rest is measured.")
    if summary["mean_over_max"] is not None:
        sentences.append(
            f"An average day receives {number(100 * summary['mean_over_max'])} % of the highest insolation recorded "
            "on the same date."
        )
    chapter.say(" ".join(sentences))


def _describe_envelope(chapter: Chapter, results: Results) -> None:
    fit = results.row("extinction", method="daily_envelope", status="fitted")
    if fit:
        chapter.say(
            "The envelope fit is not the calibration, and is given only for comparison with Forand's report. It fits "
            f"the clear-sky model to the highest insolation on each of {counted(fit['n'], 'calendar day')}. Cloud on "
            "those days biases its extinction coefficient upward, most of all in a short record. It gives "
            f"{extinction(fit)}, which is an optical depth of {fit['optical_depth']:.3f}. Its RMS error in daily mean "
            f"irradiance is {number(fit['rmse_w_m2'], 1)} W/m²."
        )


def _sunshine(calendar: pl.DataFrame, canvas: "style.Canvas") -> None:
    several_years = bool((calendar["n_years"] > 1).any())
    (axes,) = style.panels(canvas, lines_above=several_years)
    days = style.calendar_day(calendar)
    style.line(axes, days, calendar["mean_mj_m2"], style.BLUE, "Mean over all years", step=2, linewidth=1)
    if several_years:
        style.line(axes, days, calendar["max_mj_m2"], style.ORANGE, "Highest in any year", step=2, linewidth=1)
        style.legend(canvas)
    axes.set(ylabel="Insolation (MJ/m² a day)", ylim=(0, None))
    style.season_axis(axes)


def _against_the_model(calendar: pl.DataFrame, basis: str, ah_per_kwh_m2: float, canvas: "style.Canvas") -> None:
    (axes,) = style.panels(canvas, lines_above=3, right_in=0.8)
    days = style.calendar_day(calendar)

    def plot(column: str, colour: str, label: str, **look: object) -> None:
        if calendar[column].count():
            style.line(axes, days, calendar[column] / ah_per_kwh_m2, colour, label, step=2, **look)

    if (calendar["n_years"] > 1).any():
        plot("max_ah", style.ORANGE, f"Highest in any year, {basis}", linewidth=2.2)
        plot("mean_ah", style.BLUE, f"Mean over all years, {basis}", linewidth=1)
    else:
        plot("mean_ah", style.BLUE, basis.capitalize(), linewidth=1)
    plot("calibrated_model_ah", style.INK, "Clear sky, calibrated", linewidth=1.2)
    plot("published_model_ah", style.GREY, "Clear sky, Forand's coefficient", linestyle="--")
    plot("fitted_model_ah", style.GREEN, "Envelope fit (not a calibration)", linestyle=":")
    axes.set(ylabel="Insolation (kWh/m² a day)", ylim=(0, None))
    charge = axes.twinx()
    charge.set(ylabel="Charge (Ah a day)", ylim=(0, axes.get_ylim()[1] * ah_per_kwh_m2))
    charge.grid(False)
    charge.locator_params(nbins=5, axis="y")
    style.season_axis(axes)
    style.legend(canvas, 2)
