"""POWER's hourly service: its requests, one year at a time in UTC, and the checks on what it sends."""

from collections.abc import Iterator, Mapping
from datetime import date, time, timedelta
from urllib.parse import urlencode

import polars as pl

from solarmet.lake.registry import HOURLY, RADIATION, Table
from solarmet.sources.archive import Context, GriddedData, HealthCheck, Need, Request, Service
from solarmet.sources.base import Dataset
from solarmet.sources.common import years_of
from solarmet.sources.health import irradiance_follows_the_sun, precipitation_below, usual_values
from solarmet.sources.nasa_power.points import position_of, station_id_at
from solarmet.wording import number, year_runs

URL = "https://power.larc.nasa.gov/api/temporal"
MIRROR_VARIABLE = "SOLARMET_POWER_URL"
FIRST_YEAR = 2001
PARAMETERS = ("ALLSKY_SFC_SW_DWN", "T2M", "T2MDEW", "RH2M", "WS10M", "WD10M", "PS", "PRECTOTCORR")

# The weather is two or three days behind, so a new year has nothing at first.
_FIRST_VALUES_AFTER = timedelta(days=7)
# Hourly radiation comes up to four months late, and values are replaced for four months more.
_REVISED_FOR = timedelta(days=245)
# A year that still ends early after that is requested again for this long.
_AWAITED_FOR = timedelta(days=3 * 365)

# Precipitation in mm/day that is labelled mm/hour is 24 times too large. Only the wettest climates reach these limits.
# Cold air holds little water, so the limit on a year's total rises with the mean vapour pressure.
_YEARLY_MM_PER_KPA, _LOWEST_YEARLY_LIMIT_MM, _HIGHEST_YEARLY_LIMIT_MM = 8000, 1000, 6000
_DOWNPOUR_MM, _MOST_DOWNPOUR_HOURS = 50, 4


def plan(need: Need, context: Context) -> list[Request]:
    """Request each year once. A reply holds both irradiance and weather, and days and months are derived from it."""
    if need.kind == "sky":
        return []
    years = years_of(need, context, FIRST_YEAR, (context.today - _FIRST_VALUES_AFTER).year)
    return [request(need.station_id, date(year, 1, 1), date(year, 12, 31), context) for year in years]


def request(station_id: str, first: date, last: date, context: Context) -> Request:
    latitude, longitude = position_of(station_id)
    query = {
        "parameters": ",".join(PARAMETERS),
        "community": "RE",
        "latitude": latitude,
        "longitude": longitude,
        "start": f"{first:%Y%m%d}",
        "end": f"{min(last, context.today):%Y%m%d}",
        # JSON holds the time that the server took, so the same values would never be the same file twice.
        "format": "CSV",
        "time-standard": "UTC",
    }
    base = context.mirrors.get(MIRROR_VARIABLE, URL).rstrip("/")
    is_whole = {HOURLY.name, RADIATION.name} <= {table for table, _, end in context.stored_periods if end == last}
    return Request(
        station_id,
        f"hourly/{first.year}",
        f"{base}/hourly/point?{urlencode(query, safe=',')}",
        HOURLY,
        first,
        last,
        revised_for=_REVISED_FOR if is_whole else _AWAITED_FOR,
        usual_mb=0.45,
    )


def _implausible_precipitation(tables: Mapping[Table, pl.DataFrame]) -> Iterator[str]:
    rows = tables.get(HOURLY, pl.DataFrame())
    if "precip_mm" not in rows:
        return
    precip_mm, dew_point_c = pl.col("precip_mm"), pl.col("dew_point_c") if "dew_point_c" in rows else pl.lit(30.0)
    vapour_kpa = (0.611 * (17.625 * dew_point_c / (dew_point_c + 243.04)).exp()).mean()
    yearly_limit_mm = (_YEARLY_MM_PER_KPA * vapour_kpa).clip(_LOWEST_YEARLY_LIMIT_MM, _HIGHEST_YEARLY_LIMIT_MM)
    # Half of a year's precipitation can fall in one short wet season.
    limit_mm = yearly_limit_mm.fill_null(_HIGHEST_YEARLY_LIMIT_MM) * (precip_mm.count() / 8760).clip(0.5)
    years = rows.group_by(year=pl.col("time_utc" if "time_utc" in rows else "time").dt.year()).agg(
        total_mm=precip_mm.sum(),
        is_too_wet=(precip_mm.sum() > limit_mm) | ((precip_mm > _DOWNPOUR_MM).sum() > _MOST_DOWNPOUR_HOURS),
    )
    too_wet = years.filter("is_too_wet")
    if too_wet.height:
        yield (
            f"the precipitation of {year_runs(too_wet['year'])} is implausibly large, up to "
            f"{number(max(too_wet['total_mm']))} mm in a year. POWER may have sent mm/day labelled as mm/hour. "
            "Unless this is one of the wettest places on Earth, do not rely on it."
        )


def _starts_at_midnight_utc(dataset: Dataset) -> Iterator[str]:
    first = dataset.tables[HOURLY]["time_utc"][0]
    if first.time() != time():
        yield f"The first hour is {first:%H:%M} UTC, so the days are not the UTC days that were requested."


SERVICE = Service(
    seconds_between_requests=1.0,  # POWER publishes no rate, and asks for no more than five requests at once.
    plan=plan,
    health_checks=(
        HealthCheck(
            "NASA POWER",
            MIRROR_VARIABLE,
            # Saskatoon has nights in June, and is far enough west that its local time cannot pass for UTC.
            lambda context: request("power:52.17N106.70W", date(2020, 6, 1), date(2020, 6, 14), context),
            (usual_values, precipitation_below(HOURLY, 150), irradiance_follows_the_sun, _starts_at_midnight_utc),
        ),
    ),
    gridded=GriddedData("NASA POWER's gridded data", station_id_at, FIRST_YEAR),
    delays={RADIATION: timedelta(days=150)},
    guaranteed={
        HOURLY: ("temp_c", "dew_point_c", "rh_pct", "wind_m_s", "wind_dir_deg", "pressure_kpa", "precip_mm"),
        RADIATION: ("ghi_w_m2",),
    },
    implausible=_implausible_precipitation,
)
