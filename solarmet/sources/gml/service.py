"""GML's file server: its requests, its sites in the catalogue, and its health checks."""

from datetime import date

import polars as pl

from solarmet.lake.registry import HOURLY, RADIATION
from solarmet.sources.archive import Context, HealthCheck, Need, Request, Service
from solarmet.sources.common import days_of, years_of
from solarmet.sources.gml.sites import SITES, SURFRAD_CODES
from solarmet.sources.health import has, irradiance_follows_the_sun, request_for, usual_values

URL = "https://gml.noaa.gov/aftp/data"
MIRROR_VARIABLE = "SOLARMET_GML_URL"
FIRST_YEAR = 1973
# Daily radiation files are not known from before this year.
FIRST_RADIATION_YEAR = 1995
# In April the sun sets at Barrow, so wrong timestamps show whatever the clouds do.
HEALTH_CHECK_DAY = date(2021, 4, 1)


def plan(need: Need, context: Context) -> list[Request]:
    if need.kind == "sky":
        return []
    base = context.mirrors.get(MIRROR_VARIABLE, URL).rstrip("/")
    code = need.station_id.partition(":")[2]
    if need.kind == "radiation":
        folder = f"{base}/radiation/{'surfrad' if code in SURFRAD_CODES else 'baseline'}/{code}"
        years = years_of(need, context, FIRST_YEAR if need.first_year else FIRST_RADIATION_YEAR)
        return [
            Request(
                need.station_id,
                f"radiation/{day}",
                f"{folder}/{year}/{code}{day:%y%j}.dat",
                RADIATION,
                day,
                day,
                may_be_absent=True,
                is_sample=_is_sample(day),
                usual_mb=0.34,
            )
            for year in years
            for day in days_of(year, context.today)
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
        for year in years_of(need, context, FIRST_YEAR)
    ]


def _is_sample(day: date) -> bool:
    """Whether the day is one of 13 in its year. They find any month of files, and any record's start or end."""
    return day.day == 1 or (day.month, day.day) == (12, 31)


def _catalogue(no_list: pl.DataFrame, this_year: int) -> pl.DataFrame:
    """GML publishes no station list, so the years are only those that are likely."""
    columns = ("station_id", "name", "latitude", "longitude", "elevation_m")
    sites = pl.DataFrame([{name: getattr(site, name) for name in columns} for site in SITES.values()])
    return sites.with_columns(radiation_first_year=FIRST_RADIATION_YEAR, radiation_last_year=this_year)


SERVICE = Service(
    seconds_between_requests=0.25,
    plan=plan,
    health_checks=(
        HealthCheck(
            "NOAA GML",
            MIRROR_VARIABLE,
            request_for(plan, "gml:brw", "radiation", HEALTH_CHECK_DAY),
            (irradiance_follows_the_sun,),
        ),
        HealthCheck(
            "NOAA GML, weather",
            MIRROR_VARIABLE,
            request_for(plan, "gml:brw", "hourly", date(2016, 1, 1)),
            (has(HOURLY, "temp_c", "wind_m_s", "pressure_kpa"), usual_values),
            extra=True,
        ),
    ),
    catalogue=_catalogue,
    years_in_a_new_study=10,  # There is a file for each day, and ten years of them are over a gigabyte.
)
