"""NASA POWER against measurements. The expected scores were worked out apart from solarmet, except Barrow's."""

import io

import polars as pl
import pytest

from solarmet.models.power.balance import Balance
from solarmet.models.power.batteries import BATTERIES
from solarmet.models.power.problem import Margins
from solarmet.models.power.search import Search
from solarmet.models.power.sizing import solve
from solarmet.models.power.system import System
from solarmet.models.radiation.basis import Basis
from solarmet.trials.battery import cheapest_in_hindsight, cost_wh, outage_days
from tests.support.grid_trial import Pair
from tests.support.power import problem_from

AS_RECORDED = Margins(return_period_years=1, end_of_life_capacity=1, autonomy_days=0)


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


def judged(pair, system, margins=AS_RECORDED, basis=Basis.GRID):
    """Size on the gridded data. Gives the number of measured winters, those that fail, and the cost ratio."""
    measured, modelled = (Balance.of(weather, system) for weather in pair.weathers)
    design = solve(problem_from(modelled, margins, basis), Search()).design
    days = outage_days(measured, design)
    return days.size, (days > 0).sum(), cost_wh(design) / cost_wh(cheapest_in_hindsight(measured))


@pytest.mark.parametrize(
    ("place", "battery", "winters", "most_cost"), [("South Pole", "ideal", 1, 1.25), ("Barrow", "agm", 5, 1.35)]
)
def test_a_design_from_gridded_data_survives_the_measured_winters(real, place, battery, winters, most_cost):
    pair, system = Pair.at(place, real), System(load_w=5, battery=BATTERIES[battery])
    tried, failed, cost_ratio = judged(pair, system)
    assert (tried, failed) == (winters, 0)
    assert cost_ratio < most_cost


def test_fairbanks_needs_the_gridded_margin_and_its_shaded_sensor_needs_all_margins(real):
    pair, system = Pair.at("Fairbanks", real), System(load_w=5)
    unshaded = pair.without_deep_winter(1 / 1.36)
    assert judged(unshaded, system, basis=Basis.MEASURED)[1] > 0
    assert judged(unshaded, system)[:2] == (13, 0)
    assert judged(pair, system, Margins())[:2] == (13, 0)


def test_the_trial_command_finds_the_gridded_data_near_a_station(real, solarmet):
    ran = solarmet("trial", "--from", "gridded", "--format", "csv", "--lake", Pair.at("Barrow", real).real.lake)
    row = pl.read_csv(io.StringIO(ran.out)).row(by_predicate=pl.col("station_id") == "uscrn:27516", named=True)
    assert (row["winters"], row["failed"]) == (5, 0)
