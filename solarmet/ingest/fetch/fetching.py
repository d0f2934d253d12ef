"""The fetch stage: making a station's requests a few at a time, and trying each of their routes in turn."""

import random
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from datetime import date
from itertools import zip_longest
from pathlib import Path

from solarmet import sources
from solarmet.ingest.fetch import inbox
from solarmet.ingest.fetch.http import Client, NotFoundError, RequestError
from solarmet.ingest.fetch.inbox import Received
from solarmet.ingest.fetch.replies import Reply
from solarmet.lake.registry import HOURLY
from solarmet.sources.archive import Request
from solarmet.sources.text.document import Document

WORKERS = 4
MOST_BAD_REPLIES_IN_A_ROW = 16
MOST_PAGES = 1000


class Fetcher:
    """Fetches one station's requests, and saves each reply in the lake's inbox as it arrives.

    The check stage passes each verdict back to ``review``, which tries the request's next route if the reply was bad.
    ``years_found`` are the years for which the station is known to have files.
    """

    def __init__(self, client: Client, lake: Path, today: date, years_found: Iterable[int] = ()) -> None:
        self._client, self._lake, self._today = client, lake, today
        self._years_found = set(years_found)
        self._queue: deque[Request] = deque()
        self._untried_routes: dict[str, list[Request]] = {}
        self._first_failures: dict[str, Reply] = {}
        self._alias_works = False
        self._bad_in_a_row: Counter[str] = Counter()
        self._most_bad_in_a_row = MOST_BAD_REPLIES_IN_A_ROW

    def fetch(self, requests: Sequence[Request]) -> Iterator[Received]:
        """Yield the replies in the order in which they arrive."""
        # Every year gets a request before the station is given up, so that bad years cannot hide good ones.
        self._most_bad_in_a_row = max(MOST_BAD_REPLIES_IN_A_ROW, len({request.first.year for request in requests}))
        self._queue.extend(_interleaved(requests))
        running: set[Future[Received]] = set()
        with ThreadPoolExecutor(WORKERS) as pool:
            while self._queue or running:
                while self._queue and len(running) < WORKERS:
                    running.add(pool.submit(self._receive, self._next_route(self._queue.popleft())))
                done, running = wait(running, return_when=FIRST_COMPLETED)
                yield from (future.result() for future in done)

    def review(self, reply: Reply) -> Reply | None:
        """The final verdict on the reply's request, or None if another route is now being tried."""
        request, untried = reply.request, self._untried_routes[reply.request.key]
        if reply.status in ("failed", "incomplete"):
            inbox.discard([inbox.path_of(self._lake, request)])
        if reply.status != "failed":
            self._bad_in_a_row[service_name(request)] = 0
            self._client.note_good_reply(request.url, service_name(request), request.station_id)
            self._years_found |= {request.first.year} if reply.status == "stored" else set()
            if request.key in self._first_failures and not request.is_fallback:
                self._alias_works = request.alias_url is None
            return reply
        first_failure = self._first_failures.setdefault(request.key, reply)
        if not untried or untried[0].is_fallback:
            self._count_bad_reply(reply if request.is_fallback else first_failure)
        if not untried:
            return first_failure
        self._queue.appendleft(request)
        return None

    def _next_route(self, request: Request) -> Request:
        if request.key not in self._untried_routes:
            routes = [request]
            if request.alias_url:
                routes.insert(0 if self._alias_works else 1, replace(request, url=request.alias_url, alias_url=None))
            if request.fallback:
                routes.append(replace(request.fallback, is_fallback=True))
            self._untried_routes[request.key] = routes
        return self._untried_routes[request.key].pop(0)

    def _count_bad_reply(self, reply: Reply) -> None:
        request, service = reply.request, service_name(reply.request)
        self._bad_in_a_row[service] += not precedes_the_record(reply, self._years_found)
        if self._bad_in_a_row[service] == self._most_bad_in_a_row:
            self._client.give_up_on_station(request.url, service, request.station_id, reply.cause)

    def _receive(self, request: Request) -> Received:
        """Runs on the request's own thread, so that a stalled reply keeps no other reply out of the inbox."""
        received = receive(self._client, request, self._today)
        if not received.error:
            inbox.keep(self._lake, received)
        return received


def receive(client: Client, request: Request, today: date) -> Received:
    """Make one request by its own URL."""
    service = sources.service_of(request.station_id)
    assert service

    def get(url: str) -> bytes:
        return client.get(url, service.seconds_between_requests, service_name(request), request.station_id)

    try:
        pages = _pages(request, get) if request.paged else [get(request.url)]
    except RequestError as error:
        return Received(request, today, error=error)
    # Some servers send their "not found" page with status 200.
    if request.may_be_absent and pages and is_web_page(pages[0]) and b"not found" in pages[0][:4096].lower():
        return Received(request, today, error=NotFoundError('"not found"'))
    return Received(request, today, tuple(pages))


def service_name(request: Request) -> str:
    """The name under which the client counts the failures of the request's service."""
    return sources.prefix_of(request.station_id) + (" fallback" if request.is_fallback else "")


def is_web_page(body: bytes) -> bool:
    return sources.is_web_page(Document("", body))


def precedes_the_record(reply: Reply, years_found: Collection[int]) -> bool:
    """Whether the service forbade a year before the station's first file, which some do instead of sending 404."""
    return reply.forbidden and reply.request.may_be_absent and reply.request.first.year < min(years_found, default=0)


def _pages(request: Request, get: Callable[[str], bytes]) -> list[bytes]:
    pages: list[bytes] = []
    rows = 0
    possible_rows = ((request.last - request.first).days + 1) * (24 if request.table is HOURLY else 1)
    last_timestamp = f"{request.last} {'23' if request.table is HOURLY else '00'}:00:00".encode()
    # A server can send fewer rows than were requested, so only an empty page or the period's last row marks the end.
    while rows < possible_rows:
        page = get(f"{request.url}&offset={rows}")
        if is_web_page(page) or page.lstrip().startswith(b"{"):
            return [page]
        page_rows = len(page.strip().splitlines()[1:])
        if not page_rows:
            break
        if page in pages or len(pages) == MOST_PAGES:
            raise RequestError("the service does not move on to the next page")
        pages.append(page)
        rows += page_rows
        if last_timestamp in page.rstrip().rpartition(b"\n")[2]:
            break
    return pages


def _interleaved(requests: Sequence[Request]) -> list[Request]:
    """Take one request from each year in turn, latest first, so that a run of bad files is not taken for an outage."""
    by_year: dict[int, list[Request]] = {}
    for request in random.Random(0).sample(requests, len(requests)):
        by_year.setdefault(request.first.year, []).append(request)
    turns = zip_longest(*(by_year[year] for year in sorted(by_year, reverse=True)))
    return [request for turn in turns for request in turn if request]
