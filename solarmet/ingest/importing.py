"""Importing the user's own files."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from pathlib import Path

from solarmet.errors import InputError
from solarmet.ingest.load.loader import Loader
from solarmet.ingest.read import unpack
from solarmet.ingest.read.batching import batches, parse_batch
from solarmet.ingest.read.options import idle_warning, options_used, refuse_contradictions
from solarmet.ingest.read.parsing import ParsedFile
from solarmet.ingest.threads import map_ahead
from solarmet.lake import raw, snapshot
from solarmet.lake.seal import DamagedError
from solarmet.lake.survey import Survey
from solarmet.lake.writer import transaction
from solarmet.sources.base import Hints, Option
from solarmet.sources.text.document import Document
from solarmet.terminal import progress_bar
from solarmet.wording import counted


@dataclass
class Imported:
    """``rows`` counts the rows read, by station and table. ``warnings`` maps each to the first file that earned it."""

    new_files: int = 0
    known_files: int = 0
    rows: Counter[tuple[str, str]] = field(default_factory=Counter)
    impossible_values: Counter[str] = field(default_factory=Counter)
    refused: list[str] = field(default_factory=list)
    warnings: dict[str, str] = field(default_factory=dict)


def import_paths(lake: Path, paths: Sequence[Path], hints: Hints | None = None) -> Imported:
    """Import every file that can be read, in one snapshot. A refused file leaves no trace."""
    files = unpack.find_files(paths, lake)
    try:
        return _import_files(lake, files, hints or Hints())
    except DamagedError:
        _restore_raw_files(lake, files)
        raise


def _import_files(lake: Path, files: Sequence[Path], hints: Hints) -> Imported:
    snapshot.load(lake)  # Nothing may be written to a lake of a newer format.
    outcome = Imported()
    used: set[Option] = set()
    labels = []
    with ExitStack() as stack:
        loader = None
        for file in _parsed(lake, files, hints):
            if isinstance(file, InputError):
                outcome.refused.append(str(file))
                continue
            if loader is None:
                # Opened at the first good file, so that bad input does not even create the folder.
                loader = Loader(stack.enter_context(transaction(lake, "import")), guard_identity=True)
            try:
                is_new = loader.add(file)
            except InputError as error:
                outcome.refused.append(str(error))
                continue
            if is_new:
                outcome.new_files += 1
            else:
                outcome.known_files += 1
            used |= options_used(file)
            labels.append(file.label)
            for dataset in file.datasets:
                for warning in dataset.warnings:
                    outcome.warnings.setdefault(warning, file.label)
        if loader:
            loader.finish()
            outcome.rows = loader.rows_added
            outcome.warnings |= {line: station_id for station_id, line in loader.moved_clocks.items()}
            outcome.impossible_values = Counter({owner: n for owner, n in loader.impossible_values.items() if n})
    idle = idle_warning(hints, used, len(labels))
    if labels and idle:
        outcome.warnings[idle] = labels[0] if len(labels) == 1 else counted(len(labels), "file")
    return outcome


def _restore_raw_files(lake: Path, files: Sequence[Path]) -> None:
    """A damaged lake takes no import, but these may be the files that `rebuild` lacks."""
    wanted = Survey(lake).raw_files()
    for document in chain.from_iterable(map(unpack.documents, files)):
        if isinstance(document, Document):
            digest = raw.sha256(document.content)
            if digest in wanted:
                raw.store(lake, digest, raw.compress(document.content))


def _parsed(lake: Path, files: Sequence[Path], hints: Hints) -> Iterator[ParsedFile | InputError]:
    def documents() -> Iterator[Document | InputError]:
        with progress_bar("Reading", len(files)) as advance:
            for path in files:
                yield from unpack.documents(path)
                advance()

    workers = min((os.cpu_count() or 1) + 1, 5)
    for file in chain.from_iterable(map_ahead(partial(parse_batch, lake, hints), batches(documents()), workers)):
        try:
            if isinstance(file, ParsedFile):
                refuse_contradictions(file, among_others=unpack.holds_several(files, file.label))
        except InputError as error:
            yield error
        else:
            yield file
