"""Downloading what a study needs and the lake lacks."""

import os
import random
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path

import polars as pl

from solarmet.errors import InputError
from solarmet.ingest import inbox
from solarmet.ingest.http import Client, RequestError
from solarmet.ingest.replies import Reply, examine, fetch
from solarmet.ingest.storing import (
    REPLIES_PER_SNAPSHOT,
    Downloaded,
    Uncommitted,
    answers_of,
    commit_replies,
    is_finished,
    store_replies,
)
from solarmet.ingest.threads import map_ahead
from solarmet.lake.registry import INVENTORY, RAW_FILES
from solarmet.lake.snapshot import WHOLE
from solarmet.lake.writer import Transaction
from solarmet.sources import SERVICES, STATION_LISTS, service_of
from solarmet.sources.base import Known, Need, Request, Service
from solarmet.terminal import progress_bar
from solarmet.wording import counted, year_runs

WORKERS = 4
MOST_BAD_REPLIES_IN_A_ROW = 16

Hashes = Mapping[str, str | None]


def mirrors_from_environment() -> dict[str, str]:
    return {
        name: url for name, url in os.environ.items() if name.startswith("SOLARMET_") and name.endswith("_URL") and url
    }


class Downloader:
    """It asks for nothing twice, and its client remembers which hosts are dead.

    Each good reply goes to the inbox at once. With ``commits`` it publishes each batch as it goes. Without,
    ``uncommitted`` is for the caller to commit.
    """

    def __init__(
        self,
        lake: Path,
        mirrors: Mapping[str, str],
        *,
        refresh: bool = False,
        commits: bool = True,
        client: Client | None = None,
        today: date | None = None,
    ) -> None:
        self._lake = lake
        self._mirrors = mirrors
        self._refresh = refresh
        self._commits = commits
        self._transaction = Transaction(lake)
        self._in_inbox: list[Path] = []
        self._client = client or Client(lake)
        self._today = today or datetime.now(UTC).date()
        self._asked: set[tuple[str, str]] = set()

    @property
    def uncommitted(self) -> Uncommitted:
        return Uncommitted(self._transaction.changes, self._in_inbox)

    @property
    def has_inventory(self) -> bool:
        return bool(self._transaction.files(INVENTORY.name, WHOLE))

    def download(self, need: Need) -> Downloaded:
        outcome = Downloaded()
        service = service_of(need.station_id)
        if service is None:
            return outcome
        try:
            while requests := self._outstanding(service, need):
                outcome += self._fetch_all(service, f"{need.station_id} {need.kind}", requests)
            outcome.notes += self._absences(service, need)
        except InputError as error:
            message = f"{need.station_id} {need.kind}: {error}"
            # With data in the lake from the user's own files, that is no failure.
            if self._transaction.read(RAW_FILES, need.station_id).height:
                outcome.notes.append(message)
            else:
                outcome.failures.append(message)
        return outcome

    def download_inventory(self, prefix: str = "eccc") -> Downloaded:
        """Fetch that archive's list of stations."""
        station_list = STATION_LISTS[prefix]
        request = station_list.request(self._known(station_list.owner))
        if request is None or (request.station_id, request.key) in self._asked:
            return Downloaded()
        return self._fetch_all(SERVICES[prefix], station_list.title, [request])

    def consult_inventory(self, station_ids: Iterable[str]) -> Downloaded:
        """Fetch each archive's list if it lacks one of the stations. It says how to ask for them."""
        wanted, outcome = set(station_ids), Downloaded()
        for prefix, station_list in STATION_LISTS.items():
            unlisted = {each for each in wanted if each.startswith(f"{prefix}:")} - station_list.built_in
            if not self._refresh:
                unlisted -= set(self._transaction.read(station_list.table)["station_id"])
            if unlisted:
                outcome += self.download_inventory(prefix)
        # A station that cannot do without the list says so itself, so this failure is not the run's.
        return Downloaded(outcome.files, [], outcome.notes + outcome.failures)

    def _known(self, station_id: str) -> Known:
        station_list = STATION_LISTS.get(station_id.partition(":")[0])
        inventory = self._transaction.read(station_list.table) if station_list else pl.DataFrame()
        answers = answers_of(self._transaction, station_id)
        empty = frozenset(key for key, row in answers.items() if row["status"] == "empty")
        last_days = self._transaction.read(RAW_FILES, station_id).select("table_name", "last_date").drop_nulls()
        return Known(self._today, self._mirrors, inventory, empty, frozenset(last_days.rows()))

    def _outstanding(self, service: Service, need: Need) -> list[Request]:
        answers = answers_of(self._transaction, need.station_id)
        return [
            request
            for request in service.plan(need, self._known(need.station_id))
            if (request.station_id, request.key) not in self._asked
            and (self._refresh or not is_finished(request, answers.get(request.key)))
        ]

    def _fetch_all(self, service: Service, title: str, requests: list[Request]) -> Downloaded:
        self._asked.update((request.station_id, request.key) for request in requests)
        answers = {} if self._refresh else answers_of(self._transaction, requests[0].station_id)
        stored = {key: answer["sha256"] for key, answer in answers.items()}
        outcome = Downloaded()
        failed: dict[str, list[str]] = {}
        with progress_bar(title, len(requests)) as advance:
            for start in range(0, len(requests), REPLIES_PER_SNAPSHOT):
                replies = self._ask(service, requests[start : start + REPLIES_PER_SNAPSHOT], stored, advance)
                replies |= self._ask_by_second_routes(service, replies.values(), stored)
                outcome += self._store([reply for reply in replies.values() if reply.status != "failed"])
                for key, reply in replies.items():
                    if reply.status == "failed":
                        failed.setdefault(reply.cause, []).append(key)
        for cause, keys in failed.items():
            which = ", ".join(keys) if len(keys) <= 6 else f"from {keys[0]} to {keys[-1]}"
            outcome.failures.append(f"{title}: {counted(len(keys), 'request')} failed ({which}): {cause}")
        return outcome

    def _ask_by_second_routes(self, service: Service, replies: Iterable[Reply], stored: Hashes) -> dict[str, Reply]:
        requests = [reply.request.fallback for reply in replies if reply.status == "failed" and reply.request.fallback]
        # A second route may have only some stations, so its silence says nothing.
        again = self._ask(service, requests, stored, lambda: None, keeps_silence=False)
        return {key: reply for key, reply in again.items() if reply.status == "stored"}

    def _ask(
        self,
        service: Service,
        requests: list[Request],
        stored: Hashes,
        advance: Callable[[], None],
        *,
        keeps_silence: bool = True,
    ) -> dict[str, Reply]:
        # Shuffled, so that a run of bad files is not taken for a dead host.
        shuffled = random.Random(0).sample(requests, len(requests))
        replies = {}
        failures_in_a_row = 0
        for reply in map_ahead(partial(self._receive, service, stored, keeps_silence), shuffled, WORKERS):
            request = reply.request
            replies[request.key] = reply
            if reply.status == "failed":
                failures_in_a_row += 1
            else:
                failures_in_a_row = 0
                self._client.take_heart(request.url, request.station_id)
            if failures_in_a_row == MOST_BAD_REPLIES_IN_A_ROW:
                self._client.give_up(request.url, request.station_id, reply.cause)
            advance()
        return {request.key: replies[request.key] for request in requests}

    def _receive(self, service: Service, stored: Hashes, keeps_silence: bool, request: Request) -> Reply:
        """On the request's own thread, so that a stalled reply keeps no other out of the inbox."""
        try:
            pages = fetch(self._client, service.seconds_between_requests, request)
        except RequestError as error:
            return Reply(request, self._today, "failed", cause=str(error))
        received = inbox.Received(request, pages, self._today)
        reply = examine(received, stored.get(request.key))
        if reply.status == "stored" or (keeps_silence and reply.status != "failed"):
            inbox.keep(self._lake, received)
        return reply

    def _store(self, replies: list[Reply]) -> Downloaded:
        if not replies:
            return Downloaded()
        paths = [inbox.path_of(self._lake, reply.request) for reply in replies]
        if not self._commits:
            self._in_inbox += paths
            return store_replies(self._transaction, replies)
        outcome = commit_replies(self._lake, replies)
        inbox.discard(paths)
        self._transaction = Transaction(self._lake)
        return outcome

    def _absences(self, service: Service, need: Need) -> list[str]:
        """Whole years, and other files, that the server says it does not have."""
        answers = answers_of(self._transaction, need.station_id)
        by_year: dict[int, Counter[str]] = {}
        for request in service.plan(need, self._known(need.station_id)):
            by_year.setdefault(request.first.year, Counter())[answers.get(request.key, {}).get("status", "")] += 1
        years = [year for year, statuses in by_year.items() if set(statuses) == {"absent"}]
        files = sum(statuses["absent"] for year, statuses in by_year.items() if year not in years)
        title = f"{need.station_id} {need.kind}: the server"
        notes = []
        if years:
            notes.append(f"{title} has nothing for {year_runs(years)}")
        if files:
            notes.append(f"{title} lacks {counted(files, 'file')} in the years that it has")
        return notes
