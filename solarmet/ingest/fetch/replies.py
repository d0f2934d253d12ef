"""Fetching one request, and making sure that the reply is what was asked for."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from typing import Literal

from solarmet import sources
from solarmet.errors import InputError
from solarmet.ingest.fetch.http import Client, RequestError
from solarmet.ingest.fetch.inbox import Received
from solarmet.ingest.read import unpack
from solarmet.ingest.read.normalise import without_padding
from solarmet.ingest.read.parsing import ParsedFile, date_span, parse
from solarmet.lake import raw
from solarmet.lake.registry import HOURLY, MONTHLY
from solarmet.sources.archive import Request
from solarmet.sources.base import Hints
from solarmet.sources.text.document import Document

# A stamp that ends an interval, or a UTC stamp on a local day, can fall just outside the period.
_SLACK = timedelta(days=1)
MOST_PAGES = 1000


@dataclass(frozen=True)
class Reply:
    """A stored reply has no ``files`` if the lake had it already. A failed one is ``refused`` if the server answered
    with HTTP 403 or a web page, as some do for a file that they lack.
    """

    request: Request
    answered_on: date
    status: Literal["stored", "empty", "absent", "failed"]
    sha256: str | None = None
    files: tuple[ParsedFile, ...] = ()
    cause: str = ""
    refused: bool = False


def fetch(client: Client, seconds_between_requests: float, request: Request) -> list[bytes] | None:
    """The reply's pages; None if there is no such file."""
    client.check_station(request.url, request.station_id)
    if not request.paged:
        body = client.get(request.url, seconds_between_requests)
        return None if body is None else [body]
    pages: list[bytes] = []
    rows = 0
    possible_rows = ((request.last - request.first).days + 1) * (24 if request.table is HOURLY else 1)
    last_stamp = f"{request.last} {'23' if request.table is HOURLY else '00'}:00:00".encode()
    # A server can send fewer rows than were asked for, so only an empty page, or the period's last row, is the end.
    while rows < possible_rows:
        page = client.get(f"{request.url}&offset={rows}", seconds_between_requests)
        if page is None:
            raise RequestError("HTTP 404")
        if sources.is_web_page(Document("", page)) or page.lstrip().startswith(b"{"):
            return [page]
        page_rows = len(page.strip().splitlines()[1:])
        if not page_rows:
            break
        if page in pages or len(pages) == MOST_PAGES:
            raise RequestError("the service does not move on to the next page")
        pages.append(page)
        rows += page_rows
        if last_stamp in page.rstrip().rpartition(b"\n")[2]:
            break
    return pages


def examine(received: Received, stored_sha256: str | None = None) -> Reply:
    """A reply with the hash of the one already stored needs no reading."""
    request, pages = received.request, received.pages
    reply = partial(Reply, request, received.answered_on)
    if pages is None or (request.may_be_absent and _says_not_found(pages[0])):
        return reply("absent") if request.may_be_absent else reply("failed", cause="HTTP 404")
    digests = [raw.sha256(page) for page in pages]
    digest = digests[0] if len(digests) == 1 else raw.sha256("".join(digests).encode())
    if digest == stored_sha256:
        return reply("stored", digest)
    try:
        parsed = [_checked(request, page) for page in pages]
    except (RequestError, InputError) as error:
        return reply("failed", cause=str(error), refused=sources.is_web_page(Document("", pages[0])))
    files = tuple(file for file in parsed if file.datasets)
    if not files:
        return reply("empty")
    # A calendar of blank rows is kept, since it says where the station is.
    return reply("stored" if any(map(_has_values, files)) else "empty", digest, files)


def _has_values(file: ParsedFile) -> bool:
    tables = (each for dataset in file.datasets for each in dataset.tables.items())
    return any(without_padding(table, rows).height for table, rows in tables)


def _checked(request: Request, body: bytes) -> ParsedFile:
    document = next(unpack.unpacked(Document("the reply", body)))
    if isinstance(document, InputError):
        raise document
    file = parse(document, request.url, Hints())
    _check(request, file)
    return file


def _says_not_found(body: bytes) -> bool:
    """Some servers send their not-found page with status 200."""
    return sources.is_web_page(Document("", body)) and b"not found" in body[:4096].lower()


def _check(request: Request, file: ParsedFile) -> None:
    for dataset in file.datasets:
        if request.table not in dataset.tables:
            raise RequestError(f"the reply holds {next(iter(dataset.tables)).name} data, not {request.table.name}")
        if dataset.station and dataset.station.station_id != request.station_id:
            raise RequestError(f"the reply is for {dataset.station.station_id}")
        rows = dataset.tables[request.table]
        first, last = date_span(rows)
        if request.table is MONTHLY or first is None or last is None:
            continue
        middle, _ = date_span(rows.slice(rows.height // 2, 1))
        inside = request.first - _SLACK <= first and last <= request.last + _SLACK
        if not inside or (rows.height > 2 and middle and not request.first <= middle <= request.last):
            raise RequestError(f"the reply is for {first} to {last}")
        if request.whole_calendar and last < request.last:
            raise RequestError(f"the reply stops at {last}, so it was cut short")
