"""ECCC's data as R's weathercan gives them: the bulk files' values and units, under other names."""

from dataclasses import replace

from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.eccc import bulk
from solarmet.sources.text.document import Document
from solarmet.sources.text.sheet import has_header, plain_name, read_sheet

# By plain name, those that differ from ECCC's.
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


def _is_header(names: set[str]) -> bool:
    is_dated = bool({"date", "time"} & names) and not any(name.startswith("datetime") for name in names)
    return is_dated and "climateid" in names and bool(names & {*_VALUES, *_THE_SAME})


def parse(document: Document, hints: Hints) -> list[Dataset]:
    """Its ``time`` is local standard time that R labels as UTC, so ``date`` and ``hour`` come first."""
    sheet = read_sheet(document, _is_header)
    names = list(map(plain_name, sheet.header))
    has_own_parts = "date" in names and ("hour" in names or "time" not in names)
    headings = _HEADINGS | {"date" if has_own_parts else "time": "Date/Time"}
    header = [headings.get(name, heading) for name, heading in zip(names, sheet.header, strict=True)]
    return bulk.datasets_of(replace(sheet, header=header), hints)


FORMAT = Format("eccc-weathercan", lambda document: has_header(document, _is_header), parse, uses=("date_order",))
