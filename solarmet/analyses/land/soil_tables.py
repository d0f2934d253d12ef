"""The result tables of the [soil] section."""

from solarmet.analyses.declared import DATE, ResultTable, day, flag, real, text, whole
from solarmet.analyses.land.drought_tables import CALIBRATION_YEARS, CHOSEN, RADIATION_MODEL

_WATER_PCT = real("water_pct", "Soil water", "% of capacity", "Plant-available water in all four layers")
_SETTLING = flag("settling", "Settling", "The soil water still depends on the guess that the budget started from")
_MOISTURE_SCORES = (
    whole("n", "Days", meaning="The days on which soil moisture was scored"),
    real("correlation", "Correlation", meaning="Of the daily values"),
    real("anomaly_correlation", "Anomaly correlation", meaning="After the seasonal cycle is removed from both series"),
)
_FLUXES = {
    "precip": ("Precipitation", ""),
    "et": ("Evapotranspiration", "Actual evapotranspiration from the soil"),
    "sublimation": ("Sublimation", "Snow lost to the air"),
    "blown_snow": ("Blown snow", "Snowfall lost to the wind"),
    "runoff": ("Runoff", "Surface runoff"),
    "drainage": ("Drainage", "Water that leaves the bottom layer"),
    "pet": ("Potential evapotranspiration", "By Priestley-Taylor. It drives the budget"),
    "et0": ("Reference evapotranspiration", "By FAO-56 Penman-Monteith. It does not affect the budget"),
}

SOIL_DAILY = ResultTable(
    "soil_daily",
    "The modelled soil water budget at the end of each day. Amounts in mm are indicative",
    ("date",),
    (
        DATE,
        *(
            real(f"layer{n}_mm", f"{30 * n - 30}–{30 * n} cm", "mm", "Plant-available water in this layer")
            for n in (1, 2, 3, 4)
        ),
        real("water_mm", "Soil water", "mm", "Plant-available water in all four layers"),
        _WATER_PCT,
        real(
            "percentile",
            "Percentile",
            meaning="Of water_pct on this date in the calibration years. Null while settling, or without 20 years",
        ),
        real("snowpack_mm", "Snowpack", "mm", "Snow water equivalent"),
        real("green_fraction", "Green fraction", meaning="0 when the cover is bare or dormant, and 1 when fully green"),
        real("ghi_mj_m2", "Insolation", "MJ/m²", "From the chosen radiation model"),
        *(real(f"{name}_mm", label, "mm", meaning) for name, (label, meaning) in _FLUXES.items()),
        *(real(f"soil_temp_{depth}cm_c", f"Soil temperature at {depth} cm", "°C") for depth in (5, 20, 50, 100)),
        real("frost_depth_cm", "Frost depth", "cm", "The bottom of the frozen soil. 600 means 600 or more"),
        flag("filled", "Filled", "Some of the day's weather was missing, and was estimated"),
        _SETTLING,
    ),
)
SOIL_SUMMARY = ResultTable(
    "soil_summary",
    "The soil water budget's settings, its inputs, and its mean annual totals",
    (),
    (
        RADIATION_MODEL,
        text("cover", "Cover", "grass, wheat or fallow"),
        real("awc_mm", "Available water capacity", "mm"),
        real("snow_kept", "Snowfall kept", meaning="The fraction of snowfall that does not blow away"),
        *CALIBRATION_YEARS,
        whole("ranked_years", "Years ranked", meaning="The last day and the same date in the other calibration years"),
        day("last_date", "Last day of data"),
        whole("n_days", "Days"),
        whole("measured_radiation_days", "Days with measured radiation"),
        whole("humidity_days", "Days with humidity", meaning="On the others, the dew point is the minimum temperature"),
        whole("wind_days", "Days with wind", meaning="On the others, the wind is taken as 2 m/s"),
        *(real(f"{name}_mm_per_year", label, "mm a year", meaning) for name, (label, meaning) in _FLUXES.items()),
    ),
)
SOIL_YEAR = ResultTable(
    "soil_year",
    "Soil water in the last 365 days, beside its spread on the same dates in the earlier calibration years",
    ("date",),
    (
        DATE,
        _WATER_PCT,
        _SETTLING,
        real("lowest_pct", "Lowest", "% of capacity"),
        real("p10_pct", "10th percentile", "% of capacity"),
        real("p30_pct", "30th percentile", "% of capacity"),
        real("median_pct", "Median", "% of capacity"),
        real("p70_pct", "70th percentile", "% of capacity"),
        real("p90_pct", "90th percentile", "% of capacity"),
        real("highest_pct", "Highest", "% of capacity"),
        whole("years", "Years", meaning="The number of earlier years with a value on this date"),
    ),
)
SOIL_SCORES = ResultTable(
    "soil_scores",
    "The budget's water in the top metre against soil probes in the growing season, under each radiation model",
    ("radiation_model",),
    (
        RADIATION_MODEL,
        CHOSEN,
        *_MOISTURE_SCORES,
        real("unbiased_rmse_mm", "Unbiased RMS error", "mm", "The RMS error after the mean difference is removed"),
        real("mean_mm", "Mean modelled water", "mm", "Plant-available water in the top metre on the scored days"),
    ),
)
SOIL_SCORES_BY_DEPTH = ResultTable(
    "soil_scores_by_depth",
    "The budget against each soil probe, under the chosen radiation model. Temperature is scored all year",
    ("depth_cm",),
    (
        whole("depth_cm", "Depth", "cm"),
        *_MOISTURE_SCORES,
        whole("temp_n", "Temperature days", meaning="The days on which soil temperature was scored"),
        real("temp_rmse_c", "Temperature RMS error", "°C"),
        real("temp_bias_c", "Temperature bias", "°C", "Model minus measurement"),
    ),
)
SOIL_PROBE_DAYS = ResultTable(
    "soil_probe_days",
    "The measured and modelled water in the top metre on each scored day",
    ("date",),
    (
        DATE,
        real("measured_mm", "Measured", "mm", "All the water, including what plants cannot extract"),
        real("modelled_mm", "Modelled", "mm", "Plant-available water only"),
    ),
)
TABLES = (SOIL_DAILY, SOIL_SUMMARY, SOIL_YEAR, SOIL_SCORES, SOIL_SCORES_BY_DEPTH, SOIL_PROBE_DAYS)
