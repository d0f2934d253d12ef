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
        list[str] | None, typer.Argument(metavar="[NAME]", help="Words in the station's name, or its id.")
    ] = None,
    name: Annotated[str | None, typer.Option(hidden=True)] = None,
    latitude: Annotated[float | None, LATITUDE] = None,
    longitude: Annotated[float | None, LONGITUDE] = None,
    within_km: Annotated[
        float | None, number_option("--within", 0, 20_000, "List only the stations within this many km.")
    ] = None,
    limit: Annotated[
        int | None, typer.Option(min=1, help="The most stations to list. With --lat and --lon, the default is 20.")
    ] = None,
    offline: Offline = False,
    layout: FormatOption = Format.TABLE,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Find weather stations by name or by distance.

    For each station it shows the years of hourly, daily, monthly and radiation data. The column `sky` shows which
    stations have cloud observations.

    \b
    Examples:
      solarmet stations resolute
      solarmet stations --lat 74.66 --lon -91.3 --within 200
    """
    import polars as pl

    from solarmet.cli.output import write_rows
    from solarmet.studies.catalogue import search
    from solarmet.studies.choice import gridded_point
    from solarmet.terminal import say

    place = None if latitude is None or longitude is None else (latitude, longitude)
    if not place and (latitude, longitude, within_km) != (None, None, None):
        raise InputError("Give both --lat and --lon to search by distance.")
    catalogue, warnings = _catalogue(lake, place, offline=offline)
    found = search(catalogue, " ".join([*(words or []), name or ""]), place)
    if within_km is not None:
        found = found.filter(pl.col("distance_km") <= within_km)
    if warnings and found.is_empty():
        raise (InputError if offline else SolarmetError)("\n".join(["No station matches.", *warnings]))
    if limit or (place and within_km is None):
        found = found.head(limit or _NEAREST_SHOWN)
    if place:
        found = found.with_columns(pl.col("distance_km").round(1))
    write_rows(_as_table(found) if layout is Format.TABLE else _as_data(found), layout)
    _warn(warnings)
    if found.is_empty():
        say("No station matches.")
    if place:
        point = gridded_point(*place, _this_year())
        say(f"{point.name} have modelled irradiance and weather for the place itself: {point.station_id}")


def init(
    latitude: Annotated[float, LATITUDE],
    longitude: Annotated[float, LONGITUDE],
    name: Annotated[str, typer.Option(help="The study's name.")] = "my-site",
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write it. The default is NAME.toml.")
    ] = None,
    offline: Offline = False,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Write a study file for any place on Earth.

    It chooses nearby stations for each section, and adds NASA POWER's gridded data for whatever they lack.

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
        float | None, number_option("--load-w", 0.001, 100_000, "The constant load in watts. The default is 5.")
    ] = None,
    name: Annotated[str | None, typer.Option(help="The study's name. The default is its position.")] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Use only NASA POWER's gridded data, which is a small download.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(file_okay=False, metavar="DIR", help="A folder for the study file and the report.")
    ] = None,
    offline: Offline = False,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Size a panel and battery for any place on Earth.

    It writes a study file as `init` does, says how much it will download, runs the study and prints the results.

    \b
    Examples:
      solarmet site --lat 78.22 --lon 15.65 --load-w 5 --quick
      solarmet site --lat 58.77 --lon -94.17 --load-w 12 --name churchill
    """
    from solarmet.analyses.batch import Batch
    from solarmet.cli.estimates import say_beforehand
    from solarmet.sources.naming import point_code
    from solarmet.studies.choice import gridded_only
    from solarmet.studies.starter import USUAL_LOAD_W, is_unedited, starter_study, with_checksum
    from solarmet.terminal import say

    place = latitude, longitude
    name = name or point_code(*place)
    _check_name(name)
    path = (out or Path()) / f"{name}.toml"
    if path.exists() and not is_unedited(path.read_text(encoding="utf-8", errors="replace")):
        raise InputError(
            f"{path} has been edited, so it was not replaced. Run it with `solarmet run {_quoted(path)}`, "
            "or give another --name."
        )
    choice = gridded_only(*place, _this_year()) if quick else _choose(lake, place, offline=offline)
    _write(path, with_checksum(starter_study(name, *place, choice, load_w)))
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
    """The catalogue of stations, and a warning for each station list that is missing from it."""
    from solarmet.ingest.fetch.station_lists import obtain_lists
    from solarmet.lake import snapshot
    from solarmet.studies.catalogue import catalogue

    warnings = obtain_lists(lake, place, offline=offline)
    current = snapshot.load(lake)
    return catalogue(lambda table: current.read(lake, table), _this_year()), warnings


def _choose(lake: Path, place: Place, *, offline: bool) -> "Choice":
    from solarmet.studies.choice import choose

    catalogue, warnings = _catalogue(lake, place, offline=offline)
    _warn(warnings)
    return choose(catalogue, *place, _this_year())


def _explain(choice: "Choice") -> None:
    from solarmet.studies.starter import describe, describe_alternative, irradiance_basis
    from solarmet.terminal import say

    purposes = {
        "Extremes and normals": choice.monthly,
        "Hourly weather": choice.hourly,
        f"Panel and battery (irradiance is {irradiance_basis(choice)})": choice.offgrid,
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
        say(f"A chosen station is {farthest_km:.0f} km away. Check that its climate is like the site's.", "yellow")


def _as_table(found: "pl.DataFrame") -> "pl.DataFrame":
    import polars as pl

    from solarmet.studies.catalogue import HOLDINGS

    spans = {each: pl.format("{}–{}", f"{each}_first_year", f"{each}_last_year") for each in HOLDINGS}
    where = "distance_km" if "distance_km" in found else "province"
    has_cloud_observations = pl.when("names_sky").then(pl.lit("yes"))
    return found.select("station_id", "name", where, "latitude", "longitude", **spans, sky=has_cloud_observations)


def _as_data(found: "pl.DataFrame") -> "pl.DataFrame":
    """The columns for CSV, JSON and Parquet. Scripts may depend on their order, so newer ones come last."""
    import polars as pl

    newer = ["radiation_first_year", "radiation_last_year", "names_sky", "station_type", "utc_offset_h"]
    return found.select(pl.exclude("same_as", "has_wind", "study_line", *newer), *newer)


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
