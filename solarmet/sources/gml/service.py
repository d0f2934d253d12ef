"""What to ask of GML's file server."""

from datetime import date

from solarmet.lake.registry import HOURLY, RADIATION
from solarmet.sources.base import Known, Need, Request, Service
from solarmet.sources.common import days_of, years_of
from solarmet.sources.gml.sites import SURFRAD_CODES

URL = "https://gml.noaa.gov/aftp/data"
FIRST_YEAR = 1973
# Daily radiation files are not known from before this year, and each year costs 365 requests to try.
FIRST_RADIATION_YEAR = 1995


def plan(need: Need, known: Known) -> list[Request]:
    if need.kind == "sky":
        return []
    base = known.mirrors.get("SOLARMET_GML_URL", URL).rstrip("/")
    code = need.station_id.partition(":")[2]
    if need.kind == "radiation":
        folder = f"{base}/radiation/{'surfrad' if code in SURFRAD_CODES else 'baseline'}/{code}"
        years = years_of(need, known, FIRST_YEAR if need.first_year else FIRST_RADIATION_YEAR)
        return [
            Request(
                need.station_id,
                f"radiation/{day}",
                f"{folder}/{year}/{code}{day:%y%j}.dat",
                RADIATION,
                day,
                day,
                may_be_absent=True,
            )
            for year in years
            for day in days_of(year, known.today)
        ]
    return [
        Request(
            need.station_id,
            f"hourly/{year}",
            f"{base}/meteorology/in-situ/{code}/met_{code}_insitu_1_obop_hour_{year}.txt",
            HOURLY,
            date(year, 1, 1),
            date(year, 12, 31),
            may_be_absent=True,
        )
        for year in years_of(need, known, FIRST_YEAR)
    ]


SERVICE = Service(0.25, plan)
