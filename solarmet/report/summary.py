"""The summary of a published report. It can be read back from provenance.json without loading any drawing code."""

import json
from dataclasses import dataclass
from pathlib import Path

from solarmet.lake import raw
from solarmet.report.document import Answer


@dataclass(frozen=True)
class Published:
    title: str
    page: Path
    synthetic: bool
    answers: list[Answer]
    missing: list[str]
    warnings: list[str]

    @property
    def marked_title(self) -> str:
        return f"{self.title} (SYNTHETIC DATA)" if self.synthetic else self.title


def read_report(out: Path, fingerprint: str | None) -> Published | None:
    """The report in that folder, if it is intact and was made from the same data, settings and code."""
    try:
        provenance = json.loads((out / "provenance.json").read_bytes())
        whole = all(raw.sha256((out / name).read_bytes()) == digest for name, digest in provenance["sha256"].items())
        if not whole or provenance["fingerprint"] != fingerprint:
            return None
        summary = provenance["summary"]
        answers = [Answer(**answer) for answer in summary["answers"]]
        return Published(
            summary["title"],
            out / "index.html",
            provenance["synthetic"],
            answers,
            summary["missing"],
            summary["warnings"],
        )
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
