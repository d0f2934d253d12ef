"""Sizing on real records."""

import numpy as np
import polars as pl
import pytest

from solarmet.models.power.balance import Balance
from solarmet.models.power.problem import Margins, Problem
from solarmet.models.power.search import Search
from solarmet.models.power.sizing import solve
from solarmet.models.radiation.basis import Basis
from solarmet.trials.battery import SYSTEM, Plan, outage_days, run_trial
from solarmet.trials.cases import SHIPPED, Case
from tests.support.bench import notes
from tests.support.long_records import measured, winters_of

BARE = {"return_period_years": 1, "end_of_life_capacity": 1, "autonomy_days": 0}
RESOLUTE = {"stations": "epw:719240", "load_w": 5, "panel_w": 170, "tilt_deg": 90}
HEATED_LITHIUM = {"stations": "epw:719240", "battery": "lifepo4", "battery_temperature": "heated"}


def bare_ah(results):
    return results.row("battery_sizing")["battery_ah"]


@pytest.fixture
def resolute(real):
    return real.load("typical_year")


def test_an_ideal_battery_at_resolute(resolute):
    assert bare_ah(resolute.analyse(offgrid=RESOLUTE | {"battery": "ideal"})) == pytest.approx(1170, rel=0.03)


def test_lithium_cannot_winter_at_resolute_unheated(resolute):
    row = resolute.analyse(offgrid=RESOLUTE | {"battery": "lifepo4"}).row("battery_sizing")
    assert row["battery_ah"] is None
    assert row["reason"].startswith("LiFePO4 cannot discharge below −20 °C")


def test_resolute_needs_over_a_tonne_and_has_cheaper_alternatives(resolute):
    results = resolute.analyse(offgrid=RESOLUTE | {"panel_w": 250, "tilt_deg": 75, "battery_ah": 200} | BARE)
    assert bare_ah(results) == pytest.approx(3738, rel=0.01)
    assert results.row("offgrid_purchase", item="battery")["mass_kg"] > 1000
    # Worked outside solarmet.
    change_pct = dict(results["offgrid_what_if"].select("change", "battery_change_pct").rows())
    assert [change_pct[name] for name in ("horizon", "snow_cover", "insulated_box")] == pytest.approx(
        [15, 31, -50], abs=4
    )
    assert results.row("offgrid_winters")["backup_kwh"] == pytest.approx(12.3, rel=0.03)
    assert results.row("offgrid_what_if", change="fuel")["cost"] < results.row("offgrid_summary")["cost"]


def test_resolute_as_daily_values_needs_no_less_than_its_hours(resolute):
    hours = winters_of(resolute, "epw:719240")
    temp_c, ghi_w_m2 = hours.temp_c.reshape(-1, 24), hours.ghi_w_m2.reshape(-1, 24)
    days = {
        "date": hours.time_lst[::24].astype("M8[D]"),
        "temp_max_c": temp_c.max(axis=1),
        "temp_min_c": temp_c.min(axis=1),
        "ghi_mj_m2": 0.0036 * ghi_w_m2.sum(axis=1),
    }
    place = {"latitude": hours.latitude, "longitude": hours.longitude, "utc_offset": -6.0}
    resolute.add(pl.DataFrame(days).write_csv(), station="resolute-days", **place)
    by_hour, by_day = (
        bare_ah(resolute.analyse(offgrid=RESOLUTE | {"stations": station, "panel_w": 175}))
        for station in ("epw:719240", "local:resolute-days")
    )
    assert 3964 <= by_hour <= by_day < 1.15 * by_hour


def test_1800_ah_freezes_at_resolute_and_is_told_how_not_to(resolute):
    results = resolute.analyse(offgrid=RESOLUTE | {"battery_ah": 1800})
    assert results.row("offgrid_summary")["frozen_days"] >= 37
    assert "depth_of_discharge = 0.2" in results.row("notes", level="warning")["text"]


def test_a_heater_sets_the_panel_of_a_small_load(resolute):
    assert resolute.analyse(offgrid=HEATED_LITHIUM | {"load_w": 0.3, "panel_w": 400}).row("offgrid_summary")[
        "recommended_ah"
    ]
    found = resolute.analyse(offgrid=HEATED_LITHIUM | {"load_w": 0.3, "tilt_deg": 75} | BARE).row("offgrid_summary")
    assert 150 <= found["panel_w"] <= 600


def test_the_box_of_a_large_bank_needs_a_large_heater(resolute):
    found = resolute.analyse(offgrid=HEATED_LITHIUM | {"load_w": 1000, "panel_w": 50_000, "tilt_deg": 75} | BARE)
    summary = found.row("offgrid_summary")
    # The smallest box takes 5.4 W.
    growth = (summary["recommended_ah"] * 12 / 50_000) ** (2 / 3)
    assert summary["mean_load_w"] - 1000 == pytest.approx(5.4 * growth, rel=0.02)
    assert growth > 15


def test_whitehorse_is_sized_under_the_sites_sun(real):
    real.load("cwec/CAN_YT_Whitehorse.719640_CWEC.epw.gz")
    section = {"stations": "epw:719640", "load_w": 5, "panel_w": 250, "tilt_deg": 75}
    latitude, longitude = real.row("SELECT latitude, longitude FROM stations WHERE station_id = 'epw:719640'")
    north = real.analyse(offgrid=section, site={"latitude": latitude + 0.95, "longitude": longitude})
    assert bare_ah(real.analyse(offgrid=section)) == pytest.approx(71, rel=0.03)
    assert bare_ah(north) == pytest.approx(390, rel=0.15)
    assert "106 km from the site" in north.row("notes", level="warning", section="offgrid")["text"]
    south = real.analyse(offgrid=section, site={"latitude": -latitude, "longitude": longitude})
    assert "the seasons are reversed" in notes(south)


def test_the_search_widens_at_barrow(real):
    results = real.load("uscrn/barrow_daily").analyse(offgrid={"stations": "uscrn:27516", "load_w": 5, "tilt_deg": 75})
    assert 800 <= results.row("offgrid_summary")["panel_w"] <= 1000 < results["battery_sizing"]["panel_w"].max()


def test_the_south_pole_has_temperature_wind_and_components(real):
    real.load("gml/spo_2021")
    readings = "count(logged_temp_c), avg(logged_temp_c), avg(logged_wind_m_s)"
    n_readings, *means = real.row(f"SELECT {readings} FROM radiation WHERE station_id = 'gml:spo'")
    assert n_readings == 525_053
    weather = winters_of(real, "gml:spo")
    assert (weather.temp_c.mean(), weather.wind_m_s.mean()) == pytest.approx(means, abs=0.1)
    assert 0.8 < np.nanmedian(weather.albedo) < 0.95
    assert np.isfinite(weather.dni_w_m2[weather.ghi_w_m2 > 100]).mean() > 0.9

    results = real.analyse(offgrid={"stations": "gml:spo", "load_w": 5, "tilt_deg": 90})
    assert results.row("offgrid_summary")["coldest_battery_c"] < -69
    assert results.row("offgrid_what_if", change="heated_box")["battery_ah"] > 0


@pytest.fixture(scope="module")
def long_records(real, data):
    names = ("swift_current", "wageningen", "utqiagvik", "jokioinen")
    return {name: measured(real, data, name) for name in names}


@pytest.mark.parametrize("n_winters", [1, 3])
def test_few_of_the_other_winters_fail(long_records, n_winters):
    """A sample of what tests/support/sizing_validation.py runs. Each record is used twice, from different years."""
    cases = [
        Case({"station_id": name, "name": name}, SHIPPED, Basis.MEASURED, hours, bases, hours)
        for name, hours in 2 * list(long_records.items())
        for bases in [np.full(hours.temp_c.size, Basis.MEASURED.value)]
    ]
    rows = run_trial(cases, Plan(20, n_winters), pytest.fail, lambda: None).rows
    assert rows["failed"].sum() <= 0.08 * rows["winters"].sum()


def test_a_design_from_a_typical_year_gets_through_real_winters(real, long_records):
    real.load("cwec/CAN_SK_Swift.Current.718700_CWEC.epw.gz")
    typical = Problem(Balance.of(winters_of(real, "epw:714460"), SYSTEM), Margins(20, 1, 0))
    winters = Balance.of(long_records["swift_current"], SYSTEM)
    for search in (Search(), Search((100,), (60,))):
        assert np.mean(outage_days(winters, solve(typical, search).design) > 0) <= 0.1


def test_vancouver_gets_a_design_that_an_engineer_would_buy(real):
    """A hand calculation after IEEE 1562 gives about 2,400 W and 1,000 to 2,000 Ah."""
    section = {"stations": "eccc:1108395", "load_w": 75, "volts": 24}
    found = real.load("eccc/hourly_vancouver").analyse(offgrid=section).row("offgrid_summary")
    assert 24 * found["recommended_ah"] + 5 * found["panel_w"] <= 75_000
    owned = real.analyse(offgrid=section | {"panel_w": 4000, "battery_ah": 1100})
    assert owned.row("offgrid_summary")["outage_chance_pct"] < 50
