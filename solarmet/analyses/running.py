"""Running a study's analyses over one snapshot, and putting their rows together."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from graphlib import TopologicalSorter
from typing import Any

import polars as pl
from threadpoolctl import threadpool_limits

from solarmet.analyses import provenance, sensor_faults
from solarmet.analyses.analysis import Analysis, AnalysisOutput, Covers, Earlier, Findings, Note
from solarmet.analyses.declared import DeclarationError, ResultTable, Rows
from solarmet.analyses.reuse import AnalysisCache
from solarmet.errors import InputError
from solarmet.lake.reader import Session
from solarmet.records import NoDataError, Reader
from solarmet.records.reader import read_stations
from solarmet.records.successors import who_took_over
from solarmet.studies.schema import Study

# Most of an analysis is spent in DuckDB, Polars and NumPy, which let another thread run. More would cost memory.
ANALYSES_AT_ONCE = 2


def run_all(
    analyses: Sequence[Analysis[Any]], study: Study, session: Session, cache: AnalysisCache | None = None
) -> dict[str, pl.DataFrame]:
    """Run the analyses, and return the tables that have rows, by name. Only declared needs affect the order."""
    stations = read_stations(session, study.station_ids)
    for station_id, utc_offset_h in study.utc_offsets.items():
        if station_id in stations and stations[station_id].utc_offset_h != utc_offset_h:
            raise InputError(
                f"The lake has a different UTC offset for {station_id} than the study's utc_offsets. "
                "To apply the study's offset to the lake, use `solarmet run --offline`."
            )
    lake = Reader(session, stations)

    def output_of(analysis: Analysis[Any], needed: list[AnalysisOutput]) -> AnalysisOutput:
        declared = {*provenance.SHARED, *(table for each in analysis.needs for table in each.tables)}
        try:
            return _reuse_or_run(analysis, study, lake.for_another_analysis(), Earlier(needed, declared), cache)
        except Exception as error:
            error.add_note(f"(in the [{analysis.section}] section of {study.name})")
            raise

    # A sum's last digits depend on how threads divide it, so there is one thread for each library.
    with threadpool_limits(1, user_api="blas"), pl.Config(engine_affinity="in-memory"):
        return _combine(_run_in_parallel(analyses, output_of))


def _run_in_parallel(
    analyses: Sequence[Analysis[Any]], output_of: Callable[[Analysis[Any], list[AnalysisOutput]], AnalysisOutput]
) -> list[AnalysisOutput]:
    """Start each analysis when those that it needs have ended. Outputs and errors come in the order given."""
    order = TopologicalSorter({analysis: analysis.needs for analysis in analyses})
    order.prepare()
    started: dict[Analysis[Any], Future[AnalysisOutput]] = {}
    under_way: dict[Future[AnalysisOutput], Analysis[Any]] = {}

    def run(analysis: Analysis[Any]) -> AnalysisOutput:
        return output_of(analysis, [started[each].result() for each in analysis.needs])

    pool = ThreadPoolExecutor(ANALYSES_AT_ONCE)
    try:
        while order.is_active():
            # The models are listed after the statistics, and take longer, so they start first.
            for analysis in reversed(order.get_ready()):
                started[analysis] = pool.submit(run, analysis)
                under_way[started[analysis]] = analysis
            for future in wait(under_way, return_when=FIRST_COMPLETED).done:
                order.done(under_way.pop(future))
    finally:
        pool.shutdown(cancel_futures=True)  # Ctrl-C in a notebook waits only for those that have begun.
    return [started[analysis].result() for analysis in analyses]


def _reuse_or_run(
    analysis: Analysis[Any], study: Study, lake: Reader, earlier: Earlier, cache: AnalysisCache | None
) -> AnalysisOutput:
    if analysis.settings(study) is None:
        return AnalysisOutput({}, frozenset())
    output = cache.get(analysis) if cache else None
    if output is None:
        output = _run(analysis, study, lake, earlier)
        if cache:
            cache.put(analysis, output, lake.asked_for)
    return output


def _run(analysis: Analysis[Any], study: Study, lake: Reader, earlier: Earlier) -> AnalysisOutput:
    settings = analysis.settings(study)
    frames: defaultdict[ResultTable, list[pl.DataFrame]] = defaultdict(list)
    for found in _with_provenance(_until_data_run_out(analysis.run(settings, lake, earlier), lake), study, lake):
        if isinstance(found, Note):
            found = provenance.NOTES.of([{"section": analysis.section, "level": found.level, "text": found.text}])
        if found.table not in (*analysis.tables, *provenance.SHARED):
            raise DeclarationError(f"The {analysis.section} analysis does not declare {found.table.name}")
        if found.frame.height:
            frames[found.table].append(found.frame)
    read = (usage.selection.name for usage in lake.usages if usage.stations)
    tables = {table: pl.concat(parts) for table, parts in frames.items()}
    return AnalysisOutput(tables, frozenset({analysis.section, *read, *earlier.rests_on}))


def _until_data_run_out(findings: Findings, lake: Reader) -> Findings:
    try:
        yield from findings
    except NoDataError as refusal:
        advice = who_took_over(lake, refusal.lacking) if refusal.lacking else ""
        yield Note(f"{refusal} {advice}".strip(), "missing")


def _with_provenance(findings: Findings, study: Study, lake: Reader) -> Iterator[Rows | Note]:
    covered = []
    for found in findings:
        if isinstance(found, Covers):
            covered.append(found)
            yield from provenance.coverage(lake, found)
        else:
            yield found
    for covers in covered:
        yield from provenance.idle_stations(lake, covers)
    usages = [*(covers.usage for covers in covered), *lake.usages]
    yield from provenance.grid_points(lake, usages, [covers.usage for covers in covered])
    yield from sensor_faults.findings(lake)
    yield provenance.sources(lake, usages, study.site)
    yield provenance.inputs(lake, usages)


def _combine(outputs: Iterable[AnalysisOutput]) -> dict[str, pl.DataFrame]:
    frames: defaultdict[ResultTable, list[pl.DataFrame]] = defaultdict(list)
    lineage: set[tuple[str, str]] = set()
    for output in outputs:
        for table, frame in output.tables.items():
            frames[table].append(frame)
            lineage.update((table.name, section) for section in output.rests_on)

    tables = {}
    for table, parts in frames.items():
        # Two analyses that read the same stations give the same provenance rows.
        repeated = table.key if table in provenance.SHARED else None
        frame = pl.concat(parts).unique(repeated, keep="first", maintain_order=True) if len(parts) > 1 else parts[0]
        table.check_key(frame)
        tables[table.name] = frame
    rows = [{"table_name": name, "section": section} for name, section in sorted(lineage)]
    return tables | {provenance.LINEAGE.name: provenance.LINEAGE.of(rows).frame}
