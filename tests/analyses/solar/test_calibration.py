from datetime import datetime, timedelta

import pytest

from solarmet.demo import archive
from solarmet.demo.weather import Climate
from tests.support.bench import notes, scores
from tests.support.samples import eccc_hourly, hours

RESOLUTE = {"stations": ["epw:719240"]}
BAD_LAKE = ("bad_lake_hourly", "bad_lake", 51.38, -108.43, 637.0, "solar")


def coefficient(results, period="all"):
    return results.row("extinction", method="clear_periods", period=period)


def synthetic_days(bench, count):
    days = (datetime(1996, 5, 1) + timedelta(n) for n in range(count))
    bench.add(*(archive.radiation_file(Climate(seed=4, extinction_per_km=0.009), day) for day in days))
    return bench.analyse(insolation={"stations": ["gml:syn"]}, power={"extinction_per_km": "fitted"})


def test_clear_periods_recover_a_planted_coefficient_and_the_power_figures_use_it(bench):
    results = synthetic_days(bench, 25)
    assert coefficient(results)["c_per_km"] == pytest.approx(0.009, abs=1e-4)
    assert results.row("sun_summary")["extinction_per_km"] == coefficient(results)["c_per_km"]
    assert (coefficient(results, "6")["c_per_km"], coefficient(results, "6")["status"]) == (None, "not enough data")


def test_too_few_clear_periods_give_no_number(bench):
    results = synthetic_days(bench, 3)
    assert (coefficient(results)["c_per_km"], coefficient(results)["status"]) == (None, "not enough data")
    assert "Forand's published value is used" in results.row("notes", level="missing")["text"]


def test_an_eccc_station_gets_an_estimate_marked_as_modelled(bench):
    def sky(t):
        return "NA" if t.hour % 3 or t.day == 3 else "Clear" if t.day == 1 else "Snow"

    bench.add(eccc_hourly({t: {"temp": "-10", "weather": sky(t)} for t in hours("2015-05-01", 72)}))
    station = {"stations": ["eccc:2400001"]}
    results = bench.analyse(hourly=station, insolation=station)
    clear, snowing = results["insolation_daily"]["ghi_mj_m2"]
    assert 20 < clear < 24
    assert 0.55 < snowing / clear < 0.85
    assert results.row("insolation_summary")["basis"] == "modelled"
    assert set(results["modelled_radiation"]["basis"]) == {"modelled"}


def test_resolute(real):
    results = real.load("typical_year").analyse(insolation=RESOLUTE, power={"extinction_per_km": "fitted_monthly"})
    overall = coefficient(results)
    assert overall["low"] < overall["c_per_km"] < overall["high"]
    assert overall["c_per_km"] == pytest.approx(0.0106, abs=0.001)
    assert coefficient(results, "4")["c_per_km"] == pytest.approx(0.009, abs=0.001)
    assert coefficient(results, "7")["c_per_km"] == pytest.approx(0.018, abs=0.002)
    assert results.row("sun_summary")["extinction_source"] == "fitted_monthly"

    clear, cloudy = scores(results, "clear_sky"), scores(results, "all_sky")
    assert clear["ineichen"]["rmse"] == pytest.approx(26.0, abs=0.3)
    assert clear["forand_refitted"]["rmse"] == pytest.approx(29.4, abs=0.1)
    assert clear["calibrated"]["rmse"] < clear["ineichen"]["rmse"]
    assert cloudy["kasten_czeplak"]["bias"] == pytest.approx(-60, abs=3)
    assert cloudy["calibrated"]["rmse"] <= 46
    assert abs(cloudy["calibrated"]["bias"]) < 5
    assert cloudy["calibrated"]["validation"] == "month held out"
    assert len({row["n"] for row in clear.values()}) == 1
    assert "shipped" not in cloudy


def test_south_pole(real):
    pole = {"stations": ["gml:spo"]}
    results = real.load("gml/spo_2021").analyse(insolation=pole, net_radiation=pole)
    assert coefficient(results)["c_per_km"] == pytest.approx(0.0067, abs=0.0003)
    assert "Kumar's model does not apply" in notes(results)
    assert not scores(results, "net_radiation")


def test_bad_lakes_net_radiation(real):
    results = real.load_plain(*BAD_LAKE).analyse(net_radiation={"stations": ["local:bad_lake"]})
    net = scores(results, "net_radiation")
    assert net["kumar"]["rmse"] == pytest.approx(93, abs=1)
    assert net["calibrated"]["rmse"] <= 80
    assert net["calibrated"]["validation"] == "year held out"
    assert results.row("clock_check")["verdict"] == "passed"


def test_cloud_is_inferred_where_there_is_none_on_record(bench, data):
    content = (data / "plain/bad_lake_hourly.csv").read_bytes()
    bench.add(
        content,
        station="x",
        latitude=51.38,
        longitude=-108.43,
        utc_offset="solar",
        renames={"cloud_fraction": "ignore"},
    )
    results = bench.analyse(net_radiation={"stations": ["local:x"]})
    assert "inferred from each day's global radiation" in notes(results)
    assert scores(results, "net_radiation")["calibrated"]["rmse"] < 80


@pytest.mark.parametrize(("clock", "trips"), [("-6", True), ("solar", False)])
def test_the_timestamp_check_at_bad_lake(solarmet, data, clock, trips):
    place = ("--station", "x", "--lat", 51.38, "--lon", -108.43)
    ran = solarmet("import", data / "plain/bad_lake_hourly.csv", *place, "--utc-offset", clock)
    assert ran.code == 0
    assert ("probably in UTC−7.3, which is solar time" in ran.err) == ("look wrong" in ran.err) == trips


def test_the_tar_sands_study_runs_kumars_model_on_fort_mcmurrays_weather(solarmet, bench):
    place = {"climate_id": "3062693", "latitude": "56.65", "longitude": "-111.22"}
    bench.add(eccc_hourly({t: {"temp": "0", "weather": "Cloudy"} for t in hours("1977-01-01", 8760)}, **place))
    assert solarmet("report", "tar-sands").code == 0
    # Overcast in July: 600 × 0.7 × sin(noon altitude), over a half sine of π / 0.21 hours.
    july = 600 * 0.7 * 0.816 * 2 / 0.21 * 3600 / 41_840
    assert bench.row("SELECT computed, verdict FROM results.claims WHERE id = 'kumar.table2.7.positive_langleys'") == (
        pytest.approx(july, rel=0.01), "not checked",
    )  # fmt: skip
    assert bench.rows("SELECT DISTINCT verdict FROM results.claims WHERE id LIKE 'kumar.appendix%'") == [
        ("reproduced",)
    ]
