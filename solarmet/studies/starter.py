"""The commented study file that `init` and `site` write for a new place."""

import hashlib
import json

from solarmet.models.geography import standard_utc_offset_h
from solarmet.studies.choice import Choice, Source
from solarmet.studies.finder import Link
from solarmet.wording import year_span

USUAL_LOAD_W = 5.0
_CHECKSUM_LINE = "# `solarmet site` replaces this file only while it is unedited: "


def starter_study(name: str, latitude: float, longitude: float, choice: Choice, load_w: float | None = None) -> str:
    has_an_observer = any(link.names_sky for link in choice.hourly.stations)
    visibility = "5" if has_an_observer else "false  # no station here reports visibility"
    load = f"{USUAL_LOAD_W:g}  # put your own load here" if load_w is None else f"{load_w:.12g}"
    return f"""\
# Run this with `solarmet run`. Every section is optional, and docs/studies.md describes each key.
name = {json.dumps(name, ensure_ascii=False)}
{_archive_settings(choice)}
[site]
latitude = {latitude}
longitude = {longitude}
utc_offset = {standard_utc_offset_h(latitude, longitude):g}  # standard time there, in hours from UTC

# Extremes, return periods and normals. Each value comes from the first station that has it.
[monthly]
{_stations(choice.monthly)}

# Hourly weather, and the design values that are derived from it.
[hourly]
{_stations(choice.hourly)}  # write "present" as the last year to keep it up to date
# season = ["07-01", "09-30"]

{_insolation(choice)}# The chance of a weather window for field work.
[design_values]
window_hours = 6
max_wind_m_s = 10
min_visibility_km = {visibility}
min_temp_c = -25

# The panel and battery. Irradiance is {irradiance_basis(choice)}.
[offgrid]
{_stations(choice.offgrid)}
load_w = {load}
volts = 12
battery = "agm"  # or "lifepo4", or "ideal"
battery_temperature = "ambient"  # or "buffered", "insulated" or "heated"
# horizon_deg = 5  # the horizon's height: one angle, a list clockwise from north, or a PVGIS file
# panel_w = [100, 170, 250]
# tilt_deg = [60, 90]
"""


def irradiance_basis(choice: Choice) -> str:
    """Where the off-grid design gets its irradiance, as the end of the sentence "Irradiance is …"."""
    stations = choice.offgrid.stations
    if choice.insolation and choice.insolation.stations[0].station_id == stations[0].station_id:
        return "measured, and gridded data fill the gaps"
    if any(link.names_sky for link in stations) or not any(link.gridded for link in stations):
        return "modelled from cloud observations"
    return "taken from gridded data, which are modelled"


def describe(link: Link) -> str:
    if link.gridded:
        return f"{link.name}, modelled, {year_span(link.first_year, link.last_year)}"
    return f"{link}, with cloud observations" if link.names_sky else str(link)


def describe_alternative(link: Link) -> str:
    """A sentence on a nearby station that measures radiation but was not chosen."""
    size = " It is more detailed, but a much larger download." if link.most_years else ""
    return f"{link.station_id} ({link}) also measures radiation.{size}"


def with_checksum(text: str) -> str:
    """The study with a last line that shows whether it has been edited since."""
    return f"{text}\n{_CHECKSUM_LINE}{hashlib.sha256(text.encode()).hexdigest()[:12]}\n"


def is_unedited(text: str) -> bool:
    return with_checksum(text.rpartition(f"\n{_CHECKSUM_LINE}")[0]) == text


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


def _archive_settings(choice: Choice) -> str:
    """The lines that the archives of the hourly stations ask for, and any UTC offsets that need correcting."""
    stations = list({link.station_id: link for link in (*choice.hourly.stations, *choice.offgrid.stations)}.values())
    lines = [*dict.fromkeys(link.study_line for link in stations), _utc_offsets(stations)]
    return "".join(f"{line}\n" for line in lines if line)


def _utc_offsets(stations: list[Link]) -> str | None:
    """Stations at one place keep the same time. Where their listed offsets differ, the newest is most likely right."""
    stated = [link for link in stations if link.utc_offset_h is not None]
    if not stated:
        return None
    newest = max(stated, key=lambda link: (link.last_year, link.first_year))
    others = [link for link in stated if link.is_beside(newest) and link.utc_offset_h != newest.utc_offset_h]
    if not others:
        return None
    offsets = ", ".join(f'"{link.station_id}" = {newest.utc_offset_h:g}' for link in others)
    return f"utc_offsets = {{ {offsets} }}  # the time zone of {newest.station_id}, although the list gives another"


def _stations(source: Source) -> str:
    lines = ["stations = [", *(f'    "{link.station_id}",  # {describe(link)}' for link in source.stations), "]"]
    if source.years:
        lines.append(f"years = [{source.years[0]}, {source.years[1]}]")
    return "\n".join(lines)
