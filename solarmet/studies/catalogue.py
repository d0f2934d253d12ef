"""The catalogue: every station that solarmet can download from, in any archive, and the years that each has."""

import unicodedata
from collections.abc import Callable

import polars as pl

from solarmet import sources
from solarmet.lake.registry import Table
from solarmet.models.geography import distance_km
from solarmet.sources.archive import CATALOGUE_SCHEMA

HOLDINGS = ("hourly", "daily", "monthly", "radiation")


def catalogue(read: Callable[[Table], pl.DataFrame], this_year: int) -> pl.DataFrame:
    """Rows of ``CATALOGUE_SCHEMA``, from the station lists that ``read`` gives.

    A station that is the ``same_as`` one in another archive is left out, so that no study counts it twice.
    """
    rows = pl.concat(of_archive(prefix, sources.listed_rows(prefix, read), this_year) for prefix in sources.services())
    return rows.join(rows.select(same_as="station_id"), "same_as", "anti", maintain_order="left")


def of_archive(prefix: str, station_list: pl.DataFrame, this_year: int) -> pl.DataFrame:
    """One archive's rows of the catalogue."""
    own = sources.services()[prefix].catalogue(station_list, this_year)
    rows = pl.concat([CATALOGUE_SCHEMA.to_frame(), own], how="diagonal_relaxed").select(CATALOGUE_SCHEMA.names())
    return rows.cast(CATALOGUE_SCHEMA).with_columns(pl.col(pl.Boolean).fill_null(False))


def of_eccc(inventory: pl.DataFrame) -> pl.DataFrame:
    """ECCC's rows of the catalogue, which do not depend on the current year."""
    return of_archive("eccc", inventory, 0)


def search(stations: pl.DataFrame, name: str | None, place: tuple[float, float] | None) -> pl.DataFrame:
    """The stations whose name or id contains every word of ``name``. With a place, the nearest come first."""
    found = stations.sort("name", "station_id")
    words = _plain(name or "").split()
    if words:
        labels = (_plain(f"{name} {station_id}") for name, station_id in found.select("name", "station_id").rows())
        found = found.filter(pl.Series([all(word in label for word in words) for label in labels], dtype=pl.Boolean))
    if place is None:
        return found
    found = found.drop_nulls(["latitude", "longitude"])
    distances = [distance_km(*place, *position) for position in found.select("latitude", "longitude").rows()]
    found = found.with_columns(distance_km=pl.Series(distances, dtype=pl.Float64))
    return found.sort("distance_km", maintain_order=True)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().upper()
