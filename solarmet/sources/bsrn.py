"""The Baseline Surface Radiation Network: its station-to-archive files, and PANGAEA's tables of them.

Timestamps are UTC, and mark the start of the interval.
"""

import re
from pathlib import PurePath

import numpy as np
import polars as pl

from solarmet.lake.registry import RADIATION
from solarmet.sources.archive import Archive
from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.common import header_number, usual_step_s
from solarmet.sources.text.body import read_cells
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.fields import read_fields, unless_missing
from solarmet.sources.text.tables import (
    Dialect,
    has_names,
    plain_name,
    read_tables,
)
from solarmet.sources.text.timestamps import read_timestamps, times_from_parts

CREDIT = "World Radiation Monitoring Center, Baseline Surface Radiation Network"
# A station file gives a number, where everything else uses three letters.
_CODES = {18: "ale", 22: "bar", 26: "spo", 94: "qiq"}
_PANGAEA_COLUMNS = {
    "datetime": "time", "swdwm2": "ghi_w_m2", "dirwm2": "dni_w_m2", "difwm2": "dhi_w_m2",
    "swuwm2": "sw_up_w_m2", "lwdwm2": "lw_down_w_m2", "lwuwm2": "lw_up_w_m2", "netwm2": "net_w_m2",
}  # fmt: skip
PANGAEA = Dialect(has_names("datetime"))


def parse_station_file(document: Document, hints: Hints) -> list[Dataset]:
    records = _records(document)
    missing = [number for number in ("0001", "0004", "0100") if number not in records]
    if missing:
        raise document.error(f"logical record {missing[0]} is missing")
    line, lines = records["0001"]
    first = re.match(r"\s*(\d{1,3})\s+(\d\d?)\s+(\d{4})\b", "".join(lines[:1]))
    if not first:
        raise document.error("a station number, a month and a year are expected", line + 1)
    number, month, year = map(int, first.groups())

    def part(record: str, lines_each: int, at: int, width: int, fields: dict[str, int]) -> Cells:
        """Line ``at`` of every ``lines_each`` in a record. The others are blanked, which keeps the line numbers."""
        start, body = records[record]
        kept = (text if n % lines_each == at else "" for n, text in enumerate(body))
        return read_fields(Document(document.label, ("\n" * start + "\n".join(kept)).encode()), width, fields)

    def timed(cells: Cells, *values: pl.DataFrame) -> pl.DataFrame:
        day, minute = cells.frame["day"].to_numpy(), cells.frame["minute"].to_numpy()
        rows = pl.concat([cells.frame, *values], how="horizontal")
        times = times_from_parts(
            cells, np.full(day.size, float(year)), np.full(day.size, float(month)), day, *divmod(minute, 60)
        )
        return rows.select(times, *(unless_missing(name, -999) for name in rows.columns if name.endswith("_w_m2")))

    time_fields = {"day": 1, "minute": 2}
    upper, lower = (
        part("0100", 2, 0, 10, time_fields | {"ghi_w_m2": 3, "dni_w_m2": 7}),
        part("0100", 2, 1, 11, {"dhi_w_m2": 1, "lw_down_w_m2": 5}),
    )
    if upper.frame.height != lower.frame.height:
        raise document.error("logical record 0100 is cut short", upper.frame["line"][-1])
    rows = timed(upper, lower.frame.drop("line"))
    if "0300" in records:
        upward = timed(part("0300", 1, 0, 14, time_fields | {"sw_up_w_m2": 3, "lw_up_w_m2": 7, "net_w_m2": 11}))
        rows = rows.join(upward.unique("time"), "time", "left", maintain_order="left")
    return _dataset(document, _station(document, hints, records["0004"], number, f"{month:02d}{year % 100:02d}"), rows)


def parse_pangaea(document: Document, hints: Hints) -> list[Dataset]:
    comment, closed, _ = document.text.partition("*/")
    event = re.search(r"Event\(s\):\s*\"?(\w{3})\b(?: \(([^)\n]*)\))?.*", comment)
    if not closed or not event:
        raise document.error("the comment block does not name a BSRN station as the event", 1)
    line = comment.count("\n", 0, event.start()) + 1
    given = dict(re.findall(r"(LATITUDE|LONGITUDE|ELEVATION): (\S+)", event[0]))
    position = (
        header_number(document, given.get(name), name.lower(), limit, line)
        for name, limit in (("LATITUDE", 90), ("LONGITUDE", 180), ("ELEVATION", 9000))
    )
    citation = re.search(r"Citation:\s*(.*)", comment)
    credit = f"{CREDIT}; {citation[1].partition(' (')[0]}, through PANGAEA" if citation else CREDIT
    station = Station(
        f"bsrn:{event[1].lower()}", credit, event[2] or event[1], next(position), next(position), next(position)
    )

    body = Document(document.label, ("\n" * comment.count("\n") + document.text[len(comment) + 2 :]).encode())
    (source,) = read_tables(body, PANGAEA, hints.renames)
    at = source.positions(lambda heading: _PANGAEA_COLUMNS.get(plain_name(heading)))
    if len(at) < 2:
        raise source.error("the table has no radiation column, such as SWD [W/m**2]")
    cells = read_cells(source, at, short_widths=range(1, len(source.header)))
    values = cells.numbers([name for name in at if name != "time"])
    return _dataset(document, station, values.with_columns(read_timestamps(cells, "time", hints.date_order)["time"]))


def _dataset(document: Document, station: Station, rows: pl.DataFrame) -> list[Dataset]:
    interval_s = usual_step_s(rows["time"]) or 60
    if interval_s > 3600:
        raise document.error("the rows are more than an hour apart")
    return (
        [Dataset(station, {RADIATION: rows.with_columns(interval_s=interval_s, ghi_measured=True)})]
        if rows.height
        else []
    )


def _records(document: Document) -> dict[str, tuple[int, list[str]]]:
    """Each logical record by its number: the line that opens it, and its lines."""
    records: dict[str, tuple[int, list[str]]] = {}
    lines: list[str] = []
    for line, text in enumerate(document.text.rstrip().split("\n"), 1):
        if text.startswith("*"):
            lines = []
            records[text[2:6]] = line, lines
        else:
            lines.append(text)
    return records


def _station(document: Document, hints: Hints, description: tuple[int, list[str]], number: int, period: str) -> Station:
    line, lines = description
    position = "".join(lines[5:6]).split()
    if len(position) < 3:
        raise document.error("the station's position is missing", line + 6)
    # The file measures latitude from the South Pole, and longitude from the date line.
    latitude, longitude, elevation_m = (
        (header_number(document, text, "position", limit, line + 6) or 0) - origin
        for text, limit, origin in zip(position, (180, 360, 9000), (90, 180, 0), strict=False)
    )
    if latitude < -90 or longitude < -180:
        raise document.error("the station's position is impossible", line + 6)
    named = re.match(rf"([a-z]{{3}}){period}\.dat", PurePath(document.label).name.lower())
    code = _CODES.get(number) or (hints.station or "").lower().removeprefix("bsrn:") or (named and named[1])
    if not code:
        raise document.error(
            f"the file gives only the station's number, {number}. Give --station with its three letters."
        )
    return Station(f"bsrn:{code}", CREDIT, f"BSRN {code.upper()}", round(latitude, 3), round(longitude, 3), elevation_m)


STATION_FORMAT = Format(
    "bsrn-station", lambda file: bool(re.match(r"\*[CU]0001\s*$", file.head[0])), parse_station_file
)
PANGAEA_FORMAT = Format(
    "bsrn-pangaea",
    lambda file: file.head[0].lstrip('"').startswith("/* DATA DESCRIPTION"),
    parse_pangaea,
    uses=("renames", "date_order"),
)
ARCHIVE = Archive("bsrn", (STATION_FORMAT, PANGAEA_FORMAT), standard_code=str.lower)
