"""Each named rule, on both sides of its limit."""

from datetime import date, datetime

import polars as pl
import pytest

from solarmet.records.completeness import EVERY_DAY, MONTH_RULES, bridged, in_a_month_of_enough_hours, period_of
from tests.support.samples import days

RULES = MONTH_RULES | {"every_day": EVERY_DAY}


@pytest.mark.parametrize(
    ("rule", "missing", "holds"),
    [
        ("wmo", range(1, 21, 2), True),
        ("wmo", range(1, 23, 2), False),
        *(("wmo", range(first, first + 4), True) for first in (1, 12, 27)),
        *(("wmo", range(first, first + 5), False) for first in (1, 12, 26)),
        ("three_five", (2, 3, 4, 8, 9), True),
        ("three_five", (2, 3, 4, 8, 9, 20), False),
        ("three_five", (2, 3, 4, 5), False),
        ("every_day", (), True),
        ("every_day", (30,), False),
    ],
)
def test_a_month_of_days(rule, missing, holds):
    june = pl.DataFrame({"date": [day for day in days("2001-06-01", 30) if day.day not in missing]})
    assert june.select(RULES[rule].holds(pl.col("date"))).item() is holds


@pytest.mark.parametrize(
    ("by_day", "by_night", "counts"), [(54, 54, True), (54, 55, False), (59, 0, True), (0, 60, False)]
)
def test_a_month_of_hours(by_day, by_night, counts):
    """June has 720 hours, and may lack 108."""
    time = pl.datetime_range(datetime(2001, 6, 1), datetime(2001, 6, 30, 23), "1h", eager=True)
    is_day = time.dt.hour().is_between(8, 19)
    known = pl.concat([time.filter(is_day)[by_day:], time.filter(~is_day)[by_night:]]).to_frame("time")
    assert known.select(in_a_month_of_enough_hours(pl.col("time"))).to_series().unique().to_list() == [counts]


@pytest.mark.parametrize(("name", "longest_h"), [("temp_c", 6), ("wind_m_s", 2), ("ghi_w_m2", 2)])
def test_the_longest_gap_that_is_bridged(name, longest_h):
    values = [0.0, *[None] * longest_h, longest_h + 1.0, *[None] * (longest_h + 1), 0.0]
    filled = pl.DataFrame({name: values}).select(bridged(name)).to_series().to_list()
    assert filled == [*range(longest_h + 2), *[None] * (longest_h + 1), 0]


@pytest.mark.parametrize(
    ("first", "count", "period"),
    [
        ("2000-12-31", 367, (date(2001, 1, 1), date(2001, 12, 31))),
        ("2000-12-30", 369, (date(2000, 12, 30), date(2002, 1, 2))),
        ("2000-12-31", 2, (date(2000, 12, 31), date(2001, 1, 1))),
    ],
)
def test_a_lone_day_over_the_new_year_is_no_part_of_a_long_period(first, count, period):
    assert period_of(pl.Series(days(first, count))) == period
