"""Downloading what a study needs and the lake lacks."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import cache
from pathlib import Path
from typing import get_args

from solarmet.errors import InputError
from solarmet.ingest.fetch import inbox
from solarmet.ingest.fetch.absences import judge_absences
from solarmet.ingest.fetch.fetching import Fetcher, receive
from solarmet.ingest.fetch.http import Client
from solarmet.ingest.fetch.replies import Reply, StoredRows, answers_of, is_final
from solarmet.ingest.fetch.rounds import Round, failures
from solarmet.ingest.fetch.storing import (
    REPLIES_PER_SNAPSHOT,
    Download,
    Downloaded,
    Uncommitted,
    commit_inbox,
    commit_wave,
    record_answers,
)
from solarmet.ingest.stages import run_stages
from solarmet.lake.registry import RAW_FILES, STATIONS, Table
from solarmet.lake.writer import ConflictError, Transaction
from solarmet.sources import listed_rows, prefix_of, service_of, station_lists
from solarmet.sources.archive import Context, Kind, Need, Request, Service
from solarmet.terminal import progress_bar
from solarmet.wording import listed, year_runs


def mirrors_from_environment() -> dict[str, str]:
    """The SOLARMET_*_URL variables that are set."""
    return {
        name: url for name, url in os.environ.items() if name.startswith("SOLARMET_") and name.endswith("_URL") and url
    }


class Downloader:
    """Downloads needs and station lists into a lake, and makes no request twice. Use one for each thread.

    Args:
        mirrors: the addresses that replace the agencies' own, by environment variable.
        refresh: also request the files whose answers are final.
        commits: commit each batch of replies at once. Otherwise the caller commits ``uncommitted``.
        client: shared by all the downloaders of a run, so that a dead host is found only once.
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
        self._client = client or Client(lake)
        self._today = today or datetime.now(UTC).date()
        self._transaction = Transaction(lake)
        self._in_inbox: list[Path] = []
        self._requested: set[tuple[str, str]] = set()
        self._failed: set[tuple[str, str]] = set()
        self._stored_rows: dict[str, StoredRows] = {}

    @property
    def uncommitted(self) -> Uncommitted:
        return Uncommitted(self._transaction.changes, self._in_inbox)

    def download(self, need: Need) -> Downloaded:
        """Download in rounds, until the service plans nothing new."""
        service = service_of(need.station_id)
        if service is None:
            return Downloaded()
        title, downloaded, replies = f"{need.station_id} {need.kind}", Downloaded(), list[Reply]()
        try:
            while (this_round := self.next_round(need)).now:
                downloaded += self._run(title, this_round, replies)
        except InputError as error:
            # A station that cannot be requested is no failure if the user has imported files for it.
            has_files = self._transaction.read(RAW_FILES, need.station_id).height
            (downloaded.notes if has_files else downloaded.failures).append(f"{title}: {error}")
            return downloaded + failures(title, _failed(replies))
        absent = [reply for reply in replies if reply.status == "absent"]
        if absent:
            judged = self._judge_absences(service, absent)
            downloaded += self._record_absences(judged)
            replies += judged
            this_round = self.next_round(need)
        downloaded += Downloaded(warnings=self._warnings(service, this_round))
        return downloaded + this_round.summary(title, _failed(replies))

    def next_round(self, need: Need) -> Round:
        """Plan the need's requests, from what the lake has now. This downloads nothing."""
        service = service_of(need.station_id)
        if service is None:
            return Round([], [], {})
        answers = answers_of(self._transaction, need.station_id)

        def is_due(request: Request) -> bool:
            if (request.station_id, request.key) in self._requested:
                return False
            is_settled = is_final(request, answers.get(request.key, {}), self._today)
            return self._refresh or not is_settled or bool(self._bad_columns(service, request))

        planned = service.plan(need, self._context(need.station_id))
        return Round(planned, list(filter(is_due, planned)), answers)

    def has_station_list(self, prefix: str) -> bool:
        """Whether the lake has that archive's station list."""
        return bool(self._transaction.files(RAW_FILES.name, station_lists()[prefix].owner))

    def download_station_list(self, prefix: str) -> Downloaded:
        """Download that archive's station list."""
        station_list = station_lists()[prefix]
        return self._download_list(station_list.title, station_list.request(self._context(station_list.owner)))

    def download_details(self, prefix: str) -> Downloaded:
        """Download the second file of that archive's station list, if it has one that the lake lacks."""
        return self._download_list(f"{station_lists()[prefix].title}, details", self._details_request(prefix))

    def update_station_lists(self, station_ids: Iterable[str]) -> Downloaded:
        """Download the lists that these stations need. A failure is only a note, since each station reports its own."""
        done = sum((self._download_list(*each) for each in self.list_requests(station_ids).items()), Downloaded())
        return replace(done, failures=[], notes=done.notes + done.failures, may_be_temporary=False)

    def list_requests(self, station_ids: Iterable[str]) -> dict[str, Request]:
        """The requests for the station lists that these stations need, by title."""
        wanted, requests = set(station_ids), {}
        for prefix, station_list in station_lists().items():
            if self._lacks_any(station_list.table, prefix, wanted - station_list.built_in):
                requests[station_list.title] = station_list.request(self._context(station_list.owner))
            # The details can give a station its UTC offset, so they matter only before its first file.
            if self._lacks_any(STATIONS, prefix, wanted):
                requests[f"{station_list.title}, details"] = self._details_request(prefix)
        return {title: request for title, request in requests.items() if request}

    def _lacks_any(self, table: Table, prefix: str, wanted: set[str]) -> bool:
        own = {each for each in wanted if prefix_of(each) == prefix}
        return bool(own) and (self._refresh or not own <= set(self._transaction.read(table)["station_id"]))

    def _details_request(self, prefix: str) -> Request | None:
        station_list = station_lists()[prefix]
        context = self._context(station_list.owner)
        if self._refresh:
            context = replace(context, station_list=context.station_list.clear())
        return station_list.details(context)

    def _download_list(self, title: str, request: Request | None) -> Downloaded:
        if request is None or (request.station_id, request.key) in self._requested:
            return Downloaded()
        replies: list[Reply] = []
        return self._run(title, Round([request], [request], {}), replies) + failures(title, _failed(replies))

    def _context(self, station_id: str) -> Context:
        answers = answers_of(self._transaction, station_id)
        periods = self._transaction.read(RAW_FILES, station_id).select("table_name", "first_date", "last_date")
        return Context(
            self._today,
            self._mirrors,
            listed_rows(prefix_of(station_id), self._transaction.read),
            stored_periods=frozenset(periods.drop_nulls().rows()),
            empty_keys=frozenset(key for key, answer in answers.items() if answer["status"] == "empty"),
            failed_keys=frozenset(key for owner, key in self._failed if owner == station_id),
        )

    def _run(self, title: str, this_round: Round, replies: list[Reply]) -> Downloaded:
        """Take a round's requests through the stages, and add the verdicts to ``replies``."""
        requests, downloaded = this_round.now, Downloaded()
        self._requested.update((request.station_id, request.key) for request in requests)
        fetcher = Fetcher(self._client, self._lake, self._today, this_round.years_found)
        if all(request.is_sample for request in requests):
            title += ", sample days"
        with progress_bar(title, len(requests)) as advance:
            for start in range(0, len(requests), REPLIES_PER_SNAPSHOT):
                intake = self._run_batch(fetcher, requests[start : start + REPLIES_PER_SNAPSHOT], advance)
                downloaded += intake.downloaded
                replies += intake.replies
                self._failed.update((each.request.station_id, each.request.key) for each in _failed(intake.replies))
                self._client.files_received += [each.request for each in intake.replies if each.status == "stored"]
        return downloaded

    def _run_batch(self, fetcher: Fetcher, requests: Sequence[Request], advance: Callable[[], None]) -> Download:
        def review(reply: Reply) -> Reply | None:
            final = fetcher.review(reply)
            if final:
                advance()
            return final

        intake = Download(self._transaction, fetcher.fetch(requests), review, refresh=self._refresh)
        paths = [inbox.path_of(self._lake, request) for request in requests]
        self._stored_rows.clear()
        if not self._commits:
            run_stages(intake, self._transaction, stop_after="load")
            self._in_inbox += filter(Path.exists, paths)
            return intake
        try:
            run_stages(intake, self._transaction)
        except ConflictError:
            commit_inbox(self._lake, paths)
        inbox.discard(paths)
        self._transaction = Transaction(self._lake)
        return intake

    def _judge_absences(self, service: Service, absent: Sequence[Reply]) -> list[Reply]:
        @cache
        def is_served(request: Request) -> bool:
            intake = Download(self._transaction, [receive(self._client, request, self._today)])
            run_stages(intake, self._transaction, stop_after="check")
            served = [reply.request for reply in intake.replies if reply.status == "stored"]
            self._client.files_received += served
            return bool(served)

        station_id = absent[0].request.station_id
        prefix, context = prefix_of(station_id), self._context(station_id)
        other_files = [request for check in service.health_checks if (request := check.request(context))]
        stored = self._transaction.base.read(self._lake, STATIONS)["station_id"]
        for neighbour in [each for each in stored if prefix_of(each) == prefix and each != station_id][:1]:
            other_files += self._stored_requests(service, neighbour)
        received = [each for each in self._client.files_received if prefix_of(each.station_id) == prefix]
        return judge_absences(absent, self._stored_requests(service, station_id), other_files, received, is_served)

    def _stored_requests(self, service: Service, station_id: str) -> list[Request]:
        """The requests that would fetch the station's downloaded files again, latest first."""
        answers, context = answers_of(self._transaction, station_id), self._context(station_id)
        planned: dict[str, Request] = {}
        for kind in get_args(Kind):
            with suppress(InputError):
                planned |= {request.key: request for request in service.plan(Need(station_id, kind), context)}
        stored = [request for key, request in planned.items() if answers.get(key, {}).get("status") == "stored"]
        return sorted(stored, key=lambda request: request.first, reverse=True)

    def _record_absences(self, judged: Sequence[Reply]) -> Downloaded:
        downloaded = record_answers(self._transaction, judged)
        if self._commits:
            commit_wave(self._lake, f"download {judged[0].request.station_id}: {downloaded}", [self.uncommitted])
            self._transaction = Transaction(self._lake)
        return downloaded

    def _rows_of(self, service: Service, station_id: str) -> StoredRows:
        return self._stored_rows.setdefault(station_id, StoredRows(self._transaction, service, station_id))

    def _bad_columns(self, service: Service, request: Request) -> tuple[str, ...]:
        """The guaranteed columns that are empty or impossible in the lake's own rows for the request's period."""
        if not service.guaranteed:
            return ()
        return self._rows_of(service, request.station_id).bad_columns(request, self._today)

    def _warnings(self, service: Service, last_round: Round) -> list[str]:
        """Warn on every run about stored values that are missing or implausible, whichever run stored them."""
        answered = (request for request in last_round.planned if request.key in last_round.answers)
        stored = [each for each in answered if last_round.answers[each.key]["status"] in ("stored", "empty")]
        if not stored:
            return []
        station_id, years = stored[0].station_id, dict[tuple[str, ...], list[int]]()
        for request in stored:
            years.setdefault(self._bad_columns(service, request), []).append(request.first.year)
        warnings = [
            f"{station_id} has no usable {listed(names)} for {year_runs(years[names])}. Each run requests it again."
            for names in years
            if names
        ]
        rows = self._rows_of(service, station_id).between(stored[0].first, stored[-1].last)
        advice = "`solarmet run --refresh` downloads it again."
        return warnings + [f"{station_id}: {text} {advice}" for text in service.implausible(rows)]


def _failed(replies: Iterable[Reply]) -> list[Reply]:
    return [reply for reply in replies if reply.status in ("failed", "incomplete")]
