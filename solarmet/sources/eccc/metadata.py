"""The bulk service's text reply, which describes a station. Newer CSV files no longer give the elevation."""

import re

import polars as pl

from solarmet.lake.registry import STATIONS
from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.eccc.columns import LABELS
from solarmet.sources.eccc.stations import station
from solarmet.sources.text.document import Document
from solarmet.sources.text.tables import (
    plain_name,
)


def _place(document: Document) -> dict[str, str]:
    pairs = (re.split(r"\t+", line.strip(), maxsplit=1) for line in document.head[:10])
    return {LABELS.get(plain_name(pair[0]), ""): pair[1].strip('"') for pair in pairs if len(pair) == 2}


def parse(document: Document, hints: Hints) -> list[Dataset]:
    return [Dataset(station(document, _place(document), 1), {STATIONS: pl.DataFrame()})]


FORMAT = Format(
    "eccc-metadata", lambda file: len(file.head) < 40 and {"name", "climate_id"} <= _place(file).keys(), parse
)
