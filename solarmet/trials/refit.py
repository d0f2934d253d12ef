"""Refitting a built-in model, and cross-validating it by leaving out each station in turn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from solarmet.errors import InputError
from solarmet.models.arrays import Floats, Times, month_index
from solarmet.models.radiation import shipped
from solarmet.models.radiation.all_sky import kasten_czeplak_w_m2
from solarmet.models.radiation.clear_sky import sample_intervals
from solarmet.models.radiation.sky_model import SkyModel
from solarmet.models.radiation.sky_terms import Evidence
from solarmet.models.statistics.scoring import score
from solarmet.records.sky import SAME_SKY_KM
from solarmet.trials.estimators import (
    FEWEST_PLACES_TO_FIT,
    Estimator,
    FromCloudObservations,
    FromDailyWeather,
    require_places,
)
from solarmet.trials.places import Place

# October to February, where January is 0. In the southern hemisphere they are shifted to April to August.
DARK_MONTHS = (9, 10, 11, 0, 1)
_MAY_BE_NULL = {"name": pl.String, "winter_bias_pct": pl.Float64}


@dataclass(frozen=True)
class Refit:
    """A refitted model.

    Attributes:
        scores: a row for each station, from a fit that left that station out.
        unit: the unit of the errors in ``scores``.
        toml: the weights fitted to all the stations, as the text of a TOML file.
    """

    scores: pl.DataFrame
    unit: str
    toml: str


def refit_sky(places: Sequence[Place]) -> Refit:
    """Refit the hourly model. It needs every kind of cloud observation, which an EPW file with weather codes has."""
    rows, weights, fitted_at = [], {}, {}
    for evidence in Evidence:
        estimator = FromCloudObservations(places, evidence)
        require_places(estimator, FEWEST_PLACES_TO_FIT)
        for place in estimator.places:
            sample, sky = estimator.samples[place.station_id], estimator.skies[place.station_id]
            modelled = estimator.fit(_others(estimator, place)).ghi_w_m2(sample.hours)
            sun = sample_intervals(sample.start_utc, 3600, *place.position)
            peer = score(kasten_czeplak_w_m2(sun, sky.cloud_fraction(sample.start_utc)), sample.ghi_w_m2)
            scores = _scores(place, modelled, sample.ghi_w_m2, sample.local_times)
            rows.append({"from": evidence.value, **scores, "kasten_czeplak_rmse": peer["rmse"]})
            fitted_at[place.station_id] = place.position
        weights[evidence] = estimator.fit(estimator.places).weights[evidence]
    return Refit(
        pl.DataFrame(rows, schema_overrides=_MAY_BE_NULL), "W/m²", shipped.as_toml(SkyModel(weights), fitted_at)
    )


def refit_daily(places: Sequence[Place]) -> Refit:
    """Refit the model of daily insolation from temperature and precipitation."""
    estimator = FromDailyWeather(places)
    require_places(estimator, FEWEST_PLACES_TO_FIT)
    rows = []
    for place in estimator.places:
        sample = estimator.samples[place.station_id]
        modelled = estimator.fit(_others(estimator, place)).ghi_mj_m2(sample.days)
        rows.append({"from": "daily_weather", **_scores(place, modelled, sample.ghi_mj_m2, sample.dates)})
    fitted_at = {place.station_id: place.position for place in estimator.places}
    return Refit(
        pl.DataFrame(rows, schema_overrides=_MAY_BE_NULL),
        "MJ/m² a day",
        shipped.as_toml(estimator.fit(estimator.places), fitted_at),
    )


def _others(estimator: Estimator, place: Place) -> list[Place]:
    others = estimator.others(place)
    if not others:
        raise InputError(
            f"Every station is within {SAME_SKY_KM} km of {place.station_id}. Scoring the model there needs at least "
            "one more distant station to fit it to."
        )
    return others


def _scores(place: Place, modelled: Floats, measured: Floats, local_times: Times) -> dict[str, object]:
    half_a_year = 6 if place.position[0] < 0 else 0
    dark = np.isin((month_index(local_times) + half_a_year) % 12, DARK_MONTHS)
    dark_total = measured[dark].sum()
    overall = score(modelled, measured)
    return place.labels | {
        "n": overall["n"],
        "rmse": overall["rmse"],
        "bias": overall["bias"],
        "winter_bias_pct": 100 * float(modelled[dark].sum() / dark_total - 1) if dark_total else None,
    }
