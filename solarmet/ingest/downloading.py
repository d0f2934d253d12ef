"""Downloading what a study needs and the lake lacks."""

import os
import random
from collections import Counter
from collections.abc import Mapping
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
from solarmet.lake.registry import DOWNLOADS, INVENTORY, RADIATION
from solarmet.lake.writer import transaction
from solarmet.sources import SERVICES
from solarmet.sources.base import Known, Need, Request, Service
from solarmet.sources.eccc.service import inventory_request
from solarmet.terminal import progress_bar
from solarmet.wording import counted, year_runs

# Agencies fill in and revise recent data. A period is finished once it was fetched this long after its end.
REVISION_WINDOW = timedelta(days=60)
WORKERS = 4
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
        client: Client | None = None,
        today: date | None = None,
    ) -> None:
        self._lake, self._mirrors, self._refresh = lake, mirrors, refresh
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
        except InputError as error:
            outcome.failures.append(f"{need.station_id} {need.kind}: {error}")
        outcome.notes += self._absences(need) if need.kind != "sky" else []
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
        return Known(self._today, self._mirrors, inventory, empty)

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
                batch = requests[start : start + REQUESTS_PER_SNAPSHOT]
                # Shuffled, so that a run of bad files is not taken for a dead host.
                random.Random(0).shuffle(batch)
                replies = []
                bodies = map_ahead(partial(fetch, self._client, service.seconds_between_requests), batch, WORKERS)
                for request, body in zip(batch, bodies, strict=True):
                    replies.append(examine(request, body))
                    advance()
                replies.sort(key=lambda reply: reply.request.key)
                self._commit([reply for reply in replies if reply.status != "failed"], outcome)
                for reply in replies:
                    if reply.status == "failed":
                        failed.setdefault(reply.cause, []).append(reply.request.key)
        for cause, keys in failed.items():
            which = ", ".join(keys) if len(keys) <= 6 else f"{keys[0]} to {keys[-1]}"
            outcome.failures.append(f"{title}: {counted(len(keys), 'request')} failed ({which}): {cause}")

    def _commit(self, replies: list[Reply], outcome: Downloaded) -> None:
        if not replies:
            return
        with transaction(self._lake, "download") as changes:
            loader = Loader(changes)
            station_id = replies[0].request.station_id
            answers = {row["request"]: row for row in changes.read(DOWNLOADS, station_id).to_dicts()}
            new_answers = []
            for reply in replies:
                request, before = reply.request, answers.get(reply.request.key, {})
                digest = reply.file.sha256 if reply.file else None
                same = bool(before) and (before["status"], before["sha256"]) == (reply.status, digest)
                if reply.file and not same:
                    loader.add(reply.file, even_if_seen=bool(before.get("sha256")))
                    warnings = {warning for dataset in reply.file.datasets for warning in dataset.warnings}
                    outcome.notes += sorted({f"{station_id}: {text}" for text in warnings} - set(outcome.notes))
                change = "unchanged" if same else "revised" if before.get("sha256") else "added"
                outcome.files[change if reply.file else reply.status] += 1
                answer = {"station_id": station_id, "request": request.key, "url": request.url, "status": reply.status}
                answer_now = answer | {"sha256": digest, "answered_on": self._today}
                # The same answer is worth writing down only when it settles the period.
                if not same or (_finished(request, answer_now) and not _finished(request, before)):
                    new_answers.append(answer_now)
            loader.finish()
            changes.upsert(DOWNLOADS, pl.DataFrame(new_answers, schema=DOWNLOADS.schema))

    def _absences(self, need: Need) -> list[str]:
        """Whole years, and other files, that the server says it does not have."""
        by_year: dict[int, Counter[str]] = {}
        for key, answer in self._answers(need.station_id).items():
            kind, _, period = key.partition("/")
            if period and (kind == RADIATION.name) == (need.kind == "radiation"):
                year = int(period[:4])
                if (need.first_year or year) <= year <= (need.last_year or year):
                    by_year.setdefault(year, Counter())[answer["status"]] += 1
        years = [year for year, statuses in by_year.items() if set(statuses) == {"absent"}]
        files = sum(statuses["absent"] for year, statuses in by_year.items() if year not in years)
        title = f"{need.station_id} {need.kind}: the server"
        notes = [f"{title} has nothing for {year_runs(years)}"] if years else []
        return notes + ([f"{title} lacks {counted(files, 'file')} in the years that it has"] if files else [])


def _finished(request: Request, answer: Mapping[str, Any] | None) -> bool:
    # One server's lack of a file says nothing about another's.
    if not answer or (answer["status"] == "absent" and answer["url"] != request.url):
        return False
    return bool(answer["answered_on"] > request.last + REVISION_WINDOW)
