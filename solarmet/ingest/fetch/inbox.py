"""The inbox: downloaded replies that no snapshot holds yet.

A commit takes too long to make one for each reply. So each reply is saved here as it arrives, and removed once it is
committed or refused. The next run commits whatever an interrupted run has left.
"""

import io
import json
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from solarmet.ingest.fetch.http import RequestError
from solarmet.lake import raw
from solarmet.lake.files import write_atomically
from solarmet.lake.registry import TABLES
from solarmet.sources.archive import Request

FOLDER = ".inbox"
_ABOUT = "request.json"


@dataclass(frozen=True)
class Received:
    """What a request brought, before it is parsed: the pages of the reply, or an ``error``."""

    request: Request
    answered_on: date
    pages: tuple[bytes, ...] = ()
    error: RequestError | None = None

    @property
    def sha256(self) -> str:
        digests = [raw.sha256(page) for page in self.pages]
        return digests[0] if len(digests) == 1 else raw.sha256("".join(digests).encode())


def path_of(lake: Path, request: Request) -> Path:
    return lake / FOLDER / _file_name(request.station_id) / f"{_file_name(request.key)}.zip"


def keep(lake: Path, received: Received) -> None:
    request = received.request
    about = {
        "station_id": request.station_id,
        "key": request.key,
        "url": request.url,
        "table": request.table.name,
        "first": request.first.isoformat(),
        "last": request.last.isoformat(),
        "whole_calendar": request.whole_calendar,
        "is_fallback": request.is_fallback,
        "revised_for_days": request.revised_for.days,
        "answered_on": received.answered_on.isoformat(),
        "pages": len(received.pages),
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_ABOUT, json.dumps(about))
        for number, page in enumerate(received.pages):
            archive.writestr(str(number), page)
    write_atomically(path_of(lake, request), packed.getvalue())


def waiting(lake: Path, station_id: str | None = None) -> list[Path]:
    """The replies in the inbox, for one station or for all."""
    return sorted((lake / FOLDER).glob(f"{_file_name(station_id) if station_id else '*'}/*.zip"))


def read(path: Path) -> Received | None:
    """The saved reply. It is None if another run has taken it or it is damaged, and then it is downloaded again."""
    try:
        with zipfile.ZipFile(path) as archive:
            about = json.loads(archive.read(_ABOUT))
            pages = tuple(archive.read(str(number)) for number in range(about["pages"]))
        request = Request(
            about["station_id"],
            about["key"],
            about["url"],
            TABLES[about["table"]],
            date.fromisoformat(about["first"]),
            date.fromisoformat(about["last"]),
            whole_calendar=about.get("whole_calendar", False),
            is_fallback=about.get("is_fallback", False),
            revised_for=timedelta(days=about["revised_for_days"]),
        )
        return Received(request, date.fromisoformat(about["answered_on"]), pages)
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError, RuntimeError):
        return None


def discard(paths: Iterable[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)


def _file_name(text: str) -> str:
    """A short name that is safe on any file system."""
    return raw.sha256(text.encode())[:24]
