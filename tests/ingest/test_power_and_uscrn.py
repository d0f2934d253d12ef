from datetime import date

import pytest

from solarmet.demo.mirror import Response
from solarmet.sources.archive import Need
from tests.support import networks, samples

POINT = "power:74.66N91.30W"
CLOSED = (
    "04130",
    "MT",
    "St. Mary",
    "1 SSW",
    48.74,
    -113.43,
    {"CLOSING": "2004-09-18 20:00:00.0", "OPERATION": "Closed"},
)
TEST_SITE = ("UN", "TN", "Nowhere", "0 N", 36, -84, {"ELEVATION": "UN"})


@pytest.fixture
def agencies():
    with networks.Networks().serving() as serving:
        yield serving


def test_power_is_asked_for_a_year_at_a_time_and_once_for_every_kind(bench, agencies, download):
    assert download(Need(POINT, "radiation", 1990, 2002)).files == {"added": 2}
    assert sorted((q["start"], q["end"], q["time-standard"], q["longitude"]) for _, q in agencies.requests) == [
        ("20010101", "20011231", "UTC", "-91.3"),
        ("20020101", "20021231", "UTC", "-91.3"),
    ]
    assert bench.row("SELECT count(temp_c), (SELECT count(ghi_w_m2) FROM radiation) FROM hourly") == (17_520, 17_520)
    for kind in ("hourly", "daily", "monthly", "sky"):
        assert not download(Need(POINT, kind, 2001, 2002)).files


def test_late_months_are_requested_until_they_are_published_and_settled(bench, agencies, download):
    need = Need(POINT, "radiation", 2020, 2020)
    agencies.radiation_until = date(2020, 11, 30)
    outcome = download(need, date(2021, 3, 15))
    assert outcome.notes == [f"{POINT}: radiation from 2020-12-01 on is not published yet"]
    assert not outcome.failures
    # Long after the usual delay, the year still stops short.
    assert download(need, date(2022, 1, 1)).files == {"unchanged": 1}
    agencies.radiation_until = date(2021, 12, 31)
    assert download(need, date(2022, 2, 1)).files == {"revised": 1}
    assert bench.value("SELECT count(ghi_w_m2) FROM radiation") == 8784
    assert not download(need, date(2022, 2, 2)).files


def test_a_whole_year_is_requested_while_it_can_be_revised(download):
    need = Need(POINT, "hourly", 2020, 2020)
    download(need, date(2021, 5, 1))
    assert download(need, date(2021, 10, 1)).files == {"unchanged": 1}
    assert not download(need, date(2021, 10, 2)).files


def test_the_future_is_not_requested(agencies, download):
    download(Need(POINT, "hourly", 2021), date(2021, 1, 2))
    assert agencies.requests == []
    download(Need(POINT, "hourly", 2021), date(2021, 1, 20))
    assert [query["end"] for _, query in agencies.requests] == ["20210120"]


@pytest.mark.parametrize(
    ("place", "year", "cause"),
    [
        ((74.66, 91.3), 2020, "the reply is for power:74.66N91.30E"),
        ((74.66, -91.3), 2019, "the reply is for 2019-06-01"),
    ],
)
def test_a_reply_for_another_place_or_year_is_not_stored(agencies, download, place, year, cause):
    hours = networks.made_up_hours(*place, date(year, 6, 1), date(year, 6, 2))
    agencies.interfere = lambda path, query: Response(networks.power_json(hours, *place))
    outcome = download(Need(POINT, "hourly", 2020, 2020))
    assert not outcome.files
    assert cause in outcome.failures[0]


def test_any_uscrn_station_is_found_through_the_list(bench, agencies, download):
    agencies.uscrn_stations += [CLOSED, TEST_SITE]
    agencies.uscrn_years = {"04130": [2003, 2004]}
    assert download(Need("uscrn:04130", "daily")).files == {"added": 2, "absent": 3}
    assert bench.value("SELECT count(*) FROM daily WHERE station_id = 'uscrn:04130'") == 731
    assert bench.rows("SELECT name, elevation_m, operating, closed_year FROM uscrn_stations ORDER BY station_id") == [
        ("St. Mary 1 SSW, MT", 304.8, False, 2004),
        ("Fairbanks 11 NE, AK", 304.8, True, None),
        ("Utqiaġvik formerly Barrow 4 ENE, AK", 304.8, True, None),
    ]
    assert download(Need("uscrn:04130", "daily")).files == {"absent": 3}
    download(Need("uscrn:04130", "daily"))
    assert agencies.requests == []
    (source,) = bench.analyse(monthly={"stations": ["uscrn:04130"]}).rows("sources")
    assert source["name"] == "St. Mary 1 SSW, MT"


def test_without_the_list_or_a_place_in_it_the_advice_differs(bench, agencies, download):
    agencies.interfere = lambda path, query: Response(b"", 403)
    assert "stations.tsv, which the lake lacks" in download(Need("uscrn:26494", "hourly", 2020, 2020)).failures[0]
    agencies.interfere = lambda path, query: None
    assert "has no such WBAN number" in download(Need("uscrn:11111", "hourly", 2020, 2020)).failures[0]
    agencies.uscrn_years = {"26494": [2020]}
    assert download(Need("uscrn:26494", "hourly", 2020, 2020)).files == {"added": 1}


def test_the_two_lists_are_kept_rebuilt_and_forgotten_apart(bench, solarmet):
    bench.add(samples.inventory(), networks.uscrn_list(networks.FAIRBANKS))
    counts = "SELECT (SELECT count(*) FROM inventory), count(*) FROM uscrn_stations"
    assert solarmet("lake", "rebuild").code == 0
    assert bench.row(counts) == (1, 1)
    assert solarmet("lake", "forget", "uscrn:stations").code == 0
    assert bench.row(counts) == (1, 0)


def test_the_real_list_names_the_real_files(real, data):
    real.load("uscrn/stations_2020.tsv")
    assert real.row("SELECT count(*), count_if(state = 'AK') FROM uscrn_stations") == (235, 23)
    assert real.value("SELECT elevation_m FROM uscrn_stations WHERE station_id = 'uscrn:26494'") == pytest.approx(347.5)
    names = {name for (name,) in real.rows("SELECT file_name FROM uscrn_stations")}
    on_disk = {path.name.split("-", 2)[2].partition(".txt")[0] for path in (data / "uscrn").glob("*/CRN*")}
    assert len(on_disk) == 3
    assert on_disk <= names
