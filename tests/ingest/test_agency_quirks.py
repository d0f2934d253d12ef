"""What the agencies are known, or feared, to do."""

from datetime import date, datetime

import pytest

from solarmet.demo.mirror import BAD_QUERY, BULK_PATH, Response
from solarmet.ingest.load.loader import set_utc_offsets
from solarmet.ingest.stations import mixed_time_zones
from solarmet.lake import snapshot
from solarmet.lake.registry import STATIONS
from solarmet.sources.archive import Need
from solarmet.studies.schema import Study
from tests.support import samples
from tests.support.bench import notes
from tests.support.world import World, geomet_list, geomet_rows

YEARS = {"hourly": (1990, 2009), "daily": (1990, 2009)}
LISTED, NOT_SERVED = ("2400001", "1", YEARS), ("2400002", "2", YEARS | {"in_geomet": "N"})
# The zone at this place is UTC-5, and ECCC says that it keeps UTC-6.
EUREKA = {"latitude": "79.99", "longitude": "-85.81"}
MARCH_1998 = date(1998, 3, 10)


@pytest.fixture
def agencies():
    world = World(LISTED, NOT_SERVED, ("2400003", "3", {"hourly": (2009, 2025), "latitude": "60"}))
    world.barrow_file = lambda day: samples.gml({datetime(day.year, day.month, day.day, 12, 1): 3})
    with world.serving():
        yield world


def by_geomet(station="eccc:2400001", kind="hourly", last_year=2001):
    return Need(station, kind, 2001, last_year, route="geomet")


def test_geomet_gives_a_year_of_hours_in_one_request(bench, agencies, download):
    download(by_geomet(last_year=2002))
    assert (len(agencies.asked("climate-hourly")), agencies.asked(BULK_PATH)) == (2, [])
    assert bench.value("SELECT count(*) FROM hourly") == 2 * 8760


def test_a_station_that_geomet_lacks_goes_to_the_bulk_service(agencies, download):
    download(Need("eccc:2400002", "hourly", 2001, 2001, (1, 2), "geomet"))
    assert (agencies.asked("climate-hourly"), len(agencies.asked(BULK_PATH))) == ([], 2)


@pytest.mark.parametrize("response", [Response(b""), Response(b"", 503)], ids=["empty", "down"])
@pytest.mark.parametrize(("kind", "rows"), [("hourly", 8760), ("daily", 365)])
def test_what_geomet_does_not_give_comes_from_the_bulk_service(bench, agencies, download, response, kind, rows):
    agencies.interfere = lambda path, query: response if f"climate-{kind}" in path else None
    assert not download(by_geomet(kind=kind)).failures
    assert bench.value(f"SELECT count(*) FROM {kind}") == rows
    download(by_geomet(kind=kind))
    assert agencies.asked(BULK_PATH) == []


def test_the_climate_id_is_tried_when_the_station_number_fails_and_then_kept_to(bench, agencies, download):
    agencies.interfere = lambda path, query: BAD_QUERY if "stationID" in query else None
    assert download(Need("eccc:2400001", "daily")).files == {"added": 20}
    assert sum("stationID" in query for query in agencies.asked(BULK_PATH)) <= 8


def test_a_mistyped_id_is_not_put_down_to_the_network(download):
    outcome = download(Need("eccc:2409999", "daily"))
    assert "`solarmet stations NAME` finds it" in outcome.failures[0]
    assert not outcome.may_be_temporary


def test_a_year_is_sampled_before_all_its_days_are_requested(bench, agencies, download):
    outcome = download(Need("gml:brw", "radiation", 1995, 2004), MARCH_1998)
    assert [len(agencies.asked(f"/brw/{year}/")) for year in (1995, 1996, 1997, 1998)] == [13, 13, 13, 68]
    assert outcome.notes == ["gml:brw radiation: the service has nothing for 1995–1997"]
    assert bench.value("SELECT count(*) FROM radiation") == 68


@pytest.mark.parametrize("refusal", [Response(b"", 403), BAD_QUERY], ids=["403", "a page"])
def test_years_that_are_refused_hide_no_later_one(bench, agencies, download, refusal):
    agencies.interfere = lambda path, query: None if "/1998/" in path else refusal
    for _ in range(2):
        assert not download(Need("gml:brw", "radiation", 1980, 1998), date(1998, 1, 11)).failures
    assert bench.value("SELECT count(*) FROM radiation") == 10


def test_a_refusal_within_the_record_is_a_failure_and_one_before_it_is_not(agencies, download):
    agencies.interfere = lambda path, query: Response(b"", 403) if "/1997/" in path or "98005" in path else None
    outcome = download(Need("gml:brw", "radiation", 1997, 1998), date(1998, 1, 11))
    assert outcome.failures == ["gml:brw radiation: 1 request failed (radiation/1998-01-05): HTTP 403"]
    assert outcome.notes == ["gml:brw radiation: the service refuses 1997 (HTTP 403), so the record may start in 1998"]


def test_a_blank_period_is_logged_as_empty_and_the_study_names_the_station_that_took_over(bench, agencies, download):
    blank = samples.eccc_hourly(dict.fromkeys(samples.hours("2022-01-01", 744)), climate_id="2409904")
    agencies.interfere = lambda path, query: Response(blank) if path == BULK_PATH else None
    outcome = download(Need("eccc:2409904", "hourly", 2022, 2022, (1,)))
    assert (outcome.files, bench.value("SELECT status FROM downloads WHERE request LIKE 'hourly%'")) == (
        {"empty": 1},
        "empty",
    )
    study = {"hourly": {"stations": ["eccc:2409904"], "years": [2022, 2022]}}
    assert "took over" not in notes(bench.analyse(**study))
    bench.add(samples.inventory(("2409905", "5", {"name": "NEW A", "hourly": (2021, 2025)})))
    advice = "eccc:2409905 (NEW A, 2021–2025) took over from eccc:2409904: add it to hourly.stations."
    assert advice in notes(bench.analyse(**study))


def test_years_after_a_station_closed_name_its_successor(bench):
    months = {date(year, month, 1): {"mean": "-9"} for year in (2006, 2007) for month in range(1, 13)}
    stations = samples.inventory(("2400001", "1", {"monthly": (1990, 2007)}), ("2400002", "2", {"daily": (2005, 2025)}))
    bench.add(stations, samples.eccc_monthly(months))
    said = notes(bench.analyse(monthly={"stations": ["eccc:2400001"], "years": [2006, 2010]}))
    assert "no data for 2008–2010. eccc:2400002 (CAPE TEST, 2005–2025) took over" in said


def hour_at_eureka(climate_id):
    return samples.eccc_hourly({datetime(2020, 1, 1): {"temp": "-30"}}, climate_id=climate_id, **EUREKA)


def utc_hours(bench):
    return dict(bench.rows("SELECT station_id, hour(time_utc) FROM hourly"))


@pytest.mark.parametrize("has_degrees", [True, False], ids=["x and y", "packed alone"])
def test_geomets_list_gives_places_types_and_zones_that_outlast_the_inventory(bench, has_degrees):
    station = ("2400001", "1", EUREKA | YEARS | {"type": "Aviation-Staffed"})
    listed = geomet_list(station)
    bench.add(listed if has_degrees else listed.replace(b"x,y,", b"a,b,"))
    assert bench.row("SELECT latitude, longitude FROM inventory") == pytest.approx((79.99, -85.81))
    bench.add(samples.inventory(station))
    details = "SELECT station_type, utc_offset_h, geomet_hourly FROM inventory WHERE download_id = '1'"
    assert bench.row(details) == ("Aviation-Staffed", -6, True)


def test_a_new_station_and_its_unlisted_neighbour_take_the_stated_zone_and_a_stored_one_stays(bench):
    bench.add(hour_at_eureka("2400001"))
    bench.add(geomet_list(("2400001", "1", EUREKA | YEARS), ("2400002", "2", EUREKA | YEARS)))
    later = samples.eccc_hourly({datetime(2020, 1, 1): {"temp": "-31"}}, **EUREKA)
    bench.add(later, hour_at_eureka("2400002"), hour_at_eureka("2400003"))
    assert utc_hours(bench) == {"eccc:2400001": 5, "eccc:2400002": 6, "eccc:2400003": 6}

    study = Study(name="any", hourly={"stations": ["eccc:2400001", "eccc:2400002"]})
    (line,) = mixed_time_zones(study, snapshot.load(bench.lake).read(bench.lake, STATIONS))
    assert "eccc:2400001 uses UTC−5, but its neighbour eccc:2400002 uses UTC−6" in line
    (moved,) = set_utc_offsets(bench.lake, {"eccc:2400001": -6, "eccc:2400002": -6})
    assert "eccc:2400001 is now UTC−6, as you gave it, and was UTC−5" in moved
    assert not mixed_time_zones(study, snapshot.load(bench.lake).read(bench.lake, STATIONS))


def test_a_file_that_moves_stored_hours_says_so(bench, download):
    bench.add(hour_at_eureka("2400001"), hour_at_eureka("2400002"))
    outcome = download(Need("eccc:2400001", "hourly", 2001, 2001, (1,), "geomet"))
    assert "eccc:2400001 is now UTC−6, as its file states, and was UTC−5" in outcome.notes[0]
    query = {"datetime": "2001-01-01/2001-01-02", "CLIMATE_IDENTIFIER": "2400002", "offset": 0, "limit": 9}
    assert "stored hours have moved" in "".join(bench.add(geomet_rows("hourly", query), merge=True).warnings)
