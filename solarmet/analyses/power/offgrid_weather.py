"""The stations' winters as the weather at the site, and a warning wherever the two may differ."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from solarmet.analyses.analysis import Note
from solarmet.models.arrays import Booleans, Floats
from solarmet.models.geography import distance_km
from solarmet.models.power import grid_cold
from solarmet.models.power import site as moving
from solarmet.models.power.weather import Weather
from solarmet.records import NoDataError, Winters
from solarmet.records.reader import Station
from solarmet.records.record import MODELLED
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


def grid_colder_k(winters: Winters) -> Floats | None:
    """What to take off each hour's air for the grid's warmth in deep cold; None if that comes to nothing."""
    from_the_grid = _has_grid_air(winters)
    colder_k = np.where(from_the_grid, grid_cold.colder_k(winters.hours["coldest_c"].to_numpy()), 0.0)
    return colder_k if colder_k.any() else None


def grid_notes(winters: Winters, *, has_turbine: bool) -> Iterator[Note]:
    colder_k = grid_colder_k(winters)
    if colder_k is not None:
        percent = 100 * _has_grid_air(winters).mean()
        yield Note(
            f"For {number(percent) if percent >= 1 else 'under 1'} % of the hours the temperature is the grid's, which "
            f"is too warm in deep cold. The battery is sized for air up to {number(colder_k.max(), 1)} °C colder then."
        )
    if has_turbine and (winters.hours["wind_m_s_basis"] == MODELLED).any():
        yield Note("The turbine counts on the grid's wind, whose error is not known and not allowed for.", "warning")


def _has_grid_air(winters: Winters) -> Booleans:
    """A gap is put down to the station that came before it."""
    givers = winters.hours["temp_c_station"].cast(pl.String).forward_fill().backward_fill()
    points = [station.station_id for station in winters.stations if station.modelled]
    return givers.is_in(points).fill_null(False).to_numpy()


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
