from datetime import date, datetime, timedelta

import pytest

from tests.support.samples import gml, uscrn_daily


@pytest.mark.parametrize("minutes", [1, 3])
def test_a_stamp_ends_its_interval(bench, minutes):
    midnight = datetime(1999, 6, 1)
    bench.add(gml({midnight + timedelta(minutes=minutes * n): 100 for n in range(12)}))
    expected = ("gml:brw", midnight - timedelta(minutes=minutes), 60 * minutes)
    assert bench.row("SELECT DISTINCT station_id, min(start_utc) OVER (), interval_s FROM radiation") == expected


@pytest.mark.parametrize("spoil", [lambda text: text, lambda text: text.replace(b"  0.000", b"\t0.0", 1)])
def test_both_the_value_and_the_flag_decide_what_is_usable(bench, spoil):
    cells = [(-10.8, 0), (-639.2, 1), (-9999.9, 0), (55.5, 2)]
    bench.add(spoil(gml({datetime(2001, 6, 1, 0, n): cell for n, cell in enumerate(cells)})))
    rows = bench.rows("SELECT ghi_w_m2, ghi_flag FROM radiation ORDER BY start_utc")
    assert rows == [(-10.8, None), (None, "1"), (None, None), (55.5, "2")]


def test_a_radiation_file_keeps_its_temperature_and_wind(bench):
    missing = " -9999.9 1"
    row = gml({datetime(2001, 6, 1, 0, 1): 100}).decode()
    bench.add(row.replace(missing * 19, f"{missing * 14} -30.8 0 66.2 0 2.2 0 76.0 0 677.4 0"))
    assert bench.row("SELECT logged_temp_c, logged_wind_m_s FROM radiation") == (-30.8, 2.2)


def test_a_western_site_with_a_positive_longitude_stays_in_the_west(bench):
    bench.add(gml({datetime(2016, 1, 1, 0, 1): 1}, " Alamosa\n   37.70  105.92 2317 m version 1"))
    assert bench.row("SELECT station_id, longitude FROM stations") == ("gml:slv", -105.92)


def test_an_unknown_site_needs_its_position(bench):
    content = gml({datetime(2016, 1, 1, 0, 1): 1}, " Elsewhere\n   10.00  20.00 5 m")
    assert "Give --station CODE, --lat and --lon" in bench.refusal(content)
    bench.add(content, station="els", latitude=10.0, longitude=-20.0)
    assert bench.row("SELECT station_id, longitude FROM stations") == ("gml:els", -20)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:-40], "line 4: the row has 40 fields, but 48 are expected"),
        (lambda text: text.replace(b"222.2", b"2x2.2"), 'line 4: "2x2.2" under "field 9" is not a number'),
        (lambda text: text.replace(b"222.2", b"2-2.2"), 'line 4: "2-2.2" under "field 9" is not a number'),
    ],
)
def test_a_fault_is_named_with_its_line(bench, spoil, message):
    content = gml({datetime(2001, 6, 1, 0, 1): 111.1, datetime(2001, 6, 1, 0, 2): 222.2})
    assert message in bench.refusal(spoil(content))


def test_meteorology_knows_both_missing_codes_for_wind(bench):
    bench.add(
        "BRW 2016 01 01 00    0   3.0 100  995.30  -19.6  -19.2 -999.9  81 -99\n"
        "BRW 2016 01 01 01 -999 -99.9  -9 -999.90 -999.9  -19.2 -999.9  80 -99\n"
        "BRW 2016 01 01 02 -999 -999.9 -9  995.00  -18.0  -19.2 -999.9 -99 -99\n"
    )
    assert bench.rows("SELECT wind_m_s, wind_dir_deg, temp_c, rh_pct, pressure_kpa FROM hourly ORDER BY time_utc") == [
        (3, 360, -19.6, 81, pytest.approx(99.53)),
        (None, None, None, 80, None),
        (None, None, -18, None, 99.5),
    ]


def test_a_uscrn_day_is_a_local_day(bench):
    bench.add(uscrn_daily({date(2013, 6, 1): 8.64, date(2013, 6, 2): -9999}))
    assert bench.rows("SELECT start_utc, interval_s, ghi_w_m2 FROM radiation") == [
        (datetime(2013, 6, 1, 9), 86_400, pytest.approx(100))
    ]
    assert bench.rows("SELECT date, ghi_mj_m2 FROM radiation_daily") == [(date(2013, 6, 1), pytest.approx(8.64))]


def test_a_uscrn_hour_ends_at_its_stamp_and_a_wrong_value_is_null(bench):
    line = (
        "27516 20200601 {} 20200601 {} 2.6 -156.61 71.32 1.5 1.4 2 1 0.0 300 {} 0 0 0 0 C 0 0 0 0 0 0 90 0"
        + " -99" * 10
    )
    bench.add(line.format("2200", "1300", 0) + "\n" + line.format("2300", "1400", 3))
    assert bench.rows("SELECT hour(start_utc), ghi_w_m2, ghi_flag FROM radiation ORDER BY 1") == [
        (21, 300, None),
        (22, None, "3"),
    ]
    assert bench.value("SELECT utc_offset_h FROM stations") == -9


def test_south_pole(real):
    row = real.load("gml/spo_2021").row(
        "SELECT count(*), count(ghi_w_m2), avg(ghi_w_m2) FROM radiation WHERE station_id = 'gml:spo'"
    )
    assert row == (525_285, 508_096, pytest.approx(127.90, abs=0.005))


def test_barrows_own_files(real):
    real.load("gml/brw", "gml/brw_met")
    assert real.row("SELECT count(*), min(start_utc) FROM radiation WHERE station_id = 'gml:brw'") == (
        18,
        datetime(2020, 12, 31, 23, 59),
    )
    slowest, coldest = real.row("SELECT min(wind_m_s), min(temp_c) FROM hourly WHERE station_id = 'gml:brw'")
    assert slowest == 0
    assert -55 < coldest < -40
