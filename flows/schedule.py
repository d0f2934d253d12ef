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
            os.environ["PREFECT_API_URL"] = server.api_url
        _check_cron(cron)
        if server:
            server.wait_until_ready()
        check_server()

        _retire_deployment(name, lake)
        stack.enter_context(on_stop(lambda: _retire_deployment(name, lake)))
        parameters = {
            "batch": batch.model_dump(mode="json"),
            "lake": str(lake),
            "offline": offline,
            "out": str(out.resolve()) if out else None,
        }
        settings = json.dumps({"name": name, "cron": cron, "parameters": parameters})
        runner = stack.enter_context(tethered("solarmet.flows.runner", settings))
        say(
            f'Running {name} at "{cron}" UTC. '
            f"Watch it at {os.environ['PREFECT_API_URL'].removesuffix('/api')}; stop it with Ctrl-C."
        )
        code = runner.wait()
        raise SolarmetError(f"The schedule of {name} has ended, since Prefect's runner exited with code {code}.")


@contextmanager
def _only_schedule(name: str, lake: Path) -> Iterator[None]:
    lock = lock_for(lake, f"{name}.schedule")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        say(f"Another process has {name} on a schedule in {lake}. This one will take over when it stops…")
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


def _retire_deployment(name: str, lake: Path) -> None:
    """With no runner, close its runs and pause it. This is done at a start too, in case the last stop was a kill."""
    from prefect import get_client
    from prefect.client.schemas.actions import DeploymentUpdate
    from prefect.client.schemas.filters import FlowRunFilter
    from prefect.exceptions import ObjectNotFound

    from solarmet.flows.orphans import UNFINISHED, mark_as_crashed

    with get_client(sync_client=True) as client:
        try:
            deployment = client.read_deployment_by_name(f"solarmet-run/{name}")
        except ObjectNotFound:
            return
        unfinished = FlowRunFilter.model_validate({"deployment_id": {"any_": [deployment.id]}, "state": UNFINISHED})
        for flow_run in client.read_flow_runs(flow_run_filter=unfinished):
            if flow_run.parameters.get("lake") == str(lake):
                mark_as_crashed(flow_run.id)
        # Version 0.1.0 gave it a limit, whose one slot may still be taken.
        client.update_deployment(deployment.id, DeploymentUpdate(concurrency_limit=None))
        client.pause_deployment(deployment.id)
