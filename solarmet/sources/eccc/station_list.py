"""What ECCC's station inventory says about each station's observations and time zone."""

import polars as pl

from solarmet.lake.registry import INVENTORY
from solarmet.models.geography import SAME_PLACE_KM, distance_km
from solarmet.sources.archive import StationList
from solarmet.sources.eccc import service

_AUTOMATIC_NAME = r"\b(AUT|AUTO|AUTOMATIC|AWOS|CS|RCS|CLIMATE|AGCM|AGDM)\b"
_AIRPORT_NAME = r"\b(A|AIRPORT|CARS)$"
# Before this year, hourly data nearly always came from an observer.
_AUTOMATED_FROM_YEAR = 1985
_USE_GEOMET = 'eccc_route = "geomet"  # one request for each year of hourly data; the bulk service needs twelve'


def catalogue(inventory: pl.DataFrame, this_year: int) -> pl.DataFrame:
    """The inventory as catalogue rows. Only staffed stations have cloud observations.

    GeoMet's list gives the type of the stations that are open. For the others, it is inferred from name and age.
    """
    name, station_type = pl.col("name"), pl.col("station_type")
    had_an_observer = name.str.contains(_AIRPORT_NAME) | (pl.col("hourly_first_year") < _AUTOMATED_FROM_YEAR)
    by_name = had_an_observer & ~name.str.contains(_AUTOMATIC_NAME)
    staffed = pl.when(station_type.is_null()).then(by_name).otherwise(station_type.str.contains("Staffed"))
    has_hours = pl.col("hourly_first_year").is_not_null()
    return inventory.with_columns(
        names_sky=staffed & has_hours, has_wind=has_hours, study_line=pl.when("geomet_hourly").then(pl.lit(_USE_GEOMET))
    )


def may_cover(latitude: float, longitude: float) -> bool:
    """Whether a place is in Canada or its seas, with a margin."""
    return 39 <= latitude <= 86 and -148 <= longitude <= -44


def _utc_offset_h(inventory: pl.DataFrame, station_id: str, latitude: float, longitude: float) -> float | None:
    """The station's own offset, or else that of the newest station at the same place, so that neighbours agree."""
    stated = inventory.filter(pl.col("utc_offset_h").is_not_null())
    own = stated.filter(station_id=station_id)
    if own.height:
        return float(own["utc_offset_h"][0])
    in_band = stated.filter((pl.col("latitude") - latitude).abs() < 1).drop_nulls("longitude")
    newest_first = in_band.sort("hourly_last_year", "hourly_first_year", "station_id", descending=True, nulls_last=True)
    for offset_h, *place in newest_first.select("utc_offset_h", "latitude", "longitude").rows():
        if distance_km(latitude, longitude, *place) <= SAME_PLACE_KM:
            return float(offset_h)
    return None


STATION_LIST = StationList(
    "ECCC station inventory",
    service.INVENTORY_OWNER,
    service.INVENTORY_URL,
    service.inventory_request,
    INVENTORY,
    details=lambda context: None if service.has_geomets_list(context) else service.geomet_list_request(context),
    without_details="Station types and time zones are inferred from names and positions instead.",
    may_cover=may_cover,
    also_lists=("ahccd",),
    utc_offset_h=_utc_offset_h,
)
