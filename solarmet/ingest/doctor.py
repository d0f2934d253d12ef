"""Running the archives' health checks: does each service still send what solarmet expects? Nothing is stored."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

from solarmet import sources
from solarmet.ingest.fetch.fetching import receive
from solarmet.ingest.fetch.http import Client, RetryPolicy
from solarmet.ingest.fetch.replies import has_impossible_values
from solarmet.ingest.fetch.storing import Download
from solarmet.ingest.read.normalise import normalised_tables
from solarmet.ingest.stages import run_stages
from solarmet.ingest.stations import StationRow
from solarmet.lake.writer import Transaction
from solarmet.sources.archive import Context, HealthCheck, Request
from solarmet.sources.base import Dataset


@dataclass(frozen=True)
class Finding:
    """The result of a health check.

    ``url`` is None if the service is not in use. ``remarks`` are surprises that would not stop a run.
    """

    check: HealthCheck
    url: str | None = None
    body: bytes = b""
    faults: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()


def health_checks() -> list[HealthCheck]:
    """The health checks of every archive."""
    return [check for service in sources.services().values() for check in service.health_checks]


def check_services(checks: Sequence[HealthCheck], mirrors: Mapping[str, str]) -> Iterator[Finding]:
    """Run the checks on an empty temporary lake, so that every user makes the same requests."""
    today = datetime.now(UTC).date()
    with TemporaryDirectory() as folder:
        empty = Transaction(Path(folder))
        for prefix, service in sources.services().items():
            context = Context(today, mirrors, sources.listed_rows(prefix, empty.read))
            for check in (check for check in service.health_checks if check in checks):
                request = check.request(context)
                yield _try_both_addresses(check, request, empty, today) if request else Finding(check)


def _try_both_addresses(check: HealthCheck, request: Request, empty: Transaction, today: date) -> Finding:
    first = _try(check, request, empty, today)
    if not (first.faults and request.alias_url):
        return first
    second = _try(check, replace(request, url=request.alias_url), empty, today)
    remark = f"Only the second address works. The first, {first.url}, failed. {first.faults[0]}"
    return first if second.faults else replace(second, remarks=(remark,))


def _try(check: HealthCheck, request: Request, empty: Transaction, today: date) -> Finding:
    # There are no retries, because someone is waiting and a passing fault is worth seeing too.
    client = Client(empty.root, replace(RetryPolicy.from_environment(), attempts=1))
    received = receive(client, replace(request, may_be_absent=False), today)
    intake = Download(empty, [received])
    run_stages(intake, empty, stop_after="check")
    (reply,) = intake.replies
    finding = Finding(check, _without_password(request.url), b"".join(received.pages))
    if reply.status != "stored":
        problem = "The request failed" if received.error else "The reply was refused"
        return replace(finding, faults=(f"{problem}: {reply.cause or 'it has no values'}",))
    datasets = [pair for each in intake.accepted for pair in zip(each.file.datasets, each.stations, strict=True)]
    faults = tuple(fault for dataset, station in datasets for fault in _faults(check, dataset, station))
    return replace(finding, faults=faults, remarks=tuple(text for dataset, _ in datasets for text in dataset.warnings))


def _faults(check: HealthCheck, dataset: Dataset, station: StationRow) -> Iterator[str]:
    """Check the values that would be stored, which are those that survive normalising."""
    stored = replace(dataset, tables=normalised_tables([(dataset, station)]))
    for table, rows in stored.tables.items():
        for name in table.names("value"):
            if has_impossible_values(table, rows, name):
                yield f"Many values of {name} are impossible, so its unit or missing-value code may have changed."
    for expectation in check.expectations:
        yield from expectation(stored)


def _without_password(url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
