"""Serving the pipeline on a schedule. Prefect's temporary server never fires one, so this needs a real server."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import requests

from solarmet.errors import InputError, SolarmetError
from solarmet.flows.runtime import start_prefect, switch_off_telemetry
from solarmet.studies.batch import Batch
from solarmet.terminal import say

SERVER_START_S = 180


def serve(batch: Batch, lake: Path, out: Path | None, cron: str, *, offline: bool, port: int | None) -> None:
    """Run until stopped. The schedule is in UTC, and a run never overlaps the one before it."""
    switch_off_telemetry()
    with ExitStack() as stack:
        if is_ours := not os.environ.get("PREFECT_API_URL"):
            port = port or _free_port()
            os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
            os.environ.setdefault("PREFECT_HOME", str(lake.resolve() / ".prefect-server"))
            Path(os.environ["PREFECT_HOME"]).mkdir(parents=True, exist_ok=True)
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "WARNING")

        from prefect.schedules import Cron
        from prefect.types.entrypoint import EntrypointType

        try:
            schedule = Cron(cron, timezone="UTC")
        except ValueError as error:
            raise InputError(f'--cron takes five fields, such as "0 3 * * *" for 03:00 UTC, not "{cron}".') from error
        if is_ours:
            stack.enter_context(_local_server(str(port)))
        start_prefect(lake)

        from solarmet.flows.pipeline import run

        parameters = {"batch": batch.model_dump(mode="json"), "lake": str(lake.resolve()), "offline": offline}
        say(
            f'Running {batch.name} at "{cron}" UTC. '
            f"Watch it at {os.environ['PREFECT_API_URL'].removesuffix('/api')}; stop it with Ctrl-C."
        )
        run.serve(
            name=batch.name,
            schedule=schedule,
            parameters=parameters | {"out": out and str(out.resolve())},
            global_limit=1,
            limit=1,
            print_starting_message=False,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )


def _free_port() -> int:
    """Prefect's usual one, if it is free."""
    with suppress(OSError), socket.create_server(("127.0.0.1", 4200)):
        return 4200
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def _local_server(port: str) -> Iterator[None]:
    say("Starting a Prefect server…")
    log_path = Path(os.environ["PREFECT_HOME"]) / "server.log"
    command = [sys.executable, "-m", "prefect", "server", "start", "--host", "127.0.0.1", "--port", port]
    with (
        log_path.open("wb") as log,
        subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log) as server,
    ):
        try:
            deadline = time.monotonic() + SERVER_START_S
            while not _answers(f"{os.environ['PREFECT_API_URL']}/health"):
                if server.poll() is not None or time.monotonic() > deadline:
                    raise SolarmetError(f"The Prefect server did not start. See {log_path}.")
                time.sleep(0.3)
            yield
        finally:
            server.terminate()


def _answers(url: str) -> bool:
    with suppress(requests.RequestException):
        return requests.get(url, timeout=2).ok
    return False
