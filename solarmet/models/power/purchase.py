"""Converts a design into whole batteries and panels, with their mass and cost."""

import math
from dataclasses import dataclass

from solarmet.models.power.system import Design, System

# Sizes that are commonly sold. The largest of each is about what one person can carry.
STOCK_BATTERIES_AH = (1.2, 2.3, 5, 7, 12, 18, 26, 35, 55, 75, 100)
STOCK_PANELS_W = (5, 10, 20, 30, 40, 50, 60, 75, 100, 125, 150, 175, 200, 250, 300, 350, 400)
BLOCK_VOLTS = 12
# The battery capacity that costs as much as one watt of panel, at the default prices [Wh/W].
BATTERY_WH_PER_PANEL_W = 5


@dataclass(frozen=True)
class Shop:
    """The assumed prices and sizes of the equipment.

    Attributes:
        battery_cost_per_kwh: the price of rated battery capacity [currency/kWh].
        panel_cost_per_w: the price of rated panel power [currency/W].
        panel_w_per_kg: the panels' rated power per unit mass [W/kg].
        battery_unit_ah: the capacity of one battery [Ah], or None for the stock size that fits best.
        panel_unit_w: the power of one panel [W], or None for the stock size that fits best.
    """

    battery_cost_per_kwh: float = 250
    panel_cost_per_w: float = BATTERY_WH_PER_PANEL_W * battery_cost_per_kwh / 1000
    panel_w_per_kg: float = 14
    battery_unit_ah: float | None = None
    panel_unit_w: float | None = None


@dataclass(frozen=True)
class Item:
    """One line of the bill: ``count`` units of ``unit_size``, in ``unit``.

    ``total`` is the bank's capacity [Ah], the array's power [W] or the backup's energy [kWh a year].
    """

    item: str
    count: int
    unit_size: float
    unit: str
    total: float
    mass_kg: float
    cost: float
    unit_volts: float | None = None


def bill(design: Design, system: System, shop: Shop, backup_wh: float = 0) -> list[Item]:
    """The items to buy, each rounded up to whole units. A 24 or 48 V bank is made of strings of 12 V batteries.

    Args:
        design: the panel and battery that are needed.
        system: the rest of the equipment.
        shop: the prices and unit sizes.
        backup_wh: the energy that any backup must supply [Wh a year].
    """
    panels, panel_w = whole_units(design.panel_w, shop.panel_unit_w, STOCK_PANELS_W)
    strings, battery_ah = whole_units(design.battery_wh / system.volts, shop.battery_unit_ah, STOCK_BATTERIES_AH)
    in_series = int(system.volts // BLOCK_VOLTS) if system.volts % BLOCK_VOLTS == 0 else 1
    array_w, bank_wh = panels * panel_w, strings * battery_ah * system.volts
    items = [
        Item(
            item="panel",
            count=panels,
            unit_size=panel_w,
            unit="W",
            total=array_w,
            mass_kg=array_w / shop.panel_w_per_kg,
            cost=array_w * shop.panel_cost_per_w,
        ),
        Item(
            item="battery",
            count=strings * in_series,
            unit_size=battery_ah,
            unit="Ah",
            total=strings * battery_ah,
            mass_kg=bank_wh / system.battery.wh_per_kg,
            cost=bank_wh / 1000 * shop.battery_cost_per_kwh,
            unit_volts=system.volts / in_series,
        ),
    ]
    if system.backup:
        backup, kwh = system.backup, backup_wh / 1000
        items.append(Item("backup", 1, kwh, "kWh", kwh, backup.mass_kg(backup_wh), backup.cost(backup_wh)))
    return items


def as_bought(design: Design, system: System, shop: Shop) -> Design:
    """The design with its panel and battery rounded up to whole units."""
    panels, batteries, *_ = bill(design, system, shop)
    return Design(panels.total, design.tilt_deg, batteries.total * system.volts)


def whole_units(need: float, unit: float | None, stock: tuple[float, ...]) -> tuple[int, float]:
    """The number and size of the units to buy: the fewest that meet the need, and then the smallest.

    Args:
        need: the total that is needed [W or Ah].
        unit: the size of one unit, or None to choose from ``stock``.
        stock: the sizes that are sold, in increasing order.
    """
    need *= 1 - 1e-8  # Otherwise the solver's rounding error could add a unit to an exact multiple.
    if unit:
        return math.ceil(need / unit), unit
    count = math.ceil(need / stock[-1])
    return count, next(size for size in stock if size * count >= need)
