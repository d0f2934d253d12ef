"""Taking replies through the stages into the lake, whatever other runs have done since they arrived."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path

import polars as pl

from solarmet import sources
from solarmet.errors import InputError
from solarmet.ingest.fetch import inbox
from solarmet.ingest.fetch.fetching import is_web_page
from solarmet.ingest.fetch.http import ForbiddenError, NotFoundError
from solarmet.ingest.fetch.inbox import Received
from solarmet.ingest.fetch.replies import (
    Answer,
    Reply,
    StoredRows,
    answers_of,
    bad_columns,
    check_matches_request,
    has_same_content,
    new_answer,
)
from solarmet.ingest.load.loader import Loaded
from solarmet.ingest.read import unpack
from solarmet.ingest.read.batching import Batch
from solarmet.ingest.read.checking import Accepted, Checker
from solarmet.ingest.read.normalise import normalised_tables, without_padding
from solarmet.ingest.stages import Parsed, run_stages
from solarmet.lake.registry import DOWNLOADS
from solarmet.lake.writer import Changes, ConflictError, Transaction, commit, locked
from solarmet.sources.archive import Request
from solarmet.sources.base import Hints
from solarmet.sources.text.document import Document
from solarmet.wording import counted, listed

# This many replies wait in memory to be loaded in order of date.
REPLIES_PER_SNAPSHOT = 366


@dataclass
class Downloaded:
    """The result of downloading.

    Attributes:
        files: counts the replies as added, revised, unchanged, empty or absent.
        failures: what could not be downloaded, and why.
        notes: things worth knowing that need no action.
        may_be_temporary: one of the failures was a service's, so a later run may succeed.
        rows: counts the rows stored, by table name.
        warnings: stored data that should not be trusted.
    """

    files: Counter[str] = field(default_factory=Counter)
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    may_be_temporary: bool = False
    rows: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return ", ".join(f"{count} {change}" for change, count in sorted(self.files.items())) or "nothing requested"

    def __add__(self, other: "Downloaded") -> "Downloaded":
        return Downloaded(
            self.files + other.files,
            self.failures + other.failures,
            list(dict.fromkeys(self.notes + other.notes)),
            self.may_be_temporary or other.may_be_temporary,
            self.rows + other.rows,
            list(dict.fromkeys(self.warnings + other.warnings)),
        )


class Download:
    """The intake of replies from a service, or from the inbox. See `stages.Intake`.

    ``review`` sees each verdict, and returns the final one or None if the request is being tried again. With
    ``refresh``, a reply is parsed even if the lake has the same bytes already. Absences are left in ``replies`` for the
    caller to record, because they can be judged only once all the other replies are in.
    """

    hints = Hints()
    parsing_threads = 0  # Each verdict must be known before the next reply is taken.

    def __init__(
        self,
        transaction: Transaction,
        received: Iterable[Received],
        review: Callable[[Reply], Reply | None] = lambda reply: reply,
        *,
        refresh: bool = False,
    ) -> None:
        self._transaction, self._received, self._review, self._refresh = transaction, received, review, refresh
        self._checker = Checker(transaction)
        self._answers = cache(partial(answers_of, transaction))
        self.replies: list[Reply] = []
        self.accepted: list[Accepted] = []
        self.downloaded = Downloaded()

    def documents(self) -> Iterator[tuple[Received, Batch]]:
        for received in self._received:
            pages = () if self._is_unchanged(received) else received.pages
            yield received, [next(unpack.unpacked(Document("the reply", page))) for page in pages]

    def check(self, batches: Iterable[tuple[Received, Parsed]]) -> Iterator[Accepted]:
        judged = []
        for received, parsed in batches:
            reply, accepted = self._judge(received, parsed)
            final = self._review(reply)
            # Another run may have stored a later answer while this one waited in the inbox.
            if final and self._before(final.request).get("answered_on", final.answered_on) <= final.answered_on:
                judged.append((final, accepted))
        # Replies arrive in any order, but the lake must not depend on that.
        judged.sort(key=lambda each: (each[0].request.station_id, each[0].request.first, each[0].request.key))
        self.replies = [reply for reply, _ in judged]
        self.accepted = [file for _, accepted in judged for file in accepted]
        yield from self.accepted

    def record(self, loaded: Loaded) -> str:
        self.downloaded = record_answers(self._transaction, [each for each in self.replies if each.status != "absent"])
        for (_, table_name), rows in loaded.rows.items():
            self.downloaded.rows[table_name] += rows
        warnings = (
            f"{station['station_id']}: {warning}"
            for accepted in self.accepted
            for dataset, station in zip(accepted.file.datasets, accepted.stations, strict=True)
            for warning in dataset.warnings
        )
        self.downloaded.notes = [*dict.fromkeys(warnings), *loaded.changed_offsets.values()]
        stations = {reply.request.station_id for reply in self.replies}
        whose = stations.pop() if len(stations) == 1 else counted(len(stations), "station")
        return f"download {whose}: {self.downloaded}"

    def _before(self, request: Request) -> Answer:
        return self._answers(request.station_id).get(request.key, {})

    def _is_unchanged(self, received: Received) -> bool:
        before = self._before(received.request)
        return not self._refresh and before.get("status") == "stored" and before["sha256"] == received.sha256

    def _judge(self, received: Received, parsed: Parsed) -> tuple[Reply, list[Accepted]]:
        request, error = received.request, received.error
        verdict = partial(Reply, request, received.answered_on)
        if error:
            is_absent = isinstance(error, NotFoundError) and request.may_be_absent
            forbidden = isinstance(error, ForbiddenError)
            return verdict("absent" if is_absent else "failed", cause=str(error), forbidden=forbidden), []
        if not parsed and self._is_unchanged(received):
            return verdict("stored", received.sha256), []
        try:
            accepted = self._accept(received, parsed)
            missing = self._missing_columns(received, accepted)
        except InputError as refusal:
            return verdict("failed", cause=str(refusal), forbidden=is_web_page(received.pages[0])), []
        if missing:
            return verdict("incomplete", cause=f"the reply has no values for {listed(missing)}"), []
        tables = (item for each in accepted for dataset in each.file.datasets for item in dataset.tables.items())
        if any(without_padding(table, rows).height for table, rows in tables):
            return verdict("stored", received.sha256), accepted
        if request.is_fallback:
            return verdict("failed", cause="the reply holds no data"), []
        # A calendar of blank rows is loaded too, because it gives the station's position.
        return verdict("empty", received.sha256 if accepted else None), accepted

    def _accept(self, received: Received, parsed: Parsed) -> list[Accepted]:
        request, before = received.request, self._before(received.request)
        is_revision = before.get("status") == "stored" and before["sha256"] != received.sha256
        accepted = []
        for file in parsed:
            if isinstance(file, InputError):
                raise file
            check_matches_request(request, file)
            if file.datasets:
                checked = self._checker.accept(replace(file, origin=request.url), check_identity=False)
                accepted.append(replace(checked, is_revision=is_revision))
        return accepted

    def _missing_columns(self, received: Received, accepted: Sequence[Accepted]) -> list[str]:
        """The guaranteed columns that the reply lacks. If one is full of impossible values, this raises.

        A column that two earlier runs found missing, or that the lake's own rows lack too, no longer counts. The
        service may never have had it for that period, and the other columns are worth storing.
        """
        request, today = received.request, received.answered_on
        service, before = sources.service_of(request.station_id), self._before(request)
        if not (service and service.guaranteed and request.table.by_station):
            return []
        datasets = [pair for each in accepted for pair in zip(each.file.datasets, each.stations, strict=True)]
        bad = bad_columns(service, normalised_tables(datasets), request.first, today)
        if bad.impossible:
            raise InputError(f"the reply has impossible values for {listed(bad.impossible)}")
        if not bad.missing or (before.get("status") == "incomplete" and before["confirmed"]):
            return []
        if before.get("status") == "stored":
            already_bad = StoredRows(self._transaction, service, request.station_id).bad_columns(request, today)
            return [name for name in bad.missing if name not in already_bad]
        return list(bad.missing)


def record_answers(transaction: Transaction, replies: Iterable[Reply]) -> Downloaded:
    """Write the replies into the downloads table, and count them."""
    answers, files, rows = cache(partial(answers_of, transaction)), Counter[str](), []
    for reply in replies:
        before = answers(reply.request.station_id).get(reply.request.key, {})
        rows.append(new_answer(reply, before))
        if reply.status in ("empty", "absent"):
            files[reply.status] += 1
        elif reply.status == "stored" and before.get("status") == "stored":
            files["unchanged" if has_same_content(reply, before) else "revised"] += 1
        elif reply.status == "stored":
            files["added"] += 1
    transaction.upsert(DOWNLOADS, pl.DataFrame([row for row in rows if row], schema=DOWNLOADS.schema))
    return Downloaded(files)


@dataclass(frozen=True)
class Uncommitted:
    """The changes that downloads have loaded but not committed, and the paths of their replies in the inbox."""

    changes: Changes
    in_inbox: list[Path]


def commit_wave(lake: Path, action: str, wave: Sequence[Uncommitted]) -> None:
    """Commit many stations' downloads in one snapshot. After a conflict, their replies are loaded again."""
    paths = [path for station in wave for path in station.in_inbox]
    try:
        commit(lake, action, [station.changes for station in wave])
    except ConflictError:
        commit_inbox(lake, paths)
    inbox.discard(paths)


def commit_inbox(lake: Path, paths: Sequence[Path]) -> Downloaded:
    """Load and commit these replies from the inbox. The lock is held throughout, so there can be no conflict."""
    downloaded = Downloaded()
    for start in range(0, len(paths), REPLIES_PER_SNAPSHOT):
        batch = paths[start : start + REPLIES_PER_SNAPSHOT]
        with locked(lake):
            transaction = Transaction(lake)
            intake = Download(transaction, filter(None, map(inbox.read, batch)))
            run_stages(intake, transaction)
        inbox.discard(batch)
        downloaded += intake.downloaded
    return downloaded
