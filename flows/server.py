"""A Prefect server of our own, on loopback, that cannot outlive the command that started it."""

import os
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import requests
from filelock import FileLock

from solarmet.errors import SolarmetError
from solarmet.flows.tether import end_with_parent, tethered
from solarmet.terminal import say

START_S = 180
USUAL_PORT = 4200


@dataclass(frozen=True)
class Server:
    """``setting_up`` holds the guard on its database."""

    api_url: str
    log: Path
    setting_up: ExitStack

    def wait_until_ready(self) -> None:
        """It listens from the first, and answers once it has started."""
        try:
            requests.get(f"{self.api_url}/health", timeout=START_S).raise_for_status()
        except requests.RequestException as error:
            raise _no_start(self.log) from error
        self.setting_up.close()


@contextmanager
def starting_server(own_home: Path, *, temporary: bool, port: int | None = None) -> Iterator[Server]:
    """A temporary one has no scheduler and no UI. Its database is in PREFECT_HOME, or else in ``own_home``."""
    say(f"Starting a {'temporary ' if temporary else ''}Prefect server…")
    home = Path(os.environ.setdefault("PREFECT_HOME", str(own_home)))
    home.mkdir(parents=True, exist_ok=True)
    log_path = home / "server.log"
    kind = "temporary" if temporary else "full"
    with ExitStack() as setting_up, log_path.open("wb") as log:
        if home == own_home:
            setting_up.enter_context(_database_guarded(home))
        with tethered(__name__, kind, str(port or 0), log=log) as process:
            assert process.stdout
            api_url = process.stdout.readline().decode().strip()
            if not api_url:
                raise _no_start(log_path)
            yield Server(api_url, log_path, setting_up)


def _no_start(log: Path) -> SolarmetError:
    last_line = log.read_text(encoding="utf-8", errors="replace").strip().rpartition("\n")[2] or "it gave no answer"
    return SolarmetError(
        f"The Prefect server did not start: {last_line}\nSee {log}. `solarmet report` needs no server."
    )


@contextmanager
def _database_guarded(home: Path) -> Iterator[None]:
    """One process at a time sets our database up, and one that was killed while doing so leaves nothing of it."""
    with FileLock(home / "start.lock"):
        unfinished = home / "unfinished"
        if unfinished.exists():
            for path in home.glob("prefect.db*"):
                path.unlink()
        if not (home / "prefect.db").exists():
            unfinished.touch()
        yield
        unfinished.unlink(missing_ok=True)


def _listen(port: int, *, temporary: bool) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port or (0 if temporary else USUAL_PORT)))
    except OSError as error:
        if port:
            sys.exit(f"port {port} cannot be used ({os.strerror(error.errno or 0)}). Give another --port.")
        return socket.create_server(("127.0.0.1", 0))


def _serve(port: int, *, temporary: bool) -> None:
    listener = _listen(port, temporary=temporary)
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Or each reply would wait 40 ms.
    api_url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
    print(api_url, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Nobody reads any more, and a full pipe would block.
    os.environ.update(PREFECT_API_URL=api_url, PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="WARNING")

    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=temporary, final=True)
    uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on")).run([listener])


if __name__ == "__main__":
    end_with_parent()
    _serve(int(sys.argv[2]), temporary=sys.argv[1] == "temporary")
