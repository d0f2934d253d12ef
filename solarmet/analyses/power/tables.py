"""The result tables of the days on which a panel meets the load."""

import polars as pl

from solarmet.analyses.declared import ResultTable, real, text, whole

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
