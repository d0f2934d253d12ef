import gc
import os
import shutil
import signal
import sqlite3
import sys
from contextlib import closing, nullcontext
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import pytest
import typer
from hypothesis import settings

from solarmet import cli, stopping
from solarmet.flows.runtime import switch_off_telemetry
from solarmet.ingest.doctor import health_checks
from solarmet.report import helper
from tests.support.bench import Bench
from tests.support.processes import answers, closed_port, free_port, program, running, wait_for

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")

# pytest-socket guards this process. For the processes that tests start, every address is a closed local port.
NOWHERE = f"http://127.0.0.1:{closed_port()}"
switch_off_telemetry()
for name in [name for name in os.environ if name.startswith("PREFECT_API") or name == "SOLARMET_LAKE"]:
    del os.environ[name]
for check in health_checks():
    os.environ[check.mirror_variable] = f"{NOWHERE}/{check.mirror_variable.lower()}"
os.environ.update(http_proxy=NOWHERE, https_proxy=NOWHERE, no_proxy="127.0.0.1,localhost")

# Each of the processes that tests start would otherwise compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# The workers already fill the cores, so pools of threads would only get in each other's way. The demo's test and
# that of reproducible reports use several.
os.environ.update(POLARS_MAX_THREADS="1", OMP_NUM_THREADS="1")
# A lake waits for the disk at every file, so the tests keep theirs in memory where there is room.
if os.access("/dev/shm", os.W_OK) and shutil.disk_usage("/dev/shm").free > 4e9:
    os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", "/dev/shm")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a slow fixture go to one worker."""
    for item in items:
        for shared in {"real", "prefect", "measured_years"} & set(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(shared))


def pytest_collection_finish():
    """Or every search for garbage would go through all that has been imported."""
    gc.freeze()


@pytest.fixture(scope="session")
def data():
    """The folder of real files from the agencies."""
    folder = Path(os.environ.get("SOLARMET_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the real data are not here: set SOLARMET_TEST_DATA")
    return folder


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


@pytest.fixture(scope="session")
def real(data, tmp_path_factory):
    """One lake for all the tests on real data. Each imports what it needs, and that is done only once."""
    return Bench(tmp_path_factory.mktemp("real"), data)


@pytest.fixture(scope="session")
def prefect(tmp_path_factory):
    """The environment that points at a real Prefect server."""
    port = free_port()
    home = {"PREFECT_HOME": str(tmp_path_factory.mktemp("prefect"))}
    address = f"http://127.0.0.1:{port}/api"
    with running(program("prefect"), "server", "start", "--host", "127.0.0.1", "--port", port, "--no-ui", **home):
        wait_for(lambda: answers(f"{address}/health"))
        yield home | {"PREFECT_API_URL": address}


@pytest.fixture
def prefect_here(prefect):
    """For flows that run in this process, which saves loading Prefect each time. It keeps the first server it meets."""
    with patch.dict(os.environ, prefect):
        yield
    gc.freeze()  # As after collection.


@pytest.fixture
def copy_prefects_database(prefect):
    """Into another server's home, which is then spared the setting up of its own."""

    def copy(home):
        original = Path(prefect["PREFECT_HOME"])
        home.mkdir(parents=True)
        shutil.copy(original / "memo_store.toml", home)
        with closing(sqlite3.connect(original / "prefect.db")) as source:
            source.execute("VACUUM INTO ?", [str(home / "prefect.db")])

    return copy


@dataclass
class Ran:
    code: int
    out: str
    err: str


@pytest.fixture(scope="session")
def commands():
    """Typer would build them anew for each call."""
    return typer.main.get_command(cli.app)


@pytest.fixture
def solarmet(bench, monkeypatch, capsys, commands):
    """Run the command in this process, on the bench's lake."""
    monkeypatch.setattr(cli, "app", commands)
    monkeypatch.setattr(helper, "helper_process", nullcontext)  # This process has Matplotlib loaded already.

    def run(*arguments):
        monkeypatch.setenv("SOLARMET_LAKE", str(bench.lake))
        monkeypatch.setattr(sys, "argv", ["solarmet", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as exit_:
            cli.main()
        return Ran(exit_.value.code, *capsys.readouterr())

    handlers = {number: signal.getsignal(number) for number in stopping.SIGNALS}
    yield run
    for number, handler in handlers.items():
        signal.signal(number, handler)
