"""The chapter on the sun's path and on clear-sky output, which includes Forand's Figures 16 to 19."""

from calendar import isleap
from functools import partial

import polars as pl

from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.document import HALF_WIDTH_IN, Chapter, Figure, Row
from solarmet.report.grids import ABSENT, Number, Shown, Words, grid
from solarmet.report.labels import open_chapter
from solarmet.studies.published import papers_of
from solarmet.studies.schema import Power, Study
from solarmet.wording import MONTHS, counted, day_and_month, number, position, utc_zone

_PERIODS = {
    "midnight_sun": "The sun never sets",
    "all_night_twilight": "The night is no darker than civil twilight",
    "polar_night": "The sun never rises",
    "no_twilight": "There is no sun and no civil twilight",
    "no_direct_sun": "The sun never clears the skyline",
}
_COEFFICIENTS = {
    "given": "an extinction coefficient of {}",
    "published": "his published extinction coefficient of {}",
    "fitted": "the calibrated extinction coefficient of {}",
    "fitted_monthly": "each month's calibrated extinction coefficient ({} on average)",
}
_CIVIL_TWILIGHT_DEG = -6
_POWERS = ("", " x", " x²", " x³", " x⁴", " x⁵", " x⁶")


def panel(power: Power) -> str:
    """The panel of the section ``[power]``, as a phrase."""
    return f"a horizontal panel of {power.panel_m2:g} m² ({100 * power.efficiency:g} % efficient, {power.volts:g} V)"


def write(results: Results, study: Study) -> Chapter | None:
    if not (study.site or study.power):
        return None
    chapter = open_chapter(results, "site", "The sun at the site")
    sun = results.row("sun_summary")
    if not sun:
        return chapter
    _answer(chapter, results, sun)
    has_skyline = bool(results.row("sun_periods", period="no_direct_sun"))
    horizon = "The horizon is level, except where the skyline is named." if has_skyline else "The horizon is level."
    chapter.say(
        f"The sun's path is calculated for {position(sun['latitude'], sun['longitude'])} in {sun['year']}. {horizon} "
        f"Times are in {utc_zone(sun['utc_offset_h'])}. The sun's highest elevation is "
        f"{number(sun['highest_sun_deg'], 1)}°."
    )
    columns: list[Shown] = [
        Words("period", lambda row: _PERIODS[row["period"]]),
        Words("first_date", lambda row: day_and_month(row["first_date"]) if row["first_date"] else ABSENT),
        Words("last_date", lambda row: day_and_month(row["last_date"]) if row["last_date"] else ABSENT),
        Number("days"),
    ]
    chapter.show(
        grid(
            results,
            "sun_periods",
            "Periods of continuous light, darkness or shade.",
            columns,
            (row for row in results.rows("sun_periods") if row["days"]),
        )
    )
    days, paths = results["sun_daily"], results["sun_paths"]
    draw = partial(_daylight, days.select("date", "daylight_h", "civil_h", *["direct_sun_h"] * has_skyline))
    chapter.show(
        Figure("daylight", "The hours of daylight and twilight on each day.", "sun_daily", draw, 2.6, HALF_WIDTH_IN)
    )
    caption = "The sun's elevation on the 21st of each month from December to June. The other months mirror these."
    draw = partial(_elevations, paths.select("date", "hour_lst", "elevation_deg"))
    chapter.show(Figure("sun-elevation", caption, "sun_paths", draw, 2.6, HALF_WIDTH_IN))
    as_forand = "forand" in papers_of(study)
    if as_forand or study.power:
        _under_a_clear_sky(chapter, results, study, as_forand=as_forand)
    return chapter


def _under_a_clear_sky(chapter: Chapter, results: Results, study: Study, *, as_forand: bool) -> None:
    sun = results.row("sun_summary")
    coefficient = _COEFFICIENTS[sun["extinction_source"]].format(f"{sun['extinction_per_km']:.3g} per km")
    chapter.say(
        "The rest of this chapter assumes that the sky is always clear. It uses Forand's clear-sky model (his "
        f"equation 1) with {coefficient}. On the sunniest day, {panel(study.power or Power())} "
        f"gives {number(sun['peak_ah'])} Ah."
    )
    if as_forand:
        caption, draw = (
            "Modelled clear-sky irradiance on the 21st of each month.",
            partial(_irradiances, results["sun_paths"]),
        )
        chapter.show(Figure("clear-sky-irradiance", caption, "sun_paths", draw, 2.6))
    load_ah = study.power.load_ah_per_day if study.power else None
    curve = results.tables.get("clear_sky_curve") if as_forand else None
    draw = partial(_charge, results["sun_daily"].select("date", "clear_sky_ah"), curve, load_ah)
    chapter.show(
        Figure("clear-sky-charge", "The panel's modelled daily charge under a clear sky.", "sun_daily", draw, 2)
    )
    terms = results.rows("clear_sky_polynomial")
    if terms and as_forand:
        formula = " ".join(
            f"{'−' if t['coefficient_ah'] < 0 else '+'} {abs(t['coefficient_ah']):.4f}{_POWERS[t['power']]}"
            for t in terms
        )
        fit = terms[0]
        chapter.say(
            f"From day {fit['first_day']} to day {fit['last_day']}, counted from 1 January, the charge in Ah is about "
            f"{formula.removeprefix('+ ')}, where x is the day divided by 100. "
            f"The RMS error is {number(fit['rmse_ah'], 1)} Ah."
        )


def _answer(chapter: Chapter, results: Results, sun: Row) -> None:
    night, no_twilight, midnight_sun = (
        results.row("sun_periods", period=each) for each in ("polar_night", "no_twilight", "midnight_sun")
    )
    shade = results.row("sun_periods", period="no_direct_sun")
    if shade and shade["days"] > night["days"]:
        headline = f"{counted(shade['days'], 'day')} without direct sun"
        chapter.answer("Darkness", headline, _shade_detail(shade, night), "sun_periods")
        return
    if not night["days"]:
        detail = (
            f"The shortest day has {number(sun['shortest_day_h'], 1)} hours of daylight, "
            f"and the longest has {number(sun['longest_day_h'], 1)}."
        )
        if shade:
            detail += " The sun clears the skyline every day."
        chapter.answer("Darkness", "The sun rises every day", detail, "sun_periods", "sun_summary")
        return
    detail = f"The sun does not rise from {day_and_month(night['first_date'])} to {day_and_month(night['last_date'])}."
    if no_twilight["days"]:
        detail += f" On {no_twilight['days']} of those days there is no civil twilight either."
    detail += f" In summer the sun does not set for {counted(midnight_sun['days'], 'day')}."
    chapter.answer("Darkness", f"{counted(night['days'], 'day')} without sun", detail, "sun_periods")


def _shade_detail(shade: Row, night: Row) -> str:
    first, last = shade["first_date"], shade["last_date"]
    hidden = "all year"
    if first:
        hidden = f"from {day_and_month(first)} to {day_and_month(last)}"
        in_a_row = (last - first).days % (366 if isleap(first.year) else 365) + 1
        if in_a_row < shade["days"]:
            hidden += f", and on {counted(shade['days'] - in_a_row, 'other day')}"
    level = f"there would be {counted(night['days'], 'day')} without sun" if night["days"] else "it would be seen daily"
    return f"The sun stays behind the skyline {hidden}. With a level horizon, {level}."


def _daylight(days: pl.DataFrame, canvas: "style.Canvas") -> None:
    has_skyline = "direct_sun_h" in days.columns
    (axes,) = style.panels(canvas, lines_above=3 if has_skyline else 2, x_label=True)
    axes.plot(style.calendar_day(days), days["daylight_h"], color=style.ORANGE, label="Sunrise to sunset")
    axes.plot(style.calendar_day(days), days["civil_h"], "--", color=style.BLUE, label="Civil dawn to dusk")
    if has_skyline:
        axes.plot(style.calendar_day(days), days["direct_sun_h"], ":", color=style.INK, label="Sun above the skyline")
    axes.set(ylabel="Hours", ylim=(-0.5, 24.5), yticks=range(0, 25, 6))
    style.season_axis(axes, narrow=True)
    style.legend(canvas, 1)


def _each_day(paths: pl.DataFrame) -> list[tuple[pl.DataFrame, str, tuple[float, ...]]]:
    days = paths.partition_by("date")
    return [(rows, MONTHS[rows["date"][0].month - 1][:3], style.ramp(n / 6.8)) for n, rows in enumerate(days)]


def _elevations(paths: pl.DataFrame, canvas: "style.Canvas") -> None:
    (axes,) = style.panels(canvas, lines_above=2, x_label=True)
    for rows, month, colour in _each_day(paths):
        axes.plot(rows["hour_lst"], rows["elevation_deg"], color=colour, label=month)
    axes.axhline(0, color=style.INK, linewidth=0.8)
    axes.axhspan(_CIVIL_TWILIGHT_DEG, 0, color=style.GREY, alpha=0.25, linewidth=0, label="Twilight")
    axes.set(ylabel="Sun elevation (°)", ylim=(-20, None))
    style.hour_axis(axes)
    style.legend(canvas, 4)


def _irradiances(paths: pl.DataFrame, canvas: "style.Canvas") -> None:
    level, facing = style.panels(canvas, 1, 2, lines_above=2, x_label=True, between_in=(0.35, 0), sharey=True)
    for rows, month, colour in _each_day(paths):
        level.plot(rows["hour_lst"], rows["clear_sky_ghi_w_m2"], color=colour, label=month)
        facing.plot(rows["hour_lst"], rows["clear_sky_normal_w_m2"], color=colour)
    level.set(ylabel="Irradiance (W/m²)", title="On a horizontal surface")
    facing.set(title="Facing the sun")
    style.hour_axis(level)
    style.hour_axis(facing)
    style.legend(canvas, 7)


def _charge(days: pl.DataFrame, curve: pl.DataFrame | None, load_ah: float | None, canvas: "style.Canvas") -> None:
    (axes,) = style.panels(canvas, lines_above=1)
    axes.plot(style.calendar_day(days), days["clear_sky_ah"], color=style.ORANGE, linewidth=3, label="Clear-sky model")
    if curve is not None:
        style.line(
            axes,
            style.calendar_day(curve),
            curve["polynomial_ah"],
            style.INK,
            "Sixth-degree polynomial",
            step=2,
            linewidth=1,
        )
    if load_ah:
        axes.axhline(load_ah, color=style.BLUE, linestyle="--", linewidth=1.2, label="Load")
    axes.set(ylabel="Charge (Ah a day)", ylim=(0, None))
    style.season_axis(axes)
    style.legend(canvas)
