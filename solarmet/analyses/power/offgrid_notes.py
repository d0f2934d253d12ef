"""What a buyer must know beside the sizes: why a design fails, and what the one that is chosen rests on."""

import math
from collections.abc import Iterator

from solarmet.analyses.analysis import Note
from solarmet.models.power.balance import Balance
from solarmet.models.power.search import SHEDS_SNOW_FROM_DEG, Search
from solarmet.models.power.simulator import Run
from solarmet.models.power.sizing import Problem, Sizing, Step
from solarmet.models.power.system import Design
from solarmet.wording import counted, number

FEW_WINTERS = 10
# A battery that takes no charge for this share of the hours fails for that reason above all.
LONG_WITHOUT_CHARGING = 0.25
_FAILS_AT = {
    Step.COLD: "in the deeper cold that the grid may have missed",
    Step.RADIATION: "with the allowance for modelled radiation",
    Step.RETURN_PERIOD: "in the hard winter that it is sized for",
    Step.AGEING: "in the larger box that an ageing battery needs",
}


def why_not(balance: Balance) -> str:
    return f"No battery can do it: {_cause(balance)}"


def why_no_design(problem: Problem, sizing: Sizing) -> str:
    """Names the first step that the closest design fails at."""
    failed = next((step for step, wh in sizing.steps_wh.items() if math.isnan(wh)), Step.AUTONOMY)
    if failed is Step.RECORD or problem.balance.system.backup:
        return why_not(problem.balance)
    if failed in _FAILS_AT:
        return f"It gets through the record, but not {_FAILS_AT[failed]}: {_cause(problem.sun_alone[failed])}"
    return "It gets through the record, but a battery for the days of autonomy loses more than the panel makes up."


def _cause(balance: Balance) -> str:
    conditions = balance.conditions(0)
    if (conditions.usable_share <= 0).any():
        return "this kind gives nothing in the coldest hours. Heat it, or choose another."
    if (conditions.stored_share == 0).mean() > LONG_WITHOUT_CHARGING:
        warm_c = balance.system.battery.charges_from_c
        return f"too little is generated while it is warm enough to charge, from {warm_c:g} °C."
    return "the panel makes less in a year than the load and the losses take."


def design_notes(problem: Problem, search: Search, sizing: Sizing) -> Iterator[Note]:
    balance, weather = problem.balance, problem.balance.weather
    coldest_c, sourced_c = balance.conditions(0).battery_c.min(), balance.system.battery.sourced_down_to_c
    if coldest_c < sourced_c:
        yield Note(
            f"The battery gets as cold as {number(coldest_c)} °C. Below {number(sourced_c)} °C its capacity is an "
            "estimate: give the maker's figures for that cold as capacity_curve."
        )
    if weather.winters < FEW_WINTERS and not weather.typical:
        allowed = "so the allowance for a harder one is large" if problem.margins.return_period_years > 1 else ""
        yield Note(
            f"The sizing rests on only {counted(weather.winters, 'winter')}, "
            f"{allowed or 'and a harder one may well come'}."
        )
    if sizing.design is None:
        return
    if weather.snows and sizing.tilt_deg < SHEDS_SNOW_FROM_DEG:
        yield Note(
            f"It snows here, and a panel at {sizing.tilt_deg:g}° holds snow, which this size does not allow for. "
            f"Do not build it: add a tilt of {SHEDS_SNOW_FROM_DEG}° or more to tilt_deg, or see that it is swept.",
            "warning",
        )
    if len(set(search.panel_w)) > 1 and sizing.panel_w == max(search.panel_w):
        yield Note("The best panel is the largest in panel_w. Leave that key out, and the search will try larger ones.")


def freezing_note(balance: Balance, design: Design, run: Run, when: str) -> Note:
    depth = math.floor(100 * balance.protecting_depth(run)) / 100
    remedy = (
        f"A cut-off at depth_of_discharge = {depth:g} would stop the load in time."
        if depth
        else "No cut-off can prevent that, so it must be kept warmer."
    )
    battery = f"The battery of {number(math.ceil(round(design.battery_wh / balance.system.volts, 6)))} Ah"
    return Note(f"{battery} freezes {when}, which can split its case: it is too low for the cold. {remedy}", "warning")
