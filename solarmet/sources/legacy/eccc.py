"""ECCC's CSV files as the first release read them, which left the flags that R writes (NA, TRUE, FALSE) as they were.

Later releases read such files under the same format name, so only the journal can tell which reader a file needs.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from solarmet.lake import journal
from solarmet.lake.seal import FIRST_VERSION, DamagedError
from solarmet.sources.eccc import bulk

FORMAT = replace(bulk.FORMAT, parse=bulk.parse_with_flags_as_written)


def is_needed(lake: Path, entry: Mapping[str, Any], content: bytes) -> bool:
    """Whether a raw file was saved by R, and the first release made its ``entry`` in the ledger or the journal."""
    if entry["source"] != FORMAT.name or not re.search(rb"[,;\t](NA|TRUE|FALSE)\b", content):
        return False
    stored = entry["sha256"], str(entry["stored_utc"]).replace(" ", "T")
    for number in journal.numbers(lake):
        try:
            page = journal.read(lake, number)
        except DamagedError:
            continue
        if page.format == FIRST_VERSION and any((each["sha256"], each["stored_utc"]) == stored for each in page.files):
            return True
    return False
