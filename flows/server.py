"""The Prefect server that solarmet starts when the user has none.

It listens on loopback, and ends with the command that started it. Whoever can use a Prefect server can make it run
code, so this one asks for a credential, and lets no web page but its own call it.
"""

import os
import secrets
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import requests
from filelock import FileLock

from solarmet.errors import SolarmetError
from solarmet.flows.tether import end_with_parent, tethered
from solarmet.stopping import on_stop
from solarmet.terminal import say

START_S = 180
USUAL_PORT = 4200
_CREDENTIAL_VARIABLE = "PREFECT_SERVER_API_AUTH_STRING"
_LOG = "server.log"


@dataclass(frozen=True)
class Server:
    """A server that is starting or running.

    ``credential`` is Prefect's "auth string", in the form user:password. ``setting_up`` holds the lock on the database
    until the server is ready.
    """

    api_url: str
    credential: str = field(repr=False)
    home: Path
    setting_up: ExitStack

    def wait_until_ready(self) -> None:
        """The server accepts connections at once, and answers them when it has started."""
        try:
            requests.get(f"{self.api_url}/health", timeout=START_S).raise_for_status()
        except requests.RequestException as error:
            raise _start_error(self.home) from error
        self.setting_up.close()

    @contextmanager
    def credential_file(self) -> Iterator[Path]:
        """Keep the credential in a file that only this user can read. Servers can share a home, but not a port."""
        path = self.home / f"credential-{urlsplit(self.api_url).port}"
        remove = partial(path.unlink, missing_ok=True)
        remove()  # A file that a killed server left could have another owner or mode.
        with open(path, "x", encoding="utf-8", opener=partial(os.open, mode=0o600)) as file:
            file.write(self.credential)
        try:
            with on_stop(remove):
                yield path
        finally:
            remove()


@contextmanager
def starting_server(own_home: Path, *, temporary: bool, port: int | None = None) -> Iterator[Server]:
    """Start a server, with its database in PREFECT_HOME or ``own_home``. A temporary one has no scheduler or UI."""
    say(f"Starting a {'temporary ' if temporary else ''}Prefect server…")
    home = Path(os.environ.setdefault("PREFECT_HOME", str(own_home)))
    home.mkdir(parents=True, exist_ok=True)
    credential = os.environ.get(_CREDENTIAL_VARIABLE) or f"solarmet:{secrets.token_urlsafe(24)}"
    kind = "temporary" if temporary else "full"
    with ExitStack() as setting_up, (home / _LOG).open("wb") as log:
        if home == own_home:
            setting_up.enter_context(_database_guarded(home))
        # Other users can see a process's arguments, but not its environment.
        with tethered(__name__, kind, str(port or 0), log=log, variables={_CREDENTIAL_VARIABLE: credential}) as process:
            assert process.stdout
            api_url = process.stdout.readline().decode().strip()
            if not api_url:
                raise _start_error(home)
            yield Server(api_url, credential, home, setting_up)


def _start_error(home: Path) -> SolarmetError:
    log = home / _LOG
    last_line = log.read_text(encoding="utf-8", errors="replace").strip().rpartition("\n")[2] or "it gave no answer"
    return SolarmetError(
        f"The Prefect server did not start: {last_line}\nSee {log}. `solarmet report` needs no server."
    )


@contextmanager
def _database_guarded(home: Path) -> Iterator[None]:
    """Let one process at a time create the database, and discard a database that a killed process left half made."""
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
    origin = f"http://127.0.0.1:{listener.getsockname()[1]}"
    api_url = f"{origin}/api"
    print(api_url, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Nobody reads any more, and a full pipe would block.
    os.environ.update(
        PREFECT_API_URL=api_url,
        PREFECT_API_AUTH_STRING=os.environ[_CREDENTIAL_VARIABLE],  # The server's own services call its API.
        PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS=origin,
        PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="WARNING",
    )

    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=temporary, final=True)
    uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on")).run([listener])


if __name__ == "__main__":
    end_with_parent()
    _serve(int(sys.argv[2]), temporary=sys.argv[1] == "temporary")
