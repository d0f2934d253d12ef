from datetime import date

import numpy as np
import polars as pl
import pytest

from solarmet.records.days import with_short_gaps_filled
from tests.support.bench import notes, scores
from tests.support.samples import days, eccc_daily


@pytest.fixture(scope="module")
def stations(real, data):
    table = pl.read_csv(data / "plain/daily_stations.csv")
    for name, *place in table.select("station", "lat", "lon", "elev_m").rows():
        real.load_plain(f"daily/{name}", f"daily-{name}", *place)
    return {name: f"local:daily-{name}" for name in table["station"]}


def prairie_days(first_year, years, **place):
    dates = days(f"{first_year}-01-01", (date(first_year + years, 1, 1) - date(first_year, 1, 1)).days)
    random = np.random.default_rng(first_year)
    mean_c = 3 - 17 * np.cos(2 * np.pi * np.arange(len(dates)) / 365.25) + random.normal(0, 3, len(dates))
    rain = random.exponential(4, len(dates)) * (random.random(len(dates)) < 0.25)
    rows = {
        day: {"max": f"{t + 6:.1f}", "min": f"{t - 6:.1f}", "precip": f"{p:.1f}"}
        for day, t, p in zip(dates, mean_c, rain, strict=True)
    }
    return eccc_daily(rows, latitude="52.17", longitude="-106.72", **place)


def test_short_gaps_are_filled_and_long_ones_break_the_record():
    dates = [date(2001, 1, day) for day in (1, 4, 8)]
    observed = pl.DataFrame({"date": dates, "temp_max_c": [0.0, 3, 9], "temp_min_c": -5.0, "precip_mm": [1.0, 2, 6]})
    filled = with_short_gaps_filled(observed, 2)
    assert filled["temp_max_c"].to_list() == [0, 1, 2, 3, None, None, None, 9]
    assert filled["precip_mm"][1] == 3
    assert (filled["filled"].sum(), filled["broken"].sum()) == (2, 3)


def test_the_saskatoon_study_joins_its_stations(solarmet, bench):
    bench.add(prairie_days(1971, 41, climate_id="4057120"), prairie_days(2008, 13, climate_id="4057165"))
    assert solarmet("report", "saskatoon").code == 0
    assert bench.row("SELECT count(*), count(DISTINCT month) FROM results.drought_monthly WHERE chosen") == (600, 600)
    assert bench.value("SELECT DISTINCT radiation_model FROM results.drought_monthly WHERE chosen") == "myers"
    assert bench.value("SELECT computed FROM results.claims WHERE id = 'myers.soil_moisture_gain'") > 0
    assert bench.value("SELECT balance FROM results.drought_settings") == "layered"
    assert bench.row("SELECT count(*), count(class) FROM results.drought_now") == (19, 19)
    assert len(list((bench.lake / "reports/saskatoon/figures").glob("daily-*"))) == 5


def test_a_record_too_short_to_calibrate_has_no_index_and_says_why(bench):
    bench.add(prairie_days(2001, 8))
    results = bench.analyse(drought={"stations": ["eccc:2400001"]})
    assert results["drought_monthly"]["pdsi"].count() == 0
    assert "in 2001–2008 at least one month is complete in only 8 years" in notes(results)


def test_a_calibrated_model_cannot_be_chosen_without_measurements(bench):
    bench.add(prairie_days(2001, 1))
    assert "needs 150 days of measured radiation" in notes(
        bench.analyse(daily_radiation={"stations": ["eccc:2400001"], "model": "calibrated"})
    )


def test_the_calibrated_model_beats_every_other_at_seven_stations(real, stations):
    boards = [
        scores(real.analyse(daily_radiation={"stations": [station]}), "daily_radiation")
        for name, station in stations.items()
        if name != "saskatoon"
    ]
    means = {model: np.mean([board[model]["rmse"] for board in boards]) for model in boards[0]}
    published = {"clear_sky": 7.93, "hargreaves_samani": 3.67, "bristow_campbell": 4.30, "mtclim": 3.61}
    assert {model: means[model] for model in published} == pytest.approx(published, abs=0.01)
    assert means["calibrated"] == pytest.approx(2.69, abs=0.005)
    for board in boards:
        assert min(board, key=lambda model, board=board: board[model]["rmse"]) == "calibrated"
        assert abs(board["calibrated"]["bias"]) < 0.03
        assert board["calibrated"]["validation"] == "year held out"


def test_a_fit_carries_over_to_a_neighbour(real, stations):
    section = {"stations": [stations["bad_lake"]], "fit_from": [stations["northgate"]]}
    board = scores(real.analyse(daily_radiation=section), "daily_radiation")
    rmse = [board[model]["rmse"] for model in ("calibrated", "transferred", "mtclim")]
    assert rmse == pytest.approx([3.52, 3.71, 4.07], abs=0.005)


def test_barrows_raw_files_have_237_days_to_cap(real):
    results = real.load("uscrn/barrow_daily").analyse(daily_radiation={"stations": ["uscrn:27516"]})
    assert results.row("daily_radiation_summary", model="mtclim")["capped_days"] == 237


def test_golden_has_real_gaps(real):
    results = real.load("eccc/daily_golden").analyse(drought={"stations": ["eccc:1173210"]})
    gaps, months = results.row("daily_gaps"), results["drought_monthly"].filter("chosen")
    assert gaps["filled_days"] > 0
    assert gaps["stretches"] > 1
    assert 1200 < months.height < 116 * 12
    assert not months.select("pdsi", "phdi", "pmdi", "scpdsi").null_count().sum_horizontal().item()
    assert months["provisional"][-1]


def test_saskatoons_worst_drought_is_that_of_2001_and_2002(real, stations):
    results = real.analyse(drought={"stations": [stations["saskatoon"]]})
    assert results.row("drought_summary")["lowest_month"].year in (2001, 2002)
    assert results.row("drought_sensitivity", radiation_model="myers")["soil_moisture_change_mm"] == pytest.approx(
        20, abs=0.5
    )
