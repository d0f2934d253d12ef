"""Downloading what a study needs and the lake lacks."""

import os
import random
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from solarmet.errors import InputError
from solarmet.ingest.http import Client
from solarmet.ingest.loader import Loader
from solarmet.ingest.replies import Reply, examine, fetch
from solarmet.ingest.threads import map_ahead
from solarmet.lake.registry import DOWNLOADS, INVENTORY, RAW_FILES
from solarmet.lake.snapshot import WHOLE
from solarmet.lake.writer import Changes, Transaction, commit
from solarmet.sources import SERVICES
from solarmet.sources.base import Known, Need, Request, Service
from solarmet.sources.eccc.service import inventory_request
from solarmet.terminal import progress_bar
from solarmet.wording import counted, year_runs

# Agencies fill in and revise recent data. A period is finished once it was fetched this long after its end.
REVISION_WINDOW = timedelta(days=60)
WORKERS = 4
MOST_BAD_REPLIES_IN_A_ROW = 16
# An interrupted run keeps all but its last batch.
REQUESTS_PER_SNAPSHOT = 366


@dataclass
class Downloaded:
    """``files`` counts replies as added, revised, unchanged, empty or absent."""

    files: Counter[str] = field(default_factory=Counter)
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return ", ".join(f"{count} {change}" for change, count in sorted(self.files.items())) or "nothing asked for"

    def __add__(self, other: "Downloaded") -> "Downloaded":
        notes = list(dict.fromkeys(self.notes + other.notes))
        return Downloaded(self.files + other.files, self.failures + other.failures, notes)


def mirrors_from_environment() -> dict[str, str]:
    return {
        name: url for name, url in os.environ.items() if name.startswith("SOLARMET_") and name.endswith("_URL") and url
    }


class Downloader:
    """Downloads into a transaction. It asks for nothing twice, and its client remembers which hosts are dead.

    With ``commits`` it publishes each batch as it goes. Without, ``changes`` is for the caller to commit.
    """

    def __init__(
        self,
        lake: Path,
        mirrors: Mapping[str, str],
        *,
        refresh: bool = False,
        eccc_route: str = "bulk",
        commits: bool = True,
        client: Client | None = None,
        today: date | None = None,
    ) -> None:
        self._lake, self._mirrors, self._refresh, self._eccc_route = lake, mirrors, refresh, eccc_route
        self._commits, self._work = commits, Transaction(lake)
        self._client = client or Client(lake)
        self._today = today or datetime.now(UTC).date()
        self._asked: set[tuple[str, str]] = set()

    @property
    def changes(self) -> Changes:
        return self._work.changes

    @property
    def has_inventory(self) -> bool:
        return bool(self._work.files(INVENTORY.name, WHOLE))

    def download(self, need: Need) -> Downloaded:
        outcome = Downloaded()
        archive = need.station_id.partition(":")[0]
        if archive not in SERVICES:
            return outcome
        try:
            while requests := self._outstanding(SERVICES[archive], need):
                self._fetch_all(SERVICES[archive], f"{need.station_id} {need.kind}", requests, outcome)
            outcome.notes += self._absences(SERVICES[archive], need)
        except InputError as error:
            # With data in the lake from the user's own files, that is no failure.
            imported = self._work.read(RAW_FILES, need.station_id).height
            (outcome.notes if imported else outcome.failures).append(f"{need.station_id} {need.kind}: {error}")
        return outcome

    def download_inventory(self) -> Downloaded:
        outcome = Downloaded()
        request = inventory_request(self._known(""))
        if request and (request.station_id, request.key) not in self._asked:
            self._fetch_all(SERVICES["eccc"], "ECCC station inventory", [request], outcome)
        return outcome

    def consult_inventory(self, station_ids: Iterable[str]) -> Downloaded:
        """Fetch the inventory if it lacks one of the stations. It gives their years and download numbers."""
        unlisted = {each for each in station_ids if each.startswith("eccc:")}
        if not self._refresh:
            unlisted -= set(self._work.read(INVENTORY)["station_id"])
        outcome = self.download_inventory() if unlisted else Downloaded()
        # Without it the climate ID has to do, so its failure is not the run's.
        return Downloaded(outcome.files, [], outcome.notes + outcome.failures)

    def _answers(self, station_id: str) -> dict[str, dict[str, Any]]:
        rows = self._work.read(DOWNLOADS, station_id)
        return {row["request"]: row for row in rows.to_dicts()}

    def _known(self, station_id: str) -> Known:
        inventory = self._work.read(INVENTORY)
        empty = frozenset(key for key, row in self._answers(station_id).items() if row["status"] == "empty")
        return Known(self._today, self._mirrors, inventory, empty, self._eccc_route)

    def _outstanding(self, service: Service, need: Need) -> list[Request]:
        answers = self._answers(need.station_id)
        return [
            request
            for request in service.plan(need, self._known(need.station_id))
            if (request.station_id, request.key) not in self._asked
            and (self._refresh or not _finished(request, answers.get(request.key)))
        ]

    def _fetch_all(self, service: Service, title: str, requests: list[Request], outcome: Downloaded) -> None:
        self._asked.update((request.station_id, request.key) for request in requests)
        answers = self._answers(requests[0].station_id)
        stored = {key: answer["sha256"] for key, answer in answers.items() if not self._refresh}
        failed: dict[str, list[str]] = {}
        with progress_bar(title, len(requests)) as advance:
            for start in range(0, len(requests), REQUESTS_PER_SNAPSHOT):
                replies = self._ask(service, requests[start : start + REQUESTS_PER_SNAPSHOT], stored, advance)
                again = [r.request.fallback for r in replies.values() if r.status == "failed" and r.request.fallback]
                # GeoMet has only some stations, so its silence says nothing.
                replies |= {
                    key: r for key, r in self._ask(service, again, stored, lambda: None).items() if r.status == "stored"
                }
                self._store([reply for reply in replies.values() if reply.status != "failed"], answers, outcome)
                for key, reply in replies.items():
                    if reply.status == "failed":
                        failed.setdefault(reply.cause, []).append(key)
        for cause, keys in failed.items():
            which = ", ".join(keys) if len(keys) <= 6 else f"from {keys[0]} to {keys[-1]}"
            outcome.failures.append(f"{title}: {counted(len(keys), 'request')} failed ({which}): {cause}")

    def _ask(
        self, service: Service, requests: list[Request], stored: Mapping[str, str | None], advance: Callable[[], None]
    ) -> dict[str, Reply]:
        # Shuffled, so that a run of bad files is not taken for a dead host.
        shuffled = random.Random(0).sample(requests, len(requests))
        bodies = map_ahead(partial(fetch, self._client, service.seconds_between_requests), shuffled, WORKERS)
        replies, failures_in_a_row = {}, 0
        for request, pages in zip(shuffled, bodies, strict=True):
            replies[request.key] = reply = examine(request, pages, stored.get(request.key))
            failures_in_a_row = failures_in_a_row + 1 if reply.status == "failed" else 0
            if failures_in_a_row == MOST_BAD_REPLIES_IN_A_ROW:
                self._client.give_up(request.url, request.station_id, reply.cause)
            elif not failures_in_a_row:
                self._client.take_heart(request.url, request.station_id)
            advance()
        return {request.key: replies[request.key] for request in requests}

    def _store(self, replies: list[Reply], answers: dict[str, dict[str, Any]], outcome: Downloaded) -> None:
        loader, files, new_answers = Loader(self._work), Counter[str](), []
        for reply in replies:
            request, before = reply.request, answers.get(reply.request.key, {})
            same = bool(before) and (before["status"], before["sha256"]) == (reply.status, reply.sha256)
            for file in reply.files:
                loader.add(file, even_if_seen=bool(before.get("sha256")) and not same)
                warnings = {f"{request.station_id}: {text}" for dataset in file.datasets for text in dataset.warnings}
                outcome.notes += sorted(warnings - set(outcome.notes))
            change = "unchanged" if same else "revised" if before.get("sha256") else "added"
            files[change if reply.sha256 else reply.status] += 1
            answer = {
                "station_id": request.station_id,
                "request": request.key,
                "url": request.url,
                "status": reply.status,
            }
            answer_now = answer | {"sha256": reply.sha256, "answered_on": self._today}
            # The same answer is worth writing down only when it settles the period.
            if not same or (_finished(request, answer_now) and not _finished(request, before)):
                new_answers.append(answer_now)
        loader.finish()
        self._work.upsert(DOWNLOADS, pl.DataFrame(new_answers, schema=DOWNLOADS.schema))
        outcome.files += files
        if self._commits and replies:
            commit(self._lake, f"download {replies[0].request.station_id}: {Downloaded(files)}", [self.changes])
            self._work = Transaction(self._lake)

    def _absences(self, service: Service, need: Need) -> list[str]:
        """Whole years, and other files, that the server says it does not have."""
        answers = self._answers(need.station_id)
        by_year: dict[int, Counter[str]] = {}
        for request in service.plan(need, self._known(need.station_id)):
            by_year.setdefault(request.first.year, Counter())[answers.get(request.key, {}).get("status", "")] += 1
        years = [year for year, statuses in by_year.items() if set(statuses) == {"absent"}]
        files = sum(statuses["absent"] for year, statuses in by_year.items() if year not in years)
        title = f"{need.station_id} {need.kind}: the server"
        notes = [f"{title} has nothing for {year_runs(years)}"] if years else []
        return notes + ([f"{title} lacks {counted(files, 'file')} in the years that it has"] if files else [])


def _finished(request: Request, answer: Mapping[str, Any] | None) -> bool:
    # One server's lack of a file says nothing about another's.
    if not answer or (answer["status"] != "stored" and answer["url"] != request.url):
        return False
    return bool(answer["answered_on"] > request.last + REVISION_WINDOW)
