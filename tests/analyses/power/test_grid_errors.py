"""NASA POWER against measurements. The expected scores were worked out apart from solarmet, except Barrow's."""

from dataclasses import astuple

import polars as pl
import pytest

from solarmet.models.power.allowances import BY_BASIS
from solarmet.models.power.batteries import BATTERIES
from solarmet.models.power.sizing import Margins
from solarmet.models.power.system import System
from solarmet.models.radiation.basis import Basis
from tests.support.grid_trial import PLACES, Pair

ALLOWANCE = BY_BASIS[Basis.GRID]


def scores(days):
    error = pl.col("modelled") - pl.col("measured")
    return days.select(pl.len(), bias=100 * error.sum() / pl.col("measured").sum(), rms=(error**2).mean().sqrt()).row(0)


@pytest.mark.parametrize(
    ("place", "dark_months", "whole_year", "in_the_dark"),
    [
        ("South Pole", (3, 9), (167, -0.2, 2.24), (17, 11, 0.61)),
        ("Barrow", (2, 10, 11), (1581, 8.7, 3.01), (304, -9, 0.53)),
        ("Fairbanks", (2, 10), (4592, 10.5, 2.34), (800, 36, 1.21)),
    ],
)
def test_daily_radiation(real, place, dark_months, whole_year, in_the_dark):
    days = Pair.at(place, real).sunlit_days
    dark_days = days.filter(pl.col("date").dt.month().is_in(dark_months))
    for found, expected in ((scores(days), whole_year), (scores(dark_days), in_the_dark)):
        # At the Pole the reference counts one more day of twilight as sunlit, which shows in so few dark days.
        assert found[0] == pytest.approx(expected[0], abs=1)
        assert found[1] == pytest.approx(expected[1], abs=2 if found[0] < 20 else 0.3)
        assert found[2] == pytest.approx(expected[2], abs=0.025)


def test_it_is_too_warm_in_the_south_pole_s_deepest_cold(real):
    pair = Pair.at("South Pole", real)
    errors = real.row(f"""
        WITH hours AS (
            SELECT date_trunc('hour', start_utc) AS time_utc, avg(logged_temp_c) AS measured_c
            FROM radiation WHERE station_id = '{pair.station}' AND logged_temp_c IS NOT NULL GROUP BY ALL
        ), days AS (
            SELECT min(measured_c) AS low_c, min(temp_c) - low_c AS error_c
            FROM hours JOIN hourly USING (time_utc) WHERE station_id = '{pair.grid}' GROUP BY time_utc::DATE
        )
        SELECT avg(error_c), avg(error_c) FILTER (low_c <= (SELECT quantile_cont(low_c, 0.05) FROM days)), min(low_c)
        FROM days
    """)
    assert errors == pytest.approx((2.0, 5.6, -75.3), abs=0.05)


def test_the_margin_covers_the_worst_reliable_month(real):
    """Fairbanks's pyranometer is shaded or covered from November to January."""
    shares = []
    for place in PLACES:
        month = pl.col("date").dt.month()
        days = Pair.at(place, real).sunlit_days.filter(~month.is_in((11, 12, 1) if place == "Fairbanks" else ()))
        shares.extend(days.group_by(month).agg(share=pl.col("measured").sum() / pl.col("modelled").sum())["share"])
    assert ALLOWANCE.sun_share <= min(shares) < ALLOWANCE.sun_share + 0.05


@pytest.mark.parametrize(
    ("place", "battery", "winters", "most_cost"), [("South Pole", "ideal", 1, 1.25), ("Barrow", "agm", 5, 1.35)]
)
def test_a_design_from_gridded_data_survives_the_measured_winters(real, place, battery, winters, most_cost):
    pair, system = Pair.at(place, real), System(load_w=5, battery=BATTERIES[battery])
    tried, failed, sizing = pair.trial(system, *astuple(ALLOWANCE))
    assert (tried, failed) == (winters, 0)
    assert sizing.cost_wh < most_cost * pair.hindsight(system).cost_wh


def test_fairbanks_needs_the_gridded_margin_and_its_shaded_sensor_needs_all_margins(real):
    pair, system = Pair.at("Fairbanks", real), System(load_w=5)
    unshaded = pair.without_deep_winter(1 / 1.36)
    assert unshaded.trial(system, 1, 1)[1] > 0
    assert unshaded.trial(system, *astuple(ALLOWANCE))[:2] == (13, 0)
    assert pair.trial(system, *astuple(ALLOWANCE), Margins())[:2] == (13, 0)
