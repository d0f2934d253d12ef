"""The raw store: every source file as it arrived, compressed and named by its SHA-256."""

import hashlib
from pathlib import Path

import pyarrow as pa

from solarmet.errors import SolarmetError
from solarmet.lake.files import write_atomically


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def path_of(root: Path, digest: str) -> Path:
    return root / "raw" / digest[:2] / f"{digest}.zst"


def store(root: Path, digest: str, content: bytes) -> None:
    path = path_of(root, digest)
    if not path.exists():
        write_atomically(path, pa.compress(content, "zstd", asbytes=True))


def load(root: Path, digest: str) -> bytes:
    path = path_of(root, digest)
    try:
        with pa.input_stream(str(path), compression="zstd") as stream:
            content: bytes = stream.read()
    except OSError as error:
        raise SolarmetError(f"{path}: this raw file is missing or damaged ({error})") from error
    if sha256(content) != digest:
        raise SolarmetError(f"{path}: this raw file no longer matches its checksum")
    return content
