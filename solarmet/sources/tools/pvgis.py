"""PVGIS's hourly series and typical years, as CSV or JSON. Its times are in UTC."""

import re
from dataclasses import dataclass

import polars as pl

from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.common import header_number
from solarmet.sources.text.body import read_cells
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.tables import (
    Dialect,
    SourceTable,
    plain_name,
    plain_names,
    read_tables,
    table_of_rows,
)
from solarmet.sources.text.timestamps import times_from_parts
from solarmet.sources.timing import is_typical_year, to_the_second
from solarmet.sources.tools import series
from solarmet.sources.tools.series import Place, Tool, check_utc_offset, station_at

_PVGIS = Tool("pvgis", "PVGIS", "PVGIS © European Union (modelled)")
_ONLY_HOURS = "only PVGIS's hourly data and typical years can be imported. A horizon file goes in `horizon_deg`."
# Their plain name: ours, and its unit.
_COLUMNS = {
    "t2m": ("temp_c", "°C"), "rh": ("rh_pct", "%"), "ws10m": ("wind_m_s", "m/s"), "wd10m": ("wind_dir_deg", "°"),
    "sp": ("pressure_kpa", "Pa"), "gh": ("ghi_w_m2", "W/m²"), "gbn": ("dni_w_m2", "W/m²"),
    "gdh": ("dhi_w_m2", "W/m²"), "irh": ("lw_down_w_m2", "W/m²"),
}  # fmt: skip
# On the plane that was asked for: global, or else its beam, diffuse and reflected parts.
_ON_THE_PLANE = ("gi", "gbi", "gdi", "gri")
_TIME_NAMES = ("time", "timeutc")
_DERIVED = ("p", "hsun", "int")
_NUMBER = re.compile(r"\s*-?\d[\d:.,]*\s*")


@dataclass(frozen=True)
class _Heading:
    """What a file says above its table. ``offset_h`` is how long after each timestamp the irradiance was observed."""

    place: Place
    offset_h: str | None
    is_level: bool
    is_typical_year: bool


# A legend follows the table.
PVGIS = Dialect(
    lambda row: not plain_names(row).isdisjoint(_TIME_NAMES),
    is_footer=lambda row: not any(map(_NUMBER.fullmatch, row)),
)


def parse_csv(document: Document, hints: Hints) -> list[Dataset]:
    if not PVGIS.matches(document):
        raise document.error(_ONLY_HOURS)
    (source,) = read_tables(document, PVGIS, hints.renames)
    above = [(line, " ".join(row)) for line, row in source.preamble]

    def stated(label: str) -> str | None:
        found = (re.match(rf"\s*{label}[^:]*:\s*(\S+)", text, re.IGNORECASE) for _, text in above)
        return next((each[1] for each in found if each), None)

    heading = _Heading(
        Place(stated("Latitude"), stated("Longitude"), stated("Elevation"), above[0][0] if above else None),
        stated("Irradiance Time Offset"),
        # A plane that follows the sun has a dash for its slope or its azimuth.
        is_level=bool(re.fullmatch(r"0([.,]0*)?", stated("Slope") or "")) and stated("Azimuth") != "-",
        is_typical_year=any(plain_name(text) == "monthyear" for _, text in above),
    )
    return _datasets(source, heading, hints)


def parse_json(document: Document, hints: Hints) -> list[Dataset]:
    reply = document.json()
    try:
        inputs, outputs = reply["inputs"], reply["outputs"]
        if "hourly" not in outputs and "tmy_hourly" not in outputs:
            raise document.error(_ONLY_HOURS)
        records = outputs.get("hourly") or outputs.get("tmy_hourly") or []
        header = list(map(str, records[0])) if records else ["time"]
        rows = [[record[name] for name in header] for record in records]
        location = {name: series.as_text(value) for name, value in inputs["location"].items()}
        slope = inputs.get("mounting_system", {}).get("fixed", {}).get("slope", {}).get("value")
    except (AttributeError, LookupError, TypeError) as error:
        raise document.error(
            f"the JSON is not laid out like a file from PVGIS ({type(error).__name__}: {error})"
        ) from error
    place = Place(location.get("latitude"), location.get("longitude"), location.get("elevation"))
    heading = _Heading(place, location.get("irradiance_time_offset"), slope == 0, "tmy_hourly" in outputs)
    return _datasets(table_of_rows(document, header, rows), heading, hints)


def _datasets(source: SourceTable, heading: _Heading, hints: Hints) -> list[Dataset]:
    document = source.document
    check_utc_offset(document, hints, 0)
    names = {theirs: ours for theirs, (ours, _) in _COLUMNS.items()} | dict.fromkeys(_TIME_NAMES, "time")
    names |= {name: name for name in (*_ON_THE_PLANE, *_DERIVED)}
    at = source.positions(lambda theirs: names.get(plain_name(theirs)))
    if "time" not in at:
        raise document.error("the table has no time column")
    cells = read_cells(source, at)
    if cells.frame.is_empty():
        return []
    times = _times(cells)
    step = series.step_of(cells, times, "time")
    found = series.Series(document)
    found.leave_unread(theirs for n, theirs in enumerate(source.header) if n not in at.values())

    values = found.values(cells, {ours: unit for ours, unit in _COLUMNS.values() if ours in at}, step)
    if "wind_m_s" in values:  # PVGIS's correction can leave a calm just below zero.
        wind = pl.col("wind_m_s")
        values = values.with_columns(wind_m_s=pl.when(wind.is_between(-1, 0)).then(0.0).otherwise(wind))
    on_the_plane = [name for name in _ON_THE_PLANE if name in at]
    if on_the_plane and heading.is_level and not {"ghi_w_m2", "dhi_w_m2"} & at.keys():
        values = pl.DataFrame([*values, *_on_level_ground(cells, on_the_plane)])
        found.meanings.append((" + ".join(cells.headings[name] for name in on_the_plane), "ghi_w_m2"))
    elif on_the_plane:
        found.warnings.append(
            "the irradiance is for a tilted plane, so it is not read. Ask PVGIS for a fixed slope of 0°."
        )

    station = station_at(
        document, hints, _PVGIS, heading.place, typical_year=heading.is_typical_year or is_typical_year(times)
    )
    if not (heading.place.latitude and heading.place.longitude):
        found.warnings.append("the heading gives only part of the position, so both --lat and --lon are used")
    offset_h = header_number(document, heading.offset_h, "irradiance time offset", 1, 0)
    on_the_hour = not times.dt.minute().max()
    if offset_h is not None and on_the_hour:
        lead = step / 2 - to_the_second(offset_h)
    else:
        lead = series.lead_of_instants(values, times, step, station, on_the_hour=on_the_hour)
    found.add_readings(values, times, step, lead)
    return [found.dataset(station, 0)]


def _times(cells: Cells) -> pl.Series:
    parts = cells.frame["time"].str.extract_groups(r"^(\d{4})(\d\d)(\d\d):(\d\d)(\d\d)$").struct.unnest()
    cells.refuse(parts.to_series().is_null(), "time", "is not a time as PVGIS writes them, such as 20160101:0010")
    return times_from_parts(cells, *parts)


def _on_level_ground(cells: Cells, names: list[str]) -> list[pl.Series]:
    """Global and diffuse irradiance from those on a level plane, which receives no reflection from the ground."""
    parts = cells.numbers(names)
    if "gi" in parts:
        return [parts["gi"].alias("ghi_w_m2")]
    if "gbi" not in parts or "gdi" not in parts:
        raise cells.document.error("global radiation needs G(i), or both Gb(i) and Gd(i)")
    return [(parts["gbi"] + parts["gdi"]).round(6).alias("ghi_w_m2"), parts["gdi"].alias("dhi_w_m2")]


def _is_csv(document: Document) -> bool:
    return any(plain_name(line).startswith("latitudedecimaldegrees") and ":" in line for line in document.head[:5])


FORMATS = (
    Format("pvgis-csv", _is_csv, parse_csv, uses=("renames",)),
    Format("pvgis-json", lambda document: series.is_json_with(document, "inputs", "location", "outputs"), parse_json),
)
