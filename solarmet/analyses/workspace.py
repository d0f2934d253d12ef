"""What an analysis works with: the lake through DuckDB, the study, and the result tables so far."""

import re
from collections.abc import Iterable
from typing import Any, Literal

import polars as pl

from solarmet import sql
from solarmet.errors import InputError
from solarmet.lake.reader import Session
from solarmet.studies.schema import Stations, Study
from solarmet.wording import listed, year_span

# Enough for every result, and few enough that the order of a sum cannot change the last one.
DECIMALS = 6


class NoDataError(Exception):
    """The section cannot be answered. The study goes on, and ends as done in part."""


class Workspace:
    def __init__(self, study: Study, session: Session) -> None:
        self.study = study
        self.section = ""
        self.years = (1, 9999)
        self.memory: dict[str, object] = {}
        self.tables: dict[str, pl.DataFrame] = {}
        self.sections_behind: dict[str, set[str]] = {}
        self.session = session
        self._parameters: dict[str, object] = {}
        self.stations: dict[str, dict[str, Any]] = {
            row["station_id"]: row
            for row in self.query(
                "FROM stations WHERE list_contains($ids::VARCHAR[], station_id)", ids=study.station_ids
            ).to_dicts()
        }

    def query(self, text: str, **parameters: object) -> pl.DataFrame:
        """Run SQL. Besides ``parameters`` it can use $stations, $first_year and $last_year of the chosen section."""
        return self.session.fetch(text, self._named_in(text, parameters))

    def query_apart(self, text: str, **parameters: object) -> pl.DataFrame:
        """From any thread. It sees the lake's views that are already defined, and ``chosen``, but no other step."""
        with self.session.connection.cursor() as cursor:
            return pl.DataFrame(cursor.sql(text, params=self._named_in(text, parameters)).to_arrow_table())

    def _named_in(self, text: str, parameters: dict[str, object]) -> dict[str, object]:
        named = set(re.findall(r"\$([a-z_0-9]+)", text))
        return {name: value for name, value in (self._parameters | parameters).items() if name in named}

    def prepare(self, *steps: str, **parameters: object) -> None:
        """Run files of sql/steps, which leave temporary tables."""
        for step in steps:
            self.query(sql.read(f"steps/{step}"), **parameters)

    def drop_steps(self) -> None:
        """Free the temporary tables, which can be as large as the record."""
        for (name,) in self.session.connection.sql("SELECT table_name FROM duckdb_tables() WHERE temporary").fetchall():
            self.session.connection.execute(f"DROP TABLE temp.{name}")

    def compute(self, *names: str, also_from: Iterable[str] = (), **parameters: object) -> None:
        """Run files of sql/results, and keep what they give."""
        for name in names:
            self.add(name, self.query(sql.read(f"results/{name}"), **parameters), also_from=also_from)

    def add(self, name: str, rows: pl.DataFrame, *, also_from: Iterable[str] = ()) -> None:
        """Keep rows in a result table, which later SQL can name. A table with no rows is not published."""
        rows = rows.with_columns(
            pl.col(pl.Float64).fill_nan(None).round(DECIMALS + 3).round(DECIMALS).replace(-0.0, 0.0)
        )
        if name in self.tables:
            rows = pl.concat([self.tables[name], rows], how="diagonal_relaxed")
        self.expose(name, rows)
        if rows.height:
            self.tables[name] = rows
            self.sections_behind.setdefault(name, set()).update({self.section, *also_from})

    def expose(self, name: str, rows: pl.DataFrame) -> None:
        """Let later SQL name these rows, without publishing them."""
        self.session.connection.register(name, rows.to_arrow())

    def note(self, text: str, level: Literal["caution", "warning", "missing"] = "caution") -> None:
        """A caution stays in its chapter. The other two also go on the first screen."""
        self.add("notes", pl.DataFrame({"section": self.section, "level": level, "text": text}))

    def choose(self, section: Stations) -> None:
        """Set the stations and years that the SQL after it reads, as the table ``chosen`` and as parameters."""
        stations = list(dict.fromkeys(section.stations))
        present = [self.stations[each] for each in stations if each in self.stations]
        if len({station["synthetic"] for station in present}) > 1:
            raise InputError(f"{self.section}.stations joins synthetic stations to real ones. Keep them apart.")
        for station in present:
            if self.study.utc_offsets.get(station["station_id"]) not in (None, station["utc_offset_h"]):
                raise InputError(
                    f"The lake holds {station['station_id']} on another clock than the study's utc_offsets. "
                    "`solarmet run --offline` applies it."
                )
        self.years = (section.first_year or 1, section.last_year or 9999)
        self._parameters = {"stations": stations, "first_year": self.years[0], "last_year": self.years[1]}
        self.query(
            "CREATE OR REPLACE TABLE chosen AS "
            "SELECT unnest($stations) AS station_id, generate_subscripts($stations, 1) AS preference"
        )


def no_data(what: str, section: Stations) -> NoDataError:
    period = ""
    if section.first_year:
        period = (
            f" for {year_span(section.first_year, section.last_year)}"
            if section.last_year
            else f" since {section.first_year}"
        )
    return NoDataError(f"The lake has no {what} from {listed(section.stations)}{period}.")
