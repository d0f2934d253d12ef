"""One signal ends a real command, whatever it is doing, and leaves nothing of it running."""

import os
import signal
import threading
from contextlib import contextmanager
from datetime import date

import psutil
import pytest

from solarmet.demo.mirror import BULK_PATH
from tests.support.agencies import Agencies
from tests.support.processes import ask_prefect, descendants, program, running, stop, wait_for
from tests.support.samples import eccc_daily

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")

CODES = {signal.SIGINT: 130, signal.SIGTERM: -signal.SIGTERM, signal.SIGKILL: -signal.SIGKILL}


@pytest.fixture
def command(bench):
    @contextmanager
    def start(*arguments, **environment):
        log = bench.folder / "log"
        line = (program("solarmet"), *arguments, "--lake", bench.lake)
        with log.open("wb") as file, running(*line, log=file, **environment) as process:
            yield process
        assert "Traceback" not in log.read_text()
        assert "Error" not in log.read_text()

    return start


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_long_query(bench, command, number):
    bench.add(eccc_daily({date(2008, 7, 1): {"max": "5"}}))
    with command("query", "SELECT sum(hash(range)) FROM range(10000000000000)") as process:
        wait_for(lambda: psutil.Process(process.pid).cpu_times().user > 1.5)
        assert stop(process, number) == CODES[number]


def test_an_import_from_a_disk_that_hangs(bench, command):
    os.mkfifo(bench.folder / "slow.csv")
    with command("import", bench.folder / "slow.csv") as process, (bench.folder / "slow.csv").open("wb"):
        assert stop(process, signal.SIGINT) == 130


@pytest.mark.parametrize("number", CODES)
def test_the_start_of_prefect(solarmet, command, number):
    with command("run", "gascoyne-inlet", "--offline") as process:
        wait_for(lambda: descendants(process))
        assert stop(process, number) == CODES[number]
    assert "Last run of gascoyne-inlet: Interrupted" in solarmet("lake", "status").out


def test_a_stalled_reply_among_many_stations_and_no_download_is_lost(
    bench, solarmet, command, prefect, prefect_here, monkeypatch
):
    stations = [f"eccc:24000{number}" for number in range(10, 22)]
    study = bench.write("stalled.toml", f"drought = {{ stations = {stations}, years = [2001, 2003] }}")
    released = threading.Event()

    def stall(path, query):
        if (query.get("climate_id"), query.get("Year")) == ("2400021", "2002"):
            released.wait(60)

    def asked():
        return [(query["climate_id"], query["Year"]) for path, query in agencies.requests if path == BULK_PATH]

    with Agencies().serving() as agencies:
        agencies.interfere = stall
        with command("run", study, **prefect, **agencies.mirrors) as process:
            wait_for(lambda: len(asked()) == 36)
            wait_for(lambda: "35 downloads in no snapshot yet" in solarmet("lake", "status").out, 10)
            assert stop(process, signal.SIGINT) == 130
        released.set()
        assert "Last run of stalled: Interrupted" in solarmet("lake", "status").out
        runs = ask_prefect(prefect["PREFECT_API_URL"], "flow_runs", flow_runs={"name": {"like_": "stalled"}})
        assert [run["state_name"] for run in runs] == ["Crashed", "Crashed"]

        agencies.requests.clear()
        agencies.use(monkeypatch)
        ran = solarmet("run", study)
        assert asked() == [("2400021", "2002")], ran.err
    assert bench.value("SELECT count(*) FROM downloads") == 36
    assert "no snapshot yet" not in solarmet("lake", "status").out
