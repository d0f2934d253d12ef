"""ECCC's files joined end to end, each with its own preamble or its own header."""

from dataclasses import replace

import polars as pl

from solarmet.sources.base import Dataset
from solarmet.sources.eccc.headings import LABELS, is_header
from solarmet.sources.text.document import Document
from solarmet.sources.text.sheet import Sheet, plain_name


def parts_of(whole: Sheet) -> list[Sheet]:
    """A header that repeats the first is no longer among the rows, so a part without one has the first."""
    parts = [replace(whole, rows=[])]
    for line, row in whole.rows:
        part = parts[-1]
        is_short = not "".join(row[2:]).strip()
        if is_short and LABELS.get(plain_name(row[0])) == "name":
            parts.append(replace(whole, above=[(line, row)], rows=[]))
        elif is_short and len(parts) > 1 and not part.rows and not row[0][:1].isdigit():
            part.above.append((line, row))
        elif not row[0].lstrip("-")[:1].isdigit() and _is_a_header(row):
            above = [] if part.rows else parts.pop().above
            parts.append(replace(whole, above=above, header_line=line, header=row, rows=[]))
        else:
            part.rows.append((line, row))
    return [part for part in parts if part.rows] or parts[:1]


def _is_a_header(row: list[str]) -> bool:
    has_a_number = any(cell.isdigit() for cell in row)  # A quick way past rows that start with a name.
    return not has_a_number and is_header(set(map(plain_name, row)))


def one_for_each_station(document: Document, datasets: list[Dataset]) -> list[Dataset]:
    gathered: dict[str, Dataset] = {}
    for dataset in datasets:
        assert dataset.station
        station_id = dataset.station.station_id
        earlier = gathered.setdefault(station_id, dataset)
        if earlier is dataset:
            continue
        if earlier.clock != dataset.clock:
            raise document.error(f"it has {station_id} both in UTC and in local time. Import each file by itself.")
        tables = dict(earlier.tables)
        for table, rows in dataset.tables.items():
            tables[table] = pl.concat([tables[table], rows], how="diagonal") if table in tables else rows
        warnings = tuple(dict.fromkeys(earlier.warnings + dataset.warnings))
        gathered[station_id] = replace(earlier, tables=tables, warnings=warnings)
    return list(gathered.values())
