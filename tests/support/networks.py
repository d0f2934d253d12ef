"""Loopback stand-ins for NASA POWER and USCRN, and files in their layouts. The weather in them is made up."""

import json
import re
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta

import numpy as np
import polars as pl

from solarmet.demo.mirror import NOT_FOUND, Response
from tests.support.agencies import Agencies

POWER_PATH, USCRN_PATH = "/power", "/uscrn"
UNITS = {
    "ALLSKY_SFC_SW_DWN": "Wh/m^2", "T2M": "C", "T2MDEW": "C", "RH2M": "%", "WS10M": "m/s", "WD10M": "Degrees",
    "PS": "kPa", "PRECTOTCORR": "mm/hour",
}  # fmt: skip
# A USCRN station: its WBAN number, state, location, vector, latitude, longitude, and any other columns of the list.
BARROW = ("27516", "AK", "Utqiaġvik formerly Barrow", "4 ENE", 71.32, -156.61, {})
FAIRBANKS = ("26494", "AK", "Fairbanks", "11 NE", 64.97, -147.51, {})


def made_up_hours(latitude, longitude, first, last):
    """POWER's parameters by `time`, the start of each hour of UTC. A day's weather is the same whenever it is asked."""
    times = pl.datetime_range(datetime.combine(first, time()), datetime.combine(last, time(23)), "1h", eager=True)
    days = (times.dt.epoch("s").to_numpy() + 1800) / 86_400
    season = np.cos(2 * np.pi * (days - 171.5) / 365.2422)
    declination, north = np.radians(23.44) * season, np.radians(latitude)
    hour_angle = 2 * np.pi * (days + longitude / 360 - 0.5)
    sun = np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    spell = np.sin(np.floor(days) * 0.9) * np.sin(np.floor(days) * 0.137)
    temp_c = 27 - 0.55 * abs(latitude) + 0.25 * latitude * season + 6 * spell + 2 * np.cos(hour_angle)
    values = {
        "ALLSKY_SFC_SW_DWN": 1361 * np.maximum(sun, 0) * (0.5 - 0.2 * spell),
        "T2M": temp_c,
        "T2MDEW": temp_c - 3,
        "RH2M": 80 + 5 * spell,
        "WS10M": 5 + 3 * spell,
        "WD10M": 200 + 100 * spell,
        "PS": 100.5 - spell,
        "PRECTOTCORR": 0.2 * np.maximum(spell - 0.2, 0),
    }
    return pl.DataFrame({"time": times} | {name: column.round(2) for name, column in values.items()})


def power_csv(hours, latitude, longitude, units=UNITS, clock="UTC"):
    """`hours` has `time` and a column for each parameter. Null becomes fill."""
    first, last = hours["time"][0], hours["time"][-1]
    heading = [
        "-BEGIN HEADER-",
        "NASA/POWER Source Native Resolution Hourly Data ",
        f"Dates (month/day/year): {first:%m/%d/%Y} through {last:%m/%d/%Y} {f'in {clock}' if clock else ''}",
        f"Location: Latitude  {latitude}   Longitude {longitude} ",
        "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 84.5 meters",
        "The value for missing source data: -999 ",
        "Parameter(s): ",
        *(f"{name}   Made up (for a test) ({units[name]}) " for name in hours.columns[1:]),
        "-END HEADER-\r\n",
    ]
    stamp = pl.col("time").dt
    keys = stamp.year().alias("YEAR"), stamp.month().alias("MO"), stamp.day().alias("DY"), stamp.hour().alias("HR")
    rows = hours.select(*keys, pl.exclude("time").fill_null(-999))
    return ("\r\n".join(heading) + rows.write_csv(line_terminator="\r\n")).encode()


def power_json(hours, latitude, longitude, units=UNITS, clock="UTC"):
    stamps, names = hours["time"].dt.strftime("%Y%m%d%H"), hours.columns[1:]
    reply = {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [longitude, latitude, 84.5]},
        "properties": {"parameter": {n: dict(zip(stamps, hours[n].fill_null(-999), strict=True)) for n in names}},
        "header": {"title": "NASA/POWER Hourly Data", "fill_value": -999.0, "time_standard": clock},
        "parameters": {name: {"units": units[name]} for name in names},
    }
    return json.dumps(reply).encode()


def uscrn_list(*stations):
    lines = []
    for wban, state, location, vector, latitude, longitude, others in stations:
        row = {
            "WBAN": wban, "COUNTRY": "US", "STATE": state, "LOCATION": location, "VECTOR": vector, "NAME": "Made up",
            "LATITUDE": latitude, "LONGITUDE": longitude, "ELEVATION": 1000, "STATUS": "Commissioned",
            "COMMISSIONING": "2013-07-01 20:00:00.0", "CLOSING": "", "OPERATION": "Operational", "PAIRING": "",
            "NETWORK": "USCRN", "STATION_ID": 1,
        } | others  # fmt: skip
        lines.append("\t".join(map(str, row.values())))
    return "\n".join(["\t".join(row), *lines, ""]).encode()


def uscrn_year(station, year, product):
    """A year of `daily01` or `hourly02`."""
    wban, _, _, _, latitude, longitude, _ = station
    offset = timedelta(hours=round(longitude / 15))
    hours = made_up_hours(latitude, longitude, date(year - 1, 12, 31), date(year + 1, 1, 1))
    temp, rain, sun = pl.col("T2M"), pl.col("PRECTOTCORR"), pl.col("ALLSKY_SFC_SW_DWN")
    place = f"2.6 {longitude:.2f} {latitude:.2f}"
    if product == "daily01":
        days = hours.group_by(day=(pl.col("time") + offset).dt.date(), maintain_order=True).agg(
            high=temp.max(), low=temp.min(), mean=temp.mean(), rain=rain.sum(), sun=sun.sum() * 0.0036
        )
        lines = (
            f"{wban} {day:%Y%m%d} {place} {high:.1f} {low:.1f} {mean:.1f} {mean:.1f} {mm:.1f} {mj:.2f} C" + " -99" * 16
            for day, high, low, mean, mm, mj in days.filter(pl.col("day").dt.year() == year).rows()
        )
    else:
        hours = hours.filter(pl.col("time").dt.year() == year)
        lines = (
            f"{wban} {end:%Y%m%d %H%M} {end + offset:%Y%m%d %H%M} {place}{f' {temp_c:.1f}' * 4} {mm:.1f} {w_m2:.0f} 0"
            f"{' -99' * 11} 80 0{' -99' * 10}"
            for end, temp_c, mm, w_m2 in hours.select(pl.col("time") + timedelta(hours=1), temp, rain, sun).rows()
        )
    return ("\n".join(lines) + "\n").encode()


class Networks(Agencies):
    """The other agencies' stand-in, which also answers as POWER does for any point, and as USCRN does.

    POWER has fill after `radiation_until` and `weather_until`, and clamps a request to `today`; `hours_at` makes its
    weather. USCRN lists `uscrn_stations`, and has files for the `uscrn_years` of each WBAN number.
    """

    def __init__(self):
        super().__init__()
        self.today = date.today()
        self.radiation_until, self.weather_until = self.today - timedelta(110), self.today - timedelta(3)
        self.hours_at, self.units = made_up_hours, dict(UNITS)
        self.uscrn_stations, self.uscrn_years = [BARROW, FAIRBANKS], {}

    def respond(self, path, query):
        if not path.startswith((POWER_PATH, USCRN_PATH)) or path in self.files:
            return super().respond(path, query)
        self.requests.append((path, query))
        interference = self.interfere(path, query)
        if interference is not None:
            return interference
        if path == f"{POWER_PATH}/hourly/point":
            return self._power(query)
        if path == f"{USCRN_PATH}/stations.tsv":
            return Response(uscrn_list(*self.uscrn_stations))
        return self._uscrn(path) or NOT_FOUND

    def _power(self, query):
        names = query.get("parameters", "").split(",")
        if not {"latitude", "longitude", "start", "end", "community"} <= query.keys() or set(names) - UNITS.keys():
            refusal = {"header": "The POWER Hourly API failed to complete your request", "messages": ["Invalid."]}
            return Response(json.dumps(refusal).encode(), 422)
        latitude, longitude = float(query["latitude"]), float(query["longitude"])
        first, last = date.fromisoformat(query["start"]), min(date.fromisoformat(query["end"]), self.today)
        day = pl.col("time").dt.date()
        hours = self.hours_at(latitude, longitude, first, last).select(
            "time",
            *(pl.when(day <= (self.radiation_until if "SW" in n else self.weather_until)).then(n) for n in names),
        )
        clock = query.get("time-standard", "LST").upper()
        if clock == "LST":
            hours = hours.with_columns(pl.col("time") + timedelta(hours=round(longitude / 15)))
        write = power_csv if query.get("format", "JSON").upper() == "CSV" else power_json
        return Response(write(hours, latitude, longitude, self.units, clock))

    def _uscrn(self, path):
        for station in self.uscrn_stations:
            name = "_".join(station[1:4]).replace(" ", "_").replace("ġ", "g")
            files = r"(daily01/(\d+)/CRND0103|hourly02/(\d+)/CRNH0203)-(\d+)"
            found = re.fullmatch(f"{USCRN_PATH}/{files}-{re.escape(name)}.txt", path)
            if found and int(found[4]) in self.uscrn_years.get(station[0], ()):
                return Response(uscrn_year(station, int(found[4]), found[1].partition("/")[0]))
        return None

    @contextmanager
    def serving(self):
        with super().serving():
            self.mirrors["SOLARMET_POWER_URL"] = self.mirrors["SOLARMET_USCRN_URL"].replace(USCRN_PATH, POWER_PATH)
            yield self
