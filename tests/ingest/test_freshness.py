"""A section is stale when a variable that it needs has stopped, whatever else its stations still send."""

from datetime import date, timedelta
from typing import get_args

import pytest

from solarmet.ingest.fetch.freshness import NEEDED, stale_sources
from solarmet.sources.archive import Need
from solarmet.studies.schema import Stations, Study
from tests.support import samples
from tests.support.networks import Networks

TODAY, STOPPED = date(2021, 6, 30), date(2021, 4, 11)
STATION, POINT = "eccc:2400001", "power:74.66N91.30W"
HOUR, DAY = {"temp": "4", "wind": "18", "weather": "Cloudy"}, {"max": "5", "min": "1", "precip": "2"}


@pytest.fixture
def agencies():
    with Networks().serving() as serving:
        yield serving


def serve(agencies, download, hour_after, day_after):
    """Download a year in which the rows change after STOPPED, 80 days ago."""

    def row(day, before, after):
        return before if day <= STOPPED else after if day <= TODAY else {}

    for month in range(1, 7):
        times = [time for time in samples.hours(f"2021-{month:02}-01", 744) if time.month == month]
        rows = {time: row(time.date(), HOUR, hour_after) for time in times}
        agencies.bulk["2400001", 1, 2021, month] = samples.eccc_hourly(rows)
    days = {day: row(day, DAY, day_after) for day in samples.days("2021-01-01", 365)}
    agencies.bulk["2400001", 2, 2021] = samples.eccc_daily(days)
    for kind in ("hourly", "daily"):
        assert not download(Need(STATION, kind, 2021), TODAY).failures


def stale(bench, section, *stations, today=TODAY, **settings):
    settings = {"stations": stations or [STATION], "years": [2021, "present"]} | settings
    return stale_sources(bench.lake, Study(name="night", **{section: settings}), today)


def test_hours_that_stop_while_the_days_go_on(bench, agencies, download):
    serve(agencies, download, {}, DAY)
    assert stale(bench, "hourly") == [
        "night, hourly: eccc:2400001 has had no data since 2021-04-11 for hourly temperature and wind"
    ]
    assert not stale(bench, "monthly")
    assert not stale(bench, "hourly", years=[2021, 2021])


def test_rows_that_hold_only_flags(bench, agencies, download):
    serve(agencies, download, {"temp": ("", "M"), "wind": ("", "M")}, {"max": ("", "M"), "min": ("", "M")})
    assert bench.value("SELECT max(date) FROM daily") == TODAY
    assert all("since 2021-04-11" in stale(bench, section)[0] for section in ("hourly", "monthly", "drought"))


def test_one_variable_that_stops(bench, agencies, download):
    serve(agencies, download, {"temp": "4", "wind": "18"}, {"max": "5", "min": "1"})
    assert stale(bench, "drought")[0].endswith("since 2021-04-11 for precipitation")
    assert stale(bench, "offgrid", load_w=5)[0].endswith("for irradiance")
    assert not stale(bench, "hourly")


def test_months_outside_the_season_do_not_count(bench, agencies, download):
    serve(agencies, download, {}, {})
    assert not stale(bench, "hourly", season=["01-01", "03-31"])
    assert stale(bench, "hourly", season=["01-01", "03-31"], today=date(2022, 1, 20))


def test_gridded_irradiance_is_allowed_its_usual_delay_and_stands_in_for_a_station(bench, agencies, download):
    serve(agencies, download, {}, {})
    agencies.today, agencies.weather_until, agencies.radiation_until = (TODAY - timedelta(n) for n in (0, 3, 120))
    download(Need(POINT, "hourly", 2021), TODAY)
    assert not stale(bench, "offgrid", STATION, POINT, load_w=5)
    agencies.today = agencies.weather_until = later = TODAY + timedelta(60)
    download(Need(POINT, "hourly", 2021), later)
    (line,) = stale(bench, "offgrid", POINT, load_w=5, today=later)
    assert line.endswith("since 2021-03-02 for irradiance")


def test_every_section_that_reads_stations_says_what_it_needs():
    def reads_stations(field):
        return any(isinstance(each, type) and issubclass(each, Stations) for each in get_args(field.annotation))

    sections = {name for name, field in Study.model_fields.items() if reads_stations(field)}
    assert "offgrid" in sections
    assert sections <= NEEDED.keys()
