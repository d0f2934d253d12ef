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
_YEARS = whole("n_years", "Years", meaning="How many years lie behind it")
_HOUR = whole("hour", "Hour", meaning="Local standard time", type=pl.Int32)
_SEASON_DAY = real("season_day", "Day of the season", "days", "Since the season's first midnight, in a leap year")
_TYPE = text("type", "Type", "Forand's: clear, cloudy, fog, rain, snow or other")
_SHARE_OF_HOURS = real("percent", "Share of hours", "%")
_MODELLED = text("basis", "Basis", "Always modelled")
_SEEN = (
    whole("n_months", "Months", meaning="Those with any reading"),
    day("first_date", "From", "The first day with a reading"),
    day("last_date", "To", "The last day with a reading"),
)

MONTHLY_SUMMARY = ResultTable(
    "monthly_summary",
    "The range of each monthly value: Forand's Table 1",
    ("variable",),
    (
        VARIABLE,
        *five_numbers("Months"),
        whole(
            "n_censored", "Below a limit", meaning="Months whose gust is given only as below a limit, and not ranked"
        ),
        whole("n_incomplete", "Incomplete", meaning="Months that the agency marks as based on incomplete data"),
        whole("n_derived", "Derived", meaning="Months made from days or hours"),
    ),
)
MONTHLY_CLIMATOLOGY = ResultTable(
    "monthly_climatology",
    "Each calendar month over the years",
    ("variable", "month"),
    (VARIABLE, MONTH, _MEAN, *five_numbers("Years")),
)
MONTHLY_SERIES = ResultTable(
    "monthly_series",
    "The joined record, month by month",
    ("variable", "month"),
    (
        VARIABLE,
        day("month", "Month", "Its first day"),
        _VALUE,
        text("flag", "Flag", "The agency's"),
        text("basis", "Basis", "reported, derived from daily or hourly values, or modelled"),
        text("station_id", "Station", "Where several gave its days, the one that gave the most"),
    ),
)
RECORDS = ResultTable(
    "records",
    "The most extreme reading, from every month however incomplete",
    ("variable",),
    (
        VARIABLE,
        _VALUE,
        day("month", "Month", "The first day of the month in which it fell"),
        STATION_ID,
        *_SEEN,
    ),
)

HOURLY_SLOTS = ResultTable(
    "hourly_slots",
    "Each hour of the season, over the years",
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
    "Each day of the season: its lowest and highest hourly reading in any year, and its mean",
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
    "The range of each series of hourly_slots: Forand's Table 3",
    ("variable", "statistic"),
    (
        VARIABLE,
        text("statistic", "Series", "mean, min or max"),
        *five_numbers("Hours"),
        whole("n_observations", "Readings"),
    ),
)
HOURLY_CLIMATOLOGY = ResultTable(
    "hourly_climatology",
    "Each month by the hour of the day, in season or not",
    ("variable", "month", "hour"),
    (VARIABLE, MONTH, _HOUR, _MEAN, *five_numbers("Readings")),
)
WIND_ROSE = ResultTable(
    "wind_rose",
    "The season's winds, by direction and speed",
    ("direction_deg", "speed_from_m_s"),
    (
        whole(
            "direction_deg",
            "Direction",
            "°",
            "The middle of the sector that it blows from; null in a calm",
            type=pl.Int32,
        ),
        whole("speed_from_m_s", "Speed from", "m/s", "Classes are 4 m/s wide, and the last is open", type=pl.Int32),
        whole("n", "Hours"),
        _SHARE_OF_HOURS,
    ),
)
WEATHER_FREQUENCY = ResultTable(
    "weather_frequency",
    "How often each kind of weather is reported: Forand's Table 2",
    ("type", "condition"),
    (
        _TYPE,
        text("condition", "Condition", "The observer's words, or all for the type's sum"),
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
        real("week_probability", "Chance over a week", meaning="The same over the seven days around it"),
        whole("week_n", "Reports in that week"),
    ),
)
WEATHER_OUTLOOK = ResultTable(
    "weather_outlook",
    "The share of hours with each sky or weather. They can overlap",
    ("outlook",),
    (
        text("outlook", "Outlook", "clear, cloudy, foggy, wet or poor visibility"),
        _SHARE_OF_HOURS,
        whole("n_hours", "Hours observed"),
        text("basis", "Told by", "weather reports, or cloud cover and visibility"),
    ),
)
MODELLED_RADIATION = ResultTable(
    "modelled_radiation",
    "Hourly global radiation, modelled from the reports of the sky",
    ("start_utc",),
    (
        STATION_ID,
        instant("start_utc", "Start", "Of the hour, UTC"),
        real("cloud_fraction", "Cloud cover", meaning="From 0 to 1"),
        real("ghi_w_m2", "Global radiation", "W/m²", "Null where the sun is up and the sky unknown"),
        _MODELLED,
    ),
)
MODELLED_RADIATION_MONTHLY = ResultTable(
    "modelled_radiation_monthly",
    "The daily totals of modelled_radiation, by calendar month",
    ("month",),
    (MONTH, real("mean_mj_m2", "Mean", "MJ/m²"), *five_numbers("Days", "MJ/m²"), _MODELLED),
)

_INDICATIVE = flag("indicative", "Indicative", "It rests on a model's grid, which is too warm in deep cold")
DESIGN_VALUES = ResultTable(
    "design_values",
    "Values to design for, or the reason why the record gives none",
    ("variable", "statistic"),
    (
        VARIABLE,
        text("statistic", "Statistic", "Such as return_50y, exceeded_99.6pct or heating_below_18"),
        _VALUE,
        real("low", "Low", OF_THE_VARIABLE, "The bottom of its 95 % interval"),
        real("high", "High", OF_THE_VARIABLE, "The top of that interval"),
        _YEARS,
        text("reason", "Reason", "Why there is no value"),
        _INDICATIVE,
    ),
)
DESIGN_EXTREMES = ResultTable(
    "design_extremes",
    "The cold, heat and gust to design for, beside the most extreme that was seen",
    ("variable",),
    (
        VARIABLE,
        real("value", "Design for", OF_THE_VARIABLE, "The harsher of the next and the record; null with too few years"),
        real("return_50y", "Once in 50 years", OF_THE_VARIABLE),
        real("low", "Low", OF_THE_VARIABLE, "The bottom of the 50-year value's 95 % interval"),
        real("high", "High", OF_THE_VARIABLE, "The top of that interval"),
        whole("n_years", "Whole years", meaning="Those that have an extreme of this quantity"),
        real("record", "Most extreme seen", OF_THE_VARIABLE),
        day("record_month", "Seen in", "The first day of that month"),
        STATION_ID,
        *_SEEN,
        _INDICATIVE,
    ),
)
ANNUAL_EXTREMES = ResultTable(
    "annual_extremes",
    "The extreme of each year that is whole enough to have one",
    ("variable", "year"),
    (VARIABLE, whole("year", "Year"), _VALUE),
)
NORMALS = ResultTable(
    "normals",
    "Thirty-year means of each calendar month",
    ("variable", "month"),
    (
        VARIABLE,
        MONTH,
        real("value", "Normal", OF_THE_VARIABLE, "Null where too many years are missing"),
        _YEARS,
        whole("first_year", "First year", type=pl.Int32),
        whole("last_year", "Last year", type=pl.Int32),
        text("rule", "Rule", "wmo or three_five"),
    ),
)
WEATHER_WINDOWS = ResultTable(
    "weather_windows",
    "The chance of a window for field work, by the week",
    ("week",),
    (
        whole("week", "Week", meaning="Of the year. Week 52 takes the odd days", type=pl.Int32),
        real("week_percent", "At some time in the week", "%"),
        real("start_percent", "Starting at a given hour", "%"),
        _YEARS,
    ),
)
