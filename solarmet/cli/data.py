"""The import, query and sun commands."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from solarmet.cli.options import (
    BAD_INPUT,
    DEFAULT_LAKE,
    DONE_IN_PART,
    LATITUDE,
    LONGITUDE,
    AsOf,
    Format,
    FormatOption,
    LakeOption,
    number_option,
)
from solarmet.errors import InputError
from solarmet.wording import counted

if TYPE_CHECKING:
    from solarmet.ingest.importing import Imported

# In a longer import, only the last two years' timestamps are checked. A report checks all the years that it uses.
_MOST_ROWS_TO_CHECK = 2_000_000
_LAST_YEAR = """
SELECT year(arg_max(last_date, sequence)) FROM raw_files WHERE station_id = $station AND table_name = 'radiation'
"""


def import_files(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files or folders. Files can be .gz or .zip.")],
    station: Annotated[
        str | None, typer.Option(metavar="NAME", help="The station's name, for a file that does not give one.")
    ] = None,
    latitude: Annotated[float | None, LATITUDE] = None,
    longitude: Annotated[float | None, LONGITUDE] = None,
    elevation_m: Annotated[
        float | None, number_option("--elevation", -500, 9000, "Elevation above sea level, in metres.")
    ] = None,
    utc_offset: Annotated[
        str | None,
        typer.Option(
            metavar="HOURS|solar", help="The UTC offset of the timestamps, such as -6, or solar for solar time."
        ),
    ] = None,
    stamp: Annotated[
        Literal["start", "end"] | None,
        typer.Option(help="Whether a table's timestamps mark the start or the end of each interval."),
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None,
        typer.Option(help="The order of day, month and year in a date such as 03/04/2020."),
    ] = None,
    renames: Annotated[
        list[str] | None,
        typer.Option(
            "--map", metavar="THEIRS=OURS", help='Say what a column holds, such as "Air temp=temp_c". Can be repeated.'
        ),
    ] = None,
    merge: Annotated[
        bool,
        typer.Option("--merge", help="Add a file even if its position or typical year differs from its station's."),
    ] = False,
    lake: LakeOption = DEFAULT_LAKE,
    units: Annotated[
        list[str] | None,
        typer.Option("--unit", metavar="COLUMN=UNIT", help="Give a column's unit, such as Wind=km/h. Can be repeated."),
    ] = None,
    time_zone: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The time zone of timestamps with daylight saving, such as America/Toronto."),
    ] = None,
    modelled: Annotated[
        bool, typer.Option("--modelled", help="Mark the irradiance as modelled, not measured.")
    ] = False,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The worksheet to read.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the files and show how each would be read, but write nothing.")
    ] = False,
) -> None:
    """Import files into the lake.

    Each file's format is recognised from its content. A file that is refused leaves nothing in the lake.

    \b
    Example:
      solarmet import downloads/ CAN_NU_Resolute.epw
      solarmet import logger.csv --station camp --lat 74.7 --lon -91.3 --utc-offset -6
      solarmet import mast.dat --station camp --lat 74.7 --lon -91.3 --utc-offset -6 --dry-run
    """
    from solarmet.ingest.importing import check_paths, import_paths
    from solarmet.sources.base import Hints
    from solarmet.sources.plain.time_zones import standard_offset_h

    if (latitude is None) != (longitude is None):
        raise InputError("Give both --lat and --lon, or neither.")
    if time_zone:
        standard_offset_h(time_zone)
    hints = Hints(
        station=station,
        latitude=latitude,
        longitude=longitude,
        elevation_m=elevation_m,
        utc_offset=_utc_offset(utc_offset),
        stamp=stamp,
        date_order=date_order,
        renames=_pairs(renames, '--map takes a heading and a solarmet column, such as --map "Air temp=temp_c".'),
        units=_units(units),
        time_zone=time_zone,
        modelled=modelled,
        sheet=sheet,
        merge=merge,
    )
    if dry_run:
        from solarmet.cli.previews import show_file

        imported = check_paths(lake, paths, hints, show_file)
    else:
        imported = import_paths(lake, paths, hints)
        _check_timestamps(lake, imported)
    _print_result(imported, dry_run=dry_run)


def _pairs(texts: list[str] | None, usage: str) -> dict[str, str]:
    pairs = [(left.strip(), right.strip()) for left, _, right in (text.rpartition("=") for text in texts or [])]
    if not all(left and right for left, right in pairs) or len(dict(pairs)) != len(set(pairs)):
        raise InputError(usage)
    return dict(pairs)


def _units(texts: list[str] | None) -> dict[str, str]:
    from solarmet.sources.text.units import unit_named

    units = _pairs(texts, '--unit takes a column and one unit for it, such as --unit "Wind=km/h".')
    for column, unit in units.items():
        if not unit_named(unit):
            raise InputError(
                f'--unit gives "{column}" the unit "{unit}", which is not known. Try a unit such as degF, km/h or hPa.'
            )
    return units


def _check_timestamps(lake: Path, imported: "Imported") -> None:
    """Warn if the irradiance does not peak at solar noon. Even archives' headers can state a wrong time zone."""
    station_ids = [station_id for station_id, table in imported.rows if table == "radiation"]
    if not station_ids:
        return
    from solarmet.lake.reader import Session, existing_snapshot
    from solarmet.records import Reader, Selection, clocks
    from solarmet.records.reader import read_stations
    from solarmet.terminal import say

    with Session(lake, existing_snapshot(lake)) as session:
        reader = Reader(session, read_stations(session, station_ids))
        long = [each for each in station_ids if imported.rows[each, "radiation"] > _MOST_ROWS_TO_CHECK]
        selections = [Selection("import", tuple(sorted(set(station_ids) - set(long))))]
        for station_id in long:
            last_year = session.fetch(_LAST_YEAR, {"station": station_id}).item()
            selections.append(Selection("import", (station_id,), last_year - 1, last_year))
        for clock in (clock for each in selections if each.stations for clock in clocks(reader, each)):
            if clock.is_wrong:
                say(f"Warning: {clock.warning}", "yellow")


def _utc_offset(text: str | None) -> float | Literal["solar"] | None:
    if text is None:
        return None
    if text.lower() == "solar":
        return "solar"
    try:
        if abs(hours := float(text.replace("−", "-"))) <= 14:
            return hours
    except ValueError:
        pass
    raise InputError(f'--utc-offset takes hours from -14 to 14, or "solar", not "{text}".')


def _print_result(imported: "Imported", *, dry_run: bool) -> None:
    from solarmet.terminal import say

    for (station_id, table), rows in sorted(imported.rows.items()):
        print(f"{station_id}: {counted(rows, table.removesuffix('_reported').removesuffix('s') + ' row')}")
    for warning, file in imported.warnings.items():
        say(f"Warning: {file}: {warning}", "yellow")
    for station_id, count in (+imported.impossible_values).items():
        say(f"Warning: {station_id}: {counted(count, 'impossible value')} moved to the flag columns", "yellow")
    for error in imported.refused:
        say(f"Error: {error}", "red")
    if not imported.accepted_files:
        raise typer.Exit(BAD_INPUT)
    known = f", {imported.known_files:,} already in the lake" if imported.known_files else ""
    refused = f", {len(imported.refused):,} refused" if imported.refused else ""
    if dry_run:
        print(f"{counted(imported.accepted_files, 'file')} can be imported{refused}. Nothing was written.")
    else:
        print(f"{counted(imported.new_files, 'file')} imported{known}{refused}.")
    if imported.refused:
        raise typer.Exit(DONE_IN_PART)


def query(
    sql: Annotated[str, typer.Argument(metavar="SQL|FILE", help="A query, or a file that contains one.")],
    layout: FormatOption = Format.TABLE,
    as_of: AsOf = None,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Query the lake in DuckDB's SQL. A query cannot change the lake.

    \b
    Example:
      solarmet query "SELECT station_id, min(temp_c) FROM hourly GROUP BY ALL"
    """
    from solarmet.cli.output import write_rows
    from solarmet.lake.reader import Lake
    from solarmet.sources.text.document import decode

    # Path.is_file raises for text too long to be a name.
    if os.path.isfile(sql):  # noqa: PTH113
        sql = decode(Path(sql).read_bytes())
    elif sql.endswith(".sql") and " " not in sql:
        raise InputError(f"{sql}: there is no such file")
    write_rows(Lake(lake, as_of=as_of).query(sql), layout)


def sun(
    latitude: Annotated[float, LATITUDE],
    longitude: Annotated[float, LONGITUDE],
    year: Annotated[int, typer.Option(min=1700, max=2200, help="The year.")],
    utc_offset: Annotated[
        float | None,
        number_option("--utc-offset", -14, 14, "Hours ahead of UTC. The default is the place's standard time."),
    ] = None,
    layout: FormatOption = Format.TABLE,
    lake: Annotated[Path, typer.Option(hidden=True)] = DEFAULT_LAKE,
) -> None:
    """Show daylight, twilight and clear-sky charge for each day of a year.

    The charge is modelled for 1 m² of ideal horizontal panel at 12 V. This command needs no lake.

    \b
    Example:
      solarmet sun --lat 74.66 --lon -91.3 --year 2026
    """
    import polars as pl

    from solarmet.cli.output import write_rows
    from solarmet.models.sun.almanac import Place, almanac

    days = almanac(Place.at(latitude, longitude, utc_offset), year)
    write_rows(days.with_columns(pl.col(pl.Float64).round(2 if layout is Format.TABLE else 6)), layout)
