import subprocess
import sys
import threading
import time
from datetime import date, datetime

import pytest

from solarmet.demo.mirror import BULK_PATH, GML_PATH, Response
from solarmet.ingest.fetch.http import Client
from solarmet.ingest.threads import map_ahead
from solarmet.sources.archive import Need
from tests.support import samples
from tests.support.processes import closed_port

STATION = "eccc:2400001"


def year_of_days(year, high="5"):
    return samples.eccc_daily({day: {"max": high} for day in samples.days(f"{year}-01-01", 365)})


def asked(agencies, name):
    return sorted(query[name] for path, query in agencies.requests if path == BULK_PATH)


def test_a_finished_period_is_never_requested_again(bench, agencies, download):
    agencies.bulk = {("2400001", 2, year): year_of_days(year) for year in (2001, 2002)}
    agencies.files["/inventory.csv"] = samples.inventory(("2400001", "77", {"daily": (2001, 2002)}))
    agencies.numbers = {"77": "2400001"}
    downloaded = download(Need(STATION, "daily"))
    assert (downloaded.files, downloaded.rows) == ({"added": 2}, {"daily": 730})
    assert asked(agencies, "stationID") == ["77", "77"]
    assert bench.value("SELECT count(*) FROM daily") == 730
    download(Need(STATION, "daily"))
    assert agencies.requests == []


def test_a_recent_period_is_requested_until_it_is_finished(bench, agencies, download):
    need = Need(STATION, "daily", 2001, 2001)
    agencies.bulk["2400001", 2, 2001] = year_of_days(2001)
    download(need, date(2002, 1, 5))
    before = bench.contents()
    assert download(need, date(2002, 1, 6)).files == {"unchanged": 1}
    assert bench.contents() == before
    agencies.bulk["2400001", 2, 2001] = year_of_days(2001, "6")
    assert download(need, date(2002, 6, 1)).files == {"revised": 1}
    assert bench.value("SELECT DISTINCT temp_max_c FROM daily") == 6
    assert not download(need, date(2002, 6, 2)).files
    assert download(need, date(2002, 6, 2), refresh=True).files == {"unchanged": 1}


def test_only_the_seasons_months_are_requested(agencies, download):
    download(Need(STATION, "hourly", 2002, 2002, (7, 8, 9)))
    assert asked(agencies, "Month") == ["7", "8", "9"]


def test_days_stand_in_where_the_monthly_record_ends(agencies, download):
    agencies.files["/inventory.csv"] = samples.inventory(
        ("2400001", "77", {"daily": (1990, 2009), "monthly": (1990, 2007)})
    )
    agencies.numbers = {"77": "2400001"}
    agencies.bulk["2400001", 3] = samples.eccc_monthly({date(2007, 1, 1): {"mean": "-30"}})
    download(Need(STATION, "monthly", 2000, 2020))
    # The record stops in January of its last year.
    assert asked(agencies, "timeframe") == ["2", "2", "2", "3"]
    assert asked(agencies, "Year") == ["2000", "2007", "2008", "2009"]


def test_without_an_inventory_the_years_must_be_given(download):
    assert "Give `years` in the study" in download(Need(STATION, "daily")).failures[0]


def test_years_that_the_server_lacks_are_reported_and_the_rest_go_in(bench, agencies, download):
    for day in (1, 2):
        agencies.files[f"{GML_PATH}/radiation/baseline/brw/1998/brw9800{day}.dat"] = samples.gml(
            {datetime(1998, 1, day, 12, 1): 3}
        )
    outcome = download(Need("gml:brw", "radiation", 1997, 1998), date(1998, 1, 4))
    assert not outcome.failures
    assert outcome.notes == [
        "gml:brw radiation: the service has nothing for 1997",
        "gml:brw radiation: the service lacks 1 file in years for which it has others",
    ]
    assert bench.value("SELECT count(*) FROM radiation") == 2


def test_a_passing_fault_is_retried(bench, agencies, download):
    agencies.bulk["2400001", 2, 2001] = year_of_days(2001)
    faults = [Response(b"", 503), Response(b"", 500)]
    agencies.interfere = lambda path, query: faults.pop() if faults and path == BULK_PATH else None
    assert download(Need(STATION, "daily", 2001, 2001)).files == {"added": 1}
    assert len(asked(agencies, "Year")) == 3


def test_requests_overlap_but_start_no_faster_than_the_pace(bench, agencies):
    starts, all_under_way = [], threading.Barrier(4, timeout=10)

    def hold(path, query):
        starts.append(time.monotonic())
        all_under_way.wait()
        return Response(b"ok")

    agencies.interfere = hold
    client, began = Client(bench.lake, pace_loopback=True), time.monotonic()
    replies = map_ahead(lambda _: client.get(agencies.mirrors["SOLARMET_GML_URL"], 0.05), range(4), 4)
    assert list(replies) == [b"ok"] * 4
    assert all(start - began >= 0.049 * n for n, start in enumerate(sorted(starts)))


@pytest.mark.parametrize("kind", ["radiation", "hourly"])
def test_a_dead_host_is_given_up_and_nothing_is_written(bench, agencies, download, kind):
    agencies.mirrors["SOLARMET_GML_URL"] = f"http://127.0.0.1:{closed_port()}"
    (failure,) = download(Need("gml:brw", kind, 1995, 2004)).failures
    assert f"127.0.0.1:{closed_port()} cannot be reached" in failure
    assert not bench.lake.exists()


def test_the_pace_holds_across_processes(bench, agencies):
    starts = []
    agencies.interfere = lambda path, query: starts.append(time.time()) or Response(b"ok")
    script = (
        "import sys; from pathlib import Path; from solarmet.ingest.fetch.http import Client\n"
        "client = Client(Path(sys.argv[1]), pace_loopback=True); print(flush=True); input()\n"
        "for _ in range(4): client.get(sys.argv[2], 0.1)"
    )
    command = [sys.executable, "-c", script, bench.lake, agencies.mirrors["SOLARMET_GML_URL"]]
    workers = [subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) for _ in range(2)]
    for worker in workers:
        worker.stdout.readline()
    began = time.time()
    list(map_ahead(lambda worker: worker.communicate(b"\n"), workers, 2))
    assert len(starts) == 8
    assert all(start - began >= 0.099 * n for n, start in enumerate(sorted(starts)))
