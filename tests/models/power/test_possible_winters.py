"""The possible winters, and the safety of the designs that are made with them, on made-up climates."""

from dataclasses import astuple, replace
from itertools import pairwise

import numpy as np
import pytest

from solarmet.models.power import possible_winters
from solarmet.models.power.balance import Balance
from solarmet.models.power.batteries import BATTERIES
from solarmet.models.power.clearness import MOST_CLEARNESS, brightness
from solarmet.models.power.horizon import Horizon
from solarmet.models.power.model_errors import BY_BASIS, DailyErrors, ModelError
from solarmet.models.power.problem import Margins, Problem, Step
from solarmet.models.power.purchase import Shop, bill
from solarmet.models.power.search import Search
from solarmet.models.power.site import at_latitude
from solarmet.models.power.sizing import explain, solve
from solarmet.models.power.system import BACKUPS, Design, System, Turbine
from solarmet.models.radiation.basis import Basis
from solarmet.trials.battery import outage_days
from tests.support.power import changeable, problem_from, weather

ONCE_IN_TWENTY, AS_RECORDED = Margins(20, 1, 0), Margins(1, 1, 0)
ONE_PANEL = Search((250,), (60,))
SYSTEM = System(5)


@pytest.fixture(scope="module")
def one_winter():
    return Balance.of(changeable(), SYSTEM)


def resampled(record):
    return possible_winters.resampled(record, DailyErrors.uniform(ModelError(), record.temp_c.size // 24))


def test_winters_are_blocks_of_days_from_every_year_at_about_the_same_date():
    record = changeable(winters=4)
    days = resampled(record).source_day
    shift = (record.day_of_winter[days] - np.arange(365) + 182) % 365 - 182
    assert np.abs(shift).max() == 15
    assert np.mean(np.diff(days) == 1) == pytest.approx(0.9, abs=0.01)
    assert np.bincount(record.winter[::24][days].ravel() - 2001) / days.size == pytest.approx([0.25] * 4, abs=0.03)
    assert (days == resampled(changeable(winters=4, seed=1)).source_day).all()


def test_a_site_across_the_equator_keeps_its_stations_years():
    record = at_latitude(changeable(1, winters=2), -1)
    assert record.first_days.tolist() == [0, 365]
    assert Problem(Balance.of(record, SYSTEM), ONCE_IN_TWENTY).future.outage_chance(Design(100, 10, 5000)) == 0.01


def test_no_sun_is_moved_into_the_polar_night():
    balance = Balance.of(changeable(75), SYSTEM)
    simulators = Problem(balance, ONCE_IN_TWENTY).future.simulators(Design(100, 90, 1000))
    assert max(each.solar_wh[24 * 145 : 24 * 200].sum() for each in simulators) < 1


@pytest.mark.parametrize(("winters", "spread"), [(1, 3**0.5), (20, 1.1**0.5)])
def test_a_shorter_record_gives_more_varied_winters(winters, spread):
    found = resampled(weather(47, winters=winters))
    in_december = found.brighter[:, 155:185].mean(axis=1)
    assert found.probability @ found.colder_k == pytest.approx(0, abs=0.05)
    assert found.quantile(found.colder_k, 0.95) == pytest.approx(1.645 * 1.5 * spread, rel=0.04)
    assert found.quantile(found.wind_share, 0.05) == pytest.approx(np.exp(-1.645 * 0.1 * spread), rel=0.01)
    assert np.polyfit(found.colder_k / 1.5, in_december, 1)[0] == pytest.approx(-0.15, abs=0.015)
    assert found.brighter[50].std() == pytest.approx(0.3, abs=0.06)


def test_a_duller_day_gives_the_output_of_the_panel_model_under_that_sky():
    """The factor that is interpolated for a change of brightness agrees with running the model on the duller sky."""
    system = System(5, horizon=Horizon((8,)))
    clear = weather(55)
    bright, dull = (Balance.of(replace(clear, ghi_w_m2=share * clear.clear_year_w_m2), system) for share in (0.8, 0.4))
    future = Problem(bright, ONCE_IN_TWENTY).future
    change = np.tile(brightness(dull.weather) - brightness(bright.weather), (100, 1))
    future = replace(future, winters=replace(future.winters, brighter=change))
    by_month = [
        np.bincount(dull.weather.month, hours)
        for hours in (next(future.simulators(Design(1, 60, 1))).solar_wh, dull.wh_per_watt(60))
    ]
    assert by_month[0] == pytest.approx(by_month[1], rel=0.05)


def test_each_day_of_a_mixed_record_has_the_error_of_its_daylight_hours():
    assert set(BY_BASIS) == set(Basis)
    clear_w_m2 = np.tile(100.0 * (np.arange(24) // 8 == 1), 3)
    errors = DailyErrors.of(np.repeat([Basis.SKY, Basis.MEASURED, Basis.SKY], [8, 28, 36]), clear_w_m2)
    assert errors.daily_sd == pytest.approx(BY_BASIS[Basis.SKY].daily_sd * np.array([0, 0.5, 1]))


@pytest.mark.parametrize(
    ("basis", "measured_error"),
    [
        (Basis.MEASURED_DAILY, (0, 0, 0.15)),
        (Basis.SKY, (-0.02, 0.16, 0.49)),
        (Basis.DAILY_WEATHER, (0, 0.47, 0.72)),
        (Basis.GRID, (-0.33, 0.23, 0.5)),
        (Basis.ARCHIVE, (-0.1, 0.23, 0.5)),
        (Basis.BRIDGED, (0, 0, 0.49)),
        (Basis.FILLED, (0, 0.16, 0.49)),
    ],
)
def test_a_design_from_modelled_irradiance_survives_the_errors_that_were_measured(one_winter, basis, measured_error):
    """The true weather is the modelled weather with errors of the size that docs/validation.md gives."""
    bias, winter_sd, daily_sd = measured_error
    assert (np.multiply(astuple(BY_BASIS[basis]), (-1, 1, 1)) >= (-bias, winter_sd, daily_sd)).all()
    random, modelled = np.random.RandomState(1), one_winter.weather
    designs = [solve(problem_from(one_winter, AS_RECORDED, each), ONE_PANEL).design for each in (basis, Basis.MEASURED)]
    failures = np.zeros(2)
    for _ in range(30):
        true = (
            brightness(modelled) + bias + winter_sd * random.standard_normal() + daily_sd * random.standard_normal(365)
        )
        ghi_w_m2 = modelled.clear_year_w_m2 * (MOST_CLEARNESS / (1 + np.exp(-true))).repeat(24)
        truth = Balance.of(replace(modelled, ghi_w_m2=ghi_w_m2), SYSTEM)
        failures += [outage_days(truth, design).any() for design in designs]
    with_the_margin, without_it = failures
    assert with_the_margin <= 5 < without_it


@pytest.fixture(scope="module")
def sixty_winters():
    return Balance.of(changeable(winters=60, seed=100), SYSTEM)


def test_designs_from_one_winter_seldom_fail_in_the_climate_that_it_came_from(sixty_winters):
    def share_failed(margins):
        records = (Balance.of(changeable(seed=seed), SYSTEM) for seed in range(6))
        designs = (solve(Problem(each, margins), ONE_PANEL).design for each in records)
        return np.mean([outage_days(sixty_winters, design) > 0 for design in designs])

    assert share_failed(ONCE_IN_TWENTY) <= 0.05
    assert share_failed(AS_RECORDED) > 0.3


def test_the_chance_of_an_outage_is_near_the_share_of_winters_that_fail(sixty_winters):
    future = Problem(Balance.of(changeable(winters=10), SYSTEM), ONCE_IN_TWENTY).future
    designs = [Design(250, 60, battery_wh) for battery_wh in (200, 500, 700, 1000, 5000)]
    observed = [np.mean(outage_days(sixty_winters, design) > 0) for design in designs]
    stated = [future.outage_chance(design) for design in designs]
    assert stated == pytest.approx(observed, abs=0.2)
    assert (stated[0], stated[-1]) == pytest.approx((1, 0.01))


@pytest.mark.parametrize("years", [10, 20, 50])
def test_a_design_just_meets_its_return_period_when_it_is_made_smaller_by_the_safety_factor(one_winter, years):
    problem = Problem(one_winter, Margins(years, 1, 0))
    design, factor = solve(problem, ONE_PANEL).design, 1.15
    smaller, too_small = (Design(250 / factor, 60, share * design.battery_wh / factor) for share in (1, 0.99))
    assert problem.future.outage_chance(smaller) <= 1 / years < problem.future.outage_chance(too_small)


def test_in_the_polar_night_the_cold_sets_the_margin():
    """With AGM, a colder winter adds to the safety factor. An ideal battery needs little more than that factor."""
    factors = []
    for name in ("agm", "ideal"):
        problem = Problem(Balance.of(changeable(80, mean_c=-15), System(5, battery=BATTERIES[name])), ONCE_IN_TWENTY)
        steps_wh = explain(problem, solve(problem, Search((400,), (90,))))
        factors.append(steps_wh[Step.RETURN_PERIOD] / steps_wh[Step.RECORD])
    assert factors[0] > 1.08 * factors[1] > 1.08 * 1.15


def test_a_calmer_winter_needs_more_battery():
    """The turbine gives 5.5 W on record, which is enough for the load. In a calm winter it is not."""
    balance = Balance.of(weather(80, wind_m_s=5.5), System(5, turbine=Turbine((0, 10), (0, 10))))
    recorded, hard = (solve(Problem(balance, each), ONE_PANEL).design for each in (AS_RECORDED, ONCE_IN_TWENTY))
    assert recorded.battery_wh < 10
    assert hard.battery_wh > 2000


def test_a_backup_grows_with_the_return_period_and_with_modelled_irradiance(one_winter):
    balance = one_winter.with_system(System(5, backup=BACKUPS["fuel"]))
    problems = [(AS_RECORDED, Basis.MEASURED), (ONCE_IN_TWENTY, Basis.MEASURED), (ONCE_IN_TWENTY, Basis.DAILY_WEATHER)]
    backups_wh = [solve(problem_from(balance, *each), ONE_PANEL).backup_wh for each in problems]
    assert all(more > 1.3 * less > 0 for less, more in pairwise(backups_wh))


def test_a_harder_problem_never_costs_less(one_winter):
    def cost(years, horizon_deg):
        system = System(5, horizon=Horizon((horizon_deg,)))
        design = solve(Problem(one_winter.with_system(system), Margins(years, 0.8, 0)), Search()).design
        return sum(item.cost for item in bill(design, system, Shop()))

    costs = [cost(*each) for each in [(1, 0), (5, 0), (10, 0), (20, 0), (20, 8), (100, 8)]]
    assert costs == sorted(costs)
    assert costs[0] < costs[-1]


def test_the_search_skips_only_designs_that_cannot_be_cheapest(one_winter):
    problem, panels_w = Problem(one_winter, ONCE_IN_TWENTY), (75, 125, 175, 250, 400, 600)

    def cost(*panels_w):
        design = solve(problem, Search(panels_w, (60, 75))).design
        return sum(item.cost for item in bill(design, SYSTEM, Shop())) if design else np.inf

    assert cost(*panels_w) == min(map(cost, panels_w))
