"""Commands for the lake's upkeep."""

import typer

from solarmet.cli.options import DEFAULT_LAKE, Format, FormatOption, LakeOption

app = typer.Typer(help="Look after the lake.", no_args_is_help=True)


@app.command()
def status(layout: FormatOption = Format.TABLE, lake: LakeOption = DEFAULT_LAKE) -> None:
    """What the lake holds, station by station."""
    from solarmet import sql
    from solarmet.cli.output import write_rows
    from solarmet.lake.reader import Lake

    write_rows(Lake(lake).query(sql.read("examples/holdings")), layout)


@app.command()
def snapshots(layout: FormatOption = Format.TABLE, lake: LakeOption = DEFAULT_LAKE) -> None:
    """List the snapshots, which --as-of can name."""
    import polars as pl

    from solarmet.cli.output import write_rows
    from solarmet.lake import snapshot
    from solarmet.lake.reader import existing_snapshot

    existing_snapshot(lake)
    history = (snapshot.load(lake, number) for number in snapshot.ids(lake))
    rows = [(each.id, each.created_utc, each.action, len(each.files)) for each in history]
    write_rows(pl.DataFrame(rows, ["snapshot", "created_utc", "action", "files"], orient="row"), layout)
