"""Campbell Scientific's TOA5: a line about the logger, then rows of names, units and statistics."""

from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.plain.layout import USES, Layout, own_dialect, weather_table
from solarmet.sources.plain.reading import read
from solarmet.sources.text.document import Document
from solarmet.sources.text.lines import is_data
from solarmet.sources.text.tables import SourceTable, find_tables


def _is_header(row: list[str]) -> bool:
    return any(cell.upper() in ("TIMESTAMP", "TMSTAMP") for cell in row)


TOA5 = own_dialect(_is_header, skips_damage="all")


def _is_units(row: list[str]) -> bool:
    return "TS" in map(str.upper, row)


def _is_toa5(table: SourceTable) -> bool:
    """People delete the first line, but "TS" as the timestamp's unit still identifies the format."""
    has_its_first_line = any(row[0].upper() == "TOA5" for _, row in table.preamble)
    return has_its_first_line or any(_is_units(row) for _, row in table.first_rows[:1])


def parse(document: Document, hints: Hints) -> list[Dataset]:
    table = weather_table(document, TOA5, hints, _is_toa5)
    if hints.stamp == "start":
        raise document.error("a Campbell logger's timestamps end their intervals, which --stamp start contradicts")
    time_at = next(at for at, cell in enumerate(table.header) if _is_header([cell]))
    under = [
        (line, row)
        for line, row in table.first_rows[:2]
        if not is_data(row[time_at : time_at + 1]) and "\0" not in "".join(row)
    ]
    units = next((row for _, row in under if _is_units(row)), [])
    statistics = next((row for _, row in under if not _is_units(row)), [])
    return read(Layout(table.starting_at(under[-1][0] + 1) if under else table, units, statistics, "end"), hints)


FORMAT = Format("toa5", lambda document: any(map(_is_toa5, find_tables(document, TOA5))), parse, uses=USES)
