"""What `import --dry-run` prints."""

import polars as pl

from solarmet.cli.options import Format
from solarmet.cli.output import write_paragraph, write_rows
from solarmet.ingest.read.checking import Accepted
from solarmet.ingest.read.preview import TablePreview, previews
from solarmet.ingest.stations import StationRow
from solarmet.sources.base import Account
from solarmet.sources.common import usual_step_s
from solarmet.wording import counted, duration, position, utc_zone

_TIME_SCALES = {"utc": "UTC", "standard": "the station's standard time", "solar": "apparent solar time"}


def show_file(accepted: Accepted) -> None:
    print(f"{accepted.file.label}, in the format {accepted.file.source}")
    for dataset, station in zip(accepted.file.datasets, accepted.stations, strict=True):
        account, tables = dataset.account, previews(dataset, station)
        if dataset.station:
            print(f"  Station    {_station(station)}")
            print(f"  Time zone  {account.clock if account else _TIME_SCALES[dataset.clock]}")
        if account:
            print(f"  Interval   {account.interval}")
            _show_columns(account)
        elif dataset.station and tables:
            print(f"  Interval   {', '.join(dict.fromkeys(_step(table.first_rows) for table in tables))}")
        print()
        for table in tables:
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
