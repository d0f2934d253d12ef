"""Serving the pipeline on a schedule. A temporary Prefect server never fires one, so this needs a full server."""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import Timeout

from solarmet.analyses.batch import Batch
from solarmet.errors import InputError, SolarmetError
from solarmet.flows.runtime import check_server, prepare_environment
from solarmet.flows.server import starting_server
from solarmet.flows.tether import tethered
from solarmet.lake.runs import lock_for
from solarmet.stopping import on_stop
from solarmet.terminal import say


def serve(batch: Batch, lake: Path, out: Path | None, cron: str, *, offline: bool, port: int | None) -> None:
    """Run until stopped. The schedule is in UTC, and a run never overlaps the one before it."""
    prepare_environment("WARNING")
    name, lake = batch.name, lake.resolve()
    with ExitStack() as stack:
        stack.enter_context(on_stop(lambda: os._exit(0)))  # Being stopped is how a schedule ends.
        stack.enter_context(_only_schedule(name, lake))
        server = None
        if not os.environ.get("PREFECT_API_URL"):
            server = stack.enter_context(starting_server(lake / ".prefect-server", temporary=False, port=port))
            os.environ.update(PREFECT_API_URL=server.api_url, PREFECT_API_AUTH_STRING=server.credential)
        _check_cron(cron)
        if server:
            server.wait_until_ready()
        check_server()

        from solarmet.flows import deployments  # It imports Prefect, whose settings are complete only now.

        deployment = deployments.claim_name(name, lake)
        deployments.retire(deployment)
        stack.enter_context(on_stop(lambda: deployments.retire(deployment)))
        parameters = {
            "batch": batch.model_dump(mode="json"),
            "lake": str(lake),
            "offline": offline,
            "out": str(out.resolve()) if out else None,
        }
        settings = json.dumps({"name": deployment, "cron": cron, "parameters": parameters})
        runner = stack.enter_context(tethered("solarmet.flows.runner", settings))
        say(f'{name} is scheduled for "{cron}" UTC, as the Prefect deployment "{deployment}". Ctrl-C stops it.')
        say(f"To watch it, open {os.environ['PREFECT_API_URL'].removesuffix('/api')} in a browser.")
        if server:
            say(f"When that page asks you to log in, paste the text of {stack.enter_context(server.credential_file())}")
        code = runner.wait()
        raise SolarmetError(f"The schedule of {name} has ended, since Prefect's runner exited with code {code}.")


@contextmanager
def _only_schedule(name: str, lake: Path) -> Iterator[None]:
    lock = lock_for(lake, f"{name}.schedule")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        say(f"Another process is already scheduling {name} in {lake}. This one will take over when it stops…")
        lock.acquire(poll_interval=1)
    try:
        yield
    finally:
        lock.release()


def _check_cron(cron: str) -> None:
    from prefect.schedules import Cron

    try:
        Cron(cron, timezone="UTC")
    except ValueError as error:
        raise InputError(f'--cron takes five fields, such as "0 3 * * *" for 03:00 UTC, not "{cron}".') from error
