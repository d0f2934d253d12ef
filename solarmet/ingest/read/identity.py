"""Whether a file is from the station whose id it has. Two places, or two typical years, would blend without a trace."""

from collections.abc import Callable, Iterable

import polars as pl

from solarmet.errors import InputError
from solarmet.ingest.load.stations import StationRow
from solarmet.ingest.read.parsing import ParsedFile
from solarmet.models.geography import distance_km
from solarmet.sources import ARCHIVES
from solarmet.sources.base import Dataset
from solarmet.wording import number, position

# Room for a position that is rounded to a twentieth of a degree, or for a mast that has moved across its airfield.
SAME_STATION_KM = 5
# What sets one typical year apart from another.
_TELLING = ("time", "temp_c", "ghi_w_m2")


def check(
    file: ParsedFile, dataset: Dataset, new: StationRow, stored: StationRow, held: Callable[[], Iterable[Dataset]]
) -> None:
    """``new`` is the station's row as the file would leave it, and ``held`` reads the files that it already has."""
    difference = _elsewhere(new, stored) or _another_year(dataset, new, stored, held)
    if difference is None:
        return
    station_id = stored["station_id"]
    apart = "Give it a name of its own with --station NAME"
    if not ARCHIVES[station_id.partition(":")[0]].named_by_user:
        apart = f"Take the earlier files back with `solarmet lake forget {station_id}`"
    raise InputError(f"{file.label}: {difference}. {apart}, or give --merge to add it to {station_id} all the same.")


def _elsewhere(new: StationRow, stored: StationRow) -> str | None:
    here, there = ((row["latitude"], row["longitude"]) for row in (new, stored))
    if None in (*here, *there):
        return None
    apart_km = distance_km(*here, *there)
    if apart_km <= SAME_STATION_KM:
        return None
    return f"it is from {position(*here)}, {number(apart_km)} km from {stored['station_id']} at {position(*there)}"


def _another_year(
    dataset: Dataset, new: StationRow, stored: StationRow, held: Callable[[], Iterable[Dataset]]
) -> str | None:
    station_id = stored["station_id"]
    if new["typical_year"] and not stored["typical_year"]:
        return f"it is a typical year, and {station_id} is a record of actual dates"
    if stored["typical_year"] and not new["typical_year"]:
        return f"it is a record of actual dates, and {station_id} is a typical year"
    if new["typical_year"] and not any(_same_weather(dataset, each) for each in held()):
        return f"{station_id} already holds a different typical year"
    return None


def _same_weather(first: Dataset, second: Dataset) -> bool:
    """As when one file has been saved twice, in different ways."""

    def telling(dataset: Dataset) -> list[pl.DataFrame]:
        return [rows.select(name for name in _TELLING if name in rows) for rows in dataset.tables.values()]

    ours, theirs = telling(first), telling(second)
    return len(ours) == len(theirs) and all(map(pl.DataFrame.equals, ours, theirs))
