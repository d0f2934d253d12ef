"""What to ask of ECCC: its bulk service, and GeoMet as a second route to hourly and daily data."""

from calendar import monthrange
from dataclasses import dataclass, replace
from datetime import date
from typing import Any
from urllib.parse import urlencode

import polars as pl

from solarmet.errors import InputError
from solarmet.lake.registry import DAILY, HOURLY, INVENTORY, MONTHLY, Table
from solarmet.sources.archive import Known, Need, Request, Service, StationList
from solarmet.sources.common import years_of

BULK_URL = "https://climate.weather.gc.ca/climate_data/bulk_data_e.html"
INVENTORY_URL = (
    "https://collaboration.cmc.ec.gc.ca/cmc/climate/Get_More_Data_Plus_de_donnees/Station%20Inventory%20EN.csv"
)
INVENTORY_OWNER = "eccc:inventory"
GEOMET_URL = "https://api.weather.gc.ca"
GEOMET_PAGE_ROWS = 10_000
FIRST_YEAR = 1840  # An earlier year is answered with an error page.
_TIMEFRAMES = {HOURLY: 1, DAILY: 2, MONTHLY: 3}
_MB_A_DAY = {HOURLY: 0.004, DAILY: 0.00015, MONTHLY: 0.000005}

# A station's row of the inventory, if it has one.
Entry = dict[str, Any] | None


@dataclass(frozen=True)
class _Period:
    table: Table
    key: str
    first: date
    last: date

    @classmethod
    def year(cls, table: Table, year: int) -> "_Period":
        return cls(table, f"{table.name}/{year}", date(year, 1, 1), date(year, 12, 31))

    @classmethod
    def month(cls, year: int, month: int) -> "_Period":
        last = date(year, month, monthrange(year, month)[1])
        return cls(HOURLY, f"hourly/{last:%Y-%m}", last.replace(day=1), last)

    def request(self, need: Need, url: str) -> Request:
        usual_mb = _MB_A_DAY[self.table] * ((self.last - self.first).days + 1)
        return Request(need.station_id, self.key, url, self.table, self.first, self.last, usual_mb=usual_mb)


def plan(need: Need, known: Known) -> list[Request]:
    if need.kind == "radiation":
        return []
    entry = _entry(need, known)
    if need.kind == "monthly":
        return _monthly(need, known, entry)
    if need.first_year is None and entry is None:
        if known.inventory.is_empty():
            raise InputError("the lake lacks the station inventory, which gives its years. Give `years` in the study.")
        raise InputError(
            "the station inventory has no such climate ID. `solarmet stations NAME` finds it. "
            "Give `years` in the study to ask for it all the same."
        )
    table = DAILY if need.kind == "daily" else HOURLY
    years = _years(need, known, entry, table.name)
    route = _by_geomet if _goes_by_geomet(need, known, entry, table) else _by_bulk
    return [request for year in years for request in route(need, known, entry, _Period.year(table, year))]


def inventory_request(known: Known) -> Request | None:
    url = _mirror(known, "ECCC_INVENTORY", INVENTORY_URL)
    return Request(INVENTORY_OWNER, "inventory", url, INVENTORY, date.min, known.today, usual_mb=1.3) if url else None


def geomet_list_request(known: Known, limit: int = GEOMET_PAGE_ROWS) -> Request | None:
    """One page holds every station. If it ever does not, those left out are asked of the bulk service."""
    service = geomet_url(known)
    if service is None:
        return None
    url = f"{service}/collections/climate-stations/items?{urlencode({'f': 'csv', 'limit': limit})}"
    return Request(INVENTORY_OWNER, "geomet-stations", url, INVENTORY, date.min, known.today, usual_mb=3)


def geomet_url(known: Known) -> str | None:
    url = _mirror(known, "GEOMET", GEOMET_URL)
    return url and url.rstrip("/")


def may_cover(latitude: float, longitude: float) -> bool:
    """Canada and its seas, with a margin."""
    return 39 <= latitude <= 86 and -148 <= longitude <= -44


def _monthly(need: Need, known: Known, entry: Entry) -> list[Request]:
    """The monthly record, then daily or hourly files for the years that it does not reach."""
    requests, covered = [], set()
    years = _years(need, known, entry, "monthly")
    if years:
        period = _Period(MONTHLY, "monthly", date(years[0], 1, 1), date(years[-1], 12, 31))
        requests.append(_bulk(need, known, entry, period))
        covered = set() if "monthly" in known.empty_keys else set(years)
    # A monthly record can stop in mid-year while the days go on.
    if entry is None and covered:
        last = max((day for table, day in known.last_days if table == MONTHLY.name), default=None)
        if last and last.month < 12 and last.year in covered:
            requests += plan(replace(need, kind="daily", first_year=last.year, last_year=last.year), known)
        return requests
    whole = covered - {entry["monthly_last_year"]} if entry else covered
    daily = [each for each in plan(replace(need, kind="daily"), known) if each.first.year not in whole]
    if entry is None:
        return requests + daily
    covered |= {request.first.year for request in daily}
    hourly = [each for each in plan(replace(need, kind="hourly"), known) if each.first.year not in covered]
    return requests + daily + hourly


def _entry(need: Need, known: Known) -> Entry:
    at = known.inventory["station_id"].index_of(need.station_id)
    return None if at is None else known.inventory.row(at, named=True)


def _years(need: Need, known: Known, entry: Entry, frequency: str) -> range:
    if entry is None:
        return years_of(need, known, FIRST_YEAR)
    first, last = entry[f"{frequency}_first_year"], entry[f"{frequency}_last_year"]
    if first is None or last is None:
        return range(0)
    # A record that reaches its list's own year was still growing when the list was made.
    same_list = known.inventory.filter(pl.col("geomet_hourly").is_null() == (entry["geomet_hourly"] is None))
    newest = max(year or 0 for year in same_list.select("^.*_last_year$").max().row(0))
    return years_of(need, known, first, None if last >= newest else last)


def _goes_by_geomet(need: Need, known: Known, entry: Entry, table: Table) -> bool:
    """GeoMet has only some stations. Where its list is at hand, the rest go to the bulk service."""
    if need.route != "geomet":
        return False
    if entry is None or not _has_geomets_list(known) or not _may_use_bulk(known):
        return True
    return bool(entry["geomet_hourly"]) if table is HOURLY else entry["geomet_hourly"] is not None


def _by_bulk(need: Need, known: Known, entry: Entry, year: _Period) -> list[Request]:
    requests = []
    for period in _pieces(need, known, year):
        fallback = _geomet(need, known, period) if geomet_url(known) else None
        requests.append(replace(_bulk(need, known, entry, period), fallback=fallback))
    return requests


def _by_geomet(need: Need, known: Known, entry: Entry, year: _Period) -> list[Request]:
    """A year of hours fits one page. What GeoMet fails to give of a listed station is asked of the bulk service."""
    pieces = _pieces(need, known, year)
    requests = []
    for period in [year] if len(need.months) == 12 else pieces:
        has_failed = period.key in known.failed_keys
        tries_bulk = entry is not None and _may_use_bulk(known) and (has_failed or period.key in known.empty_keys)
        if not (has_failed and tries_bulk):
            requests.append(_geomet(need, known, period))
        if tries_bulk:
            again = [replace(period, key=f"{period.key}/bulk")] if period in pieces else pieces
            requests += [_bulk(need, known, entry, each) for each in again]
    return requests


def _pieces(need: Need, known: Known, year: _Period) -> list[_Period]:
    """As the bulk service serves a year: its days whole, and its hours by the month."""
    if year.table is DAILY:
        return [year]
    months = (_Period.month(year.first.year, month) for month in need.months)
    return [month for month in months if month.first <= known.today]


def _bulk(need: Need, known: Known, entry: Entry, period: _Period) -> Request:
    def url(**station: str) -> str:
        # The service has at times insisted on the whole date and on `time`, even where they mean nothing.
        query = {"format": "csv", **station, "Year": period.first.year, "Month": period.first.month, "Day": 1}
        query |= {"time": "LST", "timeframe": _TIMEFRAMES[period.table], "submit": "Download Data"}
        return f"{known.mirrors.get('SOLARMET_ECCC_URL', BULK_URL)}?{urlencode(query)}"

    request = period.request(need, url(climate_id=need.station_id.partition(":")[2]))
    # The number is the better known way to ask, but ECCC warns that it can change.
    if entry and entry["download_id"]:
        request = replace(request, url=url(stationID=entry["download_id"]), alias_url=request.url)
    return replace(request, whole_calendar=period.last < known.today)


def _geomet(need: Need, known: Known, period: _Period) -> Request:
    query = {
        "f": "csv",
        "CLIMATE_IDENTIFIER": need.station_id.partition(":")[2],
        "datetime": f"{period.first}T00:00:00/{period.last}T23:59:59",
        "sortby": "LOCAL_DATE",
        "limit": GEOMET_PAGE_ROWS,
    }
    url = f"{geomet_url(known) or GEOMET_URL}/collections/climate-{period.table.name}/items?{urlencode(query)}"
    return replace(period.request(need, url), paged=True)


def _mirror(known: Known, service: str, agency_url: str) -> str | None:
    """None where the bulk service is mirrored and this one is not: a mirror's user stays off the agency."""
    return known.mirrors.get(f"SOLARMET_{service}_URL", None if "SOLARMET_ECCC_URL" in known.mirrors else agency_url)


def _may_use_bulk(known: Known) -> bool:
    """Likewise, one who mirrors only GeoMet stays off the bulk service."""
    return "SOLARMET_ECCC_URL" in known.mirrors or "SOLARMET_GEOMET_URL" not in known.mirrors


def _has_geomets_list(known: Known) -> bool:
    return bool(known.inventory["geomet_hourly"].count())


STATION_LIST = StationList(
    "ECCC station inventory",
    INVENTORY,
    INVENTORY_OWNER,
    inventory_request,
    INVENTORY_URL,
    may_cover=may_cover,
    details=lambda known: None if _has_geomets_list(known) else geomet_list_request(known),
)
# ECCC asks users of its open data to stay under one request a second.
SERVICE = Service(1.0, plan, route_key="eccc_route", station_list=STATION_LIST)
