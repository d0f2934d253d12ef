"""Putting a report in its folder. It replaces and removes what an earlier report wrote there, and nothing else.

A file is the earlier report's if that report's provenance.json lists it, and it still has the checksum given there.
"""

import ctypes
import json
import os
import shutil
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath

from solarmet.errors import InputError, SolarmetError
from solarmet.lake.files import write_atomically
from solarmet.lake.locks import taking_turns
from solarmet.lake.raw import sha256
from solarmet.terminal import say

PROVENANCE = "provenance.json"
_WORKBOOK = "report.xlsx"
# Excel and LibreOffice keep these beside a workbook that they have open.
_SIGNS_OF_AN_OPEN_WORKBOOK = (f"~${_WORKBOOK}", f".~lock.{_WORKBOOK}#")
_DRAFT = ".solarmet-draft"


def write_folder(out: Path, files: Mapping[str, bytes]) -> None:
    """``files`` includes provenance.json. If the user's files are in the way, nothing is written."""
    out = out.resolve()
    out.parent.mkdir(parents=True, exist_ok=True)
    with taking_turns(out.parent):
        _clear_interrupted_report(out)
        listed = _listed_files(out)
        ours = {name for name, digest in listed.items() if _digest(out, name) == digest}
        edited = _edited_files(out, files, listed, ours)
        if _holds_only(out, ours) and _swap_in(out, files, ours):
            return
        _replace_in_place(out, files, stale=ours - files.keys(), edited=edited)
    if any((out / sign).exists() for sign in _SIGNS_OF_AN_OPEN_WORKBOOK):
        say(f"Warning: {out / _WORKBOOK} seems to be open in another program. Close it there without saving.", "yellow")


def copy_report(folder: Path, copy: Path) -> None:
    """Copy the files of the report in ``folder``, and none of the user's."""
    names = [name for name in _listed_files(folder) if (folder / name).is_file()]
    write_folder(copy, {name: (folder / name).read_bytes() for name in names})


def _listed_files(folder: Path) -> dict[str, str]:
    """The checksum of each file that the report in this folder was written with; none if there is no report."""
    try:
        content = (folder / PROVENANCE).read_bytes()
        provenance = json.loads(content)
        listed = dict(provenance["sha256"]) if "solarmet_version" in provenance else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}
    inside = {name: digest for name, digest in listed.items() if _stays_inside(name)}
    return inside | {PROVENANCE: sha256(content)} if inside else {}


def _stays_inside(name: object) -> bool:
    return isinstance(name, str) and name.isprintable() and not Path(name).anchor and ".." not in Path(name).parts


def _digest(folder: Path, name: str) -> str | None:
    """None for anything but a plain file that is reached through no link."""
    path = folder / name
    return sha256(path.read_bytes()) if path.is_file() and path.resolve() == path else None


def _edited_files(out: Path, files: Mapping[str, bytes], listed: Mapping[str, str], ours: set[str]) -> set[str]:
    """The earlier report's files that have changed since, and must make way. Anything else in the way is refused."""
    in_the_way = {folder for folder in _folders_of(files) if _is_other_than_a_folder(out / folder)}
    edited = set()
    for name in files.keys() - ours:
        if not os.path.lexists(out / name):
            continue
        digest = _digest(out, name)
        if digest == sha256(files[name]):
            continue
        if digest is not None and (name in listed or (name == PROVENANCE and _is_this_report(out, files))):
            edited.add(name)
        else:
            in_the_way.add(name)
    if in_the_way:
        first, *others = sorted(in_the_way, key=lambda name: (name.count("/"), name))
        which = f"{out / first} and {len(others)} more" if others else out / first
        raise InputError(
            f"The report would overwrite {which}, which no report's {PROVENANCE} there lists. Nothing was written. "
            "Move what is in the way, or give --out another folder."
        )
    return edited


def _is_this_report(out: Path, files: Mapping[str, bytes]) -> bool:
    return all(_digest(out, name) == sha256(content) for name, content in files.items() if name != PROVENANCE)


def _is_other_than_a_folder(path: Path) -> bool:
    return path.is_symlink() or (path.exists() and not path.is_dir())


def _folders_of(names: Iterable[str]) -> set[str]:
    return {folder.as_posix() for name in names for folder in PurePosixPath(name).parents} - {"."}


def _holds_only(out: Path, names: set[str]) -> bool:
    return {path.relative_to(out).as_posix() for path in out.rglob("*")} <= names | _folders_of(names)


def _write_draft(draft: Path, files: Mapping[str, bytes]) -> None:
    for name in sorted(files, key=lambda name: name == PROVENANCE):
        write_atomically(draft / name, files[name])


def _swap_in(out: Path, files: Mapping[str, bytes], ours: set[str]) -> bool:
    """Replace the whole folder in one step, if that can be done here. A reader then meets one report or the other."""
    exists = out.exists()
    if exists and (sys.platform != "linux" or not _can_be_replaced(out)):
        return False
    draft = out.with_name(f".{out.name}{_DRAFT}")
    shutil.rmtree(draft, ignore_errors=True)
    try:
        draft.mkdir()
        if exists and not _copy_permissions(out, draft, files):
            return False
        _write_draft(draft, files)
        if not exists:
            draft.rename(out)
            return True
        # Asked again, because the user may have saved a file there while the draft was written.
        return _holds_only(out, ours) and _exchange(draft, out)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _can_be_replaced(out: Path) -> bool:
    writable = os.access(out, os.W_OK) and os.access(out.parent, os.W_OK)
    return writable and not out.is_mount() and not Path.cwd().is_relative_to(out)


def _copy_permissions(out: Path, draft: Path, names: Iterable[str]) -> bool:
    """Give the draft's folders the owner, mode and access lists of the report's, if we may."""
    try:
        for folder in (".", *sorted(_folders_of(names))):
            if (out / folder).exists():
                (draft / folder).mkdir(exist_ok=True)
                status = (out / folder).stat()
                os.chown(draft / folder, status.st_uid, status.st_gid)
                shutil.copystat(out / folder, draft / folder)
    except OSError:
        return False
    return True


def _exchange(first: Path, second: Path) -> bool:
    """Trade two folders' names in one step, which Linux can do and Python does not offer."""
    current_folder, rename_exchange = -100, 2
    renameat2 = getattr(ctypes.CDLL(None), "renameat2", None)
    arguments = (current_folder, os.fsencode(first), current_folder, os.fsencode(second), rename_exchange)
    return renameat2 is not None and bool(renameat2(*arguments) == 0)


def _replace_in_place(out: Path, files: Mapping[str, bytes], *, stale: set[str], edited: set[str]) -> None:
    """File by file, each of them whole. Until provenance.json follows them, the draft's copy says whose they are."""
    changed = {name: content for name, content in files.items() if _digest(out, name) != sha256(content)}
    draft = out / _DRAFT
    _write_draft(draft, changed)
    # The workbook is the file most likely to be held by another program, so it is tried before any other is touched.
    for name in sorted({*changed, *stale}, key=lambda name: (name != _WORKBOOK, name == PROVENANCE, name)):
        path = out / name
        try:
            if name in edited:
                _set_aside(path)
            if name in stale:
                _remove(out, name)
            else:
                path.parent.mkdir(parents=True, exist_ok=True)
                (draft / name).replace(path)
        except PermissionError as error:
            raise SolarmetError(
                f"{path} cannot be replaced ({error.strerror}). If it is open in another program, "
                "close it there and run this again."
            ) from error
    shutil.rmtree(draft, ignore_errors=True)


def _set_aside(path: Path) -> None:
    content = path.read_bytes()
    if content:
        kept = path.rename(path.with_stem(f"{path.stem}.edited-{sha256(content)[:8]}"))
        say(f"Warning: {path} was changed after the last report. That version is now {kept.name}.", "yellow")


def _remove(out: Path, name: str) -> None:
    (out / name).unlink()
    for folder in sorted(_folders_of([name]), reverse=True):
        with suppress(OSError):  # It still holds something.
            (out / folder).rmdir()


def _clear_interrupted_report(out: Path) -> None:
    """Take away the files of a report that was cut off as it moved in, since the folder's own listing lacks them."""
    earlier = _listed_files(out)
    for name, digest in _listed_files(out / _DRAFT).items():
        if digest != earlier.get(name) and digest == _digest(out, name):
            _remove(out, name)
    shutil.rmtree(out / _DRAFT, ignore_errors=True)
