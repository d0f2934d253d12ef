"""The hourly climate analysis: Forand's Tables 2 and 3, the wind rose, and the weather through the season."""

from datetime import date

import polars as pl

from solarmet import records
from solarmet.analyses.analysis import Analysis, Covers, Earlier, Findings, Note
from solarmet.analyses.climate import tables
from solarmet.analyses.query import computed, query
from solarmet.analyses.warning_rule import level_for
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
        raise selection.lacks("hourly weather data in the chosen season")
    yield Covers(in_season.usage, season)
    yield from rejected_wind_notes(lake, selection)

    values = _with_extremes(hours.long(*_CALENDAR, "temp_min_c", "temp_max_c", "wind_max_m_s"))
    slots = computed(tables.HOURLY_SLOTS, hour_values=values)
    yield slots
    yield computed(tables.HOURLY_BANDS, hourly_slots=slots.frame)
    yield computed(tables.HOURLY_SUMMARY, hourly_slots=slots.frame)
    yield computed(tables.HOURLY_CLIMATOLOGY, hour_values=values)
    winds = _with_calendar(records.hourly(lake, selection, ["directed_wind_m_s"]), season)
    yield computed(tables.WIND_ROSE, directed_winds=winds.rows.filter("in_season"))
    yield from _weather(lake, selection, season, values)


def rejected_wind_notes(lake: Reader, selection: Selection) -> Findings:
    """A note for each station with rejected wind speeds. It is a warning if they would raise the highest speed much."""
    for (station_id,), rows in doubted_winds(lake, selection).group_by("station_id", maintain_order=True):
        highest = rows.sort("doubted_wind_m_s", maintain_order=True).row(-1, named=True)
        yield Note(
            f"The wind speed at {station_id} is left out for {counted(rows.height, 'hour')} because it looks like a "
            "sensor fault: it is over 75 m/s, or 25 m/s above the surrounding hours. The highest such reading is "
            f"{number(highest['doubted_wind_m_s'], 1)} m/s, in {month_and_year(highest['time_lst'])}.",
            level_for(highest["doubted_wind_m_s"] / max(highest["highest_kept_m_s"] or 0, 0.1)),
        )


def _with_extremes(values: pl.DataFrame) -> pl.DataFrame:
    """Add ``low`` and ``high``: the extremes within the hour if they were logged, and otherwise the value itself."""
    is_temperature, is_wind = pl.col("variable") == "temp_c", pl.col("variable") == "wind_m_s"
    return values.select(
        *_CALENDAR,
        "variable",
        "value",
        low=pl.min_horizontal("value", pl.when(is_temperature).then("temp_min_c")),
        high=pl.max_horizontal("value", pl.when(is_temperature).then("temp_max_c").when(is_wind).then("wind_max_m_s")),
    )


def _with_calendar(record: Record, season: tuple[str, str]) -> Record:
    """Add calendar columns. ``season_day`` counts from the season's start, always as in a leap year."""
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
            "The station reports weather such as rain or fog, but never cloud. Fair hours cannot be told from "
            "unreported ones, so the frequency of each type of weather is not calculated."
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
