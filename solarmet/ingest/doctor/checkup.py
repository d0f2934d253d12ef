"""Putting a service's contract to the test. Nothing is stored."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

from solarmet.ingest.doctor.contracts import Contract, known_on
from solarmet.ingest.fetch.http import Client, Patience, RequestError
from solarmet.ingest.fetch.inbox import Received
from solarmet.ingest.fetch.replies import examine
from solarmet.sources import service_of
from solarmet.sources.archive import Known, Request

# Someone is waiting, and a fault that passes is worth seeing too.
IMPATIENT = Patience(attempts=1, read_s=30)


@dataclass(frozen=True)
class Finding:
    """``url`` is None if the service is not in use. ``remarks`` are surprises that a run can live with."""

    contract: Contract
    url: str | None = None
    body: bytes | None = None
    faults: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()


def check_services(contracts: Sequence[Contract], mirrors: Mapping[str, str]) -> Iterator[Finding]:
    known = known_on(datetime.now(UTC).date(), mirrors)
    with TemporaryDirectory() as folder:
        for contract in contracts:
            # A client each, so that one service's failure is not taken for another's on the same host.
            yield _check(contract, known, Client(Path(folder), IMPATIENT))


def _check(contract: Contract, known: Known, client: Client) -> Finding:
    request = contract.request(known)
    if request is None:
        return Finding(contract)
    finding = _ask(contract, request, known, client)
    if not (finding.faults and finding.body is not None and request.alias_url):
        return finding
    second = _ask(contract, replace(request, url=request.alias_url), known, client)
    if second.faults:
        return finding
    return replace(second, remarks=(f"only its second address works; {finding.url} gave {finding.faults[0]}",))


def _ask(contract: Contract, request: Request, known: Known, client: Client) -> Finding:
    service = service_of(request.station_id)
    assert service
    url = _without_password(request.url)
    try:
        body = client.get(request.url, service.seconds_between_requests)
    except RequestError as error:
        return Finding(contract, url, faults=(f"no reply: {error}",))
    if body is None:
        return Finding(contract, url, b"", ("address: HTTP 404, for a file that should be there",))

    reply = examine(Received(replace(request, may_be_absent=False), [body], known.today))
    if reply.status == "failed":
        return Finding(contract, url, body, (f"layout: {reply.cause}",))
    if reply.status == "empty":
        return Finding(contract, url, body, ("layout: it has no values, for a period that should have them",))
    datasets = [dataset for file in reply.files for dataset in file.datasets]
    faults = tuple(fault for dataset in datasets for check in contract.assumptions for fault in check(dataset))
    return Finding(contract, url, body, faults, tuple(text for dataset in datasets for text in dataset.warnings))


def _without_password(url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
