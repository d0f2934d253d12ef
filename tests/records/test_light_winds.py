"""Whether ECCC's flag M on a gust is a light wind depends on how the station has written one."""

from datetime import date

from tests.support.samples import days, eccc_daily


def test_a_station_that_never_wrote_a_limit_flagged_its_light_winds_all_along(bench):
    march = {day: {"max": "0", "gust": ("", "M") if day.day < 8 else "72"} for day in days("2012-03-01", 31)}
    since = {date(2019, 1, 1): {"max": "0", "gust": "40"}}
    limit = {date(2011, 1, 1): {"max": "0", "gust": "<31"}}
    bench.add(eccc_daily(march | since), eccc_daily(limit | march | since, climate_id="2400002"))
    assert bench.rows("SELECT station_id, gust_m_s FROM monthly WHERE gust_m_s > 0") == [("eccc:2400001", 20)]
