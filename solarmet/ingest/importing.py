"""Importing the user's own files."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from solarmet.errors import InputError
from solarmet.ingest.load.loader import Loaded
from solarmet.ingest.read import unpack
from solarmet.ingest.read.batching import Batch, batches
from solarmet.ingest.read.checking import Accepted, Checker
from solarmet.ingest.read.options import idle_warning, options_used, refuse_contradictions
from solarmet.ingest.read.parsing import ParsedFile
from solarmet.ingest.stages import Parsed, run_stages
from solarmet.lake import raw
from solarmet.lake.seal import DamagedError
from solarmet.lake.survey import Survey
from solarmet.lake.writer import ConflictError, Transaction, locked
from solarmet.sources import service_of
from solarmet.sources.base import Hints, Option
from solarmet.sources.text.document import Document
from solarmet.terminal import progress_bar
from solarmet.wording import counted


@dataclass
class Imported(Loaded):
    """The result of an import. ``warnings`` maps each warning to the first file, or the station, that it concerns."""

    accepted_files: int = 0
    refused: list[str] = field(default_factory=list)
    warnings: dict[str, str] = field(default_factory=dict)


def import_paths(lake: Path, paths: Sequence[Path], hints: Hints | None = None) -> Imported:
    """Import every acceptable file in one snapshot. A refused file leaves nothing in the lake."""
    files = unpack.find_files(paths, lake)

    def run() -> Imported:
        transaction = Transaction(lake)
        intake = Import(transaction, files, hints or Hints())
        run_stages(intake, transaction)
        if intake.imported.refused and transaction.base.id:
            # An earlier release may have accepted a file that is now refused, and `rebuild` may lack it.
            _restore_raw_files(lake, files, Survey(lake).raw_files().keys() - raw.digests(lake))
        return intake.imported

    try:
        if all(file.is_file() for file in files):  # A pipe cannot be read a second time after a conflict.
            with suppress(ConflictError):
                return run()
        with locked(lake):
            return run()
    except DamagedError:
        # A damaged lake takes no import, but these may be the raw files that `rebuild` lacks.
        _restore_raw_files(lake, files, set(Survey(lake).raw_files()))
        raise


def check_paths(lake: Path, paths: Sequence[Path], hints: Hints, show: Callable[[Accepted], None]) -> Imported:
    """The dry run of an import. Each file that would be imported is passed to ``show``, and nothing is written."""
    transaction = Transaction(lake)
    intake = Import(transaction, unpack.find_files(paths, lake), hints, show)
    run_stages(intake, transaction, stop_after="check")
    return intake.imported


class Import:
    """The intake of files from disk. See `stages.Intake`."""

    parsing_threads = min((os.cpu_count() or 1) + 1, 5)

    def __init__(
        self,
        transaction: Transaction,
        files: Sequence[Path],
        hints: Hints,
        show: Callable[[Accepted], None] | None = None,
    ) -> None:
        self.hints = hints
        self.imported = Imported()
        self._files = files
        self._show = show
        self._checker = Checker(transaction)

    def documents(self) -> Iterator[tuple[None, Batch]]:
        return ((None, batch) for batch in batches(self._unpacked()))

    def check(self, batches: Iterable[tuple[None, Parsed]]) -> Iterator[Accepted]:
        imported, used, label = self.imported, set[Option](), ""
        for file in chain.from_iterable(files for _, files in batches):
            try:
                accepted = self._accept(file)
            except InputError as error:
                imported.refused.append(str(error))
                continue
            imported.accepted_files += 1
            used, label = used | options_used(accepted.file), accepted.file.label
            for warning in _warnings(accepted.file):
                imported.warnings.setdefault(warning, label)
            if self._show:
                self._show(accepted)
            yield accepted
        idle = idle_warning(self.hints, used, imported.accepted_files)
        if imported.accepted_files and idle:
            imported.warnings[idle] = (
                label if imported.accepted_files == 1 else counted(imported.accepted_files, "file")
            )

    def record(self, loaded: Loaded) -> str:
        self.imported = replace(self.imported, **vars(loaded))
        self.imported.warnings |= {message: station_id for station_id, message in loaded.changed_offsets.items()}
        return "import"

    def _unpacked(self) -> Iterator[Document | InputError]:
        if self._show:  # A progress bar would get in the way of what is shown.
            yield from chain.from_iterable(map(unpack.documents, self._files))
            return
        with progress_bar("Reading", len(self._files)) as advance:
            for path in self._files:
                yield from unpack.documents(path)
                advance()

    def _accept(self, file: ParsedFile | InputError) -> Accepted:
        if isinstance(file, InputError):
            raise file
        # A table without columns comes from a file that only describes its station.
        if all(rows.width and not rows.height for dataset in file.datasets for rows in dataset.tables.values()):
            raise InputError(f"{file.label}: it has a header but no rows")
        refuse_contradictions(file, among_others=unpack.holds_several(self._files, file.label))
        return self._checker.accept(file, check_identity=not self.hints.merge)


def _warnings(file: ParsedFile) -> Iterator[str]:
    for dataset in file.datasets:
        yield from dataset.warnings
        service = service_of(dataset.station.station_id) if dataset.station else None
        if service:
            yield from service.implausible(dataset.tables)


def _restore_raw_files(lake: Path, files: Sequence[Path], digests: set[str]) -> None:
    """Put those of the files that have one of these checksums back into the raw store."""
    for document in chain.from_iterable(map(unpack.documents, files if digests else ())):
        if isinstance(document, Document) and raw.sha256(document.content) in digests:
            raw.store(lake, raw.sha256(document.content), raw.compress(document.content))
