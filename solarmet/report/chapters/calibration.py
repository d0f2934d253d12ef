"""Hourly radiation: its quality, the extinction under clear skies, and how well the models do."""

from functools import partial

import polars as pl

from solarmet.lake.results import Results
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM
from solarmet.report import style
from solarmet.report.chapters.scores import show_constants, show_scores
from solarmet.report.document import Chapter, Figure, Row
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.studies.schema import Study
from solarmet.wording import MONTHS, counted, number

_QUANTITIES = {
    "ghi": "Global", "dni": "Direct", "dhi": "Diffuse", "sw_up": "Reflected",
    "lw_down": "Downward longwave", "lw_up": "Upward longwave",
}  # fmt: skip
_COMPARISONS = {
    "closure": "Global agrees with direct plus diffuse",
    "diffuse_ratio": "Diffuse does not exceed global",
    "longwave_pair": "The two longwave fluxes agree",
}


def write(results: Results, study: Study) -> Chapter | None:
    if not results.rows("lineage", table_name="radiation_quality", section="insolation"):
        return None
    chapter = Chapter("calibration", "How good are the radiation models here?")
    show_quality(chapter, results, "insolation")
    fits = results.rows("extinction", method="clear_periods")
    overall = fits[0]
    if overall["c_per_km"] is None:
        chapter.say(
            "There is not enough data to fit the extinction under clear skies. That takes clear hours on several days, "
            "found from readings every few minutes or from observed cloud.",
            caution=True,
        )
    else:
        chapter.say(
            f"Fitted to {counted(overall['n'], 'clear hour')} with the sun above 5°, the extinction coefficient is "
            f"{overall['c_per_km']:.4f} per km. "
            f"Resampling whole days gives a 95 % interval of {overall['low']:.4f} to {overall['high']:.4f}."
        )
        columns: list[Shown] = [
            Words("period", _period),
            Number("c_per_km", 4),
            Number("low", 4),
            Number("high", 4),
            Number("optical_depth", 3),
            Number("rmse_w_m2", 1),
            Number("n", heading="Hours"),
            Words("status", lambda row: "" if row["c_per_km"] is not None else row["status"]),
        ]
        monthly = pl.DataFrame(fits).filter(pl.col("period").str.len_chars() <= 2).drop_nulls("c_per_km")
        if monthly.height > 1:
            caption = "The extinction coefficient by month, with 95 % intervals."
            draw = partial(_by_month, monthly, overall["c_per_km"])
            chapter.show(Figure("extinction-by-month", caption, "extinction", draw, 2))
        caption, rows = "The extinction coefficient under clear skies.", [fit for fit in fits if fit["n"]]
        chapter.show(grid(results, "extinction", caption, columns, rows, folded=True))
    for family in ("clear_sky", "all_sky"):
        show_scores(chapter, results, family)
        show_constants(
            chapter, results, family, f"The calibrated {family.replace('_', '-')} model, fitted to all the rows."
        )
    if results.rows("model_scores", family="all_sky"):
        chapter.say(
            "The calibrated all-sky model is the shipped one, adapted to these measurements. If it does better, it "
            "models this station's missing hours and those of nearby stations listed after it, in the months of the "
            "year that were measured."
        )
    return chapter


def show_quality(chapter: Chapter, results: Results, section: str) -> None:
    for clock in results.rows("clock_check", section=section, verdict="passed"):
        chapter.say(
            f"The clock of {clock['station_id']} agrees with the sun to "
            f"{counted(round(abs(60 * clock['error_h'])), 'minute')}."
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
            f"BSRN's quality tests on each reading: {number(sum(row['failed'] for row in tests))} failures in all."
        )
        chapter.show(grid(results, "radiation_quality", caption, columns, tests, folded=True))


def _test(row: Row) -> str:
    quantity, _, kind = row["test"].rpartition("_")
    return (
        _COMPARISONS.get(row["test"])
        or f"{_QUANTITIES[quantity]} is {'physically possible' if kind == 'possible' else 'not extremely rare'}"
    )


def _period(row: Row) -> str:
    period = str(row["period"])
    return "All" if period == "all" else MONTHS[int(period) - 1] if len(period) <= 2 else period


def _by_month(fits: pl.DataFrame, overall_per_km: float, canvas: "style.Canvas") -> None:
    (axes,) = style.panels(canvas, lines_above=1)
    months = fits["period"].cast(pl.Int32)
    axes.vlines(months, fits["low"], fits["high"], color=style.BLUE)
    axes.plot(months, fits["c_per_km"], "o", color=style.BLUE, label="By month")
    axes.axhline(overall_per_km, color=style.INK, linewidth=1, label="All months")
    axes.axhline(FORAND_EXTINCTION_PER_KM, color=style.GREY, linewidth=1, linestyle="--", label="Forand")
    axes.set_ylabel("Extinction (per km)")
    # From zero, or months that all but agree would get labels too long for the margin.
    axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    style.month_axis(axes)
    style.legend(canvas)
