"""Checking the lake's two records of its history against each other: the manifests, and the journal in ``raw/``."""

import json
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from solarmet.lake import journal, kept, raw, snapshot
from solarmet.lake.journal import FILE_KEYS, Entry, Page
from solarmet.lake.registry import DOWNLOADS, RAW_FILES, STATIONS
from solarmet.lake.seal import FIRST_VERSION, DamagedError
from solarmet.lake.snapshot import DataFile, Snapshot
from solarmet.lake.writer import highest_number

_TABLES_THAT_RESTORE_THE_JOURNAL = (RAW_FILES.name, STATIONS.name, DOWNLOADS.name)


class Survey:
    """An inventory of the metadata that can be read, and of what should exist.

    It needs no lock, and ignores any snapshot that is published while it runs.

    Attributes:
        manifests, pages: the intact manifests and journal pages, by snapshot number.
        tags: the tags whose snapshot number can be read. ``unreadable_tags`` are the others.
        expected: the snapshots that the lake should have.
        journal_gaps: the snapshot numbers at which the journal is incomplete.
        faults: a message for each problem with these files.
    """

    def __init__(self, root: Path) -> None:
        self.root = root
        self.faults: list[str] = []
        self.journal_gaps: set[int] = set()
        self.manifests: dict[int, Snapshot] = {}
        self.pages: dict[int, Page] = {}
        self._intact: dict[DataFile, bool] = {}

        self._read_tags()
        self.highest = highest_number(root)
        self._manifest_numbers = [number for number in snapshot.ids(root) if number <= self.highest]
        self.page_numbers = [number for number in journal.numbers(root) if number <= self.highest]
        self._read_manifests()
        self._read_pages()
        self.expected = self._expected_snapshots()
        for number in sorted({*self.expected, self.highest} - {*self._manifest_numbers, 0}):
            self.faults.append(snapshot.lost(root, number).fault)
        if self._first_with_checksum and not kept.path_of(root).exists():
            self.faults.append(f"{kept.path_of(root)}: this list of tags and snapshots is missing")
        self._find_missing_pages()
        self._find_missing_entries()

    def is_intact(self, file: DataFile) -> bool:
        if file not in self._intact:
            self._intact[file] = file.is_intact(self.root)
        return self._intact[file]

    @cached_property
    def intact_snapshots(self) -> list[int]:
        """The snapshots whose tables are intact enough to reconstruct the journal up to that point."""
        return [
            number
            for number, manifest in self.manifests.items()
            if all(self.is_intact(file) for file in manifest.files if file.table in _TABLES_THAT_RESTORE_THE_JOURNAL)
        ]

    @cached_property
    def unlisted_raw_files(self) -> set[str]:
        """The raw files that no journal page lists, because a write was interrupted or a page is lost."""
        return raw.digests(self.root) - {entry["sha256"] for page in self.pages.values() for entry in page.files}

    def raw_files(self) -> dict[str, str]:
        """The origin of each raw file that the lake should have, by its checksum."""
        written_off = journal.written_off(self.pages.values())
        origins = {
            entry["sha256"]: entry["origin"]
            for page in self.pages.values()
            for entry in page.files
            if page.number > written_off.get(entry["sha256"], 0)
        }
        if self.journal_gaps and self.intact_snapshots:
            for file in self.manifests[self.intact_snapshots[-1]].files:
                if file.table == RAW_FILES.name:
                    origins.update(snapshot.read_parquet(self.root, file).select("sha256", "origin").rows())
        return origins

    def _read_tags(self) -> None:
        try:
            self._kept = kept.read(self.root)
        except DamagedError as error:
            self._kept = None
            self.faults.append(error.fault)
        self.tags = kept.tags(self.root)
        files = kept.tag_files(self.root)
        self.unreadable_tags = sorted(files.keys() - self.tags.keys())
        for name in sorted({*files, *self.tags}):
            if name in self.unreadable_tags or files.get(name) != self.tags[name]:
                state = "damaged" if name in files else "missing"
                self.faults.append(f"{kept.tag_path(self.root, name)}: this tag is {state}")

    def _read_manifests(self) -> None:
        for number in self._manifest_numbers:
            try:
                self.manifests[number] = snapshot.read_manifest(self.root, number)
            except DamagedError as error:
                self.faults.append(error.fault)
            except FileNotFoundError:
                continue  # `gc` has removed it since the folder was listed.

    def _read_pages(self) -> None:
        for number in self.page_numbers:
            try:
                self.pages[number] = journal.read(self.root, number)
            except DamagedError as error:
                self.faults.append(error.fault)
                self.journal_gaps.add(number)

    @cached_property
    def _first_with_checksum(self) -> int | None:
        """The first snapshot known to have a format later than 1. From that one on, every snapshot has a page."""
        formats = {number: page.heading["format"] for number, page in self.pages.items() if page.heading}
        formats |= {number: manifest.format for number, manifest in self.manifests.items()}
        return min((number for number, version in formats.items() if version != FIRST_VERSION), default=None)

    def _expected_snapshots(self) -> set[int]:
        expected = {*self._manifest_numbers, *self.tags.values()}
        if self._kept:
            up_to = self._kept.up_to
            expected.update(self._kept.snapshots)
        else:
            up_to = max(self._manifest_numbers, default=0)
            expected.update(each.observations_id for each in self.manifests.values() if each.format == FIRST_VERSION)
        blank = {number for number, page in self.pages.items() if page.is_blank}
        expected.update(
            number for number in (*self.page_numbers, self.highest) if number > up_to and number not in blank
        )
        return expected - {0}

    def _find_missing_pages(self) -> None:
        needed = {number for page in self.pages.values() for number in page.follows}
        needed.update(number for number in self.expected if self._must_have_a_page(number))
        for number in sorted(needed - set(self.page_numbers)):
            self._add_journal_gap(number, "is missing")
        for number, page in self.pages.items():
            manifest = self.manifests.get(number)
            if manifest and manifest.format != FIRST_VERSION and not page.heading:
                self._add_journal_gap(number, "is damaged")

    def _must_have_a_page(self, number: int) -> bool:
        if self._first_with_checksum:
            return number >= self._first_with_checksum
        # Format 1 wrote a page only if files or UTC offsets changed. Where no intact snapshot can show whether they
        # did, a raw file that is on no page shows it.
        if number <= max(self.intact_snapshots, default=0):
            return False
        only_results = number in self.manifests and self.manifests[number].observations_id != number
        return not only_results and bool(self.unlisted_raw_files)

    def _find_missing_entries(self) -> None:
        """Detect damage to pages of format 1, which have no checksum: they must list all that a snapshot holds."""
        journalled = _JournalledItems(self.root)
        after = 0
        for number in self.intact_snapshots:
            between = range(after + 1, number + 1)
            journalled.add(entry for each in between if each in self.pages for entry in self.pages[each].entries)
            missing = journalled.unlisted_in(self.manifests[number])
            if missing and not self.journal_gaps.intersection(between):
                self.journal_gaps.add(after + 1)
                more = f" and {len(missing) - 1:,} more" if len(missing) > 1 else ""
                self.faults.append(
                    f"{journal.path_of(self.root, number)}: this page of the journal, or one before it, "
                    f"is missing or has no entry for {missing[0]}{more}"
                )
            after = number

    def _add_journal_gap(self, number: int, state: str) -> None:
        self.journal_gaps.add(number)
        self.faults.append(f"{journal.path_of(self.root, number)}: this page of the journal {state}")


class _JournalledItems:
    """The files and UTC offsets that the journal has listed so far."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._files: set[tuple[str, ...]] = set()
        self._utc_offsets: dict[str, float] = {}
        self._options: set[str] = set()
        self._checked: set[DataFile] = set()

    def add(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            if "sha256" in entry:
                self._files.add(_file_key(entry))
            elif "station_id" in entry:
                self._utc_offsets[entry["station_id"]] = entry["utc_offset_h"]
            elif "station" in entry:
                self._utc_offsets[entry["station"]["station_id"]] = entry["station"]["utc_offset_h"]

    def unlisted_in(self, manifest: Snapshot) -> list[str]:
        """The items in the snapshot that the journal has not listed. Each is reported only once."""
        missing = []
        for file in manifest.files:
            if file.table == RAW_FILES.name and file not in self._checked:
                self._checked.add(file)
                for entry in journal.ledger_entries(snapshot.read_parquet(self._root, file)):
                    if _file_key(entry) not in self._files:
                        missing.append(entry["origin"])
                    self._files.add(_file_key(entry))
                    self._options.add(entry["options"])
        if manifest.format == FIRST_VERSION:
            given_with_files = [json.loads(options).get("utc_offset") for options in self._options]
            set_by_user = manifest.read(self._root, STATIONS).filter(utc_offset_source="user")
            for station_id, utc_offset_h in set_by_user.select("station_id", "utc_offset_h").rows():
                if utc_offset_h not in (self._utc_offsets.get(station_id), *given_with_files):
                    missing.append(f"the UTC offset of {station_id}")
                self._utc_offsets[station_id] = utc_offset_h
        return missing


def _file_key(entry: Entry) -> tuple[str, ...]:
    return tuple(str(entry[name]) for name in FILE_KEYS)
