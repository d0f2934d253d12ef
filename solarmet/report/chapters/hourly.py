"""The hourly climate chapter, which includes Forand's Tables 2 and 3 and Figures 5 to 15."""

from collections.abc import Sequence
from datetime import date
from functools import partial

import polars as pl

from solarmet.lake.results import Results
from solarmet.report.chapters import hourly_figures as figures
from solarmet.report.document import HALF_WIDTH_IN, Chapter, Figure
from solarmet.report.grids import Number, Shown, Words, by_month, grid
from solarmet.report.labels import FIVE_NUMBERS, label, meaning, open_chapter, when, where
from solarmet.studies.published import papers_of
from solarmet.studies.schema import Study
from solarmet.wording import counted, day_and_month, listed, number, sentence_case

_VARIABLES = ("temp_c", "pressure_kpa", "vapour_pressure_kpa", "rh_pct", "visibility_km", "wind_m_s")
_OUTLOOKS = {"poor visibility": "visibility is poor"}
_STATISTICS = {"mean": "mean", "min": "lowest", "max": "highest"}
# In order of how much they matter to equipment.
_FOR_EQUIPMENT = ("temp_c", "wind_m_s", "rh_pct", "visibility_km", "pressure_kpa", "vapour_pressure_kpa")
WHOLE_YEAR = ("01-01", "12-31")
# Forand plots every hour of three months. A much longer season would be unreadable.
_MOST_MONTHS_BY_THE_HOUR = 4


def write(results: Results, study: Study) -> Chapter | None:
    if not study.hourly:
        return None
    season = study.hourly.season
    days = _days_covered(results, season)
    chapter = open_chapter(results, "hourly", f"Hourly climate, {days}")
    if "hourly_summary" not in results:
        return chapter
    if season != WHOLE_YEAR or "design_extremes" not in results:
        _answer_for_the_season(chapter, results, days)
    _answer(chapter, results, _source(results, days))
    _ranges(chapter, results)

    slots = results["hourly_slots"]
    present = [variable for variable in _VARIABLES if variable in slots["variable"]]
    absent = [meaning(variable).lower() for variable in _VARIABLES if variable not in present]
    if "weather_frequency" not in results:
        absent.append("weather conditions")
    if absent:
        chapter.say(f"The record has no usable data on {listed(absent)}.")
    as_forand = "forand" in papers_of(study)
    by_the_hour = as_forand and len(study.hourly.months) <= _MOST_MONTHS_BY_THE_HOUR
    _through_the_season(chapter, results, present, season, by_the_hour=by_the_hour)
    caption = "Means by month and hour of the day, for every month that has data."
    mapped = [variable for variable in ("temp_c", "wind_m_s", "rh_pct") if variable in present][:2] or present[:1]
    draw = partial(figures.month_by_hour, results["hourly_climatology"], mapped)
    chapter.show(Figure("month-by-hour", caption, "hourly_climatology", draw, 2.2))
    _wind(chapter, results)
    _weather(chapter, results, season, as_forand=as_forand, by_the_hour=by_the_hour)
    lines = [Number("mean_mj_m2", 1), Number("p05", 1), Number("p95", 1), Number("n")]
    caption = "Daily insolation on a horizontal surface. It is modelled from cloud observations, and is not measured."
    months = results.rows("modelled_radiation_monthly")
    chapter.show(by_month(results, "modelled_radiation_monthly", caption, lines, months))
    return chapter


def _source(results: Results, days: str) -> str:
    period = when(results, "hourly")
    return f"{where(results, 'hourly')} in {period}" + ("" if days == "all year" else f" ({days})")


def _days_covered(results: Results, season: Sequence[str]) -> str:
    """The part of the year that the chapter covers: the study's season, or less if the record is shorter."""
    sources = results.rows("sources", section="hourly")
    if sources:
        first, last = min(each["first_date"] for each in sources), max(each["last_date"] for each in sources)
        if season == WHOLE_YEAR and (last - first).days < 360:
            return " to ".join(map(day_and_month, sorted({first, last})))
    if season != WHOLE_YEAR:
        return " to ".join(day_and_month(date.fromisoformat(f"2000-{day}")) for day in season)
    n_months = results["hourly_slots"]["month"].n_unique() if "hourly_slots" in results else 12
    return "all year" if n_months == 12 else f"in {counted(n_months, 'month')} of the year"


def _answer_for_the_season(chapter: Chapter, results: Results, days: str) -> None:
    lowest, highest = (results.row("hourly_summary", variable="temp_c", statistic=each) for each in ("min", "max"))
    if lowest and "records" not in results:
        headline = f"{number(lowest['min'], 1)} to {number(highest['max'], 1)} °C, {days}"
        detail = f"These are the lowest and highest hourly readings at {_source(results, 'all year')}."
        chapter.answer("Hourly temperature", headline, detail, "hourly_summary")


def _answer(chapter: Chapter, results: Results, source: str) -> None:
    wind = results.row("hourly_summary", variable="wind_m_s", statistic="max")
    if wind and not results.rows("design_extremes", variable="gust_m_s"):
        detail = f"This is the highest hourly reading at {source}. Gusts are stronger, but there are no gust data."
        chapter.answer("Wind", f"{number(wind['max'], 1)} m/s", detail, "hourly_summary")
    outlook = results.rows("weather_outlook")
    if outlook:
        shares = {row["outlook"]: f"{number(row['percent'])} %" for row in outlook}
        leading = [name for name in ("clear", "foggy", "wet") if name in shares] or [next(reversed(shares))]
        headline = ", ".join(f"{name} {shares.pop(name)}" for name in leading).capitalize()
        detail = f"These are shares of the hours at {source}, based on {outlook[0]['basis']}."
        if shares:
            others = (f"{_OUTLOOKS.get(name, f'it is {name}')} in {share}" for name, share in shares.items())
            detail += f" {sentence_case(listed(others))} of the hours."
        if {row["outlook"] for row in outlook} != {"clear", "cloudy"}:
            detail += " An hour can count in several shares."
        chapter.answer("Sky and weather", headline, detail, "weather_outlook")


def _ranges(chapter: Chapter, results: Results) -> None:
    summary = sorted(results.rows("hourly_summary"), key=lambda row: _VARIABLES.index(row["variable"]))
    quantity = Words("variable", lambda row: label(row["variable"]) if row["statistic"] == "mean" else "")
    if all(row["n_observations"] == row["n"] for row in summary):  # One year is its own mean, lowest and highest.
        rows = [row for row in summary if row["statistic"] == "mean"]
        columns: list[Shown] = [quantity, *FIVE_NUMBERS, Number("n")]
        chapter.show(grid(results, "hourly_summary", "The range of hourly readings.", columns, rows))
        return
    caption = (
        "The range of hourly values. For each date and hour of the season, the mean, lowest and highest values are "
        "taken over all years. Each row summarises one of those three series."
    )
    series = Words("statistic", lambda row: _STATISTICS[row["statistic"]])
    columns = [quantity, series, *FIVE_NUMBERS, Number("n"), Number("n_observations")]
    chapter.show(grid(results, "hourly_summary", caption, columns, summary))


def _through_the_season(
    chapter: Chapter, results: Results, variables: list[str], season: Sequence[str], *, by_the_hour: bool
) -> None:
    if by_the_hour:
        for variable in variables:
            name = meaning(variable).lower().replace(" ", "-")
            draw = partial(figures.every_hour, results["hourly_slots"].filter(variable=variable), season)
            caption = f"{meaning(variable)} at each hour of the season."
            chapter.show(Figure(f"hourly-{name}", caption, "hourly_slots", draw, 2.1))
        return
    bands = results["hourly_bands"]
    shown = [variable for variable in _FOR_EQUIPMENT if variable in variables][:4]
    caption = "Weather through the season. The line is each day's mean."
    caption += " The band runs from its lowest hourly reading to its highest"
    caption += " in any year." if (bands["n_years"] > 1).any() else "."
    draw = partial(figures.daily_bands, bands, shown)
    chapter.show(Figure("daily-bands", caption, "hourly_bands", draw, 2 if len(shown) <= 2 else 3.7))


def _wind(chapter: Chapter, results: Results) -> None:
    if "wind_rose" not in results or not results["wind_rose"]["direction_deg"].count():
        return
    rose = results["wind_rose"]
    calm = float(rose.filter(pl.col("direction_deg").is_null())["percent"].sum())
    caption = (
        f"Wind rose of {counted(int(rose['n'].sum()), 'hour')}, showing the direction that the wind comes from. "
        f"The wind is calm in {number(calm, 1)} % of those hours."
    )
    draw = partial(figures.rose, rose.drop_nulls("direction_deg"))
    chapter.show(Figure("wind-rose", caption, "wind_rose", draw, 2.8, HALF_WIDTH_IN))


def _weather(chapter: Chapter, results: Results, season: Sequence[str], *, as_forand: bool, by_the_hour: bool) -> None:
    frequencies = results.rows("weather_frequency")
    if not frequencies:
        return
    counted_over = f"in the {counted(frequencies[0]['n_hours'], 'hour')} that have a cloud observation"
    shares: list[Shown] = [Number("percent", 1), Number("n")]
    caption = (
        f"How often each type of weather occurs {counted_over}. An hour can have several types, so the shares "
        "overlap. Moderate or heavy rain or snow counts as “other”."
    )
    types = [row for row in frequencies if row["condition"] == "all"]
    columns = [Words("type", lambda row: row["type"].capitalize()), *shares]
    chapter.show(grid(results, "weather_frequency", caption, columns, types, half=True))

    chances = results["weather_probability"]
    if by_the_hour:
        caption = "The chance of each type of weather. Each dot is one hour over all years, and lines are weekly means."
        draw, height_in = partial(figures.hourly_chances, chances, season), 4.8
    else:
        caption = "The chance of each type of weather, averaged over the week around each day. The types can overlap."
        daily = chances.unique(["type", "month", "day"], keep="first", maintain_order=True)
        draw, height_in = partial(figures.weekly_chances, daily, season), 1.7
    chapter.show(Figure("weather-probability", caption, "weather_probability", draw, height_in))

    kind = Words("type", lambda row: row["type"].capitalize() if row["condition"] == "all" else "")
    caption = "How often each weather condition is reported. A type's share is the sum of its conditions' shares."
    chapter.show(grid(results, "weather_frequency", caption, [kind, Words("condition"), *shares], folded=not as_forand))
