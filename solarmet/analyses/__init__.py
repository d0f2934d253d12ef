"""A study's analyses: lake and settings in, declared result tables out."""

from pathlib import Path

from solarmet.analyses import fingerprint, provenance
from solarmet.analyses.registry import ANALYSES, RESULT_TABLES, needs, needs_by_station
from solarmet.analyses.reuse import AnalysisCache
from solarmet.analyses.running import run_all
from solarmet.lake.reader import Session
from solarmet.lake.results import Results
from solarmet.lake.snapshot import Snapshot
from solarmet.lake.writer import Changes, Transaction
from solarmet.studies.schema import Study

__all__ = ["compute", "needs", "needs_by_station", "refresh_results"]


def compute(lake: Path, study: Study, basis: Snapshot, cache: AnalysisCache | None = None) -> Results:
    """The study's tables from one snapshot. The same inputs give the same bytes."""
    return _compute(lake, study, basis, cache, fingerprint.fingerprint(lake, study, basis))


def _compute(lake: Path, study: Study, basis: Snapshot, cache: AnalysisCache | None, digest: str) -> Results:
    with Session(lake, basis.observations_of(study.station_ids), threads=1) as session:
        tables = run_all(ANALYSES, study, session, cache)
    about = (fingerprint.basis_of(study, basis, digest), provenance.dictionary(RESULT_TABLES))
    return Results(tables | {rows.table.name: rows.frame for rows in about})


def refresh_results(lake: Path, study: Study) -> tuple[Changes, list[str]]:
    """The changes that bring the study's results in the lake up to date, and a line for each section without data."""
    transaction = Transaction(lake)
    basis = transaction.base
    digest = fingerprint.fingerprint(lake, study, basis)
    if fingerprint.stored_fingerprint(lake, study.name, basis) == digest:
        results = Results.load(lake, study.name, only=[provenance.NOTES.name, provenance.DICTIONARY.name])
    else:
        results = _compute(lake, study, basis, AnalysisCache(lake, study, basis), digest)
        transaction.set_results(study.name, results.tables)
    missing = results.rows(provenance.NOTES.name, level="missing")
    return transaction.changes, [f"{study.name}, [{note['section']}]: {note['text']}" for note in missing]
