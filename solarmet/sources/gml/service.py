"""What to ask of GML's file server."""

from datetime import date

from solarmet.lake.registry import HOURLY, RADIATION
from solarmet.sources.archive import Known, Need, Request, Service
from solarmet.sources.common import days_of, years_of
from solarmet.sources.gml.sites import SURFRAD_CODES

URL = "https://gml.noaa.gov/aftp/data"
FIRST_YEAR = 1973
# Daily radiation files are not known from before this year.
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
                is_probe=_is_probe(day),
                usual_mb=0.34,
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
            usual_mb=0.65,
        )
        for year in years_of(need, known, FIRST_YEAR)
    ]


def _is_probe(day: date) -> bool:
    """No month of files can lie between two of these days, and no record can start or end unseen."""
    return day.day == 1 or (day.month, day.day) == (12, 31)


SERVICE = Service(0.25, plan)
