"""Parsing many like files at once. Small files cost more to set up than to read, so their rows are joined."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from solarmet import sources
from solarmet.errors import InputError
from solarmet.ingest.parsing import ParsedFile, parse, parsed_as
from solarmet.sources.base import Format, Hints
from solarmet.sources.text.document import Document
from solarmet.sources.text.quoted import count_lines

BATCH_BYTES = 6 * 2**20

Batch = list[Document | InputError]


def batches(documents: Iterable[Document | InputError]) -> Iterator[Batch]:
    batch: Batch = []
    size = 0
    for document in documents:
        batch.append(document)
        size += len(document.content) if isinstance(document, Document) else 0
        if size >= BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def parse_batch(lake: Path, hints: Hints, batch: Batch) -> list[ParsedFile | InputError]:
    """The outcome for each file, in order, and the same as if each were parsed alone."""
    groups: dict[tuple[Format, bytes], list[tuple[Document, int]]] = {}
    for document in batch:
        for source in sources.FORMATS if isinstance(document, Document) and not hints.renames else ():
            assert isinstance(document, Document)
            if source.joinable and (found := source.joinable(document)):
                groups.setdefault((source, found[0]), []).append((document, found[1]))
                break
    done: dict[int, ParsedFile] = {}
    for (source, _), members in groups.items():
        # A fault in one spoils the group, whose files are then read singly to find it.
        with suppress(InputError):
            done |= _parse_joined(source, members, hints) if len(members) > 1 else {}
    done = {key: file.stored_in(lake) for key, file in done.items()}  # Here, so that threads share the writing.
    return [done.get(id(document)) or _parse_alone(document, hints) for document in batch]


def _parse_joined(source: Format, members: list[tuple[Document, int]], hints: Hints) -> dict[int, ParsedFile]:
    first, heading_bytes = members[0]
    if not all(document.content.endswith(b"\n") for document, _ in members):
        return {}
    bodies = [memoryview(document.content)[start:] for document, start in members]
    datasets = source.parse(Document(first.label, b"".join([first.content[:heading_bytes], *bodies])), hints)
    lengths = list(map(count_lines, bodies))
    if (
        len(datasets) != 1
        or datasets[0].warnings
        or any(rows.height != sum(lengths) for rows in datasets[0].tables.values())
    ):
        return {}
    parsed, at = {}, 0
    for (document, _), length in zip(members, lengths, strict=True):
        own = replace(datasets[0], tables={table: rows.slice(at, length) for table, rows in datasets[0].tables.items()})
        parsed[id(document)] = parsed_as(document, Path(document.label).name, hints, source, [own])
        at += length
    return parsed


def _parse_alone(document: Document | InputError, hints: Hints) -> ParsedFile | InputError:
    if isinstance(document, InputError):
        return document
    try:
        file = parse(document, Path(document.label).name, hints)
    except InputError as error:
        return error
    return (
        file
        if any(rows.height or not rows.width for each in file.datasets for rows in each.tables.values())
        else document.error("it has a header but no rows")
    )
