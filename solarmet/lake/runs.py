"""How each study's last run ended. This is news, not data, so it lives outside the snapshots."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from solarmet.lake.files import write_atomically

RUNNING, INTERRUPTED = "Running", "Interrupted"


@dataclass(frozen=True)
class LastRun:
    """``references`` are the study files, or built-in names, that it ran.

    For a run that has not ended, or was killed, ``ended_utc`` is when it began.
    """

    study: str
    ended_utc: str
    state: str
    problems: list[str]
    references: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        when = f" since {self.ended_utc} UTC" if self.state == RUNNING else f", {self.ended_utc} UTC"
        return "\n  ".join([f"Last run of {self.study}: {self.state}{when if self.ended_utc else ''}", *self.problems])


def record_run(root: Path, study: str, state: str, problems: list[str], references: Sequence[str] = ()) -> None:
    run = LastRun(study, datetime.now(UTC).strftime("%Y-%m-%d %H:%M"), state, problems, list(references))
    path = root / "runs" / f"{_file_name(study)}.json"
    write_atomically(path, json.dumps(asdict(run), indent=1).encode())
    # The same files can have run under another name, and that news is now old.
    for other in root.glob("runs/*.json"):
        if other != path and references and _read(other).references == run.references:
            other.unlink(missing_ok=True)


@contextmanager
def under_way(root: Path, study: str, references: Sequence[str]) -> Iterator[None]:
    """Note that a run has begun. Its lock ends with its process, which tells a killed run from a slow one."""
    with ExitStack() as stack:
        with suppress(Timeout):  # A second run of the study leaves the note to the first.
            stack.enter_context(lock_for(root, study).acquire(timeout=1))
            record_run(root, study, RUNNING, [], references)
        yield


def lock_for(root: Path, name: str) -> BaseFileLock:
    folder = root.resolve() / ".running"
    folder.mkdir(parents=True, exist_ok=True)
    return FileLock(folder / f"{_file_name(name)}.lock", is_singleton=True)


def last_runs(root: Path) -> list[LastRun]:
    return [_as_it_stands(root, _read(path)) for path in sorted(root.glob("runs/*.json"))]


def _as_it_stands(root: Path, run: LastRun) -> LastRun:
    if run.state != RUNNING:
        return run
    try:
        with lock_for(root, run.study).acquire(timeout=0):
            return replace(run, state=INTERRUPTED, problems=["It began then, and its process is gone. Run it again."])
    except OSError:  # The lock is held, or the lake is read-only and it cannot be tried.
        return run


def _read(path: Path) -> LastRun:
    with suppress(OSError, ValueError, TypeError, RecursionError):
        run = LastRun(**json.loads(path.read_bytes()))
        if _is_text([run.study, run.ended_utc, run.state]) and _is_text(run.problems) and _is_text(run.references):
            return run
    return LastRun(path.stem, "", "Unknown", [f"{path} is damaged. It holds no data, and the next run replaces it."])


def _is_text(items: object) -> bool:
    return isinstance(items, list) and all(isinstance(item, str) for item in items)


def _file_name(study: str) -> str:
    return re.sub(r"[^\w.-]+", "-", study)[:100]
