import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solarmet.models.power import storage
from solarmet.models.power.batteries import BATTERIES
from solarmet.models.power.generation import turbine_w
from solarmet.models.statistics.extremes import YearOfHours, gumbel_factor, return_value, wind_chill_c

HOURS = np.arange(24 * 20)
CASES = st.tuples(st.integers(0, 10_000), st.sampled_from(list(BATTERIES)), st.floats(1, 6))


def case(seed, battery):
    """Twenty days with a dark spell, and the supply of a panel that makes about as much as the load takes."""
    random = np.random.default_rng(seed)
    weather = np.repeat(random.uniform(0, 2, 20) * (random.random(20) > 0.3), 24)
    supply_wh = 20 * weather * np.maximum(np.sin(2 * np.pi * HOURS / 24), 0)
    temp_c = 10 + 12 * np.sin(HOURS / 50 + seed) + random.normal(0, 3, HOURS.size)
    return storage.Conditions.of(BATTERIES[battery], temp_c, np.full(HOURS.size, 5.0)), supply_wh


@given(CASES, st.floats(0, 3000))
def test_energy_is_conserved(chosen, capacity_wh):
    conditions, supply_wh = case(*chosen[:2])
    run = storage.simulate(conditions, chosen[2] * supply_wh, capacity_wh)
    served_wh = conditions.load_wh - run.unmet_wh
    stored_wh = np.diff(run.charge_wh, prepend=run.start_wh)
    assert chosen[2] * supply_wh == pytest.approx(served_wh + stored_wh + run.spilled_wh + run.lost_wh, abs=1e-6)
    assert -1e-9 <= run.charge_wh.min() <= run.charge_wh.max() <= capacity_wh


@settings(max_examples=25)
@given(CASES, st.sampled_from([1, 0.9]))
def test_more_panel_never_needs_more_battery(chosen, reliability):
    conditions, supply_wh = case(*chosen[:2])
    sizes_wh = storage.smallest_batteries_wh(
        conditions, [chosen[2] * supply_wh * more for more in (1, 1.3, 3)], reliability
    )
    sizes_wh = np.nan_to_num(sizes_wh, nan=1e99)
    assert (sizes_wh[1:] <= sizes_wh[:-1] * (1.003 if reliability < 1 else 1 + 1e-6)).all()


@given(CASES)
def test_the_smallest_battery_just_serves_the_load(chosen):
    conditions, supply_wh = case(*chosen[:2])
    (size_wh,) = storage.smallest_batteries_wh(conditions, [chosen[2] * supply_wh], 1)
    if not np.isnan(size_wh):
        assert storage.simulate(conditions, chosen[2] * supply_wh, 1.0001 * size_wh).unmet_wh.sum() < 1e-6
    assert (
        storage.simulate(conditions, chosen[2] * supply_wh, 0.99 * np.nan_to_num(size_wh, nan=3000)).unmet_wh.sum() > 0
    )


def test_a_night_by_hand():
    conditions = storage.Conditions.of(BATTERIES["ideal"], np.zeros(24), np.full(24, 5.0))
    by_day = np.where((np.arange(24) >= 8) & (np.arange(24) < 16), 1.0, 0)
    assert storage.smallest_batteries_wh(conditions, [50 * by_day, 14 * by_day], 1) == pytest.approx(
        [80, np.nan], nan_ok=True
    )
    assert storage.smallest_batteries_wh(conditions, [50 * by_day], 0.75) == pytest.approx([50], rel=0.003)


def test_the_cold_limits_each_battery():
    assert BATTERIES["agm"].usable_share(np.array([25.0, -15, -27, -70])) == pytest.approx([0.8, 0.65, 0.44, 0])
    lithium = storage.Conditions.of(BATTERIES["lifepo4"], np.array([5.0, 4, -21]), np.ones(3))
    assert (lithium.stored_share.tolist(), lithium.usable_share[2]) == ([0.92, 0, 0], 0)


def test_a_turbine_follows_its_curve_and_cuts_out():
    assert turbine_w(np.array([2.0, 7.5, 30]), [3, 12, 25], [0, 90, 90], 10) == pytest.approx([0, 45, 0])


def test_ashraes_return_periods():
    assert [gumbel_factor(years) for years in (5, 10, 20, 50)] == pytest.approx([0.719, 1.305, 1.866, 2.592], abs=0.001)
    atlanta_lows = -9.5 + 2.6 * np.array([-1, 0, 1])
    assert return_value(atlanta_lows, 50, minima=True).value == pytest.approx(-16.1, abs=0.2)


def test_environment_canadas_wind_chill_table():
    assert wind_chill_c(np.array([-20.0, -40, 5]), np.array([30, 60, 60]) / 3.6).round().tolist() == [-33, -64, 5]


def test_uneven_coverage_does_not_bias_the_year():
    months = np.append(np.arange(12), np.zeros(100, int))
    assert YearOfHours(1.0 * (months == 0), np.zeros(112, int), months).mean().value == pytest.approx(31 / 365.25)
