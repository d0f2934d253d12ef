"""Services that answer, but with the wrong values, with too few of them, or with a reason for refusing."""

import json
import socket
import sys
import time
from dataclasses import replace
from datetime import date

import polars as pl
import pytest

from solarmet.demo.mirror import BULK_PATH, Response
from solarmet.errors import InputError
from solarmet.ingest.fetch.downloading import Downloader
from solarmet.ingest.fetch.http import Client, RequestError, RetryPolicy
from solarmet.ingest.fetch.replies import Reply
from solarmet.ingest.fetch.storing import record_answers
from solarmet.lake.writer import transaction
from solarmet.sources.archive import Context, Need
from solarmet.sources.nasa_power import service as power
from tests.support import samples
from tests.support.bench import notes
from tests.support.networks import made_up_hours, power_csv
from tests.support.world import DAY, World

SASKATOON = "power:52.17N106.70W"
YEARS = Need(SASKATOON, "hourly", 2019, 2020)
TODAY = date(2026, 1, 1)
COLUMNS = {"ALLSKY_SFC_SW_DWN": "ghi_w_m2", "T2M": "temp_c", "WD10M": "wind_dir_deg", "PRECTOTCORR": "precip_mm"}


@pytest.fixture
def agencies():
    with World().serving() as serving:
        yield serving


def spoil(agencies, parameter, value, year=2019):
    spoilt = pl.when(pl.col("time").dt.year() == year).then(value).otherwise(parameter).alias(parameter)
    agencies.hours_at = lambda *query: made_up_hours(*query).with_columns(spoilt)


def years_held(bench):
    return bench.value("SELECT list(DISTINCT year(time_utc) ORDER BY year(time_utc)) FROM hourly")


@pytest.mark.parametrize("parameter", COLUMNS)
@pytest.mark.parametrize(("value", "words"), [(None, "no values"), (-99_000.5, "impossible values")])
def test_an_old_year_with_a_bad_column_fails_and_is_requested_again(bench, agencies, download, parameter, value, words):
    spoil(agencies, parameter, value)
    for _ in range(2):
        (failure,) = download(YEARS).failures
        assert f"(hourly/2019): the reply has {words} for {COLUMNS[parameter]}" in failure
        assert years_held(bench) == [2020]
    agencies.hours_at = made_up_hours
    downloaded = download(YEARS)
    assert (downloaded.files, downloaded.failures, downloaded.warnings) == ({"added": 1}, [], [])
    assert not download(YEARS).files


def test_a_variable_that_power_never_had_for_a_year_stops_failing_but_keeps_its_warning(bench, agencies, download):
    spoil(agencies, "PRECTOTCORR", None)
    assert [bool(download(YEARS).failures) for _ in range(3)] == [True, True, False]
    assert years_held(bench) == [2019, 2020]
    downloaded = download(YEARS)
    assert (downloaded.files, downloaded.failures) == ({"unchanged": 1}, [])
    assert downloaded.warnings == [f"{SASKATOON} has no usable precip_mm for 2019. Each run requests it again."]
    agencies.hours_at = made_up_hours
    downloaded = download(YEARS)
    assert (downloaded.files, downloaded.warnings) == ({"revised": 1}, [])


def test_the_same_goes_for_the_current_year_whose_address_changes_every_night(agencies, download):
    spoil(agencies, "PRECTOTCORR", None, year=2020)
    assert [bool(download(YEARS, date(2020, 6, day)).failures) for day in (1, 2, 3, 4)] == [True, True, False, False]


def test_impossible_values_never_stop_failing(agencies, download):
    spoil(agencies, "T2M", -99_000.5)
    assert all(download(YEARS).failures for _ in range(4))


def test_a_bad_column_never_replaces_a_good_one(bench, agencies, download):
    download(YEARS)
    before = bench.contents()
    spoil(agencies, "T2M", None)
    assert all(download(YEARS, refresh=True).failures for _ in range(3))
    assert bench.contents() == before


def test_irradiance_that_is_not_published_yet_is_no_failure(agencies, download):
    agencies.radiation_until = date(2019, 12, 31)
    downloaded = download(YEARS, date(2020, 4, 20))
    assert (downloaded.files, downloaded.failures, downloaded.warnings) == ({"added": 2}, [], [])


@pytest.mark.parametrize(("parameter", "value"), [("T2M", None), ("T2M", -99e3), ("ALLSKY_SFC_SW_DWN", -99e3)])
def test_a_bad_year_that_a_release_stored_for_good_is_replaced(bench, agencies, download, parameter, value):
    spoil(agencies, parameter, value)
    bench.add(power_csv(agencies.hours_at(52.17, -106.7, date(2019, 1, 1), date(2019, 12, 31)), 52.17, -106.7))
    request = power.plan(YEARS, Context(TODAY, agencies.mirrors, pl.DataFrame()))[0]
    with transaction(bench.lake, "as a release left it") as opened:
        record_answers(opened, [Reply(request, TODAY, "stored", bench.value("SELECT DISTINCT sha256 FROM raw_files"))])
    assert f"no usable {COLUMNS[parameter]} for 2019" in download(YEARS).warnings[0]
    agencies.hours_at = made_up_hours
    assert download(YEARS).files == {"revised": 1}
    assert bench.row("SELECT count(temp_c), (SELECT min(ghi_w_m2) FROM radiation) FROM hourly") == (8760 + 8784, 0)


def climate(yearly_mm, dew_point_c, wet_share):
    """A year of hours with that total, which falls in an even share of them."""
    is_wet = pl.int_range(pl.len()) % round(1 / wet_share) == 0
    rain = pl.when(is_wet).then(yearly_mm / is_wet.sum()).otherwise(0).round(3)
    return lambda *query: made_up_hours(*query).with_columns(PRECTOTCORR=rain, T2MDEW=pl.lit(dew_point_c))


@pytest.mark.parametrize(
    ("yearly_mm", "dew_point_c", "wet_share"),
    [(399, 0.0, 0.2), (150, -12.0, 0.2), (60, -40.0, 0.5), (200, 7.0, 0.01), (3000, 4.0, 0.5), (4500, 24.0, 0.2)],
    ids=["prairie", "High Arctic", "ice sheet", "desert", "wet coast", "rainforest"],
)
def test_precipitation_that_is_24_times_too_large_warns_on_every_run(
    agencies, download, yearly_mm, dew_point_c, wet_share
):
    need = Need(SASKATOON, "daily", 2019, 2019)
    agencies.hours_at = climate(yearly_mm, dew_point_c, wet_share)
    assert not download(need).warnings
    agencies.hours_at = climate(24 * yearly_mm, dew_point_c, wet_share)
    for refresh in (True, False):
        (warning,) = download(need, refresh=refresh).warnings
        assert "the precipitation of 2019 is implausibly large" in warning


def test_an_imported_file_and_its_report_get_the_same_warning(bench):
    hours = climate(9576, 0.0, 1)(52.17, -106.7, date(2019, 1, 1), date(2019, 12, 31))
    (warning,) = bench.add(power_csv(hours, 52.17, -106.7)).warnings
    assert "up to 9,575 mm in a year" in warning
    assert warning in notes(bench.analyse(monthly={"stations": [SASKATOON]}))


@pytest.mark.parametrize(
    ("last_month", "first_year", "days_of"),
    [
        (12, None, range(2007, 2011)),
        (2, None, range(2006, 2011)),
        (12, 2003, (2003, 2004, 2007, 2008, 2009, 2010)),
    ],
)
def test_without_the_inventory_days_fill_the_years_that_the_monthly_file_lacks(
    agencies, download, last_month, first_year, days_of
):
    months = [date(year, month, 1) for year in (2005, 2006) for month in range(1, 13)][: 12 + last_month]
    monthly = Response(samples.eccc_monthly(dict.fromkeys(months, DAY), climate_id="2409999"))
    agencies.interfere = lambda path, query: (
        Response(b"", 404) if path != BULK_PATH else monthly if query["timeframe"] == "3" else None
    )
    assert not download(Need("eccc:2409999", "monthly", first_year), date(2010, 6, 1)).failures
    requested = [int(query["Year"]) for query in agencies.asked(BULK_PATH) if query["timeframe"] == "2"]
    assert sorted(requested) == list(days_of)


def test_days_fill_the_years_of_a_monthly_file_that_ends_before_the_inventory_says(bench, agencies, download):
    agencies.listed = [("2403500", "1776", {"monthly": (1947, 2018), "daily": (1947, 2018)})]
    download(Need("eccc:2403500", "monthly", 2010, 2018))
    assert bench.row("SELECT min(year(date)), max(year(date)) FROM daily") == (2015, 2018)


@pytest.mark.parametrize(
    ("status", "body", "shown"),
    [
        (422, json.dumps({"header": "It failed.", "messages": ["Too many.", "Use 20."]}), ' ("Too many. Use 20.")'),
        (422, json.dumps({"detail": [{"loc": ["start"], "msg": "Field required"}]}), "Field required"),
        (503, json.dumps({"header": "It failed.", "message": "Down until noon."}), ' ("Down until noon.")'),
        (403, "<?xml version='1.0'?><Error><Message>Access Denied</Message></Error>", ' ("Access Denied")'),
        (400, "<html><title>Bad &amp; wrong</title><body>…</body></html>", ' ("Bad & wrong")'),
        (400, "No such\n\x1bstation", ' ("No such station")'),
        (400, "x" * 5000, f' ("{"x" * 300}")'),
    ],
    ids=["messages", "detail", "retried", "XML", "web page", "text", "long"],
)
def test_a_refusal_shows_the_services_own_reason(agencies, download, status, body, shown):
    agencies.interfere = lambda path, query: Response(body.encode(), status)
    (failure,) = download(YEARS).failures
    assert f"HTTP {status}" in failure
    assert shown in failure


def test_the_reason_in_a_real_refusal(data, agencies, download):
    body = (data / "power/error_422_too_many_parameters.json").read_bytes()
    agencies.interfere = lambda path, query: Response(body, 422)
    assert 'HTTP 422 ("A maximum of 20 parameters' in download(YEARS).failures[0]


def test_the_read_timeout_is_two_minutes_unless_it_is_set(bench, agencies, monkeypatch):
    assert RetryPolicy.from_environment().read_s == 120
    agencies.interfere = lambda path, query: time.sleep(0.5) or Response(b"late")
    url = agencies.mirrors["SOLARMET_POWER_URL"]
    assert Client(bench.lake).get(url, 0) == b"late"
    monkeypatch.setenv("SOLARMET_READ_TIMEOUT_S", "0.05")
    with pytest.raises(RequestError, match=r"no reply came in 0\.05 s; SOLARMET_READ_TIMEOUT_S"):
        Client(bench.lake).get(url, 0)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ignores connections to a full queue")
def test_a_host_that_ignores_connections_is_given_up_after_one_short_timeout(bench, monkeypatch):
    assert RetryPolicy.from_environment().connect_s == 10
    monkeypatch.setenv("SOLARMET_CONNECT_TIMEOUT_S", "0.2")
    client = Client(bench.lake, replace(RetryPolicy.from_environment(), attempts=1))
    with socket.create_server(("127.0.0.1", 0), backlog=0) as server, socket.create_connection(server.getsockname()):
        url = f"http://127.0.0.1:{server.getsockname()[1]}/"
        with pytest.raises(RequestError, match=r"cannot be reached \(no connection could be made in 0\.2 s"):
            client.get(url, 0, "one service")
    with pytest.raises(RequestError, match=r"in 0\.2 s"):  # A new attempt would now be refused instead.
        client.get(url, 0, "another")


def test_one_failing_service_does_not_stop_another_on_the_same_mirror(bench, agencies, retry_policy):
    agencies.interfere = lambda path, query: Response(b"", 503) if path.startswith("/power") else None
    client = Client(bench.lake, retry_policy)

    def download(need):
        return Downloader(bench.lake, agencies.mirrors, client=client).download(need)

    assert "keeps failing" in " ".join(download(Need(SASKATOON, "hourly", 2001, 2020)).failures)
    assert download(Need("uscrn:27516", "daily", 2020, 2020)).files == {"added": 1}


@pytest.mark.parametrize("text", ["soon", "0", "-1", "nan", "inf"])
def test_a_bad_timeout_is_named(bench, monkeypatch, text):
    monkeypatch.setenv("SOLARMET_CONNECT_TIMEOUT_S", text)
    with pytest.raises(InputError, match="SOLARMET_CONNECT_TIMEOUT_S must be a number of seconds"):
        Client(bench.lake)
