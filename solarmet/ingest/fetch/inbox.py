"""Good replies that no snapshot holds yet.

A commit is too dear to make for each reply, so each is put here as it arrives, and removed once it is committed. What
an interrupted run leaves, the next one commits.
"""

import io
import json
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from solarmet.lake import raw
from solarmet.lake.files import write_atomically
from solarmet.lake.registry import TABLES
from solarmet.sources.archive import Request

FOLDER = ".inbox"
_ABOUT = "request.json"


@dataclass(frozen=True)
class Received:
    """``pages`` is None if the server has no such file."""

    request: Request
    pages: list[bytes] | None
    answered_on: date


def path_of(lake: Path, request: Request) -> Path:
    return lake / FOLDER / _name(request.station_id) / f"{_name(request.key)}.zip"


def keep(lake: Path, received: Received) -> None:
    request = received.request
    about = {
        "station_id": request.station_id,
        "key": request.key,
        "url": request.url,
        "table": request.table.name,
        "first": request.first.isoformat(),
        "last": request.last.isoformat(),
        "may_be_absent": request.may_be_absent,
        "revised_for_days": request.revised_for.days,
        "answered_on": received.answered_on.isoformat(),
        "pages": None if received.pages is None else len(received.pages),
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_ABOUT, json.dumps(about))
        for number, page in enumerate(received.pages or ()):
            archive.writestr(str(number), page)
    write_atomically(path_of(lake, request), packed.getvalue())


def waiting(lake: Path, station_id: str | None = None) -> list[Path]:
    return sorted((lake / FOLDER).glob(f"{_name(station_id) if station_id else '*'}/*.zip"))


def read(path: Path) -> Received | None:
    """None if another run has taken it, or it is damaged. Then it can be downloaded again."""
    try:
        with zipfile.ZipFile(path) as archive:
            about = json.loads(archive.read(_ABOUT))
            pages = None if about["pages"] is None else [archive.read(str(number)) for number in range(about["pages"])]
        request = Request(
            about["station_id"],
            about["key"],
            about["url"],
            TABLES[about["table"]],
            date.fromisoformat(about["first"]),
            date.fromisoformat(about["last"]),
            may_be_absent=about["may_be_absent"],
            revised_for=timedelta(days=about["revised_for_days"]),
        )
        return Received(request, pages, date.fromisoformat(about["answered_on"]))
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error, KeyError, ValueError, RuntimeError):
        return None


def discard(paths: Iterable[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)


def _name(text: str) -> str:
    """Short, and safe on any file system."""
    return raw.sha256(text.encode())[:24]
