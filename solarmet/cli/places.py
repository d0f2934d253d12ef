"""Commands that start from a place: stations and init."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from solarmet.cli.options import (
    DEFAULT_LAKE,
    LATITUDE,
    LONGITUDE,
    Format,
    FormatOption,
    LakeOption,
    Offline,
    number_option,
)
from solarmet.errors import InputError, SolarmetError

if TYPE_CHECKING:
    import polars as pl

FAR_KM = 200


def stations(
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]", help="Words of the name, or a climate ID.")
    ] = None,
    name: Annotated[str | None, typer.Option(hidden=True)] = None,
    latitude: Annotated[float | None, LATITUDE] = None,
    longitude: Annotated[float | None, LONGITUDE] = None,
    within_km: Annotated[float | None, number_option("--within", 0, 20_000, "Only those within so many km.")] = None,
    limit: Annotated[int | None, typer.Option(min=1, help="The most to list. Near a place, 20 by default.")] = None,
    offline: Offline = False,
    layout: FormatOption = Format.TABLE,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Find ECCC's stations by name or by distance.

    It shows the years that each has.

    \b
    Examples:
      solarmet stations resolute
      solarmet stations --lat 74.66 --lon -91.3 --within 200
    """
    import polars as pl

    from solarmet.cli.output import write_rows
    from solarmet.studies.finder import search
    from solarmet.terminal import say

    place = None if latitude is None or longitude is None else (latitude, longitude)
    if not place and (latitude, longitude, within_km) != (None, None, None):
        raise InputError("Give both --lat and --lon to search by distance.")
    found = search(_inventory(lake, offline=offline), " ".join([*(words or []), name or ""]), place)
    if within_km is not None:
        found = found.filter(pl.col("distance_km") <= within_km)
    found = found.head(limit or (20 if place and within_km is None else found.height)).drop("download_id")
    if place:
        found = found.with_columns(pl.col("distance_km").round(1))
    if layout is Format.TABLE:
        spans = {
            each: pl.format("{}–{}", f"{each}_first_year", f"{each}_last_year")
            for each in ("hourly", "daily", "monthly")
        }
        found = found.select(
            "station_id", "name", "distance_km" if place else "province", "latitude", "longitude", **spans
        )
    write_rows(found, layout)
    if found.is_empty():
        say("No station matches.")


def init(
    latitude: Annotated[float, LATITUDE],
    longitude: Annotated[float, LONGITUDE],
    name: Annotated[str, typer.Option(help="The study's name.")] = "my-site",
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Where to write it, in place of NAME.toml.")] = None,
    offline: Offline = False,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Write a study file for a place.

    It chooses the stations that speak best for the place, and says why.

    \b
    Example:
      solarmet init --lat 74.66 --lon -91.3 --name gascoyne
    """
    import re

    from solarmet.studies.finder import best_chain, search
    from solarmet.studies.schema import NAME_PATTERN
    from solarmet.studies.starter import describe, starter_study
    from solarmet.terminal import say

    if not re.fullmatch(NAME_PATTERN, name):
        raise InputError("--name can hold letters, digits, spaces, hyphens and simple punctuation.")
    path = out / f"{name}.toml" if out and out.is_dir() else out or Path(f"{name}.toml")
    if path.exists():
        raise InputError(f"{path} exists already. Remove it, or give another --name or --out.")
    nearest = search(_inventory(lake, offline=offline), None, (latitude, longitude))
    # A station's months can be derived from its days, which go on where the monthly files stop.
    chains = {
        "Monthly": best_chain(nearest, "daily", "monthly"),
        "Hourly": best_chain(nearest, "hourly"),
    }
    text = starter_study(name, latitude, longitude, *chains.values())
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")

    print(text, flush=True)
    for frequency, chain in chains.items():
        say(f"{frequency}: {'; then '.join(map(describe, chain)) or 'no station has such data'}.")
        if chain and chain[0].distance_km > FAR_KM:
            say("  That is far. Judge whether its weather is the site's.", "yellow")
    say(f"Wrote {path}. Put your own load in it, then: solarmet run {path}")


def _inventory(lake: Path, *, offline: bool) -> "pl.DataFrame":
    from solarmet.lake import snapshot
    from solarmet.lake.registry import INVENTORY

    advice = 'Get "Station Inventory EN.csv" from ECCC, and give it to `solarmet import`.'
    if snapshot.load(lake).read(lake, INVENTORY).is_empty():
        if offline:
            raise InputError(f"The lake has no station inventory. {advice}")
        from solarmet.ingest.downloading import Downloader, mirrors_from_environment

        outcome = Downloader(lake, mirrors_from_environment()).download_inventory()
        if not outcome.files:
            cause = (
                outcome.failures[0] if outcome.failures else "SOLARMET_ECCC_INVENTORY_URL is not set for this mirror"
            )
            raise SolarmetError(f"{cause}. {advice}")
    return snapshot.load(lake).read(lake, INVENTORY)
