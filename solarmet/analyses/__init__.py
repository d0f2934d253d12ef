"""One analysis for each section of a study: lake and settings in, result tables out."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from solarmet.analyses import (
    claims,
    daily_radiation,
    design_values,
    drought,
    hourly,
    insolation,
    monthly,
    net_radiation,
    offgrid,
    power,
    sun,
)
from solarmet.analyses.workspace import NoDataError, Workspace
from solarmet.lake import snapshot
from solarmet.lake.reader import Session
from solarmet.lake.results import Results
from solarmet.lake.writer import transaction
from solarmet.sources.base import Kind, Need
from solarmet.studies.schema import Study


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
    Analysis("power", power.analyse),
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


def analyse(lake: Path, study: Study, as_of: int | str | None = None) -> Results:
    """Compute the study's tables. Those of the current snapshot are also kept in the lake, as ``results``."""
    basis = snapshot.load(lake, as_of)
    with Session(lake, snapshot.without_results(basis)) as session:
        work = Workspace(study, session)
        for analysis in ANALYSES:
            settings = getattr(study, analysis.section)
            if settings or any(getattr(study, section) for section in analysis.also_for):
                work.section = analysis.section
                try:
                    analysis.run(work, settings)
                except NoDataError as error:
                    work.note(str(error), "missing")
        work.section = "claims"
        claims.analyse(work)

    lineage = [(name, section) for name, behind in sorted(work.sections_behind.items()) for section in sorted(behind)]
    tables = work.tables | {
        "lineage": pl.DataFrame(lineage, ["table_name", "section"], orient="row"),
        "basis": pl.DataFrame({"snapshot": basis.observations_id, "settings": study.model_dump_json()}),
    }
    if as_of is None:
        with transaction(lake, f"analyse {study.name}") as changes:
            changes.set_results(study.name, tables)
    return Results(tables)
