"""Choosing the stations for each section of a new study. Gridded data at the site supply whatever they lack."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from solarmet import sources
from solarmet.studies.catalogue import search
from solarmet.studies.finder import Link, hourly_chain, links, monthly_chain, years_in

# A climate normal is thirty years.
HOURLY_YEARS = 30
# A shorter record says too little about extremes, so gridded data are added to it.
FEWEST_YEARS_ALONE = 10
# A pyranometer further away is no better than gridded data. Temperature and cloud are similar over longer distances.
RADIATION_REACH_KM, OFFGRID_REACH_KM = 50, 150


@dataclass(frozen=True)
class Source:
    """A section's stations in order of preference, and the years to read. Without ``years``, it reads them all."""

    stations: tuple[Link, ...]
    years: tuple[int, int] | None = None


@dataclass(frozen=True)
class Choice:
    """The stations for each section of a new study.

    ``insolation`` is None where no station nearby measures radiation. ``other_pyranometers`` are the nearby stations
    that also measure it, but were not chosen.
    """

    monthly: Source
    hourly: Source
    offgrid: Source
    insolation: Source | None = None
    other_pyranometers: tuple[Link, ...] = ()


def gridded_point(latitude: float, longitude: float, this_year: int) -> Link:
    """The gridded data for a place, as a station."""
    data = next(service.gridded for service in sources.services().values() if service.gridded)
    station_id = data.station_id_at(latitude, longitude)
    return Link(station_id, data.title, latitude, longitude, 0, data.first_year, this_year, gridded=True)


def gridded_only(latitude: float, longitude: float, this_year: int) -> Choice:
    """The choice of `site --quick`, which uses no stations."""
    gridded = gridded_point(latitude, longitude, this_year)
    hours = _latest([gridded], HOURLY_YEARS)
    return Choice(Source((gridded,)), hours, hours)


def choose(catalogue: pl.DataFrame, latitude: float, longitude: float, this_year: int) -> Choice:
    """Choose from the catalogue for a place. docs/sources.md states the rules."""
    nearest = search(catalogue, None, (latitude, longitude))
    gridded = gridded_point(latitude, longitude, this_year)
    # Monthly values can be derived from daily data, which often go on after the monthly files stop.
    monthly = monthly_chain(links(nearest, "daily", "monthly"))
    hourly = hourly_chain(links(nearest, "hourly"))
    if any((link.name or "").upper().startswith("SYNTHETIC") for link in hourly):
        # A study cannot join synthetic stations to real ones.
        hours = _latest(hourly, HOURLY_YEARS)
        return Choice(Source(tuple(monthly or hourly)), hours, hours)

    with_wind = [link for link in hourly if link.has_wind]
    pyranometers = [link for link in links(nearest, "radiation") if link.distance_km <= RADIATION_REACH_KM]
    # An archive whose files are so large that it limits the years is chosen only where there is no other.
    pyranometers.sort(key=lambda link: link.most_years is not None)
    measured, others = pyranometers[:1], pyranometers[1:]
    weather = [link for link in with_wind if link.distance_km <= OFFGRID_REACH_KM]
    return Choice(
        monthly=Source(tuple(monthly if _is_enough(monthly) else [*monthly, gridded])),
        hourly=_latest(hourly if with_wind and _is_enough(hourly) else [*hourly, gridded], HOURLY_YEARS),
        offgrid=_latest([*measured, *weather, gridded], HOURLY_YEARS),
        insolation=_latest(measured, HOURLY_YEARS) if measured else None,
        other_pyranometers=tuple(others),
    )


def _is_enough(chain: Sequence[Link]) -> bool:
    return len(years_in(chain)) >= FEWEST_YEARS_ALONE


def _latest(chain: Sequence[Link], count: int) -> Source:
    """The chain's last ``count`` years, or fewer if an archive limits them, and the stations that have any of them."""
    count = min(link.most_years or count for link in chain)
    last = max(link.last_year for link in chain)
    first = min(year for year in years_in(chain) if year > last - count)
    stations = {link.station_id: link for link in chain if link.last_year >= first}
    return Source(tuple(stations.values()), (first, last))
