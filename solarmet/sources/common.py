"""Steps that several sources share."""

import math
from collections.abc import Iterator
from datetime import date

import polars as pl

from solarmet.sources.archive import Context, Need
from solarmet.sources.base import Hints, Station
from solarmet.sources.text.document import Document


def header_number(document: Document, text: str | None, what: str, limit: float, line: int) -> float | None:
    """A coordinate, height or offset from a file's heading; None if it is blank."""
    if not text or not text.strip():
        return None
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not abs(value) <= limit:
        raise document.error(f'"{text[:60]}" is not a possible {what}', line)
    return value


def local_station(document: Document, hints: Hints) -> Station:
    """A station that only the user knows."""
    name = (hints.station or "").removeprefix("local:").strip()
    if not name or len(name) > 80 or not name.isprintable():
        raise document.error("--station must be 1 to 80 printable characters")
    offset_h = hints.utc_offset if isinstance(hints.utc_offset, float | int) else None
    # A clock far from the sun, such as UTC, is not the local one, so it cannot say where a day begins.
    if (
        offset_h is not None
        and hints.longitude is not None
        and abs((offset_h - hints.longitude / 15 + 12) % 24 - 12) > 3.5
    ):
        offset_h = None
    return Station(f"local:{name}", f"The user's table for {name}", name, utc_offset_h=offset_h)


def usual_step_s(times: pl.Series) -> int | None:
    steps_s = times.unique().sort().diff().drop_nulls().dt.total_seconds()
    return int(steps_s.mode().sort()[0]) if steps_s.len() else None


def compass_deg(direction_deg: pl.Expr, speed: pl.Expr) -> pl.Expr:
    """For archives that write north as 0: north becomes 360, and a calm has no direction."""
    return pl.when(speed.ne_missing(0)).then(direction_deg.replace(0, 360))


def years_of(need: Need, context: Context, first_year: int, last_year: int | None = None) -> range:
    """The needed years that lie within a station's record and are not in the future."""
    last = min(need.last_year or context.today.year, last_year or context.today.year, context.today.year)
    return range(max(need.first_year or first_year, first_year), last + 1)


def days_of(year: int, until: date) -> Iterator[date]:
    """The days of a year that are over before ``until``."""
    return map(date.fromordinal, range(date(year, 1, 1).toordinal(), min(date(year + 1, 1, 1), until).toordinal()))
