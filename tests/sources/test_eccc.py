from datetime import date, datetime

import pytest

from tests.support.samples import eccc_daily, eccc_hourly, eccc_monthly

NOON, ONE = datetime(2008, 7, 1, 12), datetime(2008, 7, 1, 13)


@pytest.mark.parametrize("preamble", [False, True])
def test_an_hour_arrives_in_our_units_and_in_utc(bench, preamble):
    hour = {"temp": ("4.5", "E"), "dew": "0.0", "dir": "36", "wind": "36", "pressure": "100.2", "weather": "Rain,Fog"}
    bench.add(eccc_hourly({NOON: hour}, preamble=preamble))
    assert bench.row(
        "SELECT station_id, time_utc, time_lst, temp_c, temp_flag, wind_m_s, wind_dir_deg, pressure_kpa, weather, "
        "round(vapour_pressure_kpa, 3) FROM hourly"
    ) == ("eccc:2400001", datetime(2008, 7, 1, 18), NOON, 4.5, "E", 10, 360, 100.2, "Rain,Fog", 0.611)


def test_a_calm_has_a_speed_but_no_direction(bench):
    bench.add(eccc_hourly({NOON: {"wind": "0"}, ONE: {"wind": "0", "dir": "0"}}))
    assert bench.rows("SELECT wind_m_s, wind_dir_deg FROM hourly") == [(0, None), (0, None)]


def test_na_is_no_report_and_padding_is_counted(bench):
    bench.add(eccc_hourly({NOON: {"temp": "1", "weather": "NA"}, ONE: None}))
    assert bench.rows("SELECT weather, weather_flag FROM hourly") == [(None, "NA")]
    assert bench.row("SELECT rows, empty_rows FROM raw_files") == (1, 1)


def test_trace_and_censored_gusts_keep_their_meaning(bench):
    bench.add(eccc_daily({date(2008, 7, 1): {"rain": ("0.0", "T"), "gust": "<31", "max": ("", "M")}}))
    assert bench.row("SELECT rain_mm, rain_flag, gust_m_s, gust_below_m_s, temp_max_c, temp_max_flag FROM daily") == (
        0, "T", None, pytest.approx(31 / 3.6), None, "M",
    )  # fmt: skip


def test_a_month_is_dated_by_its_first_day(bench):
    bench.add(eccc_monthly({date(1963, 2, 1): {"mean": ("-33.1", "I"), "gust": "72", "dir": "9"}}))
    row = bench.row("SELECT month, temp_mean_c, temp_mean_flag, gust_m_s, gust_dir_deg, basis FROM monthly")
    assert row == (date(1963, 2, 1), -33.1, "I", 20, 90, "reported")


def test_the_utc_variant_is_not_shifted(bench):
    bench.add(eccc_hourly({NOON: {"temp": "1"}}, clock="UTC"))
    assert bench.row("SELECT time_utc, time_lst FROM hourly") == (NOON, datetime(2008, 7, 1, 6))


def test_the_users_offset_moves_rows_already_there_and_holds_for_later_ones(bench):
    first = eccc_hourly({NOON: {"temp": "1"}})
    bench.add(first)
    bench.add(first, utc_offset=-5.0)
    bench.add(eccc_hourly({ONE: {"temp": "2"}}))
    assert bench.rows("SELECT hour(time_utc), hour(time_lst) FROM hourly ORDER BY 1") == [(17, 12), (18, 13)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"2.5"', b'"warm"', 'line 3: "warm" under "Temp (°C)" is not a number'),
        (b'"01","13:00"', b'"32","13:00"', "line 3: there is no such date"),
        (b'"01","13:00"', b'"02","13:00"', 'line 3: "2008-07-01 13:00" under'),
        (b'"2.5","",', b'"2.5",', "line 3: the row has 23 fields, but 24 are expected"),
        ("Temp (°C)".encode(), "Temp (°F)".encode(), "is not in °C"),
        (b"Rel Hum (%)", b"Moisture (%)", '"Rel Hum" is missing, and "Moisture (%)" is unknown'),
        (b"2400001", b"../../x", "is not a climate ID"),
    ],
)
def test_a_fault_is_named_with_its_line(bench, old, new, message):
    assert message in bench.refusal(eccc_hourly({NOON: {"temp": "1.5"}, ONE: {"temp": "2.5"}}).replace(old, new))
    assert not bench.lake.exists()


def test_a_file_cut_short_is_refused(bench):
    assert "line 2: the quotes do not pair up" in bench.refusal(eccc_hourly({NOON: {"weather": "Cloudy"}})[:-6])


@pytest.mark.parametrize(
    ("view", "first", "second"),
    [
        ("monthly_reported", "bulk_preamble/1707-monthly-data.csv", "bulk_2019/1707-monthly-data.csv"),
        ("daily", "bulk_preamble/2855-daily-data-2015.csv", "bulk_2019/2855-daily-data-2015.csv"),
        ("hourly", "bulk_preamble/2855-hourly-data-2013-jan.csv", "bulk_2021_precip/2855-hourly-data-2013-jan.csv"),
    ],
)
def test_one_station_in_two_layouts_gives_the_same_values(bench, data, view, first, second):
    readings = []
    for name in (first, second):
        bench.lake = bench.folder / name.partition("/")[0]
        bench.add((data / "eccc/dialects" / name).read_bytes())
        # Wind is left out: between the two downloads ECCC changed its lightest winds to calms.
        readings.append(
            bench.rows(f"SELECT COLUMNS('^(time_utc|date|month|weather|gust_m_s|.*_(c|kpa|pct|cm))$') FROM {view}")
        )
    assert readings[0] == readings[1]
    assert len(readings[0]) > 360


def test_golden(real):
    row = real.load("eccc/daily_golden").row(
        "SELECT count(temp_max_c), avg(temp_max_c), count(precip_mm), "
        "sum(precip_mm) FROM daily WHERE station_id = 'eccc:1173210'"
    )
    assert row == (41_368, pytest.approx(10.9365, abs=5e-5), 40_041, pytest.approx(51_313.5))
