"""Daily radiation from temperature and precipitation: Myers's comparison of models, and a locally fitted model."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from solarmet.analyses import scoreboard
from solarmet.analyses.analysis import Analysis, Earlier, Findings, Note
from solarmet.analyses.land import tables
from solarmet.analyses.land.daily_record import FEWEST_DAYS_TO_FIT, DailyRecord, read_record
from solarmet.analyses.land.radiation_models import TRANSFERRED, RadiationModels
from solarmet.analyses.land.tuned_terrain import TERRAINS, TUNED
from solarmet.analyses.scoreboard import CALIBRATED
from solarmet.models.arrays import Booleans, Floats, day_of_year
from solarmet.models.statistics.scoring import NOT_FITTED
from solarmet.records import Reader, Selection
from solarmet.studies.schema import DailyRadiation, Site, Study

FAMILY = "daily_radiation"
TREND_DEGREE = 4
FEWEST_DAYS_FOR_A_TREND = 30
CROP_MONTHS = (4, 10)


@dataclass(frozen=True)
class Settings:
    section: DailyRadiation
    site: Site | None


def analyse(settings: Settings, lake: Reader, earlier: Earlier) -> Findings:
    section = settings.section
    record = read_record(lake, FAMILY, section, settings.site)
    yield from record.remarks
    models = RadiationModels.run(lake, record, section, settings.site)
    yield from models.remarks
    chosen = models.choose(section.model)

    series = record.days.select("date", "filled", "measured").with_columns(**models.mj_m2).fill_nan(None)
    series = series.filter(~record.days["broken"])
    by_model = {f"{name}_mj_m2": name if name in series else None for name in ("measured", *tables.DAILY_MODELS)}
    yield tables.DAILY_RADIATION.of(
        series.select("date", "filled", **by_model, chosen_model=pl.lit(chosen), modelled_mj_m2=chosen)
    )
    yield tables.DAILY_RADIATION_SUMMARY.of(
        [
            {
                "model": name,
                "chosen": name == chosen,
                "mean_mj_m2": series[name].mean(),
                "capped_days": models.capped_days.get(name, 0),
                "n": series.height,
            }
            for name in models.mj_m2
        ]
    )
    yield from _crop_season(series, record.latitude, section.figure_year)
    yield from _score(record, models)


def _score(record: DailyRecord, models: RadiationModels) -> Findings:
    scored, (term_names, terms) = record.scored, record.term_table
    contenders = {
        name: ("fitted at another station" if name == TRANSFERRED else NOT_FITTED, values[scored])
        for name, values in models.mj_m2.items()
        if name not in (TUNED, CALIBRATED)
    }

    def held_out(seen: Booleans, unseen: Booleans) -> Floats:
        return record.fit(seen).ghi_mj_m2(terms[scored][unseen], record.top_mj_m2[scored][unseen])

    folds = record.folds()
    if folds and models.tuned:
        contenders[TUNED] = (folds.validation, folds.predict(models.tuned.held_out))
        slope_deg, aspect_deg = TERRAINS[models.tuned.best_overall]
        yield tables.TUNED_TERRAIN.of([{"slope_deg": slope_deg, "aspect_deg": aspect_deg, "n": int(scored.sum())}])
        contenders[CALIBRATED] = (folds.validation, folds.predict(held_out))
        fit = record.fit()
        weights = dict(zip(term_names, fit.weights, strict=True))
        yield scoreboard.constants(FAMILY, {"ceiling": fit.ceiling, "constant": fit.constant, **weights})
    elif scored.any():
        yield Note(
            "There are too few radiation measurements to calibrate a model. "
            f"It needs {FEWEST_DAYS_TO_FIT} days with daylight, spread over at least three months."
        )
    yield from scoreboard.scores(FAMILY, "MJ/m²", record.dates[scored], record.values("measured")[scored], contenders)


def _crop_season(series: pl.DataFrame, latitude: float, year: int | None) -> Findings:
    """Yield one crop season with polynomial trends, as in Myers's figures. The default is the best-measured year."""
    if latitude > 0:
        series = series.filter(pl.col("date").dt.month().is_between(*CROP_MONTHS))
    if series.is_empty():
        return
    fullness = series.group_by(year=pl.col("date").dt.year()).agg(pl.col("measured").count(), pl.len())
    season = series.filter(pl.col("date").dt.year() == (year or fullness.sort("measured", "len", "year")["year"][-1]))
    for name in ("measured", "clear_sky", "mtclim", "myers"):
        known = season.drop_nulls(name)
        if known.height >= FEWEST_DAYS_FOR_A_TREND:
            days, values = day_of_year(known["date"].to_numpy()), known[name].to_numpy()
            trend = np.polynomial.Polynomial.fit(days, values, TREND_DEGREE)(days)
            yield tables.DAILY_RADIATION_SEASON.of(
                known.select("date", series=pl.lit(name), ghi_mj_m2=name, trend_mj_m2=pl.Series(trend))
            )


def _fit_from(study: Study) -> Selection | None:
    return Selection("fit_from", study.daily_radiation.fit_from) if study.daily_radiation else None


ANALYSIS = Analysis(
    FAMILY,
    lambda study: Settings(study.daily_radiation, study.site) if study.daily_radiation else None,
    analyse,
    (
        tables.DAILY_RADIATION,
        tables.DAILY_RADIATION_SUMMARY,
        tables.DAILY_RADIATION_SEASON,
        tables.TUNED_TERRAIN,
        tables.DAILY_GAPS,
        *scoreboard.TABLES,
    ),
    downloads=("daily", "radiation"),
    more_stations=_fit_from,
)
