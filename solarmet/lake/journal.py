"""The journal: what each snapshot did, in order. With the raw files beside it, it can recreate every snapshot.

A page is a line of JSON about its snapshot, and then a line for each entry. One key gives the entry's kind:

    sha256       apply this raw file with these options; with ``only``, to that station alone
    station_id   give the station the user's UTC offset
    station      describe a station with this row
    answers      these rows of ``downloads``, which come from no raw file
    forget       remove all that this station has
    write_off    these raw files are lost, so earlier entries for them are skipped
"""

import io
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from solarmet.lake import raw, seal
from solarmet.lake.files import numbered, write_atomically
from solarmet.lake.registry import DOWNLOADS

Entry = dict[str, Any]

# An entry for a raw file shares these with its rows in the ledger.
FILE_KEYS = ("sha256", "source", "origin", "options", "stored_utc")
_FIRST_FORMATS_ENTRIES = ({*FILE_KEYS, "even_if_seen"}, {"station_id", "utc_offset_h"})


@dataclass(frozen=True)
class Page:
    """One snapshot's journal entries. ``follows`` names the pages that must come before it.

    ``heading`` is the snapshot's heading. A page of format 1 has neither of the two. A blank page has no heading
    either, because it only takes the place of a page that was lost.
    """

    number: int
    entries: list[Entry] = field(default_factory=list)
    heading: dict[str, Any] | None = None
    follows: list[int] = field(default_factory=list)
    format: int = seal.VERSION

    @property
    def is_blank(self) -> bool:
        return self.heading is None and self.format != seal.FIRST_VERSION

    @property
    def files(self) -> list[Entry]:
        return [entry for entry in self.entries if "sha256" in entry]


def path_of(root: Path, number: int) -> Path:
    return root / "raw" / "journal" / f"{number:06d}.jsonl"


def numbers(root: Path) -> list[int]:
    return numbered(root / "raw" / "journal", ".jsonl")


def read(root: Path, number: int) -> Page:
    path = path_of(root, number)
    with seal.reading(path, "page of the journal"):
        first, *rest = map(json.loads, path.read_bytes().splitlines())
        if "format" not in first:
            if any(set(entry) not in _FIRST_FORMATS_ENTRIES for entry in (first, *rest)):
                raise ValueError("an entry is of no known kind")
            return Page(number, [first, *rest], format=seal.FIRST_VERSION)
        seal.check(root, first | {"entries": rest})
        if first["page"] != number:
            raise ValueError("it is another page")
        return Page(number, rest, first["snapshot"], first["follows"], first["format"])


def write(root: Path, page: Page) -> None:
    first = {"format": page.format, "page": page.number, "follows": page.follows, "snapshot": page.heading}
    first["checksum"] = seal.checksum(first | {"entries": page.entries})
    lines = [json.dumps(line) + "\n" for line in (first, *page.entries)]
    write_atomically(path_of(root, page.number), "".join(lines).encode())


def set_aside(root: Path, number: int) -> None:
    """Move a page to raw/replaced/. Even a damaged page may tell a person what was imported."""
    path = path_of(root, number)
    content = path.read_bytes() if path.exists() else b""
    if content:
        write_atomically(root / "raw" / "replaced" / f"{path.stem}-{raw.sha256(content)[:8]}.jsonl", content)
    path.unlink(missing_ok=True)


def written_off(pages: Iterable[Page]) -> dict[str, int]:
    """For each raw file that was given up as lost, the last page that says so."""
    return {digest: page.number for page in pages for entry in page.entries for digest in entry.get("write_off", ())}


def ledger_entries(ledger: pl.DataFrame) -> list[Entry]:
    """The entries that would give one station's ledger, in order."""
    rows = ledger.unique("sequence", keep="first", maintain_order=True).with_columns(
        pl.col("stored_utc").dt.strftime("%Y-%m-%dT%H:%M:%S")
    )
    return rows.select(*FILE_KEYS, only="station_id", even_if_seen=True).to_dicts()


def answers_entry(rows: pl.DataFrame) -> Entry:
    return {"answers": json.loads(rows.write_json())}


def answer_rows(entry: Entry) -> pl.DataFrame:
    return pl.read_json(io.StringIO(json.dumps(entry["answers"])), schema=DOWNLOADS.schema)
