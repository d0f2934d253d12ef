"""Notes on the gaps in the weather that a system is sized in.

A gap is a warning only if it could change the design. To find out, the system is sized again with the same panel, once
with the gap's hours as harsh as they plausibly were and once as mild.
"""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from solarmet.analyses.analysis import Note
from solarmet.analyses.warning_rule import DECISIVE_RATIO, DECISIVE_SHORTFALL, size_ratio
from solarmet.models.arrays import Floats
from solarmet.models.power.balance import Balance
from solarmet.models.power.problem import Problem
from solarmet.models.power.search import Search
from solarmet.models.power.sizing import Sizing, solve
from solarmet.records import Winters
from solarmet.records.completeness import HOUR_RULES
from solarmet.records.winter_gaps import BRIDGED, FILLED
from solarmet.records.winters import PIECED_YEAR
from solarmet.wording import counted, listed, number

DAILY = "daily"
# How far an estimate may plausibly be out: in °C for temperature, and as a share for irradiance and wind.
_ERROR_K = {BRIDGED: 2, FILLED: 5, DAILY: 5}
_ERROR_SHARE = {BRIDGED: 0.25, FILLED: 0.5}
_FILLED_AS = {
    "ghi_w_m2": "as low as on that month's dull days (the 10th percentile)",
    "temp_c": "as cold as that month's lowest reading",
    "wind_m_s": "calm",
}


@dataclass(frozen=True)
class _Gap:
    """All the hours in which one variable is estimated in one way. ``basis`` says how."""

    variable: str
    basis: str

    @property
    def holds(self) -> pl.Expr:
        estimated = pl.col(f"{self.variable}_basis") == self.basis
        return estimated & pl.col("sunlit") if self.variable == "ghi_w_m2" else estimated

    def describe(self, n_hours: int) -> str:
        quantity, hours = HOUR_RULES[self.variable].words, counted(n_hours, "hour")
        if self.basis == FILLED:
            return f"The {quantity} is missing for {hours}, and is assumed to be {_FILLED_AS[self.variable]}."
        if self.basis == BRIDGED:
            return f"The {quantity} is interpolated for {hours}."
        return (
            f"The {quantity} is known only as daily values for {hours}. The battery is then assumed to be at the "
            "day's minimum, or at its mean if no minimum is given."
        )

    def plausible_range(self, hours: pl.DataFrame) -> list[Floats]:
        """The variable in every hour, with the gap at its harshest and then at its mildest."""
        assumed = pl.col("coldest_c" if self.variable == "temp_c" else self.variable)
        if self.variable == "temp_c":
            harsh, mild = assumed - _ERROR_K[self.basis], assumed + _ERROR_K[self.basis]
        else:
            harsh, mild = assumed * (1 - _ERROR_SHARE[self.basis]), assumed * (1 + _ERROR_SHARE[self.basis])
        if self.basis == DAILY:  # The day's minimum, where there is one, is already the harshest case.
            harsh, mild = pl.when(assumed < pl.col("temp_c")).then(assumed).otherwise(harsh), pl.col("temp_c")
        if self.basis == FILLED:  # The gap is filled with harsh values, but may have been ordinary, or even sunny.
            usual = pl.when(~self.holds).then(assumed).mean().over(pl.col("time_lst").dt.month())
            mild = pl.max_horizontal(mild, pl.col("clear_w_m2") if self.variable == "ghi_w_m2" else usual)
        ends = (pl.when(self.holds).then(end).otherwise(assumed) for end in (harsh, mild))
        return [hours.select(end).to_series().to_numpy() for end in ends]

    def balances(self, hours: pl.DataFrame, balance: Balance) -> Iterator[Balance]:
        """The energy balance at each end of the plausible range."""
        for values in self.plausible_range(hours):
            if self.variable == "temp_c":
                yield balance.chilled(hours["coldest_c"].to_numpy() - values)
            elif self.variable == "ghi_w_m2":
                # The balance's irradiance has been adjusted to the site's latitude, so only the change is applied.
                ghi_w_m2 = np.maximum(balance.weather.ghi_w_m2 + values - hours["ghi_w_m2"].to_numpy(), 0)
                yield Balance.of(replace(balance.weather, ghi_w_m2=ghi_w_m2), balance.system)
            else:
                weather = replace(balance.weather, wind_m_s=values)
                yield replace(balance, light=replace(balance.light, weather=weather))


def gap_notes(
    winters: Winters, needs: Collection[str], problem: Problem, search: Search, sizing: Sizing
) -> Iterator[Note]:
    """A note for each kind of gap. ``needs`` are the variables that the design depends on, besides irradiance."""
    if winters.cycled and not winters.station.typical_year:
        yield Note("The record has no complete winter, so one year is assembled from its months and repeated.")
    elif PIECED_YEAR in winters.winters["label"]:
        yield Note(f"{winters.station.station_id} has no complete winter, so one is assembled from its months.")

    same_panel = search.only(sizing.panel_w, sizing.tilt_deg)

    def consequence_of(gap: _Gap) -> str:
        harsh, mild = (
            size_ratio(solve(replace(problem, balance=balance), same_panel).stored_wh, sizing.stored_wh)
            for balance in gap.balances(winters.hours, problem.balance)
        )
        return _consequence(harsh, mild, "battery and backup" if problem.balance.system.backup else "battery")

    for variable in HOUR_RULES:
        if variable != "wind_m_s" or variable in needs:  # Without a turbine, wind only cools the panel a little.
            yield from _variable_notes(winters.hours, variable, consequence_of)
    yield from _omitted_winter_notes(winters.winters)


def _variable_notes(hours: pl.DataFrame, variable: str, consequence_of: Callable[[_Gap], str]) -> Iterator[Note]:
    if variable == "temp_c" and (hours["temp_c_basis"] == FILLED).all():
        yield Note(
            "The record has no air temperature, so the sizing cannot tell whether it snows here. The panel is given "
            "no gain from cold weather and no light reflected from snow.",
            "warning",
        )
        return
    for basis in (FILLED, BRIDGED, DAILY):
        gap = _Gap(variable, basis)
        n_hours = hours.select(gap.holds.sum()).item()
        if n_hours:
            consequence = consequence_of(gap)
            yield Note(f"{gap.describe(n_hours)} {consequence}".strip(), "warning" if consequence else "caution")


def _consequence(harsh_ratio: float, mild_ratio: float, storage: str) -> str:
    """How a gap could change the decision, from the size ratio at each end of its range. Empty if it could not."""
    if math.inf in (harsh_ratio, mild_ratio):
        return "The true values could decide whether this design works at all."
    if harsh_ratio >= DECISIVE_SHORTFALL:
        return (
            f"If those hours were harsher, the {storage} could need to be {number(100 * (harsh_ratio - 1))} % larger."
        )
    if mild_ratio >= DECISIVE_RATIO:
        return f"If those hours were milder, the {storage} could be {number(100 * (1 - 1 / mild_ratio))} % smaller."
    return ""


def _omitted_winter_notes(winters: pl.DataFrame) -> Iterator[Note]:
    """Warnings for the winters with too few data, except those that the record only touches at its start or end."""
    omitted = winters.filter(~pl.col("simulated"), pl.col("spanned"))
    for (variable,), rows in omitted.group_by("weakest", maintain_order=True):
        which = counted(rows.height, "winter")
        if rows.height <= 3:
            which = f"the {'winter' if rows.height == 1 else 'winters'} of {listed(rows['label'])}"
        yield Note(
            f"Too little of the {HOUR_RULES[variable].words} is known in {which}, so the sizing leaves "
            f"{'it' if rows.height == 1 else 'them'} out. Harder weather may have been missed.",
            "warning",
        )
