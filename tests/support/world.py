"""One loopback server that answers as every service does, for any station and period, with made-up weather."""

import re
from calendar import monthrange
from datetime import date, datetime, timedelta

import numpy as np
import polars as pl

from solarmet.demo.mirror import BULK_PATH, GML_PATH, NOT_FOUND, Response
from solarmet.models.arrays import seconds
from solarmet.models.sun.position import solar_position
from tests.support import samples
from tests.support.networks import Networks

RESOLUTE = ("2403500", "1776", {"name": "RESOLUTE CARS", "hourly": (1953, 2014), "monthly": (1947, 2014)})
HOUR = {"temp": "4", "dew": "1", "rh": "80", "dir": "27", "wind": "18", "pressure": "100.2", "weather": "Cloudy"}
DAY = {"max": "-10", "min": "-16", "mean": "-13", "precip": "0.4"}
_GEOMET = {
    "hourly": {
        "TEMP": 4, "DEW_POINT_TEMP": 1, "RELATIVE_HUMIDITY": 80, "WIND_DIRECTION": 27, "WIND_SPEED": 18,
        "VISIBILITY": 20, "STATION_PRESSURE": 100.2, "WEATHER_ENG_DESC": "Cloudy",
    },
    "daily": {
        "MAX_TEMPERATURE": -10, "MIN_TEMPERATURE": -16, "MEAN_TEMPERATURE": -13, "TOTAL_RAIN": 0, "TOTAL_SNOW": 0.4,
        "TOTAL_PRECIPITATION": 0.4, "SNOW_ON_GROUND": 5, "DIRECTION_MAX_GUST": 27, "SPEED_MAX_GUST": 40,
    },
}  # fmt: skip


def geomet_list(*stations):
    """As ``samples.inventory``. The facts can also give a `zone`, a `type`, and `in_geomet` for its hours."""
    rows = []
    for climate_id, number, facts in stations:
        facts = samples.PLACE | {"zone": "CST", "type": "N/A", "in_geomet": "Y"} | facts
        row = {
            "x": facts["longitude"], "y": facts["latitude"], "STN_ID": number, "STATION_NAME": facts["name"],
            "ENG_PROV_NAME": "NUNAVUT", "LATITUDE": _packed(facts["latitude"]),
            "LONGITUDE": _packed(facts["longitude"]), "TIMEZONE": facts["zone"], "ELEVATION": 60,
            "CLIMATE_IDENTIFIER": climate_id, "STATION_TYPE": facts["type"], "HAS_HOURLY_DATA": facts["in_geomet"],
        }  # fmt: skip
        for frequency, short in {"hourly": "HLY", "daily": "DLY", "monthly": "MLY"}.items():
            for end, year in zip(("FIRST", "LAST"), facts.get(frequency, (None, None)), strict=True):
                row[f"{short}_{end}_DATE"] = year and f"{year}-01-01 00:00:00"
        rows.append(row)
    return pl.DataFrame(rows).write_csv().encode()


def _packed(degrees):
    minutes, milliseconds = divmod(round(abs(float(degrees)) * 3_600_000), 60_000)
    return int(np.sign(float(degrees))) * (minutes // 60 * 10**7 + minutes % 60 * 10**5 + milliseconds)


def geomet_rows(frequency, query, utc_offset_h=-6):
    first, last = map(datetime.fromisoformat, query["datetime"].split("/"))
    local = pl.col("local").dt
    columns = {"LOCAL_DATE": local.strftime("%F %T"), "LOCAL_DAY": local.day()}
    if frequency == "hourly":
        utc = pl.col("local") - timedelta(hours=utc_offset_h)
        columns |= {"LOCAL_HOUR": local.hour(), "UTC_DATE": utc.dt.strftime("%FT%T")}
    same = {"x": -94.97, "y": 74.72, "CLIMATE_IDENTIFIER": query["CLIMATE_IDENTIFIER"], **_GEOMET[frequency]}
    times = pl.datetime_range(first, last, "1h" if frequency == "hourly" else "1d", eager=True).to_frame("local")
    rows = times.select(**columns, **{name: pl.lit(value) for name, value in same.items()})
    return rows.slice(int(query["offset"]), int(query["limit"])).write_csv().encode()


def barrow_day(day, late_h=0, step_s=180):
    """A day of GML's radiation, under a sky that lets through 50 to 70 % of the sun."""
    ends = np.datetime64(day, "us") + seconds(np.arange(step_s, 86_400, step_s))
    elevation_deg = solar_position(ends - seconds(step_s / 2 + 3600 * late_h), 71.316, -156.6).elevation_deg
    ghi_w_m2 = 1361 * (0.6 + 0.1 * np.sin(day.toordinal())) * np.sin(np.radians(elevation_deg)).clip(0)
    return samples.gml(dict(zip(ends.tolist(), ghi_w_m2.tolist(), strict=True)))


class World(Networks):
    """`listed` are ECCC's stations. GML has Barrow's days in `barrow_years`, each made by `barrow_file`."""

    def __init__(self, *listed):
        super().__init__()
        self.listed = listed or (RESOLUTE,)
        self.numbers = {number: climate_id for climate_id, number, _ in self.listed}
        self.uscrn_years = {"27516": [2020]}
        self.barrow_years, self.barrow_file = range(1998, 2030), barrow_day

    def asked(self, part):
        return [query for path, query in self.requests if part in path]

    def respond(self, path, query):
        if path.startswith(("/power", "/uscrn")):
            return super().respond(path, query)
        self.requests.append((path, query))
        return self.interfere(path, query) or self.answer(path, query)

    def answer(self, path, query):
        """What the service would say, for a test to spoil."""
        collection = re.fullmatch(r"/geomet/collections/climate-(\w+)/items", path)
        barrow = re.fullmatch(rf"{GML_PATH}/radiation/baseline/brw/(\d+)/brw\d\d(\d+)\.dat", path)
        if path == "/inventory.csv":
            return Response(samples.inventory(*self.listed))
        if collection:
            is_list = collection[1] == "stations"
            return Response(geomet_list(*self.listed) if is_list else geomet_rows(collection[1], query))
        if path == BULK_PATH:
            return Response(self._bulk(query))
        if barrow and int(barrow[1]) in self.barrow_years:
            return Response(self.barrow_file(datetime.strptime(barrow[1] + barrow[2], "%Y%j").date()))
        if path.endswith("_hour_2016.txt"):
            lines = (f"BRW 2016 01 01 {hour:02d} 90 5.0 99 1012.0 -20.0 -20.0 -20.0 80 -99\n" for hour in range(24))
            return Response("".join(lines).encode())
        return NOT_FOUND

    def _bulk(self, query):
        climate_id = query.get("climate_id") or self.numbers[query["stationID"]]
        year, month = int(query["Year"]), int(query["Month"])
        if query["timeframe"] == "1":
            hours = samples.hours(f"{year}-{month:02d}-01", 24 * monthrange(year, month)[1])
            return samples.eccc_hourly(dict.fromkeys(hours, HOUR), climate_id=climate_id)
        if query["timeframe"] == "2":
            days = samples.days(f"{year}-01-01", date(year, 12, 31).timetuple().tm_yday)
            return samples.eccc_daily(dict.fromkeys(days, DAY), climate_id=climate_id)
        months = (date(year, month, 1) for year in range(1947, 2015) for month in range(1, 13))
        return samples.eccc_monthly(dict.fromkeys(months, DAY), climate_id=climate_id)
