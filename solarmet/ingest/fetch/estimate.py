"""What a run would download, worked out from the lake alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from solarmet.errors import InputError
from solarmet.ingest.fetch.downloading import Downloader
from solarmet.sources import service_of
from solarmet.sources.archive import Need, Request

# A modest connection. On a faster one, the services' rate limits decide the time for nearly every file.
MEGABYTES_PER_S = 2.0


@dataclass(frozen=True)
class Estimate:
    """The size of one download. ``waiting`` of its requests are made only if their year's sample files exist."""

    what: str
    requests: int
    megabytes: float
    seconds: float
    waiting: int = 0


def estimate(
    lake: Path, needs: Mapping[str, Sequence[Need]], mirrors: Mapping[str, str], *, refresh: bool = False
) -> tuple[list[Estimate], list[str]]:
    """An estimate for each station list and station to download, and a message for each need that cannot be counted."""
    downloader = Downloader(lake, mirrors, refresh=refresh)
    estimates = [_estimate(title, [request]) for title, request in downloader.list_requests(needs).items()]
    uncounted = []
    for station_id, its_needs in needs.items():
        requests: dict[str, Request] = {}
        waiting: set[str] = set()
        for need in its_needs:
            try:
                its_round = downloader.next_round(need)
            except InputError as error:
                uncounted.append(f"{station_id} {need.kind}: {error}")
                continue
            requests |= {request.key: request for request in (*its_round.now, *its_round.waiting)}
            waiting.update(request.key for request in its_round.waiting)
        if requests:
            estimates.append(_estimate(station_id, list(requests.values()), len(waiting)))
    return estimates, uncounted


def _estimate(what: str, requests: Sequence[Request], waiting: int = 0) -> Estimate:
    service = service_of(requests[0].station_id)
    assert service
    seconds = sum(max(service.seconds_between_requests, each.usual_mb / MEGABYTES_PER_S) for each in requests)
    return Estimate(what, len(requests), sum(each.usual_mb for each in requests), seconds, waiting)
