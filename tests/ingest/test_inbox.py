"""No download is lost to a kill, to `gc` or to a second run."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from solarmet.demo.mirror import BAD_QUERY, BULK_PATH, Response
from solarmet.ingest.fetch import inbox
from solarmet.ingest.fetch.downloading import Downloader
from solarmet.ingest.fetch.storing import commit_inbox, commit_wave
from solarmet.ingest.repair.rebuild import rebuild
from solarmet.lake import upkeep
from solarmet.sources.archive import Need
from tests.support import samples
from tests.support.processes import wait_for

STATION = "eccc:2400001"
HIGHS = "SELECT year(date), max(temp_max_c) FROM daily GROUP BY ALL ORDER BY ALL"


def year_of_days(year, high):
    return samples.eccc_daily({day: {"max": str(high)} for day in samples.days(f"{year}-01-01", 365)})


def years(first, last):
    return Need(STATION, "daily", first, last)


@pytest.fixture(autouse=True)
def three_years(agencies):
    agencies.bulk = {("2400001", 2, year): year_of_days(year, year - 2000) for year in (2001, 2002, 2003)}


@pytest.fixture
def uncommitted(bench, agencies):
    def download(need, today=date(2026, 1, 1)):
        downloader = Downloader(bench.lake, agencies.mirrors, commits=False, today=today)
        downloader.download(need)
        return downloader.uncommitted

    return download


def commit_leftovers(bench):
    return commit_inbox(bench.lake, inbox.waiting(bench.lake))


@pytest.mark.parametrize("stalled_year", ["2001", "2002", "2003"])
def test_replies_are_on_disk_while_another_stalls(bench, agencies, download, stalled_year):
    released = threading.Event()

    def stall(path, query):
        if query.get("Year") == stalled_year:
            released.wait(30)

    agencies.interfere = stall
    with ThreadPoolExecutor(1) as background:
        background.submit(Downloader(bench.lake, agencies.mirrors).download, years(2001, 2003))
        wait_for(lambda: len(inbox.waiting(bench.lake)) == 2, 10)
        bench.lake = shutil.copytree(bench.lake, bench.folder / "as a kill leaves it")
        released.set()
    assert commit_leftovers(bench).files == {"added": 2}
    download(years(2001, 2003))
    assert [query["Year"] for path, query in agencies.requests if path == BULK_PATH] == [stalled_year]
    assert bench.rows(HIGHS) == [(2001, 1), (2002, 2), (2003, 3)]
    assert not inbox.waiting(bench.lake)


def test_a_second_run_in_the_middle_of_a_download(bench, agencies):
    second_runs = [years(2003, 2003)]

    def run_again(path, query):
        if query.get("Year") == "2001" and second_runs:
            Downloader(bench.lake, agencies.mirrors).download(second_runs.pop())

    agencies.interfere = run_again
    assert Downloader(bench.lake, agencies.mirrors).download(years(2001, 2002)).files == {"added": 2}
    assert bench.rows(HIGHS) == [(2001, 1), (2002, 2), (2003, 3)]


def test_a_wave_is_committed_after_a_second_run_and_gc(bench, agencies, download, uncommitted):
    wave = [uncommitted(years(2001, 2002))]
    download(years(2002, 2003))
    upkeep.collect_garbage(bench.lake, 1)
    commit_wave(bench.lake, "wave", wave)
    assert bench.rows(HIGHS) == [(2001, 1), (2002, 2), (2003, 3)]
    assert bench.value("SELECT count(*) FROM raw_files") == 3
    assert not inbox.waiting(bench.lake)
    assert not upkeep.verify(bench.lake).faults
    rebuild(bench.lake)
    assert bench.rows(HIGHS) == [(2001, 1), (2002, 2), (2003, 3)]


def test_a_leftover_keeps_its_date_so_a_recent_period_is_still_revised(bench, agencies, download, uncommitted):
    uncommitted(years(2001, 2001), date(2002, 1, 5))
    commit_leftovers(bench)
    agencies.bulk["2400001", 2, 2001] = year_of_days(2001, 9)
    assert download(years(2001, 2001)).files == {"revised": 1}


def test_a_leftover_never_replaces_a_later_answer(bench, agencies, download, uncommitted):
    (path,) = uncommitted(years(2001, 2001), date(2002, 1, 5)).in_inbox
    leftover = path.read_bytes()
    agencies.bulk["2400001", 2, 2001] = year_of_days(2001, 9)
    download(years(2001, 2001))
    path.write_bytes(leftover)
    commit_leftovers(bench)
    assert bench.rows(HIGHS) == [(2001, 9)]


def test_a_bad_reply_and_a_second_routes_empty_reply_are_not_kept(bench, agencies, uncommitted):
    agencies.interfere = lambda path, query: BAD_QUERY if path == BULK_PATH else Response(b"")
    uncommitted(years(2001, 2001))
    assert len(agencies.requests) == 2
    assert not inbox.waiting(bench.lake)


@pytest.mark.parametrize("damage", [lambda _: b"", lambda whole: whole[:-30], lambda whole: whole[:400] + whole[401:]])
def test_a_damaged_leftover_is_downloaded_again(bench, download, uncommitted, damage):
    path, _ = uncommitted(years(2001, 2002)).in_inbox
    path.write_bytes(damage(path.read_bytes()))
    assert commit_leftovers(bench).files == {"added": 1}
    assert download(years(2001, 2002)).files == {"added": 1}
    assert bench.rows(HIGHS) == [(2001, 1), (2002, 2)]
