import re
import signal
import subprocess
import threading
from calendar import isleap
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path

import pytest
import requests

from solarmet.demo.mirror import BULK_PATH
from tests.support import samples
from tests.support.agencies import Agencies
from tests.support.processes import ask_prefect, free_port, program, run_solarmet, running, stop, wait_for

THIS_YEAR = datetime.now(UTC).year


def year_of_days(year, high, until=None, **place):
    dates = samples.days(f"{year}-01-01", 365 + isleap(year))
    return samples.eccc_daily(
        {day: {"max": high, "min": "-9"} if not until or day < until else {} for day in dates}, **place
    )


def test_a_night_asks_only_for_what_can_change_and_says_what_did(bench, solarmet, prefect_here, monkeypatch):
    study = bench.write(
        "night.toml", f'monthly = {{ stations = ["eccc:2400001"], years = [{THIS_YEAR - 3}, "present"] }}'
    )
    with Agencies().serving() as agencies:
        agencies.use(monkeypatch)
        agencies.bulk["2400001", 2, THIS_YEAR - 3] = year_of_days(THIS_YEAR - 3, "1")

        def night(*options, code=0):
            agencies.requests.clear()
            ran = solarmet("run", study, *options)
            assert ran.code == code, ran.err
            return ran

        assert f"Stale: night, monthly: eccc:2400001 has had no data since {THIS_YEAR - 3}-12-31" in night().err
        assert "Last run of night: Stale" in solarmet("lake", "status").out

        before = {path: content for path, content in bench.contents().items() if path.parent.name != "runs"}
        assert "is up to date" in night("--fail-on-stale", code=3).err
        assert before.items() <= bench.contents().items()
        assert len(bench.contents()) == len(before) + 1
        asked = {
            int(query["Year"]) for path, query in agencies.requests if path == BULK_PATH and query["timeframe"] == "2"
        }
        assert {THIS_YEAR} <= asked <= {THIS_YEAR - 1, THIS_YEAR}

        agencies.bulk["2400001", 2, THIS_YEAR] = year_of_days(THIS_YEAR, "7")
        assert "to 7.0 °C" in night("--fail-on-stale").out
    assert "1 added, 1 empty" in solarmet("lake", "snapshots").out


def test_a_schedule_on_its_own_server_outlasts_a_kill_and_shows_a_broken_study(bench, solarmet, copy_prefects_database):
    copy_prefects_database(bench.lake / ".prefect-server")
    settings = 'name = "timed"\nmonthly = { stations = ["eccc:2400001"], years = [2001, 2001] }'
    study, port, log = bench.write("site.toml", settings), free_port(), bench.folder / "log"
    api_url = f"http://127.0.0.1:{port}/api"
    downloading, released = threading.Event(), threading.Event()

    def stall(path, query):
        downloading.set()
        released.wait(180)

    @contextmanager
    def schedule():
        command = (program("solarmet"), "schedule", study, "--cron", "* * * * * */5", "--port", port)
        environment = agencies.mirrors | {"PREFECT_RUNNER_POLL_FREQUENCY": "1", "no_proxy": "", "NO_PROXY": ""}
        with log.open("ab") as file, running(*command, "--lake", bench.lake, log=file, **environment) as process:
            yield process

    def credential():
        """It is read as a user would, from the file that the command last named."""
        path = re.findall(r"paste the text of (.*)", log.read_text())[-1]
        return tuple(Path(path).read_text().split(":"))

    def patch(route, **changes):
        """A busy server may not take it at the first try."""
        wait_for(lambda: requests.patch(f"{api_url}/{route}", json=changes, auth=credential(), timeout=90).ok, 90)

    def status():
        return solarmet("lake", "status").out

    with Agencies().serving() as agencies:
        agencies.bulk["2400001", 2, 2001] = year_of_days(2001, "1")
        agencies.interfere = stall
        with schedule() as serving:
            assert downloading.wait(180), log.read_text()
            assert "Last run of timed: Running since" in status()
            (deployment,) = ask_prefect(api_url, "deployments", credential(), deployments={"name": {"any_": ["timed"]}})
            assert deployment["schedules"][0]["schedule"]["timezone"] == "UTC"
            # As version 0.1.0 leaves it: a limit of one run, with its slot taken.
            patch(f"deployments/{deployment['id']}", concurrency_limit=1)
            patch(f"v2/concurrency_limits/deployment:{deployment['id']}", active_slots=1)
            stop(serving, signal.SIGKILL)
        assert "Last run of timed: Interrupted" in status()

        released.set()
        with schedule() as serving:
            wait_for(lambda: "Last run of timed: Completed" in status())
            study.write_text(settings.replace("}", ""))
            wait_for(lambda: "Last run of timed: Failed" in status())
            assert "this is not valid TOML" in status()
            crashed = ask_prefect(
                api_url,
                "flow_runs",
                credential(),
                flow_runs={"name": {"like_": "timed"}, "state": {"type": {"any_": ["CRASHED"]}}},
            )
            assert {run["name"] for run in crashed} == {"timed", "ingest timed"}
            assert stop(serving, signal.SIGINT) == 0
    assert not list(bench.lake.glob(".prefect-server/credential*"))
    assert (bench.lake / "reports/timed/index.html").exists()
    assert "Traceback" not in log.read_text()


def test_the_work_pool_file_deploys(bench, prefect):
    def prefect_command(*arguments):
        command = [program("prefect"), "--no-prompt", *map(str, arguments)]
        with running(*command, log=subprocess.DEVNULL, **prefect) as process:
            assert process.wait(120) == 0

    requests.post(
        f"{prefect['PREFECT_API_URL']}/work_pools/", json={"name": "solarmet", "type": "process"}, timeout=30
    ).raise_for_status()
    prefect_command("deploy", "--prefect-file", files("solarmet.flows") / "prefect.yaml", "--name", "nightly")
    deployment = requests.get(f"{prefect['PREFECT_API_URL']}/deployments/name/solarmet-run/nightly", timeout=30).json()
    assert deployment["parameters"]["batch"] == {"studies": ["gascoyne-inlet"]}


@pytest.fixture
def nunavut():
    numbers = {str(number): f"240000{number}" for number in range(1, 4)}
    with Agencies().serving() as agencies:
        agencies.numbers = numbers
        places = {n: {"name": f"CAPE {n}", "latitude": f"7{n}", "longitude": f"-9{n}"} for n in numbers}
        listed = ((climate_id, n, places[n] | {"daily": (2001, 2001)}) for n, climate_id in numbers.items())
        agencies.files["/inventory.csv"] = samples.inventory(*listed, ("2400009", "9", {"hourly": (1960, 1961)}))
        agencies.bulk = {
            (climate_id, 2, 2001): year_of_days(2001, n, climate_id=climate_id, **places[n])
            for n, climate_id in numbers.items()
        }
        yield agencies


def test_a_province_on_dask_gives_the_same_as_locally_even_if_a_worker_dies(
    bench, solarmet, prefect, prefect_here, nunavut, monkeypatch
):
    study = bench.write("north.toml", 'monthly = { stations = ["eccc:0000000"], years = [2001, 2001] }')
    environment, port = prefect | nunavut.mirrors, free_port()
    address = f"tcp://127.0.0.1:{port}"

    def reports(lake):
        folder = bench.folder / lake / "reports"
        return {
            path.relative_to(folder): path.read_bytes()
            for path in folder.rglob("*.*")
            if path.suffix not in (".json", ".lock")
        }

    nunavut.use(monkeypatch)
    assert solarmet("run", study, "--province", "NU").code == 0
    local = reports("lake")
    assert bench.rows("SELECT station_id, highest_c FROM results.stations_compared") == [
        (f"eccc:240000{n}", n) for n in (1, 2, 3)
    ]
    assert any(path.parts[0] == "north-overview" and path.name == "map.svg" for path in local)

    worker = (
        program("dask"),
        "worker",
        address,
        "--nthreads",
        1,
        "--no-nanny",
        "--no-dashboard",
        "--host",
        "127.0.0.1",
    )
    scheduler = (
        program("dask"),
        "scheduler",
        "--host",
        "127.0.0.1",
        "--port",
        port,
        "--dashboard-address",
        "127.0.0.1:0",
    )
    with running(*scheduler), running(*worker, **environment) as doomed, ExitStack() as later:
        # The first worker is alone until it is in the middle of a download, and dies there.
        def kill_the_first_worker(path, query):
            if path == BULK_PATH and doomed.poll() is None:
                later.enter_context(running(*worker, **environment))
                doomed.kill()
                doomed.wait()

        nunavut.interfere = kill_the_first_worker
        options = ("--province", "NU", "--lake", bench.folder / "shared", "--dask", address)
        ran = run_solarmet("run", study, *options, **environment)
        assert ran.returncode == 0, ran.stderr
        assert reports("shared") == local
        assert doomed.returncode == -9
