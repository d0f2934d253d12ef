"""Comparing an import's options with its files. An option that contradicts a file is an error; an unused one warns."""

from collections.abc import Iterable, Iterator

from solarmet.errors import InputError
from solarmet.ingest.read.parsing import ParsedFile
from solarmet.lake.registry import RADIATION
from solarmet.models.geography import SAME_PLACE_KM, distance_km
from solarmet.sources import format_named, prefix_of
from solarmet.sources.base import Dataset, Hints, Option, Station
from solarmet.wording import listed

# A point of gridded data stands for a whole cell.
_SAME_CELL_KM = 60
_SAME_HEIGHT_M = 100


def refuse_contradictions(file: ParsedFile, *, among_others: bool) -> None:
    """Raise if an option contradicts the file. Among several files, options apply to the one that --station names."""
    hints = file.hints
    for dataset in file.datasets:
        station = dataset.station
        if station is None or (among_others and hints.station and not _is_named(station, hints.station)):
            continue
        for cause in _contradictions(station, dataset, hints):
            raise InputError(f"{file.label}: {cause}. Leave the option out.")


def options_used(file: ParsedFile) -> set[Option]:
    """The options that affected how the file was read, or that agree with what it states."""
    hints, used = file.hints, set[Option]()
    for dataset in file.datasets:
        names = {"sheet", *format_named(file.source).uses, *_used_by_station(dataset, hints)}
        idle = {*dataset.account.idle, *(file.idle & {Option("sheet")})} if dataset.account else file.idle
        used |= {option for option in hints.options() if option.field in names and option not in idle}
    return used


def idle_warning(hints: Hints, used: Iterable[Option], files: int) -> str | None:
    """A warning about the options that had no effect on any of the files."""
    idle = [str(option) for option in hints.options() if option not in set(used) and option.field != "merge"]
    if not idle:
        return None
    return f"{listed(idle)} {'has' if len(idle) == 1 else 'have'} no effect on {'it' if files == 1 else 'any of them'}"


def _is_named(station: Station, name: str) -> bool:
    code = station.station_id.partition(":")[2].casefold()
    wanted = name.strip().casefold()
    is_one_of_its_sites = station.station_id.startswith("local:") and code.startswith(f"{wanted}-")
    return wanted in (station.station_id.casefold(), code) or is_one_of_its_sites


def _contradictions(station: Station, dataset: Dataset, hints: Hints) -> Iterator[str]:
    archive = prefix_of(station.station_id)
    if hints.station and hints.station.lower().startswith(f"{archive}:") and not _is_named(station, hints.station):
        yield f"it is from {station.station_id}, which --station {hints.station} contradicts"
    apart_km = _apart_km(station, hints)
    if apart_km and apart_km > (_SAME_CELL_KM if station.modelled or _measured(dataset) == {False} else SAME_PLACE_KM):
        yield f"it gives its own position, which --lat and --lon contradict by {apart_km:,.0f} km"
    height_m = None if station.modelled else station.elevation_m
    if height_m is not None and hints.elevation_m is not None and abs(height_m - hints.elevation_m) > _SAME_HEIGHT_M:
        yield f"it gives an elevation of {height_m:,.0f} m, which --elevation contradicts"
    if hints.modelled and _measured(dataset) == {True}:
        yield "its radiation was measured, which --modelled contradicts"


def _apart_km(station: Station, hints: Hints) -> float:
    if station.latitude is None or station.longitude is None or hints.latitude is None or hints.longitude is None:
        return 0
    return distance_km(station.latitude, station.longitude, hints.latitude, hints.longitude)


def _measured(dataset: Dataset) -> set[bool | None]:
    rows = dataset.tables.get(RADIATION)
    return set(rows["ghi_measured"].unique()) if rows is not None and "ghi_measured" in rows else set()


def _used_by_station(dataset: Dataset, hints: Hints) -> Iterator[str]:
    station = dataset.station
    if station is None:
        return
    if hints.station and _is_named(station, hints.station):
        yield "station"
    yield from (
        name
        for name in ("latitude", "longitude", "elevation_m")
        if getattr(station, name) in (None, getattr(hints, name))
    )
    # An offset in hours sets the time zone of any station.
    if hints.utc_offset != "solar" or dataset.clock == "solar":
        yield "utc_offset"
    if hints.modelled and _measured(dataset) == {False}:
        yield "modelled"
