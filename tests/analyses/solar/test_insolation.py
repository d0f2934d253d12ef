from datetime import date, datetime, timedelta

import pytest

from solarmet.demo import archive, sand_point_file
from solarmet.demo.weather import Climate
from tests.support.bench import notes
from tests.support.samples import days, gml, uscrn_daily

BARROW = {"insolation": {"stations": ["uscrn:27516"]}, "power": {}}


def barrow_minutes(first_hour, last_hour):
    """100 W/m² between two hours of 1 March, local time. The sun is up from about 9 to 18."""
    midnight_utc = datetime(2001, 3, 1, 9)
    return gml({midnight_utc + timedelta(minutes=n + 1): 100 for n in range(60 * first_hour, 60 * last_hour)})


@pytest.mark.parametrize(("hours", "total_mj_m2"), [((0, 24), 8.64), ((8, 20), 4.32), ((0, 14), None)])
def test_a_day_is_local_and_night_is_not_a_gap(bench, hours, total_mj_m2):
    bench.add(barrow_minutes(*hours))
    assert bench.rows("SELECT date, ghi_mj_m2 FROM radiation_daily") == [(date(2001, 3, 1), pytest.approx(total_mj_m2))]


def test_a_planted_coefficient_is_recovered(bench):
    climate = Climate(seed=7, extinction_per_km=0.0173)
    spring = [datetime(year, 4, 1) + timedelta(n) for year in (1996, 1997) for n in range(45)]
    bench.add(*(archive.radiation_file(climate, day) for day in spring))
    fit = bench.analyse(insolation={"stations": ["gml:syn"]}).row("extinction", method="daily_envelope")
    assert fit["c_per_km"] == pytest.approx(0.0173, abs=5e-5)


def test_a_missing_day_is_not_a_dark_day(bench):
    summer = range(5, 9)
    record = {day: 10 if day.month in summer else 0 for day in days("2013-01-01", 730)}
    bench.add(uscrn_daily({day: total for day, total in record.items() if (day.year, day.month) != (2014, 6)}))
    row = bench.analyse(**BARROW).row("power_days", basis="measured")
    assert (row["days_met"], row["days_backup"], row["days_unknown"]) == (123, 242, 0)


def test_a_few_days_do_not_make_a_year(bench):
    bench.add(uscrn_daily(dict.fromkeys(days("2013-06-01", 10), 20)))
    results = bench.analyse(**BARROW)
    assert results.row("power_days", basis="measured")["days_backup"] is None
    assert results.row("insolation_summary")["annual_kwh_m2"] is None
    assert "not enough data" in notes(results)


def test_modelled_radiation_is_never_called_measured(bench):
    bench.add(sand_point_file().read_bytes())
    results = bench.analyse(insolation={"stations": ["tmy3:703165"]}, power={})
    assert results["power_days"]["basis"].to_list() == ["clear_sky", "modelled"]
    assert "extinction" not in results


def test_barrow(real):
    results = real.load("uscrn/barrow_daily").analyse(**BARROW)
    summary = results.row("insolation_summary")
    assert (summary["n_days"], summary["mean_over_max"]) == (2548, pytest.approx(0.717, abs=0.002))
    assert results.row("extinction", method="daily_envelope")["c_per_km"] == pytest.approx(0.0196, abs=0.0002)
    assert (results["power_years"]["days_met"].min(), results["power_years"]["days_met"].max()) == (170, 184)


def test_resolutes_typical_year(real):
    results = real.load("typical_year").analyse(insolation={"stations": ["epw:719240"]}, power={})
    assert results.row("insolation_summary")["annual_kwh_m2"] == pytest.approx(876.0, abs=0.05)
    assert results.row("power_days", basis="measured")["days_met"] == 187
