"""The ways of estimating hourly irradiance, each with the measurements that it can be fitted to and scored against."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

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
from solarmet.records.sunshine import spread_over_hours, station_sunshine_hours
from solarmet.trials.places import Place
from solarmet.wording import counted

# A station needs about three months of daylight hours, or five months of days.
FEWEST_HOURS, FEWEST_DAYS = 1000, 150
FEWEST_PLACES_TO_FIT = 4
OBSERVATIONS = {
    Evidence.WORDS: "descriptions of the weather",
    Evidence.TENTHS: "cloud cover in tenths",
    Evidence.TENTHS_AND_WEATHER: "cloud cover in tenths with descriptions of the weather",
}


class Estimator(ABC):
    """One way of estimating hourly irradiance where it is not measured.

    Attributes:
        basis: how its values are marked, which also selects their errors.
        model: the built-in model that it uses, if any.
        needs: the data that a station must have, in words for a message.
        places: the stations that have those data.
    """

    basis: Basis
    model: shipped.Name | None
    needs: str
    places: list[Place]

    def others(self, place: Place) -> list[Place]:
        """The stations that a model may be fitted to, if it is to be scored at this one."""
        return [other for other in self.places if not other.is_near(place)]

    @abstractmethod
    def ghi_w_m2(self, place: Place, start_utc: Times, fit_at: Sequence[Place] | None) -> Floats:
        """Estimate each hour's irradiance, or NaN, with a model fitted to ``fit_at``. None uses the built-in model."""


class FromCloudObservations(Estimator):
    """Irradiance from the all-sky model, given only one kind of cloud observation."""

    basis, model = Basis.SKY, "sky"

    def __init__(self, places: Sequence[Place], evidence: Evidence) -> None:
        self.needs = f"measured hourly radiation and {OBSERVATIONS[evidence]}"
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


class FromDailyWeather(Estimator):
    """Daily insolation modelled from temperature and precipitation, and distributed over the hours."""

    basis, model = Basis.DAILY_WEATHER, "daily"
    needs = "measured radiation, daily maximum and minimum temperatures, and precipitation"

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
        return _hourly_from_daily(totals, place, start_utc)


class FromDailyTotals(Estimator):
    """Measured daily insolation distributed over the hours, as for a station that reports only daily totals."""

    basis, model = Basis.MEASURED_DAILY, None
    needs = "measured hourly radiation"

    def __init__(self, places: Sequence[Place]) -> None:
        self.places = [place for place in places if place.measured_hours.height]

    def ghi_w_m2(self, place: Place, start_utc: Times, fit_at: Sequence[Place] | None) -> Floats:
        return _hourly_from_daily(records.radiation_days(place.lake, place.alone).rows, place, start_utc)


class FromGriddedData(Estimator):
    """The irradiance of the nearest cell of gridded data."""

    basis, model = Basis.GRID, None
    needs = "measured radiation and gridded data nearby"

    def __init__(self, places: Sequence[Place]) -> None:
        self.places = [place for place in places if place.gridded]

    def ghi_w_m2(self, place: Place, start_utc: Times, fit_at: Sequence[Place] | None) -> Floats:
        hours = station_sunshine_hours(place.lake, replace(place.selection, stations=place.gridded[:1]))
        return _at_hours(hours.unique("start_utc", keep="first").sort("start_utc"), start_utc)


class FromMeasurements(Estimator):
    """The station's own measurements, for testing a design on the winters that it has not seen."""

    basis, model = Basis.MEASURED, None
    needs = "measured radiation"

    def __init__(self, places: Sequence[Place]) -> None:
        self.places = list(places)

    def ghi_w_m2(self, place: Place, start_utc: Times, fit_at: Sequence[Place] | None) -> Floats:
        return _at_hours(place.winters.hours.sort("start_utc"), start_utc)


def require_places(estimator: Estimator, fewest: int) -> None:
    """Raise ``InputError`` unless at least ``fewest`` stations have the data that the estimator needs."""
    if len(estimator.places) < fewest:
        raise InputError(
            f"This command needs at least {counted(fewest, 'station')} with {estimator.needs}, "
            f"but found {len(estimator.places) or 'none'}."
        )


def _hourly_from_daily(totals: pl.DataFrame, place: Place, start_utc: Times) -> Floats:
    return _at_hours(spread_over_hours(totals.select("date", "ghi_mj_m2").sort("date"), place.station), start_utc)


def _at_hours(hours: pl.DataFrame, start_utc: Times) -> Floats:
    # The measured hours may not start on whole hours of local time, so each takes the hour that contains its middle.
    wanted = pl.DataFrame({"start_utc": start_utc + seconds(1800)}).with_row_index().sort("start_utc")
    return floats(wanted.join_asof(hours, on="start_utc", tolerance="1h").sort("index")["ghi_w_m2"])
