"""The figures that the reports print, as kept in claims/."""

import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any

from pydantic import Field

from solarmet.studies.fields import Settings
from solarmet.studies.schema import Study


class Scope(Settings):
    """What a figure was made for. It is judged only on a study that matches all of this.

    ``unavailable`` says why it never can be. ``indicative`` says why ours, though shown, is not the same quantity.
    ``arithmetic`` marks figures that are only worked out again from the report's own, with no model of ours.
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
        """Whether the study reads these very stations and years, whatever the lake has of them."""
        section = study.station_sections.get(self.section or "")
        return section is not None and (section.stations, section.years) == (self.stations, self.years)


class Claim(Settings):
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
    """A shorthand for a claim on each cell."""

    id: str
    place: str
    scope: str
    query: str = ""
    columns: dict[str, str]
    rows: tuple[_Row, ...]


class Publication(Settings):
    """Its claims are listed for any study that has one of ``sections``."""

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
    """By the author's name, which starts each claim's id."""
    folder = files("solarmet.studies").joinpath("claims")
    return {
        file.name.removesuffix(".toml"): Publication.model_validate(tomllib.loads(file.read_text(encoding="utf-8")))
        for file in sorted(folder.iterdir(), key=lambda file: file.name)
    }


def papers_of(study: Study) -> set[str]:
    """The reports that the study asks for, or reproduces. Sharing a site with one is not enough."""
    reproduced = {
        author
        for author, publication in publications().items()
        if any(scope.is_asked_for(study) for scope in publication.scopes.values())
    }
    return {*study.papers, *reproduced}
