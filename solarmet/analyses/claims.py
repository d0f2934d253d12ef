"""Compares the values published in the source papers with solarmet's."""

import re
from collections.abc import Mapping
from typing import Any

import duckdb
import polars as pl

from solarmet.analyses.analysis import Analysis, Earlier, Findings
from solarmet.analyses.declared import ResultTable, real, text
from solarmet.analyses.query import seeing
from solarmet.models.geography import distance_km
from solarmet.records import Reader
from solarmet.studies.published import Claim, Scope, publications
from solarmet.studies.schema import Study
from solarmet.wording import listed, position, year_runs, year_span

SAME_SITE_KM = 5
LEAST_COVERAGE_PERCENT = 80
Tables = Mapping[str, pl.DataFrame]

CLAIMS = ResultTable(
    "claims",
    "Each value published in the three source papers, beside solarmet's",
    ("id",),
    (
        text("id", "Claim", "The author's name and a name for the value"),
        text("report", "Paper"),
        text("place", "Where", "The table or section of the paper"),
        text("what", "Quantity"),
        text("unit", "Unit"),
        real("published", "Published", "the row's"),
        real("computed", "solarmet", "the row's"),
        real("tolerance", "Tolerance", "the row's", "How far the two values may differ and still agree"),
        text(
            "verdict",
            "Verdict",
            "reproduced (by one of solarmet's models), consistent (with the paper's own numbers), differs, erratum "
            "(the paper is wrong), indicative (some years are missing) or not checked",
        ),
        text("reason", "Reason"),
    ),
)


def judging(others: tuple[Analysis[Any], ...]) -> Analysis[Study]:
    """The analysis of the claims. It needs all the others, since a published value can concern any table."""
    return Analysis("claims", lambda study: study, analyse, (CLAIMS,), needs=others)


def analyse(study: Study, lake: Reader, earlier: Earlier) -> Findings:
    tables = {table.name: earlier.rows(table) for table in earlier.declared if earlier.has(table)}
    rows = []
    for author, publication in publications().items():
        if not any(getattr(study, section, None) for section in publication.sections):
            continue
        obstacles = {name: _why_not_comparable(study, tables, scope) for name, scope in publication.scopes.items()}
        ours = _compute([claim for claim in publication.all_claims() if not obstacles[claim.scope]], tables)
        for claim in publication.all_claims():
            scope, computed = publication.scopes[claim.scope], ours.get(claim.id)
            verdict, reason = _judge(claim, computed, obstacles[claim.scope] or scope.indicative)
            if verdict == "reproduced" and scope.arithmetic:
                verdict, reason = "consistent", "It follows from the paper's own numbers, so it tests no model."
            elif verdict != "not checked" and _missing_years(tables, scope):
                verdict, reason = "indicative", _on_fewer_years(tables, scope, verdict)
            row = claim.model_dump(include={"place", "what", "unit", "published", "tolerance"})
            row |= {"id": f"{author}.{claim.id}", "report": publication.report}
            rows.append(row | {"computed": computed, "verdict": verdict, "reason": reason})
    yield CLAIMS.of(rows)


def _judge(claim: Claim, computed: float | None, obstacle: str | None) -> tuple[str, str | None]:
    if obstacle or computed is None:
        return "not checked", obstacle or "The data give no value for it."
    allowed = claim.tolerance + 1e-9
    if abs(computed - claim.published) <= allowed:
        return "reproduced", None
    if claim.corrected is not None and abs(computed - claim.corrected) <= allowed:
        return "erratum", claim.note
    return "differs", claim.note


def _on_fewer_years(tables: Tables, scope: Scope, verdict: str) -> str:
    assert scope.years
    first, last = scope.years
    used = set(range(first, last + 1)) - _missing_years(tables, scope)
    outcome = {"reproduced": "agrees", "erratum": "agrees with the corrected value", "differs": "differs"}[verdict]
    return f"The published value is for {year_span(first, last)}. solarmet's is for {year_runs(used)}, and {outcome}."


def _missing_years(tables: Tables, scope: Scope) -> set[int]:
    if scope.section is None:
        return set()
    runs = re.findall(r"(\d{4})(?:–(\d{4}))?", tables["coverage"].filter(section=scope.section)["missing_years"][0])
    return {year for first, last in runs for year in range(int(first), int(last or first) + 1)}


def _compute(claims: list[Claim], tables: Tables) -> dict[str, float | None]:
    """solarmet's value for each claim, by id. Only the tables that the queries name are passed to DuckDB."""
    words = {word for claim in claims for word in re.findall(r"\w+", claim.query)}
    with seeing({name: rows for name, rows in tables.items() if name in words}) as connection:
        return {claim.id: _value(connection, claim) for claim in claims}


def _value(connection: duckdb.DuckDBPyConnection, claim: Claim) -> float | None:
    try:
        found = connection.execute(claim.query).fetchall()
    except duckdb.CatalogException:  # There were too few data for that result table.
        return None
    return None if not found or found[0][0] is None else float(found[0][0])


def _why_not_comparable(study: Study, tables: Tables, scope: Scope) -> str | None:
    """Why this study's results cannot be compared with the scope's claims, or None if they can."""
    if scope.unavailable:
        return scope.unavailable
    if "sources" in tables and tables["sources"]["synthetic"].any():
        return "The study uses synthetic data."
    site = study.site
    if scope.site and not (site and distance_km(site.latitude, site.longitude, *scope.site) <= SAME_SITE_KM):
        return f"The published value is for the site at {position(*scope.site)}."
    obstacle = _why_data_do_not_apply(study, tables, scope, scope.section) if scope.section else None
    if obstacle:
        return obstacle
    settings = study.model_dump(mode="json")
    for section, wanted in scope.settings.items():
        for key, value in wanted.items():
            if (settings[section] or {}).get(key) != value:
                return f"The published value is for {section}.{key} = {value}."
    return None


def _why_data_do_not_apply(study: Study, tables: Tables, scope: Scope, name: str) -> str | None:
    assert scope.years
    made_for = f"The published value is for {listed(scope.stations)}, {year_span(*scope.years)}."
    section = study.station_sections.get(name)
    if section is None or not set(scope.stations) <= set(section.stations):
        return made_for
    if "coverage" not in tables or name not in tables["coverage"]["section"]:
        return f"{made_for} The lake does not have those data."
    coverage = tables["coverage"].filter(section=name).row(0, named=True)
    used = tables["sources"].filter(section=name)["station_id"]
    if not set(used) <= set(scope.stations) or (coverage["first_year"], coverage["last_year"]) != scope.years:
        return made_for
    # With most of the years, and those well covered, a verdict is still given, as indicative.
    share_of_years = 1 - len(_missing_years(tables, scope)) / (scope.years[1] - scope.years[0] + 1)
    if share_of_years <= 0.5:
        return f"{made_for} The lake lacks {coverage['missing_years']}."
    if coverage["percent"] < LEAST_COVERAGE_PERCENT * share_of_years:
        return f"{made_for} The lake has only {coverage['percent']:.0f} % of those data."
    return None
