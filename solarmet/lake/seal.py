"""The lake's format version, and the checksums that detect damage to its manifests, journal and list of tags."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from solarmet.errors import SolarmetError

VERSION = 2
# In format 1, the metadata files have no checksum, and the journal has neither tags nor servers' responses.
FIRST_VERSION = 1
REPAIR = "`solarmet lake rebuild` repairs the lake."


class DamagedError(SolarmetError):
    """A file in the lake is missing or has changed. ``fault`` describes the damage, without the advice on repair."""

    def __init__(self, fault: str, advice: str = REPAIR) -> None:
        super().__init__(fault, advice)
        self.fault = fault

    def __str__(self) -> str:
        return ". ".join(self.args)


def checksum(record: Mapping[str, Any]) -> str:
    """The SHA-256 of a record's values. A change of whitespace or line endings in its file does not alter it."""
    values = {name: value for name, value in record.items() if name != "checksum"}
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def check(root: Path, record: Mapping[str, Any]) -> None:
    """Raise an error if a record has a newer format than this release reads, or does not match its checksum."""
    if record["format"] > VERSION:
        raise SolarmetError(
            f"{root} is a lake of format {record['format']}, but this version of solarmet reads only formats up to "
            f"{VERSION}. Upgrade solarmet to open it."
        )
    has_checksum = record["format"] != FIRST_VERSION or "checksum" in record
    if has_checksum and record["checksum"] != checksum(record):
        raise ValueError("it does not match its checksum")


@contextmanager
def reading(path: Path, what: str) -> Iterator[None]:
    """Turn any error in parsing the file into a ``DamagedError`` that calls the file ``what``."""
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError, IsADirectoryError) as error:
        raise DamagedError(f"{path}: this {what} is damaged") from error
