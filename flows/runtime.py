"""Preparing Prefect for a run. Prefect reads its settings when it is imported, so this must come first."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from http import HTTPStatus
from importlib import import_module
from pathlib import Path

from solarmet.errors import SolarmetError
from solarmet.flows.server import starting_server
from solarmet.ingest.fetch.network import exempt_loopback_from_proxies

_NO_TELEMETRY = {
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "DO_NOT_TRACK": "1",
}


def switch_off_telemetry() -> None:
    os.environ.update(_NO_TELEMETRY)


def prepare_environment(console_level: str) -> None:
    switch_off_telemetry()
    exempt_loopback_from_proxies(os.environ.get("PREFECT_API_URL", ""))
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", console_level)


@contextmanager
def prefect_server(lake: Path, meanwhile: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Use the server at PREFECT_API_URL, or else a temporary one whose database lives in the lake.

    A temporary server takes many seconds to start. During that time, ``meanwhile`` is called and the flows are loaded.
    """
    prepare_environment("CRITICAL")
    with ExitStack() as stack:
        server = None
        if not os.environ.get("PREFECT_API_URL"):
            server = stack.enter_context(starting_server(lake.resolve() / ".prefect", temporary=True))
        meanwhile()
        import_module("solarmet.flows.pipeline")

        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker
        from prefect.settings import get_current_settings, temporary_settings

        # Prefect's own files of settings can name a server too.
        if server and not get_current_settings().api.url:
            server.wait_until_ready()
            stack.enter_context(temporary_settings({"api.url": server.api_url, "api.auth_string": server.credential}))
        check_server()
        # What Prefect still has to send must go while the server is there.
        stack.callback(EventsWorker.drain_all)
        stack.callback(APILogWorker.drain_all)
        yield


def check_server() -> None:
    from prefect import get_client
    from prefect.exceptions import PrefectHTTPStatusError

    try:
        client = get_client(sync_client=True)
    except (ImportError, ValueError, OSError) as error:
        # Prefect's client parses every proxy variable, even those that it will not use.
        raise SolarmetError(f"Prefect cannot use this machine's proxy or certificate settings: {error}") from error
    with client:
        server = f"The Prefect server at {str(client.api_url).rstrip('/')}"
        failure = client.api_healthcheck()
        if failure:
            raise SolarmetError(f"{server} does not answer ({failure}). Start it, or unset PREFECT_API_URL.")
        try:
            client.read_flows(limit=1)  # The health check needs no credential.
        except PrefectHTTPStatusError as error:
            if error.response.status_code != HTTPStatus.UNAUTHORIZED:
                raise
            raise SolarmetError(
                f"{server} needs a credential. Set PREFECT_API_AUTH_STRING to it. If `solarmet schedule` started "
                "that server, it printed the name of the file that holds the credential."
            ) from error
