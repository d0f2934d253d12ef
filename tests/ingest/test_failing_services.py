import gzip
import time
from datetime import date, datetime

import pytest

from solarmet import sources
from solarmet.demo.mirror import BAD_QUERY, BULK_PATH, GML_PATH, Response
from solarmet.ingest.fetch.downloading import Downloader
from solarmet.ingest.fetch.http import RetryPolicy
from solarmet.sources.archive import Need
from solarmet.studies.schema import Study
from tests.support import samples

NEED = Need("eccc:2400001", "hourly", 2002, 2002, (7, 8))


def month(number, temp="5", **place):
    return samples.eccc_hourly({t: {"temp": temp} for t in samples.hours(f"2002-{number:02d}-01", 744)}, **place)


def stall():
    time.sleep(0.7)
    return Response(b"")


def hang_up():
    raise ConnectionResetError


JULY = month(7, "9")
FAULTS = {
    "HTTP 500": lambda: Response(b"", 500),
    "HTTP 403": lambda: Response(b"", 403),
    "HTTP 404": lambda: Response(b"", 404),
    "no reply came": stall,
    "connection broke": hang_up,
    "reply was cut short": lambda: Response(JULY[:999], 200, {"Content-Length": "99999", "Connection": "close"}),
    "quotes do not pair up": lambda: Response(JULY[:-3]),
    "stops at 2002-07-21": lambda: Response(b"\r\n".join(JULY.split(b"\r\n")[:500])),
    "archive is damaged": lambda: Response(gzip.compress(JULY)[:-50]),
    "web page": lambda: BAD_QUERY,
    "error page": lambda: Response(b"", 302, {"Location": "/error/dbdown_e.html"}),
    "is for 2002-08-01": lambda: Response(month(8)),
    "is for eccc:2400002": lambda: Response(month(7, climate_id="2400002")),
    "holds daily data": lambda: Response(samples.eccc_daily({date(2002, 7, 1): {"max": "1"}})),
    '"Temp" is missing': lambda: Response(JULY.replace('"Temp (°C)"'.encode(), b'"Air"')),
    "file is empty": lambda: Response(b""),
}


@pytest.fixture
def archive(agencies):
    agencies.bulk = {("2400001", 1, 2002, number): month(number) for number in (7, 8)}
    return agencies


def spoil_july(agencies, fault):
    agencies.interfere = lambda path, query: fault() if query.get("Month") == "7" else None


@pytest.mark.parametrize(
    ("cause", "retry_policy"),
    [(cause, RetryPolicy(first_wait_s=0.001, read_s=0.5 if fault is stall else 20)) for cause, fault in FAULTS.items()],
    ids=FAULTS,
)
def test_a_bad_reply_is_named_and_the_next_run_asks_only_for_it(bench, archive, download, cause):
    spoil_july(archive, FAULTS[cause])
    (failure,) = download(NEED).failures
    assert "1 request failed (hourly/2002-07)" in failure
    assert cause in failure
    assert bench.row("SELECT count(*), (SELECT count(*) FROM raw_files) FROM hourly") == (744, 1)

    spoil_july(archive, lambda: None)
    assert download(NEED).files == {"added": 1}
    assert [query["Month"] for path, query in archive.requests if path == BULK_PATH] == ["7"]


def test_a_bad_reply_never_replaces_a_good_one(bench, archive, download):
    download(NEED)
    before = bench.contents()
    spoil_july(archive, FAULTS["stops at 2002-07-21"])
    assert download(NEED, refresh=True).failures
    assert bench.contents() == before


def test_a_month_without_data_is_an_answer_not_a_failure(archive, download):
    del archive.bulk["2400001", 1, 2002, 7]
    assert not download(NEED).failures
    assert not download(NEED).files


def test_retry_after_is_obeyed(archive, download):
    asked = []

    def busy_once():
        asked.append(time.monotonic())
        return Response(b"", 429, {"Retry-After": "1"}) if len(asked) == 1 else None

    spoil_july(archive, busy_once)
    assert download(NEED).files == {"added": 2}
    assert asked[1] - asked[0] >= 1


@pytest.mark.parametrize("response", [Response(b"", 503), BAD_QUERY], ids=["503", "error page"])
def test_a_failing_host_is_not_asked_for_every_file(agencies, download, response):
    agencies.interfere = lambda path, query: response
    assert "keeps failing" in " ".join(download(Need("gml:brw", "radiation", 1995, 2004)).failures)
    assert len(agencies.requests) < 60


@pytest.mark.parametrize(("bad", "is_asked"), [("12", True), ("1245", True), ("345", False)])
def test_one_bad_station_does_not_stop_the_rest_but_three_in_a_row_do(bench, agencies, bad, is_asked):
    agencies.interfere = lambda path, query: BAD_QUERY if query.get("climate_id", "x")[-1] in bad else None
    downloader = Downloader(bench.lake, agencies.mirrors, today=date(2026, 1, 1))
    outcomes = [downloader.download(Need(f"eccc:240000{n}", "daily", 1980, 1999)) for n in range(1, 7)]
    assert (not outcomes[-1].failures) == is_asked


def test_one_servers_lack_of_a_file_does_not_bind_another(bench, agencies, download):
    need, today, right = (
        Need("gml:brw", "radiation", 1998, 1998),
        date(1998, 4, 1),
        agencies.mirrors["SOLARMET_GML_URL"],
    )
    agencies.files[f"{GML_PATH}/radiation/baseline/brw/1998/brw98001.dat"] = samples.gml(
        {datetime(1998, 1, 1, 12, 1): 3}
    )
    agencies.files[f"{GML_PATH}/partial/radiation/baseline/brw/1998/brw98032.dat"] = samples.gml(
        {datetime(1998, 2, 1, 12, 1): 3}
    )
    agencies.mirrors["SOLARMET_GML_URL"] = right + "/partial"
    for _ in range(2):
        assert not download(need, today).failures
    agencies.mirrors["SOLARMET_GML_URL"] = right
    assert download(need, today).files["added"] == 1


def geomet(agencies, hours, page_rows):
    columns = (
        "x,y,LOCAL_DAY,LOCAL_HOUR,LOCAL_DATE,CLIMATE_IDENTIFIER,TEMP,DEW_POINT_TEMP,"
        "RELATIVE_HUMIDITY,WIND_DIRECTION,WIND_SPEED,VISIBILITY,STATION_PRESSURE\n"
    )
    rows = [f"-94.97,74.72,{t.day},{t.hour},{t},2400001,3,,,,,,\n" for t in samples.hours("2002-07-01", hours)]

    def respond(path, query):
        if path == "/geomet/collections/climate-hourly/items":
            assert (query["CLIMATE_IDENTIFIER"], query["sortby"]) == ("2400001", "LOCAL_DATE")
            page = [row for row in rows if query["datetime"][:7] in row][int(query["offset"]) :][:page_rows]
            return Response((columns + "".join(page)).encode() if page else b"")
        return Response(b"", 503) if path == BULK_PATH else None

    agencies.interfere = respond


def test_geomet_is_paged_to_the_end(bench, agencies, download):
    geomet(agencies, 700, page_rows=300)
    assert download(sources.routed(NEED, dict(Study(name="any", eccc_route="geomet")))).files == {
        "added": 1,
        "empty": 1,
    }
    assert bench.value("SELECT count(*) FROM hourly") == 700
    assert BULK_PATH not in [path for path, _ in agencies.requests]


def test_geomet_stands_in_when_the_bulk_service_fails(bench, agencies, download):
    geomet(agencies, 744, page_rows=10_000)
    (failure,) = download(NEED).failures
    assert "hourly/2002-08" in failure
    assert bench.value("SELECT count(*) FROM hourly") == 744


def test_barrows_current_measurements_come_from_uscrn(bench, agencies, download):
    name = "/uscrn/daily01/2020/CRND0103-2020-AK_Utqiagvik_formerly_Barrow_4_ENE.txt"
    agencies.files[name] = samples.uscrn_daily({date(2020, 6, 1): 20})
    outcome = download(Need("uscrn:27516", "radiation", 2019, 2020))
    assert "has nothing for 2019" in outcome.notes[0]
    assert bench.value("SELECT ghi_mj_m2 FROM radiation_daily") == pytest.approx(20)
