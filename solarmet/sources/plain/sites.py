"""Deciding which station each row belongs to. Rows from different places never go into the same station."""

import unicodedata
from dataclasses import dataclass, replace

import polars as pl

from solarmet.models.geography import SAME_PLACE_KM, distance_km
from solarmet.sources.base import Hints, Station
from solarmet.sources.common import local_station
from solarmet.sources.plain.columns import Basis, Column
from solarmet.sources.plain.layout import Layout
from solarmet.sources.plain.time_zones import standard_offset_h
from solarmet.sources.text.cells import Cells
from solarmet.wording import counted, quoted

PLACE_PARTS = ("site", "latitude", "longitude")
_MOST_SITES, _MOST_NAMED = 500, 5


@dataclass(frozen=True)
class Site:
    station: Station
    cells: Cells
    warnings: tuple[str, ...] = ()


def with_one_place(layout: Layout, columns: list[Column]) -> list[Column]:
    """The columns with one latitude and longitude, and a distinct name for each site column. A logger has one site."""
    settled: list[Column] = []
    for column in columns:
        is_repeated = any(column.name == earlier.name for earlier in settled)
        if column.name in PLACE_PARTS and (
            is_repeated or (layout.is_from_a_logger and column.basis is not Basis.MAPPED)
        ):
            column = replace(column, name=None)
        settled.append(replace(column, name=f"site {column.at}") if column.name == "site" else column)
    return settled


def sites_of(cells: Cells, hints: Hints) -> list[Site]:
    names = [name for name in cells.headings if name.startswith("site ")]
    cells = cells.with_columns(*(pl.lit(_spelt_alike(cells.frame[name])) for name in names))
    varying = next((name for name in names if _varies(cells.frame[name].drop_nulls())), None)
    if varying is None:
        own_name = cells.frame[names[0]].first(ignore_nulls=True) if names else None
        return [_site(cells, hints, hints.station or (str(own_name) if own_name else None))]

    cells.refuse(pl.col(varying).is_null(), varying, "does not say which site the row is from")
    sites: list[str] = cells.frame[varying].unique(maintain_order=True).to_list()
    wanted = (hints.station or "").removeprefix("local:").strip().casefold()
    chosen = [site for site in sites if site.casefold() == wanted]
    if chosen:
        own = cells.filter(pl.col(varying).is_in(chosen))
        others = counted(len(sites) - len(chosen), "other site")
        warning = (
            f'only the rows of "{chosen[0]}" are read, and not those of {others} under "{cells.headings[varying]}"'
        )
        return [replace(_site(own, hints, hints.station), warnings=(warning,))]

    if _position(cells.frame) is None or len(sites) > _MOST_SITES:
        shown = ", ".join(f'"{site}"' for site in sites[:_MOST_NAMED]) + (", …" if len(sites) > _MOST_NAMED else "")
        heading = cells.headings[varying]
        raise cells.document.error(
            f'the column "{heading}" names {len(sites):,} sites: {shown}. Import it once for each, with that '
            f'site\'s --lat and --lon and --station "{sites[0]}". If they are one place, give --map "{heading}=ignore".'
        )
    prefix = f"{hints.station}-" if hints.station else ""
    frames = cells.frame.partition_by(varying, as_dict=True)
    return [_site(replace(cells, frame=frame), hints, f"{prefix}{site}") for (site,), frame in frames.items()]


def _spelt_alike(sites: pl.Series) -> pl.Series:
    """ "Ridge", "RIDGE" and "ridge." are one site, which takes the first of these spellings."""
    if not _varies(sites.drop_nulls()):
        return sites
    first_spellings: dict[str, str] = {}
    spellings = {
        site: first_spellings.setdefault(unicodedata.normalize("NFKC", site).casefold().rstrip("."), site)
        for site in sites.drop_nulls().unique(maintain_order=True)
    }
    return sites.replace(spellings) if len(first_spellings) < len(spellings) else sites


def _varies(cells: pl.Series) -> bool:
    return bool(cells.len() and (cells != cells[0]).any())


def _position(frame: pl.DataFrame) -> pl.DataFrame | None:
    """The distinct positions, if the table gives them in degrees."""
    if "latitude" not in frame or "longitude" not in frame:
        return None
    written = frame.select("latitude", "longitude").unique(maintain_order=True)
    places = written.select(pl.all().str.replace(",", ".").cast(pl.Float64, strict=False))
    # A receiver without a fix writes zeros.
    is_real = (pl.col("latitude").abs() <= 90) & (pl.col("longitude").abs() <= 360) & pl.any_horizontal(pl.all() != 0)
    places = places.filter(is_real).with_columns(
        pl.when(pl.col("longitude") > 180).then(pl.col("longitude") - 360).otherwise("longitude")
    )
    return places if places.height else None


def _site(cells: Cells, hints: Hints, name: str | None) -> Site:
    places = _position(cells.frame)
    if name is None or (places is None and (hints.latitude is None or hints.longitude is None)):
        raise cells.document.error("the file does not say where it is from. Give --station NAME, --lat and --lon.")
    latitude, longitude = (hints.latitude, hints.longitude) if places is None else places.row(0)
    offset = standard_offset_h(hints.time_zone) if hints.time_zone else hints.utc_offset
    station = local_station(cells.document, replace(hints, station=name, longitude=longitude, utc_offset=offset))
    if places is None:
        return Site(station, cells)

    extremes = places.filter(pl.any_horizontal((pl.all() == pl.all().min()) | (pl.all() == pl.all().max())))
    spread_km = max(distance_km(latitude, longitude, *place) for place in extremes.head(100).rows())
    if spread_km > SAME_PLACE_KM:
        headings = quoted(cells.headings[part] for part in ("latitude", "longitude"))
        raise cells.document.error(
            f"{headings} give places {spread_km:,.0f} km apart. "
            'Name the column that tells them apart with --map "theirs=site", or save each as a file of its own.'
        )
    return Site(replace(station, latitude=latitude, longitude=longitude), cells)
