"""ECCC's bulk files as XML."""

import io
import re
from typing import Any
from xml.parsers import expat

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, MONTHLY
from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.eccc.columns import FIELDS, flag_of, observations, unit_agrees
from solarmet.sources.eccc.stations import station
from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.timestamps import times_from_parts

MAX_DEPTH = 16
_TIME_PARTS = ("year", "month", "day", "hour", "minute")
_PLACE = {
    "name": "name",
    "latitude": "latitude",
    "longitude": "longitude",
    "elevation": "elevation_m",
    "climate_identifier": "climate_id",
}


class _Reader:
    """Collects each row's cells as the XML parser meets them. It builds no tree, and expands no entities."""

    def __init__(self, document: Document) -> None:
        self.place: dict[str, str] = {}
        self.rows: list[dict[str, Any]] = []
        self.units: set[tuple[str, str]] = set()
        self._document, self._path, self._text = document, [""], io.StringIO()
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = lambda text: self._text.write(text)
        parser.StartDoctypeDeclHandler = lambda *_: self._refuse(
            "the file declares a document type, which ECCC's files never do"
        )
        try:
            # One line can hold a whole file, so the limit on lines does not apply.
            parser.Parse(document.unchecked_text.lstrip().encode(), True)
        except expat.ExpatError as error:
            raise document.error(
                f"the XML is damaged or cut short ({expat.ErrorString(error.code)})", error.lineno
            ) from error

    def _refuse(self, cause: str) -> None:
        raise self._document.error(cause, self._parser.CurrentLineNumber)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self._path) > MAX_DEPTH:
            self._refuse(f"the XML elements are nested more than {MAX_DEPTH} deep")
        if name == "stationdata":
            parts = {part: attributes.get(part) for part in _TIME_PARTS}
            self.rows.append({LINE: self._parser.CurrentLineNumber, **parts})
        elif self._path[-1] == "stationdata":
            self.rows[-1][f"<{name} flag>"] = attributes.get("flag", "").strip() or None
            self.units.add((name, attributes.get("units", "")))
        self._path.append(name)
        self._text = io.StringIO()

    def _end(self, name: str) -> None:
        self._path.pop()
        if self._path[-1] == "stationdata":
            self.rows[-1][f"<{name}>"] = self._text.getvalue().strip() or None
        elif self._path[-1] == "stationinformation" and name in _PLACE:
            self.place[_PLACE[name]] = self._text.getvalue()


def parse(document: Document, hints: Hints) -> list[Dataset]:
    file = _Reader(document)
    if not file.rows:
        return []
    table = HOURLY if file.rows[0]["hour"] else DAILY if file.rows[0]["day"] else MONTHLY
    parts = _TIME_PARTS[: {HOURLY: 5, DAILY: 3, MONTHLY: 2}[table]]
    sources = {part: part for part in parts}
    for field in FIELDS[table]:
        for unit in (unit for name, unit in file.units if name == field.xml):
            if not unit_agrees(field, unit):
                raise document.error(f"<{field.xml}> is in {unit[:60]}, not in {field.unit} as ECCC normally writes it")
            sources[field.ours] = f"<{field.xml}>"
            if field.unit:
                sources[flag_of(table, field.ours)] = f"<{field.xml} flag>"
    if len(sources) == len(parts):
        raise document.error("the file has none of the elements that ECCC uses for observations")

    columns = {
        ours: pl.Series([row.get(theirs) for row in file.rows], dtype=pl.String) for ours, theirs in sources.items()
    }
    cells = Cells(document, pl.DataFrame({LINE: [row[LINE] for row in file.rows], **columns}), sources)
    rows, warnings = observations(table, cells)
    times = times_from_parts(cells, *map(cells.frame.get_column, parts))
    rows = rows.with_columns(times if table is HOURLY else times.dt.date().alias(table.key[1]))
    return [Dataset(station(document, file.place, 1), {table: rows}, "standard", warnings)]


FORMAT = Format("eccc-xml", lambda document: bool(re.search(r"<climatedata\b", "".join(document.head[:30]))), parse)
