"""A commented study file for a new place."""

import json

from solarmet.models.geography import standard_utc_offset_h
from solarmet.studies.finder import Link
from solarmet.wording import year_span

# Thirty years of hours make a normal, and take six minutes a station to download.
HOURLY_YEARS = 30


def starter_study(name: str, latitude: float, longitude: float, monthly: list[Link], hourly: list[Link]) -> str:
    text = f"""\
# Run this with `solarmet run`. Every section is optional, and docs/studies.md describes each key.
name = {json.dumps(name, ensure_ascii=False)}

[site]
latitude = {latitude}
longitude = {longitude}
utc_offset = {standard_utc_offset_h(latitude, longitude):g}  # standard time there, in hours from UTC

# Days on which a level panel meets the load. These values are an ideal square metre.
[power]
load_ah_per_day = 100
volts = 12
panel_m2 = 1
efficiency = 1
"""
    if monthly:
        text += f"""
# Extremes, return periods and normals. The first station that has a value gives it.
[monthly]
{_stations(monthly)}"""
    if hourly:
        last = max(link.last_year for link in hourly)
        years = f"years = [{max(min(link.first_year for link in hourly), last - HOURLY_YEARS + 1)}, {last}]"
        text += f"""
# Weather by the hour, and the design values that come from it.
[hourly]
{_stations(hourly)}{years}  # "present" as the last year keeps it up to date
# season = ["07-01", "09-30"]

# The chance of a window for field work.
[design_values]
window_hours = 6
max_wind_m_s = 10
min_visibility_km = 5
min_temp_c = -25

# The panel and battery. ECCC measures no radiation, so it is modelled from the reports of the sky.
[offgrid]
stations = {json.dumps([link.station_id for link in hourly])}
{years}
load_w = 5  # put your own load here
volts = 12
battery = "agm"  # or "lifepo4", or "ideal"
battery_temperature = "ambient"  # or "buffered", "insulated" or "heated"
# horizon_deg = 5  # the skyline: one height, a list from north through east, or a PVGIS file
# panel_w = [100, 170, 250]
# tilt_deg = [60, 90]
"""
    return text


def describe(link: Link) -> str:
    name = "".join(filter(str.isprintable, link.name or ""))
    return f"{name}, {link.distance_km:.0f} km away, {year_span(link.first_year, link.last_year)}"


def _stations(chain: list[Link]) -> str:
    return "stations = [\n" + "".join(f'    "{link.station_id}",  # {describe(link)}\n' for link in chain) + "]\n"
