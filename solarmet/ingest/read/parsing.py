"""Recognising and parsing one file."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

import polars as pl

from solarmet import sources
from solarmet.lake import raw
from solarmet.sources import legacy
from solarmet.sources.base import Dataset, Format, Hints, Option
from solarmet.sources.text.document import Document
from solarmet.sources.text.tables import HEADER_WITHIN_ROWS, plain_name


@dataclass(frozen=True)
class ParsedFile:
    """A file's datasets, together with what the lake keeps about the file itself.

    Attributes:
        label: the name that messages use.
        origin: the name that ``raw_files`` keeps: a URL, or a file name without its folder.
        compressed: the file's bytes, ready for the raw store.
        source: the name of its format.
        idle: the import options that refer to something that the file does not have.
    """

    label: str
    origin: str
    compressed: bytes
    size_bytes: int
    sha256: str
    source: str
    hints: Hints
    datasets: list[Dataset]
    idle: frozenset[Option] = frozenset()


def parse(document: Document, origin: str, hints: Hints, source: Format | None = None) -> ParsedFile:
    document = replace(document, sheet=hints.sheet) if hints.sheet else document
    source = source or sources.recognise(document, hints)
    return parsed_file(document, origin, hints, source, source.parse(document, hints))


def parsed_file(document: Document, origin: str, hints: Hints, source: Format, datasets: list[Dataset]) -> ParsedFile:
    content = document.content
    kept = raw.compress(content), len(content), raw.sha256(content)
    return ParsedFile(
        document.label, origin, *kept, source.name, hints, datasets, idle=frozenset(_idle_options(document, hints))
    )


def _idle_options(document: Document, hints: Hints) -> Iterator[Option]:
    if not (hints.sheet or hints.date_order or hints.renames) or document.is_workbook:
        return
    yield Option("sheet")
    head = document.head[: 2 * HEADER_WITHIN_ROWS]
    if not any(re.search(r"(?<![\d-])\d\d?[-/. ]\w{1,3}[-/. ]\d\d", line) for line in head):
        yield Option("date_order")
    for theirs in hints.renames:
        if not any(plain_name(theirs) in plain_name(line) for line in head):
            yield Option("renames", theirs)


def parse_stored(lake: Path, entry: Mapping[str, Any]) -> ParsedFile:
    """Parse a raw file again, with the format and options that its entry in ``raw_files`` or the journal names."""
    document = Document(entry["origin"], raw.load(lake, entry["sha256"]))
    source = sources.format_named(entry["source"])
    if legacy.eccc.is_needed(lake, entry, document.content):
        source = legacy.eccc.FORMAT
    return parse(document, entry["origin"], Hints(**json.loads(entry["options"])), source)


def date_span(rows: pl.DataFrame) -> tuple[date, date] | tuple[None, None]:
    """The first and last date of a parser's rows, in the file's own time zone."""
    stamp = next((name for name in ("time", "date", "month") if name in rows), None)
    if stamp is None:
        return None, None
    first, last = rows[stamp].min(), rows[stamp].max()
    if isinstance(first, datetime) and isinstance(last, datetime):
        return first.date(), last.date()
    if isinstance(first, date) and isinstance(last, date):
        return first, last
    return None, None
