"""The insolation analysis: daily totals, and the envelope fit of Forand's equation 1 to each date's maximum."""

from dataclasses import dataclass

import polars as pl

from solarmet import records
from solarmet.analyses import scoreboard
from solarmet.analyses.analysis import Analysis, Covers, Earlier, Findings, Note
from solarmet.analyses.query import computed, query
from solarmet.analyses.solar import calibration, tables
from solarmet.analyses.solar.clock import check_clocks
from solarmet.models.arrays import SECONDS_PER_DAY, seconds
from solarmet.models.radiation.basis import Basis
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, SunSamples, sample_intervals
from solarmet.models.radiation.extinction import ExtinctionFit, fit_extinction
from solarmet.models.sun.almanac import MJ_PER_W_DAY, Place, clear_sky_mj_m2, dates_of
from solarmet.records import NoDataError, Reader, Selection
from solarmet.records.radiation import MOST_MODELLED_SHARE
from solarmet.studies.schema import Power, Study

FEWEST_SUNLIT_DAYS = 30
FEWEST_YEARS_FOR_AN_ENVELOPE = 5


@dataclass(frozen=True)
class Settings:
    selection: Selection
    ah_per_mj_m2: float


def _settings(study: Study) -> Settings | None:
    if not study.insolation:
        return None
    return Settings(Selection.of("insolation", study.insolation), (study.power or Power()).ah_per_mj_m2)


def analyse(settings: Settings, lake: Reader, earlier: Earlier) -> Findings:
    record = records.sunshine_days(lake, settings.selection)
    days = record.rows
    if days.is_empty():
        raise settings.selection.lacks("solar radiation data or cloud observations")
    if not days["ghi_mj_m2"].count():
        raise NoDataError("The radiation record has no complete day, so daily insolation cannot be calculated.")
    n_modelled_days = days.filter(ghi_mj_m2_basis=Basis.SKY.value)["ghi_mj_m2"].count()
    if n_modelled_days:
        yield _modelled_days_note(n_modelled_days, days["ghi_mj_m2"].count())
    yield Covers(record.usage)
    yield computed(tables.INSOLATION_DAILY, sunshine_days=days, ah_per_mj_m2=settings.ah_per_mj_m2)

    best = _DailyMaxima.of(days, settings.ah_per_mj_m2)
    first = lake.station(record.usage.stations[0])
    assert first.position
    unseen = sunlit_calendar(Place(*first.position, first.utc_offset_h)).join(best.calendar, ["month", "day"], "anti")
    yield computed(
        tables.INSOLATION_SUMMARY,
        sunshine_days=days,
        insolation_calendar=best.calendar,
        unseen_sunlit_days=unseen["sunlit"].sum(),
    )

    # Only measurements can test a model, wherever their station stands in the list.
    given = records.radiation_days(lake, settings.selection).rows if n_modelled_days else days
    measured = _DailyMaxima.of(given, settings.ah_per_mj_m2) if _is_measured(given) else None
    fit = measured.fit() if measured else None
    yield from _envelope_findings(measured, fit)
    yield from check_clocks(lake, settings.selection)
    calibrated = (yield from calibration.analyse(lake, settings.selection)) if measured else None

    ah_per_w_m2 = MJ_PER_W_DAY * settings.ah_per_mj_m2
    yield tables.INSOLATION_CALENDAR.of(
        best.calendar.with_columns(
            published_model_ah=best.sun.mean_ghi_w_m2(FORAND_EXTINCTION_PER_KM) * ah_per_w_m2,
            fitted_model_ah=best.sun.mean_ghi_w_m2(fit.c_per_km) * ah_per_w_m2 if fit else None,
            calibrated_model_ah=best.sun.mean_ghi_w_m2(calibrated.c_per_km) * ah_per_w_m2 if calibrated else None,
        )
    )


def sunlit_calendar(place: Place) -> pl.DataFrame:
    """The ``month`` and ``day`` of the 365 calendar days, and whether the sun rises on each (``sunlit``)."""
    dates = dates_of(2001)
    days = pl.DataFrame({"date": dates, "sunlit": clear_sky_mj_m2(dates, place, 0) > 0})
    date = pl.col("date").dt
    return days.select("sunlit", month=date.month().cast(pl.Int32), day=date.day().cast(pl.Int32))


@dataclass(frozen=True)
class _DailyMaxima:
    """The highest insolation on each calendar day, and the sun's path on the date when it occurred."""

    calendar: pl.DataFrame
    sun: SunSamples

    @classmethod
    def of(cls, days: pl.DataFrame, ah_per_mj_m2: float) -> "_DailyMaxima":
        calendar = query("insolation_calendar", sunshine_days=days, ah_per_mj_m2=ah_per_mj_m2)
        best = calendar.join(days, left_on="max_date", right_on="date", maintain_order="left")
        midnights = best["max_date"].to_numpy() - seconds(3600 * best["utc_offset_h"].to_numpy())
        latitude, longitude = best["latitude"].to_numpy(), best["longitude"].to_numpy()
        return cls(calendar, sample_intervals(midnights, SECONDS_PER_DAY, latitude, longitude))

    @property
    def sunlit(self) -> pl.Series:
        return pl.Series(self.sun.cos_zenith.max(axis=1) > 0)

    def fit(self) -> ExtinctionFit | None:
        days = self.calendar.filter(self.sunlit)
        if days.height < FEWEST_SUNLIT_DAYS:
            return None
        # Weather lasts for days, so the confidence interval resamples weeks.
        weeks = days["max_date"].dt.ordinal_day().to_numpy() // 7
        return fit_extinction(self.sun[self.sunlit.to_numpy()], days["max_mj_m2"].to_numpy() / MJ_PER_W_DAY, weeks)


def _is_measured(days: pl.DataFrame) -> bool:
    modelled_mj_m2 = (days["ghi_mj_m2"] * days["modelled_fraction"]).sum()
    return days["ghi_mj_m2"].count() > 0 and modelled_mj_m2 <= MOST_MODELLED_SHARE * float(days["ghi_mj_m2"].sum())


def _modelled_days_note(modelled_days: int, all_days: int) -> Note:
    if modelled_days == all_days:
        return Note("The insolation is not measured. It is modelled from the stations' cloud observations.")
    return Note(f"On {modelled_days:,} of the {all_days:,} days, insolation is modelled from cloud observations.")


def _envelope_findings(measured: _DailyMaxima | None, fit: ExtinctionFit | None) -> Findings:
    if not measured:
        yield Note(
            "No extinction coefficient is fitted, because this radiation is modelled or not known to be measured."
        )
        return
    yield calibration.extinction_row("daily_envelope", "all", fit, int(measured.sunlit.sum()))
    if not fit:
        yield Note(
            f"There is not enough data for the envelope fit, which needs {FEWEST_SUNLIT_DAYS} days with daylight."
        )
    elif measured.calendar.select(pl.median("n_years") < FEWEST_YEARS_FOR_AN_ENVELOPE).item():
        yield Note(
            f"The record has fewer than {FEWEST_YEARS_FOR_AN_ENVELOPE} years, so on many dates even the sunniest day "
            "was cloudy. The envelope fit below uses those days, so it tends to overstate the extinction."
        )


ANALYSIS = Analysis(
    "insolation",
    _settings,
    analyse,
    (
        tables.INSOLATION_DAILY,
        tables.INSOLATION_CALENDAR,
        tables.INSOLATION_SUMMARY,
        tables.EXTINCTION,
        tables.RADIATION_QUALITY,
        tables.CLOCK_CHECK,
        *scoreboard.TABLES,
    ),
    downloads=("radiation", "sky"),
)
