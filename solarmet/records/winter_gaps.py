"""Fills the missing hours of a winter. Short gaps are interpolated, and long ones are assumed to be harsh."""

import polars as pl

from solarmet.models.radiation.basis import Basis
from solarmet.records import completeness
from solarmet.records.completeness import HOUR_RULES, in_a_short_gap

BRIDGED, FILLED = Basis.BRIDGED.value, Basis.FILLED.value
# A long gap is as dull as the month's dullest day in ten.
DULL_QUANTILE = 0.1
# With no temperature at all, the panel gets no gain from the cold.
RATED_TEMP_C = 25.0
# Under a lower sun, a reading says little about the cloud.
_LEAST_INFORMATIVE_W_M2 = 10
_BRIGHTEST_SHARE = 1.2

_GHI, _CLEAR, _MONTH = pl.col("ghi_w_m2"), pl.col("clear_w_m2"), pl.col("time_lst").dt.month()


def bridged(hours: pl.DataFrame) -> pl.DataFrame:
    """Interpolate short gaps in temperature, in wind, and in irradiance as a share of the clear-sky value."""
    clearness = pl.when(_CLEAR > _LEAST_INFORMATIVE_W_M2).then((_GHI / _CLEAR).clip(0, _BRIGHTEST_SHARE))
    short = in_a_short_gap("ghi_w_m2", HOUR_RULES["ghi_w_m2"].longest_bridge_h)
    hours = hours.with_columns(
        _GHI.fill_null(pl.when(short).then(_CLEAR * clearness.interpolate())),
        completeness.bridged("temp_c"),
        completeness.bridged("wind_m_s"),
    )
    return hours.with_columns(pl.col("coldest_c").fill_null(pl.col("temp_c")), *_marked(BRIDGED))


def filled(hours: pl.DataFrame) -> pl.DataFrame:
    """Fill long gaps: dull, calm, and at the month's lowest temperature for the battery and highest for the panel."""
    temp_c, coldest_c = pl.col("temp_c"), pl.col("coldest_c")
    hours = hours.join(_dull_shares(hours), left_on=_MONTH, right_on="month", how="left", maintain_order="left")
    hours = hours.with_columns(
        _GHI.fill_null(_CLEAR * pl.col("dull_share").fill_null(pl.col("dull_share").min()).fill_null(0)),
        temp_c.fill_null(temp_c.max().over(_MONTH)).fill_null(temp_c.max()).fill_null(RATED_TEMP_C),
        coldest_c.fill_null(coldest_c.min().over(_MONTH)).fill_null(coldest_c.min()).fill_null(RATED_TEMP_C),
        pl.col("wind_m_s").fill_null(0),
    )
    hours = hours.with_columns(_marked(FILLED))
    return hours.select(
        "time_lst", "start_utc", "winter", "sunlit", "clear_w_m2", "coldest_c", pl.col("^(ghi|temp|wind)_.*$")
    )


def _dull_shares(hours: pl.DataFrame) -> pl.DataFrame:
    known = hours.filter("sunlit", _GHI.is_not_null())
    days = known.group_by(date=pl.col("time_lst").dt.date(), maintain_order=True).agg(
        share=(_GHI.sum() / _CLEAR.sum()).clip(0, _BRIGHTEST_SHARE)
    )
    by_month = days.group_by(month=pl.col("date").dt.month())
    return by_month.agg(dull_share=pl.col("share").quantile(DULL_QUANTILE, "linear"))


def _marked(basis: str) -> list[pl.Expr]:
    """Expressions that give this basis to each value that has none yet."""
    return [
        pl.col(f"{name}_basis").fill_null(pl.when(pl.col(name).is_not_null()).then(pl.lit(basis)))
        for name in HOUR_RULES
    ]
