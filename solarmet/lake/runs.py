"""How each study's last run ended. This is news, not data, so it lives outside the snapshots."""

import json
import re
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

from solarmet.lake.files import write_atomically


@dataclass(frozen=True)
class LastRun:
    study: str
    ended_utc: str
    state: str
    problems: list[str]


def record_run(root: Path, study: str, state: str, problems: list[str]) -> None:
    run = LastRun(study, datetime.now(UTC).strftime("%Y-%m-%d %H:%M"), state, problems)
    name = re.sub(r"[^\w.-]+", "-", study)[:100]
    write_atomically(root / "runs" / f"{name}.json", json.dumps(asdict(run), indent=1).encode())


def last_runs(root: Path) -> list[LastRun]:
    return [LastRun(**json.loads(path.read_bytes())) for path in sorted(root.glob("runs/*.json"))]
