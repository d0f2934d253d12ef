"""The result tables of the climate analyses."""

import polars as pl

from solarmet.analyses.declared import (
    DAY,
    MONTH,
    OF_THE_VARIABLE,
    STATION_ID,
    VARIABLE,
    ResultTable,
    day,
    five_numbers,
    flag,
    instant,
    real,
    text,
    whole,
)

_VALUE = real("value", "Value", OF_THE_VARIABLE)
_MEAN = real("mean", "Mean", OF_THE_VARIABLE)
_YEARS = whole("n_years", "Years", meaning="The number of years of data that the row is based on")
_HOUR = whole("hour", "Hour", meaning="The hour of the day, in local standard time", type=pl.Int32)
_SEASON_DAY = real(
    "season_day", "Day of the season", "days", "Days since the start of the season, counted as in a leap year"
)
_TYPE = text("type", "Type", "Forand's weather type: clear, cloudy, fog, rain, snow or other")
_SHARE_OF_HOURS = real("percent", "Share of hours", "%")
_MODELLED = text("basis", "Basis", "Always modelled")
_SEEN = (
    whole("n_months", "Months", meaning="The number of months that have any reading"),
    day("first_date", "From", "The first day with a reading"),
    day("last_date", "To", "The last day with a reading"),
)

MONTHLY_SUMMARY = ResultTable(
    "monthly_summary",
    "The range of each quantity's monthly values over the whole period, as in Forand's Table 1",
    ("variable",),
    (
        VARIABLE,
        *five_numbers("Months"),
        whole(
            "n_censored",
            "Below threshold",
            meaning="The number of months whose highest gust is reported only as being below a threshold. They are "
            "left out of the statistics",
        ),
        whole(
            "n_incomplete",
            "Incomplete",
            meaning="The number of months that the agency flags as based on incomplete data",
        ),
        whole(
            "n_derived", "Derived", meaning="The number of months that solarmet calculated from daily or hourly data"
        ),
    ),
)
MONTHLY_CLIMATOLOGY = ResultTable(
    "monthly_climatology",
    "The monthly climatology: statistics of each quantity for each calendar month, over all years",
    ("variable", "month"),
    (VARIABLE, MONTH, _MEAN, *five_numbers("Years")),
)
MONTHLY_SERIES = ResultTable(
    "monthly_series",
    "The value of each quantity in each month of the record, joined from the study's stations",
    ("variable", "month"),
    (
        VARIABLE,
        day("month", "Month", "The first day of the month"),
        _VALUE,
        text("flag", "Flag", "The agency's quality flag"),
        text(
            "basis",
            "Basis",
            "How the value was obtained: reported by the agency, calculated from daily or hourly data, or modelled",
        ),
        text("station_id", "Station", "If several stations supplied days of the month, the one that supplied the most"),
    ),
)
RECORDS = ResultTable(
    "records",
    "The most extreme reading of each quantity, including readings from incomplete months",
    ("variable",),
    (
        VARIABLE,
        _VALUE,
        day("month", "Month", "The first day of the month in which the reading occurred"),
        STATION_ID,
        *_SEEN,
    ),
)

HOURLY_SLOTS = ResultTable(
    "hourly_slots",
    "The mean, lowest and highest value over all years for each date and hour of the season",
    ("variable", "month", "day", "hour"),
    (
        VARIABLE,
        MONTH,
        DAY,
        _HOUR,
        _SEASON_DAY,
        whole("n", "Years"),
        _MEAN,
        real("min", "Lowest", OF_THE_VARIABLE),
        real("max", "Highest", OF_THE_VARIABLE),
    ),
)
HOURLY_BANDS = ResultTable(
    "hourly_bands",
    "The mean for each date of the season, with its lowest and highest hourly reading in any year",
    ("variable", "month", "day"),
    (
        VARIABLE,
        MONTH,
        DAY,
        _SEASON_DAY,
        _YEARS,
        real("min", "Lowest", OF_THE_VARIABLE),
        _MEAN,
        real("max", "Highest", OF_THE_VARIABLE),
    ),
)
HOURLY_SUMMARY = ResultTable(
    "hourly_summary",
    "The range of the mean, lowest and highest series in hourly_slots, as in Forand's Table 3",
    ("variable", "statistic"),
    (
        VARIABLE,
        text("statistic", "Series", "The column of hourly_slots that is summarised: mean, min or max"),
        *five_numbers("Hours"),
        whole("n_observations", "Readings"),
    ),
)
HOURLY_CLIMATOLOGY = ResultTable(
    "hourly_climatology",
    "The hourly climatology: statistics for each calendar month and hour of the day, including months outside the "
    "study's season",
    ("variable", "month", "hour"),
    (VARIABLE, MONTH, _HOUR, _MEAN, *five_numbers("Readings")),
)
WIND_ROSE = ResultTable(
    "wind_rose",
    "How often the wind has each direction and speed during the season",
    ("direction_deg", "speed_from_m_s"),
    (
        whole(
            "direction_deg",
            "Direction",
            "°",
            "The centre of the sector that the wind blows from. Null for calm",
            type=pl.Int32,
        ),
        whole(
            "speed_from_m_s",
            "Speed from",
            "m/s",
            "The lower limit of the speed class. Classes are 4 m/s wide, and the last has no upper limit",
            type=pl.Int32,
        ),
        whole("n", "Hours"),
        _SHARE_OF_HOURS,
    ),
)
WEATHER_FREQUENCY = ResultTable(
    "weather_frequency",
    "How often each weather condition is reported, as in Forand's Table 2",
    ("type", "condition"),
    (
        _TYPE,
        text(
            "condition",
            "Condition",
            "The condition as the observer reported it, or all for the sum of the type's conditions",
        ),
        _SHARE_OF_HOURS,
        whole("n", "Reports"),
        whole("n_hours", "Hours observed"),
    ),
)
WEATHER_PROBABILITY = ResultTable(
    "weather_probability",
    "The chance of each type of weather at each hour of the season",
    ("type", "month", "day", "hour"),
    (
        _TYPE,
        MONTH,
        DAY,
        _HOUR,
        _SEASON_DAY,
        whole("n", "Years"),
        real("probability", "Chance", meaning="From 0 to 1"),
        real(
            "week_probability",
            "Chance over a week",
            meaning="The chance over the seven days centred on this one, from 0 to 1",
        ),
        whole("week_n", "Reports in that week"),
    ),
)
WEATHER_OUTLOOK = ResultTable(
    "weather_outlook",
    "The share of hours that are clear, cloudy, foggy or wet, or have poor visibility. An hour can count in several",
    ("outlook",),
    (
        text("outlook", "Outlook", "clear, cloudy, foggy, wet or poor visibility"),
        _SHARE_OF_HOURS,
        whole("n_hours", "Hours observed"),
        text("basis", "Based on", "Either weather reports, or cloud cover and visibility"),
    ),
)
MODELLED_RADIATION = ResultTable(
    "modelled_radiation",
    "Hourly global horizontal irradiance, modelled from cloud observations",
    ("start_utc",),
    (
        STATION_ID,
        instant("start_utc", "Start", "The start of the hour, in UTC"),
        real("cloud_fraction", "Cloud cover", meaning="From 0 to 1"),
        real(
            "ghi_w_m2",
            "Global horizontal irradiance",
            "W/m²",
            "Null if the sun is up and there is no cloud observation",
        ),
        _MODELLED,
    ),
)
MODELLED_RADIATION_MONTHLY = ResultTable(
    "modelled_radiation_monthly",
    "Statistics of daily insolation for each calendar month, from the table modelled_radiation",
    ("month",),
    (MONTH, real("mean_mj_m2", "Mean", "MJ/m²"), *five_numbers("Days", "MJ/m²"), _MODELLED),
)

_INDICATIVE = flag("indicative", "Indicative", "The value depends on gridded data, which are too warm in severe cold")
DESIGN_VALUES = ResultTable(
    "design_values",
    "Climatic design values, or the reason why the record cannot give each one",
    ("variable", "statistic"),
    (
        VARIABLE,
        text("statistic", "Statistic", "Such as return_50y, exceeded_99.6pct or heating_below_18"),
        _VALUE,
        real("low", "Interval low", OF_THE_VARIABLE, "The lower end of the 95 % confidence interval"),
        real("high", "Interval high", OF_THE_VARIABLE, "The upper end of the 95 % confidence interval"),
        _YEARS,
        text("reason", "Reason", "Why there is no value"),
        _INDICATIVE,
    ),
)
DESIGN_EXTREMES = ResultTable(
    "design_extremes",
    "The lowest temperature, highest temperature and highest gust to design for, with the extremes on record",
    ("variable",),
    (
        VARIABLE,
        real(
            "value",
            "Design for",
            OF_THE_VARIABLE,
            "The harsher of return_50y and record. Null if there are too few years",
        ),
        real(
            "return_50y",
            "50-year value",
            OF_THE_VARIABLE,
            "The value that has a 2 % chance of being exceeded in any one year",
        ),
        real(
            "low", "Interval low", OF_THE_VARIABLE, "The lower end of the 95 % confidence interval of the 50-year value"
        ),
        real(
            "high",
            "Interval high",
            OF_THE_VARIABLE,
            "The upper end of the 95 % confidence interval of the 50-year value",
        ),
        whole("n_years", "Complete years", meaning="The number of years that have an annual extreme of this quantity"),
        real("record", "Extreme on record", OF_THE_VARIABLE),
        day("record_month", "Month of the record", "The first day of the month in which the extreme occurred"),
        STATION_ID,
        *_SEEN,
        _INDICATIVE,
    ),
)
ANNUAL_EXTREMES = ResultTable(
    "annual_extremes",
    "The extreme value of each year that is complete enough to have one",
    ("variable", "year"),
    (VARIABLE, whole("year", "Year"), _VALUE),
)
NORMALS = ResultTable(
    "normals",
    "Climate normals: the 30-year mean of each quantity for each calendar month",
    ("variable", "month"),
    (
        VARIABLE,
        MONTH,
        real("value", "Normal", OF_THE_VARIABLE, "Null if too many years are missing"),
        _YEARS,
        whole("first_year", "First year", type=pl.Int32),
        whole("last_year", "Last year", type=pl.Int32),
        text("rule", "Rule", "The completeness rule: wmo or three_five"),
    ),
)
WEATHER_WINDOWS = ResultTable(
    "weather_windows",
    "The chance of a spell of weather that is good enough for field work, for each week of the year",
    ("week",),
    (
        whole("week", "Week", meaning="The week of the year. Week 52 includes the last one or two days", type=pl.Int32),
        real(
            "week_percent",
            "At some time in the week",
            "%",
            "The share of years in which a window starts during the week",
        ),
        real(
            "start_percent", "Starting at a given hour", "%", "The share of the week's hours at which a window starts"
        ),
        _YEARS,
    ),
)
