"""Putting replies into the lake, whatever another run or an interruption has done since they arrived."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import polars as pl

from solarmet.errors import InputError, SolarmetError
from solarmet.ingest.fetch import inbox
from solarmet.ingest.fetch.replies import Reply, examine
from solarmet.ingest.load.loader import Loader
from solarmet.lake.registry import DOWNLOADS
from solarmet.lake.writer import Changes, Transaction, commit, locked
from solarmet.sources.archive import Request
from solarmet.wording import counted

# So many wait in memory for their commit.
REPLIES_PER_SNAPSHOT = 366

# A row of the downloads table; empty for a request that has none.
Answer = Mapping[str, Any]


@dataclass
class Downloaded:
    """``files`` counts replies as added, revised, unchanged, empty or absent. ``rows`` counts stored rows by table.

    ``may_pass`` is whether any of the ``failures`` is a service's, which asking again might mend.
    """

    files: Counter[str] = field(default_factory=Counter)
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    may_pass: bool = False
    rows: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return ", ".join(f"{count} {change}" for change, count in sorted(self.files.items())) or "nothing asked for"

    def __add__(self, other: "Downloaded") -> "Downloaded":
        notes = list(dict.fromkeys(self.notes + other.notes))
        return Downloaded(
            self.files + other.files,
            self.failures + other.failures,
            notes,
            self.may_pass or other.may_pass,
            self.rows + other.rows,
            list(dict.fromkeys(self.warnings + other.warnings)),
        )


@dataclass(frozen=True)
class Uncommitted:
    """What replies would change in the lake, and where they wait in the inbox."""

    changes: Changes
    in_inbox: list[Path]


def answers_of(transaction: Transaction, station_id: str) -> dict[str, Answer]:
    return {row["request"]: row for row in transaction.read(DOWNLOADS, station_id).to_dicts()}


def is_finished(request: Request, answer: Answer | None) -> bool:
    # One server's lack of a file says nothing about another's.
    if not answer or (answer["status"] != "stored" and answer["url"] not in (request.url, request.alias_url)):
        return False
    # A server can lose a folder for an hour.
    if answer["status"] == "absent" and not answer["confirmed"]:
        return False
    return bool(answer["answered_on"] > request.last + request.revised_for)


def store_replies(transaction: Transaction, replies: Sequence[Reply]) -> Downloaded:
    """Each station's replies come together."""
    loader = Loader(transaction)
    outcome = Downloaded()
    new_answers = []
    for station_id, its_replies in groupby(replies, lambda reply: reply.request.station_id):
        answers = answers_of(transaction, station_id)
        for reply in its_replies:
            request = reply.request
            before = answers.get(request.key, {})
            now = _answer(reply, before)
            if _is_overtaken(reply, before):
                continue
            same = _says_the_same(reply, before)
            is_revised = before.get("status") == "stored" and not same
            try:
                for file in reply.files:
                    loader.add(file, even_if_seen=is_revised)
            except InputError as error:
                outcome.failures.append(f"{station_id} {request.key}: {error}")
                continue
            if reply.status != "stored":
                change: str = reply.status
            elif same:
                change = "unchanged"
            else:
                change = "revised" if is_revised else "added"
            outcome += Downloaded(Counter([change]), notes=_warnings(reply))
            # The same answer is worth writing down only when it settles the period.
            if not same or (is_finished(request, now) and not is_finished(request, before)):
                new_answers.append(now)
    loader.finish()
    for (_, table_name), rows in loader.rows_added.items():
        outcome.rows[table_name] += rows
    outcome.notes += loader.moved_clocks.values()
    transaction.upsert(DOWNLOADS, pl.DataFrame(new_answers, schema=DOWNLOADS.schema))
    return outcome


def commit_replies(lake: Path, replies: Sequence[Reply]) -> Downloaded:
    """Under the lock from first to last, so that no other writer can come between."""
    stations = {reply.request.station_id for reply in replies}
    with locked(lake):
        transaction = Transaction(lake)
        outcome = store_replies(transaction, replies)
        whose = stations.pop() if len(stations) == 1 else counted(len(stations), "station")
        transaction.publish(f"download {whose}: {outcome}")
    return outcome


def commit_wave(lake: Path, action: str, wave: Sequence[Uncommitted]) -> None:
    """Many stations in one snapshot. Their files were written without the lock, so the lake may have moved on."""
    paths = [path for station in wave for path in station.in_inbox]
    try:
        commit(lake, action, [station.changes for station in wave])
    except SolarmetError:
        commit_inbox(lake, paths)
    else:
        inbox.discard(paths)


def commit_inbox(lake: Path, paths: Sequence[Path]) -> Downloaded:
    outcome = Downloaded()
    for start in range(0, len(paths), REPLIES_PER_SNAPSHOT):
        batch = paths[start : start + REPLIES_PER_SNAPSHOT]
        examined = [examine(received) for received in map(inbox.read, batch) if received]
        replies = [reply for reply in examined if reply.status != "failed"]
        replies.sort(key=lambda reply: (reply.request.station_id, reply.request.first, reply.request.key))
        if replies:
            outcome += commit_replies(lake, replies)
        inbox.discard(batch)
    return outcome


def _answer(reply: Reply, before: Answer) -> Answer:
    was_absent = (before.get("status"), before.get("url")) == ("absent", reply.request.url)
    return {
        "station_id": reply.request.station_id,
        "request": reply.request.key,
        "url": reply.request.url,
        "status": reply.status,
        "sha256": reply.sha256,
        "answered_on": reply.answered_on,
        "confirmed": was_absent if reply.status == "absent" else None,
    }


def _says_the_same(reply: Reply, before: Answer) -> bool:
    return bool(before) and (before["status"], before["sha256"]) == (reply.status, reply.sha256)


def _is_overtaken(reply: Reply, before: Answer) -> bool:
    """Whether another run has stored a later answer: on a later day, or since the lake was seen to have this one."""
    if before and before["answered_on"] > reply.answered_on:
        return True
    return reply.status == "stored" and not reply.files and not _says_the_same(reply, before)


def _warnings(reply: Reply) -> list[str]:
    datasets = [dataset for file in reply.files for dataset in file.datasets]
    return sorted({f"{reply.request.station_id}: {text}" for dataset in datasets for text in dataset.warnings})
