"""Fetching one request, and making sure that the reply is what was asked for."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

from solarmet import sources
from solarmet.errors import InputError
from solarmet.ingest import unpack
from solarmet.ingest.http import Client, RequestError
from solarmet.ingest.parsing import ParsedFile, date_span, parse
from solarmet.lake.registry import MONTHLY
from solarmet.sources.base import Hints, Request
from solarmet.sources.document import Document

# A stamp that ends an interval, or a UTC stamp on a local day, can fall just outside the period.
_SLACK = timedelta(days=1)


@dataclass(frozen=True)
class Reply:
    request: Request
    status: Literal["stored", "empty", "absent", "failed"]
    file: ParsedFile | None = None
    cause: str = ""


def fetch(client: Client, seconds_between_requests: float, request: Request) -> bytes | RequestError | None:
    """The reply's body; None if there is no such file."""
    try:
        return client.get(request.url, seconds_between_requests)
    except RequestError as error:
        return error


def examine(request: Request, body: bytes | RequestError | None) -> Reply:
    if isinstance(body, RequestError):
        return Reply(request, "failed", cause=str(body))
    if body is None or (request.may_be_absent and _says_not_found(body)):
        return Reply(request, "absent") if request.may_be_absent else Reply(request, "failed", cause="HTTP 404")
    try:
        document = next(unpack.unpacked(Document("the reply", body)))
        if isinstance(document, InputError):
            raise document
        file = parse(document, request.url, Hints())
        _check(request, file)
    except (RequestError, InputError) as error:
        return Reply(request, "failed", cause=str(error))
    return Reply(request, "stored", file) if file.datasets else Reply(request, "empty")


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
