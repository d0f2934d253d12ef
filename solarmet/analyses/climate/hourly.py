"""The hourly chapter: Forand's Tables 2 and 3, the wind rose, and the weather through the season."""

from datetime import date

import polars as pl

from solarmet import records
from solarmet.analyses.analysis import Analysis, Covers, Earlier, Findings, Note
from solarmet.analyses.climate import tables
from solarmet.analyses.query import computed, query
from solarmet.records import Reader, Record, Selection
from solarmet.records.hours import doubted_winds
from solarmet.studies.schema import Hourly
from solarmet.wording import counted, month_and_year, number

_VARIABLES = ("temp_c", "pressure_kpa", "vapour_pressure_kpa", "rh_pct", "visibility_km", "wind_m_s", "cloud_fraction")
_CALENDAR = ("month", "day", "hour", "season_day", "in_season")


def analyse(settings: Hourly, lake: Reader, earlier: Earlier) -> Findings:
    selection = Selection.of("hourly", settings)
    yield from _statistics(lake, selection, settings.season)
    yield from _modelled_radiation(lake, selection)


def _statistics(lake: Reader, selection: Selection, season: tuple[str, str]) -> Findings:
    hours = _with_calendar(records.hourly(lake, selection, _VARIABLES), season)
    in_season = hours.where(pl.col("in_season"))
    if in_season.rows.is_empty():
        raise selection.lacks("hourly weather in the season")
    yield Covers(in_season.usage, season)
    yield from warn_of_doubted_winds(lake, selection)

    values = _with_extremes(hours.long(*_CALENDAR, "temp_min_c", "temp_max_c", "wind_max_m_s"))
    slots = computed(tables.HOURLY_SLOTS, hour_values=values)
    yield slots
    yield computed(tables.HOURLY_BANDS, hourly_slots=slots.frame)
    yield computed(tables.HOURLY_SUMMARY, hourly_slots=slots.frame)
    yield computed(tables.HOURLY_CLIMATOLOGY, hour_values=values)
    winds = _with_calendar(records.hourly(lake, selection, ["directed_wind_m_s"]), season)
    yield computed(tables.WIND_ROSE, directed_winds=winds.rows.filter("in_season"))
    yield from _weather(lake, selection, season, values)


def warn_of_doubted_winds(lake: Reader, selection: Selection) -> Findings:
    for (station_id,), rows in doubted_winds(lake, selection).group_by("station_id", maintain_order=True):
        highest = rows.sort("doubted_wind_m_s", maintain_order=True).row(-1, named=True)
        yield Note(
            f"The wind at {station_id} is left out for {counted(rows.height, 'hour')} in which it looks like a fault: "
            "over 75 m/s, or 25 m/s above the hours around. The highest such reading is "
            f"{number(highest['doubted_wind_m_s'], 1)} m/s, in {month_and_year(highest['time_lst'])}.",
            "warning",
        )


def _with_extremes(values: pl.DataFrame) -> pl.DataFrame:
    """``low`` and ``high`` are the value itself, unless a logger saw more within the hour."""
    is_temperature, is_wind = pl.col("variable") == "temp_c", pl.col("variable") == "wind_m_s"
    return values.select(
        *_CALENDAR,
        "variable",
        "value",
        low=pl.min_horizontal("value", pl.when(is_temperature).then("temp_min_c")),
        high=pl.max_horizontal("value", pl.when(is_temperature).then("temp_max_c").when(is_wind).then("wind_max_m_s")),
    )


def _with_calendar(record: Record, season: tuple[str, str]) -> Record:
    """``season_day`` counts from the season's first midnight, in a leap year, so that one date has one number."""
    start, end = (date.fromisoformat(f"2000-{day}") for day in season)
    time = pl.col("time_lst").dt
    days_in = (pl.date(2000, time.month(), time.day()) - start).dt.total_days() % 366
    return record.with_columns(
        month=time.month(),
        day=time.day(),
        hour=time.hour(),
        season_day=days_in + time.hour() / 24,
        in_season=days_in <= (end - start).days % 366,
    )


def _weather(lake: Reader, selection: Selection, season: tuple[str, str], values: pl.DataFrame) -> Findings:
    reports = _with_calendar(records.weather_reports(lake, selection), season).rows.filter("in_season")
    sky_hours = reports.select(*_CALENDAR, "weight", conditions=pl.col("weather").str.split(","))
    types = query("weather_types")
    yield computed(tables.WEATHER_FREQUENCY, sky_hours=sky_hours, weather_types=types)
    yield computed(tables.WEATHER_PROBABILITY, sky_hours=sky_hours, weather_types=types)
    yield computed(tables.WEATHER_OUTLOOK, sky_hours=sky_hours, hour_values=values)
    if sky_hours.is_empty() and records.hourly(lake, selection, ["names_weather"]).rows.height:
        yield Note(
            "The station names bad weather but never the sky, so its fair hours cannot be told from its silent ones."
        )


def _modelled_radiation(lake: Reader, selection: Selection) -> Findings:
    hours = records.modelled_hours(lake, selection)
    if hours.rows["ghi_w_m2"].max():
        yield tables.MODELLED_RADIATION.of(
            hours.rows.select(
                "start_utc", "cloud_fraction", "ghi_w_m2", station_id="ghi_w_m2_station", basis=pl.lit("modelled")
            )
        )
        yield computed(tables.MODELLED_RADIATION_MONTHLY, modelled_days=records.modelled_days(hours))


ANALYSIS = Analysis(
    "hourly",
    lambda study: study.hourly,
    analyse,
    (
        tables.HOURLY_SLOTS,
        tables.HOURLY_BANDS,
        tables.HOURLY_SUMMARY,
        tables.HOURLY_CLIMATOLOGY,
        tables.WIND_ROSE,
        tables.WEATHER_FREQUENCY,
        tables.WEATHER_PROBABILITY,
        tables.WEATHER_OUTLOOK,
        tables.MODELLED_RADIATION,
        tables.MODELLED_RADIATION_MONTHLY,
    ),
    downloads=("hourly",),
)
