import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solarmet.models.power import solver
from solarmet.models.power.batteries import BATTERIES, Battery
from solarmet.models.power.simulator import Conditions, Simulator

HOURS = np.arange(24 * 20)
CASES = st.tuples(st.integers(0, 10_000), st.sampled_from(list(BATTERIES)), st.floats(1, 6))
BY_DAY = np.where((np.arange(24) >= 8) & (np.arange(24) < 16), 1.0, 0)


def case(seed, battery, panel):
    """Twenty days with dark spells and cold snaps. A panel of 1 makes about as much as the load takes."""
    random = np.random.default_rng(seed)
    weather = np.repeat(random.uniform(0, 2, 20) * (random.random(20) > 0.3), 24)
    solar_wh = 20 * panel * weather * np.maximum(np.sin(2 * np.pi * HOURS / 24), 0)
    temp_c = (-20 if battery == "agm" else 10) + 12 * np.sin(HOURS / 50 + seed) + random.normal(0, 3, HOURS.size)
    wind_wh = random.uniform(0, 6, HOURS.size) * (seed % 2)
    return Simulator(Conditions.of(BATTERIES[battery], temp_c, np.full(HOURS.size, 5.0), wind_wh), solar_wh)


def steady(solar_wh, battery=BATTERIES["ideal"], temp_c=25.0, load_w=5.0):
    nothing = np.zeros(len(solar_wh))
    return Simulator(Conditions.of(battery, nothing + temp_c, nothing + load_w, nothing), np.array(solar_wh, float))


def simulated_wh(simulator, reliability=1.0):
    def gauge(capacity_wh):
        return solver.spare_by_simulation_wh(simulator, capacity_wh, reliability)

    return next(solver.smallest_wh([gauge], 1e7, 1e-6), np.nan)


def closed_form_wh(simulator):
    def gauge(capacity_wh):
        return solver.ClosedForm(simulator.conditions, simulator.solar_wh).spare_wh(capacity_wh)

    return next(solver.smallest_wh([gauge], 1e7, 1e-9), np.nan)


@given(CASES, st.floats(0, 3000))
def test_energy_is_conserved_and_the_record_ends_as_it_starts(chosen, capacity_wh):
    simulator = case(*chosen)
    run, conditions = simulator.run(capacity_wh), simulator.conditions
    used_wh = conditions.load_wh - run.unmet_wh + np.diff(run.charge_wh, prepend=run.start_wh)
    assert simulator.solar_wh + conditions.wind_wh == pytest.approx(used_wh + run.spilled_wh + run.lost_wh, abs=1e-6)
    assert -1e-9 <= run.charge_wh.min() <= run.charge_wh.max() <= capacity_wh
    assert run.charge_wh[-1] == pytest.approx(run.start_wh, abs=1e-3)


@given(CASES)
def test_the_closed_form_agrees_with_the_simulator(chosen):
    simulator = case(*chosen)
    assert closed_form_wh(simulator) == pytest.approx(simulated_wh(simulator), rel=1e-4, nan_ok=True)


@settings(max_examples=40)
@given(CASES, st.sampled_from([0.5, 0.9, 0.99]))
def test_the_smallest_battery_just_serves_its_share(chosen, reliability):
    simulator = case(*chosen)
    size_wh, allowed_wh = simulated_wh(simulator, reliability), (1 - reliability) * 5 * HOURS.size
    if np.isnan(size_wh):
        assert all(simulator.run(each).unmet_wh.sum() > allowed_wh for each in (100, 1000, 10_000))
    else:
        assert simulator.run(size_wh).unmet_wh.sum() <= allowed_wh + 1e-3
        assert size_wh == 0 or simulator.run(0.999 * size_wh).unmet_wh.sum() > allowed_wh


@settings(max_examples=10)
@given(CASES, st.floats(0, 3000))
def test_compiling_changes_no_bit(chosen, capacity_wh):
    simulator = case(*chosen)
    compiled = Simulator(simulator.conditions, simulator.solar_wh, compiled=True)
    assert compiled.totals(capacity_wh) == simulator.totals(capacity_wh)
    assert (compiled.run(capacity_wh).charge_wh == simulator.run(capacity_wh).charge_wh).all()


def test_a_night_by_hand():
    assert closed_form_wh(steady(50 * BY_DAY)) == pytest.approx(16 * 5)
    assert np.isnan(closed_form_wh(steady(14 * BY_DAY)))
    assert simulated_wh(steady(50 * BY_DAY), 0.75) == pytest.approx(80 - 120 / 4, rel=1e-5)
    assert simulated_wh(steady(50 * BY_DAY), 0.3) == 0
    run = steady(50 * BY_DAY).run(60)
    assert (run.unmet_wh.sum(), run.spilled_wh.sum(), run.start_wh) == pytest.approx((20, 8 * 45 - 60, 20))


def test_charging_and_standing_waste_energy():
    """A round trip of 80 % needs 100 Wh of surplus for the night's 80: 17.5 W of sun and no less."""
    lossy = Battery(round_trip_efficiency=0.8)
    assert closed_form_wh(steady(17.51 * BY_DAY, lossy)) == pytest.approx(80)
    assert np.isnan(closed_form_wh(steady(17.49 * BY_DAY, lossy)))
    assert steady(50 * BY_DAY, lossy).run(80).lost_wh.sum() == pytest.approx(20)
    leaky = steady(50 * BY_DAY, Battery(self_discharge_per_month=7.3))  # 1 % an hour
    assert (closed_form_wh(leaky), simulated_wh(leaky)) == pytest.approx([80 / (1 - 0.16)] * 2, rel=1e-5)


def test_no_design_depends_on_its_initial_charge():
    simulator = steady(14 * BY_DAY)
    assert simulator.run(1e6).unmet_wh.sum() == pytest.approx(120 - 8 * 14, abs=0.2)
    assert solver.spare_by_simulation_wh(simulator, 1e6, 1) is None
    assert solver.spare_by_simulation_wh(simulator, 1e6, 0.9) == pytest.approx(12 - 8)


def test_charge_is_carried_through_a_year_that_never_fills_the_battery():
    """A dark year and then one that just meets the load: both pass before the third, which refills it."""
    year = np.ones(8760)
    simulator = steady(np.concatenate([20 * year, 0 * year, 5 * year]))
    assert (closed_form_wh(simulator), simulated_wh(simulator)) == pytest.approx([5 * 8760] * 2, rel=1e-5)
    assert simulator.run(50_000).start_wh == pytest.approx(50_000 - 5 * 8760)


def test_a_battery_is_sized_not_to_freeze_while_it_recharges():
    """At −27 °C a lead-acid battery must keep 56 %. The cold comes at dawn, when 80 Wh are gone and 1 is back."""
    battery = Battery(least_charge=BATTERIES["agm"].least_charge)
    solar_wh, temp_c = 50 * BY_DAY, np.full(24, 25.0)
    solar_wh[8], temp_c[8] = 6, -27
    simulator = steady(solar_wh, battery, temp_c)
    assert (closed_form_wh(simulator), simulated_wh(simulator)) == pytest.approx([79 / 0.44] * 2, rel=1e-5)


def test_a_ladder_of_panels_takes_few_tries_and_stops_where_none_will_do():
    tries = []

    def gauge_for(size_wh):
        def gauge(capacity_wh):
            tries.append(capacity_wh)
            return None if size_wh is None else 30 * (np.sqrt(capacity_wh) - np.sqrt(size_wh))

        return gauge

    sizes_wh = 100 * 1.02 ** np.arange(50)
    found_wh = np.array(list(solver.smallest_wh(map(gauge_for, sizes_wh), 1e7, 1e-4)))
    assert ((sizes_wh <= found_wh) & (found_wh <= sizes_wh * 1.0002)).all()
    assert len(tries) < 2.5 * 50
    assert len(list(solver.smallest_wh(map(gauge_for, [100, None, 200]), 1e7, 1e-4))) == 1
