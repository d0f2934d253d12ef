"""Downloading what a study needs and the lake lacks."""

import os
import random
from collections import Counter
from collections.abc import Callable, Mapping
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
from solarmet.lake import snapshot
from solarmet.lake.registry import DOWNLOADS, INVENTORY, RAW_FILES
from solarmet.lake.writer import transaction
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

    def __add__(self, other: "Downloaded") -> "Downloaded":
        notes = list(dict.fromkeys(self.notes + other.notes))
        return Downloaded(self.files + other.files, self.failures + other.failures, notes)


def mirrors_from_environment() -> dict[str, str]:
    return {
        name: url for name, url in os.environ.items() if name.startswith("SOLARMET_") and name.endswith("_URL") and url
    }


class Downloader:
    """One run's downloads. It asks for nothing twice, and remembers which hosts are dead."""

    def __init__(
        self,
        lake: Path,
        mirrors: Mapping[str, str],
        *,
        refresh: bool = False,
        eccc_route: str = "bulk",
        client: Client | None = None,
        today: date | None = None,
    ) -> None:
        self._lake, self._mirrors, self._refresh = lake, mirrors, refresh
        self._eccc_route = eccc_route
        self._client = client or Client()
        self._today = today or datetime.now(UTC).date()
        self._asked: set[tuple[str, str]] = set()

    def download(self, need: Need) -> Downloaded:
        outcome = Downloaded()
        archive = need.station_id.partition(":")[0]
        if archive not in SERVICES:
            return outcome
        if archive == "eccc" and need.kind != "radiation":
            self._consult_inventory(need, outcome)
        try:
            while requests := self._outstanding(SERVICES[archive], need):
                self._fetch_all(SERVICES[archive], f"{need.station_id} {need.kind}", requests, outcome)
            outcome.notes += self._absences(SERVICES[archive], need)
        except InputError as error:
            # With data in the lake from the user's own files, that is no failure.
            imported = snapshot.load(self._lake).read(self._lake, RAW_FILES, need.station_id).height
            (outcome.notes if imported else outcome.failures).append(f"{need.station_id} {need.kind}: {error}")
        return outcome

    def download_inventory(self) -> Downloaded:
        outcome = Downloaded()
        request = inventory_request(self._known(""))
        if request and (request.station_id, request.key) not in self._asked:
            self._fetch_all(SERVICES["eccc"], "ECCC station inventory", [request], outcome)
        return outcome

    def _consult_inventory(self, need: Need, outcome: Downloaded) -> None:
        """The inventory gives a station's years and download number. Without it the climate ID has to do."""
        if self._refresh or need.station_id not in self._known("").inventory["station_id"]:
            outcome.notes += self.download_inventory().failures

    def _answers(self, station_id: str) -> dict[str, dict[str, Any]]:
        rows = snapshot.load(self._lake).read(self._lake, DOWNLOADS, station_id)
        return {row["request"]: row for row in rows.to_dicts()}

    def _known(self, station_id: str) -> Known:
        inventory = snapshot.load(self._lake).read(self._lake, INVENTORY)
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
        failed: dict[str, list[str]] = {}
        with progress_bar(title, len(requests)) as advance:
            for start in range(0, len(requests), REQUESTS_PER_SNAPSHOT):
                replies = self._ask(service, requests[start : start + REQUESTS_PER_SNAPSHOT], advance)
                again = [r.request.fallback for r in replies.values() if r.status == "failed" and r.request.fallback]
                # GeoMet has only some stations, so its silence says nothing.
                replies |= {
                    key: r for key, r in self._ask(service, again, lambda: None).items() if r.status == "stored"
                }
                self._commit([reply for reply in replies.values() if reply.status != "failed"], outcome)
                for key, reply in replies.items():
                    if reply.status == "failed":
                        failed.setdefault(reply.cause, []).append(key)
        for cause, keys in failed.items():
            which = ", ".join(keys) if len(keys) <= 6 else f"from {keys[0]} to {keys[-1]}"
            outcome.failures.append(f"{title}: {counted(len(keys), 'request')} failed ({which}): {cause}")

    def _ask(self, service: Service, requests: list[Request], advance: Callable[[], None]) -> dict[str, Reply]:
        # Shuffled, so that a run of bad files is not taken for a dead host.
        shuffled = random.Random(0).sample(requests, len(requests))
        bodies = map_ahead(partial(fetch, self._client, service.seconds_between_requests), shuffled, WORKERS)
        replies, failures_in_a_row = {}, 0
        for request, pages in zip(shuffled, bodies, strict=True):
            replies[request.key] = reply = examine(request, pages)
            failures_in_a_row = failures_in_a_row + 1 if reply.status == "failed" else 0
            if failures_in_a_row == MOST_BAD_REPLIES_IN_A_ROW:
                self._client.give_up(request.url, reply.cause)
            advance()
        return {request.key: replies[request.key] for request in requests}

    def _commit(self, replies: list[Reply], outcome: Downloaded) -> None:
        if not replies:
            return
        with transaction(self._lake, "download") as changes:
            loader, station_id, new_answers = Loader(changes), replies[0].request.station_id, []
            answers = {row["request"]: row for row in changes.read(DOWNLOADS, station_id).to_dicts()}
            for reply in replies:
                request, before = reply.request, answers.get(reply.request.key, {})
                same = bool(before) and (before["status"], before["sha256"]) == (reply.status, reply.sha256)
                for file in () if same else reply.files:
                    loader.add(file, even_if_seen=bool(before.get("sha256")))
                    warnings = {f"{station_id}: {warning}" for dataset in file.datasets for warning in dataset.warnings}
                    outcome.notes += sorted(warnings - set(outcome.notes))
                change = "unchanged" if same else "revised" if before.get("sha256") else "added"
                outcome.files[change if reply.files else reply.status] += 1
                answer = {"station_id": station_id, "request": request.key, "url": request.url, "status": reply.status}
                answer_now = answer | {"sha256": reply.sha256, "answered_on": self._today}
                # The same answer is worth writing down only when it settles the period.
                if not same or (_finished(request, answer_now) and not _finished(request, before)):
                    new_answers.append(answer_now)
            loader.finish()
            changes.upsert(DOWNLOADS, pl.DataFrame(new_answers, schema=DOWNLOADS.schema))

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
