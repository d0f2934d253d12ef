"""GML's daily radiation files, of one-minute or three-minute means."""

import re

import numpy as np
import polars as pl

from solarmet.lake.registry import RADIATION
from solarmet.models.arrays import Times, seconds
from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.common import header_number
from solarmet.sources.gml.sites import CREDIT, site_at, unlisted_site
from solarmet.sources.text.document import Document
from solarmet.sources.text.fields import read_fields
from solarmet.sources.text.timestamps import times_from_parts

_POSITION = re.compile(r"\s*(-?\d+\.\d+)\s+(-?\d+\.\d+)\s+(-?[\d.]+)\s*m\b")
_TIME_PARTS = {"year": 1, "month": 3, "day": 4, "hour": 5, "minute": 6}
# Each value's flag is the field after it: 0 good, 1 bad, 2 doubtful.
_VALUES = {
    ("ghi", "w_m2"): 9,
    ("sw_up", "w_m2"): 11,
    ("dni", "w_m2"): 13,
    ("dhi", "w_m2"): 15,
    ("lw_down", "w_m2"): 17,
    ("lw_up", "w_m2"): 23,
    ("net", "w_m2"): 37,
    ("logged_temp", "c"): 39,
    ("logged_wind", "m_s"): 43,
}
_FIELDS = (
    _TIME_PARTS
    | {stem: field for (stem, _), field in _VALUES.items()}
    | {f"{stem}_flag": field + 1 for (stem, _), field in _VALUES.items()}
)
_MINUTE_DATA_FROM = np.datetime64("1998-01-01T00:01")


def recognises(document: Document) -> bool:
    return len(document.head) > 1 and bool(_POSITION.match(document.head[1]))


def parse(document: Document, hints: Hints) -> list[Dataset]:
    cells = read_fields(document, 48, _FIELDS, skip_lines=document.line_of(document.head[1]))
    ends = times_from_parts(cells, *map(cells.frame.get_column, _TIME_PARTS)).to_numpy()
    interval_s = interval_of(ends)

    # NumPy, because setting up Polars expressions takes longer than a file this small takes to read.
    columns = {
        "time": ends - seconds(interval_s),
        "interval_s": np.full(ends.size, interval_s, np.int32),
        "ghi_measured": np.ones(ends.size, bool),
    }
    for stem, unit in _VALUES:
        value, flag = cells.frame[stem].to_numpy(), cells.frame[f"{stem}_flag"].to_numpy()
        # Missing values do not always carry flag 1, and flag 1 does not always carry a missing value.
        usable = (value > -9999) & ((flag == 0) | (flag == 2))
        columns[f"{stem}_{unit}"] = np.where(usable, value, np.nan)
        columns[f"{stem}_flag"] = np.where(flag == 0, np.nan, flag)
    return [Dataset(_station(document, hints), {RADIATION: pl.DataFrame(columns, nan_to_null=True)})]


def interval_of(ends: Times) -> int:
    """The interval in seconds: one minute or three. If a few rows could fit either, their date decides."""
    if (ends.astype("datetime64[m]").astype(np.int64) % 3).any():
        return 60
    return 180 if ends.size >= 10 or (ends < _MINUTE_DATA_FROM).all() else 60


def _station(document: Document, hints: Hints) -> Station:
    name, match = document.head[0].strip(), _POSITION.match(document.head[1])
    assert match
    latitude, longitude, elevation_m = (
        header_number(document, text, what, limit, 2) or 0.0
        for text, what, limit in zip(
            match.groups(), ("latitude", "longitude", "elevation"), (90, 360, 9000), strict=True
        )
    )
    if name.upper().startswith("SYNTHETIC"):
        return Station("gml:syn", CREDIT, name, latitude, longitude, elevation_m)
    return site_at(latitude, longitude) or unlisted_site(document, hints, f'"{name[:60]}"')


def _joinable(document: Document) -> tuple[bytes, int] | None:
    """Joined files must share one interval, so only those too long to hold three-minute rows can be joined."""
    found = re.match(rb" ?[A-Z][ -~]*\n *-?\d+\.\d+ +-?\d+\.\d+ +-?[\d.]+ m[ -~]*\n", document.content[:200])
    return (found[0], found.end()) if found and len(document.content) > 200_000 else None


FORMAT = Format("gml-radiation", recognises, parse, _joinable)
