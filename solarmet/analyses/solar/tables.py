"""The result tables of the sun's path, insolation and calibration."""

import polars as pl

from solarmet.analyses.declared import DATE, DAY, MONTH, SECTION, STATION_ID, ResultTable, day, real, text, whole

_CLEAR_SKY_AH = real(
    "clear_sky_ah", "Clear-sky charge", "Ah", "The modelled daily charge from the panel described in [power]"
)
_MODELLED_FRACTION = real(
    "modelled_fraction", "Modelled share", meaning="The share of the energy that is modelled, from 0 to 1"
)
_IF_IT_HAPPENS = "In local standard time. Null on a day when it does not occur"

SUN_DAILY = ResultTable(
    "sun_daily",
    "Daylight, sun elevation and clear-sky insolation at the site on each day of a year",
    ("date",),
    (
        DATE,
        real("daylight_h", "Sunrise to sunset", "h"),
        real("civil_h", "Civil dawn to dusk", "h"),
        real("max_elevation_deg", "Highest sun elevation", "°"),
        real("min_elevation_deg", "Lowest sun elevation", "°"),
        _CLEAR_SKY_AH,
        real("clear_sky_mj_m2", "Clear-sky insolation", "MJ/m²", "Modelled for a horizontal surface"),
        text("dawn_lst", "Civil dawn", _IF_IT_HAPPENS),
        text("sunrise_lst", "Sunrise", _IF_IT_HAPPENS),
        text("noon_lst", "Solar noon", "Local standard time"),
        text("sunset_lst", "Sunset", _IF_IT_HAPPENS),
        text("dusk_lst", "Civil dusk", _IF_IT_HAPPENS),
        text("state", "State", "polar day, polar night, or day and night"),
        real("direct_sun_h", "Sun above the skyline", "h", "By horizon_deg in [offgrid], or else a level horizon"),
    ),
)
SUN_PERIODS = ResultTable(
    "sun_periods",
    "The dates and lengths of polar day, polar night and the skyline's shade at the site",
    ("period",),
    (
        text(
            "period",
            "Period",
            "midnight_sun, all_night_twilight, polar_night, no_twilight, or no_direct_sun if the study gives a skyline",
        ),
        whole("days", "Days"),
        day("first_date", "From", "If the days are not consecutive, the dates are those of the longest run"),
        day("last_date", "To", "This is earlier than first_date if the period spans the new year"),
    ),
)
SUN_PATHS = ResultTable(
    "sun_paths",
    "The sun's position and the clear-sky irradiance every 15 minutes, on the 21st of each month from December to June",
    ("date", "hour_lst"),
    (
        DATE,
        real("hour_lst", "Hour", "h", "Local standard time"),
        real("elevation_deg", "Elevation", "°", "Includes atmospheric refraction"),
        real("azimuth_deg", "Azimuth", "°", "Clockwise from north"),
        real("clear_sky_ghi_w_m2", "Horizontal irradiance", "W/m²", "Modelled for a clear sky"),
        real("clear_sky_normal_w_m2", "Irradiance facing the sun", "W/m²", "Modelled for a clear sky"),
    ),
)
SUN_SUMMARY = ResultTable(
    "sun_summary",
    "The position, year and extinction coefficient that the sun tables are calculated for, and their extremes",
    (),
    (
        real("latitude", "Latitude", "°"),
        real("longitude", "Longitude", "°"),
        real("utc_offset_h", "UTC offset", "h", "Local standard time minus UTC"),
        whole("year", "Year"),
        real("extinction_per_km", "Extinction coefficient", "per km", "The mean of the twelve monthly coefficients"),
        text(
            "extinction_source",
            "Source of the coefficient",
            "given (in the study), published (Forand's), fitted or fitted_monthly (calibrated to clear hours)",
        ),
        real("peak_ah", "Highest daily charge", "Ah", "Modelled for a clear sky"),
        real("shortest_day_h", "Shortest day", "h"),
        real("longest_day_h", "Longest day", "h"),
        real("highest_sun_deg", "Highest sun elevation", "°"),
    ),
)
CLEAR_SKY_POLYNOMIAL = ResultTable(
    "clear_sky_polynomial",
    "The coefficients of Forand's sixth-degree polynomial for the daily clear-sky charge. Its variable is the day of "
    "the year divided by 100",
    ("power",),
    (
        whole("power", "Exponent"),
        real("coefficient_ah", "Coefficient", "Ah"),
        whole("first_day", "First day", meaning="Counted from 1 January", type=pl.Int32),
        whole("last_day", "Last day", type=pl.Int32),
        whole("n", "Days", type=pl.Int32),
        real("rmse_ah", "RMS error", "Ah"),
    ),
)
CLEAR_SKY_CURVE = ResultTable(
    "clear_sky_curve",
    "The value of clear_sky_polynomial on each day when the sun rises",
    ("date",),
    (
        DATE,
        _CLEAR_SKY_AH,
        whole(
            "day_number",
            "Day",
            meaning="Counted from 1 January. In the southern hemisphere the count continues past the new year",
            type=pl.Int32,
        ),
        real("polynomial_ah", "Sixth-degree polynomial", "Ah"),
    ),
)

INSOLATION_DAILY = ResultTable(
    "insolation_daily",
    "Daily insolation on a horizontal surface, joined from the study's stations",
    ("date",),
    (
        DATE,
        STATION_ID,
        real("ghi_mj_m2", "Insolation", "MJ/m²", "Null if the day is incomplete"),
        real("ah", "Charge", "Ah", "The daily charge from the panel described in [power]"),
        real(
            "coverage",
            "Coverage",
            meaning="The share of the day's possible insolation that is covered by readings, from 0 to 1",
        ),
        _MODELLED_FRACTION,
    ),
)
INSOLATION_CALENDAR = ResultTable(
    "insolation_calendar",
    "The mean and highest insolation on each calendar day over all years, beside the clear-sky model, as in Forand's "
    "Figure 20",
    ("month", "day"),
    (
        MONTH,
        DAY,
        whole("n_years", "Years"),
        real("mean_mj_m2", "Mean insolation", "MJ/m²"),
        real("max_mj_m2", "Highest insolation", "MJ/m²"),
        real("mean_ah", "Mean charge", "Ah"),
        real("max_ah", "Highest charge", "Ah"),
        day("max_date", "Date of the highest"),
        real("published_model_ah", "Clear-sky model, Forand's coefficient", "Ah"),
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
    "Annual insolation on a horizontal surface, and how complete the record is",
    (),
    (
        text("basis", "Basis", "measured, or modelled if more than a tenth of the energy is modelled"),
        whole("n_days", "Complete days"),
        whole("n_incomplete", "Incomplete days"),
        _MODELLED_FRACTION,
        real(
            "years_per_day",
            "Years per calendar day",
            meaning="The median number of years that have data for a calendar day",
        ),
        real(
            "annual_kwh_m2",
            "Annual insolation",
            "kWh/m² a year",
            "Null unless every calendar day on which the sun rises is complete in at least one year",
        ),
        real(
            "mean_over_max",
            "Mean over highest",
            meaning="Mean daily insolation as a share of the highest on the same dates",
        ),
    ),
)
EXTINCTION = ResultTable(
    "extinction",
    "The extinction coefficient of Forand's clear-sky model (his equation 1), fitted to measurements",
    ("method", "period"),
    (
        text(
            "method",
            "Method",
            "clear_periods is the calibration, fitted to clear hours. daily_envelope is fitted to each calendar day's"
            " highest insolation, and is biased high by cloud, especially in a short record",
        ),
        text("period", "Period", "all, a month from 1 to 12, or a year"),
        real("c_per_km", "Extinction coefficient", "per km"),
        real("low", "Interval low", "per km", "The lower end of the 95 % confidence interval"),
        real("high", "Interval high", "per km", "The upper end of the 95 % confidence interval"),
        whole("n", "Sample size", meaning="The number of clear hours, or of calendar days for daily_envelope"),
        real("rmse_w_m2", "RMS error", "W/m²"),
        real("optical_depth", "Optical depth"),
        text("status", "Remark", "fitted, or not enough data"),
    ),
)
RADIATION_QUALITY = ResultTable(
    "radiation_quality",
    "How many readings pass and fail each quality test of the Baseline Surface Radiation Network (BSRN)",
    ("test",),
    (
        text("test", "Test", "The name of the test's column in the view radiation_qc"),
        whole("passed", "Passed"),
        whole("failed", "Failed"),
        whole("not_testable", "Not testable"),
    ),
)
CLOCK_CHECK = ResultTable(
    "clock_check",
    "Whether each station's timestamps agree with the sun's position",
    ("section", "station_id"),
    (
        SECTION,
        STATION_ID,
        real("error_h", "Error", "h", "How long after solar noon the irradiance peaks"),
        text("verdict", "Verdict", "passed, failed or not testable"),
    ),
)
