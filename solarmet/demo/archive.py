"""The made-up weather in the agencies' own formats. Each file says in its station name that it is synthetic."""

import re
from datetime import datetime
from functools import cache

import numpy as np
import polars as pl

from solarmet.demo import weather
from solarmet.demo.mirror import BAD_QUERY, BULK_PATH, GML_PATH, NOT_FOUND, Response, bulk_download
from solarmet.demo.weather import ELEVATION_M, INTERVAL_S, LATITUDE, LONGITUDE, Climate
from solarmet.models.arrays import seconds
from solarmet.models.sun.position import solar_position

CLIMATE_ID = "SYN0001"
NAME = "SYNTHETIC ARCTIC"
WEATHER_YEARS = range(1981, 2006)
RADIATION_YEARS = range(1996, 1998)


def respond(climate: Climate, path: str, query: dict[str, str]) -> Response:
    if path == BULK_PATH:
        if query.get("climate_id") != CLIMATE_ID or query.get("timeframe") not in ("1", "3"):
            return BAD_QUERY
        hourly = query["timeframe"] == "1"
        return bulk_download(
            hourly_file(climate, int(query["Year"]), int(query["Month"])) if hourly else monthly_file(climate)
        )
    name = re.fullmatch(rf"{GML_PATH}/radiation/baseline/syn/(\d{{4}})/syn\d\d(\d{{3}})\.dat", path)
    if not name or int(name[1]) not in RADIATION_YEARS:
        return NOT_FOUND
    return Response(radiation_file(climate, datetime.strptime(name[1] + name[2], "%Y%j")))


def make_ahead(climate: Climate) -> None:
    """The slowest of the files that the demo asks for: the months, and the last year's radiation. They are kept."""
    monthly_file(climate)
    year = RADIATION_YEARS[-1]
    for day in pl.datetime_range(datetime(year, 1, 1), datetime(year, 12, 31), eager=True):
        radiation_file(climate, day)


def hourly_file(climate: Climate, year: int, month: int) -> bytes:
    time = pl.col("time")
    rows = weather.hours(climate, year).filter(time.dt.month() == month)
    stamps = {"Date/Time (LST)": "%Y-%m-%d %H:%M", "Year": "%Y", "Month": "%m", "Day": "%d", "Time (LST)": "%H:%M"}
    values = {
        "Temp (°C)": pl.col("temp_c"),
        "Dew Point Temp (°C)": pl.col("dew_point_c"),
        "Rel Hum (%)": pl.col("rh_pct").cast(pl.Int32),
        "Wind Dir (10s deg)": pl.col("wind_dir").cast(pl.Int32),
        "Wind Spd (km/h)": pl.col("wind_km_h").cast(pl.Int32),
        "Visibility (km)": pl.col("visibility_km"),
        "Stn Press (kPa)": pl.col("pressure_kpa"),
        "Weather": pl.col("weather"),
    }
    return _bulk_file(rows, stamps, values)


@cache
def monthly_file(climate: Climate) -> bytes:
    temp_c, precip_mm, wind = pl.col("temp_c"), pl.col("precip_mm"), pl.col("wind_km_h")
    hours = pl.concat(weather.hours(climate, year) for year in WEATHER_YEARS)
    strongest = pl.col("wind_dir").sort_by(wind, maintain_order=True).last()
    days = hours.group_by_dynamic("time", every="1d").agg(
        wind.max(),
        strongest,
        high=temp_c.max(),
        low=temp_c.min(),
        rain=precip_mm.filter(temp_c >= 0).sum(),
        snow=precip_mm.filter(temp_c < 0).sum(),
    )
    high, low = pl.col("high"), pl.col("low")
    values = {
        "Mean Max Temp (°C)": high.mean(),
        "Mean Min Temp (°C)": low.mean(),
        "Mean Temp (°C)": ((high + low) / 2).mean(),
        "Extr Max Temp (°C)": high.max(),
        "Extr Min Temp (°C)": low.min(),
        "Total Rain (mm)": pl.col("rain").sum(),
        "Total Snow (cm)": pl.col("snow").sum(),
        "Total Precip (mm)": (pl.col("rain") + pl.col("snow")).sum(),
        "Dir of Max Gust (10's deg)": strongest.cast(pl.Int32),
        "Spd of Max Gust (km/h)": (1.35 * wind.max()).cast(pl.Int32),
    }
    months = days.group_by_dynamic("time", every="1mo").agg(**values).with_columns(pl.col(pl.Float64).round(1))
    return _bulk_file(
        months, {"Date/Time": "%Y-%m", "Year": "%Y", "Month": "%m"}, {name: pl.col(name) for name in values}
    )


@cache
def radiation_file(climate: Climate, day: datetime) -> bytes:
    """A UTC day. Its stamps end their intervals, so the first row belongs to the day before."""
    ends = np.datetime64(day, "us") + seconds(np.arange(0, 86_400, INTERVAL_S))
    ghi_w_m2 = weather.radiation(climate, ends - seconds(INTERVAL_S))
    zenith_deg = solar_position(ends - seconds(INTERVAL_S / 2), LATITUDE, LONGITUDE).zenith_deg
    date, unmeasured = (f" {day.year} {day.timetuple().tm_yday:3d} {day.month:2d} {day.day:2d}", " -9999.9 1" * 19)
    rows = (
        f"{date} {minute // 60:2d} {minute % 60:2d} {minute / 60:6.3f} {zenith:6.2f} {ghi:7.1f} 0{unmeasured}\n"
        for minute, zenith, ghi in zip(
            range(0, 1440, INTERVAL_S // 60), zenith_deg.tolist(), ghi_w_m2.tolist(), strict=True
        )
    )
    return f" {NAME}\n {LATITUDE:8.3f} {LONGITUDE:8.3f} {ELEVATION_M:3d} m\n{''.join(rows)}".encode()


def _bulk_file(rows: pl.DataFrame, stamps: dict[str, str], values: dict[str, pl.Expr]) -> bytes:
    station = {"Longitude (x)": LONGITUDE, "Latitude (y)": LATITUDE, "Station Name": NAME, "Climate ID": CLIMATE_ID}
    columns = {name: pl.lit(value) for name, value in station.items()}
    columns |= {name: pl.col("time").dt.strftime(layout) for name, layout in stamps.items()}
    for name, value in values.items():
        columns[name] = value
        if "(" in name:
            columns[name.partition("(")[0] + "Flag"] = pl.lit("")
    return rows.select(**columns).cast(pl.String).fill_null("").write_csv(quote_style="always").encode("utf-8-sig")
