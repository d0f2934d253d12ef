"""The stations' winters as the weather at the site, and a warning wherever the two may differ."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from solarmet.analyses.analysis import Note
from solarmet.models.geography import distance_km
from solarmet.models.power import site as moving
from solarmet.models.power.weather import Weather
from solarmet.records import NoDataError, Winters
from solarmet.records.reader import Station
from solarmet.studies.schema import Site
from solarmet.wording import number, position

FAR_KM, FAR_M = 50, 200
NEAR_KM = 5
# Nearer the equator than this, the two hemispheres' seasons differ little.
TROPIC_DEG = 10


def at_the_station(winters: Winters) -> Weather:
    assert winters.station.position
    hours = winters.hours
    always = ("time_lst", "start_utc", "ghi_w_m2", "temp_c", "wind_m_s", "coldest_c")
    if_measured = [name for name in ("dni_w_m2", "dhi_w_m2", "albedo") if hours[name].count()]
    return Weather(
        **{name: hours[name].to_numpy() for name in (*always, *if_measured)},
        latitude=winters.station.position[0],
        longitude=winters.station.position[1],
        typical=winters.cycled and winters.station.typical_year,
    )


def at_the_site(winters: Winters, site: Site | None, *, measured_albedo: bool) -> Weather:
    weather = at_the_station(winters)
    if not measured_albedo:
        weather = replace(weather, albedo=None)
    if site is None:
        return weather
    if site.latitude * weather.latitude < 0 and max(abs(site.latitude), abs(weather.latitude)) > TROPIC_DEG:
        raise NoDataError(
            f"The site is at {position(site.latitude, site.longitude)} and {winters.station.station_id} at "
            f"{position(weather.latitude, weather.longitude)}, where the seasons are the other way round."
        )
    higher_m = _higher_m(site, _thermometer(winters)) or 0
    return moving.higher_by(moving.at_latitude(weather, site.latitude), higher_m)


def site_notes(winters: Winters, site: Site | None) -> Iterator[Note]:
    if site is None:
        return
    for station in winters.stations:
        assert station.position
        away_km = distance_km(site.latitude, site.longitude, *station.position)
        if away_km >= NEAR_KM:
            yield Note(_far_away(winters, station, site, away_km), "warning" if away_km >= FAR_KM else "caution")

    station = _thermometer(winters)
    higher_m = _higher_m(site, station)
    if higher_m is not None and higher_m >= FAR_M:
        yield Note(
            f"The site is {number(higher_m)} m above {station.station_id}, so its air is taken to be "
            f"{number(moving.LAPSE_K_PER_M * higher_m, 1)} °C colder. Its cloud and rime are not allowed for.",
            "warning",
        )
    elif higher_m is not None and higher_m <= -FAR_M:
        yield Note(
            f"The site is {number(-higher_m)} m below {station.station_id}. A valley can hold colder air and more fog "
            "in winter than the station sees, and has a skyline: set horizon_deg.",
            "warning",
        )


def _far_away(winters: Winters, station: Station, site: Site, away_km: float) -> str:
    text = f"{station.station_id} is {number(away_km)} km from the site, whose weather may differ."
    if station is winters.station:
        text += f" Its clouds are set under the site's own sun, at latitude {number(site.latitude, 2)}°."
    if site.elevation_m is None and station.elevation_m is not None:
        text += f" It stands at {number(station.elevation_m)} m: give the site's elevation_m if that is higher."
    return text


def _thermometer(winters: Winters) -> Station:
    """The station that gives most of the temperatures."""
    givers = winters.hours["temp_c_station"].cast(pl.String)
    return max(winters.stations, key=lambda station: (givers == station.station_id).sum())


def _higher_m(site: Site, station: Station) -> float | None:
    if site.elevation_m is None or station.elevation_m is None:
        return None
    return site.elevation_m - station.elevation_m
