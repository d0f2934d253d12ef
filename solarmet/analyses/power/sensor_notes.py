"""A warning for the spells of faulty or doubtful measured radiation that could change the battery."""

from collections.abc import Iterator

import polars as pl

from solarmet.analyses.analysis import Note
from solarmet.analyses.sensor_faults import named_dates, relevant_spells
from solarmet.analyses.warning_rule import DECISIVE_RATIO
from solarmet.models.power.balance import Balance
from solarmet.models.power.system import Design
from solarmet.records import Reader, Winters
from solarmet.records.sensor_faults import sensor_faults

# A panel's output in Wh for each watt of its rating and each MJ/m², after losses of a quarter.
_WH_PER_W_MJ_M2 = 0.75 / 3.6


def sensor_notes(lake: Reader, winters: Winters, balance: Balance, design: Design | None) -> Iterator[Note]:
    """Warn of each spell in which the load, less the panel's output, would draw a fifth of the battery or more.

    That energy is the most by which trusting or distrusting the spell's readings can change the battery.
    """
    used = winters.usage.steps.select(pl.col("station_id").cast(pl.String), "date").unique()
    spells = relevant_spells(sensor_faults(lake, winters.usage.selection), used)
    if design and spells.height:
        # A stuck reading says nothing about the sun, so the worst case is none.
        sun_mj_m2 = pl.when(sensor_fault="stuck").then(0).otherwise("mean_mj_m2")
        load_wh = 24 * float(balance.conditions(0).load_wh.mean())
        shortfall_wh = pl.col("days") * (load_wh - design.panel_w * _WH_PER_W_MJ_M2 * sun_mj_m2)
        spells = spells.filter(shortfall_wh >= (DECISIVE_RATIO - 1) * design.battery_wh)
    for own in spells.partition_by("station_id", "excluded"):
        consequence = (
            "The sensor was faulty then, so the sizing treats those days as missing. The real weather is unknown."
            if own["excluded"][0]
            else "The sizing trusts those readings. If the sensor was covered or faulty, the right size may differ, "
            "so compare them with a nearby station or the site's log."
        )
        yield Note(
            f"The battery could depend on the radiation at {own['station_id'][0]} during {named_dates(own)}. "
            f"{consequence}",
            "warning",
        )
