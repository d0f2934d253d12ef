"""Validation of the sizing: design a system from modelled radiation, and simulate it on the measured radiation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import polars as pl

from solarmet.analyses.power.offgrid_weather import at_the_station
from solarmet.errors import InputError
from solarmet.models.arrays import Floats, Texts, floats
from solarmet.models.power import allowances
from solarmet.models.power.allowances import Row
from solarmet.models.power.balance import Balance
from solarmet.models.power.search import Search
from solarmet.models.power.sizing import Margins, size
from solarmet.models.power.system import Design, System
from solarmet.models.radiation import shipped
from solarmet.models.radiation.basis import Basis
from solarmet.records import NoDataError
from solarmet.records.sky import SAME_SKY_KM
from solarmet.trials.estimators import FEWEST_PLACES_TO_FIT, Estimator, require_places
from solarmet.trials.places import Place, Warn

SYSTEM = System(load_w=5)
VOLTS = 12
NO_OTHER_MARGINS = Margins(return_period_years=1, end_of_life_capacity=1, autonomy_days=0)
# The safety margins to choose from. Each step removes 5 % of the panel's yield, and adds 2.5 % to the battery.
MARGIN_STEPS = tuple(Row(round(1 - step / 20, 3), round(1 + step / 40, 3)) for step in range(15))
MOST_WINTERS_FAILED = 0.05
# The fractions of a winter's daylight hours that must be measured, and that must be modelled. The first is low because
# only about half of the hours are measured in two of Canada's typical years.
LEAST_MEASURED, LEAST_MODELLED = 0.4, 0.95
_LEAST_OUTAGE_WH = 1e-3

# Which weights a station's radiation was modelled with, as the output's column ``constants`` says it.
SHIPPED, REFITTED, SHIPPED_AND_SEEN = "shipped", "fitted without it", "shipped, and fitted on it"


@dataclass(frozen=True)
class DesignResult:
    """How one design fared on the measured weather.

    Attributes:
        outage_days: the number of days with an outage, in each winter.
        cost_ratio: the design's cost, divided by that of the cheapest design that survives the measured winters.
    """

    design: Design | None
    outage_days: Floats
    cost_ratio: float


@dataclass(frozen=True)
class Case:
    """One station's winters, both with their measured radiation and with modelled radiation in its place."""

    place: Place
    weights_used: str
    measured: Balance
    modelled: Balance
    basis: Texts
    clear_w_m2: Floats
    measured_share: float
    _results: dict[Row, DesignResult] = field(default_factory=dict)

    @cached_property
    def hindsight_cost_wh(self) -> float:
        return size(self.measured, Search(off_the_cliff=False), NO_OTHER_MARGINS).cost_wh

    def result(self, estimator: Estimator, margin: Row) -> DesignResult:
        """Size a system on the modelled radiation with this safety margin, and simulate it on the measurements."""
        if margin not in self._results:
            allowance = allowances.for_record(
                self.basis, self.clear_w_m2, {**allowances.BY_BASIS, estimator.basis: margin}
            )
            sizing = size(self.modelled, Search(), NO_OTHER_MARGINS, allowance)
            cost_ratio = sizing.cost_wh / self.hindsight_cost_wh
            self._results[margin] = DesignResult(sizing.design, self._outage_days(sizing.design), cost_ratio)
        return self._results[margin]

    def _outage_days(self, design: Design | None) -> Floats:
        """The days with an outage in each winter. If no design was found, every day counts as one."""
        weather = self.measured.weather
        unmet_wh = self.measured.run(design).unmet_wh if design else np.ones(weather.winter.size)
        hours = pl.DataFrame({"winter": weather.winter, "time": weather.time_lst, "out": unmet_wh > _LEAST_OUTAGE_WH})
        days = pl.col("time").filter("out").dt.date().n_unique()
        return floats(hours.group_by("winter", maintain_order=True).agg(days)["time"])


@dataclass(frozen=True)
class Trial:
    """The results of a validation.

    Attributes:
        rows: one row for each station.
        margin: the safety margin chosen from all the stations together. It is None if they are too few, or if the
            caller gave a margin.
    """

    rows: pl.DataFrame
    margin: Row | None


def run_trial(estimator: Estimator, warn: Warn, advance: Callable[[], None], margin: Row | None = None) -> Trial:
    """Validate the sizing at each station, with a model and a safety margin that were chosen without that station.

    Args:
        estimator: the source of the modelled radiation, with the stations that can be tested.
        warn: called with a message about each station that is left out.
        advance: called twice for each station, to show progress.
        margin: a safety margin to use at every station, in place of the chosen ones.
    """
    require_places(estimator, 1)
    cases = []
    for place in estimator.places:
        try:
            cases.append(_case(estimator, place))
        except NoDataError as error:
            warn(f"{place.station_id} is left out of the validation. {error}")
        advance()
    if not cases:
        raise InputError(f"No station has a whole winter of {estimator.needs}.")

    rows = []
    for each in cases:
        others = [other for other in cases if not other.place.is_near(each.place)]
        own_margin = allowances.BY_BASIS[estimator.basis]
        if margin is None and each.weights_used == REFITTED:
            own_margin = smallest_passing_margin(estimator, others)
        rows.append(_table_row(each, margin or own_margin, each.result(estimator, margin or own_margin)))
        advance()
    enough = margin is None and len(cases) >= FEWEST_PLACES_TO_FIT
    return Trial(pl.DataFrame(rows), smallest_passing_margin(estimator, cases) if enough else None)


def smallest_passing_margin(estimator: Estimator, cases: Sequence[Case]) -> Row:
    """The smallest margin at which at most one winter in twenty has an outage. Every station has the same weight."""
    return next((margin for margin in MARGIN_STEPS if _passes(estimator, cases, margin)), MARGIN_STEPS[-1])


def _passes(estimator: Estimator, cases: Sequence[Case], margin: Row) -> bool:
    failed = 0.0
    for each in cases:
        failed += float(np.mean(each.result(estimator, margin).outage_days > 0))
        if failed > MOST_WINTERS_FAILED * len(cases):
            return False
    return True


def _case(estimator: Estimator, place: Place) -> Case:
    weights_used, others = SHIPPED, estimator.others(place)
    if shipped.km_from_fit(estimator.model, *place.position) <= SAME_SKY_KM:
        weights_used = REFITTED if len(others) >= FEWEST_PLACES_TO_FIT else SHIPPED_AND_SEEN

    hours = place.winters.hours
    start_utc = hours["start_utc"].to_numpy()
    modelled_w_m2 = estimator.ghi_w_m2(place, start_utc, others if weights_used == REFITTED else None)
    hours = hours.with_columns(
        modelled_w_m2=pl.Series(modelled_w_m2).fill_nan(None),
        was_measured=pl.col("ghi_w_m2_basis").is_in([Basis.MEASURED.value, Basis.MEASURED_DAILY.value]),
    )
    hours = hours.filter(
        _share_of_winter(pl.col("was_measured")) >= LEAST_MEASURED,
        _share_of_winter(pl.col("modelled_w_m2").is_not_null()) >= LEAST_MODELLED,
    )
    if hours.is_empty():
        raise NoDataError(f"It has no whole winter of {estimator.needs}.")

    weather = at_the_station(replace(place.winters, hours=hours))
    # The few hours that cannot be estimated keep the record's own values.
    is_modelled = hours["modelled_w_m2"].is_not_null().to_numpy()
    ghi_w_m2 = np.where(is_modelled, hours["modelled_w_m2"].to_numpy(), weather.ghi_w_m2)
    return Case(
        place=place,
        weights_used=weights_used,
        measured=Balance.of(weather, SYSTEM),
        modelled=Balance.of(replace(weather, ghi_w_m2=ghi_w_m2, dni_w_m2=None, dhi_w_m2=None, albedo=None), SYSTEM),
        basis=np.full(hours.height, estimator.basis.value),
        clear_w_m2=hours["clear_w_m2"].to_numpy(),
        measured_share=hours.select(pl.col("was_measured").filter("sunlit").mean()).item(),
    )


def _share_of_winter(condition: pl.Expr) -> pl.Expr:
    return condition.filter("sunlit").mean().over("winter")


def _table_row(case: Case, margin: Row, result: DesignResult) -> dict[str, object]:
    design = result.design
    return case.place.labels | {
        "constants": case.weights_used,
        "measured_pct": round(100 * case.measured_share),
        "sun_share": float(margin.sun_share),
        "battery_factor": float(margin.battery_factor),
        "panel_w": design and design.panel_w,
        "tilt_deg": design and design.tilt_deg,
        "battery_ah": design and design.battery_wh / VOLTS,
        "winters": result.outage_days.size,
        "failed": int(np.count_nonzero(result.outage_days)),
        "outage_days": int(result.outage_days.max()),
        "cost_ratio": result.cost_ratio,
    }
