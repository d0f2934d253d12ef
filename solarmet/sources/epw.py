"""EnergyPlus weather files: typical years such as Canada's CWEC, actual years, and what PVGIS writes."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial

import polars as pl

from solarmet.lake.registry import HOURLY, RADIATION
from solarmet.sources.archive import Archive
from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.common import compass_deg, header_number
from solarmet.sources.naming import given_name
from solarmet.sources.text.body import read_cells
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.lines import Row
from solarmet.sources.text.tables import (
    Dialect,
    has_names,
    plain_name,
    read_tables,
)
from solarmet.sources.text.timestamps import times_from_parts
from solarmet.sources.timing import is_typical_year, minutes_after_the_sun, to_the_second
from solarmet.sources.weather_words import by_intensity, weather_or_sky
from solarmet.wording import utc_zone

_HOUR = timedelta(hours=1)
_TIME_PARTS = {"year": 1, "month": 2, "day": 3, "hour": 4}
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

_by_intensity = partial(by_intensity, first_digit=0)

# The present-weather code has nine digits, each for one family of weather, given here in ECCC's terms. A 9 means none
# of that family. Squalls count as showers.
_WEATHER_DIGITS = (
    {0: "Thunderstorms", 1: "Heavy Thunderstorms", 2: "Tornado", 6: "Waterspout", 7: "Funnel Cloud", 8: "Tornado"},
    _by_intensity("Rain", "Rain Showers", "Freezing Rain"),
    _by_intensity("Rain Showers", "Drizzle", "Freezing Drizzle"),
    _by_intensity("Snow", "Snow Pellets") | dict.fromkeys((6, 7, 8), "Ice Crystals"),
    _by_intensity("Snow Showers", "Snow Showers", "Snow Grains"),
    _by_intensity("Ice Pellet Showers") | {4: "Hail"},
    dict.fromkeys((0, 2, 5, 8), "Fog") | {1: "Ice Fog", 3: "Blowing Dust", 4: "Blowing Sand", 7: "Ice Fog"},
    {0: "Smoke", 1: "Haze", 2: "Smoke,Haze", 3: "Dust", 4: "Blowing Snow", 6: "Blowing Dust", 7: "Dust"},
    _by_intensity("Ice Pellets"),
)
_OBSERVED = 0

# Sevens stand for "unlimited", and nines for missing.
_VISIBILITY_CODES = [777.0, 777.7, 7777.0, 77777.0, 999.0, 999.9, 9999.0, 9999.9, 99999.0, 999999.0]
# Visibility above this is in metres: no observer reports so many kilometres, and few hours have so few metres.
_FARTHEST_KM = 200
# What tools write in place of a station's number.
_NO_STATION = re.compile(r"0+|9+|x+|unknown|undefined|none|null|nan?|custom", re.IGNORECASE)
# These match the name of the source in the LOCATION line.
_TYPICAL_YEARS = re.compile(r"TMY|CWEC|WYEC|IWEC|\bTRY|\bDRY|RMY|CSWD|SWERA|CTZ", re.IGNORECASE)
_GRIDDED_DATA = re.compile(r"ECMWF|\bERA5?\b|PVGIS|NSRDB|MERRA|NASA", re.IGNORECASE)
# The last line of the heading stands in for a header.
EPW = Dialect(has_names("dataperiods"))


@dataclass(frozen=True)
class EpwFile:
    """A file as the EPW specification defines it. ``ends`` are the ends of its hours, in its heading's time zone."""

    preamble: list[Row]
    cells: Cells
    ends: pl.Series
    source: str
    number: str
    place: Station
    weather: pl.DataFrame
    radiation: pl.DataFrame


def parse(document: Document, hints: Hints) -> list[Dataset]:
    file = read_file(document)
    station = _station(document, file, hints)
    weather, warnings = _with_visibility_in_km(file)
    radiation = file.radiation.with_columns(pl.col("time") + _radiation_shift(document, file))
    if station.modelled or (hints.modelled and "ghi_measured" not in radiation):
        radiation = radiation.with_columns(ghi_measured=False)

    if hints.utc_offset is None and _is_in_utc_despite_its_heading(file, radiation):
        assert station.utc_offset_h is not None
        # They are the rows of PVGIS's CSV, whose 00:00 has become hour 1.
        tables = {HOURLY: weather.with_columns(pl.col("time") - _HOUR), RADIATION: radiation}
        in_utc = f"the heading says {utc_zone(station.utc_offset_h)}, but the irradiance shows that PVGIS used UTC"
        return [Dataset(station, tables, "utc", (*warnings, f"{in_utc}, so the times are read as UTC"))]
    return [Dataset(station, {HOURLY: weather, RADIATION: radiation}, "standard", warnings)]


def read_file(document: Document) -> EpwFile:
    (table,) = read_tables(document, EPW)
    labelled = [(line, row) for line, row in table.preamble if plain_name(row[0]) == "location"]
    line, location = next(iter(labelled or table.preamble), (1, []))
    if len(location) < 10 or not table.first_rows:
        raise document.error("an EPW file needs ten fields in its LOCATION line, and rows of data", line)
    if table.header[2:3] != ["1"]:
        raise table.error("only EPW files with one record an hour can be read")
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
    width = max(len(table.first_rows[0][1]), 25)
    body = replace(table, header=[f"field {n}" for n in range(1, width + 1)])
    fields = _TIME_PARTS | {"sources": 6} | {name: field for name, (field, _, _) in columns.items()}
    has_weather = width >= _PRESENT_WEATHER["codes"]
    if has_weather:
        fields |= _PRESENT_WEATHER
    cells = read_cells(body, {name: field - 1 for name, field in fields.items()})
    ends = times_from_parts(cells, *map(cells.frame.get_column, _TIME_PARTS))
    values = cells.numbers(list(columns)).select(
        pl.when(pl.col(name) < missing).then(pl.col(name) * factor).round(6)
        for name, (_, missing, factor) in columns.items()
    )

    weather = values.select(*_WEATHER, time=ends)
    weather = weather.with_columns(compass_deg(pl.col("wind_dir_deg"), pl.col("wind_m_s")))
    if has_weather:
        observed, codes = (cells.frame[name] for name in _PRESENT_WEATHER)
        weather = weather.with_columns(weather=_weather_words(observed, codes, pl.col("cloud_fraction")))
    radiation = values.select(*_RADIATION, time=ends - _HOUR, interval_s=3600)
    if source.upper().startswith(("WYEC2", "CWEC")):
        flags = {name: cells.frame["sources"].str.slice(at, 1) for name, at in _WYEC2_FLAG_AT.items()}
        radiation = radiation.with_columns(
            **{name: flag.replace("_", None) for name, flag in flags.items()},
            ghi_measured=flags["ghi_flag"].replace_strict(
                {"_": True, "M": False, "E": False, "I": False}, default=None
            ),
        )
    return EpwFile(table.preamble, cells, ends, source, number, place, weather, radiation)


def _station(document: Document, file: EpwFile, hints: Hints) -> Station:
    has_number = file.number.isalnum() and not _NO_STATION.fullmatch(file.number)
    code = given_name(document, hints, "epw") or (file.number if has_number else None)
    if code is None:
        raise document.error("the file gives no station number. Give --station NAME.", file.preamble[0][0])
    starts = file.ends - _HOUR
    # Some typical years write one year on every row.
    is_called_typical = _TYPICAL_YEARS.search(file.source) and starts.dt.year().n_unique() == 1 and starts.len() >= 8760
    return replace(
        file.place,
        station_id=f"epw:{code}",
        name=code if (file.place.name or "").lower() in ("", "-", "unknown") else file.place.name,
        typical_year=is_typical_year(starts) or bool(is_called_typical),
        modelled=bool(_GRIDDED_DATA.search(file.source)),
    )


def _with_visibility_in_km(file: EpwFile) -> tuple[pl.DataFrame, tuple[str, ...]]:
    """The weather rows and any warning. Files made from the Integrated Surface Database often keep its metres."""
    written = file.cells.numbers(["visibility_km"]).to_series().replace(_VISIBILITY_CODES, None)
    if (written > _FARTHEST_KM).sum() <= written.count() / 10:
        return file.weather, ()
    warning = "the visibility is too large to be in kilometres, so it is read as metres"
    return file.weather.with_columns(visibility_km=(written / 1000).round(6)), (warning,)


def _radiation_shift(document: Document, file: EpwFile) -> timedelta:
    """PVGIS gives irradiance at an instant, at a stated offset from the hour's end. This centres the hour on it."""
    for line, row in file.preamble:
        stated = re.search(r"Irradiance Time Offset \(h\):(.*)", ",".join(row).rstrip(", "), re.IGNORECASE)
        offset_h = header_number(document, stated[1], "irradiance time offset", 1, line) if stated else None
        if offset_h is not None:
            return to_the_second(offset_h + 0.5)
    return timedelta(0)


def _is_in_utc_despite_its_heading(file: EpwFile, radiation: pl.DataFrame) -> bool:
    """PVGIS, which names neither place nor station, states the longitude's time zone even if its rows are in UTC."""
    place = file.place
    if (file.source, place.name) != ("ECMWF/ERA", "unknown") or not place.utc_offset_h:
        return False
    if place.latitude is None or place.longitude is None:
        return False
    late_min = minutes_after_the_sun(radiation["time"], radiation["ghi_w_m2"], place.latitude, place.longitude)
    return late_min is not None and abs(late_min) < 30


def _weather_words(observed: pl.Series, codes: pl.Series, cloud_fraction: pl.Expr) -> pl.Expr:
    """The weather in words, or null where it was not observed. Each different code is read only once."""
    different = codes.drop_nulls().unique()
    words = pl.lit(codes.replace_strict(different, pl.select(_in_words(pl.lit(different))).to_series(), default=None))
    was_observed = pl.lit(observed).cast(pl.Float64, strict=False) == _OBSERVED
    return pl.when(was_observed).then(weather_or_sky(words.cast(pl.String), cloud_fraction))


def _in_words(codes: pl.Expr) -> pl.Expr:
    """An empty string for no weather, and null for a cell that is not a code."""
    # A spreadsheet drops the zero that stands for thunder, guards it with an apostrophe, or formats the number.
    ungrouped = codes.str.replace_all("[', ]", "").str.replace(r"^(\d+)\.(\d{3})\.(\d{3})$", "${1}${2}${3}")
    whole_number = ungrouped.cast(pl.Float64, strict=False).cast(pl.Int64, strict=False)
    has_its_zeros = codes.str.contains(r"\d{9}")
    padded = pl.when(has_its_zeros | (whole_number >= 10**7)).then(whole_number.cast(pl.String).str.zfill(9))
    digits = padded.str.extract(r"^(\d{9})$")
    conditions = [
        digits.str.slice(place, 1).cast(pl.Int8).replace_strict(words, default=None, return_dtype=pl.String)
        for place, words in enumerate(_WEATHER_DIGITS)
    ]
    return pl.when(digits.is_not_null()).then(pl.concat_str(conditions, separator=",", ignore_nulls=True))


FORMAT = Format("energyplus", EPW.matches, parse)
ARCHIVE = Archive("epw", (FORMAT,), code_pattern=".+", named_by_user=True)
