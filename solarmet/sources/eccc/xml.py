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
from solarmet.sources.text.stamps import times_from_parts

MAX_DEPTH = 16
_STAMP = ("year", "month", "day", "hour", "minute")
_PLACE = {
    "name": "name",
    "latitude": "latitude",
    "longitude": "longitude",
    "elevation": "elevation_m",
    "climate_identifier": "climate_id",
}


class _Reader:
    """Collects each step's cells as the parser meets them. It builds no tree, and expands no entity."""

    def __init__(self, document: Document) -> None:
        self.place: dict[str, str] = {}
        self.steps: list[dict[str, Any]] = []
        self.units: set[tuple[str, str]] = set()
        self._document, self._path, self._text = document, [""], io.StringIO()
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = lambda text: self._text.write(text)
        parser.StartDoctypeDeclHandler = lambda *_: self._refuse(
            "it declares a document type, which ECCC's files never do"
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
            self._refuse(f"its elements are nested more than {MAX_DEPTH} deep")
        if name == "stationdata":
            stamp = {part: attributes.get(part) for part in _STAMP}
            self.steps.append({LINE: self._parser.CurrentLineNumber, **stamp})
        elif self._path[-1] == "stationdata":
            self.steps[-1][f"<{name} flag>"] = attributes.get("flag", "").strip() or None
            self.units.add((name, attributes.get("units", "")))
        self._path.append(name)
        self._text = io.StringIO()

    def _end(self, name: str) -> None:
        self._path.pop()
        if self._path[-1] == "stationdata":
            self.steps[-1][f"<{name}>"] = self._text.getvalue().strip() or None
        elif self._path[-1] == "stationinformation" and name in _PLACE:
            self.place[_PLACE[name]] = self._text.getvalue()


def parse(document: Document, hints: Hints) -> list[Dataset]:
    file = _Reader(document)
    if not file.steps:
        return []
    table = HOURLY if file.steps[0]["hour"] else DAILY if file.steps[0]["day"] else MONTHLY
    stamp = _STAMP[: {HOURLY: 5, DAILY: 3, MONTHLY: 2}[table]]
    sources = {part: part for part in stamp}
    for field in FIELDS[table]:
        for unit in (unit for name, unit in file.units if name == field.xml):
            if not unit_agrees(field, unit):
                raise document.error(f"<{field.xml}> is in {unit[:60]}, not in {field.unit} as ECCC gives it")
            sources[field.ours] = f"<{field.xml}>"
            if field.unit:
                sources[flag_of(table, field.ours)] = f"<{field.xml} flag>"
    if len(sources) == len(stamp):
        raise document.error("none of its elements is one that ECCC uses for observations")

    columns = {
        ours: pl.Series([step.get(theirs) for step in file.steps], dtype=pl.String) for ours, theirs in sources.items()
    }
    cells = Cells(document, pl.DataFrame({LINE: [step[LINE] for step in file.steps], **columns}), sources)
    rows, warnings = observations(table, cells)
    times = times_from_parts(cells, *map(cells.frame.get_column, stamp))
    rows = rows.with_columns(times if table is HOURLY else times.dt.date().alias(table.key[1]))
    return [Dataset(station(document, file.place, 1), {table: rows}, "standard", warnings)]


FORMAT = Format("eccc-xml", lambda document: bool(re.search(r"<climatedata\b", "".join(document.head[:30]))), parse)
