"""The verdict on a reply, the checks behind it, and the row that it leaves in the ``downloads`` table."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any, Literal

import polars as pl

from solarmet.errors import InputError
from solarmet.ingest.read.normalise import IMPOSSIBLE
from solarmet.ingest.read.parsing import ParsedFile, date_span
from solarmet.lake.registry import DOWNLOADS, MONTHLY, Table
from solarmet.lake.writer import Transaction
from solarmet.sources.archive import Request, Service

# A timestamp that ends an interval, or a UTC timestamp on a local day, can fall just outside the period.
_SLACK = timedelta(days=1)
# A service can lose one folder for weeks while it moves its files, so even a confirmed absence is checked again.
ABSENCE_TRUSTED_FOR = timedelta(days=30)
# A guaranteed column counts as missing once its first values are this much later than usual.
_OVERDUE_AFTER = timedelta(days=30)
_MOST_IMPOSSIBLE_SHARE = 0.05
# Irradiance has no limits in the registry, because measurements are tested against the sun's position instead.
_POSSIBLE_IRRADIANCE_W_M2 = (-500, 2500)

# A row of the downloads table. It is empty for a request that has never been answered.
Answer = Mapping[str, Any]


@dataclass(frozen=True)
class Reply:
    """The verdict on one request.

    Attributes:
        status: ``stored`` has data, ``empty`` is a valid reply without data, and ``absent`` means no such file.
            ``incomplete`` lacks a variable that the service should send. ``failed`` is anything else that is wrong.
        cause: why the reply is incomplete or failed.
        forbidden: it failed with HTTP 403 or a web page, which some services send for a file that they lack.
        witness: for an absent file, the URL of a similar file that the service did send in the same run.
    """

    request: Request
    answered_on: date
    status: Literal["stored", "empty", "absent", "incomplete", "failed"]
    sha256: str | None = None
    cause: str = ""
    forbidden: bool = False
    witness: str | None = None


def answers_of(transaction: Transaction, station_id: str) -> dict[str, Answer]:
    """The station's latest answers, by request key."""
    return {row["request"]: row for row in transaction.read(DOWNLOADS, station_id).to_dicts()}


def is_final(request: Request, answer: Answer, today: date) -> bool:
    """Whether the answer makes it unnecessary to repeat the request."""
    if not answer or answer["status"] == "incomplete":
        return False
    # One server's lack of data says nothing about another server.
    if answer["status"] != "stored" and answer["url"] not in (request.url, request.alias_url):
        return False
    if answer["status"] == "absent" and not (
        answer["confirmed"] and answer["witness"] and today <= answer["answered_on"] + ABSENCE_TRUSTED_FOR
    ):
        return False
    return bool(answer["answered_on"] > request.last + request.revised_for)


def new_answer(reply: Reply, before: Answer) -> Answer | None:
    """The reply's row for the downloads table. It is None if it would add nothing, so quiet nights make no snapshot."""
    request, today = reply.request, reply.answered_on
    if reply.status == "failed" or (reply.status == "incomplete" and before.get("status") == "stored"):
        return None
    # An absence must be seen twice at one address. The address of an incomplete current year changes every day.
    is_repeat = before.get("status") == reply.status and (before["url"] == request.url or reply.status != "absent")
    now = {
        "station_id": request.station_id,
        "request": request.key,
        "url": request.url,
        "status": reply.status,
        "sha256": reply.sha256,
        "answered_on": today,
        "confirmed": is_repeat if reply.status in ("absent", "incomplete") else None,
        "witness": reply.witness,
    }
    if reply.status == "incomplete":
        return now
    is_same = is_repeat if reply.status == "absent" else has_same_content(reply, before)
    becomes_final = is_final(request, now, today) and not is_final(request, before, today)
    return now if becomes_final or not is_same else None


def has_same_content(reply: Reply, before: Answer) -> bool:
    return (before.get("status"), before.get("sha256")) == (reply.status, reply.sha256)


def check_matches_request(request: Request, file: ParsedFile) -> None:
    """Raise ``InputError`` unless the file holds the table, station and period that were requested."""
    for dataset in file.datasets:
        if request.table not in dataset.tables:
            raise InputError(f"the reply holds {next(iter(dataset.tables)).name} data, not {request.table.name}")
        if dataset.station and dataset.station.station_id != request.station_id:
            raise InputError(f"the reply is for {dataset.station.station_id}")
        rows = dataset.tables[request.table]
        first, last = date_span(rows)
        if request.table is MONTHLY or first is None or last is None:
            continue
        middle, _ = date_span(rows.slice(rows.height // 2, 1))
        inside = request.first - _SLACK <= first and last <= request.last + _SLACK
        if not inside or (rows.height > 2 and middle and not request.first <= middle <= request.last):
            raise InputError(f"the reply is for {first} to {last}")
        if request.whole_calendar and last < request.last:
            raise InputError(f"the reply stops at {last}, so it was cut short")


@dataclass(frozen=True)
class BadColumns:
    """The columns that a service guarantees, but that are empty or full of impossible values for some period."""

    missing: tuple[str, ...] = ()
    impossible: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.missing, *self.impossible)


def bad_columns(service: Service, tables: Mapping[Table, pl.DataFrame], first: date, today: date) -> BadColumns:
    """Check the guaranteed columns of normalised rows, for a period that starts on ``first``."""
    missing, impossible = [], []
    for table, names in service.guaranteed.items():
        rows = tables.get(table, table.schema.to_frame())
        is_due = today > first + service.delays.get(table, timedelta()) + _OVERDUE_AFTER
        for name in names:
            if has_impossible_values(table, rows, name):
                impossible.append(name)
            elif is_due and not rows[name].count():
                missing.append(name)
    return BadColumns(tuple(missing), tuple(impossible))


def has_impossible_values(table: Table, rows: pl.DataFrame, name: str) -> bool:
    """Whether more than a few of the values in a column of normalised rows were impossible."""
    column = next(column for column in table.columns if column.name == name)
    if column.limits:
        count = rows[f"{column.group}_flag"].str.starts_with(IMPOSSIBLE).sum()
    else:
        count = (~rows[name].is_between(*_POSSIBLE_IRRADIANCE_W_M2)).sum() if name.endswith("_w_m2") else 0
    return count > _MOST_IMPOSSIBLE_SHARE * rows.height


class StoredRows:
    """The rows that the lake already has for a station's guaranteed columns. They are read once, when first needed."""

    def __init__(self, transaction: Transaction, service: Service, station_id: str) -> None:
        self._transaction, self._service, self._station_id = transaction, service, station_id
        self._verdicts: dict[str, BadColumns] = {}

    @cached_property
    def tables(self) -> dict[Table, pl.DataFrame]:
        return {table: self._transaction.read(table, self._station_id) for table in self._service.guaranteed}

    def between(self, first: date, last: date) -> dict[Table, pl.DataFrame]:
        return {
            table: rows.filter(pl.col(table.key[1]).cast(pl.Date).is_between(first, last))
            for table, rows in self.tables.items()
        }

    def bad_columns(self, request: Request, today: date) -> tuple[str, ...]:
        if request.key not in self._verdicts:
            rows = self.between(request.first, request.last)
            self._verdicts[request.key] = bad_columns(self._service, rows, request.first, today)
        return self._verdicts[request.key].names
