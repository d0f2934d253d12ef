"""The check stage: whether a parsed file may enter the lake. It writes nothing.

A new reason to refuse a file belongs here, or in a parser's ``Dataset.objections``. `rebuild` skips this stage, so a
stricter rule never costs an existing lake its rows.
"""

from collections import defaultdict
from dataclasses import dataclass

from solarmet.errors import InputError
from solarmet.ingest.read.parsing import ParsedFile
from solarmet.ingest.stations import StationRow, Stations
from solarmet.lake.writer import Transaction
from solarmet.models.geography import distance_km
from solarmet.sources import ARCHIVES, prefix_of
from solarmet.sources.base import Dataset
from solarmet.wording import number, position

# This allows for a position rounded to a twentieth of a degree, or for a mast that has moved across its airfield.
SAME_STATION_KM = 5


@dataclass(frozen=True)
class Accepted:
    """A file that has passed the check stage.

    ``stations`` has the station of each dataset, as it will stand with the file. A file that ``is_revision`` replaces
    a different reply to the same request, so it is loaded even if the lake has seen its content before.
    """

    file: ParsedFile
    stations: list[StationRow]
    is_revision: bool = False


class Checker:
    """Checks each file against the lake, and against the files that it has already accepted."""

    def __init__(self, transaction: Transaction) -> None:
        self._stations = Stations(transaction)
        self._typical_years: defaultdict[str, set[int]] = defaultdict(set)

    def accept(self, file: ParsedFile, *, check_identity: bool) -> Accepted:
        """Accept the file, or raise ``InputError``.

        ``check_identity`` refuses a file that seems to come from another station than the one whose id it has.
        Downloads do without it, because whatever an agency serves for a station belongs to that station.
        """
        for dataset in file.datasets:
            if dataset.objections:
                raise InputError(dataset.objections[0])
        rows = self._stations.described_by(file)
        for dataset, row in zip(file.datasets, rows, strict=True):
            # A file that comes again with other options is a correction.
            if check_identity and dataset.station and not self._stations.has_file(file, row["station_id"]):
                self._check_identity(file, dataset, row)
        for dataset, row in zip(file.datasets, rows, strict=True):
            if not self._stations.is_repeat(file, row):
                self._stations.add(file, dataset, row)
            if row.get("typical_year"):
                self._typical_years[row["station_id"]].add(_weather_hash(dataset))
        return Accepted(file, rows)

    def _check_identity(self, file: ParsedFile, dataset: Dataset, new: StationRow) -> None:
        """Refuse a file that would blend two places, or two typical years, into one record."""
        station_id = new["station_id"]
        old = self._stations.row(station_id)
        difference = old and (_other_position(new, old) or self._other_kind_of_year(dataset, new, old))
        if not difference:
            return
        remedy = "Give it a name of its own with --station NAME"
        if not ARCHIVES[prefix_of(station_id)].named_by_user:
            remedy = f"Remove the earlier files with `solarmet lake forget {station_id}`"
        raise InputError(f"{file.label}: {difference}. {remedy}, or give --merge to add it to {station_id} anyway.")

    def _other_kind_of_year(self, dataset: Dataset, new: StationRow, old: StationRow) -> str | None:
        station_id = old["station_id"]
        if new["typical_year"] and not old["typical_year"]:
            return f"it is a typical year, and {station_id} is a record of actual dates"
        if old["typical_year"] and not new["typical_year"]:
            return f"it is a record of actual dates, and {station_id} is a typical year"
        if new["typical_year"]:
            held = {*self._typical_years[station_id], *map(_weather_hash, self._stations.stored_datasets(station_id))}
            if _weather_hash(dataset) not in held:
                return f"{station_id} already holds a different typical year"
        return None


def _other_position(new: StationRow, old: StationRow) -> str | None:
    here, there = ((row["latitude"], row["longitude"]) for row in (new, old))
    if None in (*here, *there):
        return None
    apart_km = distance_km(*here, *there)
    if apart_km <= SAME_STATION_KM:
        return None
    return f"it is from {position(*here)}, {number(apart_km)} km from {old['station_id']} at {position(*there)}"


def _weather_hash(dataset: Dataset) -> int:
    """The same for two files that hold one typical year, however they were saved."""
    columns = ("time", "temp_c", "ghi_w_m2")
    values = (rows[name] for rows in dataset.tables.values() for name in columns if name in rows)
    return hash(tuple(column.hash().to_numpy().tobytes() for column in values))
