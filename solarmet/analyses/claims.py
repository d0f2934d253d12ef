"""Setting the published figures beside ours."""

import duckdb
import polars as pl

from solarmet.analyses.workspace import Workspace
from solarmet.models.geography import distance_km
from solarmet.studies.published import Claim, Scope, publications
from solarmet.wording import listed, position, year_span

SAME_SITE_KM = 5
LEAST_COVERAGE_PERCENT = 80
_TEXT = ("id", "report", "place", "what", "unit")
_NUMBERS = ("published", "computed", "tolerance")
_SCHEMA = (
    dict.fromkeys(_TEXT, pl.String) | dict.fromkeys(_NUMBERS, pl.Float64) | {"verdict": pl.String, "reason": pl.String}
)


def analyse(work: Workspace) -> None:
    rows = []
    for author, publication in publications().items():
        if not any(getattr(work.study, section, None) for section in publication.sections):
            continue
        objections = {name: _objection(work, scope) for name, scope in publication.scopes.items()}
        for claim in publication.all_claims():
            objection = objections[claim.scope]
            computed = None if objection else _compute(work, claim)
            verdict, reason = _judge(claim, computed, objection or publication.scopes[claim.scope].indicative)
            labels = (f"{author}.{claim.id}", publication.report, claim.place, claim.what, claim.unit)
            rows.append((*labels, claim.published, computed, claim.tolerance, verdict, reason))
    work.add("claims", pl.DataFrame(rows, _SCHEMA, orient="row"), also_from=work.study.station_sections)


def _judge(claim: Claim, computed: float | None, objection: str | None) -> tuple[str, str | None]:
    if objection or computed is None:
        return "not checked", objection or "The data give no value for it."
    allowed = claim.tolerance + 1e-9
    if abs(computed - claim.published) <= allowed:
        return "reproduced", None
    if claim.corrected is not None and abs(computed - claim.corrected) <= allowed:
        return "erratum", claim.note
    return "differs", claim.note


def _compute(work: Workspace, claim: Claim) -> float | None:
    try:
        found = work.query(claim.query)
    except duckdb.CatalogException:  # The data did not allow that result table.
        return None
    return None if found.is_empty() or found.item(0, 0) is None else float(found.item(0, 0))


def _objection(work: Workspace, scope: Scope) -> str | None:
    """Why this study cannot judge the scope's claims; None if it can."""
    if scope.unavailable:
        return scope.unavailable
    sources = work.tables.get("sources")
    if sources is not None and sources["synthetic"].any():
        return "The study uses synthetic data."
    site = work.study.site
    if scope.site and not (site and distance_km(site.latitude, site.longitude, *scope.site) <= SAME_SITE_KM):
        return f"It was made for the site at {position(*scope.site)}."
    if scope.section and (objection := _objection_to_data(work, scope, scope.section)):
        return objection
    settings = work.study.model_dump(mode="json")
    for section, wanted in scope.settings.items():
        for key, value in wanted.items():
            if (settings[section] or {}).get(key) != value:
                return f"It was made for {section}.{key} = {value}."
    return None


def _objection_to_data(work: Workspace, scope: Scope, name: str) -> str | None:
    assert scope.years
    made_for = f"It was made for {listed(scope.stations)}, {year_span(*scope.years)}."
    section = work.study.station_sections.get(name)
    if section is None or not set(scope.stations) <= set(section.stations):
        return made_for
    if "coverage" not in work.tables or name not in work.tables["coverage"]["section"]:
        return f"{made_for} The lake does not have those data."
    coverage = work.tables["coverage"].filter(section=name).row(0, named=True)
    used = work.tables["sources"].filter(section=name)["station_id"]
    if not set(used) <= set(scope.stations) or (coverage["first_year"], coverage["last_year"]) != scope.years:
        return made_for
    if coverage["missing_years"]:
        return f"{made_for} The lake lacks {coverage['missing_years']}."
    if coverage["percent"] < LEAST_COVERAGE_PERCENT:
        return f"{made_for} The lake has only {coverage['percent']:.0f} % of that."
    return None
