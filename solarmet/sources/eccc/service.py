"""Requests to ECCC's two services: the bulk service, and GeoMet as a second route to hourly and daily data."""

from calendar import monthrange
from dataclasses import dataclass, replace
from datetime import date
from typing import Any
from urllib.parse import urlencode

import polars as pl

from solarmet.errors import InputError
from solarmet.lake.registry import DAILY, HOURLY, INVENTORY, MONTHLY, Table
from solarmet.sources.archive import Context, Need, Request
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

# A station's row in the inventory, or None if the inventory is missing or does not list it.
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


def plan(need: Need, context: Context) -> list[Request]:
    if need.kind == "radiation":
        return []
    entry = _entry(need, context)
    if need.kind == "monthly":
        return _monthly(need, context, entry)
    if need.first_year is None and entry is None:
        if context.station_list.is_empty():
            raise InputError(
                "the station's years are unknown, because the lake has no station inventory. Give `years` in the study."
            )
        raise InputError(
            "the station inventory has no such climate ID. `solarmet stations NAME` finds it. "
            "To request it anyway, give `years` in the study."
        )
    table = DAILY if need.kind == "daily" else HOURLY
    years = _years(need, context, entry, table.name)
    route = _by_geomet if _goes_by_geomet(need, context, entry, table) else _by_bulk
    return [request for year in years for request in route(need, context, entry, _Period.year(table, year))]


def inventory_request(context: Context) -> Request | None:
    url = _mirror(context, "ECCC_INVENTORY", INVENTORY_URL)
    return Request(INVENTORY_OWNER, "inventory", url, INVENTORY, date.min, context.today, usual_mb=1.3) if url else None


def geomet_list_request(context: Context, limit: int = GEOMET_PAGE_ROWS) -> Request | None:
    """Request GeoMet's station list. One page holds it all, and any station left out would use the bulk service."""
    service = geomet_url(context)
    if service is None:
        return None
    url = f"{service}/collections/climate-stations/items?{urlencode({'f': 'csv', 'limit': limit})}"
    return Request(INVENTORY_OWNER, "geomet-stations", url, INVENTORY, date.min, context.today, usual_mb=3)


def geomet_url(context: Context) -> str | None:
    url = _mirror(context, "GEOMET", GEOMET_URL)
    return url and url.rstrip("/")


def _monthly(need: Need, context: Context, entry: Entry) -> list[Request]:
    """Request the monthly file, then daily or hourly files for the years that it does not cover."""
    years = _years(need, context, entry, "monthly")
    requests, covered = [], set()
    if years:
        period = _Period(MONTHLY, "monthly", date(years[0], 1, 1), date(years[-1], 12, 31))
        requests.append(_bulk(need, context, entry, period))
        covered = set() if "monthly" in context.empty_keys else set(years)
    # The file may stop in the middle of its last year, while the daily data go on.
    partly_covered = {entry["monthly_last_year"]} if entry else set()

    stored = [(first, last) for table, first, last in context.stored_periods if table == MONTHLY.name]
    if covered and stored:
        first, last = min(first for first, _ in stored), max(last for _, last in stored)
        covered = {year for year in covered if year <= last.year and (entry or year >= first.year)}
        partly_covered |= {last.year} if last.month < 12 else set()
        if entry is None and need.first_year is None:
            need = replace(need, first_year=first.year)
    elif covered and entry is None:
        return requests  # Without the inventory, only the file itself can show which years it lacks.

    days = plan(replace(need, kind="daily"), context)
    requests += [request for request in days if request.first.year not in covered - partly_covered]
    if entry:
        covered |= {request.first.year for request in days}
        requests += [each for each in plan(replace(need, kind="hourly"), context) if each.first.year not in covered]
    return requests


def _entry(need: Need, context: Context) -> Entry:
    at = context.station_list["station_id"].index_of(need.station_id)
    return None if at is None else context.station_list.row(at, named=True)


def _years(need: Need, context: Context, entry: Entry, frequency: str) -> range:
    if entry is None:
        return years_of(need, context, FIRST_YEAR)
    first, last = entry[f"{frequency}_first_year"], entry[f"{frequency}_last_year"]
    if first is None or last is None:
        return range(0)
    # A record that reaches the list's latest year was still growing when the list was made.
    same_list = context.station_list.filter(pl.col("geomet_hourly").is_null() == (entry["geomet_hourly"] is None))
    newest = max(year or 0 for year in same_list.select("^.*_last_year$").max().row(0))
    return years_of(need, context, first, None if last >= newest else last)


def _goes_by_geomet(need: Need, context: Context, entry: Entry, table: Table) -> bool:
    """Whether to use GeoMet. It has only some stations, and the rest use the bulk service if its list says so."""
    if need.route != "geomet":
        return False
    if entry is None or not has_geomets_list(context) or not _may_use_bulk(context):
        return True
    return bool(entry["geomet_hourly"]) if table is HOURLY else entry["geomet_hourly"] is not None


def _by_bulk(need: Need, context: Context, entry: Entry, year: _Period) -> list[Request]:
    requests = []
    for period in _pieces(need, context, year):
        fallback = _geomet(need, context, period) if geomet_url(context) else None
        requests.append(replace(_bulk(need, context, entry, period), fallback=fallback))
    return requests


def _by_geomet(need: Need, context: Context, entry: Entry, year: _Period) -> list[Request]:
    """Request a year from GeoMet. If it fails or has no data for a listed station, try the bulk service."""
    pieces = _pieces(need, context, year)
    requests = []
    for period in [year] if len(need.months) == 12 else pieces:
        has_failed = period.key in context.failed_keys
        tries_bulk = entry is not None and _may_use_bulk(context) and (has_failed or period.key in context.empty_keys)
        if not (has_failed and tries_bulk):
            requests.append(_geomet(need, context, period))
        if tries_bulk:
            again = [replace(period, key=f"{period.key}/bulk")] if period in pieces else pieces
            requests += [_bulk(need, context, entry, each) for each in again]
    return requests


def _pieces(need: Need, context: Context, year: _Period) -> list[_Period]:
    """Split a year as the bulk service does: daily data are one file, and hourly data are one file a month."""
    if year.table is DAILY:
        return [year]
    months = (_Period.month(year.first.year, month) for month in need.months)
    return [month for month in months if month.first <= context.today]


def _bulk(need: Need, context: Context, entry: Entry, period: _Period) -> Request:
    def url(**station: str) -> str:
        # The service has at times insisted on the whole date and on `time`, even where they mean nothing.
        query = {"format": "csv", **station, "Year": period.first.year, "Month": period.first.month, "Day": 1}
        query |= {"time": "LST", "timeframe": _TIMEFRAMES[period.table], "submit": "Download Data"}
        return f"{context.mirrors.get('SOLARMET_ECCC_URL', BULK_URL)}?{urlencode(query)}"

    request = period.request(need, url(climate_id=need.station_id.partition(":")[2]))
    # The station number is the usual way to request a file, but ECCC warns that it can change.
    if entry and entry["download_id"]:
        request = replace(request, url=url(stationID=entry["download_id"]), alias_url=request.url)
    return replace(request, whole_calendar=period.last < context.today)


def _geomet(need: Need, context: Context, period: _Period) -> Request:
    query = {
        "f": "csv",
        "CLIMATE_IDENTIFIER": need.station_id.partition(":")[2],
        "datetime": f"{period.first}T00:00:00/{period.last}T23:59:59",
        "sortby": "LOCAL_DATE",
        "limit": GEOMET_PAGE_ROWS,
    }
    url = f"{geomet_url(context) or GEOMET_URL}/collections/climate-{period.table.name}/items?{urlencode(query)}"
    return replace(period.request(need, url), paged=True)


def _mirror(context: Context, service: str, agency_url: str) -> str | None:
    """The service's address. It is None if only the bulk service is mirrored, so that ECCC is never contacted."""
    return context.mirrors.get(
        f"SOLARMET_{service}_URL", None if "SOLARMET_ECCC_URL" in context.mirrors else agency_url
    )


def _may_use_bulk(context: Context) -> bool:
    """False if only GeoMet is mirrored, so that ECCC is never contacted."""
    return "SOLARMET_ECCC_URL" in context.mirrors or "SOLARMET_GEOMET_URL" not in context.mirrors


def has_geomets_list(context: Context) -> bool:
    return bool(context.station_list["geomet_hourly"].count())
