"""The result tables of the power analyses."""

import polars as pl

from solarmet.analyses.declared import DAY, MONTH, ResultTable, flag, real, text, whole

_PANEL_W = real("panel_w", "Panel", "W")
_TILT_DEG = real("tilt_deg", "Tilt", "°", "From level")
_REASON = text("reason", "Reason", "Why no battery will do")

POWER_DAYS = ResultTable(
    "power_days",
    "The days of an average year on which a level panel meets the load, with no battery",
    ("basis",),
    (
        text("basis", "Under", "clear_sky, measured or modelled"),
        real("days_met", "Load met"),
        real("days_backup", "Backup needed"),
        whole("days_unknown", "Unknown", meaning="Calendar days with sun that the record never has whole"),
        whole("n", "Days of data"),
        real("days_backup_at_most", "Backup at most", meaning="With the unknown days"),
    ),
)
POWER_YEARS = ResultTable(
    "power_years",
    "The same days, year by year",
    ("year",),
    (
        whole("year", "Year", type=pl.Int32),
        whole("days_met", "Load met"),
        whole("days_short", "Fell short"),
        whole("days_unknown", "Unknown"),
    ),
)

BATTERY_SIZING = ResultTable(
    "battery_sizing",
    "The smallest battery that gets each design through the record",
    ("panel_w", "tilt_deg"),
    (
        _PANEL_W,
        _TILT_DEG,
        real("battery_ah", "Battery", "Ah", "Null where none will do"),
        real("battery_kwh", "Battery", "kWh"),
        flag("best_tilt", "Best tilt", "For that panel"),
        flag("recommended", "Recommended"),
        _REASON,
    ),
)
OFFGRID_SUMMARY = ResultTable(
    "offgrid_summary",
    "The design to buy",
    (),
    (
        _PANEL_W,
        _TILT_DEG,
        _REASON,
        real("azimuth_deg", "Facing", "°", "East from north"),
        real("recommended_ah", "Battery", "Ah"),
        real("simulated_ah", "Battery followed", "Ah", "The one that is run through the winters"),
        whole("winters", "Winters"),
        flag("cycled", "Repeated year", "One year stands for every winter"),
        real("mean_load_w", "Mean load", "W", "With any heater"),
        real("coldest_battery_c", "Coldest battery", "°C"),
    ),
)
OFFGRID_RADIATION = ResultTable(
    "offgrid_radiation",
    "Where the sunlit hours' radiation comes from",
    ("basis",),
    (text("basis", "Basis"), whole("n_hours", "Hours", type=pl.UInt32), real("percent", "Share", "%")),
)
OFFGRID_WINTERS = ResultTable(
    "offgrid_winters",
    "The design in each winter",
    ("winter",),
    (
        text("winter", "Winter", "The year from summer to summer"),
        real("known_percent", "Known", "%", "Of its least known variable, in the year or its darker half"),
        flag("simulated", "Simulated", "Enough of it is known"),
        real("needed_ah", "Battery needed", "Ah", "What would just have seen it through with the same panel"),
        real("lowest_charge_pct", "Lowest charge", "%"),
        real("backup_kwh", "Backup", "kWh", "The load that went unmet"),
        whole("backup_days", "Backup", "days"),
        flag("worst", "Worst"),
    ),
)
OFFGRID_CHARGE = ResultTable(
    "offgrid_charge",
    "Each calendar day's lowest state of charge, over the years",
    ("month", "day"),
    (
        MONTH,
        DAY,
        whole("n_years", "Years"),
        real("lowest_pct", "Lowest", "%"),
        real("mean_pct", "Mean", "%"),
        real("highest_pct", "Highest", "%"),
    ),
)
OFFGRID_CHARGE_HISTOGRAM = ResultTable(
    "offgrid_charge_histogram",
    "The hours at each tenth of charge",
    ("charge_from_pct",),
    (whole("charge_from_pct", "Charge from", "%"), whole("n_hours", "Hours"), real("percent", "Hours", "%")),
)
OFFGRID_INDICATORS = ResultTable(
    "offgrid_indicators",
    "PVGIS's off-grid indicators, by its definitions",
    ("period",),
    (
        text("period", "Period", "all, or a month from 1 to 12"),
        whole("d_total", "Days"),
        real("f_f_pct", "Days full", "%"),
        real("f_e_pct", "Days empty", "%"),
        real("e_d_wh", "Delivered", "Wh a day"),
        real("e_lost_d_wh", "Not captured", "Wh a day"),
        real("e_lost_wh", "Not captured", "Wh a full day"),
        real("e_miss_wh", "Missing", "Wh an empty day"),
        real("unmet_kwh", "Unmet", "kWh"),
        real("unmet_pct", "Unmet", "%"),
    ),
)
OFFGRID = (
    BATTERY_SIZING,
    OFFGRID_SUMMARY,
    OFFGRID_RADIATION,
    OFFGRID_WINTERS,
    OFFGRID_CHARGE,
    OFFGRID_CHARGE_HISTOGRAM,
    OFFGRID_INDICATORS,
)
