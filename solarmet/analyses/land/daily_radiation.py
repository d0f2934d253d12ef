"""Daily radiation from temperature and precipitation: Myers's comparison, and a model calibrated on the spot."""

import numpy as np
import polars as pl

from solarmet.analyses.land.daily_record import FEWEST_DAYS_TO_FIT, DailyRecord, read_record
from solarmet.analyses.scoreboard import CALIBRATED, add_constants, add_scores
from solarmet.analyses.workspace import NoDataError, Workspace
from solarmet.models.arrays import Floats, day_of_year
from solarmet.models.radiation.daily_calibrated import DailyFit
from solarmet.models.statistics.scoring import NOT_FITTED
from solarmet.studies.schema import DailyRadiation, DailyWeather

FAMILY = "daily_radiation"
TRANSFERRED = "transferred"
TREND_DEGREE = 4
CROP_MONTHS = (4, 10)


def all_models(
    work: Workspace, record: DailyRecord, settings: DailyRadiation
) -> tuple[dict[str, Floats], dict[str, int]]:
    """Every model that the data allow, on every day. The calibrated one is fitted to all the measurements."""
    models, capped = record.published_models(settings)
    if record.folds():
        models[CALIBRATED] = record.predict(record.fit())
    if settings.fit_from and (fit := _fit_elsewhere(work, settings)):
        models[TRANSFERRED] = record.predict(fit)
    return models, capped


def choose_model(wanted: str | None, models: dict[str, Floats]) -> str:
    if wanted is None:
        return next(name for name in (CALIBRATED, TRANSFERRED, "mtclim") if name in models)
    if wanted not in models:
        needs = f"{FEWEST_DAYS_TO_FIT} days of measured radiation" + (
            " at daily_radiation.fit_from" if wanted == TRANSFERRED else ""
        )
        raise NoDataError(f"The {wanted} radiation model needs {needs}.")
    return wanted


def analyse(work: Workspace, section: DailyRadiation) -> None:
    record = read_record(work, section, precip_needed=False)
    models, capped = all_models(work, record, section)
    chosen = choose_model(section.model, models)
    series = (
        record.days.select("date", "filled", "measured")
        .with_columns(**models)
        .fill_nan(None)
        .filter(~record.days["broken"])
    )
    named = series.rename({name: f"{name}_mj_m2" for name in ("measured", *models)})
    named = named.with_columns(chosen_model=pl.lit(chosen), modelled_mj_m2=pl.col(f"{chosen}_mj_m2"))
    work.add("daily_radiation", named, also_from=["fit_from"] if TRANSFERRED in models else [])
    summary = [
        {
            "model": name,
            "chosen": name == chosen,
            "mean_mj_m2": series[name].mean(),
            "capped_days": capped.get(name, 0),
            "n": series.height,
        }
        for name in models
    ]
    work.add("daily_radiation_summary", pl.DataFrame(summary))
    _crop_season(work, series, record.latitude, section.figure_year)
    _score(work, record, models)


def _fit_elsewhere(work: Workspace, settings: DailyRadiation) -> DailyFit | None:
    donor = DailyWeather(stations=settings.fit_from, max_gap_days=settings.max_gap_days)
    section, work.section = work.section, "fit_from"
    try:
        if "fit_from" not in work.memory:
            record = read_record(work, donor, precip_needed=False)
            work.memory["fit_from"] = record.fit() if record.folds() else None
    except NoDataError:
        work.memory["fit_from"] = None
    finally:
        work.section = section
    if not isinstance(fit := work.memory["fit_from"], DailyFit):
        work.note(
            f"fit_from needs {FEWEST_DAYS_TO_FIT} days with weather and measured radiation, so no fit is transferred.",
            "missing",
        )
        return None
    return fit


def _score(work: Workspace, record: DailyRecord, models: dict[str, Floats]) -> None:
    scored = record.scored
    validations = {TRANSFERRED: "fitted at another station"}
    contenders = {
        name: (validations.get(name, NOT_FITTED), values[scored])
        for name, values in models.items()
        if name != CALIBRATED
    }
    if folds := record.folds():
        rows = np.flatnonzero(scored)
        held_out = folds.predict(
            lambda seen, unseen: record.fit(seen).ghi_mj_m2(
                record.term_table[1][rows[unseen]], record.top_mj_m2[rows[unseen]]
            )
        )
        contenders[CALIBRATED] = (folds.validation, held_out)
        fit = record.fit()
        add_constants(
            work,
            FAMILY,
            {
                "ceiling": fit.ceiling,
                "constant": fit.constant,
                **dict(zip(record.term_table[0], fit.weights, strict=True)),
            },
        )
    elif scored.any():
        work.note(
            "The measurements are too few to calibrate a model: "
            f"that takes {FEWEST_DAYS_TO_FIT} days with sun, in three months or more."
        )
    add_scores(work, FAMILY, "MJ/m²", record.dates[scored], record.values("measured")[scored], contenders)


def _crop_season(work: Workspace, series: pl.DataFrame, latitude: float, year: int | None) -> None:
    """Myers's five figures show one crop season, with polynomial trends. By default it is the fullest, and latest."""
    if latitude > 0:
        series = series.filter(pl.col("date").dt.month().is_between(*CROP_MONTHS))
    fullness = series.group_by(year=pl.col("date").dt.year()).agg(pl.col("measured").count(), pl.len())
    year = year or (fullness.sort("measured", "len", "year")["year"][-1] if fullness.height else 0)
    season = series.filter(pl.col("date").dt.year() == year)
    for name in ("measured", "clear_sky", "mtclim", "myers"):
        if (known := season.drop_nulls(name)).height >= 30:
            days, values = day_of_year(known["date"].to_numpy()), known[name].to_numpy()
            trend = np.polynomial.Polynomial.fit(days, values, TREND_DEGREE)(days)
            work.add(
                "daily_radiation_season",
                known.select("date", series=pl.lit(name), ghi_mj_m2=name, trend_mj_m2=pl.Series(trend)),
            )
