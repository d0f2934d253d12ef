"""HTTP 404 can mean that a file does not exist, or that its service is down or has moved."""

from datetime import date, timedelta

import polars as pl
import pytest

from solarmet.demo.mirror import NOT_FOUND, Response
from solarmet.ingest.fetch.downloading import Downloader
from solarmet.ingest.fetch.storing import commit_wave
from solarmet.lake.registry import DOWNLOADS
from solarmet.lake.writer import transaction
from solarmet.sources.archive import Need
from tests.support.networks import Networks

BARROW, FAIRBANKS = "uscrn:27516", "uscrn:26494"
DAYS = Need(FAIRBANKS, "daily", 2017, 2019)
TODAY = date(2026, 1, 1)


@pytest.fixture
def agencies():
    """Fairbanks has no file for 2017. The health checks request Barrow's 2020."""
    with Networks().serving() as serving:
        serving.uscrn_years = {"26494": [2018, 2019], "27516": [2020]}
        yield serving


def lose(agencies, part, response=NOT_FOUND):
    agencies.interfere = lambda path, query: response if part in path else None


def recover(agencies):
    agencies.interfere = lambda path, query: None


@pytest.mark.parametrize("response", [NOT_FOUND, Response(NOT_FOUND.body)], ids=["404", "a page with status 200"])
def test_a_service_that_has_no_files_for_two_nights_fails_and_then_recovers(bench, agencies, download, response):
    lose(agencies, ".txt", response)  # The station list is still served.
    for _ in range(2):
        downloaded = download(DAYS)
        (failure,) = downloaded.failures
        assert "3 requests failed" in failure
        assert "may have moved its files" in failure
        assert downloaded.may_be_temporary
    recover(agencies)
    downloaded = download(DAYS)
    assert (downloaded.files, downloaded.failures) == ({"added": 2, "absent": 1}, [])
    assert bench.value("SELECT count(*) FROM daily") == 730


def test_an_absent_year_is_final_after_a_second_night_with_nothing_else_to_fetch(bench, agencies, download):
    download(DAYS)
    assert len(agencies.requests) == 1 + 3
    downloaded = download(DAYS)
    assert (downloaded.files, downloaded.failures) == ({"absent": 1}, [])
    assert [path.split("/")[3] for path, _ in agencies.requests] == ["2017", "2019"]
    assert "/2019/" in bench.value("SELECT witness FROM downloads WHERE status = 'absent' AND confirmed")
    assert "has nothing for 2017" in download(DAYS).notes[0]
    assert agencies.requests == []


@pytest.mark.parametrize("barrow_years", [[2020], [2015]], ids=["the health check's file", "another station's file"])
def test_a_station_with_no_files_in_the_period_does_not_fail(bench, agencies, download, barrow_years):
    agencies.uscrn_years["27516"] = barrow_years
    download(Need(BARROW, "daily", 2015, 2015))
    for expected in ({"absent": 1}, {"absent": 1}, {}):
        downloaded = download(Need(FAIRBANKS, "daily", 2017, 2017))
        assert (downloaded.files, downloaded.failures) == (expected, [])
    assert bench.value("SELECT count(*) FROM daily WHERE year(date) = 2020") == 0


@pytest.mark.parametrize("moved", ["daily01", "Fairbanks"], ids=["one product", "one station"])
def test_a_folder_that_moves_is_a_failure_although_the_others_are_served(bench, agencies, download, moved):
    download(Need(FAIRBANKS, "radiation", 2018, 2018))
    lose(agencies, moved)
    for _ in range(2):
        assert download(Need(FAIRBANKS, "radiation", 2018, 2019)).failures
    recover(agencies)
    assert not download(Need(FAIRBANKS, "radiation", 2018, 2019)).failures
    assert bench.value("SELECT count(*) FROM daily") == 730


def test_a_product_that_the_service_has_never_sent_is_no_failure_and_never_final(bench, agencies, download):
    need = Need(FAIRBANKS, "radiation", 2018, 2018)
    lose(agencies, "hourly02")
    for _ in range(3):
        downloaded = download(need)
        assert (downloaded.files["absent"], downloaded.failures) == (1, [])
    recover(agencies)
    assert download(need).files == {"added": 1}


def test_a_year_that_was_missing_for_a_while_is_found_a_month_later(agencies, download):
    download(DAYS)
    download(DAYS)
    agencies.uscrn_years["26494"].append(2017)
    assert not download(DAYS, TODAY + timedelta(days=30)).files
    assert download(DAYS, TODAY + timedelta(days=31)).files == {"added": 1}


def test_absences_that_a_release_made_final_without_a_witness_are_requested_again(bench, agencies, download):
    download(Need(FAIRBANKS, "daily", 2019, 2019))
    url = bench.value("SELECT url FROM downloads WHERE request = 'daily/2019'").replace("2019", "2018")
    answer = {"station_id": FAIRBANKS, "request": "daily/2018", "url": url, "status": "absent", "confirmed": True}
    with transaction(bench.lake, "as a release left it") as opened:
        opened.upsert(DOWNLOADS, pl.DataFrame([answer | {"answered_on": TODAY}]))
    lose(agencies, ".txt")
    downloaded = download(Need(FAIRBANKS, "daily", 2018, 2019))
    assert (len(downloaded.failures), downloaded.notes) == (1, [])
    recover(agencies)
    assert download(Need(FAIRBANKS, "daily", 2018, 2019)).files == {"added": 1}


def test_workers_that_do_not_commit_reach_the_same_verdicts(bench, agencies, download):
    download(Need(FAIRBANKS, "daily", 2019, 2019))
    for expected in ({"absent": 1, "added": 1}, {"absent": 1}, {}):
        downloader = Downloader(bench.lake, agencies.mirrors, commits=False, today=TODAY)
        assert downloader.download(DAYS).files == expected
        commit_wave(bench.lake, "wave", [downloader.uncommitted])
