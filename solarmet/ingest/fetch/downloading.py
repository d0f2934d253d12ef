"""Downloading what a study needs and the lake lacks."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path

import polars as pl

from solarmet.errors import InputError
from solarmet.ingest.fetch import inbox, rounds
from solarmet.ingest.fetch.http import Client, RefusedError, RequestError
from solarmet.ingest.fetch.replies import Reply, examine, fetch
from solarmet.ingest.fetch.rounds import Round
from solarmet.ingest.fetch.storing import (
    REPLIES_PER_SNAPSHOT,
    Downloaded,
    Uncommitted,
    answers_of,
    commit_replies,
    is_finished,
    store_replies,
)
from solarmet.ingest.threads import map_ahead
from solarmet.lake.registry import RAW_FILES, STATIONS, Table
from solarmet.lake.snapshot import WHOLE
from solarmet.lake.writer import Transaction
from solarmet.sources import STATION_LISTS, service_of
from solarmet.sources.archive import Known, Need, Request, Service
from solarmet.terminal import progress_bar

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
        self._failed: dict[tuple[str, str], Reply] = {}
        self._known_by_alias: set[str] = set()

    @property
    def uncommitted(self) -> Uncommitted:
        return Uncommitted(self._transaction.changes, self._in_inbox)

    def has_list(self, prefix: str) -> bool:
        return bool(self._transaction.files(STATION_LISTS[prefix].table.name, WHOLE))

    def download(self, need: Need) -> Downloaded:
        outcome = Downloaded()
        service = service_of(need.station_id)
        if service is None:
            return outcome
        title, failed_before = f"{need.station_id} {need.kind}", set(self._failed)
        try:
            while (next_round := self.outstanding(need)).now:
                outcome += self._fetch_all(service, title, next_round)
        except InputError as error:
            # With data in the lake from the user's own files, that is no failure.
            if self._transaction.read(RAW_FILES, need.station_id).height:
                outcome.notes.append(f"{title}: {error}")
            else:
                outcome.failures.append(f"{title}: {error}")
            return outcome + rounds.failures(title, self._failed_since(failed_before))
        return outcome + next_round.account(title, self._failed_since(failed_before))

    def outstanding(self, need: Need) -> Round:
        service = service_of(need.station_id)
        if service is None:
            return Round([], [], {})
        answers = answers_of(self._transaction, need.station_id)
        planned = service.plan(need, self._known(need.station_id))
        due = [
            request
            for request in planned
            if (request.station_id, request.key) not in self._asked
            and (self._refresh or not is_finished(request, answers.get(request.key)))
        ]
        return Round(planned, due, answers)

    def download_inventory(self, prefix: str = "eccc") -> Downloaded:
        """Fetch that archive's list of stations."""
        station_list = STATION_LISTS[prefix]
        return self._fetch_list(station_list.title, station_list.request(self._known(station_list.owner)))

    def download_details(self, prefix: str) -> Downloaded:
        """Fetch what a second list adds to it. A run can do without that."""
        station_list = STATION_LISTS[prefix]
        outcome = self._fetch_list(f"{station_list.title}, details", self._details_request(prefix))
        doing_without = "Types and time zones of stations are judged from their names and places."
        return Downloaded(outcome.files, [], outcome.notes + [f"{line}. {doing_without}" for line in outcome.failures])

    def consult_inventory(self, station_ids: Iterable[str]) -> Downloaded:
        """Fetch each archive's list if it lacks one of the stations. It says how to ask for them."""
        wanted, outcome = set(station_ids), Downloaded()
        for prefix in STATION_LISTS:
            if self._needs_list(prefix, wanted):
                outcome += self.download_inventory(prefix)
            if self._needs_details(prefix, wanted):
                outcome += self.download_details(prefix)
        # A station that cannot do without the list says so itself, so this failure is not the run's.
        return Downloaded(outcome.files, [], outcome.notes + outcome.failures)

    def lists_to_consult(self, station_ids: Iterable[str]) -> dict[str, Request]:
        """What ``consult_inventory`` would ask for, by title."""
        wanted, requests = set(station_ids), {}
        for prefix, station_list in STATION_LISTS.items():
            if self._needs_list(prefix, wanted):
                requests[station_list.title] = station_list.request(self._known(station_list.owner))
            if self._needs_details(prefix, wanted):
                requests[f"{station_list.title}, details"] = self._details_request(prefix)
        return {title: request for title, request in requests.items() if request}

    def _needs_list(self, prefix: str, wanted: set[str]) -> bool:
        station_list = STATION_LISTS[prefix]
        return self._lacks_any(station_list.table, prefix, wanted - station_list.built_in)

    def _needs_details(self, prefix: str, wanted: set[str]) -> bool:
        """They give a station its clock, so they matter only before its first file."""
        return self._lacks_any(STATIONS, prefix, wanted)

    def _lacks_any(self, table: Table, prefix: str, wanted: set[str]) -> bool:
        own = {each for each in wanted if each.startswith(f"{prefix}:")}
        if not own or self._refresh:
            return bool(own)
        return not own <= set(self._transaction.read(table)["station_id"])

    def _details_request(self, prefix: str) -> Request | None:
        station_list = STATION_LISTS[prefix]
        known = self._known(station_list.owner)
        return station_list.details(replace(known, inventory=known.inventory.clear()) if self._refresh else known)

    def _fetch_list(self, title: str, request: Request | None) -> Downloaded:
        if request is None or (request.station_id, request.key) in self._asked:
            return Downloaded()
        service, failed_before = service_of(request.station_id), set(self._failed)
        assert service
        return self._fetch_all(service, title, Round([request], [request], {})) + rounds.failures(
            title, self._failed_since(failed_before)
        )

    def _failed_since(self, earlier: set[tuple[str, str]]) -> list[Reply]:
        return [reply for name, reply in self._failed.items() if name not in earlier]

    def _known(self, station_id: str) -> Known:
        station_list = STATION_LISTS.get(station_id.partition(":")[0])
        inventory = self._transaction.read(station_list.table) if station_list else pl.DataFrame()
        answers = answers_of(self._transaction, station_id)
        empty = frozenset(key for key, row in answers.items() if row["status"] == "empty")
        failed = frozenset(key for owner, key in self._failed if owner == station_id)
        last_days = self._transaction.read(RAW_FILES, station_id).select("table_name", "last_date").drop_nulls()
        return Known(self._today, self._mirrors, inventory, empty, frozenset(last_days.rows()), failed)

    def _fetch_all(self, service: Service, title: str, this_round: Round) -> Downloaded:
        """Failures are only kept here, since a later round may make up for them."""
        requests, years_found = this_round.now, set(this_round.years_found)
        station_id = requests[0].station_id
        self._asked.update((station_id, request.key) for request in requests)
        answers = {} if self._refresh else answers_of(self._transaction, station_id)
        stored = {key: answer["sha256"] for key, answer in answers.items() if answer["status"] == "stored"}
        outcome = Downloaded()
        if all(request.is_probe for request in requests):
            title += ", probing the years"
        with progress_bar(title, len(requests)) as advance:
            for start in range(0, len(requests), REPLIES_PER_SNAPSHOT):
                batch = requests[start : start + REPLIES_PER_SNAPSHOT]
                replies = self._ask(service, batch, stored, years_found, advance)
                replies |= self._ask_by_second_routes(service, replies.values(), stored)
                outcome += self._store([reply for reply in replies.values() if reply.status != "failed"])
                self._failed |= {(station_id, key): each for key, each in replies.items() if each.status == "failed"}
        return outcome

    def _ask_by_second_routes(self, service: Service, replies: Iterable[Reply], stored: Hashes) -> dict[str, Reply]:
        requests = [reply.request.fallback for reply in replies if reply.status == "failed" and reply.request.fallback]
        # A second route may have only some stations, so its silence says nothing.
        again = self._ask(service, requests, stored, set(), lambda: None, keeps_silence=False)
        return {key: reply for key, reply in again.items() if reply.status == "stored"}

    def _ask(
        self,
        service: Service,
        requests: list[Request],
        stored: Hashes,
        years_found: set[int],
        advance: Callable[[], None],
        *,
        keeps_silence: bool = True,
    ) -> dict[str, Reply]:
        """``years_found`` grows as files arrive."""
        # Every year has its turn before a station is given up, so years that the server refuses hide no others.
        most_failures = max(MOST_BAD_REPLIES_IN_A_ROW, len({request.first.year for request in requests}))
        replies = {}
        failures_in_a_row = 0
        for reply in map_ahead(
            partial(self._receive, service, stored, keeps_silence), rounds.in_turns(requests), WORKERS
        ):
            request = reply.request
            replies[request.key] = reply
            if reply.status != "failed":
                failures_in_a_row = 0
                self._client.take_heart(request.url, request.station_id)
            elif not rounds.is_too_early(reply, years_found):
                failures_in_a_row += 1
            if reply.status == "stored":
                years_found.add(request.first.year)
            if failures_in_a_row == most_failures:
                self._client.give_up(request.url, request.station_id, reply.cause)
            advance()
        return {request.key: replies[request.key] for request in requests}

    def _receive(self, service: Service, stored: Hashes, keeps_silence: bool, request: Request) -> Reply:
        """On the request's own thread, so that a stalled reply keeps no other out of the inbox."""
        receive = partial(self._receive_once, service, stored, keeps_silence)
        if request.alias_url is None:
            return receive(request)
        by_alias = replace(request, url=request.alias_url, alias_url=request.url)
        first, second = (by_alias, request) if request.station_id in self._known_by_alias else (request, by_alias)
        reply = receive(first)
        if reply.status != "failed":
            return reply
        again = receive(second)
        if again.status == "failed":
            return reply
        if second is by_alias:
            self._known_by_alias.add(request.station_id)
        return again

    def _receive_once(self, service: Service, stored: Hashes, keeps_silence: bool, request: Request) -> Reply:
        try:
            pages = fetch(self._client, service.seconds_between_requests, request)
        except RequestError as error:
            return Reply(request, self._today, "failed", cause=str(error), refused=isinstance(error, RefusedError))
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
