"""Adjusts the stations' weather to the site, with notes on where the two may differ."""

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
from solarmet.models.radiation.basis import Basis
from solarmet.records import NoDataError, Winters
from solarmet.records.reader import Station
from solarmet.records.record import MODELLED
from solarmet.studies.schema import Site
from solarmet.wording import number, position

FAR_KM, FAR_M = 50, 200
NEAR_KM = 5
# The usual lower limit of upland, where hills begin to reach the base of winter cloud.
UPLAND_M = 300
LEAST_GRIDDED_SHARE = 0.1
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
            f"The site is at {position(site.latitude, site.longitude)}, but {winters.station.station_id} is at "
            f"{position(weather.latitude, weather.longitude)}, where the seasons are reversed. Check the sign of the "
            "site's latitude."
        )
    higher_m = _higher_m(site, _temperature_station(winters)) or 0
    return moving.higher_by(moving.at_latitude(weather, site.latitude), higher_m)


def gridded_cold_margin_k(winters: Winters) -> Floats | None:
    """The cooling to apply in each hour, since gridded data are too warm in severe cold. None if it is all zero."""
    gridded = _has_gridded_temperature(winters)
    colder_k = np.where(gridded, grid_cold.colder_k(winters.hours["coldest_c"].to_numpy()), 0.0)
    return colder_k if colder_k.any() else None


def gridded_data_notes(winters: Winters, *, has_turbine: bool) -> Iterator[Note]:
    colder_k = gridded_cold_margin_k(winters)
    if colder_k is not None:
        percent = 100 * _has_gridded_temperature(winters).mean()
        yield Note(
            f"For {number(percent) if percent >= 1 else 'under 1'} % of the hours the temperature comes from gridded "
            "data, which are too warm in very cold weather. In those hours the battery is sized for air up to "
            f"{number(colder_k.max(), 1)} °C colder."
        )
    if has_turbine and (winters.hours["wind_m_s_basis"] == MODELLED).any():
        yield Note(
            "The turbine's output is calculated from gridded wind speeds. Their error is unknown, and the design has "
            "no safety margin for it.",
            "warning",
        )


def upland_notes(winters: Winters, site: Site | None) -> Iterator[Note]:
    """A note that gridded irradiance misses the cloud on high ground. It is a warning if the site may be there."""
    sunlit = winters.hours.filter("sunlit")
    if (sunlit["ghi_w_m2_basis"] == Basis.GRID.value).sum() < LEAST_GRIDDED_SHARE * sunlit.height:
        return
    heights_m = [site.elevation_m if site else None, *(each.elevation_m for each in winters.stations if each.modelled)]
    elevation_m = next((height_m for height_m in heights_m if height_m is not None), 0)
    yield Note(
        "Gridded data miss the cloud that sits on hills and mountains, by more than the safety margin allows for. If "
        "the site is in cloudy uplands, this design may fail in most winters, so measure there or add a backup.",
        "warning" if elevation_m >= UPLAND_M else "caution",
    )


def _has_gridded_temperature(winters: Winters) -> Booleans:
    """Whether each hour has its temperature from gridded data. A gap counts with the station just before it."""
    station_ids = winters.hours["temp_c_station"].cast(pl.String).forward_fill().backward_fill()
    points = [station.station_id for station in winters.stations if station.modelled]
    return station_ids.is_in(points).fill_null(False).to_numpy()


def site_notes(winters: Winters, site: Site | None) -> Iterator[Note]:
    if site is None:
        return
    for station in winters.stations:
        assert station.position
        away_km = distance_km(site.latitude, site.longitude, *station.position)
        if away_km >= NEAR_KM:
            yield Note(_distance_note(winters, station, site, away_km), "warning" if away_km >= FAR_KM else "caution")

    station = _temperature_station(winters)
    higher_m = _higher_m(site, station)
    if higher_m is not None and higher_m >= FAR_M:
        yield Note(
            f"The site is {number(higher_m)} m above {station.station_id}, so its air is assumed to be "
            f"{number(moving.LAPSE_K_PER_M * higher_m, 1)} °C colder. The sizing does not allow for more cloud or for "
            "rime ice at that height.",
            "warning",
        )
    elif higher_m is not None and higher_m <= -FAR_M:
        yield Note(
            f"The site is {number(-higher_m)} m below {station.station_id}. In winter a valley can be colder and "
            "foggier than the station. If hills shade the site, set horizon_deg.",
            "warning",
        )


def _distance_note(winters: Winters, station: Station, site: Site, away_km: float) -> str:
    text = f"{station.station_id} is {number(away_km)} km from the site, so the weather at the site may differ."
    if station is winters.station:
        text += f" Its irradiance is adjusted to the site's latitude of {number(site.latitude, 2)}°."
    if site.elevation_m is None and station.elevation_m is not None:
        text += f" Its elevation is {number(station.elevation_m)} m. If the site is higher, give its elevation_m."
    return text


def _temperature_station(winters: Winters) -> Station:
    """The station that gives most of the temperatures."""
    station_ids = winters.hours["temp_c_station"].cast(pl.String)
    return max(winters.stations, key=lambda station: (station_ids == station.station_id).sum())


def _higher_m(site: Site, station: Station) -> float | None:
    if site.elevation_m is None or station.elevation_m is None:
        return None
    return site.elevation_m - station.elevation_m
