"""EPW files as the first release read them: with no correction to the times, the visibility or the station number."""

from dataclasses import replace

from solarmet.lake.registry import HOURLY, RADIATION
from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.epw import read_file
from solarmet.sources.text.document import Document


def parse(document: Document, hints: Hints) -> list[Dataset]:
    file = read_file(document)
    has_number = file.number.isalnum() and file.number.strip("9")
    station = replace(
        file.place,
        station_id=f"epw:{file.number if has_number else str(hints.station).removeprefix('epw:')}",
        typical_year=file.cells.frame["year"].n_unique() > 1 and file.ends.len() <= 8784,
    )
    return [Dataset(station, {HOURLY: file.weather, RADIATION: file.radiation}, "standard")]


FORMAT = Format("epw", lambda document: False, parse)
