"""Scoring the soil water budget against a station's probes, under each source of radiation."""

import numpy as np
import polars as pl

from solarmet.analyses.analysis import Findings, Note
from solarmet.analyses.land import soil_tables
from solarmet.analyses.land.daily_record import DailyRecord
from solarmet.analyses.land.layered_budget import LayeredBudget, priestley_taylor
from solarmet.analyses.land.radiation_models import RadiationModels
from solarmet.models.arrays import Booleans, Floats, Times, day_of_year, floats, month_index
from solarmet.models.hydrology.soil_layers import LAYER_THICKNESS_MM
from solarmet.models.hydrology.soil_simulation import Simulation
from solarmet.models.hydrology.soil_temperature import SoilProfile
from solarmet.records.agromet import MOISTURE_COLUMNS, TEMPERATURE_COLUMNS
from solarmet.wording import number

# The thickness of soil that each probe stands for: from halfway to the probe above to halfway to the one below.
PROBE_THICKNESS_MM = {5: 75, 10: 75, 20: 200, 50: 400, 100: 250}
# The fraction of each of the model's layers that lies in the top metre.
IN_THE_TOP_METRE = floats([1, 1, 1, 1 / 3])
FEWEST_DAYS_TO_SCORE = 90
# An anomaly is the departure from the mean of all years within this many days of the date.
ANOMALY_WINDOW_DAYS, FEWEST_YEARS_FOR_ANOMALIES = 15, 3
# A day is not scored if more than this many of the days before it lacked precipitation data.
MOST_MISSING_DAYS, OF_THE_LAST_DAYS = 5, 60
TROPIC_LATITUDE = 23.5
LEAST_USEFUL_CORRELATION = 0.5


def score(
    probes: pl.DataFrame,
    budget: LayeredBudget,
    models: RadiationModels,
    chosen: str,
    simulations: list[Simulation],
    profiles: list[SoilProfile],
) -> Findings:
    """Yield the scores. ``simulations`` and ``profiles`` are those of the chosen source of radiation."""
    if probes.is_empty():
        return
    record = budget.record
    probes = record.days.select("date").join(probes, "date", "left", maintain_order="left")
    settled = record.on_calendar(floats(simulation.settling()) for simulation in simulations) == 0
    scorable = settled & _in_season(record) & _has_recent_precipitation(record)

    by_depth = []
    for depth_cm, moisture_column in MOISTURE_COLUMNS.items():
        layer = int(10 * depth_cm // LAYER_THICKNESS_MM)
        layer_mm = record.on_calendar(simulation.soil.layers_mm[:, layer] for simulation in simulations)
        moisture = _agreement(record.dates, layer_mm, floats(probes[moisture_column].to_numpy()), scorable)
        errors_c = record.on_calendar(profile.at(depth_cm) for profile in profiles)
        errors_c -= probes[TEMPERATURE_COLUMNS[depth_cm]].to_numpy()
        by_depth.append({"depth_cm": depth_cm, **moisture, **_temperature_errors(errors_c)})
    yield soil_tables.SOIL_SCORES_BY_DEPTH.of([row for row in by_depth if row["n"] or row["temp_n"]])

    measured_mm = floats(sum(mm * probes[MOISTURE_COLUMNS[cm]].to_numpy() for cm, mm in PROBE_THICKNESS_MM.items()))
    scored = scorable & np.isfinite(measured_mm)
    if scored.sum() < FEWEST_DAYS_TO_SCORE:
        yield Note(
            f"The water in the top metre is not scored: that needs {FEWEST_DAYS_TO_SCORE} days in the growing season "
            "with soil moisture readings at all five depths."
        )
        return
    scores = []
    for source in models.sources:
        runs = simulations if source == chosen else budget.run(priestley_taylor(models, source))
        modelled_mm = record.on_calendar(run.soil.layers_mm @ IN_THE_TOP_METRE for run in runs)
        scores.append(
            {
                "radiation_model": source,
                "chosen": source == chosen,
                **_agreement(record.dates, modelled_mm, measured_mm, scored),
                "unbiased_rmse_mm": float(np.std((modelled_mm - measured_mm)[scored])),
                "mean_mm": float(modelled_mm[scored].mean()),
            }
        )
        if source == chosen:
            pairs = record.days.select("date", measured_mm=measured_mm, modelled_mm=modelled_mm)
            yield soil_tables.SOIL_PROBE_DAYS.of(pairs.filter(scored))
    table = soil_tables.SOIL_SCORES.of(scores)
    yield table
    correlation = table.frame.filter("chosen")["correlation"].item()
    if correlation is not None and correlation < LEAST_USEFUL_CORRELATION:
        yield Note(
            "The soil water budget follows this station's probes poorly, with a correlation of "
            f"{number(correlation, 2)}. Either it does not suit this soil, or the probes are faulty.",
            "warning",
        )


def _in_season(record: DailyRecord) -> Booleans:
    """Probes cannot measure frozen water, so outside the tropics only April to October, or October to April, count."""
    if abs(record.latitude) < TROPIC_LATITUDE:
        return np.ones(record.dates.size, bool)
    month = (month_index(record.dates) + 6 * (record.latitude < 0)) % 12 + 1
    return (month >= 4) & (month <= 10)


def _has_recent_precipitation(record: DailyRecord) -> Booleans:
    missing = record.days["observed_precip_mm"].is_null().cast(pl.Int32)
    return np.asarray(missing.rolling_sum(OF_THE_LAST_DAYS, min_samples=1) <= MOST_MISSING_DAYS, bool)


def _agreement(dates: Times, modelled: Floats, measured: Floats, scorable: Booleans) -> dict[str, float | None]:
    """Return the correlation of the values and of their anomalies, each None if there are too few days."""
    scored = scorable & np.isfinite(measured)
    dates, modelled, measured = dates[scored], modelled[scored], measured[scored]
    if dates.size < FEWEST_DAYS_TO_SCORE:
        return {"n": 0, "correlation": None, "anomaly_correlation": None}
    has_years = np.bincount(day_of_year(dates)).max() >= FEWEST_YEARS_FOR_ANOMALIES
    return {
        "n": dates.size,
        "correlation": _correlation(modelled, measured),
        "anomaly_correlation": _correlation(_anomaly(dates, modelled), _anomaly(dates, measured))
        if has_years
        else None,
    }


def _anomaly(dates: Times, values: Floats) -> Floats:
    day = day_of_year(dates) - 1
    window = np.ones(2 * ANOMALY_WINDOW_DAYS + 1)
    total, count = (
        np.convolve(np.pad(np.bincount(day, weights, 366), ANOMALY_WINDOW_DAYS, "wrap"), window, "valid")
        for weights in (values, None)
    )
    return floats(values - total[day] / count[day])


def _correlation(first: Floats, second: Floats) -> float | None:
    return float(np.corrcoef(first, second)[0, 1]) if min(np.ptp(first), np.ptp(second)) > 1e-9 else None


def _temperature_errors(errors_c: Floats) -> dict[str, float | None]:
    errors_c = errors_c[np.isfinite(errors_c)]
    if errors_c.size < FEWEST_DAYS_TO_SCORE:
        return {"temp_n": 0, "temp_rmse_c": None, "temp_bias_c": None}
    rmse_c = float(np.sqrt(np.mean(errors_c**2)))
    return {"temp_n": errors_c.size, "temp_rmse_c": rmse_c, "temp_bias_c": float(errors_c.mean())}
