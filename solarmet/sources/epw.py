"""EnergyPlus weather files, such as Canada's CWEC typical years."""

import polars as pl

from solarmet.lake.registry import HOURLY, RADIATION
from solarmet.sources.base import Archive, Dataset, Format, Hints, Station
from solarmet.sources.common import compass_deg, header_number
from solarmet.sources.epw_weather import weather_words
from solarmet.sources.text.document import Document
from solarmet.sources.text.sheet import Sheet, has_header, read_sheet
from solarmet.sources.text.stamps import times_from_parts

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


def _ends_the_heading(names: set[str]) -> bool:
    return "dataperiods" in names


def parse(document: Document, hints: Hints) -> list[Dataset]:
    sheet = read_sheet(document, _ends_the_heading)
    line, location = sheet.above[0] if sheet.above else (1, [])
    if len(location) < 10 or not sheet.rows:
        raise document.error("an EPW file needs ten fields in its LOCATION line, and rows of data", line)
    if sheet.header[2:3] != ["1"]:
        raise document.error("only EPW files with one record an hour can be read", sheet.header_line)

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
        observed, codes = (pl.lit(cells.frame[name]) for name in _PRESENT_WEATHER)
        weather = weather.with_columns(weather=weather_words(observed, codes, pl.col("cloud_fraction")))
    radiation = values.select(*_RADIATION, time=pl.lit(ends) - pl.duration(hours=1), interval_s=3600)
    if location[4].strip().upper().startswith(("WYEC2", "CWEC")):
        sources = cells.frame["sources"]
        flags = {name: sources.str.slice(at, 1) for name, at in _WYEC2_FLAG_AT.items()}
        radiation = radiation.with_columns(
            **{name: flag.replace("_", None) for name, flag in flags.items()},
            ghi_measured=flags["ghi_flag"].replace_strict(
                {"_": True, "M": False, "E": False, "I": False}, default=None
            ),
        )

    wmo = location[5].strip()
    if not (hints.station or (wmo.isalnum() and wmo.strip("9"))):
        raise document.error("it gives no station number. Give --station NAME.", line)
    station = Station(
        f"epw:{wmo if wmo.isalnum() and wmo.strip('9') else str(hints.station).removeprefix('epw:')}",
        f"EnergyPlus weather file from {location[4].strip()}",
        location[1].strip(),
        header_number(document, location[6], "latitude", 90, line),
        header_number(document, location[7], "longitude", 180, line),
        header_number(document, location[9], "elevation", 9000, line),
        header_number(document, location[8], "UTC offset", 14, line),
        typical_year=cells.frame["year"].n_unique() > 1 and cells.frame.height <= 8784,
    )
    return [Dataset(station, {HOURLY: weather, RADIATION: radiation}, "standard")]


FORMAT = Format("epw", lambda document: has_header(document, _ends_the_heading), parse)
ARCHIVE = Archive("epw", (FORMAT,))
