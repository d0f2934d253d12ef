"""Days of a 365-day year on which the panel meets the load."""

import polars as pl

from solarmet.analyses.solar.insolation import calendar_year
from solarmet.analyses.workspace import Workspace
from solarmet.studies.schema import Power

MOST_UNKNOWN_DAYS = 30
_SCHEMA = {
    "basis": pl.String,
    "days_met": pl.Float64,
    "days_backup": pl.Float64,
    "days_unknown": pl.Int64,
    "n": pl.Int64,
}
_LEAP_DAY = (pl.col("date").dt.month() == 2) & (pl.col("date").dt.day() == 29)


def analyse(work: Workspace, power: Power) -> None:
    if "sun_daily" in work.tables:
        met = int((work.tables["sun_daily"].filter(~_LEAP_DAY)["clear_sky_ah"] >= power.load_ah_per_day).sum())
        work.add("power_days", pl.DataFrame([("clear_sky", met, 365 - met, 0, 365)], _SCHEMA, orient="row"))
    if "insolation_daily" in work.tables:
        _under_real_skies(work, power)


def _under_real_skies(work: Workspace, power: Power) -> None:
    """Each calendar day counts by the share of its years that met the load, so a gap is not a dark day."""
    days = work.tables["insolation_daily"].filter(~_LEAP_DAY).drop_nulls("ah")
    chances = days.group_by(
        month=pl.col("date").dt.month().cast(pl.Int32), day=pl.col("date").dt.day().cast(pl.Int32)
    ).agg(chance=(pl.col("ah") >= power.load_ah_per_day).mean())
    year = calendar_year(work).join(chances, on=["month", "day"], how="left", maintain_order="left")
    chance = year.select(pl.col("chance").fill_null(pl.when(~pl.col("sunlit")).then(0))).to_series()

    unknown = chance.null_count()
    met, backup = (chance.sum(), (1 - chance).sum()) if unknown <= MOST_UNKNOWN_DAYS else (None, None)
    if met is None:
        work.note(
            f"The record misses {unknown} days of the year on which the sun rises: too many to count its days of power."
        )
    row = (work.tables["insolation_summary"]["basis"][0], met, backup, unknown, days.height)
    work.add("power_days", pl.DataFrame([row], _SCHEMA, orient="row"), also_from=["insolation"])
    if not work.tables["coverage"].filter(section="insolation")["typical_year"][0]:
        work.compute("power_years", load_ah=power.load_ah_per_day, also_from=["insolation"])
