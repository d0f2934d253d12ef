"""The result tables of the off-grid sizing."""

import polars as pl

from solarmet.analyses.declared import DAY, MONTH, ResultTable, flag, real, text, whole

_PANEL_W = real("panel_w", "Panel", "W", "The total rated power of the panels")
_TILT_DEG = real("tilt_deg", "Tilt", "°", "The angle of the panels from horizontal")
_REASON = text("reason", "Reason", "Why a battery of any size fails. Null if the design works")
_BATTERY_AH = real(
    "battery_ah", "Battery", "Ah", "The rated capacity at the system voltage. Null if a battery of any size fails"
)
_MASS_KG = real(
    "mass_kg", "Mass", "kg", "Includes one year's supply for any backup, but no mounts, cables or battery box"
)
_COST = real(
    "cost",
    "Cost",
    meaning="At the study's assumed prices, in prices.currency. Includes the supply for any backup over all its years",
)
_BACKUP_KWH = real(
    "backup_kwh",
    "Backup",
    "kWh a year",
    "The backup energy needed in the design winter, with a battery at the end of its life",
)

BATTERY_SIZING = ResultTable(
    "battery_sizing",
    "The smallest battery that survives the weather on record, without safety margins, for each panel size and tilt",
    ("panel_w", "tilt_deg"),
    (
        _PANEL_W,
        _TILT_DEG,
        _BATTERY_AH,
        real("battery_kwh", "Battery", "kWh"),
        flag(
            "best_tilt",
            "Best tilt",
            "This tilt needs the smallest battery for this panel size, among the tilts that can be recommended",
        ),
        flag(
            "recommended",
            "Recommended",
            "This is the recommended panel size and tilt. offgrid_summary gives its battery with the safety margins",
        ),
        _REASON,
        flag("holds_snow", "Holds snow", "It snows at the site, and this tilt is too low to shed snow"),
    ),
)
OFFGRID_SUMMARY = ResultTable(
    "offgrid_summary",
    "The recommended off-grid design, with its mass, cost and chance of an outage",
    (),
    (
        _PANEL_W,
        _TILT_DEG,
        _REASON,
        real("azimuth_deg", "Azimuth", "°", "The direction that the panels face, clockwise from north"),
        real(
            "recommended_ah",
            "Battery",
            "Ah",
            "The capacity after every safety margin in offgrid_allowances, before rounding up to whole batteries",
        ),
        real(
            "simulated_ah",
            "Simulated battery",
            "Ah",
            "The battery that is simulated through the winters: the study's battery_ah if given, and otherwise the "
            "recommended one",
        ),
        whole("winters", "Winters", meaning="The number of winters simulated"),
        flag("cycled", "Repeated year", "The record is a single year, which is repeated"),
        real("mean_load_w", "Mean load", "W", "Includes the controller and any heater"),
        real("coldest_battery_c", "Lowest battery temperature", "°C"),
        whole("rounded_up_ah", "Battery", "Ah", "recommended_ah, rounded up to a whole Ah"),
        real("latitude", "Latitude", "°", "The latitude for which the sun's position is calculated"),
        whole(
            "frozen_days", "Frozen", "days", "The number of days in the record on which the simulated battery is frozen"
        ),
        real(
            "outage_chance_pct",
            "Chance of an outage",
            "%",
            "In any one winter, at the end of the battery's life. It is for the panels and batteries in "
            "offgrid_purchase, or for the study's battery_ah if given. It is never given as less than 1 %",
        ),
        real("outage_chance_new_pct", "Chance of an outage with a new battery", "%"),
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
    "The battery capacity after each safety margin, from what the weather on record needs to the recommended size",
    ("step",),
    (
        whole("position", "Order"),
        text(
            "step",
            "Step",
            "In order: record (no margin), modelled_cold (only with gridded temperatures), modelled_radiation, "
            "return_period, ageing, and then autonomy or backup",
        ),
        _BATTERY_AH,
        real("factor", "Factor", meaning="This step's capacity divided by that of the step before"),
    ),
)
OFFGRID_PURCHASE = ResultTable(
    "offgrid_purchase",
    "The recommended design as whole panels and batteries to buy",
    ("item",),
    (
        text("item", "Item", "panel, battery or backup"),
        whole("count", "Quantity"),
        real("unit_size", "Size of each"),
        text("unit", "Unit", "The unit of unit_size and total: W, Ah, or kWh (of backup energy a year)"),
        real("unit_volts", "Voltage of each battery", "V"),
        real("total", "Total", meaning="For batteries, the capacity at the system voltage"),
        _MASS_KG,
        _COST,
    ),
)
OFFGRID_WHAT_IF = ResultTable(
    "offgrid_what_if",
    "The design after one change at a time. The panel stays the same, unless no design works without a change",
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
        real("battery_change_pct", "Change in battery", "%", "Relative to the recommended battery"),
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
    "The sources of the irradiance that the sizing uses, by their share of the daylight hours",
    ("basis",),
    (
        text(
            "basis",
            "Basis",
            "How the irradiance was obtained: measured, measured daily (spread from daily totals), modelled by the "
            "archive, modelled from the sky (cloud observations), modelled on a grid (gridded data), modelled from "
            "daily weather, bridged (interpolated) or filled (assumed dull)",
        ),
        whole("n_hours", "Hours", type=pl.UInt32),
        real("percent", "Share", "%"),
    ),
)
OFFGRID_BY_SOURCE = ResultTable(
    "offgrid_by_source",
    "The design from station irradiance alone and from gridded irradiance alone, if the study has both",
    ("source",),
    (
        text("source", "Source", "stations, or grid for gridded data"),
        text("basis", "Irradiance", "How the irradiance of most daylight hours was obtained, as in offgrid_radiation"),
        whole("winters", "Winters"),
        real("ghi_kwh_m2", "Insolation", "kWh/m² a year", "On a horizontal surface, before any safety margin"),
        _PANEL_W,
        _TILT_DEG,
        _BATTERY_AH,
        real("same_panel_ah", "Battery for the same panel", "Ah", "With the panel size and tilt in offgrid_summary"),
        real("same_panel_backup_kwh", "Backup for the same panel", "kWh a year"),
    ),
)
OFFGRID_WINTERS = ResultTable(
    "offgrid_winters",
    "The performance of the simulated design in each winter",
    ("winter",),
    (
        text("winter", "Winter", "The twelve months from one summer to the next"),
        real(
            "known_percent",
            "Data coverage",
            "%",
            "For the least complete variable, over the year or its darkest six months, whichever is lower",
        ),
        flag("simulated", "Simulated", "The winter has enough data to be simulated"),
        real(
            "needed_ah",
            "Battery needed",
            "Ah",
            "The smallest battery that would have survived this winter with the same panel",
        ),
        real("lowest_charge_pct", "Lowest state of charge", "%"),
        real("backup_kwh", "Unmet load", "kWh", "The energy that a backup would have to supply"),
        whole("backup_days", "Load unmet on", "days"),
        flag("worst", "Worst", "This is the hardest winter on record for the design"),
        whole(
            "frozen_days",
            "Frozen",
            "days",
            "The number of days on which the state of charge is low enough for the battery to freeze",
        ),
    ),
)
OFFGRID_CHARGE = ResultTable(
    "offgrid_charge",
    "The lowest state of charge on each calendar day: its lowest, mean and highest value over all years",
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
    "The number of hours spent in each 10 % band of state of charge",
    ("charge_from_pct",),
    (
        whole("charge_from_pct", "State of charge from", "%", "The lower limit of the band"),
        whole("n_hours", "Hours"),
        real("percent", "Share of hours", "%"),
    ),
)
OFFGRID_INDICATORS = ResultTable(
    "offgrid_indicators",
    "Off-grid performance indicators as the PVGIS tool defines them, for the whole record and for each month",
    ("period",),
    (
        text("period", "Period", "all, or a month from 1 to 12"),
        whole("d_total", "Days"),
        real("f_f_pct", "Days full", "%", "The share of days on which the battery becomes full"),
        real("f_e_pct", "Days empty", "%", "The share of days on which the battery becomes empty"),
        real("e_d_wh", "Energy delivered", "Wh a day"),
        real(
            "e_lost_d_wh",
            "Not captured",
            "Wh a day",
            "The energy that is lost because the battery cannot take it, averaged over all days",
        ),
        real(
            "e_lost_wh",
            "Not captured",
            "Wh per day full",
            "The same energy, averaged over the days on which the battery becomes full",
        ),
        real(
            "e_miss_wh", "Unmet load", "Wh per day empty", "Averaged over the days on which the battery becomes empty"
        ),
        real("unmet_kwh", "Total unmet load", "kWh"),
        real("unmet_pct", "Share of load unmet", "%"),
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
