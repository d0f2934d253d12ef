"""The stages that every file goes through on its way into the lake, whether it is imported or downloaded.

    Stage             From                To                            Writes
    unpack or fetch   a path or request   a document                    only the inbox
    parse             a document          a parsed file, or a refusal   nothing
    check             a parsed file       an accepted file, or refusal  nothing
    load              accepted files      changes                       raw files and table files
    commit            changes             a snapshot                    the manifest

Files stream through the stages, so memory does not grow with their number. Nothing is written for a file until it has
passed every check, and readers of the lake see nothing until the commit.
"""

from collections.abc import Iterable, Iterator
from typing import Literal, Protocol, TypeVar

from solarmet.errors import InputError
from solarmet.ingest.load.loader import Loaded, load
from solarmet.ingest.read.batching import Batch, parse_batch
from solarmet.ingest.read.checking import Accepted
from solarmet.ingest.read.parsing import ParsedFile
from solarmet.ingest.threads import map_ahead
from solarmet.lake.writer import Transaction, commit
from solarmet.sources.base import Hints

Label = TypeVar("Label")
Parsed = list[ParsedFile | InputError]


class Intake(Protocol[Label]):
    """What differs between an import (`importing.Import`) and a download (`fetch.storing.Download`)."""

    hints: Hints
    parsing_threads: int

    def documents(self) -> Iterable[tuple[Label, Batch]]:
        """Unpack or fetch the documents, in batches. Each batch's label is passed on to ``check``."""

    def check(self, batches: Iterable[tuple[Label, Parsed]]) -> Iterator[Accepted]:
        """Yield the files that may enter the lake, and keep the reason for each refusal."""

    def record(self, loaded: Loaded) -> str:
        """Take note of what was loaded, and describe it for the snapshot."""


def run_stages(
    intake: Intake[Label], transaction: Transaction, *, stop_after: Literal["check", "load", "commit"] = "commit"
) -> None:
    """Take the intake's files through the stages.

    A dry run stops after ``check``. A worker whose changes are committed with those of others stops after ``load``.
    Only the commit takes the lake's lock. It raises ``ConflictError`` if another process has changed the same station
    meanwhile, and the caller then runs the stages again while it holds the lock.
    """

    def parse(batch: tuple[Label, Batch]) -> tuple[Label, Parsed]:
        label, documents = batch
        return label, parse_batch(documents, intake.hints)

    documents = intake.documents()
    parsed = map_ahead(parse, documents, intake.parsing_threads)
    accepted = intake.check(parsed)
    if stop_after == "check":
        for _ in accepted:  # The stages are generators, and only run as their results are taken.
            pass
        return
    loaded = load(accepted, transaction)
    action = intake.record(loaded)
    if stop_after == "commit":
        commit(transaction.root, action, [transaction.changes])
