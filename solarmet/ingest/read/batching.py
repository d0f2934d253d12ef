"""The parse stage. Small files take longer to set up than to read, so similar files are parsed as one."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from solarmet import sources
from solarmet.errors import InputError
from solarmet.ingest.read.parsing import ParsedFile, parse, parsed_file
from solarmet.sources.base import Format, Hints
from solarmet.sources.text.document import Document
from solarmet.sources.text.lines import count_lines

BATCH_BYTES = 12 * 2**20

Batch = list[Document | InputError]
# A file, and the length in bytes of the header before its rows.
Member = tuple[Document, int]


def batches(documents: Iterable[Document | InputError]) -> Iterator[Batch]:
    """Group the documents into batches of about ``BATCH_BYTES``."""
    batch: Batch = []
    size = 0
    for document in documents:
        batch.append(document)
        if isinstance(document, Document):
            size += len(document.content)
        if size >= BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def parse_batch(batch: Batch, hints: Hints) -> list[ParsedFile | InputError]:
    """Parse each document, in order. The results are the same as if each were parsed alone."""
    joined: dict[int, ParsedFile] = {}
    if not hints.renames:
        for source, members in _groups(batch):
            # If one file is faulty, the group's files are parsed one by one to find it.
            with suppress(InputError):
                joined |= _parse_joined(source, members, hints)
    return [joined.get(id(document)) or parse_alone(document, hints) for document in batch]


def _groups(batch: Batch) -> list[tuple[Format, list[Member]]]:
    """Groups of two or more files whose rows can be parsed as one file."""
    groups: dict[tuple[Format, bytes], list[Member]] = {}
    for document in batch:
        if isinstance(document, InputError):
            continue
        for source in sources.FORMATS:
            found = source.joinable(document) if source.joinable else None
            if found:
                key, heading_bytes = found
                groups.setdefault((source, key), []).append((document, heading_bytes))
                break
    return [(source, members) for (source, _), members in groups.items() if len(members) > 1]


def _parse_joined(source: Format, members: list[Member], hints: Hints) -> dict[int, ParsedFile]:
    """The parsed files, by the ``id`` of their documents. It is empty unless every line gave exactly one row."""
    if not all(document.content.endswith(b"\n") for document, _ in members):
        return {}
    first, heading_bytes = members[0]
    bodies = [memoryview(document.content)[start:] for document, start in members]
    datasets = source.parse(Document(first.label, b"".join([first.content[:heading_bytes], *bodies])), hints)
    if len(datasets) != 1 or datasets[0].warnings or datasets[0].objections:
        return {}
    (dataset,) = datasets
    lengths = [count_lines(body) for body in bodies]
    if any(rows.height != sum(lengths) for rows in dataset.tables.values()):
        return {}
    parsed = {}
    at = 0
    for (document, _), length in zip(members, lengths, strict=True):
        own = replace(dataset, tables={table: rows.slice(at, length) for table, rows in dataset.tables.items()})
        parsed[id(document)] = parsed_file(document, Path(document.label).name, hints, source, [own])
        at += length
    return parsed


def parse_alone(document: Document | InputError, hints: Hints) -> ParsedFile | InputError:
    if isinstance(document, InputError):
        return document
    try:
        return parse(document, Path(document.label).name, hints)
    except InputError as error:
        return error
