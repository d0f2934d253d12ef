"""The result tables of the off-grid sizing."""

import polars as pl

from solarmet.analyses.declared import DAY, MONTH, ResultTable, flag, real, text, whole

_PANEL_W = real("panel_w", "Panel", "W")
_TILT_DEG = real("tilt_deg", "Tilt", "°", "From level")
_REASON = text("reason", "Reason", "Why no battery will do")
_BATTERY_AH = real("battery_ah", "Battery", "Ah", "Null where none will do")
_MASS_KG = real("mass_kg", "Mass", "kg", "With one year's supply of any backup")
_COST = real("cost", "Cost", meaning="In the currency of battery_cost_per_kwh, with all the years of any backup")
_BACKUP_KWH = real("backup_kwh", "Backup", "kWh a year", "What to bring for the hard winter, with an old battery")

BATTERY_SIZING = ResultTable(
    "battery_sizing",
    "The smallest battery that gets each design through the record",
    ("panel_w", "tilt_deg"),
    (
        _PANEL_W,
        _TILT_DEG,
        _BATTERY_AH,
        real("battery_kwh", "Battery", "kWh"),
        flag("best_tilt", "Best tilt", "For that panel, of the tilts that may be recommended"),
        flag("recommended", "Recommended", "Its battery to buy is in offgrid_summary"),
        _REASON,
        flag("holds_snow", "Holds snow", "It snows there, and the tilt is too low to shed it"),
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
        real(
            "recommended_ah",
            "Battery",
            "Ah",
            "After every step of offgrid_allowances, and before rounding to whole units",
        ),
        real("simulated_ah", "Battery followed", "Ah", "The one that is run through the winters"),
        whole("winters", "Winters"),
        flag("cycled", "Repeated year", "One year stands for every winter"),
        real("mean_load_w", "Mean load", "W", "With the controller and any heater"),
        real("coldest_battery_c", "Coldest battery", "°C"),
        whole("rounded_up_ah", "Battery", "Ah", "recommended_ah, rounded up"),
        real("latitude", "Latitude", "°", "Of the sun that it is sized under"),
        whole("frozen_days", "Frozen", "days", "Of the record, for the battery followed"),
        real(
            "outage_chance_pct",
            "Chance of an outage",
            "%",
            "In a winter, for the battery followed, when old. 1 is the least",
        ),
        real("outage_chance_new_pct", "Chance of an outage when new", "%"),
        _BACKUP_KWH,
        _MASS_KG,
        _COST,
        text("currency", "Currency", "The currency of every cost in the off-grid tables, from prices.currency"),
        flag(
            "limited_by_cold",
            "Limited by cold",
            "The simulated battery runs out of usable charge while it is still more than a quarter full",
        ),
    ),
)
OFFGRID_ALLOWANCES = ResultTable(
    "offgrid_allowances",
    "Each step from the battery that gets through the record to the one to buy",
    ("step",),
    (
        whole("position", "Order"),
        text(
            "step",
            "Step",
            "record, modelled_cold (with a grid's temperatures), modelled_radiation, return_period, ageing, and then "
            "autonomy or backup",
        ),
        _BATTERY_AH,
        real("factor", "Times the last"),
    ),
)
OFFGRID_PURCHASE = ResultTable(
    "offgrid_purchase",
    "The design in whole panels and batteries",
    ("item",),
    (
        text("item", "Item", "panel, battery or backup"),
        whole("count", "Count"),
        real("unit_size", "Each"),
        text("unit", "Unit", "Of unit_size and total: W, Ah, or kWh a year"),
        real("unit_volts", "Each battery", "V"),
        real("total", "In all", meaning="For batteries, at the system's voltage"),
        _MASS_KG,
        _COST,
    ),
)
OFFGRID_WHAT_IF = ResultTable(
    "offgrid_what_if",
    "The design to buy with one thing changed. The panel stays the same, unless no design works without the change",
    ("change",),
    (
        text(
            "change",
            "Change",
            "horizon, snow_cover, winter_load, insulated_box, heated_box, primary_cells, fuel or heated_box_and_fuel",
        ),
        _PANEL_W,
        _TILT_DEG,
        _BATTERY_AH,
        real("battery_change_pct", "Change", "%", "In the battery"),
        _BACKUP_KWH,
        _MASS_KG,
        _COST,
        whole(
            "suggestion_rank",
            "Suggestion",
            meaning="1 to 3, cheapest first, for the alternatives on the site sheet, and otherwise null. A change is "
            "suggested if no design works without it, or if the design weighs 250 kg or more and the change saves a "
            "quarter of its mass or cost",
        ),
    ),
)
OFFGRID_RADIATION = ResultTable(
    "offgrid_radiation",
    "Where the sunlit hours' radiation comes from",
    ("basis",),
    (text("basis", "Basis"), whole("n_hours", "Hours", type=pl.UInt32), real("percent", "Share", "%")),
)
OFFGRID_BY_SOURCE = ResultTable(
    "offgrid_by_source",
    "The design on the stations' radiation alone and on the grid's, where a study has both",
    ("source",),
    (
        text("source", "Radiation from", "stations or grid"),
        text("basis", "Basis", "That of most of the sunlit hours"),
        whole("winters", "Winters"),
        real("ghi_kwh_m2", "Sunshine", "kWh/m² a year", "On level ground, before any allowance"),
        _PANEL_W,
        _TILT_DEG,
        _BATTERY_AH,
        real("same_panel_ah", "Battery for the same panel", "Ah", "With the panel and tilt of offgrid_summary"),
        real("same_panel_backup_kwh", "Backup for the same panel", "kWh a year"),
    ),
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
        whole("frozen_days", "Frozen", "days", "With too little charge left for the cold"),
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
    OFFGRID_ALLOWANCES,
    OFFGRID_PURCHASE,
    OFFGRID_WHAT_IF,
    OFFGRID_RADIATION,
    OFFGRID_BY_SOURCE,
    OFFGRID_WINTERS,
    OFFGRID_CHARGE,
    OFFGRID_CHARGE_HISTOGRAM,
    OFFGRID_INDICATORS,
)
