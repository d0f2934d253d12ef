from datetime import datetime, timedelta

import pytest

from tests.support.samples import gml

CAMP = {"station": "camp", "latitude": 45.0, "longitude": 0.0, "utc_offset": 0.0}


def test_quality_flags_stand_beside_untouched_values(bench):
    rows = [
        "00:00,-10,,",
        "00:01,-45,,",
        "00:02,200,,",
        "12:00,900,850,110",
        "12:01,900,500,110",
        "12:02,1500,,",
        "12:03,-10,,",
        "12:04,,1,",
    ]
    bench.add("time,ghi_w_m2,dni_w_m2,dhi_w_m2\n" + "\n".join(f"2020-06-21 {row}" for row in rows), **CAMP)
    assert bench.rows("SELECT ghi_w_m2, ghi_possible, ghi_usual, closure FROM radiation_qc ORDER BY start_utc") == [
        (-10, "passed", "passed", "not testable"),
        (-45, "failed", "failed", "not testable"),
        (200, "failed", "failed", "not testable"),
        (900, "passed", "passed", "passed"),
        (900, "passed", "passed", "failed"),
        (1500, "passed", "failed", "not testable"),
        (-10, "failed", "failed", "not testable"),
        (None, "not testable", "not testable", "not testable"),
    ]


def test_an_hour_has_its_coverage_and_night_is_no_gap(bench):
    noon = datetime(2001, 3, 1, 22)
    bench.add(gml({noon + timedelta(minutes=n + 1): 100 for n in range(90)}))
    hours = {
        start.hour: rest for start, *rest in bench.rows("SELECT start_utc, ghi_w_m2, coverage FROM radiation_hourly")
    }
    assert hours[22] == pytest.approx([100, 1])
    assert hours[23] == [None, pytest.approx(0.5, abs=0.02)]
    assert hours[10] == [0, 1]


@pytest.mark.parametrize("spoilt", [9000, (500, 2)])
def test_an_impossible_or_doubtful_reading_stays_out_of_the_total(bench, spoilt):
    midnight = datetime(2001, 6, 21, 9)
    bench.add(gml({midnight + timedelta(minutes=n + 1): spoilt if n == 700 else 100 for n in range(1440)}))
    total, coverage = bench.row("SELECT ghi_mj_m2, coverage FROM radiation_daily")
    assert total == pytest.approx(8.64, rel=0.01)
    assert coverage < 1
