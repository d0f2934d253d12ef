"""One analysis for each section of a study: lake and settings in, result tables out."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl
from threadpoolctl import threadpool_limits

from solarmet.analyses import claims
from solarmet.analyses.climate import design_values, hourly, monthly
from solarmet.analyses.fingerprint import fingerprint, stored_fingerprint
from solarmet.analyses.land import daily_radiation, drought, net_radiation
from solarmet.analyses.power import backup_days, offgrid
from solarmet.analyses.solar import insolation, sun
from solarmet.analyses.workspace import NoDataError, Workspace
from solarmet.lake import snapshot
from solarmet.lake.files import is_read_only
from solarmet.lake.reader import Session
from solarmet.lake.results import Results
from solarmet.lake.snapshot import Snapshot
from solarmet.lake.writer import Changes, Transaction, commit
from solarmet.sources.base import Kind, Need
from solarmet.studies.schema import Study
from solarmet.terminal import say


@dataclass(frozen=True)
class Analysis:
    """``run`` is given the workspace and the section's settings. ``reads`` is what to download for its stations."""

    section: str
    run: Callable[[Workspace, Any], None]
    reads: tuple[Kind, ...] = ()
    also_for: tuple[str, ...] = ()


_DAILY_RADIATION: tuple[Kind, ...] = ("daily", "radiation")
# In order: an analysis can use the tables of those before it.
ANALYSES = (
    Analysis("monthly", monthly.analyse, ("monthly",)),
    Analysis("hourly", hourly.analyse, ("hourly",)),
    Analysis("design_values", design_values.analyse, ("monthly", "hourly"), also_for=("monthly", "hourly")),
    Analysis("insolation", insolation.analyse, ("radiation", "sky")),
    Analysis("site", sun.analyse, also_for=("power",)),
    Analysis("power", backup_days.analyse),
    Analysis("offgrid", offgrid.analyse, ("radiation", "hourly")),
    Analysis("net_radiation", net_radiation.analyse, ("radiation", "sky")),
    Analysis("daily_radiation", daily_radiation.analyse, _DAILY_RADIATION),
    Analysis("drought", drought.analyse, ("daily",)),
)


def needs(study: Study) -> list[Need]:
    found = [
        Need(station_id, kind, section.first_year, section.last_year, section.months)
        for analysis in ANALYSES
        if (section := study.station_sections.get(analysis.section))
        for station_id in section.stations
        for kind in analysis.reads
    ]
    if study.daily_radiation:
        found += [Need(station_id, kind) for station_id in study.daily_radiation.fit_from for kind in _DAILY_RADIATION]
    return list(dict.fromkeys(found))


def compute(lake: Path, study: Study, basis: Snapshot) -> Results:
    """The study's tables from one snapshot. The same inputs give the same bytes."""
    # A sum's last digits depend on how threads divide it, so there is one thread for each library.
    with (
        Session(lake, basis.observations_of(study.station_ids), threads=1) as session,
        threadpool_limits(1, user_api="blas"),
        pl.Config(engine_affinity="in-memory"),
    ):
        work = Workspace(study, session)
        for analysis in ANALYSES:
            settings = getattr(study, analysis.section)
            if settings or any(getattr(study, section) for section in analysis.also_for):
                work.section = analysis.section
                try:
                    analysis.run(work, settings)
                except NoDataError as error:
                    work.note(str(error), "missing")
                work.drop_steps()
        work.section = "claims"
        claims.analyse(work)

    lineage = [(name, section) for name, behind in sorted(work.sections_behind.items()) for section in sorted(behind)]
    about = {
        "snapshot": basis.observations_id,
        "fingerprint": fingerprint(lake, study, basis),
        "settings": study.model_dump_json(),
    }
    provenance = {
        "lineage": pl.DataFrame(lineage, ["table_name", "section"], orient="row"),
        "basis": pl.DataFrame(about),
    }
    return Results(work.tables | provenance)


def refresh_results(lake: Path, study: Study) -> Changes:
    """What to commit so that the lake's ``results`` are the study's; nothing if they are already."""
    work = Transaction(lake)
    if stored_fingerprint(lake, study.name, work.base) != fingerprint(lake, study, work.base):
        say(f"Analysing {study.name}…")
        work.set_results(study.name, compute(lake, study, work.base).tables)
    return work.changes


def analyse(lake: Path, study: Study, as_of: int | str | None = None) -> Results:
    """The study's tables. Those of the current snapshot are also kept in the lake, if it can be written."""
    if as_of is not None or is_read_only(lake):
        return compute(lake, study, snapshot.load(lake, as_of))
    commit(lake, f"analyse {study.name}", [refresh_results(lake, study)])
    return Results.load(lake, study.name)
