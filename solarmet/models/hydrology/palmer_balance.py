"""The monthly water balance behind Palmer's index, and the moisture departure that is computed from it.

Arrays are months by places. They are in inches, because Palmer's constants are. A NaN month breaks a series.
"""

from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Booleans, Floats, floats

MM_PER_INCH = 25.4
TOP_LAYER_IN = 1.0


@dataclass(frozen=True)
class Balance:
    """The terms of Palmer's water balance. ``soil`` is the water in the soil at the end of the month."""

    precip: Floats
    pet: Floats
    soil: Floats
    evaporation: Floats
    recharge: Floats
    runoff: Floats
    loss: Floats
    potential_recharge: Floats
    potential_runoff: Floats
    potential_loss: Floats


def two_layer_balance(precip: Floats, pet: Floats, capacity: Floats) -> Balance:
    """Run Palmer's own two-layer soil. It starts full, and is full again after each break."""
    surplus, deficit = np.maximum(precip - pet, 0), np.maximum(pet - precip, 0)
    # Row k is the state as month k begins. fmin refills a layer that a break has left as NaN.
    top, lower = np.empty((2, len(precip) + 1, *capacity.shape))
    soil = np.empty_like(precip)
    lower_capacity = capacity - TOP_LAYER_IN
    top[0], lower[0] = TOP_LAYER_IN, lower_capacity
    for month in range(len(precip)):
        unbounded = top[month] + surplus[month] - deficit[month]
        top_now = np.minimum(np.maximum(unbounded, 0), TOP_LAYER_IN)
        passed_on = unbounded - top_now
        drawn = np.where(passed_on < 0, passed_on * lower[month] / capacity, passed_on)
        lower_now = np.minimum(np.maximum(lower[month] + drawn, 0), lower_capacity)
        soil[month] = top_now + lower_now
        top[month + 1], lower[month + 1] = np.fmin(top_now, TOP_LAYER_IN), np.fmin(lower_now, lower_capacity)

    top, lower = top[:-1], lower[:-1]
    held = top + lower
    recharge, loss = np.maximum(soil - held, 0), np.maximum(held - soil, 0)
    return Balance(
        precip=precip,
        pet=pet,
        soil=soil,
        evaporation=np.minimum(precip, pet) + loss,
        recharge=recharge,
        runoff=np.maximum(surplus - recharge, 0),
        loss=loss,
        potential_recharge=capacity - held,
        potential_runoff=held,
        potential_loss=np.where(top >= pet, pet, np.minimum(held, top + (pet - top) * lower / capacity)),
    )


def balance_from_daily_budget(
    *,
    precip: Floats,
    pet: Floats,
    evaporation: Floats,
    runoff: Floats,
    rainless_evaporation: Floats,
    soil_before: Floats,
    soil: Floats,
    capacity: float,
) -> Balance:
    """Express a daily budget's monthly totals in Palmer's terms. ``runoff`` includes drainage."""
    loss = np.maximum(soil_before - soil, 0)
    return Balance(
        precip=precip,
        pet=pet,
        soil=soil,
        evaporation=evaporation,
        recharge=np.maximum(soil - soil_before, 0),
        runoff=runoff,
        loss=loss,
        potential_recharge=capacity - soil_before,
        potential_runoff=soil_before,
        potential_loss=np.maximum(rainless_evaporation, loss),
    )


def weighted_departure(balance: Balance, calibrating: Booleans) -> tuple[Floats, Floats]:
    """Return K′d for each month, and the annual sum of its mean absolute value, which scales Palmer's K.

    d is the precipitation less what would be climatically appropriate for existing conditions (CAFEC).
    """
    precip, pet = balance.precip, balance.pet
    month = np.arange(len(precip)) % 12
    used = calibrating & np.isfinite(precip + pet)
    counts = floats([used[m::12].sum(axis=0) for m in range(12)])

    def mean(values: Floats) -> Floats:
        return floats([np.sum(values[m::12], axis=0, where=used[m::12]) for m in range(12)]) / counts

    def ratio(actual: Floats, potential: Floats, if_both_zero: float) -> Floats:
        top, bottom = mean(actual), mean(potential)
        return floats(np.divide(top, bottom, out=(top < 1e-12) * if_both_zero, where=bottom > 1e-12)[month] * potential)

    departure = precip - (
        ratio(balance.evaporation, pet, 1.0)
        + ratio(balance.recharge, balance.potential_recharge, 1.0)
        + ratio(balance.runoff, balance.potential_runoff, 1.0)
        - ratio(balance.loss, balance.potential_loss, 0.0)
    )
    # The floors matter only for a month that never varies, such as one that is always frozen.
    size = np.maximum(mean(np.abs(departure)), 1e-6)
    demand = mean(pet + balance.recharge + balance.runoff) / np.maximum(mean(precip + balance.loss), 1e-6)
    weight = 1.5 * np.log10((demand + 2.8) / size) + 0.5
    return weight[month] * departure, floats(np.sum(size * weight, axis=0))
