"""Setting Prefect up. It reads its settings as it is imported, so this comes first."""

import gc
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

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
    if not address:
        Path(os.environ["PREFECT_HOME"]).mkdir(parents=True, exist_ok=True)
        say("Starting a temporary Prefect server…")

    from prefect import get_client

    def check() -> BaseException | None:
        with get_client(sync_client=True) as client:
            return client.api_healthcheck()

    with ThreadPoolExecutor(1) as background:
        checking = background.submit(check)
        for name in _SLOW_TO_LOAD:
            import_module(name)
        gc.freeze()  # Or every full collection would walk the whole of Prefect again.
        yield
    if failure := checking.exception() or checking.result():
        server, advice = "The temporary Prefect server", "`solarmet report` works without it."
        if address:
            server, advice = f"The Prefect server at {address}", "Start it, or unset PREFECT_API_URL."
        raise SolarmetError(f"{server} does not answer ({failure}). {advice}")


def start_prefect(lake: Path) -> None:
    with starting_prefect(lake):
        pass
