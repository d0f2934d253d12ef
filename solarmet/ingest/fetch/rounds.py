"""The order in which a need's requests are made, and the account that is given of them afterwards."""

import random
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from solarmet.ingest.fetch.replies import Reply
from solarmet.ingest.fetch.storing import Answer, Downloaded
from solarmet.sources.archive import Request
from solarmet.wording import counted, year_runs

_MOST_KEYS_NAMED = 6


@dataclass(frozen=True)
class Round:
    """All that is ``planned`` for a need, the part that is still ``due``, and the ``answers`` that the lake has."""

    planned: Sequence[Request]
    due: Sequence[Request]
    answers: Mapping[str, Answer]

    @cached_property
    def years_found(self) -> frozenset[int]:
        return frozenset(year for year, statuses in self._statuses.items() if set(statuses) != {"absent"})

    @cached_property
    def now(self) -> list[Request]:
        """A year with probes waits for one of them to be found."""
        unfound = {request.first.year for request in self.planned if request.is_probe} - self.years_found
        return [request for request in self.due if request.is_probe or request.first.year not in unfound]

    @property
    def waiting(self) -> list[Request]:
        """The other requests of the years that have yet to be probed."""
        untried = {request.first.year for request in self.due if request.is_probe} - self._statuses.keys()
        return [request for request in self.due if not request.is_probe and request.first.year in untried]

    def account(self, title: str, failed: Sequence[Reply]) -> Downloaded:
        """After the last round: what the server lacks, as notes, and what it failed to give."""
        notes = self._absences()
        still_planned = {request.key for request in self.planned}
        made_up_for = [reply for reply in failed if reply.request.key not in still_planned]
        if made_up_for:
            notes.append(f"another route was taken ({_which(made_up_for)}): {made_up_for[0].cause}")
        too_early = [reply for reply in failed if is_too_early(reply, self.years_found)]
        if too_early:
            years, first_found = year_runs(reply.request.first.year for reply in too_early), min(self.years_found)
            notes.append(f"the server refuses {years}, and so may start in {first_found} ({too_early[0].cause})")
        excused = {reply.request.key for reply in (*made_up_for, *too_early)}
        others = [reply for reply in failed if reply.request.key not in excused]
        return Downloaded(notes=[f"{title}: {note}" for note in notes]) + failures(title, others)

    @cached_property
    def _statuses(self) -> dict[int, list[str]]:
        by_year: dict[int, list[str]] = {}
        for request in self.planned:
            if request.key in self.answers:
                by_year.setdefault(request.first.year, []).append(self.answers[request.key]["status"])
        return by_year

    def _absences(self) -> list[str]:
        absent = self._statuses.keys() - self.years_found
        # The monthly record is one request for all its years.
        yearly = {request.first.year for request in self.planned if request.first.year == request.last.year}
        empty = [year for year, statuses in self._statuses.items() if set(statuses) == {"empty"} and year in yearly]
        files = sum(self._statuses[year].count("absent") for year in self.years_found)
        notes = []
        if absent:
            notes.append(f"the server has nothing for {year_runs(absent)}")
        if empty:
            notes.append(f"the server's files are empty for {year_runs(empty)}")
        if files:
            notes.append(f"the server lacks {counted(files, 'file')} in the years that it has")
        return notes


def is_too_early(reply: Reply, years_found: Collection[int]) -> bool:
    """A record's first year is often unknown, and not every server says 404 of the years before it."""
    return reply.refused and reply.request.may_be_absent and reply.request.first.year < min(years_found, default=0)


def in_turns(requests: Sequence[Request]) -> list[Request]:
    """One from each year in turn, latest first, and shuffled within it: a run of bad files is not a dead host."""
    by_year: dict[int, list[Request]] = {}
    for request in random.Random(0).sample(requests, len(requests)):
        by_year.setdefault(request.first.year, []).append(request)
    turns = zip_longest(*(by_year[year] for year in sorted(by_year, reverse=True)))
    return [request for turn in turns for request in turn if request]


def failures(title: str, failed: Sequence[Reply]) -> Downloaded:
    by_cause: dict[str, list[Reply]] = {}
    for reply in sorted(failed, key=lambda reply: (reply.request.first, reply.request.key)):
        by_cause.setdefault(reply.cause, []).append(reply)
    lines = [
        f"{title}: {counted(len(replies), 'request')} failed ({_which(replies)}): {cause}"
        for cause, replies in by_cause.items()
    ]
    return Downloaded(failures=lines, may_pass=bool(lines))


def _which(replies: Sequence[Reply]) -> str:
    keys = [reply.request.key for reply in replies]
    return ", ".join(keys) if len(keys) <= _MOST_KEYS_NAMED else f"from {keys[0]} to {keys[-1]}"
