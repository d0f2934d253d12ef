"""The HTTP client. It limits the rate of requests to each host, retries with back-off, and gives up on a dead host."""

import html
import json
import os
import re
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import requests
import tenacity
from urllib3 import Retry
from urllib3.exceptions import InvalidHeader, MaxRetryError

from solarmet import __version__
from solarmet.errors import InputError, SolarmetError
from solarmet.ingest.fetch import network
from solarmet.ingest.fetch.pace import Pace
from solarmet.ingest.read.unpack import MAX_FILE_BYTES
from solarmet.sources.archive import Request

_TRANSIENT = {408, 425, 429, 500, 502, 503, 504}
_MAX_REDIRECTS = 5
# Slower than any satellite link. It only stops a server that trickles a reply for ever.
_SLOWEST_BYTES_PER_S = 100
_LONGEST_REASON = 300


class RequestError(SolarmetError):
    """The request failed, which says nothing about whether the data exist."""


class NotFoundError(RequestError):
    """The server says that there is no such file."""


class ForbiddenError(RequestError):
    """HTTP 403, which some servers send for a file that they lack."""


class _TransientError(RequestError):
    """A failure that a retry may cure."""

    def __init__(self, cause: str, retry_after_s: float = 0) -> None:
        super().__init__(cause)
        self.retry_after_s = retry_after_s


class _UnreachableError(_TransientError):
    """No connection could be made, or nothing came back."""


@dataclass(frozen=True)
class RetryPolicy:
    """How long the client waits, and how often it tries again.

    Attributes:
        longest_wait_s: a service that asks for a longer pause than this is given up.
        connect_s: the time allowed for making a connection. It is short, so that an unreachable host fails quickly.
        read_s: the longest silence allowed while waiting for a reply, or during one.
        failures_in_a_row: a service is given up after this many requests in a row have used all their attempts.
        stations_in_a_row: a service is given up after this many of its stations in a row have been given up.
    """

    attempts: int = 4
    first_wait_s: float = 0.5
    longest_wait_s: float = 120
    connect_s: float = 10
    read_s: float = 120
    failures_in_a_row: int = 8
    stations_in_a_row: int = 3

    @classmethod
    def from_environment(cls) -> "RetryPolicy":
        return cls(
            connect_s=_seconds_from("SOLARMET_CONNECT_TIMEOUT_S", cls.connect_s),
            read_s=_seconds_from("SOLARMET_READ_TIMEOUT_S", cls.read_s),
        )


@dataclass
class _Host:
    """What the client has learnt about a host. ``given_up`` holds the reason, once it is given up."""

    name: str
    pace: Pace
    paced: bool
    has_answered: bool = False
    given_up: str | None = None

    def give_up(self, reason: str) -> RequestError:
        """Keep the first reason, so that every later request fails with the same message."""
        self.given_up = self.given_up or f"{self.name} {reason}"
        return RequestError(self.given_up)


@dataclass
class _Service:
    """The failures of one service on a host. A mirror can have several, and one's failure must not stop the others."""

    host: _Host
    failures_in_a_row: int = 0
    given_up: str | None = None
    stations_given_up: dict[str, str] = field(default_factory=dict)

    def give_up(self, cause: str) -> RequestError:
        self.given_up = self.given_up or f"{self.host.name} keeps failing ({cause})"
        return RequestError(self.given_up)


class Client:
    """The HTTP client of one run, which all its download threads share.

    ``files_received`` lists the run's successful requests, which show that a service is working.
    """

    def __init__(self, lake: Path, policy: RetryPolicy | None = None, *, pace_loopback: bool = False) -> None:
        self._pace_folder = lake / ".pace"
        self._policy = policy or RetryPolicy.from_environment()
        self._pace_loopback = pace_loopback
        self._hosts: dict[str, _Host] = {}
        self._services: dict[tuple[str, str], _Service] = {}
        self._thread = threading.local()
        self.files_received: list[Request] = []

    def get(self, url: str, seconds_between_requests: float, service_name: str = "", station_id: str = "") -> bytes:
        """The body of the reply. Any failure raises a ``RequestError``."""
        service = self._service(url, service_name)
        host = service.host
        given_up = host.given_up or service.given_up or service.stations_given_up.get(station_id)
        if given_up:
            raise RequestError(given_up)
        first_wait_s = self._policy.first_wait_s
        back_off = tenacity.wait_exponential(first_wait_s) + tenacity.wait_random(0, first_wait_s / 2)
        attempts = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(_TransientError),
            stop=tenacity.stop_after_attempt(self._policy.attempts),
            wait=lambda state: _failure(state).retry_after_s + back_off(state),
            after=lambda state: self._after_failed_attempt(host, state),
            reraise=True,
        )
        try:
            return attempts(self._attempt, url, host, seconds_between_requests)
        except _TransientError as error:
            service.failures_in_a_row += 1
            if service.failures_in_a_row >= self._policy.failures_in_a_row:
                raise service.give_up(str(error)) from error
            raise

    def give_up_on_station(self, url: str, service_name: str, station_id: str, cause: str) -> None:
        """Make no more requests for a station whose replies are never data."""
        service = self._service(url, service_name)
        service.stations_given_up.setdefault(station_id, f"{service.host.name} keeps failing ({cause})")
        if len(service.stations_given_up) >= self._policy.stations_in_a_row:
            service.give_up(cause)

    def note_good_reply(self, url: str, service_name: str, station_id: str) -> None:
        """Reset the service's counts of failures in a row."""
        service = self._service(url, service_name)
        service.failures_in_a_row = 0
        if station_id not in service.stations_given_up:
            service.stations_given_up.clear()

    def _service(self, url: str, service_name: str) -> _Service:
        name = urlsplit(url).netloc.rpartition("@")[2]
        paced = self._pace_loopback or not network.is_loopback(url)
        host = self._hosts.setdefault(name, _Host(name, Pace(self._pace_folder, name), paced))
        return self._services.setdefault((name, service_name), _Service(host))

    def _after_failed_attempt(self, host: _Host, state: tenacity.RetryCallState) -> None:
        failure = _failure(state)
        if failure.retry_after_s > self._policy.longest_wait_s:
            raise host.give_up(f"asks for a pause of {failure.retry_after_s:.0f} s")
        # The system has already retried a connection that timed out.
        has_retried = state.attempt_number >= 2 or isinstance(failure.__cause__, requests.ConnectTimeout)
        if isinstance(failure, _UnreachableError) and not host.has_answered and has_retried:
            raise host.give_up(f"cannot be reached ({failure})")
        if failure.retry_after_s:
            host.pace.pause(failure.retry_after_s)

    def _wait_for_turn(self, host: _Host, gap_s: float) -> None:
        while not host.given_up:
            wait_s = host.pace.seconds_until_turn(gap_s) if host.paced else 0
            if not wait_s:
                return
            time.sleep(wait_s)
        raise RequestError(host.given_up)

    def _attempt(self, url: str, host: _Host, gap_s: float) -> bytes:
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
            cause = network.permanent_cause(error, url)
            if cause:
                raise host.give_up(f"cannot be reached ({cause})") from error
            raise self._explained(error, url) from error
        raise RequestError("the service redirected too many times")

    def _open(self, url: str) -> requests.Response:
        timeout = (self._policy.connect_s, self._policy.read_s)
        # A proxy would take a loopback address for its own machine.
        proxies = {"no_proxy": urlsplit(url).hostname or ""} if network.is_loopback(url) else {}
        return self._session().get(url, timeout=timeout, proxies=proxies, stream=True, allow_redirects=False)

    def _explained(self, error: Exception, url: str) -> RequestError:
        if isinstance(error, requests.ConnectTimeout):
            limit = f"{self._policy.connect_s:g} s; SOLARMET_CONNECT_TIMEOUT_S allows longer"
            return _UnreachableError(f"no connection could be made in {limit}")
        if isinstance(error, requests.ConnectionError):
            if error.args and isinstance(error.args[0], MaxRetryError):
                return _UnreachableError(network.why_no_connection(error, url))
            return _TransientError("the connection broke or stalled")
        if isinstance(error, requests.Timeout):
            return _UnreachableError(
                f"no reply came in {self._policy.read_s:g} s; SOLARMET_READ_TIMEOUT_S allows longer"
            )
        if isinstance(error, requests.exceptions.ChunkedEncodingError | requests.exceptions.ContentDecodingError):
            return _TransientError("the reply was cut short")
        return RequestError(str(error))

    def _body(self, reply: requests.Response) -> bytes:
        began, body = time.monotonic(), bytearray()
        for piece in reply.iter_content(2**16):
            body += piece
            if len(body) > MAX_FILE_BYTES:
                raise RequestError(f"the reply is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
            if time.monotonic() - began > self._policy.read_s + len(body) / _SLOWEST_BYTES_PER_S:
                raise _TransientError("the reply came too slowly")
        if reply.status_code in (200, 204):
            return bytes(body)
        reason = _stated_reason(bytes(body))
        cause = f"HTTP {reply.status_code}" + (f' ("{reason}")' if reason else "")
        if reply.status_code in _TRANSIENT:
            raise _TransientError(cause, _retry_after_s(reply.headers.get("Retry-After", "")))
        raise {403: ForbiddenError, 404: NotFoundError, 410: NotFoundError}.get(reply.status_code, RequestError)(cause)

    def _session(self) -> requests.Session:
        if not hasattr(self._thread, "session"):
            self._thread.session = requests.Session()
            self._thread.session.headers["User-Agent"] = f"solarmet/{__version__} (climate archive downloader)"
        session: requests.Session = self._thread.session
        return session


def _seconds_from(variable: str, default_s: float) -> float:
    text = os.environ.get(variable) or str(default_s)
    with suppress(ValueError):
        if 0 < float(text) <= 86_400:
            return float(text)
    raise InputError(f'{variable} must be a number of seconds, above 0 and at most 86400, but it is "{text}".')


def _stated_reason(body: bytes) -> str:
    """The explanation in the body of an error reply, which can be JSON, XML, a web page or plain text."""
    text = body[:20_000].decode("utf-8-sig", "replace").strip()
    if text.startswith("<"):
        found = re.search(r"<(message|title)>([^<]*)", text, re.IGNORECASE)
        text = html.unescape(found[2]) if found else ""
    elif text.startswith("{"):
        with suppress(ValueError, RecursionError):
            fields = json.loads(text)
            keys = ("messages", "message", "detail", "description", "reason", "error")
            stated = next((fields[key] for key in keys if fields.get(key)), text)
            text = " ".join(map(str, stated)) if isinstance(stated, list) else str(stated)
    text = "".join(filter(str.isprintable, " ".join(text.split())))
    only_repeats_the_status = re.fullmatch(r"(\d{3} )?(Not Found|Forbidden)", text, re.IGNORECASE)
    return "" if only_repeats_the_status or "\ufffd" in text else text[:_LONGEST_REASON]


def _failure(state: tenacity.RetryCallState) -> _TransientError:
    failure = state.outcome and state.outcome.exception()
    assert isinstance(failure, _TransientError)
    return failure


def _retry_after_s(header: str) -> float:
    try:
        return Retry().parse_retry_after(header)
    except InvalidHeader:
        return 0
