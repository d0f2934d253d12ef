"""Palmer's indices under each radiation model, and the test of whether they mean anything in this climate."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl

from solarmet.analyses.land import bulletin
from solarmet.analyses.land.bulletin import FEWEST_YEARS, Indicator
from solarmet.analyses.land.daily_record import DailyRecord
from solarmet.analyses.land.water_balances import WaterBalances
from solarmet.models.arrays import Booleans, month_index
from solarmet.models.hydrology.drought_classes import seasonal_percentile
from solarmet.models.hydrology.palmer import Palmer, palmer_on_balance
from solarmet.models.hydrology.palmer_balance import MM_PER_INCH
from solarmet.wording import number

SETTLING_MONTHS = 12
# Palmer scaled his index so that ±4 is extreme. Far beyond that, his weights have broken down.
LARGEST_CREDIBLE_PDSI = 15
# Below this ratio of precipitation to potential evapotranspiration, the soil is empty in nearly every month.
LEAST_ARIDITY_INDEX = 0.1
_INDICES = ("z", "pdsi", "phdi", "pmdi", "scpdsi")


@dataclass(frozen=True)
class PalmerIndices:
    """``months`` holds the rows of ``drought_monthly``. If there is a ``refusal``, it says why they have no indices."""

    months: pl.DataFrame
    refusal: str | None

    @classmethod
    def of(
        cls, balances: WaterBalances, chosen: str, calibration: tuple[int, int], factor: float, refusal: str | None
    ) -> "PalmerIndices":
        balance, sources = balances.balance, list(balances.monthly)
        indices = None
        if not refusal:
            calibrating = balances.monthly[chosen]["month"].dt.year().is_between(*calibration).to_numpy()
            indices = palmer_on_balance(balance, calibrating, factor, balance.soil.T.shape)
            refusal = _why_meaningless(balances.monthly[chosen], indices, sources.index(chosen), calibrating)

        incomplete = pl.col("water_mm").is_null()
        parts = []
        for at, (source, months) in enumerate(balances.monthly.items()):
            given = (*_INDICES, "provisional")
            rows = months.select(
                "month", "precip_mm", "water_mm", "snowpack_mm", "filled_days",
                radiation_model=pl.lit(source),
                chosen=source == chosen,
                settling=pl.int_range(pl.len()).over(incomplete.rle_id()) < SETTLING_MONTHS,
                pet_mm=MM_PER_INCH * balance.pet[:, at],
                evapotranspiration_mm=MM_PER_INCH * balance.evaporation[:, at],
                soil_moisture_mm=MM_PER_INCH * balance.soil[:, at],
                **{name: None if refusal else getattr(indices, name)[at] for name in given},
            )  # fmt: skip
            parts.append(rows.filter(~incomplete))
        return cls(pl.concat(parts), refusal)

    def now(self, record: DailyRecord, calibration: tuple[int, int]) -> list[dict[str, object]]:
        """Return the rows of ``drought_now``, for the last month that ended by the last day of data."""
        day = (record.last_day + timedelta(days=1)).replace(day=1) - timedelta(days=1)
        months = self.months.filter("chosen").with_columns(date=pl.col("month").dt.month_end())
        last = next(iter(months.filter(date=day).to_dicts()), {})
        too_many_filled, some_filled = bulletin.filled_days(record, day, 1)
        withheld = self.refusal or (too_many_filled if last else "The last month has a gap too long to fill.")
        provisional = (
            "The value is provisional, because later months can still change it." if last.get("provisional") else None
        )
        settling = "The index restarted less than a year ago, after a long gap." if last.get("settling") else None

        rows = []
        for name, remarks in (("pdsi", (provisional, settling, some_filled)), ("z", (some_filled,))):
            values, dates = months[name].cast(pl.Float64).to_numpy(), months["date"]
            reference = dates.dt.year().is_between(*calibration).to_numpy()
            percentile = seasonal_percentile(values, month_index(dates.to_numpy()), reference, FEWEST_YEARS)
            series = pl.DataFrame({"date": dates, "value": values, "percentile": percentile, "amount_mm": np.nan})
            rows.append(Indicator(name, "", series).row(day, withheld=withheld, remarks=() if withheld else remarks))
        return rows


def _why_meaningless(months: pl.DataFrame, indices: Palmer, at: int, calibrating: Booleans) -> str | None:
    reference = months.filter(calibrating)
    precip_mm, pet_mm = float(reference["precip_mm"].sum()), float(reference["pet_mm"].sum())
    if precip_mm < LEAST_ARIDITY_INDEX * pet_mm:
        return (
            f"Palmer's index has no meaning in so dry a desert: precipitation is {number(100 * precip_mm / pet_mm)} % "
            "of potential evapotranspiration, and the soil is nearly always empty."
        )
    pdsi = indices.pdsi[at]
    extreme = pdsi[np.nanargmax(np.abs(pdsi))]
    if abs(extreme) > LARGEST_CREDIBLE_PDSI:
        return (
            f"Palmer's index has no meaning in this climate: it would reach {number(extreme)}, "
            "on a scale where 4 is extreme."
        )
    for _, rows in months.with_columns(z=indices.z[at]).drop_nulls("water_mm").group_by(pl.col("month").dt.month()):
        # Palmer's logarithmic weight turns negative in a month whose rain varies by more than about 200 mm.
        if rows.select((pl.col("water_mm").std() > 100) & (pl.corr("water_mm", "z") < 0)).item():
            return (
                "Palmer's index has no meaning in this climate: the rain varies so much that wet months count as dry."
            )
    return None
