"""From a file's layout to the lake's tables, one step after another."""

from dataclasses import replace
from typing import Literal

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, RADIATION, Table
from solarmet.models.arrays import SECONDS_PER_DAY
from solarmet.sources.base import Dataset, Hints
from solarmet.sources.plain import advice, clocks, times
from solarmet.sources.plain.account import account_of, intervals_in_words, lines_left_out
from solarmet.sources.plain.column_units import with_units
from solarmet.sources.plain.columns import Column, named_columns, without_rivals
from solarmet.sources.plain.hours import hourly_rows
from solarmet.sources.plain.intervals import intervals_s
from solarmet.sources.plain.layout import Layout
from solarmet.sources.plain.rows import are_days, in_order, names_of, placed_in
from solarmet.sources.plain.sites import Site, sites_of, with_one_place
from solarmet.sources.plain.values import INTERVAL, in_lake_units
from solarmet.sources.plain.vocabulary import COMPASS_POINTS
from solarmet.sources.text.body import Body, read_body
from solarmet.sources.text.grid import Wanted
from solarmet.wording import counted


def read(layout: Layout, hints: Hints) -> list[Dataset]:
    columns = _columns(layout, hints)
    body = _body(layout, columns)
    if body.cells.frame.is_empty():
        return []
    datasets = [_dataset(layout, columns, site, hints) for site in sites_of(body.cells, hints)]
    return [replace(dataset, warnings=(*lines_left_out(body), *dataset.warnings)) for dataset in datasets]


def _columns(layout: Layout, hints: Hints) -> list[Column]:
    columns = with_one_place(layout, times.with_one_time(layout, named_columns(layout, hints)))
    columns, undecided = without_rivals(layout, with_units(layout, columns, hints))
    if undecided and layout.logged and not hints.renames:
        cause = f'"{undecided[0].heading.text}" and "{undecided[1].heading.text}" could each be {undecided[0].name}.'
    elif not any(column.is_value for column in columns):
        cause = "it has no column whose meaning and unit are certain, such as temp_c or ghi_w_m2."
    else:
        return columns
    raise advice.refusal(layout, columns, hints, cause, needs_clock=clocks.zone_in_heading(columns) is None)


def _body(layout: Layout, columns: list[Column]) -> Body:
    positions = {column.name: column.at for column in columns if column.name}
    wanted = Wanted(
        layout.first_line,
        positions,
        numbers=[column.name for column in columns if column.name and column.unit],
        likely_types=times.likely_types(positions),
        words={"wind_dir_deg": COMPASS_POINTS, "gust_dir_deg": COMPASS_POINTS},
        logged=layout.logged,
        ragged=layout.ragged,
    )
    body = read_body(layout.grid, wanted)
    rows = body.cells.frame
    if len(body.damaged) > 2 * rows.height:
        raise layout.grid.document.error("most of its rows are damaged, or do not match the header", body.damaged[0])
    if layout.ragged:  # An event, such as a plug pulled, has a row of its own between the readings.
        rows = rows.filter(pl.any_horizontal(pl.col(_value_names(columns)).is_not_null()))
    return replace(body, cells=replace(body.cells, frame=rows))


def _value_names(columns: list[Column]) -> list[str]:
    return [str(column.name) for column in columns if column.is_value]


def _dataset(layout: Layout, columns: list[Column], site: Site, hints: Hints) -> Dataset:
    cells = site.cells
    stamps = times.read_times(cells, times.date_order(layout, columns, hints))
    stamps_end = times.stamps_end(layout, columns, hints)
    is_daily = are_days(stamps, columns)
    columns, rows = placed_in(layout, columns, cells.frame.select(_value_names(columns)), DAILY if is_daily else HOURLY)

    clock_name: Literal["utc", "standard", "solar"] = "standard"
    if is_daily:
        # A day that ends at 09:00 lies mostly in the date before.
        day = stamps.frame["time"].dt.offset_by("-12h" if stamps_end else "0h").dt.truncate("1d")
        clock = clocks.Clock(day, "dates, on the station's standard time")
    else:
        clock = clocks.on_one_clock(cells, stamps.column, stamps.frame, clocks.zone_in_heading(columns), hints)
        clock_name = "solar" if hints.utc_offset == "solar" else "utc"
    rows = in_order(cells, stamps.column, rows.with_columns(time=clock.times), is_daily=is_daily)
    interval_s = SECONDS_PER_DAY if is_daily else intervals_s(rows["time"], stamps_end=stamps_end)
    rows = rows.with_columns(pl.lit(interval_s).cast(pl.Int32).alias(INTERVAL))
    rows, of_values = in_lake_units(rows, [column for column in columns if column.is_value])

    tables, of_tables = (_of_days(rows), []) if is_daily else _of_times(layout, rows, clock, stamps_end=stamps_end)
    if RADIATION in tables:
        tables[RADIATION] = tables[RADIATION].with_columns(ghi_measured=not hints.modelled)
        if hints.stamp is None and not stamps_end and times.counts_hours_from_one(cells):
            of_tables.append("its hours run from 1 to 24. If each ends its interval, import it again with --stamp end")

    sums_rain = "precip_mm" in rows and HOURLY in tables and tables[HOURLY].height != rows.height
    effects = {
        "stamp": is_daily or RADIATION in tables or sums_rain,
        "date_order": stamps.is_order_open,
        "modelled": RADIATION in tables,
    }
    interval = intervals_in_words(rows[INTERVAL], stamps_end=stamps_end)
    account = account_of(columns, hints, clock.description, interval, effects)
    warnings = (*site.warnings, *of_values, *of_tables, *advice.unread_warning(columns))
    return Dataset(site.station, tables, clock_name, warnings, account=account)


def _of_days(rows: pl.DataFrame) -> dict[Table, pl.DataFrame]:
    tables = {}
    if names_of(DAILY, rows):
        tables[DAILY] = rows.select(*names_of(DAILY, rows), date=pl.col("time").dt.date())
    if names_of(RADIATION, rows):
        tables[RADIATION] = rows.select("time", *names_of(RADIATION, rows), INTERVAL)
    return tables


def _of_times(
    layout: Layout, rows: pl.DataFrame, clock: clocks.Clock, *, stamps_end: bool
) -> tuple[dict[Table, pl.DataFrame], list[str]]:
    """The tables, and the warnings."""
    tables: dict[Table, pl.DataFrame] = {}
    warnings: list[str] = []
    if names_of(HOURLY, rows):
        readings = rows.select("time", INTERVAL, *names_of(HOURLY, rows))
        tables[HOURLY], warnings = hourly_rows(readings, clock.hour_starts_s, stamps_end=stamps_end)
    if names_of(RADIATION, rows):
        often_enough = rows[INTERVAL].is_between(1, 3600).fill_null(False)
        if not often_enough.any():
            cause = "radiation needs at least two rows, at steps of an hour or less, or else dates alone"
            raise layout.grid.document.error(cause)
        if not often_enough.all():
            rare = counted(int((~often_enough).sum()), "row")
            warnings.append(f"the radiation of {rare} is left out, since it needs steps of an hour or less")
            rows = rows.filter(often_enough)
        start = pl.col("time") - pl.duration(seconds=INTERVAL) if stamps_end else pl.col("time")
        tables[RADIATION] = rows.select(start, *names_of(RADIATION, rows), INTERVAL)
    return tables, warnings
