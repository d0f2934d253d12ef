"""What solarmet assumes of each service, and one request for a known, finished period that puts it to the test."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from solarmet.ingest.doctor import assumptions as assume
from solarmet.ingest.doctor.assumptions import Assumption
from solarmet.lake.registry import DAILY, HOURLY, INVENTORY, MONTHLY, RADIATION, USCRN_STATIONS
from solarmet.sources.archive import Known, Need, Request
from solarmet.sources.eccc import service as eccc
from solarmet.sources.gml import service as gml
from solarmet.sources.nasa_power import service as power
from solarmet.sources.uscrn import service as uscrn

RESOLUTE, RESOLUTE_NUMBER = "eccc:2403500", "1776"
# Far enough west that its own time cannot pass for UTC, and with a night in June.
SASKATOON_GRID = "power:52.17N106.70W"
# In April the sun sets at Barrow, so a wrong clock shows whatever the clouds do.
BARROW_DAY = date(2021, 4, 1)

_RESOLUTE_AS_LISTED = {"station_id": RESOLUTE, "download_id": RESOLUTE_NUMBER, "geomet_hourly": True} | {
    f"{frequency}_{end}_year": year
    for frequency in ("hourly", "daily", "monthly")
    for end, year in (("first", 1953), ("last", 2014))
}


@dataclass(frozen=True)
class Contract:
    """``request`` gives None for a service that is not in use. ``variable`` points it at a mirror."""

    title: str
    variable: str
    request: Callable[[Known], Request | None]
    assumptions: tuple[Assumption, ...]


def known_on(today: date, mirrors: Mapping[str, str]) -> Known:
    """No lake is consulted, so that everyone makes the same requests."""
    return Known(today, mirrors, INVENTORY.conform(pl.DataFrame([_RESOLUTE_AS_LISTED])), frozenset())


def _first(plan: Callable[[Need, Known], list[Request]], need: Need) -> Callable[[Known], Request]:
    return lambda known: plan(need, known)[0]


def _geomet(need: Need) -> Callable[[Known], Request | None]:
    def request(known: Known) -> Request | None:
        if eccc.geomet_url(known) is None:
            return None
        paged = eccc.plan(replace(need, route="geomet"), known)[0]
        return replace(paged, url=f"{paged.url}&offset=0", paged=False)

    return request


def _some_of_geomets_list(known: Known) -> Request | None:
    return eccc.geomet_list_request(known, limit=200)


def _barrows_day(known: Known) -> Request:
    days = gml.plan(Need("gml:brw", "radiation", BARROW_DAY.year, BARROW_DAY.year), known)
    return next(request for request in days if request.first == BARROW_DAY)


def _fortnight_of_the_grid(known: Known) -> Request:
    return power.request(SASKATOON_GRID, date(2020, 6, 1), date(2020, 6, 14), known)


def _uscrn(need: Need) -> Callable[[Known], Request]:
    return lambda known: uscrn.plan(need, replace(known, inventory=USCRN_STATIONS.schema.to_frame()))[0]


_JULY, _YEAR = Need(RESOLUTE, "hourly", 2008, 2008, (7,)), Need(RESOLUTE, "daily", 2008, 2008)
_HOURS = (assume.has(HOURLY, "temp_c", "wind_m_s", "pressure_kpa"), assume.usual_values)
_DAYS = (assume.has(DAILY, "temp_min_c", "temp_max_c", "precip_mm"), assume.usual_values)
_SUN = (assume.has(RADIATION, "ghi_w_m2"), assume.radiation_fits_the_sun)

SMALL = (
    Contract(
        "ECCC bulk service",
        "SOLARMET_ECCC_URL",
        _first(eccc.plan, _JULY),
        (*_HOURS, assume.has(HOURLY, "weather"), assume.local_standard_time(None)),
    ),
    Contract(
        "ECCC station inventory",
        "SOLARMET_ECCC_INVENTORY_URL",
        eccc.inventory_request,
        (assume.has(INVENTORY, "latitude", "download_id", "hourly_first_year"), assume.placed_in_canada),
    ),
    Contract(
        "ECCC GeoMet",
        "SOLARMET_GEOMET_URL",
        _geomet(_JULY),
        (*_HOURS, assume.has(HOURLY, "weather"), assume.local_standard_time(-6)),
    ),
    Contract("NOAA GML", "SOLARMET_GML_URL", _barrows_day, _SUN),
    Contract("NOAA USCRN", "SOLARMET_USCRN_URL", _uscrn(Need(uscrn.BARROW, "daily", 2020, 2020)), (*_DAYS, *_SUN)),
    Contract(
        "NASA POWER",
        "SOLARMET_POWER_URL",
        _fortnight_of_the_grid,
        (*_HOURS, assume.has(HOURLY, "rh_pct", "precip_mm"), *_SUN, assume.starts_at_midnight_utc),
    ),
)
# The other kinds of file that a run asks for. Some are megabytes.
FURTHER = (
    Contract("ECCC bulk service, days", "SOLARMET_ECCC_URL", _first(eccc.plan, _YEAR), _DAYS),
    Contract(
        "ECCC bulk service, months",
        "SOLARMET_ECCC_URL",
        _first(eccc.plan, replace(_YEAR, kind="monthly")),
        (assume.has(MONTHLY, "temp_mean_c", "temp_min_c"), assume.usual_values),
    ),
    Contract("ECCC GeoMet, days", "SOLARMET_GEOMET_URL", _geomet(_YEAR), _DAYS),
    Contract(
        "ECCC GeoMet, stations",
        "SOLARMET_GEOMET_URL",
        _some_of_geomets_list,
        (assume.has(INVENTORY, "latitude", "utc_offset_h", "geomet_hourly"), assume.placed_in_canada),
    ),
    Contract("NOAA GML, weather", "SOLARMET_GML_URL", _first(gml.plan, Need("gml:brw", "hourly", 2016, 2016)), _HOURS),
    Contract(
        "NOAA USCRN, hours",
        "SOLARMET_USCRN_URL",
        _uscrn(Need(uscrn.BARROW, "hourly", 2020, 2020)),
        (assume.has(HOURLY, "temp_c"), assume.usual_values, *_SUN),
    ),
    Contract(
        "NOAA USCRN, stations",
        "SOLARMET_USCRN_URL",
        uscrn.STATION_LIST.request,
        (assume.has(USCRN_STATIONS, "latitude", "file_name"),),
    ),
)
