"""EnergyPlus weather files: typical years such as Canada's CWEC, actual years, and what PVGIS writes."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta

import polars as pl

from solarmet.lake.registry import HOURLY, RADIATION
from solarmet.sources.archive import Archive
from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.common import compass_deg, header_number
from solarmet.sources.epw_weather import weather_words
from solarmet.sources.naming import given_name
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.sheet import Sheet, has_header, plain_name, read_sheet
from solarmet.sources.text.stamps import times_from_parts
from solarmet.sources.timing import is_typical_year, minutes_after_the_sun, to_the_second
from solarmet.wording import utc_zone

_HOUR = timedelta(hours=1)
_STAMP = {"year": 1, "month": 2, "day": 3, "hour": 4}
# Our name: the field counted from 1, the code at or above which it is missing, and the factor to our unit.
_WEATHER = {
    "temp_c": (7, 99.9, 1), "dew_point_c": (8, 99.9, 1), "rh_pct": (9, 999, 1), "pressure_kpa": (10, 999_999, 0.001),
    "wind_dir_deg": (21, 999, 1), "wind_m_s": (22, 999, 1), "cloud_fraction": (23, 99, 0.1),
    "visibility_km": (25, 777, 1),
}  # fmt: skip
_RADIATION = {"ghi_w_m2": (14, 9999, 1), "dni_w_m2": (15, 9999, 1), "dhi_w_m2": (16, 9999, 1)}
# Where a WYEC2 file's sixth field flags each quantity. A blank, written _, means observed.
_WYEC2_FLAG_AT = {"ghi_flag": 10, "dni_flag": 12, "dhi_flag": 14}
_PRESENT_WEATHER = {"observed": 27, "codes": 28}

# Sevens stand for "unlimited", and nines for missing.
_VISIBILITY_CODES = [777.0, 777.7, 7777.0, 77777.0, 999.0, 999.9, 9999.0, 9999.9, 99999.0, 999999.0]
# No observer reports more kilometres, and few hours have fewer metres.
_FARTHEST_KM = 200
# What tools write in place of a station's number.
_NO_STATION = re.compile(r"0+|9+|x+|unknown|undefined|none|null|nan?|custom", re.IGNORECASE)
# By the LOCATION line's name for the source.
_TYPICAL_YEARS = re.compile(r"TMY|CWEC|WYEC|IWEC|\bTRY|\bDRY|RMY|CSWD|SWERA|CTZ", re.IGNORECASE)
_GRIDS = re.compile(r"ECMWF|\bERA5?\b|PVGIS|NSRDB|MERRA|NASA", re.IGNORECASE)


@dataclass(frozen=True)
class _File:
    """Read as the format's definition has it. ``ends`` are the hours' ends, on the clock that the heading states."""

    sheet: Sheet
    cells: Cells
    ends: pl.Series
    source: str
    number: str
    place: Station
    weather: pl.DataFrame
    radiation: pl.DataFrame


def parse(document: Document, hints: Hints) -> list[Dataset]:
    file = _read(document)
    station = _station(document, file, hints)
    weather, warnings = _with_visibility_in_km(file)
    radiation = file.radiation.with_columns(pl.col("time") + _radiation_shift(document, file))
    if station.modelled or (hints.modelled and "ghi_measured" not in radiation):
        radiation = radiation.with_columns(ghi_measured=False)

    if hints.utc_offset is None and _is_in_utc_despite_its_heading(file, radiation):
        assert station.utc_offset_h is not None
        # They are the rows of PVGIS's CSV, whose 00:00 has become hour 1.
        tables = {HOURLY: weather.with_columns(pl.col("time") - _HOUR), RADIATION: radiation}
        in_utc = f"its heading says {utc_zone(station.utc_offset_h)}, but the sun shows that PVGIS wrote it in UTC"
        return [Dataset(station, tables, "utc", (*warnings, f"{in_utc}, and so it is read"))]
    return [Dataset(station, {HOURLY: weather, RADIATION: radiation}, "standard", warnings)]


def parse_as_first_released(document: Document, hints: Hints) -> list[Dataset]:
    """For the files of lakes that the first release wrote, whose rows must stay where they are."""
    file = _read(document)
    has_number = file.number.isalnum() and file.number.strip("9")
    station = replace(
        file.place,
        station_id=f"epw:{file.number if has_number else str(hints.station).removeprefix('epw:')}",
        typical_year=file.cells.frame["year"].n_unique() > 1 and file.ends.len() <= 8784,
    )
    return [Dataset(station, {HOURLY: file.weather, RADIATION: file.radiation}, "standard")]


def _ends_the_heading(names: set[str]) -> bool:
    return "dataperiods" in names


def _read(document: Document) -> _File:
    sheet = read_sheet(document, _ends_the_heading)
    labelled = [(line, row) for line, row in sheet.above if plain_name(row[0]) == "location"]
    line, location = next(iter(labelled or sheet.above), (1, []))
    if len(location) < 10 or not sheet.rows:
        raise document.error("an EPW file needs ten fields in its LOCATION line, and rows of data", line)
    if sheet.header[2:3] != ["1"]:
        raise document.error("only EPW files with one record an hour can be read", sheet.header_line)
    source, number = location[4].strip(), location[5].strip()
    place = Station(
        f"epw:{number}",
        f"EnergyPlus weather file from {source}",
        location[1].strip(),
        header_number(document, location[6], "latitude", 90, line),
        header_number(document, location[7], "longitude", 180, line),
        header_number(document, location[9], "elevation", 9000, line),
        header_number(document, location[8], "UTC offset", 14, line),
    )

    columns = _WEATHER | _RADIATION
    width = max(len(sheet.rows[0][1]), 25)
    body = Sheet(document, [], sheet.header_line, [f"field {n}" for n in range(1, width + 1)], sheet.rows)
    fields = _STAMP | {"sources": 6} | {name: field for name, (field, _, _) in columns.items()}
    has_weather = width >= _PRESENT_WEATHER["codes"]
    if has_weather:
        fields |= _PRESENT_WEATHER
    cells = body.cells({name: field - 1 for name, field in fields.items()})
    ends = times_from_parts(cells, *map(cells.frame.get_column, _STAMP))
    values = cells.numbers(list(columns)).select(
        pl.when(pl.col(name) < missing).then(pl.col(name) * factor).round(6)
        for name, (_, missing, factor) in columns.items()
    )

    weather = values.select(*_WEATHER, time=ends)
    weather = weather.with_columns(compass_deg(pl.col("wind_dir_deg"), pl.col("wind_m_s")))
    if has_weather:
        observed, codes = (cells.frame[name] for name in _PRESENT_WEATHER)
        weather = weather.with_columns(weather=weather_words(observed, codes, pl.col("cloud_fraction")))
    radiation = values.select(*_RADIATION, time=ends - _HOUR, interval_s=3600)
    if source.upper().startswith(("WYEC2", "CWEC")):
        flags = {name: cells.frame["sources"].str.slice(at, 1) for name, at in _WYEC2_FLAG_AT.items()}
        radiation = radiation.with_columns(
            **{name: flag.replace("_", None) for name, flag in flags.items()},
            ghi_measured=flags["ghi_flag"].replace_strict(
                {"_": True, "M": False, "E": False, "I": False}, default=None
            ),
        )
    return _File(sheet, cells, ends, source, number, place, weather, radiation)


def _station(document: Document, file: _File, hints: Hints) -> Station:
    has_number = file.number.isalnum() and not _NO_STATION.fullmatch(file.number)
    code = given_name(document, hints, "epw") or (file.number if has_number else None)
    if code is None:
        raise document.error("it gives no station number. Give --station NAME.", file.sheet.above[0][0])
    starts = file.ends - _HOUR
    # Some typical years write one year on every row.
    is_called_typical = _TYPICAL_YEARS.search(file.source) and starts.dt.year().n_unique() == 1 and starts.len() >= 8760
    return replace(
        file.place,
        station_id=f"epw:{code}",
        name=code if (file.place.name or "").lower() in ("", "-", "unknown") else file.place.name,
        typical_year=is_typical_year(starts) or bool(is_called_typical),
        modelled=bool(_GRIDS.search(file.source)),
    )


def _with_visibility_in_km(file: _File) -> tuple[pl.DataFrame, tuple[str, ...]]:
    """The format asks for kilometres, but files made from the Integrated Surface Database often keep its metres."""
    written = file.cells.numbers(["visibility_km"]).to_series().replace(_VISIBILITY_CODES, None)
    if (written > _FARTHEST_KM).sum() <= written.count() / 10:
        return file.weather, ()
    warning = "its visibility is too great for kilometres, and is read as metres"
    return file.weather.with_columns(visibility_km=(written / 1000).round(6)), (warning,)


def _radiation_shift(document: Document, file: _File) -> timedelta:
    """PVGIS's radiation is that of an instant, so many hours after the hour's end. It becomes the hour's middle."""
    for line, row in file.sheet.above:
        stated = re.search(r"Irradiance Time Offset \(h\):(.*)", ",".join(row).rstrip(", "), re.IGNORECASE)
        offset_h = header_number(document, stated[1], "irradiance time offset", 1, line) if stated else None
        if offset_h is not None:
            return to_the_second(offset_h + 0.5)
    return timedelta(0)


def _is_in_utc_despite_its_heading(file: _File, radiation: pl.DataFrame) -> bool:
    """PVGIS, which names neither place nor station, states the longitude's zone even over rows that are in UTC."""
    place = file.place
    if (file.source, place.name) != ("ECMWF/ERA", "unknown") or not place.utc_offset_h:
        return False
    if place.latitude is None or place.longitude is None:
        return False
    late_min = minutes_after_the_sun(radiation["time"], radiation["ghi_w_m2"], place.latitude, place.longitude)
    return late_min is not None and abs(late_min) < 30


FORMAT = Format("energyplus", lambda document: has_header(document, _ends_the_heading), parse)
FIRST_RELEASED = Format("epw", lambda document: False, parse_as_first_released)
ARCHIVE = Archive("epw", (FORMAT, FIRST_RELEASED), code_pattern=".+", named_by_user=True)
