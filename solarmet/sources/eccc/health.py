"""The health checks of ECCC's services. They request data from Resolute for 2008."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, INVENTORY, MONTHLY
from solarmet.sources.archive import Context, HealthCheck, Need, Request
from solarmet.sources.base import Dataset
from solarmet.sources.eccc import service
from solarmet.sources.eccc.station_list import may_cover
from solarmet.sources.health import has, precipitation_below, usual_values
from solarmet.wording import utc_zone

_RESOLUTE, _RESOLUTE_UTC_OFFSET_H = "eccc:2403500", -6
# The checks bring their own inventory, so that every user makes the same requests.
_INVENTORY_ROW = {"station_id": _RESOLUTE, "download_id": "1776", "geomet_hourly": True} | {
    f"{frequency}_{end}_year": year
    for frequency in ("hourly", "daily", "monthly")
    for end, year in (("first", 1953), ("last", 2014))
}
_JULY, _YEAR = Need(_RESOLUTE, "hourly", 2008, 2008, (7,)), Need(_RESOLUTE, "daily", 2008, 2008)


def _request(need: Need, route: str = "bulk") -> Callable[[Context], Request | None]:
    def request(context: Context) -> Request | None:
        if route == "geomet" and service.geomet_url(context) is None:
            return None
        context = replace(context, station_list=INVENTORY.conform(pl.DataFrame([_INVENTORY_ROW])))
        first = service.plan(replace(need, route=route), context)[0]
        return replace(first, url=f"{first.url}&offset=0", paged=False) if first.paged else first

    return request


def _in_standard_time(dataset: Dataset) -> Iterator[str]:
    stated_h = dataset.station.utc_offset_h if dataset.station else None
    if dataset.clock != "standard":
        yield "The timestamps are in UTC, but local standard time was requested."
    elif stated_h not in (None, _RESOLUTE_UTC_OFFSET_H):
        yield f"The local time is {utc_zone(stated_h)}, but {utc_zone(_RESOLUTE_UTC_OFFSET_H)} was expected."


def _states_its_offset(dataset: Dataset) -> Iterator[str]:
    if dataset.station and dataset.station.utc_offset_h is None:
        yield "The reply no longer gives UTC times beside the local ones."


def _in_canada(dataset: Dataset) -> Iterator[str]:
    places = dataset.tables[INVENTORY].select("latitude", "longitude").rows()
    inside = sum(None not in place and may_cover(*place) for place in places)
    if inside < 0.9 * len(places):
        yield f"Only {inside:,} of the {len(places):,} stations lie in Canada."


_BULK, _GEOMET = "SOLARMET_ECCC_URL", "SOLARMET_GEOMET_URL"
_HOURS = (has(HOURLY, "temp_c", "wind_m_s", "pressure_kpa", "weather"), usual_values, _in_standard_time)
_DAYS = (has(DAILY, "temp_min_c", "temp_max_c", "precip_mm"), usual_values, precipitation_below(DAILY, 1000))

CHECKS = (
    HealthCheck("ECCC bulk service", _BULK, _request(_JULY), _HOURS),
    HealthCheck(
        "ECCC station inventory",
        "SOLARMET_ECCC_INVENTORY_URL",
        service.inventory_request,
        (has(INVENTORY, "latitude", "download_id", "hourly_first_year"), _in_canada),
    ),
    HealthCheck("ECCC GeoMet", _GEOMET, _request(_JULY, "geomet"), (*_HOURS, _states_its_offset)),
    HealthCheck("ECCC bulk service, days", _BULK, _request(_YEAR), _DAYS, extra=True),
    HealthCheck(
        "ECCC bulk service, months",
        _BULK,
        _request(replace(_YEAR, kind="monthly")),
        (has(MONTHLY, "temp_mean_c", "temp_min_c"), usual_values),
        extra=True,
    ),
    HealthCheck("ECCC GeoMet, days", _GEOMET, _request(_YEAR, "geomet"), _DAYS, extra=True),
    HealthCheck(
        "ECCC GeoMet, stations",
        _GEOMET,
        lambda context: service.geomet_list_request(context, limit=200),
        (has(INVENTORY, "latitude", "utc_offset_h", "geomet_hourly"), _in_canada),
        extra=True,
    ),
)
