"""The tables and settings of net radiation, daily radiation and drought, by hand or against the public models."""

from datetime import date

import numpy as np
import polars as pl
import pytest

import solarmet
from tests.support import years
from tests.support.bench import Bench

DATES = np.arange("1981", "2003", dtype="M8[D]")
MEAN_C = 2 - 18 * np.cos(2 * np.pi * np.arange(DATES.size) / 365.25) + 3 * np.sin(np.arange(DATES.size) / 40)
PRECIP_MM = np.where(np.arange(DATES.size) % 5 == 0, 5 + 4 * np.sin(np.arange(DATES.size) / 300), 0).round(1)
DAYS = pl.DataFrame(
    {"date": DATES, "temp_max_c": (MEAN_C + 8).round(1), "temp_min_c": (MEAN_C - 8).round(1), "precip_mm": PRECIP_MM}
)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("by-hand"))


@pytest.fixture(scope="module")
def prairie(shared):
    return {"stations": [years.add(shared, "prairie", DAYS, latitude=50.0)]}


def test_net_radiation_of_a_square_wave(shared):
    """Eight hours of 100 W/m² and sixteen of −25, under no cloud on the first ten days."""
    time = np.arange("2001-04-01", "2001-05-01", dtype="M8[h]").astype("M8[us]")
    hour, day = pl.col("time").dt.hour(), pl.col("time").dt.day()
    rows = pl.DataFrame({"time": time}).with_columns(
        net_w_m2=pl.when(hour.is_between(8, 15)).then(100.0).otherwise(-25.0),
        cloud_fraction=(day > 10).cast(pl.Float64),
    )
    results = shared.analyse(net_radiation={"stations": [years.add(shared, "square", rows)]})
    month = results.row("net_radiation_monthly")
    assert (month["n_days"], month["clear_days"], month["positive_mj_m2"], month["negative_mj_m2"]) == (
        30,
        10,
        2.88,
        -1.44,
    )
    assert month["positive_langleys"] == pytest.approx(68.83, abs=0.01)
    assert results.value("net_radiation_diurnal", "mean_w_m2", solar_hour=12.5) == 100
    # Seven hours between the positive readings, and four fifths of an hour on either side.
    assert results.value("net_radiation_positive_hours", "daily_mean_h") == 8.6
    assert results.value("net_radiation_constants", "omega_rad_h", method="kumar_method") == pytest.approx(
        np.pi / 8.6, abs=1e-6
    )
    assert results.value("cloud_constants", "kc", source="Kumar", conditions="June") == 0.3
    assert results.value("kumar_declination", "declination_deg", day=172) == pytest.approx(23.44, abs=0.02)


def test_cloud_is_inferred_from_each_days_shortfall_of_global_radiation(shared):
    """Every third day is clear, and the others get a quarter of that, as under a full overcast."""
    time = np.arange("2001-06-01", "2001-07-01", dtype="M8[h]").astype("M8[us]")
    clear_w_m2 = solarmet.clear_sky_irradiance(time + np.timedelta64(510, "m"), 62, -120).ghi_w_m2
    ghi_w_m2 = clear_w_m2 * np.repeat(np.tile([1, 0.25, 0.25], 10), 24)
    rows = pl.DataFrame({"time": time, "ghi_w_m2": ghi_w_m2, "net_w_m2": 0.6 * ghi_w_m2 - 5})
    results = shared.analyse(net_radiation={"stations": [years.add(shared, "no-cloud", rows)]})
    assert results.value("net_radiation_monthly", "clear_days") == 10
    kc = results.value("net_radiation_constants", "kc", method="kumar_method", month=6)
    assert kc == pytest.approx(0.75, abs=0.02)


def test_mtclims_settings_reach_it(shared, prairie):
    terrain = {"b0": 0.031, "slope_deg": 20, "aspect_deg": 150, "horizon_east_deg": 5, "horizon_west_deg": 10}
    section = prairie | terrain | {"years": [1990, 1991], "elevation_m": 1500, "model": "myers", "figure_year": 1990}
    results = shared.analyse(daily_radiation=section)
    weather = DAYS.filter(pl.col("date").dt.year().is_between(1990, 1991))
    expected = solarmet.mtclim(*weather, latitude=50, elevation_m=1500, preset="myers", cap=True, **terrain).ghi_mj_m2
    assert results["daily_radiation"]["modelled_mj_m2"].to_numpy() == pytest.approx(expected, abs=1e-6)
    assert results.value("daily_radiation_summary", "mean_mj_m2", chosen=True) == pytest.approx(expected.mean())
    season = results["daily_radiation_season"].filter(series="myers")
    assert (season["date"][0], season["date"][-1]) == (date(1990, 4, 1), date(1990, 10, 31))
    assert season["trend_mj_m2"].mean() == pytest.approx(season["ghi_mj_m2"].mean())


@pytest.mark.parametrize(("max_gap_days", "counts"), [(2, (0, 3, 2)), (3, (3, 0, 1))])
def test_the_longest_gap_that_is_filled(shared, max_gap_days, counts):
    station = years.add(shared, "gappy", pl.concat([DAYS[:20], DAYS[23:60]]))
    gaps = shared.analyse(daily_radiation={"stations": [station], "max_gap_days": max_gap_days}).row("daily_gaps")
    assert (gaps["days"], gaps["filled_days"], gaps["broken_days"], gaps["stretches"]) == (60, *counts)


def test_the_drought_settings_reach_palmers_model(shared, prairie):
    settings = {"awc_mm": 200, "calibration": [1982, 2001], "snow_kept": 0.5, "prairie": True, "model": "thornthwaite"}
    results = shared.analyse(drought=prairie | settings)
    months = results["drought_monthly"].filter("chosen")
    expected = solarmet.palmer(
        months["water_mm"],
        months["pet_mm"],
        awc_mm=200,
        first_year=1981,
        calibration=(1982, 2001),
        regional_factor=14.2,
    )
    assert months["pdsi"].to_numpy() == pytest.approx(expected.pdsi, abs=0.001)
    assert months["snowpack_mm"][0] == pytest.approx(0.5 * PRECIP_MM[:31].sum())
    assert months["settling"].sum() == 12

    summary = results.row("drought_summary")
    assert (summary["radiation_model"], summary["n_months"]) == ("thornthwaite", 264)
    assert (summary["first_calibration_year"], summary["last_calibration_year"]) == (1982, 2001)
    assert summary["severe_pct"] == pytest.approx(100 * np.mean(expected.pdsi <= -3))
    assert summary["lowest_month"] == months["month"][int(expected.pdsi.argmin())]
    baseline = results["drought_monthly"].filter(radiation_model="clear_sky")
    assert results.value("drought_sensitivity", "pet_change_mm_per_year", chosen=True) == pytest.approx(
        (months["pet_mm"].sum() - baseline["pet_mm"].sum()) / 22
    )


def test_tuning_finds_the_slope_and_is_scored_on_years_that_it_did_not_see(shared):
    """Two years are measured on a slope of 20° to the north, and the last on level ground."""
    weather = DAYS.filter(pl.col("date").dt.year() <= 1983)
    sloping, level = (
        solarmet.mtclim(*weather, latitude=50, preset="myers", cap=True, slope_deg=slope_deg).ghi_mj_m2
        for slope_deg in (20, 0)
    )
    is_last = (weather["date"].dt.year() == 1983).to_numpy()
    station = years.add(
        shared, "hill", weather.with_columns(ghi_mj_m2=np.where(is_last, level, sloping)), latitude=50.0
    )

    def tuned(last_year):
        section = {"stations": [station], "years": [1981, last_year], "model": "myers_tuned", "elevation_m": 0}
        return shared.analyse(daily_radiation=section)

    on_the_slope = tuned(1982)
    assert on_the_slope["tuned_terrain"].rows() == [(20, 0, 730)]
    assert on_the_slope.value("model_scores", "rmse", model="myers_tuned") < 0.001

    mixed = tuned(1983)
    score, days = mixed.row("model_scores", model="myers_tuned"), mixed["daily_radiation"]
    on_days_seen = ((days["myers_tuned_mj_m2"] - days["measured_mj_m2"]) ** 2).mean() ** 0.5
    assert score["validation"] == "year held out"
    assert score["rmse"] > 1.3 * on_days_seen
