"""The raw store: every source file as it arrived, compressed and named by its SHA-256. None is ever removed."""

import hashlib
from pathlib import Path

import pyarrow as pa

from solarmet.lake.files import write_atomically
from solarmet.lake.seal import DamagedError

RESTORE = "To restore a raw file, import it again, or run with --refresh."


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def path_of(root: Path, digest: str) -> Path:
    return root / "raw" / digest[:2] / f"{digest}.zst"


def digests(root: Path) -> set[str]:
    return {path.stem for path in root.glob("raw/??/*.zst") if not path.name.startswith(".")}


def compress(content: bytes) -> bytes:
    compressed: bytes = pa.compress(content, "zstd", asbytes=True)
    return compressed


def store(root: Path, digest: str, compressed: bytes) -> None:
    """Store a file. Storing it again repairs a damaged copy."""
    path = path_of(root, digest)
    if not path.exists() or (path.read_bytes() != compressed and fault(root, digest)):
        write_atomically(path, compressed, durable=False)


def load(root: Path, digest: str) -> bytes:
    path = path_of(root, digest)
    try:
        with pa.input_stream(str(path), compression="zstd") as stream:
            content: bytes = stream.read()
    except OSError as error:
        raise DamagedError(f"{path}: this raw file is {'damaged' if path.exists() else 'missing'}", RESTORE) from error
    if sha256(content) != digest:
        raise DamagedError(f"{path}: this raw file no longer matches its checksum", RESTORE)
    return content


def fault(root: Path, digest: str) -> str | None:
    try:
        load(root, digest)
    except DamagedError as error:
        return error.fault
    return None
