"""The result tables of the days on which a panel meets the load."""

import polars as pl

from solarmet.analyses.declared import ResultTable, real, text, whole

POWER_DAYS = ResultTable(
    "power_days",
    "The number of days in an average year on which a horizontal panel meets the load without a battery",
    ("basis",),
    (
        text("basis", "Insolation", "clear_sky, measured or modelled"),
        real("days_met", "Days load is met"),
        real("days_backup", "Days needing backup"),
        whole(
            "days_unknown", "Days unknown", meaning="Calendar days on which the sun rises but no year has complete data"
        ),
        whole("n", "Days of data"),
        real("days_backup_at_most", "Most days needing backup", meaning="days_backup plus days_unknown"),
    ),
)
POWER_YEARS = ResultTable(
    "power_years",
    "The number of days in each year on which a horizontal panel meets the load without a battery",
    ("year",),
    (
        whole("year", "Year", type=pl.Int32),
        whole("days_met", "Days load is met"),
        whole("days_short", "Days needing backup"),
        whole("days_unknown", "Days unknown"),
    ),
)
