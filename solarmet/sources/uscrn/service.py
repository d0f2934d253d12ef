"""Requests to the U.S. Climate Reference Network."""

from datetime import date

from solarmet.errors import InputError
from solarmet.lake.registry import DAILY, HOURLY, USCRN_STATIONS
from solarmet.sources.archive import Known, Need, Request, Service, StationList
from solarmet.sources.common import years_of

# A file is named after its place, and holds only the station's WBAN number. Barrow's can be had without the list.
BARROW, BARROW_NAME, BARROW_FIRST_YEAR = "uscrn:27516", "AK_Utqiagvik_formerly_Barrow_4_ENE", 2002
URL = "https://www.ncei.noaa.gov/pub/data/uscrn/products"
# The list does not say when a record starts: files can begin ten years before the station was commissioned.
FIRST_YEAR = 2000
LIST_OWNER = "uscrn:stations"
_PRODUCTS = {HOURLY: "hourly02/{year}/CRNH0203", DAILY: "daily01/{year}/CRND0103"}


def plan(need: Need, known: Known) -> list[Request]:
    if need.kind == "sky":
        return []
    name, years = _name_and_years(need, known)
    base = _base_url(known)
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


def _name_and_years(need: Need, known: Known) -> tuple[str, range]:
    first_year = BARROW_FIRST_YEAR if need.station_id == BARROW else FIRST_YEAR
    listed = known.inventory.filter(station_id=need.station_id)
    if listed.height:
        return listed["file_name"][0], years_of(need, known, first_year, listed["closed_year"][0])
    if need.station_id == BARROW:
        return BARROW_NAME, years_of(need, known, first_year)
    if known.inventory.is_empty():
        raise InputError("the names of its files are in USCRN's stations.tsv, which the lake lacks. Import that list.")
    raise InputError("USCRN's station list has no such WBAN number. `solarmet stations` searches the list.")


def _base_url(known: Known) -> str:
    return known.mirrors.get("SOLARMET_USCRN_URL", URL).rstrip("/")


def _list_request(known: Known) -> Request:
    return Request(LIST_OWNER, "stations", f"{_base_url(known)}/stations.tsv", USCRN_STATIONS, date.min, known.today)


STATION_LIST = StationList(
    "USCRN station list", USCRN_STATIONS, LIST_OWNER, _list_request, f"{URL}/stations.tsv", frozenset({BARROW})
)
SERVICE = Service(0.25, plan, station_list=STATION_LIST)
