"""The U.S. Climate Reference Network's file server: its requests, its station list and its health checks."""

from datetime import date

import polars as pl

from solarmet.errors import InputError
from solarmet.lake.registry import DAILY, HOURLY, USCRN_STATIONS
from solarmet.sources.archive import Context, HealthCheck, Need, Request, Service, StationList
from solarmet.sources.common import years_of
from solarmet.sources.health import has, irradiance_follows_the_sun, precipitation_below, request_for, usual_values

# File names contain the station's place name, which comes from the station list. Barrow's is built in.
BARROW, BARROW_NAME, BARROW_FIRST_YEAR = "uscrn:27516", "AK_Utqiagvik_formerly_Barrow_4_ENE", 2002
URL = "https://www.ncei.noaa.gov/pub/data/uscrn/products"
MIRROR_VARIABLE = "SOLARMET_USCRN_URL"
# The list does not say when a record starts: files can begin ten years before the station was commissioned.
FIRST_YEAR = 2000
LIST_OWNER = "uscrn:stations"
_PRODUCTS = {HOURLY: "hourly02/{year}/CRNH0203", DAILY: "daily01/{year}/CRND0103"}


def plan(need: Need, context: Context) -> list[Request]:
    if need.kind == "sky":
        return []
    name, years = _name_and_years(need, context)
    base = _base_url(context)
    products = {"hourly": (HOURLY,), "radiation": (HOURLY, DAILY)}.get(need.kind, (DAILY,))
    return [
        Request(
            need.station_id,
            f"{table.name}/{year}",
            f"{base}/{_PRODUCTS[table].format(year=year)}-{year}-{name}.txt",
            table,
            date(year, 1, 1),
            date(year, 12, 31),
            may_be_absent=True,
            usual_mb=2.1 if table is HOURLY else 0.08,
        )
        for table in products
        for year in years
    ]


def _name_and_years(need: Need, context: Context) -> tuple[str, range]:
    first_year = BARROW_FIRST_YEAR if need.station_id == BARROW else FIRST_YEAR
    listed = context.station_list.filter(station_id=need.station_id)
    if listed.height:
        return listed["file_name"][0], years_of(need, context, first_year, listed["closed_year"][0])
    if need.station_id == BARROW:
        return BARROW_NAME, years_of(need, context, first_year)
    if context.station_list.is_empty():
        raise InputError("its file names come from USCRN's stations.tsv, which the lake lacks. Import that list.")
    raise InputError("USCRN's station list has no such WBAN number. `solarmet stations` searches the list.")


def _base_url(context: Context) -> str:
    return context.mirrors.get(MIRROR_VARIABLE, URL).rstrip("/")


def _list_request(context: Context) -> Request:
    return Request(
        LIST_OWNER, "stations", f"{_base_url(context)}/stations.tsv", USCRN_STATIONS, date.min, context.today
    )


def _catalogue(listed: pl.DataFrame, this_year: int) -> pl.DataFrame:
    """The list does not say when a record starts, so the years are only those that are likely."""
    if BARROW not in listed["station_id"]:
        place = {"name": "Utqiaġvik (Barrow) 4 ENE, AK", "latitude": 71.32, "longitude": -156.61, "state": "AK"}
        barrow = pl.DataFrame([place | {"station_id": BARROW, "has_radiation": True, "operating": True}])
        listed = pl.concat([listed, barrow], how="diagonal_relaxed")
    last = pl.coalesce("closed_year", pl.when("operating").then(this_year))
    is_barrow = pl.col("station_id") == BARROW
    first = pl.when(is_barrow).then(BARROW_FIRST_YEAR).otherwise(pl.coalesce("commissioned_year", last))
    # The files of the regional networks, which measure no radiation, are not in the folders that `plan` uses.
    return listed.filter("has_radiation", last.is_not_null()).with_columns(
        *(first.alias(f"{kind}_first_year") for kind in ("hourly", "daily", "radiation")),
        *(last.alias(f"{kind}_last_year") for kind in ("hourly", "daily", "radiation")),
        province="state",
    )


SERVICE = Service(
    seconds_between_requests=0.25,
    plan=plan,
    health_checks=(
        HealthCheck(
            "NOAA USCRN",
            MIRROR_VARIABLE,
            request_for(plan, BARROW, "daily", date(2020, 1, 1)),
            (
                has(DAILY, "temp_min_c", "temp_max_c", "precip_mm"),
                usual_values,
                precipitation_below(DAILY, 1000),
                irradiance_follows_the_sun,
            ),
        ),
        HealthCheck(
            "NOAA USCRN, hours",
            MIRROR_VARIABLE,
            request_for(plan, BARROW, "hourly", date(2020, 1, 1)),
            (has(HOURLY, "temp_c"), usual_values, irradiance_follows_the_sun),
            extra=True,
        ),
        HealthCheck(
            "NOAA USCRN, stations",
            MIRROR_VARIABLE,
            _list_request,
            (has(USCRN_STATIONS, "latitude", "file_name"),),
            extra=True,
        ),
    ),
    station_list=StationList(
        "USCRN station list",
        LIST_OWNER,
        f"{URL}/stations.tsv",
        _list_request,
        USCRN_STATIONS,
        built_in=frozenset({BARROW}),
    ),
    catalogue=_catalogue,
)
