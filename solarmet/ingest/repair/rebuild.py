"""Repairing the lake by replaying its journal. The journal and the manifests each restore what the other lost."""

from dataclasses import dataclass, replace
from pathlib import Path

from solarmet import __version__
from solarmet.errors import SolarmetError
from solarmet.ingest.repair.replay import Replay, entries_between
from solarmet.lake import catalog, journal, kept, raw, snapshot
from solarmet.lake.journal import Entry, Page
from solarmet.lake.kept import Kept
from solarmet.lake.reader import no_lake
from solarmet.lake.registry import DOWNLOADS
from solarmet.lake.seal import FIRST_VERSION, DamagedError
from solarmet.lake.snapshot import DataFile, Snapshot
from solarmet.lake.survey import Survey
from solarmet.lake.writer import Transaction, highest_number, locked
from solarmet.terminal import progress_bar
from solarmet.wording import counted, listed

_MOST_LOSSES_SHOWN = 20


@dataclass(frozen=True)
class Rebuilt:
    raw_files: int
    notes: list[str]


def rebuild(lake: Path, *, salvage: bool = False) -> Rebuilt:
    """Repair the lake so that it verifies. If anything would be lost, nothing changes unless ``salvage`` is set."""
    if not highest_number(lake):
        raise no_lake(lake)
    with locked(lake):
        repair = _Repair(Survey(lake))
        repair.replay_history()
        losses = repair.losses()
        if losses and not salvage:
            raise SolarmetError(_refusal(losses))
        repair.write()
    return Rebuilt(len(repair.applied), [*repair.notes(), *(f"Lost: {loss}" for loss in losses)])


def _refusal(losses: list[str]) -> str:
    lines = [f"  {loss}" for loss in losses[:_MOST_LOSSES_SHOWN]]
    if len(losses) > _MOST_LOSSES_SHOWN:
        lines.append(f"  and {len(losses) - _MOST_LOSSES_SHOWN:,} more")
    advice = f"Copy them from a backup if you have one. {raw.RESTORE} `rebuild --salvage` continues without them."
    return "\n".join(["No snapshot was changed, because these cannot be restored:", *lines, advice])


class _Repair:
    """One repair. ``replay_history`` works it out and writes only table files; ``write`` then carries it out."""

    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._root = survey.root
        self._state = Transaction(survey.root, Snapshot())
        self._replay = Replay(self._state)
        self._written_off = journal.written_off(survey.pages.values())
        self._snapshots: dict[int, Snapshot] = {}
        self._new_pages: dict[int, Page] = {}
        self._lost_pages: list[int] = []
        # The raw files that cannot be read, each with its origin and the cause.
        self._unreadable: dict[str, tuple[str, str]] = {}
        # Before this number, the replay lacks a file that the snapshots had.
        self._short_until = 0
        self.applied: set[str] = set()

    def replay_history(self) -> None:
        survey = self._survey
        intact_snapshots = set(survey.intact_snapshots)
        last_intact = max(intact_snapshots, default=0)
        # Pages are skipped from a gap in the journal until the next intact snapshot, which shows what happened.
        bridging = False
        previous_page: list[int] = []
        to_read = set(survey.raw_files())
        with progress_bar("Rebuilding", len(to_read)) as advance:
            for number in sorted({*survey.expected, *survey.page_numbers, *survey.journal_gaps}):
                if number in survey.journal_gaps and number <= last_intact:
                    bridging = True
                elif number in survey.journal_gaps:
                    self._lost_pages.append(number)

                if bridging and number in intact_snapshots:
                    self._new_pages[number] = self._page_from_manifest(number, previous_page)
                    bridging = False
                elif number in survey.journal_gaps or (bridging and number in survey.page_numbers):
                    self._new_pages[number] = Page(number, follows=previous_page)

                page = self._new_pages.get(number) or survey.pages.get(number)
                if page:
                    previous_page = [number]
                    for entry in page.entries:
                        self._apply(entry, number)
                        if entry.get("sha256") in to_read:
                            to_read.remove(entry["sha256"])
                            advance()
                if number in survey.expected and not (page and page.is_blank):
                    is_exact = not (bridging or self._lost_pages or self._unreadable or number < self._short_until)
                    self._keep_snapshot(number, page, can_remake=is_exact)
            self._replay.finish()

    def losses(self) -> list[str]:
        survey = self._survey
        losses = [f"{origin}: {cause}" for origin, cause in self._unreadable.values()]
        losses += [f"{journal.path_of(self._root, number)}, and what it added" for number in self._lost_pages]
        for number in sorted(survey.expected - self._snapshots.keys()):
            tags = [name for name, tagged in survey.tags.items() if tagged == number]
            losses.append(f"snapshot {number}{f', tagged {listed(tags)}' if tags else ''}")
        losses += [
            f"the tag {name} (`solarmet lake tag {name} SNAPSHOT` sets it again)" for name in survey.unreadable_tags
        ]
        return losses

    def write(self) -> None:
        """Write the repair, in an order that lets another rebuild finish it if this one is killed."""
        survey, root = self._survey, self._root
        tags = {name: number for name, number in survey.tags.items() if number in self._snapshots}
        kept.write(root, Kept(survey.highest, sorted(self._snapshots), tags))
        tag_files = kept.tag_files(root)
        for name in tag_files.keys() - tags.keys():
            kept.tag_path(root, name).unlink()
        for number in survey.expected - self._snapshots.keys():
            snapshot.path_of(root, number).unlink(missing_ok=True)
        # The page that closes a gap is removed first and written last, so that the gap shows until all are written.
        for number in sorted(self._new_pages, reverse=True):
            journal.set_aside(root, number)
        for number in sorted(self._new_pages):
            journal.write(root, self._new_pages[number])
        for number, manifest in self._snapshots.items():
            if manifest is not survey.manifests.get(number):
                snapshot.restore(root, manifest)
        for name, number in tags.items():
            if tag_files.get(name) != number:
                kept.write_tag(root, name, number)
        self._publish_if_different()

    def notes(self) -> list[str]:
        survey = self._survey
        restored = self._snapshots.keys() - survey.manifests.keys()
        notes = []
        if self._new_pages.keys() - set(self._lost_pages):
            pages = [page for page in self._new_pages.values() if not page.is_blank]
            notes.append(f"Restored {counted(len(pages), 'page')} of the journal from the manifests.")
        if restored:
            notes.append(f"Restored {counted(len(restored), 'snapshot')} from the journal.")
        amended = {n: now for n, now in self._snapshots.items() if n not in restored and now is not survey.manifests[n]}
        reread = [n for n, now in amended.items() if not set(now.files) <= set(survey.manifests[n].files)]
        if reread:
            notes.append(
                f"Damaged tables of {counted(len(reread), 'snapshot')} were recreated as this version reads the files."
            )
        if restored or any(_results(now) != _results(survey.manifests[n]) for n, now in amended.items()):
            notes.append("The next `run` or `report` of each study will recreate the result tables that were lost.")
        strays = survey.unlisted_raw_files - self.applied - self._unreadable.keys()
        if strays:
            notes.append(f"raw/ holds {counted(len(strays), 'file')} that the journal does not name.")
        return notes

    def _apply(self, entry: Entry, number: int) -> None:
        digest = entry.get("sha256")
        if digest is None:
            self._replay.apply(entry)
        elif number < self._written_off.get(digest, 0):
            self._short_until = max(self._short_until, self._written_off[digest])
        else:
            try:
                self._replay.apply(entry)
                self.applied.add(digest)
            except SolarmetError as error:
                self._unreadable[digest] = (
                    entry["origin"],
                    error.fault if isinstance(error, DamagedError) else str(error),
                )

    def _page_from_manifest(self, number: int, follows: list[int]) -> Page:
        self._replay.finish()
        manifest = self._survey.manifests[number]
        return Page(number, entries_between(self._state, Transaction(self._root, manifest)), manifest.heading, follows)

    def _keep_snapshot(self, number: int, page: Page | None, *, can_remake: bool) -> None:
        """Keep a snapshot as it is if it is intact. Otherwise restore it from the replay, which has just reached it."""
        manifest = self._survey.manifests.get(number)
        if manifest is None:
            if can_remake:
                self._snapshots[number] = self._from_journal(number, page)
            return
        if manifest.format == FIRST_VERSION:
            # Format 1 did not journal the downloads table, so it is taken from the snapshot.
            for file in manifest.files:
                if file.table == DOWNLOADS.name and self._survey.is_intact(file):
                    self._state.set_files((file.table, file.owner), [file])

        damaged = [file for file in manifest.files if not self._survey.is_intact(file)]
        if not all(file.is_result for file in damaged):
            self._replay.finish()
            # A table file is named by its content, so the replay has written most of them again.
            damaged = [file for file in damaged if not file.is_intact(self._root)]
        if not damaged:
            self._snapshots[number] = manifest
        elif can_remake or all(file.is_result for file in damaged):
            slots = {(file.table, file.owner) for file in damaged}
            whole = [file for file in manifest.files if not file.is_result and (file.table, file.owner) not in slots]
            remade = [file for slot in slots for file in self._state.files(*slot)]
            files = snapshot.in_order([*whole, *remade, *self._intact_results(manifest)])
            self._snapshots[number] = replace(manifest, files=files)

    def _from_journal(self, number: int, page: Page | None) -> Snapshot:
        self._replay.finish()
        restored = Snapshot(**page.heading) if page and page.heading else self._as_in_the_first_format(number, page)
        # Results come from no raw file, but a snapshot that changed observations left them as they were.
        previous = self._snapshots.get(number - 1)
        results = self._intact_results(previous) if previous and restored.observations_id == number else []
        return replace(restored, files=snapshot.in_order([*self._state.all_files(), *results]))

    def _as_in_the_first_format(self, number: int, page: Page | None) -> Snapshot:
        """A snapshot's heading for format 1, whose journal records neither the action nor the time of a snapshot."""
        earlier_pages = [each for each in self._survey.page_numbers if each <= number]
        created_utc = f"{page.files[-1]['stored_utc']}Z" if page and page.files else ""
        observations_id = max(earlier_pages, default=0)
        return Snapshot(number, observations_id, created_utc, "restored", __version__, format=FIRST_VERSION)

    def _intact_results(self, manifest: Snapshot) -> list[DataFile]:
        """The result tables of the studies that have none damaged."""
        damaged = {file.owner for file in _results(manifest) if not self._survey.is_intact(file)}
        return [file for file in _results(manifest) if file.owner not in damaged]

    def _publish_if_different(self) -> None:
        """Make a new snapshot if this version reads the raw files differently, or if some of them are lost."""
        latest = self._snapshots[max(self._snapshots)] if self._snapshots else Snapshot()
        final = Transaction(self._root, latest)
        if self._unreadable:
            origins = [origin for origin, _ in self._unreadable.values()]
            write_off = {"write_off": list(self._unreadable), "origins": origins}
            self._replay.apply(write_off)
            final.changes.journal.append(write_off)
        for file in (*latest.files, *self._state.all_files()):
            if not file.is_result:
                final.set_files((file.table, file.owner), self._state.files(file.table, file.owner))

        is_the_same = not final.changed_tables() and not self._unreadable
        if is_the_same and latest.id == self._survey.highest and latest.format != FIRST_VERSION:
            catalog.refresh(self._root, latest)
        else:
            final.publish_as(self._survey.highest + 1, "rebuild")


def _results(manifest: Snapshot) -> list[DataFile]:
    return [file for file in manifest.files if file.is_result]
