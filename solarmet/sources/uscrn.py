"""The U.S. Climate Reference Network's daily01 and hourly02 products."""

import re
from datetime import date

import polars as pl

from solarmet.errors import InputError
from solarmet.lake.registry import DAILY, HOURLY, RADIATION, USCRN_STATIONS
from solarmet.sources import uscrn_stations
from solarmet.sources.base import Archive, Dataset, Format, Hints, Known, Need, Request, Service, Station, StationList
from solarmet.sources.common import years_of
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.fields import read_fields, unless_missing
from solarmet.sources.text.stamps import times_from_digits

CREDIT = "NOAA NCEI, U.S. Climate Reference Network"
# A file is named after its place, and holds only the station's WBAN number. Barrow's can be had without the list.
BARROW, BARROW_NAME, BARROW_FIRST_YEAR = "uscrn:27516", "AK_Utqiagvik_formerly_Barrow_4_ENE", 2002
URL = "https://www.ncei.noaa.gov/pub/data/uscrn/products"
# The list does not say when a record starts: files can begin ten years before the station was commissioned.
FIRST_YEAR = 2000
LIST_OWNER = "uscrn:stations"
_PRODUCTS = {HOURLY: "hourly02/{year}/CRNH0203", DAILY: "daily01/{year}/CRND0103"}
_DAILY = {"wban": 1, "date": 2, "longitude": 4, "latitude": 5, "max": 6, "min": 7, "mean": 8, "precip": 10, "solar": 11}
_HOURLY = {
    "wban": 1, "utc_date": 2, "utc_time": 3, "lst_date": 4, "lst_time": 5, "longitude": 7, "latitude": 8,
    "temp": 9, "precip": 13, "solar": 14, "solar_flag": 15, "humidity": 27, "humidity_flag": 28,
}  # fmt: skip


def _starts(document: Document, pattern: str) -> bool:
    return bool(document.head and re.match(pattern, document.head[0].strip()))


def parse_daily(document: Document, hints: Hints) -> list[Dataset]:
    cells = read_fields(document, 28, _DAILY)
    midnights = times_from_digits(cells, "date")
    weather = cells.frame.select(
        date=midnights.dt.date(),
        temp_max_c=unless_missing("max", -99),
        temp_min_c=unless_missing("min", -99),
        temp_mean_c=unless_missing("mean", -99),
        precip_mm=unless_missing("precip", -99),
    )
    radiation = cells.frame.select(
        time=midnights, interval_s=86_400, ghi_w_m2=unless_missing("solar", -99) * 1e6 / 86_400, ghi_measured=True
    )
    return [Dataset(_station(cells, None), {DAILY: weather, RADIATION: radiation}, "standard")]


def parse_hourly(document: Document, hints: Hints) -> list[Dataset]:
    cells = read_fields(document, 38, _HOURLY)
    ends = times_from_digits(cells, "utc_date", "utc_time")
    utc_offset_h = (times_from_digits(cells, "lst_date", "lst_time")[0] - ends[0]).total_seconds() / 3600

    def checked(name: str, ours: str, flag: str) -> tuple[pl.Expr, pl.Expr]:
        good = pl.col(f"{name}_flag") == 0
        remark = pl.when(~good).then(pl.col(f"{name}_flag").cast(pl.Int8, strict=False))
        return pl.when(good).then(unless_missing(name, -99)).alias(ours), remark.alias(flag)

    weather = cells.frame.select(
        *checked("humidity", "rh_pct", "rh_flag"),
        time=ends,
        temp_c=unless_missing("temp", -99),
        precip_mm=unless_missing("precip", -99),
    )
    radiation = cells.frame.select(
        *checked("solar", "ghi_w_m2", "ghi_flag"),
        time=pl.lit(ends) - pl.duration(hours=1),
        interval_s=3600,
        ghi_measured=True,
    )
    return [Dataset(_station(cells, utc_offset_h), {HOURLY: weather, RADIATION: radiation})]


def _station(cells: Cells, utc_offset_h: float | None) -> Station:
    first = cells.frame.row(0, named=True)
    cells.refuse(pl.col("wban") != first["wban"], "wban", "is another station. Keep each in a file of its own.")
    cells.refuse(pl.col("latitude").abs() > 90, "latitude", "is not a latitude")
    cells.refuse(pl.col("longitude").abs() > 180, "longitude", "is not a longitude")
    if abs(utc_offset_h or 0) > 14:
        raise cells.document.error("its local and UTC times do not agree", first["line"])
    wban = f"{first['wban']:05.0f}"
    name = BARROW_NAME.replace("_", " ") if f"uscrn:{wban}" == BARROW else f"USCRN {wban}"
    return Station(f"uscrn:{wban}", CREDIT, name, first["latitude"], first["longitude"], None, utc_offset_h)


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
DAILY_FORMAT = Format("uscrn-daily", lambda file: _starts(file, r"\d{5}\s+\d{8}\s+\S+\s+-?\d+\.\d+\s"), parse_daily)
HOURLY_FORMAT = Format("uscrn-hourly", lambda file: _starts(file, r"\d{5}\s+\d{8}\s+\d{4}\s+\d{8}\s"), parse_hourly)
ARCHIVE = Archive("uscrn", (HOURLY_FORMAT, DAILY_FORMAT, uscrn_stations.FORMAT), SERVICE)
