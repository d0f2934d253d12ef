"""The result tables of net radiation and daily radiation."""

import polars as pl

from solarmet.analyses.declared import DATE, MONTH, SECTION, ResultTable, flag, real, text, whole

_BASIS = text("basis", "Basis", "measured or modelled")
_MONTH = whole("month", "Month", meaning="1 is January")
_CLOUD_CONSTANT = real("kc", "Cloud constant", meaning="The fraction by which an overcast sky reduces net radiation")
_CHOSEN = flag("chosen", "Chosen", "This is the model that the headline uses")

KUMAR_DECLINATION = ResultTable(
    "kumar_declination",
    "Solar declination from Kumar's equation 4",
    ("day",),
    (whole("day", "Day", meaning="1 is 1 January"), real("declination_deg", "Declination", "°")),
)
NET_RADIATION_DIURNAL = ResultTable(
    "net_radiation_diurnal",
    "The mean daily cycle of net radiation in each month, as in Kumar's Figures 1 to 6",
    ("month", "solar_hour"),
    (
        MONTH,
        real("solar_hour", "Hour", "h", "The middle of the hour, in solar time"),
        real("mean_w_m2", "Mean", "W/m²"),
        real("sd_w_m2", "Standard deviation", "W/m²"),
        whole("n", "Hours"),
        real("clear_mean_w_m2", "Mean on clear days", "W/m²"),
        whole("n_clear", "Hours on clear days"),
        _BASIS,
    ),
)
NET_RADIATION_MONTHLY = ResultTable(
    "net_radiation_monthly",
    "The mean daily gain and loss of net radiation in each month, as in Kumar's Tables 1 and 2",
    ("month",),
    (
        MONTH,
        whole("n_days", "Complete days"),
        whole("clear_days", "Clear days", meaning="Days with at most one tenth of cloud cover"),
        real("positive_mj_m2", "Gain", "MJ/m²"),
        real("negative_mj_m2", "Loss", "MJ/m²", "Null if modelled, because the model covers only the daytime"),
        real("positive_langleys", "Gain", "langleys"),
        real("negative_langleys", "Loss", "langleys"),
        _BASIS,
    ),
)
NET_RADIATION_POSITIVE_HOURS = ResultTable(
    "net_radiation_positive_hours",
    "The number of hours a day with positive net radiation, as in Kumar's Table 3",
    ("month",),
    (
        _MONTH,
        real("monthly_mean_h", "In the mean daily cycle", "h"),
        real("mid_month_h", "On the 15th", "h"),
        real("daily_mean_h", "Mean of individual days", "h"),
        whole("n_days", "Complete days", type=pl.UInt32),
        real("daylight_h", "Daylight on the 15th", "h"),
        _BASIS,
    ),
)
NET_RADIATION_CONSTANTS = ResultTable(
    "net_radiation_constants",
    "The constants of Kumar's model, as in Kumar's Tables 4 and 5",
    ("method", "month"),
    (
        text("method", "Method", "published, kumar_method or least_squares"),
        _MONTH,
        real("positive_h", "Positive hours"),
        real("omega_rad_h", "Ω", "rad/h"),
        real("ki_w_m2", "Clear-sky constant", "W/m²"),
        _CLOUD_CONSTANT,
        flag("interpolated", "Remark", "A constant was interpolated from the neighbouring months"),
    ),
)
CLOUD_CONSTANTS = ResultTable(
    "cloud_constants",
    "The fitted cloud constant, compared with the published ones in Kumar's Table 6",
    ("source", "conditions"),
    (text("source", "Source"), text("conditions", "For"), _CLOUD_CONSTANT),
)
NET_RADIATION = (
    KUMAR_DECLINATION,
    NET_RADIATION_DIURNAL,
    NET_RADIATION_MONTHLY,
    NET_RADIATION_POSITIVE_HOURS,
    NET_RADIATION_CONSTANTS,
    CLOUD_CONSTANTS,
)

DAILY_MODELS = {
    "clear_sky": "Clear-sky baseline",
    "hargreaves_samani": "Hargreaves-Samani",
    "bristow_campbell": "Bristow-Campbell",
    "mtclim": "MT-CLIM",
    "myers": "MT-CLIM, Myers's variant",
    "myers_tuned": "Myers's variant, terrain tuned",
    "calibrated": "Calibrated here",
    "transferred": "Calibrated elsewhere",
}
DAILY_RADIATION = ResultTable(
    "daily_radiation",
    "Each day's insolation from every model. A model that the data do not allow is null",
    ("date",),
    (
        DATE,
        flag("filled", "Filled", "Some of the day's weather was missing, and was estimated"),
        real("measured_mj_m2", "Measured", "MJ/m²"),
        *(real(f"{name}_mj_m2", label, "MJ/m²") for name, label in DAILY_MODELS.items()),
        text("chosen_model", "Chosen model"),
        real("modelled_mj_m2", "By the chosen model", "MJ/m²"),
    ),
)
DAILY_RADIATION_SUMMARY = ResultTable(
    "daily_radiation_summary",
    "The mean insolation from each daily radiation model",
    ("model",),
    (
        text("model", "Model"),
        _CHOSEN,
        real("mean_mj_m2", "Mean", "MJ/m² a day"),
        whole("capped_days", "Days capped", meaning="Days on which the model exceeded the extraterrestrial insolation"),
        whole("n", "Days"),
    ),
)
DAILY_RADIATION_SEASON = ResultTable(
    "daily_radiation_season",
    "Daily insolation through one crop season, as in Myers's figures",
    ("series", "date"),
    (
        DATE,
        text("series", "Series", "measured, clear_sky, mtclim or myers"),
        real("ghi_mj_m2", "Insolation", "MJ/m²"),
        real("trend_mj_m2", "Trend", "MJ/m²", "A fitted polynomial of the fourth degree"),
    ),
)
TUNED_TERRAIN = ResultTable(
    "tuned_terrain",
    "The slope and aspect with which Myers's variant best fits the measurements. They do not describe the real ground",
    (),
    (real("slope_deg", "Slope", "°"), real("aspect_deg", "Aspect", "°", "Clockwise from north"), whole("n", "Days")),
)
DAILY_GAPS = ResultTable(
    "daily_gaps",
    "The gaps in each section's daily weather",
    ("section",),
    (
        SECTION,
        whole("days", "Days", meaning="Days from the start of the record to its end"),
        whole("filled_days", "Filled"),
        whole("broken_days", "Left empty", meaning="Days in gaps too long to fill"),
        whole("stretches", "Stretches", meaning="The number of unbroken runs of days"),
        whole("max_gap_days", "Longest gap to fill", "days"),
        real("elevation_m", "Elevation", "m", "The elevation that the models used"),
    ),
)
