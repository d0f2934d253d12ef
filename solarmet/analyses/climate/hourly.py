"""The hourly chapter: Forand's Tables 2 and 3, the wind rose, and the weather through the season."""

from datetime import date

import polars as pl

from solarmet.analyses.coverage import record_coverage
from solarmet.analyses.solar.sky import Sky, modelled_days, modelled_hours
from solarmet.analyses.workspace import Workspace, no_data
from solarmet.lake.registry import HOURLY
from solarmet.sources.common import days_of
from solarmet.studies.schema import Hourly


def analyse(work: Workspace, section: Hourly) -> None:
    work.choose(section)
    start, end = (date.fromisoformat(f"2000-{day}") for day in section.season)
    work.prepare("station_hours", "hour_values", "sky_hours", "weather_types", season_start=start, season_end=end)
    used = work.query(
        "SELECT DISTINCT station_id, time_lst::DATE AS date, time_utc AS step FROM hour_values WHERE in_season"
    )
    if used.is_empty():
        raise no_data("hourly weather in the season", section)

    work.compute("hourly_slots", "hourly_summary", "hourly_climatology", "wind_rose")
    work.compute("weather_frequency", "weather_probability", "weather_outlook")
    names_weather = bool(work.query("FROM station_hours WHERE weather <> '' LIMIT 1").height)
    work.drop_steps()
    if not (hours := modelled_hours(work, Sky.of(work, section.stations))).is_empty():
        estimate = hours.select("station_id", "start_utc", "cloud_fraction", "ghi_w_m2", basis=pl.lit("modelled"))
        if estimate["ghi_w_m2"].max():
            work.add("modelled_radiation", estimate)
            work.expose("modelled_days", modelled_days(hours))
            work.compute("modelled_radiation_monthly")

    def hours_in_season(year: int) -> int:
        days = (day.replace(year=2000) for day in days_of(year, date.max))
        return 24 * sum((day - start).days % 366 <= (end - start).days % 366 for day in days)

    record_coverage(work, section, used, step="hour", steps_in_year=hours_in_season, tables=[HOURLY.name])
    if "weather_frequency" not in work.tables and names_weather:
        work.note(
            "The station names bad weather but never the sky, so its fair hours cannot be told from its silent ones."
        )
