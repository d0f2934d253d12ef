"""A cache of each study's analyses and figures, so that only those that are out of date are computed again.

It can be deleted at any time.
"""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from solarmet import versions
from solarmet.lake.files import write_atomically

_DIGEST_BYTES = 32


@dataclass(frozen=True)
class Cache:
    """A folder with a file for each entry. A file starts with a hash of its content, key, code and library versions."""

    folder: Path

    @classmethod
    def of(cls, lake: Path, study_name: str) -> "Cache":
        return cls(lake / ".cache" / study_name)

    def get(self, name: str, key: bytes) -> bytes | None:
        """The stored content, or None if it is missing, damaged or out of date."""
        try:
            stored = (self.folder / name).read_bytes()
        except OSError:
            return None
        digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        return content if digest == _digest(key, content) else None

    def put(self, name: str, key: bytes, content: bytes) -> None:
        with suppress(OSError):  # If the lake is read-only or the disk is full, the work is simply done again.
            write_atomically(self.folder / name, _digest(key, content) + content, durable=False)


def _digest(key: bytes, content: bytes) -> bytes:
    parts = (versions.code_digest().encode(), versions.library_versions().encode(), key, content)
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).digest()
