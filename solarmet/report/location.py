"""Where in the lake a report goes when the user gives no --out."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from solarmet.lake.files import write_atomically
from solarmet.lake.results import Results
from solarmet.report.folder import PROVENANCE, copy_report
from solarmet.terminal import say


def snapshot_folder(lake: Path, study_name: str, snapshot_id: int) -> Path:
    """The folder for the report of an earlier snapshot. No study's name can contain an @."""
    return lake / "reports" / f"{study_name}@snapshot-{snapshot_id}"


def claim_default_folder(lake: Path, study_name: str, study_files: Sequence[str]) -> Path:
    """The folder for a study's current report.

    Two study files can have the same name. If the report in the folder came from another file, with other settings,
    it is copied to a folder of its own, and the user is warned.
    """
    folder = lake / "reports" / study_name
    # The report itself holds no paths, so that it is the same wherever it is made.
    record = lake / "runs" / "study-files" / f"{study_name}.json"
    earlier_files = _read_list(record)
    if set(earlier_files) & set(study_files):
        return folder
    if earlier_files and _has_other_settings(folder, lake, study_name):
        copy = folder.with_name(f"{study_name}@{hashlib.sha256(earlier_files[0].encode()).hexdigest()[:8]}")
        copy_report(folder, copy)
        say(
            f'Warning: another study is also named "{study_name}" ({", ".join(earlier_files)}). This run replaces its '
            f"report and result tables, and its report has been copied to {copy}. Give each study its own `name`.",
            "yellow",
        )
    write_atomically(record, json.dumps(list(study_files)).encode())
    return folder


def _read_list(path: Path) -> list[str]:
    with suppress(OSError, ValueError, TypeError):
        return [str(each) for each in json.loads(path.read_bytes())]
    return []


def _has_other_settings(folder: Path, lake: Path, study_name: str) -> bool:
    """Whether the folder holds a report whose settings differ from those of the study's results in the lake."""
    try:
        published = json.loads((folder / PROVENANCE).read_bytes())["study"]
    except (OSError, ValueError, KeyError, TypeError):
        return False
    return bool(published != json.loads(Results.load(lake, study_name, only=["basis"]).row("basis")["settings"]))
