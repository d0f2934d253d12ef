"""Converting logged numbers to the lake's units, and moving the codes of a failed sensor into the flags."""

import math

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, RADIATION
from solarmet.sources.plain.columns import Column
from solarmet.sources.plain.vocabulary import COMPASS_POINTS
from solarmet.sources.text.cells import MISSING_CODES
from solarmet.sources.text.units import converted, lake_unit
from solarmet.wording import counted

INTERVAL = "interval_s"
LOGGER_CODE = "logger code: "
_LAKE_COLUMNS = {column.name: column for table in (HOURLY, DAILY, RADIATION) for column in table.columns}
# What loggers write for a reading out of range. Each can also be real, as 999.9 hPa is, so it counts as a code
# only if it is not a credible reading.
_OVER_RANGE = (6999, 7999, 9999, 9999.9, 9999.99, 99999, 999.9, 999.99, 99.9, 99.99, 888.88, 8888, math.inf)
_CODES = [float(sign * code) for code in _OVER_RANGE for sign in (1, -1) if sign * code not in MISSING_CODES]
_CODES += [-6999.0, -7999.0]
_MISSING = [float(code) for code in MISSING_CODES if code not in _CODES]
# Credible ranges for the units in which the lake's own limits would let a code pass as a reading.
_CREDIBLE = {"m/s": (0, 90), "mm": (0, 500), "cm": (0, 900), "W/m²": (-90, 2000)}
_SHORT_CODES = {"m/s": [99.0], "mm": [999.0], "cm": [999.0], "W/m²": [-99.0]}
_CREDIBLE_NET_W_M2 = (-500, 2000)


def flag_of(name: str) -> str:
    return f"{_LAKE_COLUMNS[name].group}_flag"


def is_possible(name: str) -> pl.Expr:
    """Whether a value is within the lake's limits for its column, or null where there is no value."""
    limits = _LAKE_COLUMNS[name].limits
    return pl.col(name).is_between(*limits) if limits else pl.when(pl.col(name).is_not_null()).then(True)


def with_compass_points_in_degrees(block: pl.DataFrame) -> pl.DataFrame:
    """The cells with directions such as "NNW" replaced by the text of their number of degrees."""
    names = [name for name in ("wind_dir_deg", "gust_dir_deg") if block.schema.get(name) == pl.String]
    for cell in map(pl.col, names):
        degrees = cell.str.to_uppercase().replace_strict(COMPASS_POINTS, default=None, return_dtype=pl.String)
        block = block.with_columns(degrees.fill_null(cell))
    return block


def in_lake_units(rows: pl.DataFrame, columns: list[Column]) -> tuple[pl.DataFrame, list[str]]:
    """The converted rows, with a flag column wherever there was a code, and any warnings."""
    codes: dict[str, pl.Series] = {}
    warnings = []
    for column in columns:
        name = str(column.name)
        if column.unit is None:
            continue
        written, lake = pl.col(name), _LAKE_COLUMNS[name]
        value = converted(written, column.unit, name, pl.col(INTERVAL))
        credible = _CREDIBLE_NET_W_M2 if name == "net_w_m2" else _CREDIBLE.get(lake.unit, lake.limits or (0, 20))
        is_code = written.is_in(_CODES + _SHORT_CODES.get(lake.unit, [])) & ~value.is_between(*credible)
        is_missing = written.is_nan() | written.is_in(_MISSING)
        needed = rows.select(name, INTERVAL) if column.unit.kind == "energy" else rows[name].to_frame()
        marks = needed.lazy().select(code=is_code.fill_null(False), blank=is_code | is_missing).collect()
        if marks["code"].any():
            codes[column.heading.text] = rows[name].filter(marks["code"])
            if flag_of(name) in _LAKE_COLUMNS:
                flag = LOGGER_CODE + pl.when(marks["code"]).then(written).cast(pl.String).str.strip_suffix(".0")
                rows = rows.with_columns(flag.alias(flag_of(name)))
        if marks["blank"].any() or column.unit != lake_unit(name):
            rows = rows.with_columns(pl.when(~marks["blank"]).then(value).alias(name))
        warnings += _unit_warning(rows, column)
    return rows, [*_count_of_codes(codes), *warnings]


def _count_of_codes(codes: dict[str, pl.Series]) -> list[str]:
    if not codes:
        return []
    where = ", ".join(f'{found.len():,} under "{heading}" (such as {found[0]:g})' for heading, found in codes.items())
    return [f"{counted(sum(map(len, codes.values())), 'over-range code')} flagged, and not read as weather: {where}"]


def _unit_warning(rows: pl.DataFrame, column: Column) -> list[str]:
    """A warning if the unit was assumed, and the values suggest that it is wrong."""
    name = str(column.name)
    if not (column.is_unit_assumed and column.unit and rows[name].count()):
        return []
    is_fraction = name == "rh_pct" and (rows[name] <= 1.1).all() and (rows[name] > 0).any()
    if not is_fraction and rows.select(is_possible(name).mean()).item() >= 0.5:
        return []
    text = column.heading.text
    return [f'"{text}" does not appear to be in {column.unit.symbol}. Import the file again with --unit "{text}=UNIT"']
