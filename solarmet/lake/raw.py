"""The raw store: every source file as it arrived, compressed and named by its SHA-256.

Its journal says in what order, and with what options, the files were applied. The two together are enough to
make every table again.
"""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa

from solarmet.errors import SolarmetError
from solarmet.lake.files import make_durable, write_atomically


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def path_of(root: Path, digest: str) -> Path:
    return root / "raw" / digest[:2] / f"{digest}.zst"


def compress(content: bytes) -> bytes:
    compressed: bytes = pa.compress(content, "zstd", asbytes=True)
    return compressed


def store(root: Path, digest: str, compressed: bytes) -> None:
    """Storing a file again also mends a damaged copy."""
    path = path_of(root, digest)
    if not path.exists() or (path.read_bytes() != compressed and fault(root, digest)):
        write_atomically(path, compressed, durable=False)


def load(root: Path, digest: str) -> bytes:
    path = path_of(root, digest)
    try:
        with pa.input_stream(str(path), compression="zstd") as stream:
            content: bytes = stream.read()
    except OSError as error:
        raise SolarmetError(f"{path}: this raw file is {'damaged' if path.exists() else 'missing'}") from error
    if sha256(content) != digest:
        raise SolarmetError(f"{path}: this raw file no longer matches its checksum")
    return content


def fault(root: Path, digest: str) -> str | None:
    try:
        load(root, digest)
    except SolarmetError as error:
        return str(error)
    return None


def write_journal(root: Path, snapshot_id: int, entries: list[dict[str, Any]]) -> None:
    """Written before its snapshot. What a crash left under the same number was never published."""
    path = root / "raw" / "journal" / f"{snapshot_id:06d}.jsonl"
    stored = [path_of(root, entry["sha256"]) for entry in entries if "sha256" in entry]
    if not all(map(Path.exists, stored)):
        raise SolarmetError(f"`solarmet lake gc` cleared new files from {root} meanwhile. Run this again.")
    if entries:
        make_durable(stored)
        write_atomically(path, "".join(json.dumps(entry) + "\n" for entry in entries).encode())
    else:
        path.unlink(missing_ok=True)


def journal(root: Path, up_to_snapshot: int) -> Iterator[dict[str, Any]]:
    """Every entry in order, with the ``snapshot`` that it went into."""
    pages = {int(path.stem): path for path in (root / "raw" / "journal").glob("*.jsonl") if path.stem.isdecimal()}
    for number in sorted(number for number in pages if number <= up_to_snapshot):
        try:
            yield from (json.loads(line) | {"snapshot": number} for line in pages[number].read_bytes().splitlines())
        except ValueError as error:
            raise SolarmetError(f"{pages[number]}: this page of the journal is damaged ({error})") from error
