"""Polite, patient HTTP: a pace for each host, retries with back-off, and giving up on a dead host."""

import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import requests
import tenacity
from urllib3 import Retry
from urllib3.exceptions import InvalidHeader, MaxRetryError

from solarmet import __version__
from solarmet.errors import SolarmetError
from solarmet.ingest.fetch import network
from solarmet.ingest.fetch.pace import Pace
from solarmet.ingest.read.unpack import MAX_FILE_BYTES

_TRANSIENT = {408, 425, 429, 500, 502, 503, 504}
_MAX_REDIRECTS = 5


class RequestError(SolarmetError):
    """The request failed, which says nothing about whether the data exist."""


class RefusedError(RequestError):
    """Some servers refuse a file that they lack."""


class _TransientError(RequestError):
    """Asking again may help."""

    def __init__(self, cause: str, retry_after_s: float = 0) -> None:
        super().__init__(cause)
        self.retry_after_s = retry_after_s


class _UnreachableError(_TransientError):
    pass


@dataclass(frozen=True)
class Patience:
    attempts: int = 4
    first_wait_s: float = 0.5
    longest_wait_s: float = 120
    connect_s: float = 3.05
    read_s: float = 20
    whole_reply_s: float = 300
    failures_in_a_row: int = 8
    stations_in_a_row: int = 3


@dataclass
class _Host:
    name: str
    pace: Pace
    paced: bool
    has_answered: bool = False
    failures_in_a_row: int = 0
    given_up: str | None = None
    hopeless: dict[str, str] = field(default_factory=dict)

    def give_up(self, what_it_does: str) -> RequestError:
        """The first cause stands, so that every later request fails with the same words."""
        self.given_up = self.given_up or f"{self.name} {what_it_does}"
        return RequestError(self.given_up)


class Client:
    """Shared by the download threads of one run."""

    def __init__(self, lake: Path, patience: Patience | None = None, *, pace_loopback: bool = False) -> None:
        self._pace_folder = lake / ".pace"
        self._patience = patience or Patience()
        self._pace_loopback = pace_loopback
        self._hosts: dict[str, _Host] = {}
        self._thread = threading.local()

    def get(self, url: str, seconds_between_requests: float) -> bytes | None:
        """The reply's body, or None if the server says that there is no such file."""
        host = self._host(url)
        first_wait_s = self._patience.first_wait_s
        back_off = tenacity.wait_exponential(first_wait_s) + tenacity.wait_random(0, first_wait_s / 2)
        attempts = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(_TransientError),
            stop=tenacity.stop_after_attempt(self._patience.attempts),
            wait=lambda state: _failure(state).retry_after_s + back_off(state),
            after=lambda state: self._after_failed_attempt(host, state),
            reraise=True,
        )
        try:
            body = attempts(self._attempt, url, host, seconds_between_requests)
        except _TransientError as error:
            host.failures_in_a_row += 1
            if host.failures_in_a_row >= self._patience.failures_in_a_row:
                raise host.give_up(f"keeps failing ({error})") from error
            raise
        host.failures_in_a_row = 0
        return body

    def give_up(self, url: str, station_id: str, cause: str) -> None:
        """For a station whose replies are never data. It takes several in a row to condemn their host."""
        host = self._host(url)
        host.hopeless.setdefault(station_id, f"{host.name} keeps failing ({cause})")
        if len(host.hopeless) >= self._patience.stations_in_a_row:
            host.give_up(f"keeps failing ({cause})")

    def take_heart(self, url: str, station_id: str) -> None:
        """After a good reply."""
        hopeless = self._host(url).hopeless
        if station_id not in hopeless:
            hopeless.clear()

    def check_station(self, url: str, station_id: str) -> None:
        host = self._host(url)
        cause = host.given_up or host.hopeless.get(station_id)
        if cause:
            raise RequestError(cause)

    def _host(self, url: str) -> _Host:
        name = urlsplit(url).netloc.rpartition("@")[2]
        paced = self._pace_loopback or not network.is_loopback(url)
        return self._hosts.setdefault(name, _Host(name, Pace(self._pace_folder, name), paced))

    def _after_failed_attempt(self, host: _Host, state: tenacity.RetryCallState) -> None:
        failure = _failure(state)
        if failure.retry_after_s > self._patience.longest_wait_s:
            raise host.give_up(f"asks for a pause of {failure.retry_after_s:.0f} s")
        if isinstance(failure, _UnreachableError) and not host.has_answered and state.attempt_number >= 2:
            raise host.give_up(f"cannot be reached ({failure})")
        if failure.retry_after_s:
            host.pace.hold_everyone(failure.retry_after_s)

    def _wait_for_turn(self, host: _Host, gap_s: float) -> None:
        while not host.given_up:
            wait_s = host.pace.seconds_until_turn(gap_s) if host.paced else 0
            if not wait_s:
                return
            time.sleep(wait_s)
        raise RequestError(host.given_up)

    def _attempt(self, url: str, host: _Host, gap_s: float) -> bytes | None:
        self._wait_for_turn(host, gap_s)
        try:
            for _ in range(_MAX_REDIRECTS):
                with self._open(url) as reply:
                    if reply.status_code == 407:
                        raise host.give_up(f"cannot be reached ({network.proxy_wants_a_password(url)})")
                    host.has_answered = True
                    if not reply.is_redirect:
                        return self._body(reply)
                    url = urljoin(url, reply.headers["Location"])
                if "/error" in urlsplit(url).path:
                    raise _TransientError("the service redirected to its error page")
        except (OSError, ValueError) as error:
            obstacle = network.lasting_obstacle(error, url)
            if obstacle:
                raise host.give_up(f"cannot be reached ({obstacle})") from error
            raise self._explained(error, url) from error
        raise RequestError("the service redirected too many times")

    def _open(self, url: str) -> requests.Response:
        timeout = (self._patience.connect_s, self._patience.read_s)
        # To a proxy, loopback is the proxy's own machine.
        proxies = {"no_proxy": urlsplit(url).hostname or ""} if network.is_loopback(url) else {}
        return self._session().get(url, timeout=timeout, proxies=proxies, stream=True, allow_redirects=False)

    def _explained(self, error: Exception, url: str) -> RequestError:
        if isinstance(error, requests.ConnectionError):
            if error.args and isinstance(error.args[0], MaxRetryError):
                return _UnreachableError(network.why_no_connection(error, url))
            return _TransientError("the connection broke or stalled")
        if isinstance(error, requests.Timeout):
            return _UnreachableError(f"no reply came in {self._patience.read_s:g} s")
        if isinstance(error, requests.exceptions.ChunkedEncodingError | requests.exceptions.ContentDecodingError):
            return _TransientError("the reply was cut short")
        return RequestError(str(error))

    def _body(self, reply: requests.Response) -> bytes | None:
        deadline, body = time.monotonic() + self._patience.whole_reply_s, bytearray()
        for piece in reply.iter_content(2**16):
            body += piece
            if len(body) > MAX_FILE_BYTES:
                raise RequestError(f"the reply is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
            if time.monotonic() > deadline:
                raise _TransientError("the reply came too slowly")
        if reply.status_code in (404, 410):
            return None
        if reply.status_code in _TRANSIENT:
            raise _TransientError(f"HTTP {reply.status_code}", _retry_after_s(reply.headers.get("Retry-After", "")))
        if reply.status_code == 403:
            raise RefusedError("HTTP 403")
        if reply.status_code not in (200, 204):
            raise RequestError(f"HTTP {reply.status_code}")
        return bytes(body)

    def _session(self) -> requests.Session:
        if not hasattr(self._thread, "session"):
            self._thread.session = requests.Session()
            self._thread.session.headers["User-Agent"] = f"solarmet/{__version__} (climate archive downloader)"
        session: requests.Session = self._thread.session
        return session


def _failure(state: tenacity.RetryCallState) -> _TransientError:
    failure = state.outcome and state.outcome.exception()
    assert isinstance(failure, _TransientError)
    return failure


def _retry_after_s(header: str) -> float:
    try:
        return Retry().parse_retry_after(header)
    except InvalidHeader:
        return 0
