"""The result tables of the [drought] section, and the bulletin that it shares with [soil]."""

import polars as pl

from solarmet.analyses.declared import ResultTable, day, flag, real, text, whole

CHOSEN = flag("chosen", "Chosen", "This is the model that the headline uses")
RADIATION_MODEL = text("radiation_model", "Radiation model")
CALIBRATION_YEARS = (
    whole(
        "first_calibration_year", "Calibrated from", meaning="The first year of the reference climate", type=pl.Int32
    ),
    whole("last_calibration_year", "Calibrated to", meaning="The last year of the reference climate", type=pl.Int32),
)
PERCENTILE = real("percentile", "Percentile", meaning="The chance, in %, of a value this dry at this time of year")
CLASS = text("class", "Class", "D0 to D4 for a percentile of at most 30, 20, 10, 5 or 2; otherwise none")
PERCENTILE_CHANGE = real("percentile_change", "Change in percentile", meaning="Since a month earlier")
RANK_IN_RECORD = (
    whole("rank", "Rank", meaning="1 is the driest of all the record's years on this date"),
    whole("years", "Years", meaning="The number of years ranked"),
)
REMARK = text("remark", "Remark", "Why something is missing from the row, or how far to trust it")
_MONTH = day("month", "Month", "Its first day")
_SOIL_MOISTURE = real("soil_moisture_mm", "Soil moisture", "mm", "Plant-available water at the end of the month")

DROUGHT_NOW = ResultTable(
    "drought_now",
    "Each drought indicator on the last day of data",
    ("indicator",),
    (
        text(
            "indicator",
            "Indicator",
            "soil_water, topsoil_water, pdsi, z, or spi_N, spei_N or precip_N for the N months up to the date",
        ),
        day("date", "Date", "The last day of data. For pdsi and z it is the end of the last complete month"),
        real("value", "Value", "the row's"),
        text("unit", "Unit"),
        real("amount_mm", "Amount", "mm", "The soil water, or the total precipitation, behind the value"),
        PERCENTILE,
        CLASS,
        real("change", "Change", "the row's", "The value less that of a month earlier"),
        PERCENTILE_CHANGE,
        *RANK_IN_RECORD,
        REMARK,
    ),
)
DROUGHT_INDICES = ResultTable(
    "drought_indices",
    "SPI, SPEI and percent of normal precipitation, for periods of 1, 3, 6, 12 and 24 months",
    ("scale_months", "month"),
    (
        day("month", "Month", "The first day of the period's last month"),
        whole("scale_months", "Months", meaning="The length of the period"),
        real("precip_mm", "Precipitation", "mm"),
        real("pet_mm", "Potential evapotranspiration", "mm"),
        real("spi", "SPI", meaning="The Standardized Precipitation Index. It needs 20 years"),
        real("spei", "SPEI", meaning="The Standardized Precipitation Evapotranspiration Index. It needs 20 years"),
        real("precip_pct_of_normal", "Precipitation", "% of normal", "Of the calibration mean. It needs 10 years"),
        flag(
            "often_rainless",
            "Often rainless",
            "Over 30 % of years have no precipitation in this period, so SPI and percent of normal are null",
        ),
        whole("filled_days", "Days filled"),
    ),
)
DROUGHT_SETTINGS = ResultTable(
    "drought_settings",
    "The settings that the drought indices were computed with, after defaults were applied",
    (),
    (
        text("balance", "Water balance", "palmer or layered"),
        RADIATION_MODEL,
        text("cover", "Cover", "grass, wheat or fallow. Null for Palmer's balance"),
        real("awc_mm", "Available water capacity", "mm"),
        real("snow_kept", "Snowfall kept", meaning="The fraction of snowfall that does not blow away"),
        *CALIBRATION_YEARS,
    ),
)
DROUGHT_MONTHLY = ResultTable(
    "drought_monthly",
    "The modelled water balance and Palmer's indices under each radiation model. The indices need 20 years",
    ("radiation_model", "month"),
    (
        RADIATION_MODEL,
        _MONTH,
        real("precip_mm", "Precipitation", "mm"),
        real("water_mm", "Rain and melt", "mm", "The water that reaches the soil"),
        real("snowpack_mm", "Snowpack", "mm", "Snow water equivalent at the end of the month"),
        whole("filled_days", "Days filled", type=pl.UInt32),
        flag("settling", "Settling", "The month is in the first year of the record, or the first after a long gap"),
        real("pet_mm", "Potential evapotranspiration", "mm", "In the layered balance, what remains after sublimation"),
        real("evapotranspiration_mm", "Actual evapotranspiration", "mm"),
        _SOIL_MOISTURE,
        real("z", "Z index", meaning="The month's moisture anomaly"),
        real("pdsi", "PDSI", meaning="The Palmer Drought Severity Index"),
        real("phdi", "PHDI", meaning="The Palmer Hydrological Drought Index"),
        real("pmdi", "PMDI", meaning="The Palmer Modified Drought Index"),
        real("scpdsi", "Self-calibrating PDSI"),
        flag("provisional", "Provisional", "Later months can still change the PDSI"),
        CHOSEN,
    ),
)
DROUGHT_SENSITIVITY = ResultTable(
    "drought_sensitivity",
    "How much each radiation model changes the water balance, compared with the clear-sky baseline",
    ("radiation_model",),
    (
        RADIATION_MODEL,
        CHOSEN,
        real("pet_mm_per_year", "Potential ET", "mm a year", "Potential evapotranspiration"),
        real("evapotranspiration_mm_per_year", "Actual ET", "mm a year", "Actual evapotranspiration"),
        _SOIL_MOISTURE,
        real("pet_change_mm_per_year", "Change in potential ET", "mm a year"),
        real("soil_moisture_change_mm", "Change in soil moisture", "mm"),
        real("pdsi_rms_change", "RMS change in PDSI"),
        real("pdsi_largest_change", "Largest change in PDSI"),
        whole("n", "Months"),
    ),
)
DROUGHT_SUMMARY = ResultTable(
    "drought_summary",
    "The history of the PDSI under the chosen radiation model. There is no row where the index is not given",
    (),
    (
        RADIATION_MODEL,
        whole("n_months", "Months"),
        real("severe_pct", "Severe drought", "% of months", "Months with a PDSI of −3 or below"),
        real("lowest_pdsi", "Lowest PDSI"),
        day("lowest_month", "Driest month"),
        day("last_month", "Last month"),
        real("last_pdsi", "Last PDSI"),
        flag("last_provisional", "Provisional", "Later months can still change the last PDSI"),
        *CALIBRATION_YEARS,
    ),
)
TABLES = (DROUGHT_NOW, DROUGHT_INDICES, DROUGHT_SETTINGS, DROUGHT_MONTHLY, DROUGHT_SENSITIVITY, DROUGHT_SUMMARY)
