"""An analysis's access to the lake: it reads each station's rows, and records which of them were used."""

import re
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields, replace
from functools import partial

import polars as pl

from solarmet import sql
from solarmet.errors import InputError
from solarmet.lake.reader import Session
from solarmet.lake.registry import RADIATION
from solarmet.records.record import Record, Usage
from solarmet.records.selection import Selection

# One-minute records are large, so radiation is read a few years at a time.
RADIATION_ROWS_AT_ONCE = 1_000_000
# Each piece is summed on one thread, so sharing the pieces out does not change a digit.
PIECES_AT_ONCE = 2
# Forty years of hours. Longer answers are read again, since keeping them all would take too much memory.
MOST_ROWS_KEPT = 350_000


@dataclass(frozen=True)
class Station:
    station_id: str
    name: str | None
    latitude: float | None
    longitude: float | None
    elevation_m: float | None
    utc_offset_h: float
    typical_year: bool
    synthetic: bool
    credit: str
    modelled: bool = False

    @property
    def position(self) -> tuple[float, float] | None:
        if self.latitude is None or self.longitude is None:
            return None
        return self.latitude, self.longitude


def read_stations(session: Session, station_ids: list[str]) -> dict[str, Station]:
    """The stations by id. A name or elevation that the data files lack is taken from the agency's station list."""
    rows = session.fetch(
        """
        SELECT stations.* REPLACE (
            coalesce(uscrn_stations.name, stations.name) AS name,
            coalesce(stations.elevation_m, inventory.elevation_m, uscrn_stations.elevation_m) AS elevation_m,
            coalesce(modelled, false) AS modelled
        )
        FROM stations LEFT JOIN inventory USING (station_id) LEFT JOIN uscrn_stations USING (station_id)
        WHERE list_contains($ids::VARCHAR[], station_id)
        """,
        {"ids": station_ids},
    )
    described = rows.select(field.name for field in fields(Station))
    return {row["station_id"]: Station(**row) for row in described.to_dicts()}


class _ReadOnce:
    """A cache of query results, except large ones. A thread that asks for a running query waits for its result."""

    def __init__(self) -> None:
        self._rows: dict[str, pl.DataFrame] = {}
        self._turns: dict[str, threading.Lock] = {}

    def get(self, key: str, read: Callable[[], pl.DataFrame]) -> pl.DataFrame:
        with self._turns.setdefault(key, threading.Lock()):
            rows = self._rows[key] if key in self._rows else read()
            if rows.height <= MOST_ROWS_KEPT:
                self._rows[key] = rows
        return rows


class Reader:
    """Reads the lake for one analysis, and collects in ``usages`` the data that the analysis depends on.

    ``asked_for`` also lists stations that supplied nothing, since new data from any of them could change the result.
    ``sensor_faults`` holds the faulty and doubtful spells in each selection whose radiation was read.
    """

    def __init__(self, session: Session, stations: Mapping[str, Station]) -> None:
        self.session = session
        self.usages: list[Usage] = []
        self.asked_for: set[str] = set()
        self.sensor_faults: dict[Selection, pl.DataFrame] = {}
        self._stations = stations
        self._read = _ReadOnce()

    def apart(self) -> "Reader":
        """Another reader of the same lake, whose reads are not added to these ``usages``."""
        other = self.for_another_analysis()
        other.asked_for = self.asked_for
        return other

    def for_another_analysis(self) -> "Reader":
        """A new reader that has asked for nothing yet, but shares the cached query results."""
        other = Reader(self.session, self._stations)
        other._read = self._read
        return other

    def station(self, station_id: str) -> Station:
        self.asked_for.add(station_id)
        return self._stations[station_id]

    def stations(self, selection: Selection) -> list[Station]:
        """The selection's stations that are in the lake, in order of preference."""
        self.asked_for.update(selection.stations)
        present = [self._stations[each] for each in selection.stations if each in self._stations]
        if len({station.synthetic for station in present}) > 1:
            raise InputError(f"{selection.name}.stations mixes synthetic and real stations. List only one kind.")
        return present

    def gridded_stations(self, selection: Selection) -> list[str]:
        """The ids in the selection that are cells of gridded data."""
        return [station.station_id for station in self.stations(selection) if station.modelled]

    def without_gridded(self, selection: Selection) -> Selection:
        points = self.gridded_stations(selection)
        return replace(selection, stations=tuple(each for each in selection.stations if each not in points))

    def with_gridded_last(self, selection: Selection, weather: pl.DataFrame) -> pl.DataFrame:
        """Mark each row as ``modelled`` or not, and move gridded data last, since they are too warm in severe cold."""
        points = self.gridded_stations(selection)
        marked = weather.with_columns(modelled=pl.col("station_id").is_in(points))
        return marked.sort("modelled", maintain_order=True) if points else marked

    def cite(self, record: Record) -> Record:
        """Record that the results depend on this series, and return it."""
        self.usages.append(record.usage)
        return record

    def rows(self, name: str, selection: Selection, **parameters: object) -> pl.DataFrame:
        """Run a query in sql/records, which gives each station's rows before joining."""
        text = sql.read(f"records/{name}")
        parameters = self._parameters(text, selection, selection.years) | parameters
        return self._read.get(f"{name} {parameters}", lambda: self.session.fetch(text, parameters))

    def radiation_rows(self, name: str, selection: Selection) -> pl.DataFrame:
        """As ``rows``, for a file that reads radiation."""
        text = sql.read(f"records/{name}")
        parameters = self._parameters(text, selection, selection.years)
        return self._read.get(f"{name} {parameters}", lambda: self._in_pieces(text, selection))

    def has_radiation(self, selection: Selection) -> bool:
        """Whether any of the stations has radiation in any year. This avoids a query that DuckDB is slow to plan."""
        files = self.session.snapshot.by_owner
        own = (file for station in self.stations(selection) for file in files.get(station.station_id, ()))
        return any(file.table == RADIATION.name for file in own)

    def _in_pieces(self, text: str, selection: Selection) -> pl.DataFrame:
        pieces = [self._parameters(text, selection, years) for years in self._radiation_spans(selection)]
        with ThreadPoolExecutor(PIECES_AT_ONCE) as pool:
            return pl.concat(pool.map(partial(self.session.fetch, text), pieces))

    def _radiation_spans(self, selection: Selection) -> list[tuple[int, int]]:
        first_year, last_year = selection.years
        spans, rows_in_span = [], 0
        for year, rows_in_year in self.rows("radiation_years", selection).rows():
            if rows_in_span >= RADIATION_ROWS_AT_ONCE:
                spans.append((first_year, year - 1))
                first_year, rows_in_span = year, 0
            rows_in_span += rows_in_year
        return [*spans, (first_year, last_year)]

    def _parameters(self, text: str, selection: Selection, years: tuple[int, int]) -> dict[str, object]:
        """The standard parameters that the query uses. DuckDB refuses any that it does not."""
        present = [station.station_id for station in self.stations(selection)]
        offered: dict[str, object] = {"stations": present, "first_year": years[0], "last_year": years[1]}
        named = set(re.findall(r"\$(\w+)", text))
        return {name: value for name, value in offered.items() if name in named}
