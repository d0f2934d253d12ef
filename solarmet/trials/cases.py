"""Pairs of measured and modelled weather at one station, on which the sizing is validated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from solarmet.analyses.power.offgrid_weather import at_the_station
from solarmet.errors import InputError
from solarmet.models.arrays import Booleans, Floats, Integers, Texts, floats
from solarmet.models.geography import distance_km
from solarmet.models.power.clearness import brightness, low_sun_factor
from solarmet.models.power.model_errors import ModelError
from solarmet.models.power.weather import Weather
from solarmet.models.radiation import shipped
from solarmet.models.radiation.basis import Basis
from solarmet.records import NoDataError
from solarmet.records.sky import SAME_SKY_KM
from solarmet.trials.estimators import FEWEST_PLACES_TO_FIT, Estimator
from solarmet.trials.places import Place, Warn

# The fractions of a winter's daylight hours that must be measured, and that must be modelled. The first is low because
# only about half of the hours are measured in two of Canada's typical years.
LEAST_MEASURED, LEAST_MODELLED = 0.4, 0.95
# A model's errors are taken from this many of the year's darkest days, leaving out those that have almost no sun.
DARK_SEASON_DAYS, LEAST_CLEAR_W_M2 = 110, 10
FEWEST_DAYS_FOR_AN_ERROR = 20
SHARE_WITHIN_ONE_SD = 0.68

# Which constants a station's design was made with, as the output's column ``constants`` says it.
SHIPPED, REFITTED, SHIPPED_AND_SEEN = "shipped", "fitted without it", "shipped, and fitted on it"


@dataclass(frozen=True)
class Case:
    """One station's winters, both with their measured radiation and with the radiation that a design is made from.

    Attributes:
        labels: the columns that name the station in the output.
        constants: which constants the design is made with: ``SHIPPED``, ``REFITTED`` or ``SHIPPED_AND_SEEN``.
        basis: the source of the radiation in ``modelled``.
        measured: the weather as it was measured, with any gaps filled.
        measured_basis: the ``Basis`` of each hour of ``measured``.
        modelled: the same hours, with the radiation that the design is made from.
    """

    labels: dict[str, object]
    constants: str
    basis: Basis
    measured: Weather
    measured_basis: Texts
    modelled: Weather

    @cached_property
    def was_measured(self) -> Booleans:
        return np.isin(self.measured_basis, [Basis.MEASURED.value, Basis.MEASURED_DAILY.value])

    @cached_property
    def dark_season(self) -> Integers:
        """The days of the year (0 to 364) from which a model's errors are taken."""
        clear_w_m2 = self.measured.clear_days_w_m2
        lit_days = np.flatnonzero(clear_w_m2 > LEAST_CLEAR_W_M2)
        return lit_days[np.argsort(clear_w_m2[lit_days], kind="stable")[:DARK_SEASON_DAYS]]

    @cached_property
    def errors_by_winter(self) -> list[Floats]:
        """The measured brightness minus the modelled one, on the measured days of each winter's dark season."""
        weather = self.measured
        measured_w_m2, all_w_m2 = (
            (weather.ghi_w_m2 * hours).reshape(-1, 24).sum(axis=1) for hours in (self.was_measured, 1)
        )
        counted = np.isin(weather.day_of_winter, self.dark_season) & (measured_w_m2 >= 0.9 * all_w_m2)
        errors, winter = brightness(weather) - brightness(self.modelled), weather.winter[::24]
        by_winter = (errors[counted & (winter == each)] for each in np.unique(winter))
        return [each for each in by_winter if each.size >= FEWEST_DAYS_FOR_AN_ERROR]

    def is_near(self, other: "Case") -> bool:
        """Whether the two stations are close enough to have the same weather, so that one cannot validate the other."""
        here, there = self.measured, other.measured
        return distance_km(here.latitude, here.longitude, there.latitude, there.longitude) <= SAME_SKY_KM


def measured_error(cases: Sequence[Case]) -> ModelError | None:
    """The error of the modelled radiation, with every station weighted equally. None if the stations are too few."""
    cases = [case for case in cases if case.errors_by_winter]
    if len(cases) < FEWEST_PLACES_TO_FIT:
        return None
    means = [
        floats([errors.mean() for errors in case.errors_by_winter])
        / low_sun_factor(case.measured)[case.dark_season].mean()
        for case in cases
    ]
    # Quantiles keep a shaded or covered pyranometer from deciding the result.
    bias = float(np.median([each.mean() for each in means]))
    rms_errors = [np.sqrt(np.mean((each - bias) ** 2)) for each in means]
    daily_sds = [np.mean([errors.std() for errors in case.errors_by_winter]) for case in cases]
    return ModelError(bias, float(np.quantile(rms_errors, SHARE_WITHIN_ONE_SD)), float(np.median(daily_sds)))


def cases_of(estimator: Estimator, warn: Warn, advance: Callable[[], None]) -> list[Case]:
    """A case for each station that has a whole winter, modelled with weights that were fitted without that station.

    Args:
        estimator: the source of the modelled radiation, with the stations that can be tested.
        warn: called with a message about each station that is left out.
        advance: called once for each station, to show progress.
    """
    cases = []
    for place in estimator.places:
        try:
            cases.append(_case(estimator, place))
        except NoDataError as error:
            warn(f"{place.station_id} is left out of the validation. {error}")
        advance()
    if not cases:
        raise InputError(f"No station has a whole winter of {estimator.needs}.")
    return cases


def _case(estimator: Estimator, place: Place) -> Case:
    constants, others = SHIPPED, estimator.others(place)
    if estimator.model and shipped.km_from_fit(estimator.model, *place.position) <= SAME_SKY_KM:
        constants = REFITTED if len(others) >= FEWEST_PLACES_TO_FIT else SHIPPED_AND_SEEN
    elif estimator.basis is Basis.GRID and len(others) >= FEWEST_PLACES_TO_FIT:
        constants = REFITTED

    hours = place.winters.hours
    modelled_w_m2 = estimator.ghi_w_m2(place, hours["start_utc"].to_numpy(), others if constants == REFITTED else None)
    hours = hours.with_columns(modelled_w_m2=pl.Series(modelled_w_m2).fill_nan(None)).filter(
        _share_of_winter(pl.col("ghi_w_m2_basis").is_in([Basis.MEASURED.value, Basis.MEASURED_DAILY.value]))
        >= LEAST_MEASURED,
        _share_of_winter(pl.col("modelled_w_m2").is_not_null()) >= LEAST_MODELLED,
    )
    if hours.is_empty():
        raise NoDataError(f"It has no whole winter of {estimator.needs}.")

    measured = modelled = at_the_station(replace(place.winters, hours=hours))
    if estimator.basis is not Basis.MEASURED:
        # The few hours that cannot be estimated keep the record's own values.
        ghi_w_m2 = floats(hours["modelled_w_m2"].fill_null(hours["ghi_w_m2"]))
        modelled = replace(measured, ghi_w_m2=ghi_w_m2, dni_w_m2=None, dhi_w_m2=None, albedo=None)
    return Case(place.labels, constants, estimator.basis, measured, hours["ghi_w_m2_basis"].to_numpy(), modelled)


def _share_of_winter(condition: pl.Expr) -> pl.Expr:
    return condition.filter("sunlit").mean().over("winter")
