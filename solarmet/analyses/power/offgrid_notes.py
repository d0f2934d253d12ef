"""Notes on an off-grid design: why none works, or what the buyer of the recommended one should know."""

import math
from collections.abc import Iterator
from itertools import pairwise

from solarmet.analyses.analysis import Note
from solarmet.analyses.warning_rule import DECISIVE_MARGIN
from solarmet.models.power.balance import Balance
from solarmet.models.power.batteries import BATTERIES
from solarmet.models.power.problem import Problem, Step
from solarmet.models.power.search import SHEDS_SNOW_FROM_DEG, Search
from solarmet.models.power.simulator import Run
from solarmet.models.power.sizing import Sizing
from solarmet.models.power.system import Design
from solarmet.wording import counted, number

FEW_WINTERS = 10
# If a battery is too cold to charge for this share of the hours, that is the main reason why it fails.
LONG_WITHOUT_CHARGING = 0.25
_FAILS_AT = {
    Step.COLD: "in the deeper cold that gridded data may have missed",
    Step.RADIATION: "with the safety margin for modelled irradiance",
    Step.RETURN_PERIOD: "in the harder winter that it must be sized for",
    Step.AGEING: "with the margin for ageing, which needs a larger battery and box",
}
# Each margin's name, and what would reduce it.
_MARGINS = {
    Step.COLD: ("cold that gridded data miss", "Measured temperatures would remove it."),
    Step.RADIATION: ("irradiance that was not measured hourly", "Hourly measurements would remove it."),
    Step.RETURN_PERIOD: (
        "a winter harder than those on record",
        "A record of more winters, or a lower return_period_years, would reduce it.",
    ),
    Step.AGEING: ("ageing", "It is set by end_of_life_capacity."),
    Step.AUTONOMY: ("days of autonomy", "It is set by autonomy_days."),
}


def why_no_design(problem: Problem, steps_wh: dict[Step, float]) -> str:
    """Why no design works, from the first safety margin at which the closest design fails."""
    failed = next((step for step, wh in steps_wh.items() if math.isnan(wh)), Step.AUTONOMY)
    if failed is Step.RECORD or problem.balance.system.backup:
        return why_no_battery(problem.balance)
    if failed in _FAILS_AT:
        cause = why_no_battery(problem.coldest if failed in (Step.COLD, Step.RADIATION) else problem.in_design_cold())
        return f"A design can survive the weather on record, but not {_FAILS_AT[failed]}. {cause}"
    return (
        "A design can survive the weather on record, but the panel is too small to cover the self-discharge and any "
        f"heating of a {problem.margins.autonomy_days:g}-day battery."
    )


def why_no_battery(balance: Balance) -> str:
    """Why a battery of any size fails in this energy balance."""
    conditions, battery = balance.conditions(0), balance.system.battery
    loaded = conditions.load_wh > 0
    coldest_c = conditions.battery_c[loaded].min()
    if coldest_c < battery.discharges_from_c:
        agm_works = BATTERIES["agm"].usable_share(conditions.battery_c[loaded]).min() > 0
        return (
            f"{battery.name} cannot discharge below {number(battery.discharges_from_c)} °C, and the battery reaches "
            f"{number(coldest_c)} °C here. Heat the battery{', or use AGM' if agm_works else ''}."
        )
    if (conditions.usable_share[loaded] <= 0).any() or (conditions.unfrozen_share <= 0).any():
        coldest_c = conditions.battery_c.min()
        return (
            f"The battery reaches {number(coldest_c)} °C here, at which it freezes or has no usable capacity. "
            "Heat the battery."
        )
    if (conditions.stored_share == 0).mean() > LONG_WITHOUT_CHARGING:
        return (
            f"{battery.name} cannot be charged below {number(battery.charges_from_c)} °C, and too little energy is "
            "generated while the battery is warmer than that."
        )
    return "The panel generates less energy in a year than the load and the losses use."


def design_notes(problem: Problem, search: Search, sizing: Sizing, steps_wh: dict[Step, float]) -> Iterator[Note]:
    balance, weather = problem.balance, problem.balance.weather
    coldest_c, sourced_c = balance.conditions(0).battery_c.min(), balance.system.battery.sourced_down_to_c
    if coldest_c < sourced_c:
        yield Note(
            f"The battery reaches {number(coldest_c)} °C. Below {number(sourced_c)} °C its capacity is an estimate, "
            "so give the manufacturer's figures as capacity_curve if you have them."
        )
    if weather.winters < FEW_WINTERS and not weather.typical:
        consequence = "so a harder winter is likely to come"
        if problem.margins.return_period_years > 1:
            consequence = "so it also allows for the site being darker and colder than those data suggest"
        yield Note(f"The sizing uses only {counted(weather.winters, 'winter')}, {consequence}.")
    if sizing.design is None:
        return
    yield from _large_margin_note(steps_wh, balance.system.volts)
    if weather.snows and sizing.tilt_deg < SHEDS_SNOW_FROM_DEG:
        yield Note(
            f"It snows here, and a panel tilted at {sizing.tilt_deg:g}° holds snow, which the sizing does not allow "
            f"for. Do not build this design unless the panel will be swept. Otherwise, add a tilt of "
            f"{SHEDS_SNOW_FROM_DEG}° or more to tilt_deg.",
            "warning",
        )
    if len(set(search.panel_w)) > 1 and sizing.panel_w == max(search.panel_w):
        yield Note("The recommended panel is the largest in panel_w. Remove that key to let solarmet try larger ones.")


def _large_margin_note(steps_wh: dict[Step, float], volts: float) -> Iterator[Note]:
    """A warning if the safety margins, and not the weather on record, account for most of the battery."""
    if Step.BACKUP in steps_wh or not steps_wh[Step.RECORD]:
        return
    total = steps_wh[Step.AUTONOMY] / steps_wh[Step.RECORD]
    if total < DECISIVE_MARGIN:
        return
    factors = {step: steps_wh[step] / steps_wh[before] for before, step in pairwise(steps_wh)}
    largest = max(factors, key=factors.__getitem__)
    name, remedy = _MARGINS[largest]
    yield Note(
        f"Safety margins make the battery {number(total, 1)} times the {_amp_hours(steps_wh[Step.RECORD], volts)} that "
        f"the weather on record needs. The largest margin (×{number(factors[largest], 2)}) is for {name}. {remedy}",
        "warning",
    )


def freezing_note(balance: Balance, design: Design, run: Run, when: str) -> Note:
    depth = math.floor(100 * balance.protecting_depth(run)) / 100
    remedy = (
        f"A low-voltage disconnect at depth_of_discharge = {depth:g} would prevent this."
        if depth
        else "Disconnecting the load cannot prevent this, so the battery must be kept warmer."
    )
    return Note(
        f"The battery of {_amp_hours(design.battery_wh, balance.system.volts)} freezes {when}, because its state of "
        f"charge is too low for the cold. Freezing can split its case. {remedy}",
        "warning",
    )


def _amp_hours(battery_wh: float, volts: float) -> str:
    return f"{number(math.ceil(round(battery_wh / volts, 6)))} Ah"
