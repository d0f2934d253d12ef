import pytest

from tests.support.bench import five_numbers, notes
from tests.support.samples import eccc_hourly, hours

STATION = {"stations": ["eccc:2400001"]}
SUMMER = ["07-01", "09-30"]


def shares(results):
    return {row["type"]: row["percent"] for row in results.rows("weather_frequency", condition="all")}


def reports(start, every_h, wet_days):
    """Thirty days on which rain is reported at any hour, and the sky at every so many."""
    return eccc_hourly(
        {
            t: {"temp": "1", "weather": "Rain" if t.day <= wet_days else "NA" if t.hour % every_h else "Clear"}
            for t in hours(start, 30 * 24)
        }
    )


@pytest.mark.parametrize("every_h", [1, 3, 6])
def test_the_reporting_schedule_does_not_bias_the_weather(bench, every_h):
    bench.add(reports("2015-06-01", every_h, wet_days=6))
    results = bench.analyse(hourly=STATION)
    assert shares(results) == pytest.approx({"clear": 80, "cloudy": 0, "fog": 0, "rain": 20, "snow": 0, "other": 0})
    assert results.row("weather_frequency")["n_hours"] == 720 / every_h


def test_hourly_and_three_hourly_years_weigh_alike(bench):
    bench.add(reports("2010-06-01", 1, wet_days=3), reports("2015-06-01", 3, wet_days=9))
    assert shares(bench.analyse(hourly=STATION))["rain"] == pytest.approx(20)


def test_a_station_that_never_reports_cloud_gets_no_frequencies(bench):
    bench.add(
        eccc_hourly({t: {"temp": "1", "weather": "Snow" if t.hour < 2 else "NA"} for t in hours("2020-01-01", 48)})
    )
    results = bench.analyse(hourly=STATION)
    assert "weather_frequency" not in results
    assert "but never cloud" in notes(results)


def test_a_type_sums_its_conditions_while_the_outlook_counts_hours(bench):
    words = ["Cloudy", "Rain,Drizzle,Fog", "Heavy Rain", "Blowing Snow"]
    bench.add(eccc_hourly({t: {"temp": "1", "weather": words[t.day - 1]} for t in hours("2020-01-01", 96)}))
    results = bench.analyse(hourly=STATION)
    assert (shares(results)["rain"], shares(results)["other"]) == (50, 50)
    assert results.row("weather_outlook", outlook="wet")["percent"] == 50
    assert results.row("weather_probability", type="rain", day=2)["probability"] == 1


def test_a_season_can_run_through_the_new_year(bench):
    bench.add(eccc_hourly({t: {"temp": str(t.day)} for t in hours("2019-12-29", 6 * 24)}))
    results = bench.analyse(hourly=STATION | {"season": ["12-31", "01-01"]})
    slots = results["hourly_slots"]
    assert slots["day"].to_list() == [31] * 24 + [1] * 24
    assert results.row("coverage")["expected"] == 96


def test_the_wind_rose_counts_calm_apart_from_north(bench):
    winds = [{"wind": "0"}, {"wind": "18", "dir": "36"}, {"wind": "18", "dir": "36"}, {"wind": "72", "dir": "9"}]
    bench.add(eccc_hourly(dict(zip(hours("2020-01-01", 4), winds, strict=True))))
    assert bench.analyse(hourly=STATION)["wind_rose"].rows() == [(None, 0, 1, 25), (90, 16, 1, 25), (360, 4, 2, 50)]


def test_toronto(real):
    section = {"stations": ["eccc:6158355"], "years": [2002, 2009], "season": SUMMER}
    results = real.load("eccc/hourly_toronto_city").analyse(hourly=section)
    mean, lowest = (results.row("hourly_summary", variable="temp_c", statistic=each) for each in ("mean", "min"))
    assert mean["n"] == 2208
    assert five_numbers(mean) == pytest.approx([11.15, 15.218, 20.825, 25.858, 30.629], abs=0.0005)
    assert five_numbers(lowest) == pytest.approx([6.3, 10.6, 16.8, 21.4, 25.9])
    assert "wind_m_s" not in real.analyse(hourly={"stations": ["eccc:6158355"]})["hourly_summary"]["variable"]


def test_winnipeg(real):
    results = real.load("eccc/hourly_winnipeg").analyse(hourly={"stations": ["eccc:5023222"]})
    assert results.row("weather_frequency")["n_hours"] == 6536
    expected = {"cloudy": 40.30, "clear": 45.55, "fog": 4.51, "rain": 3.12, "snow": 7.96}
    assert {kind: shares(results)[kind] for kind in expected} == pytest.approx(expected, abs=0.005)


def test_vancouver(real):
    section = {"stations": ["eccc:1108395"], "years": [2017, 2019], "season": SUMMER}
    results = real.load("eccc/hourly_vancouver").analyse(hourly=section)
    assert results.row("weather_frequency")["n_hours"] == 2207
    expected = {"cloudy": 42.95, "clear": 48.39, "fog": 1.72, "rain": 6.16}
    assert {kind: shares(results)[kind] for kind in expected} == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("winds_m_s", "highest_m_s", "n_doubted"),
    [
        ([57], 5, 1),
        ([40, 38], 5, 2),
        ([0] * 4 + [47] + [0] * 4, 5, 1),
        ([90] * 9, 5, 9),
        ([29], 29, 0),
        ([40, 42, 41, 39], 42, 0),
    ],
    ids=["a spike", "two", "in a gap", "stuck", "a squall", "a sudden storm"],
)
def test_an_anemometers_faults_are_left_out_and_named(bench, winds_m_s, highest_m_s, n_doubted):
    winds = [5] * 12 + winds_m_s + [5] * 12
    times = hours("2020-01-01", len(winds))
    bench.add(eccc_hourly({time: {"wind": f"{3.6 * wind:g}"} for time, wind in zip(times, winds, strict=True) if wind}))
    results = bench.analyse(hourly=STATION)
    assert results["hourly_slots"].filter(variable="wind_m_s")["max"].max() == pytest.approx(highest_m_s)
    assert ("left out" in notes(results)) == bool(n_doubted)
    if n_doubted:
        assert f"left out for {n_doubted} hour" in notes(results)
        assert f"{max(winds_m_s)}.0 m/s, in January 2020" in notes(results)


def test_design_values_with_their_own_stations_name_the_faults_too(bench):
    bench.add(eccc_hourly({time: {"wind": "324" if time.hour == 5 else "18"} for time in hours("2020-01-01", 24)}))
    assert "left out for 1 hour" in notes(bench.analyse(design_values=STATION))
