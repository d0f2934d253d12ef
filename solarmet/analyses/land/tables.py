"""The result tables of net radiation, daily radiation and drought."""

import polars as pl

from solarmet.analyses.declared import DATE, MONTH, SECTION, ResultTable, day, flag, real, text, whole

_BASIS = text("basis", "Basis", "measured or modelled")
_MONTH = whole("month", "Month", meaning="1 is January")
_CLOUD_CONSTANT = real("kc", "Cloud constant", meaning="The share of the gain that an overcast sky takes")
_CHOSEN = flag("chosen", "Chosen", "This is the model that the headline uses")
_RADIATION_MODEL = text("radiation_model", "Radiation model")
_SOIL_MOISTURE = real("soil_moisture_mm", "Soil moisture", "mm")

KUMAR_DECLINATION = ResultTable(
    "kumar_declination",
    "The sun's declination by Kumar's equation 4",
    ("day",),
    (whole("day", "Day", meaning="1 is 1 January"), real("declination_deg", "Declination", "°")),
)
NET_RADIATION_DIURNAL = ResultTable(
    "net_radiation_diurnal",
    "The mean day of each month: Kumar's Figures 1 to 6",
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
    "The mean day's gain and loss: Kumar's Tables 1 and 2",
    ("month",),
    (
        MONTH,
        whole("n_days", "Whole days"),
        whole("clear_days", "Clear days", meaning="With at most a tenth of cloud"),
        real("positive_mj_m2", "Gain", "MJ/m²"),
        real("negative_mj_m2", "Loss", "MJ/m²", "Null where modelled, since the model has no night"),
        real("positive_langleys", "Gain", "langleys"),
        real("negative_langleys", "Loss", "langleys"),
        _BASIS,
    ),
)
NET_RADIATION_POSITIVE_HOURS = ResultTable(
    "net_radiation_positive_hours",
    "The hours of positive net radiation: Kumar's Table 3",
    ("month",),
    (
        _MONTH,
        real("monthly_mean_h", "In the mean day", "h"),
        real("mid_month_h", "On the 15th", "h"),
        real("daily_mean_h", "Mean of the days", "h"),
        whole("n_days", "Whole days", type=pl.UInt32),
        real("daylight_h", "Daylight on the 15th", "h"),
        _BASIS,
    ),
)
NET_RADIATION_CONSTANTS = ResultTable(
    "net_radiation_constants",
    "The constants of Kumar's model: his Tables 4 and 5",
    ("method", "month"),
    (
        text("method", "Method", "published, kumar_method or least_squares"),
        _MONTH,
        real("positive_h", "Positive hours"),
        real("omega_rad_h", "Ω", "rad/h"),
        real("ki_w_m2", "Clear-sky constant", "W/m²"),
        _CLOUD_CONSTANT,
        flag("interpolated", "Remark", "It is in part from neighbouring months"),
    ),
)
CLOUD_CONSTANTS = ResultTable(
    "cloud_constants",
    "The cloud constant beside those of Kumar's Table 6",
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
    "Each day's global radiation by every model; null for one that the data do not allow",
    ("date",),
    (
        DATE,
        flag("filled", "Filled", "The day's weather was missing, and filled"),
        real("measured_mj_m2", "Measured", "MJ/m²"),
        *(real(f"{name}_mj_m2", label, "MJ/m²") for name, label in DAILY_MODELS.items()),
        text("chosen_model", "Chosen model"),
        real("modelled_mj_m2", "By the chosen model", "MJ/m²"),
    ),
)
DAILY_RADIATION_SUMMARY = ResultTable(
    "daily_radiation_summary",
    "Each daily model's mean",
    ("model",),
    (
        text("model", "Model"),
        _CHOSEN,
        real("mean_mj_m2", "Mean", "MJ/m² a day"),
        whole("capped_days", "Days capped", meaning="On which it gave more than reaches the top of the atmosphere"),
        whole("n", "Days"),
    ),
)
DAILY_RADIATION_SEASON = ResultTable(
    "daily_radiation_season",
    "One crop season, as in Myers's figures",
    ("series", "date"),
    (
        DATE,
        text("series", "Series", "measured, clear_sky, mtclim or myers"),
        real("ghi_mj_m2", "Global radiation", "MJ/m²"),
        real("trend_mj_m2", "Trend", "MJ/m²", "A polynomial of the fourth degree"),
    ),
)
TUNED_TERRAIN = ResultTable(
    "tuned_terrain",
    "The slope and aspect with which Myers's variant best fits the measurements. They are constants, not the ground's",
    (),
    (real("slope_deg", "Slope", "°"), real("aspect_deg", "Aspect", "°", "East from north"), whole("n", "Days")),
)
DAILY_GAPS = ResultTable(
    "daily_gaps",
    "The gaps in each section's daily weather",
    ("section",),
    (
        SECTION,
        whole("days", "Days", meaning="From the first to the last"),
        whole("filled_days", "Filled"),
        whole("broken_days", "Left empty", meaning="Days in gaps too long to fill"),
        whole("stretches", "Pieces", meaning="Unbroken runs of days"),
        whole("max_gap_days", "Longest gap to fill", "days"),
        real("elevation_m", "Elevation", "m", "The one that the models were given"),
    ),
)

DROUGHT_MONTHLY = ResultTable(
    "drought_monthly",
    "The modelled water balance and Palmer's indices, under each radiation model",
    ("radiation_model", "month"),
    (
        _RADIATION_MODEL,
        day("month", "Month", "Its first day"),
        real("precip_mm", "Precipitation", "mm"),
        real("water_mm", "Rain and melt", "mm"),
        real("snowpack_mm", "Snowpack", "mm", "As water, at the month's end"),
        whole("filled_days", "Days filled", type=pl.UInt32),
        flag("settling", "Settling", "The soil may still remember that it started full"),
        real("pet_mm", "Potential evaporation", "mm"),
        real("evapotranspiration_mm", "Actual evaporation", "mm"),
        _SOIL_MOISTURE,
        real("z", "Z index", meaning="The month's moisture anomaly"),
        real("pdsi", "Palmer's index"),
        real("phdi", "Hydrological index"),
        real("pmdi", "Modified index"),
        real("scpdsi", "Self-calibrating index"),
        flag("provisional", "Provisional", "Later months can still change it"),
        _CHOSEN,
    ),
)
DROUGHT_SENSITIVITY = ResultTable(
    "drought_sensitivity",
    "How far the radiation model moves the water balance from the clear-sky baseline",
    ("radiation_model",),
    (
        _RADIATION_MODEL,
        _CHOSEN,
        real("pet_mm_per_year", "Potential evaporation", "mm a year"),
        real("evapotranspiration_mm_per_year", "Actual", "mm a year"),
        _SOIL_MOISTURE,
        real("pet_change_mm_per_year", "Change in potential evaporation", "mm a year"),
        real("soil_moisture_change_mm", "Change", "mm", "In soil moisture"),
        real("pdsi_rms_change", "RMS change in the index"),
        real("pdsi_largest_change", "Largest change in the index"),
        whole("n", "Months"),
    ),
)
DROUGHT_SUMMARY = ResultTable(
    "drought_summary",
    "Drought under the chosen radiation model",
    (),
    (
        _RADIATION_MODEL,
        whole("n_months", "Months"),
        real("severe_pct", "Severe", "% of months", "With Palmer's index at −3 or below"),
        real("lowest_pdsi", "Lowest index"),
        day("lowest_month", "Worst month"),
        day("last_month", "Last month"),
        real("last_pdsi", "Last index"),
        flag("last_provisional", "Provisional"),
        whole("first_calibration_year", "Normal from", type=pl.Int32),
        whole("last_calibration_year", "Normal to", type=pl.Int32),
    ),
)
