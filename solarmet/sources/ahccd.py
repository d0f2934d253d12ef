"""ECCC's Adjusted and Homogenized Canadian Climate Data: one daily quantity in each file."""

import re
from calendar import monthrange
from datetime import date

import polars as pl

from solarmet.lake.registry import DAILY
from solarmet.sources.archive import Archive
from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.text.document import Document

CREDIT = "Environment and Climate Change Canada, Adjusted and Homogenized Canadian Climate Data"
# The word in the file's first line, and our column. Snow is left out: it is given as water, not depth.
_QUANTITIES = {
    "mean temp": ("temp_mean", "c"),
    "maximum temp": ("temp_max", "c"),
    "minimum temp": ("temp_min", "c"),
    "precipitation": ("precip", "mm"),
    "rain": ("rain", "mm"),
}
_ROW = re.compile(r"\s*(1[6-9]\d\d|2[01]\d\d)\s+(0?[1-9]|1[0-2])((?:\s*-?\d+\.\d\d?[A-Za-z]?){31})\s*")
_DAY = re.compile(r"(-?\d+\.\d\d?)([A-Za-z]?)")


def recognises(document: Document) -> bool:
    pattern = r"\s*\w{7}\s*,.*,.*(homogeni[sz]ed.*daily|daily.*(adjusted|homogeni[sz]ed))"
    return bool(document.head and re.match(pattern, document.head[0][:400], re.IGNORECASE))


def parse(document: Document, hints: Hints) -> list[Dataset]:
    identifier, name, description = (part.strip() for part in document.head[0].split(",", 2))
    quantity = next((ours for words, ours in _QUANTITIES.items() if words in description.lower()), None)
    if quantity is None:
        raise document.error("only AHCCD's daily temperature, rain and precipitation files can be read", 1)

    days = []
    for line, text in enumerate(document.text.split("\n"), 1):
        if not text.strip() or text.lstrip().startswith((identifier, "Year", "Ann")):
            continue
        row = _ROW.fullmatch(text)
        if not row:
            raise document.error("a year, a month and 31 daily values are expected", line)
        year, month = int(row[1]), int(row[2])
        for day, (value, flag) in enumerate(_DAY.findall(row[3])[: monthrange(year, month)[1]], 1):
            days.append((date(year, month, day), float(value) if float(value) > -999 else None, flag or None))

    stem, unit = quantity
    schema = {"date": pl.Date, f"{stem}_{unit}": pl.Float64, f"{stem}_flag": pl.String}
    rows = pl.DataFrame(days, schema=schema, orient="row")
    return [Dataset(Station(f"ahccd:{identifier}", CREDIT, name), {DAILY: rows})]


FORMAT = Format("ahccd-daily", recognises, parse)
ARCHIVE = Archive("ahccd", (FORMAT,), standard_code=str.upper)
