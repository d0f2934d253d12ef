"""POWER's parameters and units, and how a series of them becomes the lake's rows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

import numpy as np
import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, RADIATION, Table
from solarmet.sources.base import Dataset, Station
from solarmet.sources.common import compass_deg
from solarmet.sources.text.document import Document
from solarmet.sources.text.tables import (
    plain_name,
)
from solarmet.wording import listed

Step = Literal["hourly", "daily"]
GLOBAL = "ALLSKY_SFC_SW_DWN"

_RADIATION = {
    GLOBAL: "ghi_w_m2", "ALLSKY_SFC_SW_DNI": "dni_w_m2", "ALLSKY_SFC_SW_DIFF": "dhi_w_m2",
    "ALLSKY_SFC_SW_UP": "sw_up_w_m2", "ALLSKY_SFC_LW_DWN": "lw_down_w_m2",
}  # fmt: skip
# Cloud amount is left out: it comes from a satellite, and would be mistaken for a cloud observation.
_HOURLY = {
    "T2M": "temp_c", "T2MDEW": "dew_point_c", "RH2M": "rh_pct", "WS10M": "wind_m_s", "WD10M": "wind_dir_deg",
    "PS": "pressure_kpa", "PRECTOTCORR": "precip_mm",
}  # fmt: skip
_DAILY = {
    "T2M": "temp_mean_c", "T2M_MIN": "temp_min_c", "T2M_MAX": "temp_max_c", "PRECTOTCORR": "precip_mm",
    "PRECTOT": "precip_mm",
}  # fmt: skip
_READ: dict[Step, dict[Table, dict[str, str]]] = {
    "hourly": {HOURLY: _HOURLY, RADIATION: _RADIATION},
    "daily": {DAILY: _DAILY, RADIATION: _RADIATION},
}
PARAMETERS = {*_RADIATION, *_HOURLY, *_DAILY}
_HOURS = {"hourly": 1, "daily": 24}

# Units are looked up by their plain names. Energy and water come as totals over a step, or as rates.
_WH_M2 = {"whm2": 1, "kwhm2": 1000, "kwhrm2": 1000, "mjm2": 1e6 / 3600}
_PERIOD_HOURS = {"hour": 1, "hr": 1, "day": 24}
_FIXED_FACTORS = {
    "_c": {"c": 1.0}, "_pct": {"": 1.0}, "_m_s": {"ms": 1.0}, "_deg": {"degrees": 1.0},
    "_kpa": {"kpa": 1.0, "hpa": 0.1, "mbar": 0.1}, "_w_m2": {"wm2": 1.0},
}  # fmt: skip
# A weaker daily cycle than this, as near a pole, cannot show which time zone the rows are in.
_LEAST_DAILY_SWING = 0.1


@dataclass(frozen=True)
class Series:
    """The content of a POWER file. ``values`` has a column for each parameter in ``units``, with null where missing.

    ``starts`` begin each step, in the time zone ``clock``: "UTC", "LST", an offset in hours, or None if unstated.
    """

    station: Station
    step: Step
    clock: str | float | None
    starts: pl.Series
    values: pl.DataFrame
    units: Mapping[str, str]
    warnings: tuple[str, ...] = ()


def datasets(document: Document, series: Series) -> list[Dataset]:
    known = {parameter for columns in _READ[series.step].values() for parameter in columns}
    if not known & series.units.keys():
        raise document.error(
            f"the file has none of the {series.step} parameters that solarmet reads: {listed(sorted(known))}"
        )

    offset_h, zone_warnings = _utc_offset_h(document, series)
    starts_utc = series.starts - timedelta(hours=offset_h)
    tables = {}
    for table, columns in _READ[series.step].items():
        converted = {
            ours: (pl.col(theirs) * _factor(document, series, theirs, ours)).round(6)
            for theirs, ours in columns.items()
            if theirs in series.units
        }
        if converted:
            tables[table] = _with_times(table, series.values.select(**converted), series, starts_utc)
    unread = sorted(series.units.keys() - known)
    left_out = (f"solarmet has no column for {listed(unread)}",) if unread else ()
    return [
        Dataset(series.station, tables, warnings=(*series.warnings, *zone_warnings, *left_out, *_unpublished(series)))
    ]


def _unpublished(series: Series) -> tuple[str, ...]:
    """A warning about values that POWER has not yet published. For hourly radiation, these are the last few months."""
    if not any(column.count() for column in series.values):
        return ("POWER has not yet published any values for this period",)
    if series.step == "daily" or GLOBAL not in series.units or series.values[GLOBAL][-1] is not None:
        return ()
    published = series.starts.filter(series.values[GLOBAL].is_not_null())
    since = published[-1] + timedelta(hours=1) if published.len() else series.starts[0]
    return (f"radiation from {since:%Y-%m-%d} on is not published yet",)


def _with_times(table: Table, rows: pl.DataFrame, series: Series, starts_utc: pl.Series) -> pl.DataFrame:
    if table is DAILY:
        return rows.with_columns(date=series.starts.dt.date())
    rows = rows.with_columns(time=starts_utc)
    if table is RADIATION:
        return rows.with_columns(interval_s=3600 * _HOURS[series.step], ghi_measured=False)
    if "dew_point_c" in rows:
        rows = rows.with_columns(vapour_pressure_kpa=_over_ice_kpa(pl.col("dew_point_c")))
    if "wind_dir_deg" in rows:
        speed = pl.col("wind_m_s") if "wind_m_s" in rows else pl.lit(1)
        rows = rows.with_columns(compass_deg(pl.col("wind_dir_deg"), speed))
    return rows


def _over_ice_kpa(frost_point_c: pl.Expr) -> pl.Expr:
    """Vapour pressure below freezing, where POWER's dew point is a frost point (Alduchov and Eskridge, 1996)."""
    saturation_kpa = 0.61121 * (22.587 * frost_point_c / (frost_point_c + 273.86)).exp()
    return pl.when(frost_point_c.is_between(-95, 0)).then(saturation_kpa.round(5))


def _factor(document: Document, series: Series, parameter: str, column: str) -> float:
    """The factor from the stated unit, which differs by community, step and version, to the lake's unit."""
    step_h = _HOURS[series.step]
    factors = {
        unit: factor for end, units in _FIXED_FACTORS.items() if column.endswith(end) for unit, factor in units.items()
    }
    for period, period_h in {"": step_h, **_PERIOD_HOURS}.items():
        if column.endswith("_w_m2"):
            factors |= {unit + period: wh_m2 / period_h for unit, wh_m2 in _WH_M2.items()}
        if column.endswith("_mm"):
            factors["mm" + period] = step_h / period_h
    if column.endswith("_w_m2"):
        factors["mjhr"] = _WH_M2["mjm2"]  # The agricultural community's name for MJ/m² in an hour.
    stated = series.units[parameter]
    unit = plain_name(stated.replace("-1", ""))
    if unit not in factors or not stated.strip():
        raise document.error(f'{parameter} is in "{stated[:40]}", which is not a unit that solarmet knows for it')
    return factors[unit]


def _utc_offset_h(document: Document, series: Series) -> tuple[float, tuple[str, ...]]:
    """The UTC offset of the rows, and any warning. POWER's LST is the longitude's solar time, rounded to an hour."""
    assert series.station.longitude is not None
    lst_h = round(series.station.longitude / 15)
    if isinstance(series.clock, float):
        return series.clock, ()
    if series.clock == "UTC":
        splits_days = series.step == "daily" and abs(lst_h) > 3
        return 0, (f"the days are in UTC, and start {abs(lst_h)} hours from local midnight",) if splits_days else ()
    if series.clock == "LST" or (series.clock is None and series.step == "daily"):
        return lst_h, ()
    if series.clock is not None:
        raise document.error(f'the time standard is "{series.clock[:20]}", where UTC or LST is expected')

    noon_h = _hour_of_noon(series)
    if noon_h is None:
        return lst_h, ("the file does not name its time standard, so POWER's default of LST is assumed",)
    by_the_sun_h = noon_h - 12 + series.station.longitude / 15
    return min((lst_h, 0), key=lambda offset_h: abs((offset_h - by_the_sun_h + 12) % 24 - 12)), ()


def _hour_of_noon(series: Series) -> float | None:
    """The hour at the middle of the day's irradiance, in the file's time zone."""
    if GLOBAL not in series.units or series.values[GLOBAL].count() < 24:
        return None
    ghi = series.values[GLOBAL].fill_null(0).to_numpy()
    cycle = np.sum(ghi * np.exp(1j * math.tau * (series.starts.dt.hour().to_numpy() + 0.5) / 24))
    if abs(cycle) <= _LEAST_DAILY_SWING * ghi.sum():
        return None
    return float(np.angle(cycle)) / math.tau * 24 % 24
