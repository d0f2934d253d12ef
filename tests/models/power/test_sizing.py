from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solarmet.models.power import purchase
from solarmet.models.power.balance import Balance
from solarmet.models.power.batteries import BATTERIES
from solarmet.models.power.problem import Margins, Problem, Step
from solarmet.models.power.purchase import Shop
from solarmet.models.power.search import Search
from solarmet.models.power.sizing import explain, solve
from solarmet.models.power.system import BACKUPS, Backup, Box, Design, System
from solarmet.models.power.what_if import what_if
from solarmet.models.radiation.basis import Basis
from tests.support.power import IDEAL, problem_from, square_days, weather

AS_RECORDED = Margins(1, 1, 0)
ONE_DESIGN = Search((100,), (90,))
AGM = replace(BATTERIES["agm"], self_discharge_per_month=0)
DECEMBER_WEEK = range(160, 167)
WEEK_WH = 5 * (16 + 7 * 24)


def size(balance, search, margins, **shop):
    return solve(Problem(balance, margins, shop=Shop(**shop)), search)


def steps_wh(balance, search, margins):
    problem = Problem(balance, margins)
    return explain(problem, solve(problem, search))


def test_each_step_by_hand():
    steps = steps_wh(square_days([160]), ONE_DESIGN, Margins(1, 0.8, 5))
    assert list(steps.values()) == pytest.approx([200, 200, 200, 250, 5 * 120 / 0.8])


def test_hours_without_load_need_no_battery():
    """LiFePO4 gives nothing in this winter, but the load runs only from June to August."""
    temp_c = np.where(np.isin(weather().month, (11, 0, 1)), -25.0, 25)
    battery = replace(BATTERIES["lifepo4"], self_discharge_per_month=0)
    balance = square_days(temp_c=temp_c, load_w=(0,) * 5 + (5,) * 3 + (0,) * 4, battery=battery)
    assert size(balance, ONE_DESIGN, Margins()).design.battery_wh == pytest.approx(5 * 120 / 0.8 / 0.8)


def test_autonomy_is_a_floor_and_not_a_sum():
    assert size(square_days(DECEMBER_WEEK), ONE_DESIGN, Margins(1, 1, 5)).design.battery_wh == pytest.approx(WEEK_WH)


def test_autonomy_is_for_the_coldest_hour_and_counts_self_discharge():
    temp_c = np.where(np.arange(8760) == 100, -27.0, 25)
    assert square_days(temp_c=temp_c, battery=AGM).lasting_wh(5) == pytest.approx(600 / 0.44)
    assert square_days(battery=BATTERIES["agm"]).lasting_wh(730 / 24) == pytest.approx(730 * 5 / (0.8 - 0.03))
    assert np.isnan(square_days(temp_c=-25, battery=BATTERIES["lifepo4"]).lasting_wh(5))


def test_the_panel_must_keep_the_battery_for_autonomy_charged():
    """For 300 days, 36 kWh / (1 − 0.296) loses 50 Wh a day, which 20 W cannot make up and 25 W can."""
    balance = square_days(battery=replace(IDEAL, self_discharge_per_month=0.03))
    search = Search((20, 25), (90,))
    assert [size(balance, search, Margins(1, 1, days)).design.panel_w for days in (5, 300)] == [20, 25]


def test_the_cheapest_design_is_chosen_at_the_given_prices():
    """Between two dark days, 10 W of panel puts back 40 Wh of the night's 80, and 100 W fills the battery."""
    balance = square_days([160, 162]).dimmed(np.where(np.arange(8760) // 24 == 161, 0.1, 1))
    search, units = Search((100, 1000), (90,)), {"battery_unit_ah": 0.01, "panel_unit_w": 1}
    chosen = [size(balance, search, AS_RECORDED, panel_cost_per_w=price, **units).design for price in (0.025, 0.05)]
    assert [(each.panel_w, round(each.battery_wh)) for each in chosen] == [(1000, 200), (100, 400 - 40)]


def test_designs_are_ranked_by_the_bill():
    """The larger panel saves 160 Wh for the price of 90, but both designs need one battery of 50 Ah."""
    balance = square_days([160, 162]).dimmed(np.where(np.arange(8760) // 24 == 161, 0.1, 1))
    sizing = size(balance, Search((100, 1000), (90,)), AS_RECORDED, panel_cost_per_w=0.025, battery_unit_ah=50)
    assert sizing.design.panel_w == 100


def test_the_search_widens_down_and_up():
    small = size(square_days(), Search(), AS_RECORDED)
    assert (small.design.panel_w, small.grid.panels_w[0]) == (15, 5)
    large = size(square_days().dimmed(0.01), Search(), AS_RECORDED)
    assert (large.design.panel_w, large.grid.panels_w[-1]) == (1600, 4000)
    hopeless = size(square_days().dimmed(1e-4), Search(), AS_RECORDED)
    assert (hopeless.design, hopeless.panel_w) == (None, 10_000)


def test_where_no_design_works_the_closest_is_the_largest_panel_at_its_best_tilt():
    balance = Balance.of(weather(62, -18, clearness=1.4), System(5, battery=replace(IDEAL, discharges_from_c=-20)))
    search = Search((1, 2, 100), (60, 75, 80, 85, 90))
    sizing = size(balance, search, Margins())
    best_deg = sizing.grid.tilts_deg[sizing.bare_wh[-1].argmin()]
    assert (sizing.design, sizing.panel_w, sizing.tilt_deg) == (None, 100, best_deg)
    assert np.isnan(list(steps_wh(balance, search, Margins()).values())).tolist() == [False, False, True, True, True]


def test_the_search_keeps_to_whole_panels_and_to_given_ones():
    assert size(square_days(), Search(panel_unit_w=160), AS_RECORDED).grid.panels_w == (160, 320, 480, 640)
    assert size(square_days().dimmed(0.01), Search((100, 50)), AS_RECORDED).grid.panels_w == (50, 100)


@pytest.mark.parametrize(
    ("temp_c", "tilts", "chosen"), [(20, (), 10), (-5, (), 60), (-5, (10, 30), 30), (20, (30, 45), 30)]
)
def test_a_tilt_that_holds_snow_is_not_recommended(temp_c, tilts, chosen):
    """Under a dull sky and over dark ground, the flatter the better."""
    balance = Balance.of(weather(5, temp_c, clearness=0.2), System(5, battery=IDEAL, albedo=0, snow_albedo=0))
    assert size(balance, Search((300,), tilts), Margins(1, 1, 5)).design.tilt_deg == chosen


def test_every_tilt_that_sheds_snow_is_open_to_the_search():
    """The sun of December stands 6° high at 60° N."""
    sizing = size(Balance.of(weather(60, -5, clearness=1.4), System(5)), Search((150,)), AS_RECORDED)
    assert sizing.grid.tilts_deg == (30, 45, 60, 75, 90)
    assert sizing.design.tilt_deg > 60


def test_a_panel_faces_the_equator():
    north, south = (Balance.of(weather(latitude), System(5)) for latitude in (55, -55))
    assert (north.azimuth_deg, south.azimuth_deg) == (180, 0)
    assert south.wh_per_watt(75).sum() == pytest.approx(north.wh_per_watt(75).sum(), rel=0.02)
    assert south.with_system(System(5, azimuth_deg=180)).wh_per_watt(75).sum() < 0.5 * south.wh_per_watt(75).sum()


def test_the_box_grows_with_the_bank():
    """A bank C carries 16 hours of 100 W and of a heater of 40 K × 2.5 W/K × (C / 1,000)^(2/3): 8,000 Wh."""
    box = Box("heated", heat_loss_w_per_k=2.5, holds_wh=1000)
    balance = square_days(temp_c=-35, load_w=100, box=box)
    assert balance.smallest_wh([5000], 90) == pytest.approx([16 * (100 + 100 * 4)])
    aged = size(balance, Search((50_000,), (90,)), Margins(1, 16_000 / 27_000, 0))
    assert aged.design.battery_wh == pytest.approx(27_000)
    assert balance.aged(16_000 / 27_000).lasting_wh(16 / 24) == pytest.approx(27_000)


@pytest.mark.parametrize("reliability", [1, 0.99])
def test_a_large_search_gives_the_sizes_of_a_small_one(reliability):
    balance = Balance.of(weather(62, -10), System(5, reliability=reliability))
    panels_w = [400, 5, 100, 200]
    alone = [balance.smallest_wh([each], 75)[0] for each in panels_w]
    assert balance.smallest_wh(panels_w, 75, designs=10**6) == pytest.approx(alone, rel=1e-3, nan_ok=True)
    assert np.isnan(alone[1])


def test_a_backup_supplies_what_the_battery_cannot():
    balance = square_days(DECEMBER_WEEK, backup=BACKUPS["fuel"])
    sizing = size(balance, ONE_DESIGN, Margins(1, 0.8, 2))
    assert (sizing.design.battery_wh, sizing.backup_wh) == pytest.approx((300, WEEK_WH - 240), rel=1e-5)
    assert steps_wh(balance, ONE_DESIGN, Margins(1, 0.8, 2))[Step.AGEING] == pytest.approx(WEEK_WH / 0.8)
    assert size(balance, ONE_DESIGN, AS_RECORDED).design.battery_wh == pytest.approx(120)


@pytest.mark.parametrize(("cost_per_kwh", "panel_w"), [(0.08, 10), (0.09, 15)])
def test_an_expensive_backup_leads_to_a_larger_panel(cost_per_kwh, panel_w):
    """5 W more costs 25 Wh of battery, or 6.25, and saves 40 Wh a day: 73 kWh in five years."""
    balance = square_days(backup=Backup(wh_per_kg=1, cost_per_kwh=cost_per_kwh))
    assert size(balance, Search((10, 15), (90,)), AS_RECORDED, panel_unit_w=5).design.panel_w == panel_w


def cold_snap():
    """Mild until a dark week has emptied the battery, and then −27 °C on its last day."""
    return np.where(np.arange(8760) // 24 == 166, -27.0, 25)


def test_a_battery_emptied_before_the_cold_freezes_unless_it_is_cut_off_in_time():
    balance, design = square_days(DECEMBER_WEEK, cold_snap(), battery=AGM), Design(100, 90, 500)
    run = balance.run(design)
    assert (balance.frozen(run).sum(), balance.protecting_depth(run)) == (24, pytest.approx(0.42))
    for system in ({"battery": replace(AGM, depth_of_discharge=0.42)}, {"backup": BACKUPS["fuel"]}):
        protected = balance.with_system(replace(balance.system, **system))
        run = protected.run(design)
        assert (protected.frozen(run).any(), run.charge_wh.min()) == (False, pytest.approx(290))


def test_a_box_goes_cold_in_an_outage():
    balance = square_days(DECEMBER_WEEK, cold_snap(), battery=AGM, box=Box("heated"))
    assert balance.frozen(balance.run(Design(100, 90, 500))).sum() == 24
    assert not balance.frozen(balance.run(Design(100, 90, 5000))).any()


@settings(max_examples=8)
@given(st.integers(0, 1000), st.floats(45, 80))
def test_no_step_and_no_loss_of_sun_makes_the_battery_smaller(seed, latitude):
    random = np.random.default_rng(seed)
    climate = weather(latitude, random.normal(-10, 6, 365).repeat(24), 1, random.uniform(0.1, 1, 365).repeat(24))
    balance, search = Balance.of(climate, System(5)), Search((600,), (75,))
    problem = problem_from(balance, Margins(), Basis.SKY)
    sizing = solve(problem, search)
    steps = explain(problem, sizing)
    assert (np.diff(list(steps.values())) >= 0).all()
    assert steps[Step.AUTONOMY] == sizing.design.battery_wh
    assert not balance.run(sizing.design).unmet_wh.any()
    darker = size(balance.dimmed(1.0 * (random.random(8760) > 0.05)), search, AS_RECORDED)
    assert darker.design.battery_wh >= steps[Step.RECORD] * (1 - 1e-8)


def test_whole_batteries_and_panels():
    panels, batteries = purchase.bill(Design(450, 90, 24 * 230), System(5, volts=24), purchase.Shop())
    assert (panels.count, panels.unit_size, panels.mass_kg, panels.cost) == (2, 250, 500 / 14, 625)
    assert (batteries.count, batteries.unit_size, batteries.unit_volts, batteries.total) == (6, 100, 12, 300)
    assert (batteries.mass_kg, batteries.cost) == (7200 / 40, 1800)
    assert purchase.whole_units(140, None, purchase.STOCK_BATTERIES_AH) == (2, 75)
    assert purchase.whole_units(300.0000001, 100, ()) == (3, 100)
    assert purchase.whole_units(0, None, purchase.STOCK_PANELS_W)[0] == 0
    _, battery, backup = purchase.bill(
        Design(5, 90, 37), System(1, 3.7, backup=BACKUPS["primary_cells"]), purchase.Shop(), 900
    )
    assert (battery.count, battery.unit_volts, backup.total, backup.mass_kg, backup.cost) == (1, 3.7, 0.9, 3, 2700)


def changes(balance, search=ONE_DESIGN):
    problem = Problem(balance, AS_RECORDED)
    return {each.change: each.sizing for each in what_if(problem, search, solve(problem, search))}


def test_what_would_change_the_answer_by_hand():
    sizings = changes(square_days(DECEMBER_WEEK, -27, battery=AGM))
    battery_wh = {change: sizing.design.battery_wh for change, sizing in sizings.items()}
    assert battery_wh["snow_cover"] == pytest.approx((WEEK_WH + 14 * 120) / 0.44, rel=0.02)
    assert battery_wh["winter_load"] == pytest.approx(WEEK_WH / 2 / 0.44)
    assert battery_wh["insulated_box"] == pytest.approx(WEEK_WH / (0.65 + 0.2 * 8 / 15))  # at −7 °C
    assert (battery_wh["fuel"], sizings["fuel"].backup_wh) == pytest.approx(
        (120 / 0.44, WEEK_WH - 120 * 42 / 44), rel=1e-5
    )
    assert "heated_box" not in sizings


def test_a_southern_winter_is_in_june_and_a_horizon_costs_battery():
    balance = Balance.of(weather(-60, 10, clearness=1.4), System(5))
    sizings, as_it_is_wh = changes(balance, Search((300,), (75,))), balance.smallest_wh([300], 75)[0]
    assert sizings["horizon"].design.battery_wh > 1.5 * as_it_is_wh
    assert sizings["winter_load"].design.battery_wh < 0.6 * as_it_is_wh
    assert "snow_cover" not in sizings


def test_where_nothing_works_the_remedies_get_the_whole_search():
    sizings = changes(square_days(temp_c=-35, battery=BATTERIES["lifepo4"]), Search())
    assert [change for change, sizing in sizings.items() if sizing.design] == ["heated_box", "heated_box_and_fuel"]
    assert sizings["heated_box"].design.battery_wh == pytest.approx(16 * 10 / 0.8, rel=0.001)
