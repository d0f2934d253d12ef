"""What a logger sees between the hours reaches the days, the months, the hourly range and the design values."""

from datetime import date, datetime, timedelta

import pytest

from tests.support.bench import Bench

PLACE = {"latitude": 69.1, "longitude": -105.1, "utc_offset": -7.0}


def january(step_h, special, hours_of_day=range(24)):
    """Rows of temperature, its low and high, wind, its highest, and gust."""
    times = (datetime(2021, 1, 1) + timedelta(hours=n) for n in range(0, 31 * 24, step_h))
    rows = {time: special.get(time, "-20,-21,-19,5,6,8") for time in times if time.hour in hours_of_day}
    lines = [f"{time:%Y-%m-%d %H:%M},{row}" for time, row in rows.items() if row]
    return "\n".join(["time,temp_c,temp_min_c,temp_max_c,wind_m_s,wind_max_m_s,gust_m_s", *lines])


@pytest.fixture(scope="module")
def loggers(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("loggers"))
    storm = {datetime(2021, 1, 20, hour): None for hour in range(4, 24)}
    storm |= {datetime(2021, 1, 9, 6): "-22,-31,-12,7,24,9", datetime(2021, 1, 20, 3): "-20,-21,-19,15,16,33"}
    bench.add(january(1, storm), station="hourly", **PLACE)
    bench.add(january(3, {datetime(2021, 1, 9, 6): "-20,-21,-19,5,6,27"}), station="synoptic", **PLACE)
    bench.add(january(1, {}, range(8, 17)), station="by-day", **PLACE)
    return bench


def test_a_day_has_the_extremes_of_all_its_readings_and_no_gust_below_its_wind(loggers):
    day = "SELECT temp_min_c, temp_max_c, gust_m_s FROM daily_values() WHERE date = '2021-01-09'"
    assert loggers.row(f"{day} AND station_id = 'local:hourly'") == (-31, -12, 24)


def test_a_month_has_a_gust_at_any_interval_but_not_from_part_of_each_day(loggers):
    assert dict(loggers.rows("SELECT station_id, gust_m_s FROM monthly")) == {"local:hourly": 33, "local:synoptic": 27}


def test_a_study_of_hours_alone_designs_for_them(loggers):
    results = loggers.analyse(hourly={"stations": ["local:hourly", "local:synoptic"]})
    extremes = {row["variable"]: (row["record"], row["first_date"]) for row in results.rows("design_extremes")}
    first = date(2021, 1, 1)
    assert extremes == {"temp_min_c": (-31, first), "temp_max_c": (-12, first), "gust_m_s": (33, first)}
    assert results.row("hourly_summary", variable="temp_c", statistic="min")["min"] == -31
    assert results.row("hourly_summary", variable="temp_c", statistic="mean")["min"] == -22
    assert results.row("hourly_summary", variable="wind_m_s", statistic="max")["max"] == 24
    assert results.row("hourly_climatology", variable="temp_c", month=1, hour=6)["max"] == -12
