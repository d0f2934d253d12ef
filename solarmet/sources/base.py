"""What a source is given, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any, Literal

import polars as pl

from solarmet.lake.registry import Table
from solarmet.sources.text.document import Document

# "sky" is hourly weather, from the archives whose observers describe the sky.
Kind = Literal["hourly", "daily", "monthly", "radiation", "sky"]
# Agencies fill in and revise recent data. A period is finished once it was fetched this long after its end.
REVISION_WINDOW = timedelta(days=60)


_FLAGS = {
    "latitude": "--lat",
    "longitude": "--lon",
    "elevation_m": "--elevation",
    "renames": "--map",
    "units": "--unit",
}


@dataclass(frozen=True)
class Option:
    """A field of ``Hints``; or for --map and --unit, what they say of one ``column``."""

    field: str
    column: str | None = None

    @property
    def flag(self) -> str:
        return _FLAGS.get(self.field, f"--{self.field.replace('_', '-')}")

    def __str__(self) -> str:
        return self.flag if self.column is None else f'{self.flag} for "{self.column}"'


@dataclass(frozen=True)
class Hints:
    """What the user says about a file: the options of `solarmet import`."""

    station: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    utc_offset: float | Literal["solar"] | None = None
    stamp: Literal["start", "end"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    renames: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    time_zone: str | None = None
    modelled: bool = False
    sheet: str | None = None
    merge: bool = False

    def given(self) -> dict[str, Any]:
        """The options that the user gave, as the ledger keeps them."""
        unsaid = vars(Hints())
        return {name: value for name, value in vars(self).items() if value != unsaid[name]}

    def options(self) -> list[Option]:
        columns = {name: list(value) if isinstance(value, Mapping) else [None] for name, value in self.given().items()}
        return [Option(name, column) for name in columns for column in columns[name]]


@dataclass(frozen=True)
class Station:
    """A station as one file describes it."""

    station_id: str
    credit: str
    name: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    utc_offset_h: float | None = None
    typical_year: bool = False
    modelled: bool = False


@dataclass(frozen=True)
class Account:
    """How a file was understood, in words, where its format leaves that open.

    ``columns`` are the headings that were read, each with its meaning. ``idle`` options had nothing to decide.
    """

    columns: list[tuple[str, str]]
    unread: list[str]
    clock: str
    interval: str
    idle: tuple[Option, ...] = ()


@dataclass(frozen=True)
class Dataset:
    """One station's rows from one file, in the registry's names and units.

    Hourly and radiation rows carry their stamp in a column ``time``, on ``clock``. For radiation it is the
    start of the interval. ``station`` is None for a list of stations.
    """

    station: Station | None
    tables: Mapping[Table, pl.DataFrame]
    clock: Literal["utc", "standard", "solar"] = "utc"
    warnings: tuple[str, ...] = ()
    account: Account | None = None


@dataclass(frozen=True)
class Format:
    """``name`` is kept in the ledger, so it never changes.

    ``joinable`` is for a format with one row a line. It gives a key that is the same for files whose lines can be
    parsed as one file, and the length of the heading before them; or None for a file that must be read alone.

    ``uses`` names the fields of ``Hints`` that ``parse`` obeys or checks; the user is told that the others have no
    effect. It need not name the station, its position or ``utc_offset``, which are judged by the station that it gives.
    """

    name: str
    recognises: Callable[[Document], bool]
    parse: Callable[[Document, Hints], list[Dataset]]
    joinable: Callable[[Document], tuple[bytes, int] | None] | None = None
    uses: tuple[str, ...] = ()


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
