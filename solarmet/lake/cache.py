"""A study's last analyses and figures, so that only the stale ones are made again. It can be deleted at any time."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from solarmet import versions
from solarmet.lake.files import write_atomically

_DIGEST_BYTES = 32


@dataclass(frozen=True)
class Cache:
    """One file for each name. It opens with a hash of its content, its key, the code and the libraries."""

    folder: Path

    @classmethod
    def of(cls, lake: Path, study_name: str) -> "Cache":
        return cls(lake / ".cache" / study_name)

    def get(self, name: str, key: bytes) -> bytes | None:
        """None if it is absent, damaged or stale."""
        try:
            stored = (self.folder / name).read_bytes()
        except OSError:
            return None
        digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        return content if digest == _digest(key, content) else None

    def put(self, name: str, key: bytes, content: bytes) -> None:
        with suppress(OSError):  # A lake that is read-only, or a full disk, costs only time.
            write_atomically(self.folder / name, _digest(key, content) + content, durable=False)


def _digest(key: bytes, content: bytes) -> bytes:
    parts = (versions.code_digest().encode(), versions.library_versions().encode(), key, content)
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).digest()
