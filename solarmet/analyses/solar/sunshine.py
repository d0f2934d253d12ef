"""Reading the radiation of the chosen stations. Minutes are many, so they are taken a few years at a time."""

from concurrent.futures import ThreadPoolExecutor

import polars as pl

from solarmet import sql
from solarmet.analyses.workspace import Workspace

ROWS_AT_ONCE = 400_000
# Each piece is summed on one thread, so sharing the pieces out does not change a digit.
PIECES_AT_ONCE = 2


def read_days(work: Workspace) -> None:
    """Leave the table ``sunshine_days``."""
    work.expose("sunshine_days", _in_pieces(work, "steps/sunshine_days"))


def read_hours(work: Workspace) -> None:
    """Leave the table ``sunshine_hours``."""
    work.expose("sunshine_hours", _in_pieces(work, "steps/sunshine_hours"))


def tally_quality(work: Workspace) -> None:
    tallies = _in_pieces(work, "results/radiation_quality").group_by("test").sum().sort("test")
    work.add("radiation_quality", tallies.filter(pl.col("passed") + pl.col("failed") > 0))


def _in_pieces(work: Workspace, name: str) -> pl.DataFrame:
    sizes = work.query(
        "SELECT year(start_utc) AS year, count(*) AS n FROM radiation "
        "WHERE list_contains($stations, station_id) AND year BETWEEN $first_year AND $last_year GROUP BY 1 ORDER BY 1"
    )
    starts, rows = [work.years[0]], 0
    for year, n in sizes.rows():
        if rows >= ROWS_AT_ONCE:
            starts, rows = [*starts, year], 0
        rows += n
    spans = zip(starts, [*(start - 1 for start in starts[1:]), work.years[1]], strict=True)
    text = sql.read(name)
    work.session.define_for(text)
    with ThreadPoolExecutor(PIECES_AT_ONCE) as pool:
        return pl.concat(pool.map(lambda span: work.query_apart(text, first_year=span[0], last_year=span[1]), spans))
