"""The list of analyses, and the result tables and downloads that they declare."""

from collections.abc import Iterable
from typing import Any

from solarmet.analyses import claims, comparison, provenance
from solarmet.analyses.analysis import Analysis
from solarmet.analyses.climate import design_values, hourly, monthly
from solarmet.analyses.declared import ResultTable
from solarmet.analyses.land import daily_radiation, drought, net_radiation, soil
from solarmet.analyses.power import backup_days, offgrid
from solarmet.analyses.solar import insolation, sun
from solarmet.sources import routed
from solarmet.sources.archive import Need
from solarmet.studies.schema import Study

_OF_THE_SITE: tuple[Analysis[Any], ...] = (
    monthly.ANALYSIS,
    hourly.ANALYSIS,
    design_values.FROM_MONTHS,
    design_values.FROM_HOURS,
    insolation.ANALYSIS,
    sun.ANALYSIS,
    backup_days.ANALYSIS,
    offgrid.ANALYSIS,
    net_radiation.ANALYSIS,
    daily_radiation.ANALYSIS,
    soil.ANALYSIS,
    drought.ANALYSIS,
)
ANALYSES = (*_OF_THE_SITE, claims.judging(_OF_THE_SITE))

RESULT_TABLES: tuple[ResultTable, ...] = (
    *dict.fromkeys(table for analysis in ANALYSES for table in analysis.tables),
    *comparison.TABLES,
    *provenance.SHARED,
    provenance.LINEAGE,
    provenance.BASIS,
    provenance.DICTIONARY,
)


def needs(study: Study) -> list[Need]:
    """Return the data to download for a study."""
    found = []
    for analysis in ANALYSES:
        section = study.station_sections.get(analysis.section)
        if section:
            period = (section.first_year, section.last_year, section.months)
            found += [Need(station_id, kind, *period) for station_id in section.stations for kind in analysis.downloads]
        more = analysis.more_stations(study)
        if more:
            period = (more.first_year, more.last_year, tuple(range(1, 13)))
            found += [Need(station_id, kind, *period) for station_id in more.stations for kind in analysis.downloads]
    return list(dict.fromkeys(found))


def needs_by_station(studies: Iterable[Study]) -> dict[str, list[Need]]:
    """Return the data to download for several studies, by station. Each need keeps its own study's ECCC route."""
    by_station: dict[str, list[Need]] = {}
    for need in dict.fromkeys(routed(need, dict(study)) for study in studies for need in needs(study)):
        by_station.setdefault(need.station_id, []).append(need)
    return by_station
