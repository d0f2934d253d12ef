"""The ways of knowing radiation without measuring it by the hour, each set beside the places' measurements."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from solarmet import records
from solarmet.errors import InputError
from solarmet.models.arrays import Floats, Times, floats, seconds
from solarmet.models.radiation import shipped
from solarmet.models.radiation.basis import Basis
from solarmet.models.radiation.daily_pooled import DailyModel, WeatherDays
from solarmet.models.radiation.sky_model import SkyModel
from solarmet.models.radiation.sky_terms import Evidence, SkyHours
from solarmet.records import Sky, from_daily_weather
from solarmet.records.sky import MeasuredSky
from solarmet.records.sunshine import spread_over_hours
from solarmet.trials.places import Place

# About three months of daylight, and five months of days.
FEWEST_HOURS, FEWEST_DAYS = 1000, 150
FEWEST_PLACES_TO_FIT = 4


class Route(ABC):
    """``places`` are those that have what it ``needs``. Its shipped allowance has seen the places of ``model``."""

    basis: Basis
    model: shipped.Name
    needs: str
    places: list[Place]

    def others(self, place: Place) -> list[Place]:
        """The places that a fit may see if it is to be judged on this one."""
        return [other for other in self.places if not other.shares_sky_with(place)]

    @abstractmethod
    def ghi_w_m2(self, place: Place, start_utc: Times, fit_at: Sequence[Place] | None) -> Floats:
        """From a model fitted at those places, or with None from the shipped one. NaN in a gap."""


class FromTheSky(Route):
    basis, model = Basis.SKY, "sky"

    def __init__(self, places: Sequence[Place], evidence: Evidence) -> None:
        self.needs = f"measured hourly radiation beside reports of the sky in {evidence.replace('_', ' ')}"
        self.skies: dict[str, Sky] = {}
        self.samples: dict[str, MeasuredSky] = {}
        for place in places:
            if place.measured_hours.is_empty():
                continue
            sky = place.sky.reduced_to(evidence)
            sample = sky.beside(place.measured_hours)
            if np.count_nonzero(sample.hours.evidence == evidence) >= FEWEST_HOURS:
                self.skies[place.station_id] = sky
                self.samples[place.station_id] = sample[sample.hours.evidence == evidence]
        self.places = [place for place in places if place.station_id in self.samples]

    def fit(self, places: Sequence[Place]) -> SkyModel:
        samples = [self.samples[place.station_id] for place in places]
        return SkyModel.fit([(sample.hours, sample.ghi_w_m2) for sample in samples])

    def ghi_w_m2(self, place: Place, start_utc: Times, fit_at: Sequence[Place] | None) -> Floats:
        model = shipped.sky_model() if fit_at is None else self.fit(fit_at)
        return model.ghi_w_m2(SkyHours.of(self.skies[place.station_id].reports, start_utc, *place.position))


@dataclass(frozen=True)
class MeasuredDays:
    days: WeatherDays
    ghi_mj_m2: Floats
    dates: Times


class FromDailyWeather(Route):
    basis, model = Basis.DAILY_WEATHER, "daily"
    needs = "measured radiation beside daily highs, lows and precipitation"

    def __init__(self, places: Sequence[Place]) -> None:
        self.samples: dict[str, MeasuredDays] = {}
        for place in places:
            found = from_daily_weather.weather_days(place.lake, place.alone, place.station)
            if found is None:
                continue
            dates, days = found
            totals = records.radiation_days(place.lake, place.alone).rows.filter(ghi_mj_m2_basis=Basis.MEASURED.value)
            ghi_mj_m2 = floats(dates.to_frame().join(totals, "date", "left", maintain_order="left")["ghi_mj_m2"])
            kept = np.isfinite(ghi_mj_m2) & (days.top_mj_m2 > 0)
            if kept.sum() >= FEWEST_DAYS:
                self.samples[place.station_id] = MeasuredDays(days[kept], ghi_mj_m2[kept], dates.to_numpy()[kept])
        self.places = [place for place in places if place.station_id in self.samples]

    def fit(self, places: Sequence[Place]) -> DailyModel:
        samples = [self.samples[place.station_id] for place in places]
        return DailyModel.fit([(sample.days, sample.ghi_mj_m2) for sample in samples])

    def ghi_w_m2(self, place: Place, start_utc: Times, fit_at: Sequence[Place] | None) -> Floats:
        model = shipped.daily_model() if fit_at is None else self.fit(fit_at)
        totals = from_daily_weather.daily_totals(place.lake, place.alone, place.station, model)
        assert totals is not None
        return _hours_of(totals, place, start_utc)


class FromDailyTotals(Route):
    basis, model = Basis.MEASURED_DAILY, "sky"
    needs = "measured hourly radiation"

    def __init__(self, places: Sequence[Place]) -> None:
        self.places = [place for place in places if place.measured_hours.height]

    def ghi_w_m2(self, place: Place, start_utc: Times, fit_at: Sequence[Place] | None) -> Floats:
        return _hours_of(records.radiation_days(place.lake, place.alone).rows, place, start_utc)


def require_places(route: Route, fewest: int) -> None:
    if len(route.places) < fewest:
        wanted = "a station" if fewest == 1 else f"{fewest} stations"
        raise InputError(f"This takes {wanted} with {route.needs}, and there are {len(route.places)}.")


def _hours_of(totals: pl.DataFrame, place: Place, start_utc: Times) -> Floats:
    hours = spread_over_hours(totals.select("date", "ghi_mj_m2").sort("date"), place.station)
    # The measured hours need not start on the local clock's.
    wanted = pl.DataFrame({"start_utc": start_utc + seconds(1800)}).with_row_index().sort("start_utc")
    return floats(wanted.join_asof(hours, on="start_utc", tolerance="1h").sort("index")["ghi_w_m2"])
