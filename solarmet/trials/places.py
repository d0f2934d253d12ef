"""Finding the stations that measured radiation, at which a model can be fitted or validated."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import polars as pl
from threadpoolctl import threadpool_limits

from solarmet import records
from solarmet.errors import InputError
from solarmet.ingest.importing import import_paths
from solarmet.ingest.load.loader import set_utc_offsets
from solarmet.lake.reader import Session, existing_snapshot
from solarmet.lake.snapshot import Snapshot
from solarmet.models.geography import distance_km
from solarmet.records import Clock, Reader, Selection, Sky, Station
from solarmet.records.reader import read_stations
from solarmet.records.sky import SAME_SKY_KM
from solarmet.wording import utc_zone

Warn = Callable[[str], None]


@dataclass(frozen=True)
class Place:
    """A station that measured radiation.

    ``selection`` lists that station, followed by any nearby stations that record only weather, nearest first.
    ``gridded`` lists the nearby cells of gridded data, also nearest first.
    """

    lake: Reader
    station: Station
    selection: Selection
    position: tuple[float, float]
    gridded: tuple[str, ...] = ()

    @property
    def station_id(self) -> str:
        return self.station.station_id

    @property
    def labels(self) -> dict[str, object]:
        return {"station_id": self.station_id, "name": self.station.name}

    @property
    def alone(self) -> Selection:
        """A selection of the station without its neighbours."""
        return replace(self.selection, stations=(self.station_id,))

    @cached_property
    def measured_hours(self) -> pl.DataFrame:
        return records.radiation_hours(self.lake, self.alone, "ghi_w_m2").rows

    @cached_property
    def sky(self) -> Sky:
        return Sky.near(self.lake, self.selection, *self.position)

    @cached_property
    def winters(self) -> records.Winters:
        return records.whole_winters(self.lake, self.selection, ["temp_c"])

    def is_near(self, other: "Place") -> bool:
        """Whether the two stations are close enough to have the same weather, so that one cannot validate the other."""
        return distance_km(*self.position, *other.position) <= SAME_SKY_KM


@contextmanager
def places_in_lake(root: Path, warn: Warn) -> Iterator[list[Place]]:
    """Open the lake's stations. One whose timestamps disagree with the sun is left out, with a warning."""
    snapshot = existing_snapshot(root)
    with ExitStack() as stack:
        # On one thread, every sum comes out the same each time.
        stack.enter_context(threadpool_limits(1, user_api="blas"))
        stations, selections, wrong_clocks = _find_measuring_stations(root, snapshot)
        for clock in wrong_clocks.values():
            warn(f"{clock.warning} This station is left out.")
        places = []
        for station_id, selection in selections.items():
            position = stations[station_id].position
            if position and station_id not in wrong_clocks:
                # A query is planned over every file that its session has, so each place has only its own.
                gridded = _gridded_near(position, stations)
                files = snapshot.observations_of([*selection.stations, *gridded])
                session = stack.enter_context(Session(root, files, threads=1))
                places.append(Place(Reader(session, stations), stations[station_id], selection, position, gridded))
        yield places


@contextmanager
def places_in_files(paths: Sequence[Path], warn: Warn) -> Iterator[list[Place]]:
    """Import files into a temporary lake and open its stations. A wrong UTC offset is corrected, with a warning."""
    with tempfile.TemporaryDirectory(prefix="solarmet-") as folder:
        root = Path(folder, "lake")
        refused = import_paths(root, paths).refused
        if refused:
            advice = "If the file needs options, add it to a lake with `solarmet import`, and give --lake instead."
            raise InputError(f"{refused[0]}\n{advice}")
        *_, wrong_clocks = _find_measuring_stations(root, existing_snapshot(root))
        for station_id, clock in wrong_clocks.items():
            given, likely = utc_zone(clock.given_offset_h), utc_zone(clock.likely_zone_h)
            warn(
                f"The daily peak of the radiation at {station_id} shows that its timestamps are in {likely}, not "
                f"{given} as its file says. They are read as {likely}."
            )
        set_utc_offsets(root, {station_id: clock.likely_zone_h for station_id, clock in wrong_clocks.items()})
        with places_in_lake(root, warn) as places:
            yield places


def _gridded_near(position: tuple[float, float], stations: dict[str, Station]) -> tuple[str, ...]:
    cells = [(each.position, name) for name, each in stations.items() if each.modelled]
    by_distance = sorted((distance_km(*position, *at), name) for at, name in cells if at)
    return tuple(name for km, name in by_distance if km <= SAME_SKY_KM)


def _find_measuring_stations(
    root: Path, snapshot: Snapshot
) -> tuple[dict[str, Station], dict[str, Selection], dict[str, Clock]]:
    """Return all the stations, a selection for each that measured radiation, and the timestamp checks that failed."""
    with Session(root, snapshot) as session:
        stations = read_stations(session, session.fetch("FROM stations")["station_id"].to_list())
        positions = {name: each.position for name, each in stations.items() if each.position and not each.synthetic}
        radiation_stations = session.fetch(
            "SELECT station_id, bool_or(ghi_measured AND ghi_w_m2 > 0) FROM radiation GROUP BY 1"
        )
        is_measured: dict[str, bool] = dict(radiation_stations.rows())
        measuring = tuple(sorted(filter(is_measured.get, positions)))
        clocks = records.clocks(Reader(session, stations), Selection("trial", measuring))

    selections = {}
    for station_id in measuring:
        by_distance = sorted((distance_km(*positions[station_id], *at), name) for name, at in positions.items())
        weather_only = [name for km, name in by_distance if km <= SAME_SKY_KM and name not in is_measured]
        selections[station_id] = Selection("trial", (station_id, *weather_only))
    return stations, selections, {clock.station.station_id: clock for clock in clocks if clock.is_wrong}
