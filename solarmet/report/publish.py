"""Writing a study's report: pages, figures, tables and provenance."""

import json
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import asdict
from pathlib import Path

from solarmet import __version__, versions
from solarmet.lake import raw
from solarmet.lake.cache import Cache
from solarmet.lake.results import PROVENANCE_TABLES, Results
from solarmet.report.compose import compose
from solarmet.report.document import Report
from solarmet.report.figures import start_drawing
from solarmet.report.folder import write_folder
from solarmet.report.pages import render_pages
from solarmet.report.spreadsheets import as_csv, as_workbook
from solarmet.report.summary import Published


def publish(results: Results, out: Path, helper: Executor | None = None, cache: Cache | None = None) -> Published:
    report = compose(results)
    finish_drawing = start_drawing(report, cache, helper)
    tables = {name: results.marked(name) for name in sorted(results.tables) if name not in PROVENANCE_TABLES}

    files = {f"tables/{name}.csv": as_csv(rows) for name, rows in tables.items()}
    files["report.xlsx"] = as_workbook(report, tables, results.declared)
    figures = finish_drawing()
    files |= {f"figures/{name}.svg": content for name, content in figures.items()}
    files |= render_pages(report, figures, list(tables))
    files["provenance.json"] = _provenance(results, report, tables, files)
    write_folder(out, files)
    return Published(
        report.title, out / "index.html", report.synthetic, report.answers, list(report.missing), list(report.warnings)
    )


def _provenance(results: Results, report: Report, tables: Iterable[str], files: dict[str, bytes]) -> bytes:
    """Each table names the sections behind it, and each section its raw files."""
    basis = results.row("basis")
    raw_files: dict[str, list[dict[str, object]]] = {}
    for row in results.rows("inputs"):
        raw_files.setdefault(row.pop("section"), []).append(row)
    provenance = {
        "solarmet_version": __version__,
        "solarmet_commit": versions.commit(),
        "libraries": json.loads(basis["libraries"]),
        "snapshot": basis["snapshot"],
        "fingerprint": basis["fingerprint"],
        "synthetic": report.synthetic,
        "summary": {
            "title": report.title,
            "answers": list(map(asdict, report.answers)),
            "missing": report.missing,
            "warnings": report.warnings,
        },
        "study": json.loads(basis["settings"]),
        "tables": {
            name: {
                "rows": results[name].height,
                "sections": [row["section"] for row in results.rows("lineage", table_name=name)],
            }
            for name in tables
        },
        "raw_files": raw_files,
        "sha256": {name: raw.sha256(content) for name, content in sorted(files.items())},
    }
    return json.dumps(provenance, indent=1, ensure_ascii=False).encode() + b"\n"
