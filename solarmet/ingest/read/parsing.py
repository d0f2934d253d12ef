"""Recognising and parsing one file. This changes no lake, so it can run anywhere."""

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
from solarmet.sources.base import Dataset, Format, Hints, Option
from solarmet.sources.text.document import Document
from solarmet.sources.text.sheet import HEADER_WITHIN_ROWS, is_workbook, plain_name


@dataclass(frozen=True)
class ParsedFile:
    """``origin`` is what the ledger keeps: the URL, or the file's name without its folder.

    ``idle`` options speak of what the file does not have.
    """

    label: str
    origin: str
    compressed: bytes
    size_bytes: int
    sha256: str
    source: str
    hints: Hints
    datasets: list[Dataset]
    stored: bool = False
    idle: frozenset[Option] = frozenset()

    def stored_in(self, lake: Path) -> "ParsedFile":
        # Until its writer holds the lock, `gc` can take a stored file for garbage.
        if not (self.stored and raw.path_of(lake, self.sha256).exists()):
            raw.store(lake, self.sha256, self.compressed)
        return replace(self, stored=True)


def parse(document: Document, origin: str, hints: Hints, source: Format | None = None) -> ParsedFile:
    document = replace(document, sheet=hints.sheet) if hints.sheet else document
    source = source or sources.recognise(document, hints)
    return parsed_as(document, origin, hints, source, source.parse(document, hints))


def parsed_as(document: Document, origin: str, hints: Hints, source: Format, datasets: list[Dataset]) -> ParsedFile:
    content = document.content
    kept = raw.compress(content), len(content), raw.sha256(content)
    return ParsedFile(
        document.label, origin, *kept, source.name, hints, datasets, idle=frozenset(_plainly_idle(document, hints))
    )


def _plainly_idle(document: Document, hints: Hints) -> Iterator[Option]:
    if not (hints.sheet or hints.date_order or hints.renames) or is_workbook(document):
        return
    yield Option("sheet")
    head = document.head[: 2 * HEADER_WITHIN_ROWS]
    if not any(re.search(r"(?<![\d-])\d\d?[-/. ]\w{1,3}[-/. ]\d\d", line) for line in head):
        yield Option("date_order")
    for theirs in hints.renames:
        if not any(plain_name(theirs) in plain_name(line) for line in head):
            yield Option("renames", theirs)


def parse_stored(lake: Path, entry: Mapping[str, Any]) -> ParsedFile:
    """A raw file, read as its entry in the ledger or the journal says that it was."""
    document = Document(entry["origin"], raw.load(lake, entry["sha256"]))
    source = next(each for each in sources.FORMATS if each.name == entry["source"])
    return parse(document, entry["origin"], Hints(**json.loads(entry["options"])), source)


def date_span(rows: pl.DataFrame) -> tuple[date, date] | tuple[None, None]:
    """The first and last date of a source's rows, on the file's own clock."""
    stamp = next((name for name in ("time", "date", "month") if name in rows), None)
    if stamp is None:
        return None, None
    first, last = rows[stamp].min(), rows[stamp].max()
    if isinstance(first, datetime) and isinstance(last, datetime):
        return first.date(), last.date()
    if isinstance(first, date) and isinstance(last, date):
        return first, last
    return None, None
