"""The water balance behind Palmer's index, under each radiation model: his own two layers, or the daily budget."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from solarmet.analyses.land.daily_record import DailyRecord
from solarmet.analyses.land.layered_budget import Ground, LayeredBudget, StretchPet, priestley_taylor
from solarmet.analyses.land.radiation_models import RadiationModels
from solarmet.models.arrays import Floats, floats, month_index
from solarmet.models.hydrology.evapotranspiration import heat_index, thornthwaite_mm
from solarmet.models.hydrology.palmer_balance import MM_PER_INCH, Balance, balance_from_daily_budget, two_layer_balance
from solarmet.models.hydrology.snow import degree_day_snow
from solarmet.models.hydrology.soil_simulation import Simulation

THORNTHWAITE = "thornthwaite"
# A store's monthly value is that of one day. Every other column is summed.
_STORES = {"snowpack_mm": pl.last, "soil_mm": pl.last, "soil_before_mm": pl.first}


@dataclass(frozen=True)
class WaterBalances:
    """The balance under each source of potential evapotranspiration.

    Attributes:
        daily: each source's daily terms in mm, on the record's calendar. All have ``pet_mm`` and ``snowpack_mm``.
        monthly: the same for every month from the record's first January. An incomplete month is null.
        balance: Palmer's terms, with a column for each source in the same order.
    """

    daily: dict[str, pl.DataFrame]
    monthly: dict[str, pl.DataFrame]
    balance: Balance

    @classmethod
    def two_layer(cls, models: RadiationModels, ground: Ground) -> "WaterBalances":
        record = models.record
        mean_c, precip_mm = (record.values("temp_max_c") + record.values("temp_min_c")) / 2, record.values("precip_mm")
        packs_mm, arriving_mm = zip(
            *(degree_day_snow(mean_c[each], precip_mm[each], ground.snow_kept) for each in record.stretches),
            strict=True,
        )
        shared = {"snowpack_mm": record.on_calendar(packs_mm), "water_mm": record.on_calendar(arriving_mm)}
        daily = {
            source: pl.DataFrame(shared | {"pet_mm": record.on_calendar(map(pet, record.stretches, packs_mm))})
            for source, pet in _pet_sources(models, shares_snowpack=False).items()
        }
        monthly = {source: _by_month(record, days) for source, days in daily.items()}
        capacity = np.full(len(daily), ground.awc_mm / MM_PER_INCH)
        return cls(
            daily, monthly, two_layer_balance(_inches(monthly, "water_mm"), _inches(monthly, "pet_mm"), capacity)
        )

    @classmethod
    def layered(cls, models: RadiationModels, ground: Ground) -> "WaterBalances":
        record, budget = models.record, LayeredBudget.of(models.record, ground)
        daily = {}
        for source, pet in _pet_sources(models, shares_snowpack=True).items():
            parts = [_daily_terms(simulation) for simulation in budget.run(pet)]
            daily[source] = pl.DataFrame({name: record.on_calendar(part[name] for part in parts) for name in parts[0]})
        monthly = {source: _by_month(record, days) for source, days in daily.items()}
        balance = balance_from_daily_budget(
            precip=_inches(monthly, "water_mm"),
            pet=_inches(monthly, "demand_mm"),
            evaporation=_inches(monthly, "et_mm"),
            runoff=_inches(monthly, "runoff_mm"),
            rainless_evaporation=_inches(monthly, "rainless_et_mm"),
            soil_before=_inches(monthly, "soil_before_mm"),
            soil=_inches(monthly, "soil_mm"),
            capacity=ground.awc_mm / MM_PER_INCH,
        )
        return cls(daily, monthly, balance)

    def fewest_complete_years(self, calibration: tuple[int, int]) -> int:
        """Return the number of calibration years in which the worst-observed calendar month is complete."""
        months = next(iter(self.monthly.values())).drop_nulls("water_mm")["month"]
        months = months.filter(months.dt.year().is_between(*calibration))
        return int(np.bincount(month_index(months.to_numpy()), minlength=12).min())


def _pet_sources(models: RadiationModels, *, shares_snowpack: bool) -> dict[str, StretchPet]:
    sources = {name: priestley_taylor(models, name, shares_snowpack=shares_snowpack) for name in models.sources}
    thornthwaite_pet_mm = _thornthwaite_by_day(models.record)
    if thornthwaite_pet_mm is not None:
        sources[THORNTHWAITE] = lambda stretch, snowpack_mm: thornthwaite_pet_mm[stretch]
    return sources


def _thornthwaite_by_day(record: DailyRecord) -> Floats | None:
    """Spread each month's potential evapotranspiration evenly over its days. None without all 12 calendar months."""
    month, usable = pl.col("date").dt.month_start(), ~pl.col("broken")
    days = record.days.select(
        month=month,
        mean_c=((pl.col("temp_max_c") + pl.col("temp_min_c")) / 2).filter(usable).mean().over(month),
        length=pl.col("date").dt.days_in_month(),
        usable_days=usable.sum().over(month),
    )
    complete = days.filter(pl.col("usable_days") == pl.col("length")).unique("month", maintain_order=True)
    if complete["month"].dt.month().n_unique() < 12:
        return None
    constants = heat_index(complete["month"].to_numpy(), complete["mean_c"].to_numpy())
    monthly_mm = thornthwaite_mm(days["month"].to_numpy(), days["mean_c"].to_numpy(), record.latitude, *constants)
    return floats(np.maximum(monthly_mm, 0) / days["length"].to_numpy())


def _daily_terms(simulation: Simulation) -> dict[str, Floats]:
    return {
        "snowpack_mm": simulation.snowpack_mm,
        "water_mm": simulation.forcing.water_mm,
        "pet_mm": simulation.pet_mm,
        "demand_mm": simulation.forcing.demand_mm,
        "et_mm": simulation.soil.et_mm,
        "runoff_mm": simulation.soil.runoff_mm + simulation.soil.drainage_mm,
        "rainless_et_mm": simulation.rainless_et_mm(),
        "soil_before_mm": np.append(simulation.start.layers_mm.sum(), simulation.water_mm[:-1]),
        "soil_mm": simulation.water_mm,
    }


def _by_month(record: DailyRecord, terms: pl.DataFrame) -> pl.DataFrame:
    days = record.days.select("date", "precip_mm", "filled", "broken").hstack(terms).filter(~pl.col("broken"))
    months = days.group_by(month=pl.col("date").dt.month_start()).agg(
        *(_STORES.get(name, pl.sum)(name) for name in ("precip_mm", *terms.columns)),
        filled_days=pl.col("filled").sum(),
        n=pl.len(),
    )
    calendar = pl.date_range(days["date"][0].replace(month=1, day=1), days["date"][-1], "1mo", eager=True)
    complete = months.filter(pl.col("n") == pl.col("month").dt.days_in_month()).drop("n")
    return calendar.to_frame("month").join(complete, "month", "left", maintain_order="left")


def _inches(monthly: dict[str, pl.DataFrame], name: str) -> Floats:
    return floats(np.column_stack([months[name].to_numpy() for months in monthly.values()])) / MM_PER_INCH
