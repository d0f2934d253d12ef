"""The calibration chapter: the extinction coefficient fitted to clear hours, data quality, and model errors."""

from functools import partial

import polars as pl

from solarmet.lake.results import Results
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM
from solarmet.report import style
from solarmet.report.chapters.scores import MODELS, show_constants, show_scores
from solarmet.report.document import Chapter, Figure, Row
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.report.labels import extinction, when, where
from solarmet.studies.schema import Study
from solarmet.wording import MONTHS, counted, number

TOPIC = "Extinction coefficient"
_FAMILIES = {"clear_sky": "clear-sky", "all_sky": "all-sky"}
_QUANTITIES = {
    "ghi": "Global", "dni": "Direct", "dhi": "Diffuse", "sw_up": "Reflected",
    "lw_down": "Downward longwave", "lw_up": "Upward longwave",
}  # fmt: skip
_COMPARISONS = {
    "closure": "Global irradiance agrees with direct plus diffuse",
    "diffuse_ratio": "Diffuse irradiance does not exceed global",
    "longwave_pair": "Downward and upward longwave are consistent",
}


def write(results: Results, study: Study) -> Chapter | None:
    if "insolation_summary" not in results:
        return None
    has_hours = bool(results.rows("lineage", table_name="radiation_quality", section="insolation"))
    if study.offgrid and not has_hours:
        return None
    chapter = Chapter("calibration", "Calibration of the irradiance models")
    overall = results.row("extinction", method="clear_periods", period="all")
    if overall.get("c_per_km") is None:
        reason = _why_not_calibrated(is_measured=bool(overall), has_hours=has_hours)
        chapter.say(f"The extinction coefficient is not calibrated. {reason}", caution=True)
        chapter.answer(TOPIC, "Not calibrated", reason, "extinction")
    else:
        _show_extinction(chapter, results, overall)
    if not has_hours:
        return chapter
    show_quality(chapter, results, "insolation")
    for family, name in _FAMILIES.items():
        _answer_model_error(chapter, results, family)
        show_scores(chapter, results, family)
        show_constants(
            chapter, results, family, f"The constants of the calibrated {name} model, fitted to all the data."
        )
    if results.rows("model_scores", family="all_sky"):
        chapter.say(
            "The calibrated all-sky model is solarmet's built-in model, adjusted to these measurements. If it scores "
            "better than the built-in model, it is used for this station's missing hours and for nearby stations "
            "that are listed after it, in the calendar months that have measurements."
        )
    return chapter


def _why_not_calibrated(*, is_measured: bool, has_hours: bool) -> str:
    if not is_measured:
        return "Calibration needs measured irradiance, and this radiation is modelled or not known to be measured."
    if not has_hours:
        return "Calibration needs irradiance measured at least hourly, and these stations give only daily totals."
    return (
        "There is not enough data. Calibration needs clear hours on several days, which are identified from readings "
        "every few minutes or from cloud observations."
    )


def _show_extinction(chapter: Chapter, results: Results, overall: Row) -> None:
    value = extinction(overall)
    hours = counted(overall["n"], "clear hour")
    detail = (
        f"This is how strongly a clear atmosphere dims sunlight. It is fitted to {hours} at "
        f"{where(results, 'insolation')} in {when(results, 'insolation')}."
    )
    chapter.answer(TOPIC, value, detail, "extinction")
    chapter.say(
        "The extinction coefficient says how strongly a clear atmosphere dims sunlight in Forand's clear-sky model. "
        f"Fitted to {hours} with the sun more than 5° high, it is {value}. The interval comes from resampling whole "
        f"days. Forand's published value is {FORAND_EXTINCTION_PER_KM:g} per km."
    )
    fits = results.rows("extinction", method="clear_periods")
    monthly = pl.DataFrame(fits).filter(pl.col("period").str.len_chars() <= 2).drop_nulls("c_per_km")
    if monthly.height > 1:
        caption = "The extinction coefficient fitted to each month's clear hours, with 95 % intervals."
        draw = partial(_by_month, monthly, overall["c_per_km"])
        chapter.show(Figure("extinction-by-month", caption, "extinction", draw, 2))
    columns: list[Shown] = [
        Words("period", _period),
        Number("c_per_km", 4),
        Number("low", 4),
        Number("high", 4),
        Number("optical_depth", 3),
        Number("rmse_w_m2", 1),
        Number("n", heading="Clear hours"),
        Words("status", lambda row: "" if row["c_per_km"] is not None else row["status"]),
    ]
    caption = "The extinction coefficient fitted to clear hours, for the whole record and for each month and year."
    chapter.show(grid(results, "extinction", caption, columns, [fit for fit in fits if fit["n"]], folded=True))


def _answer_model_error(chapter: Chapter, results: Results, family: str) -> None:
    best = results.row("model_scores", family=family, best=True)
    if best:
        headline = f"RMS error of {number(best['rmse'], 1)} {best['unit']}"
        detail = (
            f"The best model (“{MODELS[best['model']]}”) was tested on {counted(best['n'], 'measured hour')} that "
            "it was not fitted to."
        )
        chapter.answer(f"{_FAMILIES[family].capitalize()} model", headline, detail, "model_scores")


def show_quality(chapter: Chapter, results: Results, section: str) -> None:
    for clock in results.rows("clock_check", section=section, verdict="passed"):
        chapter.say(
            f"The timestamps of {clock['station_id']} agree with the sun's position to within "
            f"{counted(max(round(abs(60 * clock['error_h'])), 1), 'minute')}."
        )
    if results.rows("lineage", table_name="radiation_quality", section=section):
        columns: list[Shown] = [
            Words("test", _test),
            Number("passed"),
            Number("failed"),
            Number("not_testable"),
        ]
        tests = results.rows("radiation_quality")
        caption = (
            "The quality tests of the Baseline Surface Radiation Network (BSRN), applied to each reading. They found "
            f"{counted(sum(row['failed'] for row in tests), 'failure')} in total."
        )
        chapter.show(grid(results, "radiation_quality", caption, columns, tests, folded=True))


def _test(row: Row) -> str:
    quantity, _, kind = row["test"].rpartition("_")
    limit = "physically possible" if kind == "possible" else "not extremely rare"
    return _COMPARISONS.get(row["test"]) or f"{_QUANTITIES[quantity]} irradiance is {limit}"


def _period(row: Row) -> str:
    period = str(row["period"])
    return "All" if period == "all" else MONTHS[int(period) - 1] if len(period) <= 2 else period


def _by_month(fits: pl.DataFrame, overall_per_km: float, canvas: "style.Canvas") -> None:
    (axes,) = style.panels(canvas, lines_above=1)
    months = fits["period"].cast(pl.Int32)
    axes.vlines(months, fits["low"], fits["high"], color=style.BLUE)
    axes.plot(months, fits["c_per_km"], "o", color=style.BLUE, label="By month")
    axes.axhline(overall_per_km, color=style.INK, linewidth=1, label="All months")
    axes.axhline(
        FORAND_EXTINCTION_PER_KM, color=style.GREY, linewidth=1, linestyle="--", label="Forand's published value"
    )
    axes.set_ylabel("Extinction (per km)")
    # From zero, or months that all but agree would get labels too long for the margin.
    axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    style.month_axis(axes)
    style.legend(canvas)
