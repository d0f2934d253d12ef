"""Validation of the sizing: design a system from part of a station's data, and simulate it on the measurements."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from solarmet.errors import InputError
from solarmet.models.arrays import Booleans, Floats, floats
from solarmet.models.power.balance import Balance
from solarmet.models.power.model_errors import BY_BASIS, DailyErrors, ModelError
from solarmet.models.power.problem import Margins, Problem
from solarmet.models.power.purchase import BATTERY_WH_PER_PANEL_W
from solarmet.models.power.search import LOW_TILTS_DEG, USUAL_TILTS_DEG, Search, allowed_tilts_deg
from solarmet.models.power.sizing import solve
from solarmet.models.power.system import Design, System
from solarmet.models.radiation.basis import Basis
from solarmet.trials.cases import REFITTED, Case, measured_error
from solarmet.trials.places import Warn
from solarmet.wording import counted

SYSTEM = System(load_w=5)
# The cheapest design in hindsight is found among finer steps than the sizing uses: 10 % apart, from 30 W to 10 kW.
HINDSIGHT_PANELS_W = tuple(30 * 1.1**step for step in range(62))
# The stated chance of an outage is tested on systems of these sizes, as percentages of that design.
PROBE_SIZES_PCT = (60, 80, 125)
CHANCE_COLUMNS = tuple(f"{kind}_{size}_pct" for size in PROBE_SIZES_PCT for kind in ("stated", "observed"))
# Fewer measured winters than this say too little about a chance.
FEWEST_WINTERS_FOR_A_CHANCE = 5
_LEAST_OUTAGE_WH = 1e-3
_MAY_BE_NULL = ("panel_w", "tilt_deg", "battery_ah", "cost_ratio", "chance_error_pct", *CHANCE_COLUMNS)


@dataclass(frozen=True)
class FixedMargin:
    """A simple margin to compare with: rely on ``sun_share`` of the yield, and multiply the battery by a factor."""

    sun_share: float = 1
    battery_factor: float = 1


@dataclass(frozen=True)
class Plan:
    """How each station's design is made.

    Attributes:
        return_period_years: the design may fail in one winter of this many. At 1, only the recorded winters count.
        winters: the number of consecutive winters that the design is made from, or None for all.
        margin: a margin to use in place of the radiation model's errors.
    """

    return_period_years: float = 1
    winters: int | None = None
    margin: FixedMargin | None = None


@dataclass(frozen=True)
class Trial:
    """The results of a validation.

    Attributes:
        rows: one row for each station.
        error: the radiation model's error at all the stations together, if there are enough to measure it.
    """

    rows: pl.DataFrame
    error: ModelError | None


def run_trial(cases: Sequence[Case], plan: Plan, warn: Warn, advance: Callable[[], None]) -> Trial:
    """Validate the sizing at each station. Where its model was refitted, the other stations also give the errors.

    Args:
        cases: the stations' measured and modelled weather.
        plan: how the designs are made.
        warn: called with a message about each station that is left out.
        advance: called once for each station, to show progress.
    """
    rows = []
    fewest = (plan.winters or 0) + (cases[0].basis is Basis.MEASURED)
    for position, case in enumerate(cases):
        if case.measured.winters < fewest:
            warn(f"{case.labels['station_id']} is left out, because it has fewer than {counted(fewest, 'winter')}.")
        else:
            known = _known_hours(case, plan, position)
            rows.append(_judge(case, plan, known, _problem(case, cases, plan, known)))
        advance()
    if not rows:
        raise InputError(f"No station has {counted(fewest, 'whole winter')}. Give a smaller number for --winters.")
    is_modelled = cases[0].basis not in (Basis.MEASURED, Basis.MEASURED_DAILY)
    table = pl.DataFrame(rows, schema_overrides={"name": pl.String} | dict.fromkeys(_MAY_BE_NULL, pl.Float64))
    return Trial(table, measured_error(cases) if is_modelled else None)


def cost_wh(design: Design) -> float:
    """A design's cost, as the battery capacity that would cost the same [Wh]."""
    return design.battery_wh + BATTERY_WH_PER_PANEL_W * design.panel_w


def cheapest_in_hindsight(balance: Balance) -> Design | None:
    """The cheapest design that survives every winter of the record, with no margin and no rounding."""
    designs = [
        Design(panel_w, tilt_deg, float(battery_wh))
        for tilt_deg in allowed_tilts_deg(balance, (*LOW_TILTS_DEG, *USUAL_TILTS_DEG))
        for panel_w, battery_wh in zip(
            HINDSIGHT_PANELS_W, balance.smallest_wh(HINDSIGHT_PANELS_W, tilt_deg), strict=True
        )
        if not math.isnan(battery_wh)
    ]
    return min(designs, key=cost_wh, default=None)


def outage_days(balance: Balance, design: Design | None) -> Floats:
    """The days with an outage in each recorded winter. If there is no design, every day counts as one."""
    unmet_wh = balance.run(design, designs=100).unmet_wh if design else np.ones(balance.weather.temp_c.size)
    days_out = (unmet_wh > _LEAST_OUTAGE_WH).reshape(-1, 24).any(axis=1)
    return np.add.reduceat(floats(days_out), balance.weather.first_days)


def _known_hours(case: Case, plan: Plan, position: int) -> Booleans:
    """The hours that the design is made from. Each station starts in another year, so that no one year decides."""
    winters = np.unique(case.measured.winter)
    count = plan.winters or winters.size
    first = position % (winters.size - count + 1)
    return np.isin(case.measured.winter, winters[first : first + count])


def _problem(case: Case, cases: Sequence[Case], plan: Plan, known: Booleans) -> Problem:
    balance = Balance.of(case.modelled.during(known), SYSTEM)
    margins = Margins(plan.return_period_years, end_of_life_capacity=1, autonomy_days=0)
    if plan.margin:
        # Multiplying the battery is the same as designing for one that has lost that much of its capacity.
        padded = replace(margins, end_of_life_capacity=1 / plan.margin.battery_factor)
        return Problem(balance.dimmed(plan.margin.sun_share), padded)
    if case.basis is Basis.MEASURED:
        return Problem(balance, margins, DailyErrors.of(case.measured_basis[known], balance.weather.ghi_w_m2))
    error = None
    if case.constants == REFITTED:
        error = measured_error([other for other in cases if not other.is_near(case)])
    return Problem(balance, margins, DailyErrors.uniform(error or BY_BASIS[case.basis], int(known.sum()) // 24))


def _judge(case: Case, plan: Plan, known: Booleans, problem: Problem) -> dict[str, object]:
    """One station's row. A winter whose measurements the design has seen does not count toward its failures."""
    truth, design = Balance.of(case.measured, SYSTEM), solve(problem, Search()).design
    days = outage_days(truth, design)
    if case.basis is Basis.MEASURED:
        days = days[~known[24 * case.measured.first_days]]
    hindsight, margin = cheapest_in_hindsight(truth), plan.margin or FixedMargin()
    row = case.labels | {
        "constants": case.constants,
        "measured_pct": round(100 * case.was_measured[case.measured.ghi_w_m2 > 0].mean()),
        "sun_share": float(margin.sun_share),
        "battery_factor": float(margin.battery_factor),
        "panel_w": design and design.panel_w,
        "tilt_deg": design and design.tilt_deg,
        "battery_ah": design and design.battery_wh / SYSTEM.volts,
        "winters": days.size,
        "failed": int(np.count_nonzero(days)),
        "outage_days": int(days.max()),
        "cost_ratio": cost_wh(design) / cost_wh(hindsight) if design and hindsight else None,
    }
    if hindsight is None or plan.margin or case.measured.winters < FEWEST_WINTERS_FOR_A_CHANCE:
        return row | dict.fromkeys(("chance_error_pct", *CHANCE_COLUMNS))
    return row | _chances(problem, truth, hindsight)


def _chances(problem: Problem, truth: Balance, hindsight: Design) -> dict[str, float]:
    """The stated chance of an outage and the share of measured winters with one, for each probe system."""
    probes = [
        Design(hindsight.panel_w * size / 100, hindsight.tilt_deg, hindsight.battery_wh * size / 100)
        for size in PROBE_SIZES_PCT
    ]
    pairs_pct = 100 * floats(
        [(problem.future.outage_chance(probe), float(np.mean(outage_days(truth, probe) > 0))) for probe in probes]
    )
    error_pct = float(np.abs(np.diff(pairs_pct)).mean())
    return {"chance_error_pct": error_pct} | dict(zip(CHANCE_COLUMNS, pairs_pct.ravel().tolist(), strict=True))
