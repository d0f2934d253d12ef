"""What `import --dry-run` prints."""

from pathlib import Path

import polars as pl
import typer

from solarmet.cli.options import BAD_INPUT, DONE_IN_PART, Format
from solarmet.cli.output import write_paragraph, write_rows
from solarmet.errors import InputError
from solarmet.ingest.load.stations import StationRow
from solarmet.ingest.read.options import idle_warning, options_used
from solarmet.ingest.read.preview import DatasetPreview, TablePreview, previews
from solarmet.sources.base import Account, Hints, Option
from solarmet.sources.common import usual_step_s
from solarmet.terminal import say
from solarmet.wording import counted, duration, position, utc_zone

_CLOCKS = {"utc": "UTC", "standard": "the station's standard time", "solar": "apparent solar time"}


def show_import(lake: Path, paths: list[Path], hints: Hints) -> None:
    readable = refused = 0
    used: set[Option] = set()
    for preview in previews(lake, paths, hints):
        if isinstance(preview, InputError):
            refused += 1
            say(f"Error: {preview}", "red")
            continue
        readable, label = readable + 1, preview.file.label
        used |= options_used(preview.file)
        print(f"{preview.file.label}, in the format {preview.file.source}")
        for dataset in preview.datasets:
            _show_dataset(dataset)
            for warning in dataset.dataset.warnings:
                say(f"Warning: {preview.file.label}: {warning}", "yellow")
    if not readable:
        raise typer.Exit(BAD_INPUT)
    idle = idle_warning(hints, used, readable)
    if idle:
        say(f"Warning: {label if readable == 1 else counted(readable, 'file')}: {idle}", "yellow")
    others = f", {refused:,} refused" if refused else ""
    print(f"{counted(readable, 'file')} can be imported{others}. Nothing was written.")
    if refused:
        raise typer.Exit(DONE_IN_PART)


def _show_dataset(preview: DatasetPreview) -> None:
    account = preview.dataset.account
    if preview.station:
        print(f"  Station   {_station(preview.station)}")
        print(f"  Clock     {account.clock if account else _CLOCKS[preview.dataset.clock]}")
    if account:
        print(f"  Interval  {account.interval}")
        _show_columns(account)
    elif preview.station and preview.tables:
        print(f"  Interval  {', '.join(dict.fromkeys(_step(table.first_rows) for table in preview.tables))}")
    print()
    for table in preview.tables:
        _show_table(table)


def _station(row: StationRow) -> str:
    place = position(row["latitude"], row["longitude"]) if None not in (row["latitude"], row["longitude"]) else None
    zone = None if row["utc_offset_h"] is None else f"standard time {utc_zone(row['utc_offset_h'])}"
    name = row["name"] if row["name"] and row["name"] not in row["station_id"] and not row["modelled"] else None
    return ", ".join(filter(None, (row["station_id"], name, place, zone)))


def _step(rows: pl.DataFrame) -> str:
    if "interval_s" in rows:
        return duration(rows["interval_s"][0])
    if "time_utc" in rows:
        return duration(usual_step_s(rows["time_utc"]) or 3600)
    return "1 month" if "month" in rows else "1 day"


def _show_columns(account: Account) -> None:
    print("  Columns")
    width = min(max(map(len, (heading for heading, _ in account.columns))), 40)
    for heading, meaning in account.columns:
        print(f"    {heading:{width}}  {meaning}")
    if account.unread:
        write_paragraph(f"Not read: {', '.join(account.unread)}", "    ")


def _show_table(preview: TablePreview) -> None:
    key = preview.last_row.columns[0]
    span = (
        f", {key} from {preview.first_rows[key][0]} to {preview.last_row[key][0]}" if preview.table.by_station else ""
    )
    print(f"{preview.table.name}: {counted(preview.rows, 'row')}{span}")
    write_rows(preview.first_rows.with_columns(pl.col(pl.Float64).round(3)), Format.TABLE)
    print()
    write_rows(preview.ranges.with_columns(pl.col(pl.Float64).round(3)), Format.TABLE)
    print()
