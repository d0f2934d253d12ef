"""A commented study file for a new place."""

import hashlib
import json

from solarmet.models.geography import standard_utc_offset_h
from solarmet.studies.choice import Choice, Source
from solarmet.studies.finder import Link
from solarmet.wording import year_span

USUAL_LOAD_W = 5.0
_SEAL = "# `solarmet site` replaces this file only while it is unedited: "


def starter_study(name: str, latitude: float, longitude: float, choice: Choice, load_w: float | None = None) -> str:
    has_an_observer = any(link.names_sky for link in choice.hourly.stations)
    visibility = "5" if has_an_observer else "false  # no observer here reports it"
    load = f"{USUAL_LOAD_W:g}  # put your own load here" if load_w is None else f"{load_w:.12g}"
    return f"""\
# Run this with `solarmet run`. Every section is optional, and docs/studies.md describes each key.
name = {json.dumps(name, ensure_ascii=False)}
{_route(choice)}{_one_clock(choice)}
[site]
latitude = {latitude}
longitude = {longitude}
utc_offset = {standard_utc_offset_h(latitude, longitude):g}  # standard time there, in hours from UTC

# Extremes, return periods and normals. The first station that has a value gives it.
[monthly]
{_stations(choice.monthly)}

# Weather by the hour, and the design values that come from it.
[hourly]
{_stations(choice.hourly)}  # "present" as the last year keeps it up to date
# season = ["07-01", "09-30"]

{_insolation(choice)}# The chance of a weather window for field work.
[design_values]
window_hours = 6
max_wind_m_s = 10
min_visibility_km = {visibility}
min_temp_c = -25

# The panel and battery. Radiation is {radiation_basis(choice.offgrid)}.
[offgrid]
{_stations(choice.offgrid)}
load_w = {load}
volts = 12
battery = "agm"  # or "lifepo4", or "ideal"
battery_temperature = "ambient"  # or "buffered", "insulated" or "heated"
# horizon_deg = 5  # the skyline: one height, a list from north through east, or a PVGIS file
# panel_w = [100, 170, 250]
# tilt_deg = [60, 90]
"""


def radiation_basis(offgrid: Source) -> str:
    """Completes "Radiation is …"."""
    if any(link.archive in ("uscrn", "gml") for link in offgrid.stations):
        return "measured, and the grid fills its gaps"
    if any(link.names_sky for link in offgrid.stations) or all(link.archive != "power" for link in offgrid.stations):
        return "modelled from the observers' reports of the sky"
    return "the grid's, which is modelled"


def describe(link: Link) -> str:
    if link.archive == "power":
        return f"{link.name}, modelled, {year_span(link.first_year, link.last_year)}"
    return f"{link}, reports the sky" if link.names_sky else str(link)


def describe_alternative(link: Link) -> str:
    """A sentence on a nearby station that measures radiation but was not chosen."""
    size = " It has a value every few minutes, and is a much larger download." if link.archive == "gml" else ""
    return f"{link.station_id} ({link}) also measures radiation.{size}"


def sealed(text: str) -> str:
    return f"{text}\n{_SEAL}{hashlib.sha256(text.encode()).hexdigest()[:12]}\n"


def is_unedited(text: str) -> bool:
    return sealed(text.rpartition(f"\n{_SEAL}")[0]) == text


def _insolation(choice: Choice) -> str:
    if not choice.insolation:
        return ""
    lines = [
        "# Measured insolation, the extinction coefficient fitted to it, and the scores of the radiation models.",
        "[insolation]",
        _stations(choice.insolation),
        *(f"# {describe_alternative(link)}" for link in choice.other_pyranometers),
    ]
    return "\n".join(lines) + "\n\n"


def _route(choice: Choice) -> str:
    if not any(link.geomet_hourly for link in choice.eccc_hours):
        return ""
    return 'eccc_route = "geomet"  # a request for each year of hours, where the bulk service needs twelve\n'


def _one_clock(choice: Choice) -> str:
    """Stations that follow each other share a clock. Where ECCC's labels differ, the newest is the likeliest right."""
    stated = [link for link in choice.eccc_hours if link.utc_offset_h is not None]
    if not stated:
        return ""
    newest = max(stated, key=lambda link: (link.last_year, link.first_year))
    others = [link for link in stated if link.is_beside(newest) and link.utc_offset_h != newest.utc_offset_h]
    if not others:
        return ""
    offsets = ", ".join(f'"{link.station_id}" = {newest.utc_offset_h:g}' for link in others)
    return f"utc_offsets = {{ {offsets} }}  # the clock of {newest.station_id}; ECCC's list gives another\n"


def _stations(source: Source) -> str:
    lines = ["stations = [", *(f'    "{link.station_id}",  # {describe(link)}' for link in source.stations), "]"]
    if source.years:
        lines.append(f"years = [{source.years[0]}, {source.years[1]}]")
    return "\n".join(lines)
