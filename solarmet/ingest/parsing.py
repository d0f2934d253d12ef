"""Recognising and parsing one file. This touches no lake, so it can run on any thread."""

from dataclasses import dataclass
from datetime import date, datetime

import polars as pl

from solarmet import sources
from solarmet.lake import raw
from solarmet.sources.base import Dataset, Hints
from solarmet.sources.document import Document


@dataclass(frozen=True)
class ParsedFile:
    """``origin`` is what the ledger keeps: the URL, or the file's name without its folder."""

    label: str
    origin: str
    content: bytes
    sha256: str
    source: str
    hints: Hints
    datasets: list[Dataset]


def parse(document: Document, origin: str, hints: Hints) -> ParsedFile:
    source = sources.recognise(document, hints)
    datasets = source.parse(document, hints)
    digest = raw.sha256(document.content)
    return ParsedFile(document.label, origin, document.content, digest, source.name, hints, datasets)


def date_span(rows: pl.DataFrame) -> tuple[date, date] | tuple[None, None]:
    """The first and last date of a source's rows, on the file's own clock."""
    for name in {"time", "date", "month"} & set(rows.columns):
        first, last = rows[name].min(), rows[name].max()
        if isinstance(first, datetime) and isinstance(last, datetime):
            return first.date(), last.date()
        if isinstance(first, date) and isinstance(last, date):
            return first, last
    return None, None
