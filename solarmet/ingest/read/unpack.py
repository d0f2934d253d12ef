"""The unpack stage: from the paths that a user gives to the documents in them. Nothing is extracted to disk."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import IO

from solarmet.errors import InputError
from solarmet.sources.text.document import Document

MAX_FILE_BYTES = 256 * 2**20
MAX_ARCHIVE_BYTES = 8 * 2**30
MAX_NESTING = 3
_BROKEN = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, RuntimeError, UnicodeError)


def find_files(paths: Iterable[Path], lake: Path) -> list[Path]:
    """Files in the order given, and a folder's by name. Hidden files and the lake itself are skipped."""
    found: list[Path] = []
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder")
        if not path.is_dir():
            found.append(path)
            continue
        inside = [file for file in sorted(path.rglob("*")) if not _hidden(file.relative_to(path).parts)]
        if lake.resolve().is_relative_to(path.resolve()):
            inside = [file for file in inside if not file.resolve().is_relative_to(lake.resolve())]
        inside = [file for file in inside if file.is_file()]
        if not inside:
            raise InputError(f"{path}: the folder holds no files")
        found += inside
    return found


def holds_several(files: Sequence[Path], label: str) -> bool:
    """Whether the document with this label is one of several: there are several files, or it is from a zip file."""
    return len(files) > 1 or label != str(files[0])


def documents(path: Path) -> Iterator[Document | InputError]:
    """The file, or what it holds if it is compressed. Errors are yielded, so that other files can still be read."""
    try:
        with path.open("rb") as file:
            content = _read(file, str(path), os.fstat(file.fileno()).st_size)
    except OSError as error:
        yield InputError(f"{path}: it cannot be read ({error.strerror})")
    except InputError as error:
        yield error
    else:
        yield from unpacked(Document(str(path), content))


def unpacked(document: Document, depth: int = 0) -> Iterator[Document | InputError]:
    packed_as_gzip = document.content.startswith(b"\x1f\x8b")
    packed_as_zip = document.content.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not document.is_workbook
    if not (packed_as_gzip or packed_as_zip):
        yield document
        return
    try:
        if depth >= MAX_NESTING:
            raise document.error(f"archives are nested more than {MAX_NESTING} deep")
        if packed_as_gzip:
            with gzip.GzipFile(fileobj=io.BytesIO(document.content)) as file:
                content = _read(file, document.label)
            yield from unpacked(Document(document.label, content), depth + 1)
        else:
            yield from _members(document, depth)
    except InputError as error:
        yield error
    except _BROKEN as error:
        yield document.error(f"the archive is damaged or cut short ({error})")


def _members(document: Document, depth: int) -> Iterator[Document | InputError]:
    with zipfile.ZipFile(io.BytesIO(document.content)) as archive:
        members = [m for m in archive.infolist() if not m.is_dir() and not _hidden(PurePosixPath(m.filename).parts)]
        if not members:
            raise document.error("the archive holds no files")
        if sum(member.file_size for member in members) > MAX_ARCHIVE_BYTES:
            raise document.error(f"the archive unpacks to more than the limit of {MAX_ARCHIVE_BYTES >> 30} GiB")
        for member in sorted(members, key=lambda member: member.filename):
            label = f"{document.label}/{member.filename}"
            try:
                with archive.open(member) as file:
                    content = _read(file, label)
            except InputError as error:
                yield error
            except _BROKEN as error:
                yield InputError(f"{label}: it cannot be unpacked ({error})")
            else:
                yield from unpacked(Document(label, content), depth + 1)


def _read(file: IO[bytes] | gzip.GzipFile, label: str, size: int = 0) -> bytes:
    """A file whose ``size`` is known is read at once, which saves a copy."""
    if 0 < size <= MAX_FILE_BYTES:
        return file.read()
    content = io.BytesIO()
    while piece := file.read(2**20):
        content.write(piece)
        if content.tell() > MAX_FILE_BYTES:
            raise InputError(f"{label}: it is larger than the limit of {MAX_FILE_BYTES >> 20} MiB. Split it.")
    return content.getvalue()


def _hidden(parts: Iterable[str]) -> bool:
    return any(part.startswith((".", "__MACOSX", "~$")) and part != ".." for part in parts)
