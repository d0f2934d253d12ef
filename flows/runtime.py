"""Setting Prefect up. It reads its settings as it is imported, so this comes first."""

import gc
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from filelock import FileLock

from solarmet.errors import SolarmetError
from solarmet.terminal import say

_NO_TELEMETRY = {
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "DO_NOT_TRACK": "1",
}
_SLOW_TO_LOAD = ("solarmet.analyses", "solarmet.report.publish", "solarmet.ingest.downloading")
_QUIET = {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL"}
_TEMPORARY_SERVER = {
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    # Prefect allows 20 s, which a slow machine with a new database overruns.
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    "PREFECT_LOGGING_TO_API_ENABLED": "false",
}


def switch_off_telemetry() -> None:
    os.environ.update(_NO_TELEMETRY)


@contextmanager
def starting_prefect(lake: Path) -> Iterator[None]:
    """Use the server at PREFECT_API_URL, or else start a temporary one whose database lives in the lake.

    That takes many seconds, in a process of its own, so the body of the ``with`` runs meanwhile.
    """
    switch_off_telemetry()
    address = os.environ.get("PREFECT_API_URL")
    defaults = _QUIET if address else _QUIET | _TEMPORARY_SERVER | {"PREFECT_HOME": str(lake.resolve() / ".prefect")}
    for name, value in defaults.items():
        os.environ.setdefault(name, value)
    home = Path(os.environ["PREFECT_HOME"]) if not address else None
    if home:
        say("Starting a temporary Prefect server…")
        home.mkdir(parents=True, exist_ok=True)

    from prefect import get_client

    def check() -> None:
        with _database_guarded(home, lake), get_client(sync_client=True) as client:
            if failure := client.api_healthcheck():
                raise failure

    with ThreadPoolExecutor(1) as background:
        checking = background.submit(check)
        for name in _SLOW_TO_LOAD if home else ():
            import_module(name)
        gc.freeze()  # Or every full collection would walk the whole of Prefect again.
        yield
    if failure := checking.exception():
        server, advice = "The temporary Prefect server", "`solarmet report` works without it."
        if address:
            server, advice = f"The Prefect server at {address}", "Start it, or unset PREFECT_API_URL."
        raise SolarmetError(f"{server} does not answer ({failure}). {advice}")


@contextmanager
def _database_guarded(home: Path | None, lake: Path) -> Iterator[None]:
    """One process at a time sets our database up, and one that was killed while doing so leaves nothing of it."""
    if home != lake.resolve() / ".prefect" or home is None:
        yield
        return
    with FileLock(home / "start.lock"):
        ready = home / "ready"
        for path in () if ready.exists() else home.glob("prefect.db*"):
            path.unlink()
        yield
        ready.touch()


def start_prefect(lake: Path) -> None:
    with starting_prefect(lake):
        pass
