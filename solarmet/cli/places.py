"""Commands that start from a place: stations, init and site."""

import re
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from solarmet.cli import studies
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

    from solarmet.studies.choice import Choice

FAR_KM = 100
_NEAREST_SHOWN = 20
Place = tuple[float, float]


def stations(
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]", help="Words of the name, or a station's id.")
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
    """Find ECCC's and NOAA's stations by name or by distance.

    It shows the years that each has, and which of them measure radiation or report the sky.

    \b
    Examples:
      solarmet stations resolute
      solarmet stations --lat 74.66 --lon -91.3 --within 200
    """
    import polars as pl

    from solarmet.cli.output import write_rows
    from solarmet.sources.nasa_power.points import station_id_at
    from solarmet.studies.catalogue import search
    from solarmet.terminal import say

    place = None if latitude is None or longitude is None else (latitude, longitude)
    if not place and (latitude, longitude, within_km) != (None, None, None):
        raise InputError("Give both --lat and --lon to search by distance.")
    catalogue, lacks = _catalogue(lake, place, offline=offline)
    found = search(catalogue, " ".join([*(words or []), name or ""]), place)
    if within_km is not None:
        found = found.filter(pl.col("distance_km") <= within_km)
    if lacks and found.is_empty():
        raise (InputError if offline else SolarmetError)("\n".join(["No station matches.", *lacks]))
    if limit or (place and within_km is None):
        found = found.head(limit or _NEAREST_SHOWN)
    if place:
        found = found.with_columns(pl.col("distance_km").round(1))
    write_rows(_as_table(found) if layout is Format.TABLE else _as_data(found), layout)
    _warn(lacks)
    if found.is_empty():
        say("No station matches.")
    if place:
        say(f"NASA POWER's grid has modelled radiation and weather at the place itself: {station_id_at(*place)}")


def init(
    latitude: Annotated[float, LATITUDE],
    longitude: Annotated[float, LONGITUDE],
    name: Annotated[str, typer.Option(help="The study's name.")] = "my-site",
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Where to write it, in place of NAME.toml.")] = None,
    offline: Offline = False,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Write a study file for any place on Earth.

    It chooses stations for each purpose, and NASA POWER's grid for what they lack.

    \b
    Example:
      solarmet init --lat 74.66 --lon -91.3 --name gascoyne
    """
    from solarmet.studies.starter import starter_study
    from solarmet.terminal import say

    _check_name(name)
    path = out / f"{name}.toml" if out and out.is_dir() else out or Path(f"{name}.toml")
    if path.exists():
        raise InputError(f"{path} exists already. Remove it, or give another --name or --out.")
    choice = _choose(lake, (latitude, longitude), offline=offline)
    text = starter_study(name, latitude, longitude, choice)
    _write(path, text)
    print(text, flush=True)
    _explain(choice)
    say(f"Wrote {path}. Put your own load in it, then: solarmet run {_quoted(path)}")


def site(
    latitude: Annotated[float, LATITUDE],
    longitude: Annotated[float, LONGITUDE],
    load_w: Annotated[
        float | None, number_option("--load-w", 0.001, 100_000, "The steady load in watts, 5 by default.")
    ] = None,
    name: Annotated[str | None, typer.Option(help="The study's name, in place of its position.")] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Use NASA POWER's grid alone: a request a year.")] = False,
    out: Annotated[
        Path | None, typer.Option(file_okay=False, metavar="DIR", help="A folder for the study file and the report.")
    ] = None,
    offline: Offline = False,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Size a panel and battery for any place on Earth.

    It writes a study as `init` does, says what it will download, runs the study and prints the answers.

    \b
    Examples:
      solarmet site --lat 78.22 --lon 15.65 --load-w 5 --quick
      solarmet site --lat 58.77 --lon -94.17 --load-w 12 --name churchill
    """
    from solarmet.analyses.batch import Batch
    from solarmet.cli.estimates import say_beforehand
    from solarmet.sources.nasa_power.points import station_id_at
    from solarmet.studies.choice import grid_alone
    from solarmet.studies.starter import USUAL_LOAD_W, is_unedited, sealed, starter_study
    from solarmet.terminal import say

    place = latitude, longitude
    name = name or station_id_at(*place).partition(":")[2]
    _check_name(name)
    path = (out or Path()) / f"{name}.toml"
    if path.exists() and not is_unedited(path.read_text(encoding="utf-8", errors="replace")):
        raise InputError(
            f"{path} has been edited, so it is left alone. Run it with `solarmet run {_quoted(path)}`, "
            "or give another --name."
        )
    choice = grid_alone(*place, _this_year()) if quick else _choose(lake, place, offline=offline)
    _write(path, sealed(starter_study(name, *place, choice, load_w)))
    _explain(choice)
    say(f"Wrote {path}, for a load of {load_w or USUAL_LOAD_W:g} W.")
    batch = Batch(studies=(str(path.resolve()),))
    if not offline:
        say_beforehand(batch, lake, offers_quick=not quick)
    if quick:
        studies.run_quickly(batch, lake, out, offline=offline)
    else:
        studies.run(list(batch.studies), offline=offline, out=out, lake=lake)


def _catalogue(lake: Path, place: Place | None, *, offline: bool) -> tuple["pl.DataFrame", list[str]]:
    """Every station that is known, and a line for each list that would have said more."""
    from solarmet.ingest.fetch.station_lists import obtain_lists
    from solarmet.lake import snapshot
    from solarmet.lake.registry import INVENTORY, USCRN_STATIONS
    from solarmet.studies.catalogue import catalogue

    lacks = obtain_lists(lake, place, offline=offline)
    current = snapshot.load(lake)
    return catalogue(current.read(lake, INVENTORY), current.read(lake, USCRN_STATIONS), _this_year()), lacks


def _choose(lake: Path, place: Place, *, offline: bool) -> "Choice":
    from solarmet.studies.choice import choose

    catalogue, lacks = _catalogue(lake, place, offline=offline)
    _warn(lacks)
    return choose(catalogue, *place, _this_year())


def _explain(choice: "Choice") -> None:
    from solarmet.studies.starter import describe, describe_alternative, radiation_basis
    from solarmet.terminal import say

    purposes = {
        "Extremes and normals": choice.monthly,
        "Weather by the hour": choice.hourly,
        f"The battery (radiation is {radiation_basis(choice.offgrid)})": choice.offgrid,
    }
    if choice.insolation:
        purposes["Measured insolation, and the calibration of the radiation models"] = choice.insolation
    for purpose, source in purposes.items():
        say(f"{purpose}:")
        for link in source.stations:
            say(f"  {describe(link)}")
    for link in choice.other_pyranometers:
        say(f"  {describe_alternative(link)}")
    farthest_km = max(source.stations[0].distance_km for source in purposes.values())
    if farthest_km > FAR_KM:
        say(f"{farthest_km:.0f} km is far. Judge whether that weather is the site's.", "yellow")


def _as_table(found: "pl.DataFrame") -> "pl.DataFrame":
    import polars as pl

    from solarmet.studies.catalogue import HOLDINGS

    spans = {each: pl.format("{}–{}", f"{each}_first_year", f"{each}_last_year") for each in HOLDINGS}
    where = "distance_km" if "distance_km" in found else "province"
    sky = pl.when("names_sky").then(pl.lit("yes"))
    return found.select("station_id", "name", where, "latitude", "longitude", **spans, sky=sky)


def _as_data(found: "pl.DataFrame") -> "pl.DataFrame":
    """Scripts may count columns, so the newer ones come last."""
    import polars as pl

    newer = ["radiation_first_year", "radiation_last_year", "names_sky", "station_type", "utc_offset_h"]
    return found.select(pl.exclude("download_id", "geomet_hourly", *newer), *newer)


def _check_name(name: str) -> None:
    from solarmet.studies.schema import NAME_PATTERN

    if not re.fullmatch(NAME_PATTERN, name):
        raise InputError("--name can hold letters, digits, spaces, hyphens and simple punctuation.")


def _warn(lines: list[str]) -> None:
    from solarmet.terminal import say

    for line in lines:
        say(f"Warning: {line}", "yellow")


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def _quoted(path: Path) -> str:
    return f'"{path}"' if re.search(r"[ '()]", str(path)) else str(path)


def _this_year() -> int:
    return datetime.now(UTC).year
