"""Polite, patient HTTP: a pace for each host, retries with back-off, and giving up on a dead host."""

import ipaddress
import random
import threading
import time
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import requests
from urllib3.exceptions import MaxRetryError

from solarmet import __version__
from solarmet.errors import SolarmetError
from solarmet.ingest.pace import Pace
from solarmet.ingest.unpack import MAX_FILE_BYTES

_TRANSIENT = {408, 425, 429, 500, 502, 503, 504}
_MAX_REDIRECTS = 5


class RequestError(SolarmetError):
    """The request failed, which says nothing about whether the data exist."""


class _TransientError(RequestError):
    def __init__(self, cause: str, wait_s: float = 0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s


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
    pace: Pace
    paced: bool
    has_answered: bool = False
    failures_in_a_row: int = 0
    given_up: str | None = None
    hopeless: dict[str, str] = field(default_factory=dict)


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
        address = urlsplit(url)
        host = self._host(url)
        for attempt in range(1, self._patience.attempts + 1):
            self._wait_for_turn(host, seconds_between_requests)
            try:
                body = self._get_once(url, host)
            except _TransientError as error:
                failure = error
            else:
                host.failures_in_a_row = 0
                return body
            if failure.wait_s > self._patience.longest_wait_s:
                host.given_up = f"{address.netloc} asks for a pause of {failure.wait_s:.0f} s"
            elif isinstance(failure, _UnreachableError) and not host.has_answered and attempt >= 2:
                host.given_up = f"{address.netloc} cannot be reached ({failure})"
            elif attempt < self._patience.attempts:
                if failure.wait_s > 0:
                    host.pace.hold_everyone(failure.wait_s)
                    time.sleep(failure.wait_s)
                time.sleep(self._patience.first_wait_s * 2 ** (attempt - 1) * random.uniform(0.75, 1.25))
        host.failures_in_a_row += 1
        if host.failures_in_a_row >= self._patience.failures_in_a_row:
            host.given_up = f"{address.netloc} keeps failing ({failure})"
        raise RequestError(host.given_up or str(failure))

    def give_up(self, url: str, station_id: str, cause: str) -> None:
        """For a station whose replies are never data. It takes several in a row to condemn their host."""
        host = self._host(url)
        host.hopeless.setdefault(station_id, f"{urlsplit(url).netloc} keeps failing ({cause})")
        if len(host.hopeless) >= self._patience.stations_in_a_row:
            host.given_up = host.given_up or host.hopeless[station_id]

    def take_heart(self, url: str, station_id: str) -> None:
        """After a good reply."""
        if station_id not in (hopeless := self._host(url).hopeless):
            hopeless.clear()

    def check_station(self, url: str, station_id: str) -> None:
        host = self._host(url)
        if cause := host.given_up or host.hopeless.get(station_id):
            raise RequestError(cause)

    def _host(self, url: str) -> _Host:
        address = urlsplit(url)
        paced = self._pace_loopback or not _is_loopback(address.hostname or "")
        return self._hosts.setdefault(address.netloc, _Host(Pace(self._pace_folder, address.netloc), paced))

    def _wait_for_turn(self, host: _Host, gap_s: float) -> None:
        while not host.given_up:
            if not host.paced or not (wait_s := host.pace.seconds_until_turn(gap_s)):
                return
            time.sleep(wait_s)
        raise RequestError(host.given_up)

    def _get_once(self, url: str, host: _Host) -> bytes | None:
        timeout = (self._patience.connect_s, self._patience.read_s)
        try:
            for _ in range(_MAX_REDIRECTS):
                with self._session().get(url, timeout=timeout, stream=True, allow_redirects=False) as reply:
                    host.has_answered = True
                    if not reply.is_redirect:
                        return self._body(reply)
                    url = urljoin(url, reply.headers["Location"])
                if "/error" in urlsplit(url).path:
                    raise _TransientError("the service redirected to its error page")
        except requests.ConnectionError as error:
            if error.args and isinstance(error.args[0], MaxRetryError):
                raise _UnreachableError("no connection could be made") from error
            raise _TransientError("the connection broke or stalled") from error
        except requests.Timeout as error:
            raise _UnreachableError(f"no reply came in {self._patience.read_s:g} s") from error
        except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError) as error:
            raise _TransientError("the reply was cut short") from error
        except requests.RequestException as error:
            raise RequestError(str(error)) from error
        raise RequestError("the service redirected too many times")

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
        if reply.status_code not in (200, 204):
            raise RequestError(f"HTTP {reply.status_code}")
        return bytes(body)

    def _session(self) -> requests.Session:
        if not hasattr(self._thread, "session"):
            self._thread.session = requests.Session()
            self._thread.session.headers["User-Agent"] = f"solarmet/{__version__} (climate archive downloader)"
        session: requests.Session = self._thread.session
        return session


def _retry_after_s(header: str) -> float:
    if header.strip().isdecimal():
        return float(header)
    try:
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0


def _is_loopback(hostname: str) -> bool:
    try:
        return ipaddress.ip_address(hostname).is_loopback
    except ValueError:
        return hostname == "localhost"
