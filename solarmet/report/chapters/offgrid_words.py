"""How the parts of an off-grid system, and the steps and changes of its sizing, read in a sentence."""

from collections.abc import Sequence

from solarmet.models.power import what_if
from solarmet.models.power.risk import LEAST_CHANCE
from solarmet.models.power.sizing import LEAST_DAYS_WITH_BACKUP, Step
from solarmet.models.power.what_if import Change
from solarmet.report.document import Row
from solarmet.studies.schema import Offgrid
from solarmet.wording import counted, listed, number

BASES = {
    "measured daily": "spread from measured daily totals",
    "bridged": "bridged across short gaps",
    "filled": "missing, and taken to be dull",
}
_BATTERIES = {"ideal": "ideal battery", "agm": "AGM battery", "lifepo4": "LiFePO4 battery"}
_CARDINALS = {0: "north", 90: "east", 180: "south", 270: "west"}
_BACKUPS = {"primary_cells": "primary cells", "fuel": "fuel"}


def task(settings: Offgrid) -> str:
    share = "all" if settings.reliability == 1 or settings.backup else f"{100 * settings.reliability:g} %"
    kind = battery(settings)
    return f"{kind[0].upper()}{kind[1:]}, to serve {share} of {load(settings)}"


def winter(settings: Offgrid) -> str:
    period = settings.return_period_years
    return f"the winter that comes once in {period:g} years" if period > 1 else "the record as it is"


def risk(summary: Row, settings: Offgrid) -> str:
    if settings.backup:
        return f"The backup is a year's supply for {winter(settings)}. A harder one would use it up."
    if summary["outage_chance_pct"] is None:
        return ""
    whose = "" if settings.battery_ah is None else f"With your own {number(settings.battery_ah)} Ah, "
    old, new = (chance(summary[name]) for name in ("outage_chance_pct", "outage_chance_new_pct"))
    chances = old if old == new else f"{new} when the battery is new, and {old} when it is old"
    return f"{whose}{'the' if whose else 'The'} chance of an outage in a winter is {chances}."


def mounting(summary: Row, settings: Offgrid) -> str:
    highest_deg = max(settings.horizon_deg)
    horizon = f"a skyline of up to {number(highest_deg)}°" if highest_deg else "a level horizon"
    azimuth_deg = summary["azimuth_deg"]
    facing = _CARDINALS.get(azimuth_deg % 360, f"{number(azimuth_deg)}° from north")
    return f"The panel faces {facing}, under {horizon}, and must stay free of snow."


def radiation(shares: Sequence[Row]) -> str:
    """By the basis that gives most of it."""
    basis, mostly = shares[0]["basis"], "mostly " if round(shares[0]["percent"]) < 100 else ""
    return f"radiation {mostly}{BASES.get(basis, basis)}"


def battery(settings: Offgrid) -> str:
    kept = {
        "ambient": "at air temperature",
        "buffered": f"buffered over {settings.buffer_days:g} days",
        "insulated": "in an insulated box",
        "heated": f"heated to {number(settings.heated_to_c)} °C",
    }
    return f"{_BATTERIES[settings.battery]} at {settings.volts:g} V, {kept[settings.battery_temperature]}"


def load(settings: Offgrid) -> str:
    if isinstance(settings.load_w, tuple):
        return f"a load of {amount(min(settings.load_w))} to {watts(max(settings.load_w))} by month"
    return f"a {watts(settings.load_w)} load"


def items(purchase: Sequence[Row], settings: Offgrid) -> str:
    return listed(item(row, settings) for row in purchase if row["count"])


def item(row: Row, settings: Offgrid) -> str:
    if row["item"] == "panel":
        return f"{counted(row['count'], 'panel')} of {watts(row['unit_size'])}"
    if row["item"] == "battery":
        batteries = "battery" if row["count"] == 1 else "batteries"
        return f"{row['count']:,} {batteries} of {amount(row['unit_size'])} Ah at {row['unit_volts']:g} V"
    assert settings.backup
    return f"{_BACKUPS[settings.backup.kind]} for {number(row['total'], 1)} kWh a year"


def step(row: Row, settings: Offgrid) -> str:
    period, days = settings.return_period_years, settings.autonomy_days
    return {
        Step.RECORD: "To get through the record",
        Step.COLD: "For cold deeper than the grid's",
        Step.RADIATION: "For radiation that was not measured by the hour",
        Step.RETURN_PERIOD: f"For the winter that comes once in {period:g} years"
        if period > 1
        else "For no harder winter",
        Step.AGEING: f"For ageing to {100 * settings.end_of_life_capacity:g} % of its rating",
        Step.AUTONOMY: f"To last {_days(days)} without sun, at its coldest",
        Step.BACKUP: f"With the backup, only to last {_days(max(days, LEAST_DAYS_WITH_BACKUP))} without sun",
    }[row["step"]]


def change(row: Row, settings: Offgrid) -> str:
    box = f"a box of {settings.heat_loss_w_per_k:g} W/K"
    return {
        Change.HORIZON: f"a skyline {what_if.HORIZON_RISE_DEG}° higher",
        Change.SNOW_COVER: f"snow on the panel for the worst {what_if.SNOW_COVER_DAYS} days",
        Change.WINTER_LOAD: "half the load in the four darkest months",
        Change.INSULATED_BOX: f"the load's heat kept in {box}",
        Change.HEATED_BOX: f"the load inside {box}, heated to {number(settings.heated_to_c)} °C",
        Change.PRIMARY_CELLS: "a backup of primary cells",
        Change.FUEL: "a fuel cell as backup",
        Change.HEATED_BOX_AND_FUEL: "a heated box and a fuel cell",
    }[row["change"]]


def chance(percent: float) -> str:
    if percent <= 100 * LEAST_CHANCE:
        return f"{100 * LEAST_CHANCE:g} % or less"
    return "near certainty" if percent >= 100 else f"about {number(percent)} %"


def amount(value: float) -> str:
    """With decimals only where it has them."""
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def watts(power_w: float) -> str:
    return f"{amount(power_w)} W"


def mass(mass_kg: float) -> str:
    return f"{number(mass_kg, mass_digits({'mass_kg': mass_kg}))} kg"


def mass_digits(row: Row) -> int:
    return 1 if row["mass_kg"] < 10 else 0


def _days(days: float) -> str:
    return f"{days:g} {'day' if days == 1 else 'days'}"
