"""The `lake` commands, which inspect, repair and clean a lake."""

from typing import Annotated

import typer

from solarmet.cli.options import DEFAULT_LAKE, FAILED, Format, FormatOption, LakeOption
from solarmet.wording import counted

app = typer.Typer(help="Inspect, repair and clean the lake.", no_args_is_help=True)


@app.command()
def status(layout: FormatOption = Format.TABLE, lake: LakeOption = DEFAULT_LAKE) -> None:
    """Show the lake's contents and each study's last run."""
    from solarmet import sql
    from solarmet.cli.output import write_rows
    from solarmet.ingest.fetch import inbox
    from solarmet.lake import snapshot
    from solarmet.lake.reader import Lake, existing_snapshot
    from solarmet.lake.runs import last_runs

    news = []
    if layout is Format.TABLE:
        news = [str(run) for run in last_runs(lake)]
        waiting = len(inbox.waiting(lake))
        if waiting:
            news.append(f"{counted(waiting, 'download')} in no snapshot yet. The next `solarmet run` will store them.")
    if news and not snapshot.load(lake).id:
        print(f"{lake} holds no data yet.")
    else:
        current = existing_snapshot(lake)
        if layout is Format.TABLE:
            print(f"{lake}: format {current.format}, snapshot {current.id} of {current.created_utc}\n")
        write_rows(Lake(lake, as_of=current.id).query(sql.read("examples/holdings")), layout)
    for item in news:
        print(f"\n{item}")


@app.command()
def snapshots(layout: FormatOption = Format.TABLE, lake: LakeOption = DEFAULT_LAKE) -> None:
    """List the snapshots. Any of them can be given to --as-of."""
    import polars as pl

    from solarmet.cli.output import write_rows
    from solarmet.lake import kept, snapshot
    from solarmet.lake.reader import existing_snapshot

    existing_snapshot(lake)
    tags = kept.tags(lake)
    history = (snapshot.load(lake, number) for number in snapshot.ids(lake))
    rows = [
        (each.id, each.created_utc, each.action, " ".join(name for name in tags if tags[name] == each.id))
        for each in history
    ]
    write_rows(pl.DataFrame(rows, ["snapshot", "created_utc", "action", "tags"], orient="row"), layout)


@app.command()
def tag(
    name: Annotated[str, typer.Argument(metavar="NAME")],
    snapshot: Annotated[str | None, typer.Argument(metavar="[SNAPSHOT]", help="The default is the latest.")] = None,
    delete: Annotated[bool, typer.Option("--delete", help="Remove the tag.")] = False,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Give a snapshot a name. `lake gc` never removes a tagged snapshot.

    \b
    Example:
      solarmet lake tag design-review
    """
    from solarmet.lake import upkeep

    number = upkeep.tag(lake, name, snapshot, delete=delete)
    print(f"{name} {'no longer names' if delete else 'names'} snapshot {number}." if number else f"{name} is removed.")


@app.command()
def diff(
    old: Annotated[str, typer.Argument(metavar="OLD")],
    new: Annotated[str | None, typer.Argument(metavar="[NEW]", help="The default is the latest.")] = None,
    layout: FormatOption = Format.TABLE,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Show the observations that changed between two snapshots.

    \b
    Example:
      solarmet lake diff design-review
    """
    import polars as pl

    from solarmet.cli.output import write_rows
    from solarmet.lake.diff import SCHEMA, differences
    from solarmet.lake.reader import in_use

    with in_use(lake, old) as before, in_use(lake, new) as after:
        found = list(differences(lake, before, after))
    write_rows(pl.concat([pl.DataFrame(schema=SCHEMA), *found]).sort("table", "station_id", "key", "column"), layout)


@app.command()
def verify(lake: LakeOption = DEFAULT_LAKE) -> None:
    """Check every file, and list any that are damaged or missing."""
    from solarmet.lake import upkeep

    verified = upkeep.verify(lake)
    for line in (*verified.faults, *verified.notes):
        print(line)
    print(f"{counted(verified.files, 'file')} checked, {counted(len(verified.faults), 'fault')}.")
    if verified.faults:
        print(verified.advice)
        raise typer.Exit(FAILED)


@app.command()
def rebuild(
    salvage: Annotated[bool, typer.Option("--salvage", help="Continue without whatever cannot be restored.")] = False,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Repair the lake, or recreate it from a copy of its raw/ folder.

    If something cannot be restored, the command lists it and changes no snapshot.
    """
    from solarmet.ingest.repair import rebuild

    rebuilt = rebuild.rebuild(lake, salvage=salvage)
    print(f"Rebuilt from {counted(rebuilt.raw_files, 'raw file')}.", *rebuilt.notes, sep="\n")


@app.command()
def forget(
    targets: Annotated[
        list[str],
        typer.Argument(metavar="STATION|FILE...", help="A station's id, or a file's path, name, URL or SHA-256."),
    ],
    station: Annotated[
        str | None, typer.Option(metavar="NAME", help="Remove the files from this station only.")
    ] = None,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Remove stations or files from the lake.

    This makes a new snapshot without them. Older snapshots still have them.

    \b
    Examples:
      solarmet lake forget local:cmap
      solarmet lake forget logger.csv --station camp
    """
    from solarmet.ingest.repair import forgetting

    forgotten = forgetting.forget(lake, targets, station)
    for each in forgotten.stations:
        left = f"{each.files_left:,} left" if each.files_left else "so the station was removed"
        print(f"{each.station_id}: {counted(each.files_removed, 'file')} forgotten, {left}.")
    print(f"Snapshot {forgotten.snapshot_before} still has them. So do results and reports, until the next run.")


@app.command()
def gc(
    keep: Annotated[int, typer.Option(min=1, help="How many of the latest snapshots to keep.")] = 100,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would be removed, but remove nothing.")] = False,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Remove old snapshots, and the files that only they need.

    It keeps the snapshots that are tagged, are in use, or were used for a report in the lake. Raw files are never
    removed. If `lake verify` finds a fault, nothing is removed.
    """
    from solarmet.lake import upkeep

    gone = upkeep.collect_garbage(lake, keep, dry_run=dry_run)
    what = f"{counted(gone.snapshots, 'snapshot')} and {counted(gone.files, 'file')}, {gone.size_bytes / 1e6:.1f} MB"
    print(f"{'Would remove' if dry_run else 'Removed'} {what}.")
    if gone.in_use:
        print(f"Kept {counted(gone.in_use, 'snapshot')} that a query or a run is using.")
