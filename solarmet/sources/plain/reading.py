"""Reading the user's table: decide what each column holds, read the cells, and then build each site's rows."""

from typing import Literal

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, RADIATION, Table
from solarmet.models.arrays import SECONDS_PER_DAY
from solarmet.sources.base import Dataset, Hints
from solarmet.sources.plain import advice, time_zones, times
from solarmet.sources.plain.account import account_of, intervals_in_words, lines_left_out
from solarmet.sources.plain.column_units import with_units
from solarmet.sources.plain.columns import Column, named_columns, without_duplicates
from solarmet.sources.plain.hours import hourly_rows
from solarmet.sources.plain.intervals import intervals_s
from solarmet.sources.plain.layout import Layout
from solarmet.sources.plain.rows import are_days, in_order, names_of, placed_in
from solarmet.sources.plain.sites import Site, sites_of, with_one_place
from solarmet.sources.plain.values import INTERVAL, in_lake_units, with_compass_points_in_degrees
from solarmet.sources.text.body import BLOCK_BYTES, read_cells
from solarmet.sources.text.cells import Cells
from solarmet.wording import counted


def read(layout: Layout, hints: Hints) -> list[Dataset]:
    columns = _columns(layout, hints)
    cells = _cells(layout, columns)
    if cells.frame.is_empty():
        return []
    return [_dataset(layout, columns, site, hints) for site in sites_of(cells, hints)]


def _columns(layout: Layout, hints: Hints) -> list[Column]:
    columns = with_one_place(layout, times.with_one_time(layout, named_columns(layout, hints)))
    columns, undecided = without_duplicates(layout, with_units(layout, columns, hints))
    if undecided and layout.is_from_a_logger and not hints.renames:
        cause = f'"{undecided[0].heading.text}" and "{undecided[1].heading.text}" could each be {undecided[0].name}.'
    elif not any(column.is_value for column in columns):
        cause = "the table has no column whose meaning and unit are certain, such as temp_c or ghi_w_m2."
    else:
        return columns
    raise advice.refusal(layout, columns, hints, cause, needs_time_zone=time_zones.zone_in_heading(columns) is None)


def _cells(layout: Layout, columns: list[Column]) -> Cells:
    table, positions = layout.table, {column.name: column.at for column in columns if column.name}
    is_long = len(table.text.content) > BLOCK_BYTES

    def prepare(block: pl.DataFrame) -> pl.DataFrame:
        # A short file keeps its times as text, so that messages can quote them as they were written.
        return with_compass_points_in_degrees(times.compacted(block) if is_long else block)

    cells = read_cells(
        table,
        positions,
        numbers=[column.name for column in columns if column.name and column.unit],
        short_widths=range(max(positions.values()) + 1, table.width) if layout.has_events else range(0),
        prepare=prepare,
    )
    if len(cells.damaged_lines) > 2 * cells.frame.height:
        raise table.document.error("most of the rows are damaged, or do not match the header", cells.damaged_lines[0])
    return cells.filter(cells.has_a_value(_value_names(columns))) if layout.has_events else cells


def _value_names(columns: list[Column]) -> list[str]:
    return [str(column.name) for column in columns if column.is_value]


def _dataset(layout: Layout, columns: list[Column], site: Site, hints: Hints) -> Dataset:
    cells = site.cells
    timestamps = times.read_times(cells, times.date_order(layout, columns, hints))
    marks_ends = times.marks_ends(layout, columns, hints)
    is_daily = are_days(timestamps, columns)
    columns, rows = placed_in(layout, columns, cells.frame.select(_value_names(columns)), DAILY if is_daily else HOURLY)

    time_basis: Literal["utc", "standard", "solar"] = "standard"
    if is_daily:
        # A day that ends at 09:00 lies mostly in the date before.
        day = timestamps.frame["time"].dt.offset_by("-12h" if marks_ends else "0h").dt.truncate("1d")
        converted = time_zones.ConvertedTimes(day, "dates, in the station's standard time")
    else:
        converted = time_zones.to_utc(
            cells, timestamps.column, timestamps.frame, time_zones.zone_in_heading(columns), hints
        )
        time_basis = "solar" if hints.utc_offset == "solar" else "utc"
    rows = in_order(cells, timestamps.column, rows.with_columns(time=converted.times), is_daily=is_daily)
    interval_s = SECONDS_PER_DAY if is_daily else intervals_s(rows["time"], marks_ends=marks_ends)
    rows = rows.with_columns(pl.lit(interval_s).cast(pl.Int32).alias(INTERVAL))
    rows, value_warnings = in_lake_units(rows, [column for column in columns if column.is_value])

    tables, table_warnings = (
        (_daily_tables(rows), []) if is_daily else _timed_tables(layout, rows, converted, marks_ends=marks_ends)
    )
    if RADIATION in tables:
        tables[RADIATION] = tables[RADIATION].with_columns(ghi_measured=not hints.modelled)
        if hints.stamp is None and not marks_ends and times.counts_hours_from_one(cells):
            table_warnings.append(
                "the hours run from 1 to 24. If each ends its interval, import again with --stamp end"
            )

    sums_rain = "precip_mm" in rows and HOURLY in tables and tables[HOURLY].height != rows.height
    effects = {
        "stamp": is_daily or RADIATION in tables or sums_rain,
        "date_order": timestamps.is_order_open,
        "modelled": RADIATION in tables,
    }
    interval = intervals_in_words(rows[INTERVAL], marks_ends=marks_ends)
    account = account_of(columns, hints, converted.description, interval, effects)
    warnings = (
        *lines_left_out(cells),
        *site.warnings,
        *value_warnings,
        *table_warnings,
        *advice.unread_warning(columns),
    )
    return Dataset(site.station, tables, time_basis, warnings, account, cells.objections)


def _daily_tables(rows: pl.DataFrame) -> dict[Table, pl.DataFrame]:
    tables = {}
    if names_of(DAILY, rows):
        tables[DAILY] = rows.select(*names_of(DAILY, rows), date=pl.col("time").dt.date())
    if names_of(RADIATION, rows):
        tables[RADIATION] = rows.select("time", *names_of(RADIATION, rows), INTERVAL)
    return tables


def _timed_tables(
    layout: Layout, rows: pl.DataFrame, converted: time_zones.ConvertedTimes, *, marks_ends: bool
) -> tuple[dict[Table, pl.DataFrame], list[str]]:
    """The hourly and radiation tables from rows that have times of day, and any warnings."""
    tables: dict[Table, pl.DataFrame] = {}
    warnings: list[str] = []
    if names_of(HOURLY, rows):
        readings = rows.select("time", INTERVAL, *names_of(HOURLY, rows))
        tables[HOURLY], warnings = hourly_rows(readings, converted.hour_starts_s, marks_ends=marks_ends)
    if names_of(RADIATION, rows):
        often_enough = rows[INTERVAL].is_between(1, 3600).fill_null(False)
        if not often_enough.any():
            cause = "radiation needs at least two rows that are an hour or less apart, or else one row for each day"
            raise layout.table.document.error(cause)
        if not often_enough.all():
            rare = counted(int((~often_enough).sum()), "row")
            warnings.append(f"the radiation of {rare} is left out, because they are more than an hour apart")
            rows = rows.filter(often_enough)
        start = pl.col("time") - pl.duration(seconds=INTERVAL) if marks_ends else pl.col("time")
        tables[RADIATION] = rows.select(start, *names_of(RADIATION, rows), INTERVAL)
    return tables, warnings
