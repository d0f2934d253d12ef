"""Small made-up files in the layouts of other tools."""


def epw(days, *, temp=-20, number="719990", source="TMY", name="Cape", place="65,-90,-6", comment="none", **by_hour):
    """``by_hour`` can give ``ghi`` and ``visibility`` as functions of the year, month, day and hour."""
    ghi, visibility = (by_hour.get(name, lambda *stamp: 0) for name in ("ghi", "visibility"))
    lines = [f"LOCATION,{name},NU,CAN,{source},{number},{place},50", f"COMMENTS 2,{comment}", "DATA PERIODS,1,1,Data"]
    for stamp in ((*day, hour) for day in days for hour in range(1, 25)):
        lines.append(
            f"{','.join(map(str, stamp))},0,?9,{temp},-30,70,100000,9999,9999,9999,{ghi(*stamp)},9999,9999,"
            f"0,0,0,0,200,3,5,5,{visibility(*stamp)},77777,9,999999999"
        )
    return "\n".join(lines) + "\n"


def sam(rows, *, source="NSRDB", zones="-9,-9", temp_unit="c"):
    """Rows of time, global radiation and temperature, at Fairbanks."""
    lines = [
        "Source,City,Latitude,Longitude,Time Zone,Local Time Zone,Elevation,Temperature Units,Pressure Units",
        f"{source},-,64.8,-147.7,{zones},132,{temp_unit},mbar",
        "Year,Month,Day,Hour,Minute,GHI,Temperature,Pressure,,",
    ]
    lines += [f"{t.year},{t.month},{t.day},{t.hour},{t.minute},{ghi},{temp},990,," for t, ghi, temp in rows]
    return "\n".join(lines) + "\n"


PVGIS_SERIES = """Latitude (decimal degrees):\t65.000
Longitude (decimal degrees):\t20.000
Elevation (m):\t50
Radiation database:\tPVGIS-ERA5

Slope: 0 deg. 
Azimuth: 0 deg. 
time,Gb(i),Gd(i),Gr(i),H_sun,T2m,WS10m,Int
20160601:1030,400.0,100.0,0.0,46.5,9.5,-0.04,0.0
20160601:1130,430.0,120.0,0.0,45.9,10.5,2.5,0.0

Gb(i): Beam on the plane, in W/m2
PVGIS (c) European Union
"""  # noqa: W291
PVGIS_JSON = """{"inputs": {"location": {"latitude": 65.0, "longitude": 20.0, "elevation": 50.0,
"irradiance_time_offset": 0.25}}, "outputs": {"months_selected": [{"month": 6, "year": 2012}], "tmy_hourly": [
{"time(UTC)": "20120601:1000", "T2m": 9.5, "G(h)": 500.0, "SP": 99000.0},
{"time(UTC)": "20120601:1100", "T2m": 10.5, "G(h)": 550.0, "SP": 99100.0}]}}"""

OPEN_METEO = """latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
69.1,-105.1,20.0,-21600,America/Cambridge_Bay,MDT

time,temperature_2m (°F),wind_gusts_10m (mp/h),shortwave_radiation (W/m²),cloud_cover (%),is_day ()
2021-06-01T12:00,14.0,50.0,500.0,40,1
2021-06-01T13:00,23.0,NaN,550.0,100,1

time,temperature_2m_min (°F),precipitation_sum (inch),shortwave_radiation_sum (MJ/m²)
2021-06-01,5.0,0.5,21.6
"""
OPEN_METEO_JSON = """{"latitude": 69.1, "longitude": -105.1, "utc_offset_seconds": -21600, "elevation": 20.0,
"hourly_units": {"time": "unixtime", "temperature_2m": "°C", "windgusts_10m": "m/s", "shortwave_radiation": "W/m²",
"cloudcover": "%"}, "hourly": {"time": [1622570400, 1622574000], "temperature_2m": [-10, -5],
"windgusts_10m": [22.352, null], "shortwave_radiation": [500, 550], "cloudcover": [40, 100]},
"daily_units": {"temperature_2m_min": "°C", "precipitation_sum": "mm", "shortwave_radiation_sum": "MJ/m²"},
"daily": {"time": ["2021-06-01"], "temperature_2m_min": [-15], "precipitation_sum": [12.7],
"shortwave_radiation_sum": [21.6]}}"""

WEATHERCAN = """station_name,station_id,prov,lat,lon,elev,climate_id,date,time,hour,temp,temp_flag,wind_spd,visib
CAPE,9,NU,69.1,-105.1,NA,2400001,2021-07-01,2021-07-01T14:00:00Z,14:00,11.5,NA,36,16.1
CAPE,9,NU,69.1,-105.1,NA,2400001,2021-07-01,2021-07-01T15:00:00Z,15:00,NA,M,18,NA
"""
