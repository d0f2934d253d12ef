"""How an archive is declared: its formats, and what to request from its service."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import polars as pl

from solarmet.lake.registry import Table
from solarmet.sources.base import Format

# "sky" is hourly weather, from the archives whose observers describe the sky.
Kind = Literal["hourly", "daily", "monthly", "radiation", "sky"]
# Agencies fill in and revise recent data. A period is finished once it was fetched this long after its end.
REVISION_WINDOW = timedelta(days=60)


@dataclass(frozen=True)
class Need:
    """Data that a study wants. Without ``first_year`` or ``last_year``, that end is open.

    ``route`` is for a service with several ways to the same data, and only that service knows what it means.
    """

    station_id: str
    kind: Kind
    first_year: int | None = None
    last_year: int | None = None
    months: tuple[int, ...] = tuple(range(1, 13))
    route: str | None = None


@dataclass(frozen=True)
class Request:
    """One file to download. ``key`` names it whichever mirror serves it.

    ``may_be_absent``: the server has no file for a period without data. ``whole_calendar``: it sends a row for
    every step of the period, so a reply that stops early was cut short. ``paged``: it sends the rows from ``&offset=``
    on, as many as it likes. ``fallback``: another route to the same data. ``alias_url``: another address of the same
    file. ``revised_for``: how long after its end the period can still change. ``is_probe``: the other files of its year
    are asked for only once one of the year's probes is found. ``usual_mb``: its size, for an estimate.
    """

    station_id: str
    key: str
    url: str
    table: Table
    first: date
    last: date
    may_be_absent: bool = False
    whole_calendar: bool = False
    paged: bool = False
    fallback: "Request | None" = None
    revised_for: timedelta = REVISION_WINDOW
    alias_url: str | None = None
    is_probe: bool = False
    usual_mb: float = 0.1


@dataclass(frozen=True)
class Known:
    """What a service can consult as it plans: the run's settings, and what the lake has learnt so far.

    ``inventory`` is the service's own list of stations. ``last_days`` has a table's name and the last day with a value,
    for each of the station's files. ``failed_keys`` are the requests that have failed in this run.
    """

    today: date
    mirrors: Mapping[str, str]
    inventory: pl.DataFrame
    empty_keys: frozenset[str]
    last_days: frozenset[tuple[str, date]] = frozenset()
    failed_keys: frozenset[str] = frozenset()


@dataclass(frozen=True)
class StationList:
    """An archive's list of its stations. Its files stand in the ledger under ``owner``, as if that were a station.

    ``request`` gives None where the list is not to be asked for. The ``built_in`` stations can do without it.
    ``url`` is the agency's own. ``may_cover`` says whether any of its stations could be near a latitude and longitude.
    ``details`` asks for a second list that adds to the first, unless the table has what it adds.
    """

    title: str
    table: Table
    owner: str
    request: Callable[[Known], Request | None]
    url: str
    built_in: frozenset[str] = frozenset()
    may_cover: Callable[[float, float], bool] = lambda latitude, longitude: True
    details: Callable[[Known], Request | None] = lambda known: None


@dataclass(frozen=True)
class Service:
    """``plan`` is called again after each round of downloads, until it asks for nothing new.

    ``route_key`` is the key of a study that gives a need its ``route``.
    """

    seconds_between_requests: float
    plan: Callable[[Need, Known], list[Request]]
    route_key: str | None = None
    station_list: StationList | None = None


@dataclass(frozen=True)
class Archive:
    """All that the rest of solarmet knows of a source. Without a ``service``, its files can only be imported.

    A station's id is ``prefix``, a colon, and its code. A study's codes must match ``code_pattern``, and are put in the
    archive's own case by ``spelled``. With ``named_by_user``, --station can choose the code.
    """

    prefix: str
    formats: tuple[Format, ...]
    service: Service | None = None
    spelled: Callable[[str], str] = str
    code_pattern: str = r"[\w-]+"
    named_by_user: bool = False
