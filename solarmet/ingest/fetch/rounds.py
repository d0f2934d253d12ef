"""Which of a need's requests to make in the next round, and what to tell the user after the last one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from solarmet.ingest.fetch.fetching import precedes_the_record
from solarmet.ingest.fetch.replies import Answer, Reply
from solarmet.ingest.fetch.storing import Downloaded
from solarmet.sources.archive import Request
from solarmet.wording import counted, year_runs

_MOST_KEYS_NAMED = 6


@dataclass(frozen=True)
class Round:
    """The requests that are ``planned`` for a need, those that are still ``due``, and the lake's ``answers`` so far."""

    planned: Sequence[Request]
    due: Sequence[Request]
    answers: Mapping[str, Answer]

    @cached_property
    def years_found(self) -> frozenset[int]:
        """The years for which the service has sent a file."""
        return frozenset(year for year, statuses in self._statuses.items() if set(statuses) != {"absent"})

    @cached_property
    def now(self) -> list[Request]:
        """The requests to make in this round. A year with sample files waits until one of them is found."""
        unfound = {request.first.year for request in self.planned if request.is_sample} - self.years_found
        return [request for request in self.due if request.is_sample or request.first.year not in unfound]

    @property
    def waiting(self) -> list[Request]:
        """The other requests of the years whose sample files have never been requested."""
        untried = {request.first.year for request in self.due if request.is_sample} - self._statuses.keys()
        return [request for request in self.due if not request.is_sample and request.first.year in untried]

    def summary(self, title: str, failed: Sequence[Reply]) -> Downloaded:
        """Notes on what the service does not have, and the failures that no other route has made up for."""
        notes = self._absences({reply.request.first.year for reply in failed})
        still_planned = {request.key for request in self.planned}
        rerouted = [reply for reply in failed if reply.request.key not in still_planned]
        if rerouted:
            notes.append(f"another route was used for {_keys(rerouted)}, because the first failed: {rerouted[0].cause}")
        too_early = [reply for reply in failed if precedes_the_record(reply, self.years_found)]
        if too_early:
            years, first = year_runs(reply.request.first.year for reply in too_early), min(self.years_found)
            notes.append(f"the service refuses {years} ({too_early[0].cause}), so the record may start in {first}")
        excused = {reply.request.key for reply in (*rerouted, *too_early)}
        others = [reply for reply in failed if reply.request.key not in excused]
        return Downloaded(notes=[f"{title}: {note}" for note in notes]) + failures(title, others)

    @cached_property
    def _statuses(self) -> dict[int, list[str]]:
        by_year: dict[int, list[str]] = {}
        for request in self.planned:
            if request.key in self.answers:
                by_year.setdefault(request.first.year, []).append(self.answers[request.key]["status"])
        return by_year

    def _absences(self, failed_years: set[int]) -> list[str]:
        absent = self._statuses.keys() - self.years_found - failed_years
        # ECCC's monthly record is one request for all its years.
        yearly = {request.first.year for request in self.planned if request.first.year == request.last.year}
        empty = [year for year, statuses in self._statuses.items() if set(statuses) == {"empty"} and year in yearly]
        files = sum(self._statuses[year].count("absent") for year in self.years_found)
        notes = []
        if absent:
            notes.append(f"the service has nothing for {year_runs(absent)}")
        if empty:
            notes.append(f"the service's files are empty for {year_runs(empty)}")
        if files:
            notes.append(f"the service lacks {counted(files, 'file')} in years for which it has others")
        return notes


def failures(title: str, failed: Sequence[Reply]) -> Downloaded:
    """One line for each cause of failure."""
    by_cause: dict[str, list[Reply]] = {}
    for reply in sorted(failed, key=lambda reply: (reply.request.first, reply.request.key)):
        by_cause.setdefault(reply.cause, []).append(reply)
    lines = [
        f"{title}: {counted(len(replies), 'request')} failed ({_keys(replies)}): {cause}"
        for cause, replies in by_cause.items()
    ]
    return Downloaded(failures=lines, may_be_temporary=bool(lines))


def _keys(replies: Sequence[Reply]) -> str:
    keys = [reply.request.key for reply in replies]
    return ", ".join(keys) if len(keys) <= _MOST_KEYS_NAMED else f"{keys[0]} to {keys[-1]}"
