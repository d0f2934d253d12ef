"""The trial: size a panel and battery without a place's measurements, and then run that design on them."""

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
from solarmet.trials.places import Place, Tell
from solarmet.trials.routes import FEWEST_PLACES_TO_FIT, Route, require_places

SYSTEM = System(load_w=5)
VOLTS = 12
NO_OTHER_MARGINS = Margins(return_period_years=1, end_of_life_capacity=1, autonomy_days=0)
# The allowances to choose from. Each step takes 5 % of the sun, and adds half as much to the battery.
LADDER = tuple(Row(round(1 - step / 20, 3), round(1 + step / 40, 3)) for step in range(15))
MOST_WINTERS_FAILED = 0.05
# Shares of a winter's sunlit hours. Two of Canada's typical years are measured for about half of theirs.
LEAST_MEASURED, LEAST_MODELLED = 0.4, 0.95
_LEAST_OUTAGE_WH = 1e-3

SHIPPED, REFITTED, SEEN = "shipped", "fitted without it", "shipped, and fitted on it"


@dataclass(frozen=True)
class Outcome:
    """``outage_days`` has each winter's. ``cost_ratio`` is against the cheapest design that hindsight finds."""

    design: Design | None
    outage_days: Floats
    cost_ratio: float


@dataclass(frozen=True)
class Contestant:
    """One place's winters twice over: as they were measured, and as a route makes them."""

    place: Place
    constants: str
    measured: Balance
    modelled: Balance
    basis: Texts
    clear_w_m2: Floats
    measured_share: float
    _outcomes: dict[Row, Outcome] = field(default_factory=dict)

    @cached_property
    def hindsight_cost_wh(self) -> float:
        return size(self.measured, Search(off_the_cliff=False), NO_OTHER_MARGINS).cost_wh

    def outcome(self, route: Route, row: Row) -> Outcome:
        if row not in self._outcomes:
            allowance = allowances.for_record(self.basis, self.clear_w_m2, {**allowances.BY_BASIS, route.basis: row})
            sizing = size(self.modelled, Search(), NO_OTHER_MARGINS, allowance)
            cost_ratio = sizing.cost_wh / self.hindsight_cost_wh
            self._outcomes[row] = Outcome(sizing.design, self._outage_days(sizing.design), cost_ratio)
        return self._outcomes[row]

    def _outage_days(self, design: Design | None) -> Floats:
        """A refusal to design counts as a winter of outage."""
        weather = self.measured.weather
        unmet_wh = self.measured.run(design).unmet_wh if design else np.ones(weather.winter.size)
        hours = pl.DataFrame({"winter": weather.winter, "time": weather.time_lst, "out": unmet_wh > _LEAST_OUTAGE_WH})
        days = pl.col("time").filter("out").dt.date().n_unique()
        return floats(hours.group_by("winter", maintain_order=True).agg(days)["time"])


@dataclass(frozen=True)
class Trial:
    """``rows`` has one for each place. ``allowance`` is the one that all the places together call for, if enough."""

    rows: pl.DataFrame
    allowance: Row | None


def run_trial(route: Route, tell: Tell, advance: Callable[[], None], row: Row | None = None) -> Trial:
    """Each place gets constants and an allowance that have not seen it, unless ``row`` sets the allowance."""
    require_places(route, 1)
    contestants = []
    for place in route.places:
        try:
            contestants.append(_contestant(route, place))
        except NoDataError as error:
            tell(f"{place.station_id} is left out. {error}")
        advance()
    if not contestants:
        raise InputError(f"No station has a whole winter of {route.needs}.")

    rows = []
    for each in contestants:
        others = [other for other in contestants if not other.place.shares_sky_with(each.place)]
        own_row = allowances.BY_BASIS[route.basis]
        if row is None and each.constants == REFITTED:
            own_row = least_allowance(route, others)
        rows.append(_result(each, row or own_row, each.outcome(route, row or own_row)))
        advance()
    enough = row is None and len(contestants) >= FEWEST_PLACES_TO_FIT
    return Trial(pl.DataFrame(rows), least_allowance(route, contestants) if enough else None)


def least_allowance(route: Route, contestants: Sequence[Contestant]) -> Row:
    """The first step of the ladder at which at most one winter in twenty has an outage. Places weigh alike."""
    return next((row for row in LADDER if _is_enough(route, contestants, row)), LADDER[-1])


def _is_enough(route: Route, contestants: Sequence[Contestant], row: Row) -> bool:
    failed = 0.0
    for each in contestants:
        failed += float(np.mean(each.outcome(route, row).outage_days > 0))
        if failed > MOST_WINTERS_FAILED * len(contestants):
            return False
    return True


def _contestant(route: Route, place: Place) -> Contestant:
    constants, others = SHIPPED, route.others(place)
    if shipped.km_from_fit(route.model, *place.position) <= SAME_SKY_KM:
        constants = REFITTED if len(others) >= FEWEST_PLACES_TO_FIT else SEEN

    hours = place.winters.hours
    start_utc = hours["start_utc"].to_numpy()
    modelled_w_m2 = route.ghi_w_m2(place, start_utc, others if constants == REFITTED else None)
    hours = hours.with_columns(
        modelled_w_m2=pl.Series(modelled_w_m2).fill_nan(None),
        was_measured=pl.col("ghi_w_m2_basis").is_in([Basis.MEASURED.value, Basis.MEASURED_DAILY.value]),
    )
    hours = hours.filter(
        _share_of_winter(pl.col("was_measured")) >= LEAST_MEASURED,
        _share_of_winter(pl.col("modelled_w_m2").is_not_null()) >= LEAST_MODELLED,
    )
    if hours.is_empty():
        raise NoDataError(f"It has no whole winter of {route.needs}.")

    weather = at_the_station(replace(place.winters, hours=hours))
    # The few hours that the route cannot give keep what the record has.
    is_modelled = hours["modelled_w_m2"].is_not_null().to_numpy()
    ghi_w_m2 = np.where(is_modelled, hours["modelled_w_m2"].to_numpy(), weather.ghi_w_m2)
    return Contestant(
        place=place,
        constants=constants,
        measured=Balance.of(weather, SYSTEM),
        modelled=Balance.of(replace(weather, ghi_w_m2=ghi_w_m2, dni_w_m2=None, dhi_w_m2=None, albedo=None), SYSTEM),
        basis=np.full(hours.height, route.basis.value),
        clear_w_m2=hours["clear_w_m2"].to_numpy(),
        measured_share=hours.select(pl.col("was_measured").filter("sunlit").mean()).item(),
    )


def _share_of_winter(condition: pl.Expr) -> pl.Expr:
    return condition.filter("sunlit").mean().over("winter")


def _result(contestant: Contestant, row: Row, outcome: Outcome) -> dict[str, object]:
    design = outcome.design
    return contestant.place.labels | {
        "constants": contestant.constants,
        "measured_pct": round(100 * contestant.measured_share),
        "sun_share": float(row.sun_share),
        "battery_factor": float(row.battery_factor),
        "panel_w": design and design.panel_w,
        "tilt_deg": design and design.tilt_deg,
        "battery_ah": design and design.battery_wh / VOLTS,
        "winters": outcome.outage_days.size,
        "failed": int(np.count_nonzero(outcome.outage_days)),
        "outage_days": int(outcome.outage_days.max()),
        "cost_ratio": outcome.cost_ratio,
    }
