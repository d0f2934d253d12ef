"""Tagging snapshots, verifying the lake, and removing what no snapshot needs."""

import json
import re
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from solarmet.errors import InputError, SolarmetError
from solarmet.lake import catalog, kept, locks, raw, seal, snapshot
from solarmet.lake.kept import Kept
from solarmet.lake.reader import existing_snapshot, no_lake
from solarmet.lake.survey import Survey
from solarmet.lake.writer import locked
from solarmet.wording import counted

# A file that is in no snapshot may be a running writer's, so it is garbage only after this long.
GRACE_S = 24 * 3600
_TABLE_FILE = re.compile(r".+-[0-9a-f]{16}\.parquet")
_DRAFTS = ("tables/*/*/.*.tmp", "raw/*/.*.tmp", "snapshots/.*.tmp")


def tag(root: Path, name: str, as_of: str | None = None, *, delete: bool = False) -> int | None:
    """Set or delete a tag, and return its snapshot's number if that is known. `gc` keeps tagged snapshots."""
    if not re.fullmatch(kept.TAG_PATTERN, name):
        raise InputError("A tag must start with a letter, and can contain only letters, digits, dots and hyphens.")
    existing_snapshot(root)
    with locked(root):
        record = kept.current(root, snapshot.ids(root))
        named = record.tags.get(name)
        others = {other: number for other, number in record.tags.items() if other != name}
        # The copy in raw/ never has a tag that tags/ lacks, even after a kill between the two.
        if delete:
            if named is None and name not in kept.tag_files(root):
                raise InputError(f"{root} has no tag {name}. `solarmet lake snapshots` lists them.")
            kept.write(root, replace(record, tags=others))
            kept.tag_path(root, name).unlink(missing_ok=True)
            return named
        number = snapshot.load(root, as_of).id
        if named not in (None, number):
            raise InputError(f"{name} already names snapshot {named}. Remove it with --delete first.")
        kept.write_tag(root, name, number)
        kept.write(root, replace(record, tags=others | {name: number}))
        return number


@dataclass(frozen=True)
class Verified:
    """The result of `verify`. ``notes`` concern generated files, whose loss is not a fault."""

    files: int
    faults: list[str]
    notes: list[str]
    advice: str


def verify(root: Path) -> Verified:
    """Check the manifests and the journal against each other, and hash every file that either names."""
    while True:
        before = set(snapshot.ids(root))
        try:
            verified = _verify(root)
        except seal.DamagedError:
            if before <= set(snapshot.ids(root)):
                raise
            continue
        # If `gc` has removed snapshots meanwhile, their files are not faults.
        if not verified.faults or before <= set(snapshot.ids(root)):
            return verified


def _verify(root: Path) -> Verified:
    survey = Survey(root)
    if not survey.highest:
        raise no_lake(root)
    faults = list(survey.faults)
    tables = {file for manifest in survey.manifests.values() for file in manifest.files}
    for file in sorted(tables):
        if not survey.is_intact(file):
            path = root / file.path
            faults.append(
                f"{path}: this table file {'no longer matches its checksum' if path.exists() else 'is missing'}"
            )

    advice = seal.REPAIR
    raw_files = survey.raw_files()
    for digest, origin in raw_files.items():
        fault = raw.fault(root, digest)
        if fault:
            faults.append(f"{fault} (from {origin})")
            advice = f"{raw.RESTORE} Then {seal.REPAIR}"

    notes = []
    latest = survey.manifests.get(survey.highest)
    if latest and not catalog.is_current(root, latest):
        notes.append(f"{root / 'catalog.sql'} is missing or out of date. The next write, or `rebuild`, makes it again.")
    checked = len(survey.expected) + len(survey.page_numbers) + len(tables) + len(raw_files)
    return Verified(checked, faults, notes, advice)


@dataclass(frozen=True)
class Collected:
    snapshots: int
    files: int
    size_bytes: int
    in_use: int


def collect_garbage(root: Path, keep: int, *, dry_run: bool = False) -> Collected:
    """Remove all snapshots but the latest, the tagged, those in use and those that reports used. raw/ is kept."""
    # Before the lock is taken, since hashing a large lake would keep a run waiting for too long.
    verified = verify(root)
    if verified.faults:
        raise SolarmetError(
            f"Nothing was removed, because the lake has {counted(len(verified.faults), 'fault')}, starting with:\n"
            f"  {verified.faults[0]}\n{verified.advice}"
        )
    with locked(root):
        manifests = {number: snapshot.read_manifest(root, number) for number in snapshot.ids(root)}
        tags = kept.tags(root)
        wanted = {*list(manifests)[-keep:], *tags.values(), *_cited_by_reports(root)} & manifests.keys()
        in_use = {number for number in manifests.keys() - wanted if locks.is_pinned(snapshot.path_of(root, number))}
        wanted |= in_use
        wanted |= {manifests[number].observations_id for number in wanted} & manifests.keys()
        going = manifests.keys() - wanted
        sizes = {number: snapshot.path_of(root, number).stat().st_size for number in going}

        # The list goes first and the table files last, so that a crash leaves every snapshot whole.
        if not dry_run:
            kept.write(root, Kept(max(manifests), sorted(wanted), tags))
            catalog.refresh(root, manifests[max(manifests)])
            going = {number for number in going if locks.remove_unless_pinned(snapshot.path_of(root, number))}
        staying = [manifest for number, manifest in manifests.items() if number not in going]
        released = _paths_in(root, (manifests[number] for number in going))
        garbage = (released | _old_leftovers(root)) - _paths_in(root, staying)
        size_bytes = sum(sizes[number] for number in going) + sum(path.stat().st_size for path in garbage)
        if not dry_run:
            for path in garbage:
                path.unlink()
    return Collected(len(going), len(garbage), size_bytes, len(in_use))


def _paths_in(root: Path, manifests: Iterable[snapshot.Snapshot]) -> set[Path]:
    return {root / path for path in {file.path for manifest in manifests for file in manifest.files}}


def _old_leftovers(root: Path) -> set[Path]:
    tables = [path for path in root.glob("tables/*/*/*.parquet") if _TABLE_FILE.fullmatch(path.name)]
    drafts = [path for pattern in _DRAFTS for path in root.glob(pattern)]
    old = set()
    for path in tables + drafts:
        with suppress(FileNotFoundError):  # A running writer has just given its draft a name.
            if path.stat().st_mtime < time.time() - GRACE_S:
                old.add(path)
    return old


def _cited_by_reports(root: Path) -> set[int]:
    cited = set()
    for path in root.glob("reports/*/provenance.json"):
        with suppress(ValueError, KeyError, TypeError):
            cited.add(int(json.loads(path.read_bytes())["snapshot"]))
    return cited
