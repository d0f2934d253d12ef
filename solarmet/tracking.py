"""Recording how each run ends, for `lake status`. This works even if the run's study file cannot be read."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from solarmet.analyses.batch import Batch
from solarmet.errors import InputError
from solarmet.lake.runs import INTERRUPTED, last_runs, record_run, under_way
from solarmet.stopping import on_stop


def run_name(batch: Batch, lake: Path) -> str:
    """The name of the run's study. A study that cannot be read keeps the name under which it last ran."""
    with suppress(InputError, OSError):
        return batch.name
    return _earlier_name(batch, lake) or Path(batch.studies[0]).stem


def is_known(batch: Batch, lake: Path) -> bool:
    """Whether the study has run before or its file exists. A mistyped name should not appear in `lake status`."""
    return bool(_earlier_name(batch, lake)) or (lake.is_dir() and Path(batch.studies[0]).is_file())


def record(batch: Batch, lake: Path, state: str, problems: list[str]) -> None:
    record_run(lake, run_name(batch, lake), state, problems, batch.studies)


def record_failure(batch: Batch, lake: Path, error: Exception) -> None:
    with suppress(OSError):  # On a full or read-only disk, the first error is the one to show.
        record(batch, lake, "Failed", str(error).splitlines() or [type(error).__name__])


@contextmanager
def tracked(batch: Batch, lake: Path) -> Iterator[None]:
    """Record that the run has started, and whether it fails or is stopped. The caller records a normal end."""
    with under_way(lake, run_name(batch, lake), batch.studies):
        try:
            with on_stop(lambda: record(batch, lake, INTERRUPTED, [])):
                yield
        except Exception as error:
            record_failure(batch, lake, error)
            raise


def _earlier_name(batch: Batch, lake: Path) -> str | None:
    # A study file that has gone is named as it was typed.
    spellings = [list(batch.studies), [str(Path(study).resolve()) for study in batch.studies]]
    return next((run.study for run in last_runs(lake) if run.references in spellings), None)
