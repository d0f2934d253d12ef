"""What to ask of ECCC: its bulk service, and GeoMet as a second route to hourly and daily data."""

from calendar import monthrange
from dataclasses import replace
from datetime import date
from typing import Any
from urllib.parse import urlencode

from solarmet.errors import InputError
from solarmet.lake.registry import DAILY, HOURLY, INVENTORY, MONTHLY, Table
from solarmet.sources.base import Known, Need, Request, Service, StationList
from solarmet.sources.common import years_of

BULK_URL = "https://climate.weather.gc.ca/climate_data/bulk_data_e.html"
INVENTORY_URL = (
    "https://collaboration.cmc.ec.gc.ca/cmc/climate/Get_More_Data_Plus_de_donnees/Station%20Inventory%20EN.csv"
)
INVENTORY_OWNER = "eccc:inventory"
GEOMET_URL = "https://api.weather.gc.ca"
FIRST_YEAR = 1840  # An earlier year is answered with an error page.
_TIMEFRAMES = {HOURLY: 1, DAILY: 2, MONTHLY: 3}


def inventory_request(known: Known) -> Request | None:
    url = _mirror(known, "ECCC_INVENTORY", INVENTORY_URL)
    return Request(INVENTORY_OWNER, "inventory", url, INVENTORY, date.min, known.today) if url else None


def plan(need: Need, known: Known) -> list[Request]:
    if need.kind == "radiation":
        return []
    if need.kind == "monthly":
        return _monthly(need, known)
    if need.first_year is None and _entry(need, known) is None:
        raise InputError("it is not in the station inventory, which gives its years. Give `years` in the study.")
    years = _years(need, known, "daily" if need.kind == "daily" else "hourly")
    if need.kind == "daily":
        return [_request(need, known, DAILY, f"daily/{y}", date(y, 1, 1), date(y, 12, 31)) for y in years]
    months = [date(year, month, 1) for year in years for month in need.months]
    return [
        _request(need, known, HOURLY, f"hourly/{first:%Y-%m}", first, _month_end(first))
        for first in months
        if first <= known.today
    ]


def _monthly(need: Need, known: Known) -> list[Request]:
    """The monthly record, then daily or hourly files for the years that it does not reach."""
    requests, covered = [], set()
    if years := _years(need, known, "monthly"):
        requests.append(_request(need, known, MONTHLY, "monthly", date(years[0], 1, 1), date(years[-1], 12, 31)))
        covered = set() if "monthly" in known.empty_keys else set(years)
    if _entry(need, known) is None and covered:
        return requests
    daily = [r for r in plan(replace(need, kind="daily"), known) if r.first.year not in covered]
    if _entry(need, known) is None:
        return requests + daily
    covered |= {request.first.year for request in daily}
    return requests + daily + [r for r in plan(replace(need, kind="hourly"), known) if r.first.year not in covered]


def _entry(need: Need, known: Known) -> dict[str, Any] | None:
    at = known.inventory["station_id"].index_of(need.station_id)
    return None if at is None else known.inventory.row(at, named=True)


def _years(need: Need, known: Known, frequency: str) -> range:
    entry = _entry(need, known)
    if entry is None:
        return years_of(need, known, FIRST_YEAR)
    first, last = entry[f"{frequency}_first_year"], entry[f"{frequency}_last_year"]
    if first is None or last is None:
        return range(0)
    # A record that reaches the inventory's own year was still growing when the inventory was made.
    newest = max(year or 0 for year in known.inventory.select("^.*_last_year$").max().row(0))
    return years_of(need, known, first, None if last >= newest else last)


def _request(need: Need, known: Known, table: Table, key: str, first: date, last: date) -> Request:
    entry = _entry(need, known)
    station = {"stationID": entry["download_id"]} if entry else {"climate_id": need.station_id.partition(":")[2]}
    # The service has at times insisted on the whole date and on `time`, even where they mean nothing.
    query = {"format": "csv", **station, "Year": first.year, "Month": first.month, "Day": 1}
    query |= {"time": "LST", "timeframe": _TIMEFRAMES[table], "submit": "Download Data"}
    url = f"{known.mirrors.get('SOLARMET_ECCC_URL', BULK_URL)}?{urlencode(query)}"
    bulk = Request(need.station_id, key, url, table, first, last, whole_calendar=last < known.today)
    by_geomet = need.route == "geomet"
    if table is MONTHLY or (not by_geomet and _mirror(known, "GEOMET", GEOMET_URL) is None):
        return bulk

    period = f"{first}T00:00:00/{last}T23:59:59"
    query = {"f": "csv", "CLIMATE_IDENTIFIER": need.station_id.partition(":")[2], "datetime": period}
    service = known.mirrors.get("SOLARMET_GEOMET_URL", GEOMET_URL).rstrip("/")
    query |= {"sortby": "LOCAL_DATE", "limit": 10_000}
    url = f"{service}/collections/climate-{table.name}/items?{urlencode(query)}"
    geomet = Request(need.station_id, key, url, table, first, last, paged=True)
    return geomet if by_geomet else replace(bulk, fallback=geomet)


def _mirror(known: Known, service: str, agency_url: str) -> str | None:
    """None where the bulk service is mirrored and this one is not: a mirror's user stays off the agency."""
    return known.mirrors.get(f"SOLARMET_{service}_URL", None if "SOLARMET_ECCC_URL" in known.mirrors else agency_url)


def _month_end(first: date) -> date:
    return first.replace(day=monthrange(first.year, first.month)[1])


STATION_LIST = StationList("ECCC station inventory", INVENTORY, INVENTORY_OWNER, inventory_request)
# ECCC asks users of its open data to stay under one request a second.
SERVICE = Service(1.0, plan, route_key="eccc_route", station_list=STATION_LIST)
