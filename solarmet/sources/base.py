"""What a parser is given, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import polars as pl

from solarmet.lake.registry import Table
from solarmet.sources.text.document import Document

_FLAGS = {
    "latitude": "--lat",
    "longitude": "--lon",
    "elevation_m": "--elevation",
    "renames": "--map",
    "units": "--unit",
}


@dataclass(frozen=True)
class Option:
    """One option of an import: a field of ``Hints``, and for --map and --unit the ``column`` that it is about."""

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
        defaults = vars(Hints())
        return {name: value for name, value in vars(self).items() if value != defaults[name]}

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
    """A description of how a file was read, for formats that leave this open.

    ``columns`` are the headings that were read, each with its meaning, and ``clock`` describes the time zone.
    ``idle`` lists the options that could not affect this file.
    """

    columns: list[tuple[str, str]]
    unread: list[str]
    clock: str
    interval: str
    idle: tuple[Option, ...] = ()


@dataclass(frozen=True)
class Dataset:
    """One station's rows from one file, in the registry's names and units.

    Hourly and radiation rows have a column ``time``, which is in UTC, local standard time or solar time as ``clock``
    says. For radiation it is the start of the interval. ``station`` is None for a list of stations.

    ``objections`` are complete messages that say why a new import of the file should be refused. The check stage
    raises them and `rebuild` does not, so a rule added here never costs an existing lake its rows.
    """

    station: Station | None
    tables: Mapping[Table, pl.DataFrame]
    clock: Literal["utc", "standard", "solar"] = "utc"
    warnings: tuple[str, ...] = ()
    account: Account | None = None
    objections: tuple[str, ...] = ()


@dataclass(frozen=True)
class Format:
    """A file format: how to recognise a file, and how to parse it. ``name`` is kept in the ledger, so it never changes.

    ``joinable`` is for a format with one row on each line. It returns a key that is the same for files that can be
    parsed as one, and the length in bytes of the heading before the rows; or None if the file must be parsed alone.

    ``uses`` names the fields of ``Hints`` that ``parse`` obeys or checks. The user is told that any others have no
    effect. The station, its position and ``utc_offset`` need not be named, since the check stage handles them.
    """

    name: str
    recognises: Callable[[Document], bool]
    parse: Callable[[Document, Hints], list[Dataset]]
    joinable: Callable[[Document], tuple[bytes, int] | None] | None = None
    uses: tuple[str, ...] = ()
