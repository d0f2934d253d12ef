"""GML's QCRad product: radiation with the results of its quality tests."""

import numpy as np
import polars as pl

from solarmet.lake.registry import RADIATION
from solarmet.models.arrays import Floats, Times, seconds
from solarmet.models.sun.position import solar_position
from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.gml.radiation import interval_of
from solarmet.sources.gml.sites import SITES, unlisted_site
from solarmet.sources.text.document import Document
from solarmet.sources.text.fields import read_fields, unless_missing
from solarmet.sources.text.timestamps import times_from_digits

# Our stem: their column, and that of its quality code, in which 0 is good and -1 is missing.
_VALUES = {
    "ghi": ("GSW", "qc1"), "dhi": ("DIF", "qc2"), "dni": ("DIR", "qc3"),
    "sw_up": ("SWup", "qc4"), "lw_down": ("LWdn", "qc5"), "lw_up": ("LWup", "qc6"),
}  # fmt: skip
_NEEDED = ("Date", "Time", "Z", *(name for pair in _VALUES.values() for name in pair))


def parse(document: Document, hints: Hints) -> list[Dataset]:
    headings, line = document.head[0].split(), document.line_of(document.head[0])
    missing = [name for name in _NEEDED if name not in headings]
    if missing:
        raise document.error(f'the column "{missing[0]}" is missing', line)
    cells = read_fields(document, len(headings), {name: headings.index(name) + 1 for name in _NEEDED}, skip_lines=line)
    if cells.frame.is_empty():
        return []
    ends = times_from_digits(cells, "Date", "Time").to_numpy()
    interval_s = interval_of(ends)
    rows = cells.frame.select(
        **{f"{stem}_w_m2": unless_missing(value, -9999) for stem, (value, _) in _VALUES.items()},
        **{f"{stem}_flag": pl.col(code).replace(0, None) for stem, (_, code) in _VALUES.items()},
        time=ends - seconds(interval_s),
        interval_s=interval_s,
        ghi_measured=True,
    )
    site = _site_under(ends - seconds(interval_s / 2), cells.frame["Z"].to_numpy())
    return [Dataset(site or unlisted_site(document, hints, "the file's site"), {RADIATION: rows})]


def _site_under(middle_utc: Times, zenith_deg: Floats) -> Station | None:
    """The site, which the file does not name, if its column of zenith angles fits exactly one."""
    lit = (zenith_deg >= 0) & (zenith_deg < 85)
    if lit.sum() < 20:
        lit = (zenith_deg >= 0) & (np.abs(zenith_deg - 90) > 3)
    fitting = [
        site
        for site in SITES.values()
        if lit.sum() >= 20
        and np.abs(
            solar_position(middle_utc[lit], site.latitude or 0, site.longitude or 0).zenith_deg - zenith_deg[lit]
        ).mean()
        < 0.4
    ]
    return fitting[0] if len(fitting) == 1 else None


FORMAT = Format("gml-qcrad", lambda file: {"Date", "Time", "GSW"} <= set(file.head[0].split()), parse)
