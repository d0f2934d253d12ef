"""Battery chemistries and their behaviour in the cold. docs/methods/sizing.md gives the source of each figure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solarmet.models.arrays import Floats, floats

HOURS_PER_MONTH = 730
# A disconnect that protects against freezing leaves this share of the capacity for later self-discharge.
FREEZING_MARGIN = 0.02


@dataclass(frozen=True)
class Battery:
    """The properties of a battery chemistry. The defaults describe an ideal battery.

    Attributes:
        depth_of_discharge: the greatest share of the rated capacity that may be drawn.
        round_trip_efficiency: the share of the charging energy that can be drawn again.
        self_discharge_per_month: the share of the rated capacity that is lost in a month at 25 °C.
        capacity: points of temperature [°C] and the share of the rated capacity that is available.
        least_charge: points of temperature [°C] and the lowest state of charge (0 to 1) that does not freeze.
        charges_from_c: the lowest temperature for charging [°C].
        discharges_from_c: the lowest temperature for discharging [°C].
        sourced_down_to_c: the temperature below which ``capacity`` is an estimate and not published data [°C].
        wh_per_kg: the specific energy [Wh/kg].
        name: the chemistry's name in messages.
    """

    depth_of_discharge: float = 1.0
    round_trip_efficiency: float = 1.0
    self_discharge_per_month: float = 0.0
    capacity: tuple[tuple[float, float], ...] = ((25, 1.0),)
    least_charge: tuple[tuple[float, float], ...] = ((25, 0.0),)
    charges_from_c: float = -np.inf
    discharges_from_c: float = -np.inf
    sourced_down_to_c: float = -np.inf
    wh_per_kg: float = 40.0
    name: str = "An ideal battery"

    def usable_share(self, temp_c: Floats) -> Floats:
        """The usable depth of discharge (0 to 1) at a temperature [°C]. Capacity lost to cold returns with warmth."""
        reachable = np.interp(temp_c, *np.transpose(self.capacity))
        share = np.minimum(np.minimum(reachable, self.unfrozen_share(temp_c)), self.depth_of_discharge)
        return np.where(temp_c >= self.discharges_from_c, share, 0.0)

    def unfrozen_share(self, temp_c: Floats) -> Floats:
        """The depth of discharge (0 to 1) beyond which the battery freezes at a temperature [°C]."""
        return floats(1 - np.interp(temp_c, *np.transpose(self.least_charge)))

    def protecting_depth(self, temp_c: Floats) -> float:
        """The greatest depth of discharge (0 to 1) that is safe from freezing at all these temperatures [°C]."""
        unfrozen_share = float(self.unfrozen_share(temp_c).min())
        if unfrozen_share == 1:
            return self.depth_of_discharge
        return min(max(unfrozen_share - FREEZING_MARGIN, 0), self.depth_of_discharge)

    def leak_per_hour(self, temp_c: Floats) -> Floats:
        """The self-discharge [share of capacity per hour] at a temperature [°C]. It halves for every 10 °C colder."""
        return floats(self.self_discharge_per_month / HOURS_PER_MONTH * np.exp2((temp_c - 25) / 10))

    def with_capacity(self, temp_c: Sequence[float], share: Sequence[float]) -> "Battery":
        """The same battery with a manufacturer's capacity curve, extrapolated linearly below its coldest point.

        Args:
            temp_c: temperatures in increasing order [°C].
            share: the share of the rated capacity that is available at each.
        """
        points = list(zip(temp_c, share, strict=True))
        share_per_kelvin = (share[1] - share[0]) / (temp_c[1] - temp_c[0])
        if share_per_kelvin > 0 and share[0] > 0:
            points.insert(0, (temp_c[0] - share[0] / share_per_kelvin, 0.0))
        return replace(self, capacity=tuple(points), sourced_down_to_c=temp_c[0])


BATTERIES = {
    "ideal": Battery(),
    "agm": Battery(
        depth_of_discharge=0.8,
        round_trip_efficiency=0.85,
        self_discharge_per_month=0.03,
        # NREL's System Advisor Model from −15 °C up.
        capacity=((-60, 0.1), (-40, 0.35), (-30, 0.5), (-20, 0.6), (-15, 0.65), (0, 0.85), (25, 1.0)),
        # Rolls's freezing points, with a specific gravity of 1.10 as empty and 1.28 as full.
        least_charge=((-69, 1.0), (-57, 0.92), (-52, 0.83), (-27, 0.56), (-15, 0.28), (-7, 0.0)),
        sourced_down_to_c=-15,
        name="AGM",
    ),
    # Victron's Lithium Battery Smart.
    "lifepo4": Battery(
        depth_of_discharge=0.8,
        round_trip_efficiency=0.92,
        self_discharge_per_month=0.03,
        capacity=((-20, 0.5), (0, 0.8), (25, 1.0)),
        charges_from_c=5,
        discharges_from_c=-20,
        wh_per_kg=100,
        name="LiFePO4",
    ),
}
