"""The values published in the three source papers, which are kept in the folder claims/."""

import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any

from pydantic import Field

from solarmet.studies.fields import Settings
from solarmet.studies.schema import Study


class Scope(Settings):
    """The stations, years and settings that a published value applies to. Only a matching study is compared with it.

    ``unavailable`` says why no study can match. ``indicative`` says why solarmet's value, although shown, is a
    different quantity. ``arithmetic`` marks values that are only recalculated from the paper's own numbers, without a
    model.
    """

    section: str | None = None
    stations: tuple[str, ...] = ()
    years: tuple[int, int] | None = None
    site: tuple[float, float] | None = None
    settings: dict[str, dict[str, Any]] = Field(default_factory=dict)
    unavailable: str | None = None
    indicative: str | None = None
    arithmetic: bool = False

    def is_asked_for(self, study: Study) -> bool:
        """Whether the study asks for exactly these stations and years, regardless of what the lake holds."""
        section = study.station_sections.get(self.section or "")
        return section is not None and (section.stations, section.years) == (self.stations, self.years)


class Claim(Settings):
    """One published value, with the SQL query that gives solarmet's value from the result tables."""

    id: str
    place: str
    scope: str
    what: str
    unit: str
    published: float
    tolerance: float
    query: str = ""
    corrected: float | None = None
    note: str | None = None


class _Row(Settings):
    row: str
    what: str
    unit: str
    tolerance: float
    published: tuple[float, ...]


class _PrintedTable(Settings):
    """A table in a paper, which stands for one claim for each cell."""

    id: str
    place: str
    scope: str
    query: str = ""
    columns: dict[str, str]
    rows: tuple[_Row, ...]


class Publication(Settings):
    """One paper. Its claims are listed for any study that has one of its ``sections``."""

    report: str
    sections: tuple[str, ...]
    scopes: dict[str, Scope]
    tables: tuple[_PrintedTable, ...] = ()
    claims: tuple[Claim, ...] = ()

    def all_claims(self) -> Iterator[Claim]:
        for table in self.tables:
            for row in table.rows:
                for (column, words), published in zip(table.columns.items(), row.published, strict=True):
                    yield Claim(
                        id=f"{table.id}.{row.row}.{column}".lower().replace(" ", "_"),
                        place=table.place,
                        scope=table.scope,
                        what=f"{row.what}, {words}",
                        unit=row.unit,
                        published=published,
                        tolerance=row.tolerance,
                        query=table.query.format(row=row.row, column=column),
                    )
        yield from self.claims


@cache
def publications() -> dict[str, Publication]:
    """The papers by author's name, which is also the start of each claim's id."""
    folder = files("solarmet.studies").joinpath("claims")
    return {
        file.name.removesuffix(".toml"): Publication.model_validate(tomllib.loads(file.read_text(encoding="utf-8")))
        for file in sorted(folder.iterdir(), key=lambda file: file.name)
    }


def papers_of(study: Study) -> set[str]:
    """The papers that the study asks for, or reproduces. Having the same site as a paper is not enough."""
    reproduced = {
        author
        for author, publication in publications().items()
        if any(scope.is_asked_for(study) for scope in publication.scopes.values())
    }
    return {*study.papers, *reproduced}
