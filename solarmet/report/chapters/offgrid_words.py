"""Phrases and sentences that describe an off-grid system, shared by its chapter and the site sheet."""

import math
from collections.abc import Sequence

from solarmet.models.power import what_if
from solarmet.models.power.ensemble import LEAST_CHANCE
from solarmet.models.power.problem import LEAST_DAYS_WITH_BACKUP, Step
from solarmet.models.power.what_if import Change
from solarmet.models.radiation.basis import Basis
from solarmet.report.document import Row
from solarmet.studies.schema import Offgrid
from solarmet.wording import number, sentence_case, spelled

NOT_INCLUDED = "Mounts, cables, the battery box and freight are not included."
BASES = {
    Basis.MEASURED: "measured",
    Basis.MEASURED_DAILY: "estimated from measured daily totals",
    Basis.ARCHIVE: "modelled by the data provider",
    Basis.SKY: "modelled from cloud observations",
    Basis.GRID: "taken from gridded data",
    Basis.DAILY_WEATHER: "modelled from daily temperature and precipitation",
    Basis.BRIDGED: "interpolated across short gaps",
    Basis.FILLED: "filled in with the values of a dull day",
}
_BATTERIES = {"ideal": "ideal", "agm": "AGM", "lifepo4": "LiFePO4"}
_CARDINALS = {0: "north", 90: "east", 180: "south", 270: "west"}


def purchase(items: Sequence[Row], tilt_deg: float, settings: Offgrid) -> str:
    """What to buy, such as "Seven 400 W panels tilted at 75°, and 101 batteries of 100 Ah"."""
    *others, last = (
        item(row, settings) + (f" tilted at {tilt_deg:g}°" if row["item"] == "panel" and row["count"] else "")
        for row in items
    )
    return sentence_case(f"{', '.join(others)}, and {last}")


def item(row: Row, settings: Offgrid) -> str:
    """One row of ``offgrid_purchase``, in whole units."""
    if row["item"] == "backup":
        assert settings.backup
        energy = f"{number(row['total'], 1)} kWh"
        if settings.backup.kind == "fuel":
            return f"a fuel cell with fuel for {energy} a year"
        return f"primary cells for {energy} a year"
    count, size = spelled(row["count"]), amount(row["unit_size"])
    if not row["count"]:
        return f"no {row['item']}"
    if row["item"] == "battery":
        return f"{count} {'battery' if row['count'] == 1 else 'batteries'} of {size} Ah"
    panels = "panel" if row["count"] == 1 else "panels"
    # "23 400 W panels" would read as one number.
    return f"{count} {size} W {panels}" if count.isalpha() else f"{count} {panels} of {size} W"


def purpose(settings: Offgrid) -> str:
    """What the system is sized to do."""
    return f"The system is sized to supply {load_served(settings)} through {winter(settings)}."


def load_served(settings: Offgrid) -> str:
    if settings.reliability == 1 or settings.backup:
        return load(settings)
    return f"{100 * settings.reliability:g} % of {load(settings)}"


def load(settings: Offgrid) -> str:
    if isinstance(settings.load_w, tuple):
        return f"a load of {amount(min(settings.load_w))} to {watts(max(settings.load_w))} (by month)"
    return f"a load of {watts(settings.load_w)}"


def winter(settings: Offgrid) -> str:
    period = settings.return_period_years
    return f"a 1-in-{period:g}-year winter" if period > 1 else "the weather on record"


def bank(batteries: Row, settings: Offgrid) -> str:
    """The battery bank that is bought, from its row of ``offgrid_purchase``."""
    if not batteries["count"]:
        return ""
    wiring = "" if batteries["unit_volts"] == settings.volts else f", wired from {batteries['unit_volts']:g} V units"
    return (
        f"The {_BATTERIES[settings.battery]} battery bank holds {amount(batteries['total'])} Ah at "
        f"{settings.volts:g} V{wiring}, and is {_housing(settings)}."
    )


def battery(settings: Offgrid) -> str:
    """The kind of battery, such as "12 V AGM battery kept at air temperature"."""
    return f"{settings.volts:g} V {_BATTERIES[settings.battery]} battery {_housing(settings)}"


def _housing(settings: Offgrid) -> str:
    return {
        "ambient": "kept at air temperature",
        "buffered": f"kept where it follows the air temperature with a lag of {_days(settings.buffer_days)}",
        "insulated": "kept in an insulated box",
        "heated": f"heated to {number(settings.heated_to_c)} °C",
    }[settings.battery_temperature]


def prices(settings: Offgrid) -> str:
    """The prices behind every cost, which are assumptions."""
    shop, currency = settings.shop(), settings.prices.currency
    text = (
        f"The assumed prices are {currency} {_price(shop.battery_cost_per_kwh)} per kWh of battery and "
        f"{currency} {_price(shop.panel_cost_per_w)} per watt of panel."
    )
    if settings.backup:
        backup = settings.backup.source()
        equipment = f", plus {money(backup.equipment_cost, settings)} for equipment" if backup.equipment_cost else ""
        text += (
            f" The backup is priced for {backup.years:g} {'year' if backup.years == 1 else 'years'} at "
            f"{currency} {_price(backup.cost_per_kwh)} per kWh{equipment}."
        )
    return text


def mass_covers(settings: Offgrid) -> str:
    if settings.backup:
        return "That is the panels, the batteries and the backup with one year's supply."
    return "That is the panels and batteries only."


def risk(summary: Row, settings: Offgrid) -> str:
    if settings.backup:
        return f"One year's backup supply is enough for {winter(settings)}. A harder winter would use it up."
    if summary["outage_chance_pct"] is None:
        return ""
    old, new = (chance(summary[name]) for name in ("outage_chance_pct", "outage_chance_new_pct"))
    chances = old if old == new else f"{new} with a new battery, and {old} at the end of its life"
    own = "" if settings.battery_ah is None else f"with your own battery of {number(settings.battery_ah)} Ah, "
    return sentence_case(f"{own}the chance of an outage in any one winter is {chances}.")


def mounting(summary: Row, settings: Offgrid) -> str:
    highest_deg, azimuth_deg = max(settings.horizon_deg), summary["azimuth_deg"]
    horizon = f"a horizon up to {number(highest_deg)}° high" if highest_deg else "a level horizon"
    facing = _CARDINALS.get(azimuth_deg % 360, f"{number(azimuth_deg)}° clockwise from north")
    return (
        f"The panels face {facing}, tilted {summary['tilt_deg']:g}° from horizontal. "
        f"The sizing assumes {horizon} and no snow on the panels."
    )


def radiation(shares: Sequence[Row]) -> str:
    """Where most of the irradiance comes from. ``shares`` are the rows of ``offgrid_radiation``, largest first."""
    mostly = "mostly " if round(shares[0]["percent"]) < 100 else ""
    return f"Irradiance is {mostly}{BASES[shares[0]['basis']]}."


def step(row: Row, settings: Offgrid) -> str:
    """The label of one row of ``offgrid_allowances``."""
    days = settings.autonomy_days
    return {
        Step.RECORD: "Needed for the weather on record",
        Step.COLD: "Margin for cold that gridded data miss",
        Step.RADIATION: "Margin for irradiance that was not measured hourly",
        Step.RETURN_PERIOD: f"Margin for {winter(settings)}"
        if settings.return_period_years > 1
        else "No margin for a harder winter",
        Step.AGEING: f"Margin for ageing to {100 * settings.end_of_life_capacity:g} % of rated capacity",
        Step.AUTONOMY: f"At least {_days(days)} of autonomy at the lowest temperature",
        Step.BACKUP: f"With the backup, only {_days(max(days, LEAST_DAYS_WITH_BACKUP))} of autonomy",
    }[row["step"]]


def change(row: Row, settings: Offgrid) -> str:
    """The change in one row of ``offgrid_what_if``, as a phrase to follow "with"."""
    heat_loss = f"({settings.heat_loss_w_per_k:g} W/K)"
    return {
        Change.HORIZON: f"a horizon {what_if.HORIZON_RISE_DEG}° higher",
        Change.SNOW_COVER: f"snow on the panels for the worst {what_if.SNOW_COVER_DAYS} days",
        Change.WINTER_LOAD: "half the load in the four darkest months",
        Change.INSULATED_BOX: f"the load and battery in one insulated box {heat_loss}",
        Change.HEATED_BOX: f"the load and battery in a box {heat_loss} heated to {number(settings.heated_to_c)} °C",
        Change.PRIMARY_CELLS: "primary cells as backup",
        Change.FUEL: "a fuel cell as backup",
        Change.HEATED_BOX_AND_FUEL: "a heated box and a fuel cell",
    }[row["change"]]


def chance(percent: float) -> str:
    if percent <= 100 * LEAST_CHANCE:
        return f"{100 * LEAST_CHANCE:g} % or less"
    return "close to 100 %" if percent >= 99.5 else f"about {number(percent)} %"


def array(row: Row) -> str:
    """The panel size and tilt of a row, such as "600 W of panel tilted at 75°"."""
    return f"{watts(row['panel_w'])} of panel tilted at {row['tilt_deg']:g}°"


def amount(value: float) -> str:
    """A number with decimals only if it has any."""
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def watts(power_w: float) -> str:
    return f"{amount(power_w)} W"


def amp_hours(capacity_ah: float) -> str:
    """Rounded up, so that a battery is never shown smaller than it must be."""
    return f"{number(math.ceil(capacity_ah))} Ah"


def money(cost: float, settings: Offgrid) -> str:
    return f"{settings.prices.currency} {number(cost)}"


def mass(mass_kg: float) -> str:
    return f"{number(mass_kg, mass_digits({'mass_kg': mass_kg}))} kg"


def mass_digits(row: Row) -> int:
    return 1 if row["mass_kg"] < 10 else 0


def _price(price: float) -> str:
    return f"{price:.2f}" if price % 1 and price >= 0.1 else amount(price)


def _days(days: float) -> str:
    return f"{days:g} {'day' if days == 1 else 'days'}"
