"""What a run shows on Prefect's Artifacts page: a summary, and the tables behind each report's headlines."""

import json
import re

import polars as pl
from prefect.artifacts import create_markdown_artifact, create_table_artifact

from solarmet.jobs import RunResult, describe_downloads
from solarmet.report.summary import Published

# The last report of a large run is its overview, which covers the others.
MOST_REPORTS = 10
MOST_LINES = MOST_ROWS = 200


def create_artifacts(run_name: str, result: RunResult) -> None:
    reports = result.reports if len(result.reports) <= MOST_REPORTS else result.reports[-1:]
    create_markdown_artifact(_summary(result, reports), _key(run_name), "The headline results, and what went wrong")
    for report in reports:
        for table in dict.fromkeys(table for answer in report.answers for table in answer.tables):
            _create_table(report, table, _key(run_name if len(reports) == 1 else report.page.parent.name, table))


def _summary(result: RunResult, reports: list[Published]) -> str:
    lines = [f"{describe_downloads(result.downloads)}\n"]
    lines += [
        f"- {line}" for line in [*result.problems, *result.downloads.warnings, *result.downloads.notes][:MOST_LINES]
    ]
    for report in reports:
        lines.append(f"\n# {report.marked_title}\n\n`{report.page}`\n")
        lines += [f"- **{answer.topic}: {answer.headline}.** {answer.detail}" for answer in report.answers]
    return "\n".join(lines)


def _create_table(report: Published, table: str, key: str) -> None:
    path = report.page.parent / "tables" / f"{table}.csv"
    if not path.is_file():  # A table without rows has no file.
        return
    rows = pl.read_csv(path, infer_schema_length=None)
    shortened = f" (the first {MOST_ROWS} of {rows.height:,} rows)" if rows.height > MOST_ROWS else ""
    description = f"{report.marked_title}: `results.{table}`{shortened}"
    create_table_artifact(json.loads(rows.head(MOST_ROWS).write_json()), key, description)


def _key(*words: str) -> str:
    """Prefect allows only lower-case letters, digits and dashes."""
    return re.sub(r"[^a-z0-9]+", "-", " ".join(["solarmet", *words]).lower())
