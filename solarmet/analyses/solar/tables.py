"""The result tables of the sun and of sunshine."""

import polars as pl

from solarmet.analyses.declared import DATE, DAY, MONTH, SECTION, STATION_ID, ResultTable, day, real, text, whole

_CLEAR_SKY_AH = real("clear_sky_ah", "Clear-sky charge", "Ah", "Modelled, from the panel of the section power")
_MODELLED_FRACTION = real("modelled_fraction", "Modelled share", meaning="Of the energy, from 0 to 1")
_IF_IT_HAPPENS = "Local standard time; null on a day when it does not happen"

SUN_DAILY = ResultTable(
    "sun_daily",
    "The sun at the site on each day of a year",
    ("date",),
    (
        DATE,
        real("daylight_h", "Sunrise to sunset", "h"),
        real("civil_h", "Civil dawn to dusk", "h"),
        real("max_elevation_deg", "Highest sun", "°"),
        real("min_elevation_deg", "Lowest sun", "°"),
        _CLEAR_SKY_AH,
        real("clear_sky_mj_m2", "Clear-sky radiation", "MJ/m²", "Modelled, on level ground"),
        text("dawn_lst", "Civil dawn", _IF_IT_HAPPENS),
        text("sunrise_lst", "Sunrise", _IF_IT_HAPPENS),
        text("noon_lst", "Solar noon", "Local standard time"),
        text("sunset_lst", "Sunset", _IF_IT_HAPPENS),
        text("dusk_lst", "Civil dusk", _IF_IT_HAPPENS),
        text("state", "State", "polar day, polar night, or day and night"),
    ),
)
SUN_PERIODS = ResultTable(
    "sun_periods",
    "Polar day and night",
    ("period",),
    (
        text("period", "Period", "midnight_sun, all_night_twilight, polar_night or no_twilight"),
        whole("days", "Days"),
        day("first_date", "From"),
        day("last_date", "To", "It is before the first where the period spans the new year"),
    ),
)
SUN_PATHS = ResultTable(
    "sun_paths",
    "The sun every quarter of an hour on the 21st of each month from December to June",
    ("date", "hour_lst"),
    (
        DATE,
        real("hour_lst", "Hour", "h", "Local standard time"),
        real("elevation_deg", "Elevation", "°", "With refraction"),
        real("azimuth_deg", "Azimuth", "°", "East from north"),
        real("clear_sky_ghi_w_m2", "On level ground", "W/m²", "Modelled, under a clear sky"),
        real("clear_sky_normal_w_m2", "Facing the sun", "W/m²", "Modelled, under a clear sky"),
    ),
)
SUN_SUMMARY = ResultTable(
    "sun_summary",
    "The place and year of the sun's tables, and their extremes",
    (),
    (
        real("latitude", "Latitude", "°"),
        real("longitude", "Longitude", "°"),
        real("utc_offset_h", "Clock", "h", "Local standard time minus UTC"),
        whole("year", "Year"),
        real("extinction_per_km", "Extinction", "per km", "The mean of the months' coefficients"),
        text("extinction_source", "Taken from", "given, published, fitted or fitted_monthly"),
        real("peak_ah", "Best day", "Ah", "Modelled, under a clear sky"),
        real("shortest_day_h", "Shortest day", "h"),
        real("longest_day_h", "Longest day", "h"),
        real("highest_sun_deg", "Highest sun", "°"),
    ),
)
CLEAR_SKY_POLYNOMIAL = ResultTable(
    "clear_sky_polynomial",
    "Forand's sixth-degree fit to the daily clear-sky charge, in the day's number over 100",
    ("power",),
    (
        whole("power", "Power"),
        real("coefficient_ah", "Coefficient", "Ah"),
        whole("first_day", "First day", meaning="Counted from 1 January", type=pl.Int32),
        whole("last_day", "Last day", type=pl.Int32),
        whole("n", "Days", type=pl.Int32),
        real("rmse_ah", "RMS error", "Ah"),
    ),
)
CLEAR_SKY_CURVE = ResultTable(
    "clear_sky_curve",
    "That polynomial on each day with sun",
    ("date",),
    (
        DATE,
        _CLEAR_SKY_AH,
        whole(
            "day_number", "Day", meaning="From 1 January. In the south it runs on through the new year", type=pl.Int32
        ),
        real("polynomial_ah", "Sixth-degree fit", "Ah"),
    ),
)

INSOLATION_DAILY = ResultTable(
    "insolation_daily",
    "The joined record of global radiation, day by day",
    ("date",),
    (
        DATE,
        STATION_ID,
        real("ghi_mj_m2", "Global radiation", "MJ/m²", "Null on an incomplete day"),
        real("ah", "Charge", "Ah", "From the panel of the section power"),
        real("coverage", "Coverage", meaning="The share of the possible sunshine that has a value"),
        _MODELLED_FRACTION,
    ),
)
INSOLATION_CALENDAR = ResultTable(
    "insolation_calendar",
    "Each calendar day over the years: Forand's Figure 20",
    ("month", "day"),
    (
        MONTH,
        DAY,
        whole("n_years", "Years"),
        real("mean_mj_m2", "Mean", "MJ/m²"),
        real("max_mj_m2", "Best", "MJ/m²"),
        real("mean_ah", "Mean charge", "Ah"),
        real("max_ah", "Best charge", "Ah"),
        day("max_date", "Date of the best"),
        real("published_model_ah", "Model, Forand's coefficient", "Ah"),
        real(
            "fitted_model_ah",
            "Clear-sky model, envelope fit",
            "Ah",
            "With the coefficient fitted to the daily maxima, which is not the calibration. Null without that fit",
        ),
        real(
            "calibrated_model_ah",
            "Clear-sky model, calibrated",
            "Ah",
            "With the coefficient fitted to clear hours. Null if there is no such fit",
        ),
    ),
)
INSOLATION_SUMMARY = ResultTable(
    "insolation_summary",
    "The year's sunshine",
    (),
    (
        text("basis", "Basis", "measured, or modelled if over a tenth of the energy is"),
        whole("n_days", "Whole days"),
        whole("n_incomplete", "Incomplete days"),
        _MODELLED_FRACTION,
        real("years_per_day", "Years for each day", meaning="The median over the calendar"),
        real("annual_kwh_m2", "Sunshine", "kWh/m² a year", "Null unless every day with sun has been seen whole"),
        real("mean_over_max", "Mean over best", meaning="The mean day as a share of the best on the same date"),
    ),
)
EXTINCTION = ResultTable(
    "extinction",
    "The coefficient of Forand's equation 1, fitted to measurements",
    ("method", "period"),
    (
        text("method", "Method", "daily_envelope or clear_periods"),
        text("period", "Period", "all, a month from 1 to 12, or a year"),
        real("c_per_km", "Extinction", "per km"),
        real("low", "Low", "per km", "The bottom of its 95 % interval"),
        real("high", "High", "per km", "The top of that interval"),
        whole("n", "Rows", meaning="Calendar days, or clear hours"),
        real("rmse_w_m2", "RMS error", "W/m²"),
        real("optical_depth", "Optical depth"),
        text("status", "Remark", "fitted, or not enough data"),
    ),
)
RADIATION_QUALITY = ResultTable(
    "radiation_quality",
    "BSRN's quality tests, tallied over the readings",
    ("test",),
    (
        text("test", "Test", "A column of the view radiation_qc"),
        whole("passed", "Passed"),
        whole("failed", "Failed"),
        whole("not_testable", "Not testable"),
    ),
)
CLOCK_CHECK = ResultTable(
    "clock_check",
    "Whether each station's radiation keeps time with the sun",
    ("section", "station_id"),
    (
        SECTION,
        STATION_ID,
        real("error_h", "Error", "h", "How long after the sun its radiation peaks"),
        text("verdict", "Verdict", "passed, failed or not testable"),
    ),
)
