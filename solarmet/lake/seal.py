"""The format's version, and the checksum with which each of the lake's own records shows that it is whole."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from solarmet.errors import SolarmetError

VERSION = 2
# Its records have no checksum, and its journal holds neither tags nor answers.
FIRST_VERSION = 1
REPAIR = "`solarmet lake rebuild` repairs the lake."


class DamagedError(SolarmetError):
    """A file of the lake is missing, or is not as it was written. ``fault`` says which, without the advice."""

    def __init__(self, fault: str, advice: str = REPAIR) -> None:
        super().__init__(fault, advice)
        self.fault = fault

    def __str__(self) -> str:
        return ". ".join(self.args)


def checksum(record: Mapping[str, Any]) -> str:
    """Of the values, so that a change of layout or line endings is no damage."""
    values = {name: value for name, value in record.items() if name != "checksum"}
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def check(root: Path, record: Mapping[str, Any]) -> None:
    if record["format"] > VERSION:
        raise SolarmetError(
            f"{root} is a lake of format {record['format']}, and this solarmet reads up to format {VERSION}. "
            "Upgrade solarmet."
        )
    is_sealed = record["format"] != FIRST_VERSION or "checksum" in record
    if is_sealed and record["checksum"] != checksum(record):
        raise ValueError("it does not match its checksum")


@contextmanager
def reading(path: Path, what: str) -> Iterator[None]:
    """Whatever is wrong with the file's content is reported as damage."""
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError, IsADirectoryError) as error:
        raise DamagedError(f"{path}: this {what} is damaged") from error
