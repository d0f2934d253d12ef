"""The shipped models and allowances, on real stations that the fit and the allowance have not seen."""

import tomllib
from dataclasses import astuple
from importlib.resources import files

import polars as pl
import pytest

from solarmet.models.power.model_errors import BY_BASIS
from solarmet.models.radiation.basis import Basis
from solarmet.models.radiation.sky_terms import Evidence
from solarmet.trials.battery import Plan, run_trial
from solarmet.trials.cases import REFITTED, cases_of
from solarmet.trials.estimators import FromCloudObservations, FromDailyTotals, FromDailyWeather
from solarmet.trials.places import places_in_files, places_in_lake
from solarmet.trials.refit import refit_daily, refit_sky
from tests.support.bench import Bench, scores
from tests.support.measured_places import RESOLUTE, load_daily_stations, load_stations_of_the_daily_model


@pytest.fixture(scope="module")
def measured_years(data):
    told = []
    with places_in_files([data / "cwec", data / RESOLUTE], told.append) as places:
        yield places, told


def trial(estimator):
    return run_trial(cases_of(estimator, pytest.fail, lambda: None), Plan(), pytest.fail, lambda: None)


def assert_is_shipped(toml, name):
    shipped = tomllib.loads(files("solarmet.models.radiation").joinpath(f"shipped_{name}.toml").read_text("utf-8"))
    refitted = tomllib.loads(toml)
    assert refitted.pop("fitted_at") == shipped.pop("fitted_at")
    assert refitted == {table: pytest.approx(weights, abs=0.005) for table, weights in shipped.items()}


def test_just_two_headers_give_the_wrong_clock(measured_years):
    places, (swift_current, st_johns) = measured_years
    assert len(places) == 18
    assert "UTC−7, not UTC−6" in swift_current
    assert "UTC−4, not UTC−3.5" in st_johns


def test_the_sky_model_with_each_place_left_out(measured_years):
    fit = refit_sky(measured_years[0])
    assert_is_shipped(fit.toml, "sky")
    for evidence in Evidence:
        rows = fit.scores.filter(pl.col("from") == evidence.value)
        assert rows.height == 18
        assert rows["rmse"].mean() <= 72
        assert rows["winter_bias_pct"].abs().mean() <= 5.5
        assert (rows["rmse"] < rows["kasten_czeplak_rmse"]).all()


def test_designs_from_words_get_through_the_measured_year(measured_years):
    outcome = trial(FromCloudObservations(measured_years[0], Evidence.WORDS))
    assert outcome.rows["constants"].to_list() == [REFITTED] * 18
    assert (outcome.rows["failed"] == 0).sum() >= 17
    assert outcome.rows["outage_days"].max() <= 3
    assert outcome.rows["cost_ratio"].median() <= 1.4
    assert astuple(outcome.error) == pytest.approx(astuple(BY_BASIS[Basis.SKY]), abs=0.02)


def test_designs_from_daily_totals_get_through_the_measured_year(measured_years):
    outcome = trial(FromDailyTotals(measured_years[0]))
    assert (outcome.rows["failed"] == 0).sum() >= 17
    assert outcome.rows["cost_ratio"].median() <= 1.15


def test_the_daily_model_with_each_place_left_out(tmp_path, data):
    bench = Bench(tmp_path, data)
    load_stations_of_the_daily_model(bench, data)
    with places_in_lake(bench.lake, pytest.fail) as places:
        fit = refit_daily(places)
    assert_is_shipped(fit.toml, "daily")
    assert fit.scores.height == 39
    assert fit.scores["rmse"].mean() <= 3.3
    assert fit.scores["winter_bias_pct"].abs().mean() <= 14


def test_designs_from_daily_weather_get_through_the_measured_winters(bench, data):
    load_daily_stations(bench, data, last_days=5 * 365)
    with places_in_lake(bench.lake, pytest.fail) as places:
        rows = trial(FromDailyWeather(places)).rows
    assert rows["constants"].to_list() == [REFITTED] * 8
    assert rows["failed"].sum() <= 0.1 * rows["winters"].sum()
    assert rows["outage_days"].max() <= 7


def test_real_words_at_vancouver_against_burns_bog(real):
    real.load("eccc/hourly_vancouver").load(
        "loggers/burns_bog_2017_2018.csv.gz",
        station="burns_bog",
        latitude=49.129,
        longitude=-122.985,
        utc_offset=-8.0,
        stamp="end",
        renames={"Timestamp": "time", "Shortwave.Irradiance..4.25m.": "ghi_w_m2"},
    )
    results = real.analyse(insolation={"stations": ["local:burns_bog", "eccc:1108395"]})
    found = scores(results, "all_sky")
    assert found["shipped"]["rmse"] <= 83
    assert abs(found["shipped"]["bias"]) <= 15
    assert found["calibrated"]["rmse"] < found["shipped"]["rmse"] < 0.8 * found["kasten_czeplak"]["rmse"]
