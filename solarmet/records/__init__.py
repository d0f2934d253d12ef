"""A site's time series. This is the one place where stations are joined, gaps are assessed, and reads are recorded.

Each function takes a ``Reader`` and a ``Selection``, and joins the stations value by value, in order of preference. Two
rules apply throughout:

1. Adding a station to the end of the list never removes or changes a known value. The one exception is that gridded
weather always ranks after every station, wherever the study lists it.
2. A gap never helps. Whatever replaces a missing value errs toward the larger battery, and is marked as a replacement.
"""

from solarmet.records.clock import Clock, clocks
from solarmet.records.days import daily, extremes
from solarmet.records.from_the_sky import modelled_days, modelled_hours
from solarmet.records.hours import hourly, on_a_full_calendar, weather_reports
from solarmet.records.months import Months, monthly
from solarmet.records.radiation import radiation_days, radiation_hours, radiation_tests
from solarmet.records.reader import Reader, Station
from solarmet.records.record import Record, Usage
from solarmet.records.selection import NoDataError, Selection
from solarmet.records.sky import Sky
from solarmet.records.sunshine import sunshine_days
from solarmet.records.winters import Winters, whole_winters

__all__ = [
    "Clock",
    "Months",
    "NoDataError",
    "Reader",
    "Record",
    "Selection",
    "Sky",
    "Station",
    "Usage",
    "Winters",
    "clocks",
    "daily",
    "extremes",
    "hourly",
    "modelled_days",
    "modelled_hours",
    "monthly",
    "on_a_full_calendar",
    "radiation_days",
    "radiation_hours",
    "radiation_tests",
    "sunshine_days",
    "weather_reports",
    "whole_winters",
]
