"""How an archive is declared: its file formats, its download service, its station list and its health checks.

docs/adding-an-archive.md walks through an example.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Literal

import polars as pl

from solarmet.lake.registry import LISTED_STATIONS, Table
from solarmet.sources.base import Dataset, Format

# "sky" is hourly weather, but only from archives that have cloud observations.
Kind = Literal["hourly", "daily", "monthly", "radiation", "sky"]
# Agencies fill in and revise recent data, so a period is requested again until this long after its end.
REVISION_WINDOW = timedelta(days=60)

# What `stations` searches and `init` chooses from. An archive leaves out the columns that do not apply to it.
CATALOGUE_SCHEMA = pl.Schema(
    [
        *LISTED_STATIONS.schema.items(),
        ("names_sky", pl.Boolean),  # The station has cloud observations.
        ("has_wind", pl.Boolean),  # Its hourly data include wind speed.
        ("station_type", pl.String),
        ("utc_offset_h", pl.Float64),
        ("study_line", pl.String),  # A line that `init` writes at the top of a study that reads the station's hours.
    ]
)


@dataclass(frozen=True)
class Need:
    """Data that a study needs from one station.

    A period without ``first_year`` or ``last_year`` is open at that end. ``route`` chooses between several ways to
    download the same data, and only the station's service knows what it means.
    """

    station_id: str
    kind: Kind
    first_year: int | None = None
    last_year: int | None = None
    months: tuple[int, ...] = tuple(range(1, 13))
    route: str | None = None


@dataclass(frozen=True)
class Request:
    """One file to download, which should hold a station's rows for ``table`` from ``first`` to ``last``.

    Attributes:
        key: names the file among the station's files, whichever mirror serves it.
        may_be_absent: the service has no file for a period without data, so HTTP 404 can be a valid answer.
        whole_calendar: the service sends a row for every time step, so a reply that stops early was cut short.
        paged: the service sends as many rows as it likes, starting at ``&offset=``.
        alias_url: a second address of the same file, which is tried if the first fails.
        fallback: a request for the same data from another service, which is tried last.
        is_fallback: this is such a request. That service may lack the station, so an empty reply proves nothing.
        revised_for: how long after its end the period can still change.
        is_sample: the other files of its year are requested only after one of the year's sample files is found.
        usual_mb: the file's usual size, for estimates.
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
    alias_url: str | None = None
    fallback: "Request | None" = None
    is_fallback: bool = False
    revised_for: timedelta = REVISION_WINDOW
    is_sample: bool = False
    usual_mb: float = 0.1


@dataclass(frozen=True)
class Context:
    """What a service can consult when it plans a station's requests.

    Attributes:
        mirrors: the addresses that replace the agencies' own, by environment variable.
        station_list: the archive's station list, as far as the lake has it.
        stored_periods: the table name, first day and last day of each file that the lake has for the station.
        empty_keys: the station's requests whose last reply held no data.
        failed_keys: the station's requests that have failed in this run.
    """

    today: date
    mirrors: Mapping[str, str]
    station_list: pl.DataFrame
    stored_periods: frozenset[tuple[str, date, date]] = frozenset()
    empty_keys: frozenset[str] = frozenset()
    failed_keys: frozenset[str] = frozenset()


@dataclass(frozen=True)
class StationList:
    """An archive's list of its stations.

    Attributes:
        owner: the id under which the list's files appear in ``raw_files``, as if it were a station.
        url: the agency's own address, for users who must download the list by hand.
        request: gives None if the list must not be requested.
        details: requests a second file that adds columns to the list. It gives None if the lake has them already.
        without_details: tells the user what happens if that second file cannot be downloaded.
        built_in: the stations that can be downloaded without the list.
        may_cover: whether any of its stations could be near a latitude and longitude.
        also_lists: the prefixes of other archives that use the same station codes.
        utc_offset_h: finds the UTC offset of a station id at a latitude and longitude, if the list states offsets.
    """

    title: str
    owner: str
    url: str
    request: Callable[[Context], Request | None]
    table: Table = LISTED_STATIONS
    details: Callable[[Context], Request | None] = lambda context: None
    without_details: str = ""
    built_in: frozenset[str] = frozenset()
    may_cover: Callable[[float, float], bool] = lambda latitude, longitude: True
    also_lists: tuple[str, ...] = ()
    utc_offset_h: Callable[[pl.DataFrame, str, float, float], float | None] | None = None


# Describes each thing that is wrong with a dataset, whose rows have been normalised. See `sources/health.py`.
Expectation = Callable[[Dataset], Iterable[str]]


@dataclass(frozen=True)
class HealthCheck:
    """A request for a file that is known to exist, and what `doctor` expects to find in it.

    ``request`` gives None if the service is not in use. ``mirror_variable`` is the environment variable that replaces
    the service's address. An ``extra`` check runs only with `doctor --all`.
    """

    title: str
    mirror_variable: str
    request: Callable[[Context], Request | None]
    expectations: tuple[Expectation, ...]
    extra: bool = False


@dataclass(frozen=True)
class GriddedData:
    """A service's modelled data for any latitude and longitude. New studies use them for whatever stations lack."""

    title: str
    station_id_at: Callable[[float, float], str]
    first_year: int


@dataclass(frozen=True)
class Service:
    """An archive's download service.

    Attributes:
        plan: lists the requests for a need. It is called again after each round of downloads, until nothing is new.
        catalogue: turns the station list and the current year into rows of ``CATALOGUE_SCHEMA``.
        years_in_a_new_study: the most years that `init` asks for, if the files are so large that it should limit them.
        route_key: the study key that gives each need its ``route``.
        delays: how long after the fact the data of each table are published, if that is more than a few days.
        guaranteed: the columns that every reply has values for, once their delay has passed.
        implausible: describes values in a station's tables that are possible, but probably wrong.
    """

    seconds_between_requests: float
    plan: Callable[[Need, Context], list[Request]]
    health_checks: tuple[HealthCheck, ...] = ()
    station_list: StationList | None = None
    catalogue: Callable[[pl.DataFrame, int], pl.DataFrame] = lambda station_list, this_year: station_list
    gridded: GriddedData | None = None
    years_in_a_new_study: int | None = None
    route_key: str | None = None
    delays: Mapping[Table, timedelta] = field(default_factory=dict)
    guaranteed: Mapping[Table, tuple[str, ...]] = field(default_factory=dict)
    implausible: Callable[[Mapping[Table, pl.DataFrame]], Iterable[str]] = lambda tables: ()


@dataclass(frozen=True)
class Archive:
    """Everything that the rest of solarmet knows about a source of data.

    A station's id is ``prefix``, a colon and the station's code.

    Attributes:
        service: None if the archive's files can only be imported.
        code_pattern: the regular expression that a code in a study must match.
        standard_code: converts a code to the archive's own spelling, such as upper case.
        named_by_user: `import --station` can choose the code.
    """

    prefix: str
    formats: tuple[Format, ...]
    service: Service | None = None
    code_pattern: str = r"[\w-]+"
    standard_code: Callable[[str], str] = str
    named_by_user: bool = False
