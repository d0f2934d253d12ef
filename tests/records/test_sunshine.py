"""Radiation from stations that each have only some of it."""

import polars as pl
import pytest

from solarmet.analyses.batch import Batch
from tests.support import years
from tests.support.bench import analyse, notes, scores

SPRING = years.weather("2002-03-01", "2002-06-01")
NET = SPRING.select("time", net_w_m2=0.6 * pl.col("ghi_w_m2") - 30)


@pytest.fixture(scope="module")
def observer(shared):
    return years.add(shared, "observer", SPRING.select("time", "temp_c", "cloud_fraction"))


def test_a_logger_of_two_rows_does_not_hide_cloud_observations(shared, observer):
    logger = years.add(shared, "logger", SPRING.join(NET, "time").drop("cloud_fraction")[12:14])
    alone, behind = (
        shared.analyse(insolation={"stations": stations}, net_radiation={"stations": stations})
        for stations in ([observer], [logger, observer])
    )
    assert behind["insolation_daily"]["ghi_mj_m2"].count() == 92
    for table in ("insolation_daily", "net_radiation_monthly"):
        assert behind[table].equals(alone[table])


def test_measurements_behind_an_observer_change_no_day_but_still_test_the_models(shared, observer):
    pyranometer = years.add(shared, "pyranometer", SPRING.select("time", "ghi_w_m2"))
    results = shared.analyse(insolation={"stations": [observer, pyranometer]})
    assert set(results["insolation_daily"]["station_id"]) == {observer}
    assert "calibrated" in scores(results, "all_sky")


def test_global_radiation_at_the_first_station_does_not_hide_net_radiation_at_the_second(shared):
    first, second = years.add(shared, "global", SPRING.select("time", "ghi_w_m2")), years.add(shared, "net", NET)
    results = shared.analyse(net_radiation={"stations": [first, second]})
    april = NET.filter(pl.col("time").dt.month() == 4)["net_w_m2"]
    assert results.value("net_radiation_monthly", "positive_mj_m2", month=4) == pytest.approx(
        april.clip(0).mean() * 0.0864, rel=0.001
    )
    assert results["sources"]["station_id"].to_list() == [second]
    assert f"{first} contributes nothing" in notes(results)


def test_a_few_hours_over_the_new_year_make_no_year(shared):
    rows = years.weather("2001-01-01", "2002-01-01").with_columns(pl.col("time").dt.strftime("%Y-%m-%dT%H:%MZ"))
    section = {"stations": [years.add(shared, "utc", rows, utc_offset=None)]}
    results = shared.analyse(hourly=section, insolation=section, power={})
    assert results["coverage"].select("first_year", "last_year").unique().rows() == [(2001, 2001)]
    assert set(results["sources"]["first_date"].dt.year()) == set(results["power_years"]["year"]) == {2001}


def test_bad_lakes_three_years_are_three(real):
    real.load_plain("bad_lake_hourly", "bad_lake", 51.38, -108.43, 637.0, "solar")
    coverage = real.analyse(hourly={"stations": ["local:bad_lake"]}).row("coverage")
    assert (coverage["first_year"], coverage["last_year"]) == (1973, 1975)


def test_a_station_of_a_batch_is_not_scored_on_its_own_fit(shared):
    by_day = years.weather().group_by(date=pl.col("time").dt.date(), maintain_order=True)
    daily = by_day.agg(pl.mean("ghi_w_m2"), temp_min_c=pl.min("temp_c"), temp_max_c=pl.max("temp_c"))
    donor = years.add(shared, "donor", daily)
    text = f'[daily_radiation]\nstations = ["local:other"]\nfit_from = ["{donor}"]\nmodel = "transferred"'
    (study,) = Batch(studies=(str(shared.write("batch.toml", text)),), stations=(donor,)).expand(shared.lake)
    results = analyse(shared.lake, study)
    assert {row["validation"] for row in results.rows("model_scores")} == {"not fitted", "year held out"}
    assert results.value("daily_radiation_summary", "model", chosen=True) == "calibrated"
