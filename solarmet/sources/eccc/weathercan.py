"""ECCC's data as saved from the R package weathercan, which has the bulk files' values and units under other names."""

from dataclasses import replace

from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.eccc import bulk
from solarmet.sources.text.document import Document
from solarmet.sources.text.tables import (
    Dialect,
    plain_name,
    plain_names,
    read_tables,
)

# ECCC's heading for each column that weathercan renames, by plain name.
_VALUES = {
    "tempdew": "Dew Point Temp", "precipamt": "Precip. Amount", "visib": "Visibility", "pressure": "Stn Press",
    "snowgrnd": "Snow on Grnd", "dirmaxgust": "Dir of Max Gust", "spdmaxgust": "Spd of Max Gust",
}  # fmt: skip
_THE_SAME = {
    "temp", "relhum", "winddir", "windspd", "maxtemp", "mintemp", "meantemp", "totalrain", "totalsnow", "totalprecip",
    "meanmaxtemp", "meanmintemp", "extrmaxtemp", "extrmintemp", "snowgrndlastday",
}  # fmt: skip
_HEADINGS = {
    **_VALUES,
    **{f"{theirs}flag": f"{ecccs} Flag" for theirs, ecccs in _VALUES.items()},
    **{"lat": "Latitude", "lon": "Longitude", "elev": "Elevation", "hour": "Time", "qual": "Data Quality"},
    # X is what R calls a column without a name.
    **dict.fromkeys(("stationid", "stationoperator", "prov", "wmoid", "tcid", "date", "time"), "X"),
}


def _is_header(row: list[str]) -> bool:
    names = plain_names(row)
    is_dated = bool({"date", "time"} & names) and not any(name.startswith("datetime") for name in names)
    return is_dated and "climateid" in names and bool(names & {*_VALUES, *_THE_SAME})


WEATHERCAN = Dialect(_is_header)


def parse(document: Document, hints: Hints) -> list[Dataset]:
    (source,) = read_tables(document, WEATHERCAN)
    names = list(map(plain_name, source.header))
    # R labels the column "time" as UTC even when it is local, so "date" and "hour" are preferred.
    has_own_parts = "date" in names and ("hour" in names or "time" not in names)
    headings = _HEADINGS | {"date" if has_own_parts else "time": "Date/Time"}
    header = [headings.get(name, heading) for name, heading in zip(names, source.header, strict=True)]
    return list(map(bulk.with_flags_restored, bulk.datasets_of(replace(source, header=header), hints)))


FORMAT = Format("eccc-weathercan", WEATHERCAN.matches, parse, uses=("date_order",))
