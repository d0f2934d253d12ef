"""From a file's layout to the lake's tables, one step after another."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, RADIATION, Table
from solarmet.models.arrays import SECONDS_PER_DAY
from solarmet.sources.base import Account, Dataset, Hints, Option
from solarmet.sources.plain import advice, clocks, times
from solarmet.sources.plain.columns import (
    Basis,
    Column,
    given_units,
    named_by,
    named_columns,
    with_units,
    without_rivals,
)
from solarmet.sources.plain.hours import hourly_rows
from solarmet.sources.plain.intervals import intervals_s
from solarmet.sources.plain.layout import Layout
from solarmet.sources.plain.sites import Site, sites_of, with_one_place
from solarmet.sources.plain.values import INTERVAL, flag_of, in_lake_units
from solarmet.sources.plain.vocabulary import DAILY_TOTAL, IGNORE
from solarmet.sources.text.body import Body, read_body
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.grid import Wanted
from solarmet.wording import counted, duration, listed

_MOST_LINES_NAMED = 10
# The same reading has another name in a table of days.
_IN_HOURS = {"temp_mean_c": "temp_c", "rain_mm": "precip_mm", DAILY_TOTAL: "ghi_w_m2"}


def read(layout: Layout, hints: Hints) -> list[Dataset]:
    columns = _columns(layout, hints)
    positions = {column.name: column.at for column in columns if column.name}
    numbers = [column.name for column in columns if column.name and column.unit]
    wanted = Wanted(layout.first_line, positions, numbers, times.likely_types(positions), layout.logged, layout.ragged)
    body = read_body(layout.grid, wanted)
    warnings = _lines_left_out(body)
    cells = body.cells
    if layout.ragged:  # An event, such as a plug pulled, has a row of its own between the readings.
        cells = replace(cells, frame=cells.frame.filter(pl.any_horizontal(pl.col(numbers).is_not_null())))
    if cells.frame.is_empty():
        return []
    return [_dataset(layout, columns, site, hints, warnings) for site in sites_of(cells, hints)]


def _columns(layout: Layout, hints: Hints) -> list[Column]:
    columns = with_one_place(layout, times.with_one_time(layout, named_columns(layout, hints)))
    columns, undecided = without_rivals(layout, with_units(layout, columns, hints))
    if not any(column.is_value for column in columns):
        cause = "it has no column whose meaning and unit are certain, such as temp_c or ghi_w_m2."
    elif undecided and layout.logged and not hints.renames:
        cause = f'"{undecided[0].heading.text}" and "{undecided[1].heading.text}" could each be {undecided[0].name}.'
    else:
        return columns
    raise advice.refusal(layout, columns, hints, cause, needs_clock=clocks.zone_in_heading(columns) is None)


def _lines_left_out(body: Body) -> list[str]:
    def named(lines: list[int]) -> str:
        more = [f"{len(lines) - _MOST_LINES_NAMED:,} more"] if len(lines) > _MOST_LINES_NAMED else []
        return f"line{'s' if len(lines) > 1 else ''} {listed([*map(str, lines[:_MOST_LINES_NAMED]), *more])}"

    if len(body.damaged) > max(body.cells.frame.height, _MOST_LINES_NAMED) or (
        body.damaged and body.cells.frame.is_empty()
    ):
        raise body.cells.document.error("most of its rows are damaged, or do not match the header", body.damaged[0])
    warnings = []
    if body.damaged:
        warnings.append(
            f"{counted(len(body.damaged), 'row')} damaged or cut short, and left out: {named(body.damaged)}"
        )
    if body.footer:
        warnings.append(f"the totals or notes under the table are left out: {named(body.footer)}")
    return warnings


def _dataset(layout: Layout, columns: list[Column], site: Site, hints: Hints, warnings: list[str]) -> Dataset:
    cells = site.cells
    stamps = times.read_times(cells, _date_order(layout, columns, hints))
    stamps_end = _stamp(layout, columns, hints) == "end"
    is_daily = _is_daily(stamps, columns)
    rows = cells.frame.select(column.name for column in columns if column.name and column.is_value)
    columns, rows = _placed(layout, columns, rows, DAILY if is_daily else HOURLY)

    clock_name: Literal["utc", "standard", "solar"] = "standard"
    if is_daily:
        # A day that ends at 09:00 lies mostly in the date before.
        day = stamps.frame["time"].dt.offset_by("-12h" if stamps_end else "0h").dt.truncate("1d")
        clock = clocks.Clock(day, "dates, on the station's standard time")
    else:
        clock = clocks.on_one_clock(cells, stamps.column, stamps.frame, clocks.zone_in_heading(columns), hints)
        clock_name = "solar" if hints.utc_offset == "solar" else "utc"
    rows = _in_order(cells, stamps.column, rows.with_columns(time=clock.times), is_daily=is_daily)
    interval_s = SECONDS_PER_DAY if is_daily else intervals_s(rows["time"], stamps_end=stamps_end)
    rows = rows.with_columns(pl.lit(interval_s).cast(pl.Int32).alias(INTERVAL))
    rows, remarks = in_lake_units(rows, [column for column in columns if column.is_value])

    tables = {}
    if _of(RADIATION, rows):
        tables[RADIATION] = _radiation(layout, rows, hints, is_daily=is_daily, stamps_end=stamps_end)
    if is_daily and _of(DAILY, rows):
        tables[DAILY] = rows.select(*_of(DAILY, rows), date=pl.col("time").dt.date())
    elif not is_daily and _of(HOURLY, rows):
        readings = rows.select("time", INTERVAL, *_of(HOURLY, rows))
        tables[HOURLY], thinned = hourly_rows(readings, clock.hour_starts_s, stamps_end=stamps_end)
        remarks += thinned

    stamp_matters = is_daily or RADIATION in tables or ("precip_mm" in rows and tables[HOURLY].height != rows.height)
    effects = {
        "stamp": stamp_matters,
        "date_order": stamps.is_order_open,
        "modelled": RADIATION in tables,
    }
    idle = (*(Option(name) for name, matters in effects.items() if not matters), *_idle_keys(columns, hints))
    interval = f"{_intervals_in_words(rows[INTERVAL])}; stamps {'end' if stamps_end else 'start'} their intervals"
    unread = [column.heading.text for column in columns if column.heading.text and not column.name]
    account = Account([_explained(each) for each in columns if each.name], unread, clock.description, interval, idle)
    remarks = [*warnings, *site.warnings, *remarks, *advice.unread_warning(columns)]
    return Dataset(site.station, tables, clock_name, tuple(remarks), account=account)


def _date_order(layout: Layout, columns: list[Column], hints: Hints) -> str | None:
    stated = times.order_in_heading(columns)
    if stated and hints.date_order not in (None, stated):
        raise layout.error(f"its heading gives the order {stated}, which --date-order {hints.date_order} contradicts")
    return stated or hints.date_order


def _stamp(layout: Layout, columns: list[Column], hints: Hints) -> str | None:
    for column in columns:
        for stated in ("start", "end"):
            if column.name == "time" and column.heading.name.endswith(stated):
                if hints.stamp not in (None, stated):
                    raise layout.error(f'--stamp {hints.stamp} contradicts the heading "{column.heading.text}"')
                return stated
    return hints.stamp or layout.stamp


def _is_daily(stamps: times.Stamps, columns: list[Column]) -> bool:
    """Dates alone; or a day's values, stamped at the same time each day."""
    time = stamps.frame["time"]
    if time.head(2).dt.time().n_unique() > 1 or time.dt.time().n_unique() > 1:
        return False
    is_midnight = time[0].time() == time[0].min.time()
    sums_up = any(
        (column.name in DAILY.names("value") and column.name not in ("precip_mm", "gust_m_s"))
        or column.name == DAILY_TOTAL
        for column in columns
    )
    if time.len() == 1:
        return is_midnight and not stamps.has_clock
    return bool(is_midnight or sums_up)


def _placed(
    layout: Layout, columns: list[Column], rows: pl.DataFrame, table: Table
) -> tuple[list[Column], pl.DataFrame]:
    """Each column under its name in this table, or in the radiation table. One that has no place there goes."""
    fitting = {*table.names("value"), *RADIATION.names("value")}
    placed, strays = [], []
    for column in columns:
        name = column.name
        if table is HOURLY or name == DAILY_TOTAL:
            name = _IN_HOURS.get(str(name), name)
        elif name == "temp_c" and column.statistic == "mean":
            name = "temp_mean_c"
        if column.is_value and (name not in fitting or (name != column.name and name in rows)):
            if name not in fitting:
                strays.append(column)
            rows, name = rows.drop(str(column.name)), None
        elif name != column.name:
            rows = rows.rename({str(column.name): str(name)})
        placed.append(replace(column, name=name))

    for column in strays:
        if column.basis is not Basis.USUAL_NAME or not rows.width:
            cause = "is a daily value, but the rows have times of day. Give dates alone"
            if table is DAILY:
                cause = "is not a daily value. Use a name such as temp_mean_c"
            raise layout.error(f'{column.name} {cause}, or give --map "{column.heading.text}={IGNORE}"')
    return placed, rows


def _in_order(cells: Cells, name: str, rows: pl.DataFrame, *, is_daily: bool) -> pl.DataFrame:
    """Sorted, with each time once. A row may be repeated, but not contradicted."""
    if rows.select((pl.col("time") > pl.col("time").shift()).all()).item():
        return rows
    rows = rows.with_row_index("at").sort("time", maintain_order=True)
    is_repeat = pl.col("time") == pl.col("time").shift()
    repeated = rows.filter(is_repeat | is_repeat.shift(-1)).fill_nan(None)
    spoken = repeated.filter(pl.any_horizontal(pl.exclude("at", "time").is_not_null()))
    distinct = spoken.filter(pl.struct(pl.exclude("at")).is_first_distinct())
    conflicts = distinct.filter(is_repeat)["at"]
    cause = "comes twice, with different values."
    if not is_daily:
        cause += " If the clock keeps daylight saving time, give --time-zone NAME."
    cause += ' If the rows are from several sites, name their column with --map "theirs=site".'
    cells.refuse(pl.int_range(pl.len()).is_in(conflicts.cast(pl.Int64).implode()), name, cause)
    # Of the rows at one time, one with values is kept.
    silent = repeated.join(distinct, "time", "semi").join(distinct, "at", "anti")["at"]
    return rows.filter(~pl.col("at").is_in(silent.implode())).filter(~is_repeat.fill_null(False)).drop("at")


def _of(table: Table, rows: pl.DataFrame) -> list[str]:
    """The table's values that the rows have, and their flags."""
    values = [name for name in table.names("value") if name in rows]
    return [*values, *dict.fromkeys(flag_of(name) for name in values if flag_of(name) in rows)]


def _radiation(layout: Layout, rows: pl.DataFrame, hints: Hints, *, is_daily: bool, stamps_end: bool) -> pl.DataFrame:
    if not is_daily and not (rows[INTERVAL].is_between(1, 3600).fill_null(False)).all():
        raise layout.grid.document.error(
            "radiation needs at least two rows, at steps of an hour or less, or else dates alone"
        )
    start = pl.col("time") - pl.duration(seconds=INTERVAL) if stamps_end and not is_daily else pl.col("time")
    return rows.select(start, *_of(RADIATION, rows), INTERVAL, ghi_measured=not hints.modelled)


def _idle_keys(columns: list[Column], hints: Hints) -> Iterator[Option]:
    headings = [column.heading for column in columns]
    for theirs in hints.renames:
        if all(columns[at].is_passed_over for at in named_by(theirs, headings)):
            yield Option("renames", theirs)
    applied = {key for at, key in given_units(columns, hints).items() if columns[at].name and columns[at].unit}
    yield from (Option("units", key) for key in hints.units if key not in applied)


def _explained(column: Column) -> tuple[str, str]:
    if column.unit is None:
        return column.heading.text, str(column.name).rstrip(" 0123456789").replace("_", " ")
    return (
        column.heading.text,
        f"{column.name}, {'assumed to be in' if column.is_unit_assumed else 'from'} {column.unit.symbol}",
    )


def _intervals_in_words(intervals: pl.Series) -> str:
    counts = intervals.drop_nulls().value_counts(sort=True).head(4).rows()
    if len(counts) <= 1:
        return duration(counts[0][0]) if counts else "not shown by one row"
    return ", ".join(f"{duration(seconds)} for {counted(count, 'row')}" for seconds, count in counts)
