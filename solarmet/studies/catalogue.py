"""Every station that solarmet can download from, whatever its archive, and what each holds."""

import unicodedata

import polars as pl

from solarmet.lake.registry import INVENTORY
from solarmet.models.geography import distance_km
from solarmet.sources.gml.service import FIRST_RADIATION_YEAR
from solarmet.sources.gml.sites import SITES
from solarmet.sources.uscrn import service as uscrn

HOLDINGS = ("hourly", "daily", "monthly", "radiation")

_AUTOMATIC_NAME = r"\b(AUT|AUTO|AUTOMATIC|AWOS|CS|RCS|CLIMATE|AGCM|AGDM)\b"
_AIRPORT_NAME = r"\b(A|AIRPORT|CARS)$"
# Before this year, hours nearly always came from an observer.
_AUTOMATED_FROM_YEAR = 1985
_BARROW = {"station_id": uscrn.BARROW, "name": "Utqiaġvik (Barrow) 4 ENE, AK", "latitude": 71.32, "longitude": -156.61}


def catalogue(inventory: pl.DataFrame, uscrn_stations: pl.DataFrame, this_year: int) -> pl.DataFrame:
    """The inventory's columns, with the years of radiation and whether the station ``names_sky``.

    NOAA's lists do not say when a record starts, so its years are those that are likely, and the download finds out.
    """
    parts = (of_eccc(inventory), _uscrn(uscrn_stations, this_year), _gml(this_year))
    return pl.concat(parts, how="diagonal_relaxed").with_columns(pl.col("names_sky").fill_null(False))


def search(stations: pl.DataFrame, name: str | None, place: tuple[float, float] | None) -> pl.DataFrame:
    """Stations whose name or id holds every word given, nearest first if there is a place."""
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


def of_eccc(inventory: pl.DataFrame) -> pl.DataFrame:
    """GeoMet's list gives a type to the stations that are open. For the others, the name and age must tell."""
    name, kind = pl.col("name"), pl.col("station_type")
    had_an_observer = name.str.contains(_AIRPORT_NAME) | (pl.col("hourly_first_year") < _AUTOMATED_FROM_YEAR)
    by_name = had_an_observer & ~name.str.contains(_AUTOMATIC_NAME)
    staffed = pl.when(kind.is_null()).then(by_name).otherwise(kind.str.contains("Staffed"))
    return INVENTORY.conform(inventory).with_columns(names_sky=staffed & pl.col("hourly_first_year").is_not_null())


def _uscrn(listed: pl.DataFrame, this_year: int) -> pl.DataFrame:
    if uscrn.BARROW not in listed["station_id"]:
        barrow = pl.DataFrame([_BARROW | {"state": "AK", "has_radiation": True, "operating": True}])
        listed = pl.concat([listed, barrow], how="diagonal_relaxed")
    last = pl.coalesce("closed_year", pl.when("operating").then(this_year))
    is_barrow = pl.col("station_id") == uscrn.BARROW
    first = pl.when(is_barrow).then(uscrn.BARROW_FIRST_YEAR).otherwise(pl.coalesce("commissioned_year", last))
    # The regional networks' files are not in the folders that the service reads.
    return listed.filter("has_radiation", last.is_not_null()).select(
        "station_id",
        "name",
        "latitude",
        "longitude",
        "elevation_m",
        pl.col("state").alias("province"),
        *(first.alias(f"{each}_first_year") for each in ("hourly", "daily", "radiation")),
        *(last.alias(f"{each}_last_year") for each in ("hourly", "daily", "radiation")),
    )


def _gml(this_year: int) -> pl.DataFrame:
    columns = ("station_id", "name", "latitude", "longitude", "elevation_m")
    sites = pl.DataFrame([{name: getattr(site, name) for name in columns} for site in SITES.values()])
    return sites.with_columns(radiation_first_year=FIRST_RADIATION_YEAR, radiation_last_year=this_year)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().upper()
