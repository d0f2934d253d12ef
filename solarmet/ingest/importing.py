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
from solarmet.ingest import unpack
from solarmet.ingest.batching import batches, parse_batch
from solarmet.ingest.loader import Loader
from solarmet.ingest.parsing import ParsedFile
from solarmet.ingest.threads import map_ahead
from solarmet.lake import snapshot
from solarmet.lake.writer import transaction
from solarmet.sources.base import Hints
from solarmet.sources.text.document import Document
from solarmet.terminal import progress_bar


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
    snapshot.load(lake)  # Nothing may be written to a lake of a newer format.
    outcome = Imported()
    with ExitStack() as stack:
        loader = None
        for file in _parsed(lake, files, hints or Hints()):
            try:
                if isinstance(file, InputError):
                    raise file
                # Opened at the first good file, so that bad input does not even create the folder.
                loader = loader or Loader(stack.enter_context(transaction(lake, "import")))
                is_new = loader.add(file)
            except InputError as error:
                outcome.refused.append(str(error))
                continue
            outcome.new_files += is_new
            outcome.known_files += not is_new
            for dataset in file.datasets:
                outcome.warnings = dict.fromkeys(dataset.warnings, file.label) | outcome.warnings
        if loader:
            loader.finish()
            outcome.rows, outcome.impossible_values = loader.rows_added, +loader.impossible_values
    return outcome


def _parsed(lake: Path, files: Sequence[Path], hints: Hints) -> Iterator[ParsedFile | InputError]:
    def documents() -> Iterator[Document | InputError]:
        with progress_bar("Reading", len(files)) as advance:
            for path in files:
                yield from unpack.documents(path)
                advance()

    workers = min((os.cpu_count() or 1) + 1, 5)
    return chain.from_iterable(map_ahead(partial(parse_batch, lake, hints), batches(documents()), workers))
