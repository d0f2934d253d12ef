"""Fitting a shipped model again, and scoring it with each place left out in turn."""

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
from solarmet.trials.places import Place
from solarmet.trials.routes import FEWEST_PLACES_TO_FIT, FromDailyWeather, FromTheSky, Route, require_places

# October to February, counted from January; in the south, April to August.
DARK_MONTHS = (9, 10, 11, 0, 1)
_MAY_BE_NULL = {"name": pl.String, "winter_bias_pct": pl.Float64}


@dataclass(frozen=True)
class Refit:
    """``scores`` has a row for each place, from a fit that did not see it. ``toml`` is the fit to them all."""

    scores: pl.DataFrame
    unit: str
    toml: str


def refit_sky(places: Sequence[Place]) -> Refit:
    """Every kind of evidence must be there, as it is in an EPW file with weather codes."""
    rows, weights, fitted_at = [], {}, {}
    for evidence in Evidence:
        route = FromTheSky(places, evidence)
        require_places(route, FEWEST_PLACES_TO_FIT)
        for place in route.places:
            sample, sky = route.samples[place.station_id], route.skies[place.station_id]
            modelled = route.fit(_others(route, place)).ghi_w_m2(sample.hours)
            sun = sample_intervals(sample.start_utc, 3600, *place.position)
            peer = score(kasten_czeplak_w_m2(sun, sky.cloud_fraction(sample.start_utc)), sample.ghi_w_m2)
            scores = _scores(place, modelled, sample.ghi_w_m2, sample.local_times)
            rows.append({"from": evidence.value, **scores, "kasten_czeplak_rmse": peer["rmse"]})
            fitted_at[place.station_id] = place.position
        weights[evidence] = route.fit(route.places).weights[evidence]
    return Refit(
        pl.DataFrame(rows, schema_overrides=_MAY_BE_NULL), "W/m²", shipped.as_toml(SkyModel(weights), fitted_at)
    )


def refit_daily(places: Sequence[Place]) -> Refit:
    route = FromDailyWeather(places)
    require_places(route, FEWEST_PLACES_TO_FIT)
    rows = []
    for place in route.places:
        sample = route.samples[place.station_id]
        modelled = route.fit(_others(route, place)).ghi_mj_m2(sample.days)
        rows.append({"from": "daily_weather", **_scores(place, modelled, sample.ghi_mj_m2, sample.dates)})
    fitted_at = {place.station_id: place.position for place in route.places}
    return Refit(
        pl.DataFrame(rows, schema_overrides=_MAY_BE_NULL),
        "MJ/m² a day",
        shipped.as_toml(route.fit(route.places), fitted_at),
    )


def _others(route: Route, place: Place) -> list[Place]:
    others = route.others(place)
    if not others:
        raise InputError(f"Every station is under the same sky as {place.station_id}, so none can be left out.")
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
