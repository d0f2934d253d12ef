"""ECCC's Canadian Weather Energy and Engineering Datasets: hourly weather and radiation in fixed columns.

A WY3 file has a heading, and a climate ID on each line. The older WY2 has no heading, and a number of five characters.
"""

import re
from functools import partial

import polars as pl

from solarmet.lake.registry import HOURLY, RADIATION
from solarmet.sources.archive import Archive
from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.common import compass_deg, header_number
from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.timestamps import times_from_parts
from solarmet.sources.weather_words import by_intensity, weather_or_sky

CREDIT = "Environment and Climate Change Canada, CWEEDS"
_ROW = re.compile(r"([0-9A-Z]{5}|[0-9A-Z]{7})[A-Z ][0-9]{10}[ 0-9]{8}.{80}")

# Columns count from 1, as in a WY2 line.
_FIRST_AFTER_STATION, _LAST_COLUMN = 6, 118
_TIME_PARTS = {"year": (7, 10), "month": (11, 12), "day": (13, 14), "hour": (15, 16)}
# Our name: the first and last column, and the factor to our unit. The flag follows.
_WEATHER = {
    "visibility_km": (72, 75, 0.1), "pressure_kpa": (86, 90, 0.01), "temp_c": (92, 95, 0.1),
    "dew_point_c": (97, 100, 0.1), "wind_dir_deg": (102, 104, 1), "wind_m_s": (106, 109, 0.1),
    "cloud_fraction": (111, 112, 0.1),
}  # fmt: skip
_RADIATION = {"ghi_w_m2": (21, 24, 1 / 3.6), "dni_w_m2": (27, 30, 1 / 3.6), "dhi_w_m2": (33, 36, 1 / 3.6)}
_WEATHER_DIGITS = (77, 84)
_FLAG_OF = {column.name: f"{column.group}_flag" for table in (HOURLY, RADIATION) for column in table.columns}
_MISSING = "9"


_by_intensity = partial(by_intensity, first_digit=1)

# What each of the eight digits says, in the words of ECCC's hourly files. 0 is nothing.
_WORDS = (
    {1: "Thunderstorms", 2: "Heavy Thunderstorms"},
    _by_intensity("Rain", "Rain Showers", "Freezing Rain"),
    _by_intensity("Drizzle", "Freezing Drizzle"),
    _by_intensity("Snow", "Snow Pellets") | dict.fromkeys((7, 8, 9), "Ice Crystals"),
    _by_intensity("Snow Showers", "Snow Grains"),
    _by_intensity("Ice Pellets") | {4: "Hail", 7: "Ice Pellet Showers"},
    {1: "Fog", 2: "Ice Fog", 3: "Fog", 4: "Blowing Dust", 5: "Blowing Sand"},
    {1: "Smoke", 2: "Haze", 3: "Smoke,Haze", 4: "Dust", 5: "Blowing Snow"},
)


def _first_row(document: Document) -> re.Match[str] | None:
    return next(filter(None, map(_ROW.match, document.head[:3])), None)


def parse(document: Document, hints: Hints) -> list[Dataset]:
    first_row = _first_row(document)
    assert first_row
    code = first_row[1]
    cells = _cells(document, code)
    ends = times_from_parts(cells, *map(cells.frame.get_column, _TIME_PARTS))

    columns = _WEATHER | _RADIATION
    values = cells.numbers(list(columns)).select(
        (pl.col(name).replace(10 ** (last - first + 1) - 1, None) * factor).round(6)
        for name, (first, last, factor) in columns.items()
    )
    values = values.hstack(cells.frame.select("^.*_flag$"))
    values = values.with_columns(pl.when(pl.col(_FLAG_OF[name]).ne_missing(_MISSING)).then(name) for name in columns)

    words, warnings = _weather_words(cells, values["cloud_fraction"])
    weather = values.select(*_WEATHER, *map(_FLAG_OF.__getitem__, _WEATHER), "weather_flag", weather=words, time=ends)
    weather = weather.with_columns(compass_deg(pl.col("wind_dir_deg"), pl.col("wind_m_s")))
    radiation = values.select(
        *_RADIATION,
        *map(_FLAG_OF.__getitem__, _RADIATION),
        time=pl.lit(ends) - pl.duration(hours=1),
        interval_s=3600,
        # Every flag names a way of estimating, so only a value without one was measured.
        ghi_measured=pl.when(pl.col("ghi_w_m2").is_not_null()).then(pl.col("ghi_flag").is_null()),
    )
    return [Dataset(_station(document, code), {HOURLY: weather, RADIATION: radiation}, "standard", warnings)]


def _cells(document: Document, code: str) -> Cells:
    lines = pl.Series("text", document.text.split("\n")).to_frame().with_row_index(LINE, 1)
    text = pl.col("text").str.strip_chars_end()
    # Files joined end to end repeat their heading.
    lines = lines.filter(text != "", ~text.str.contains(",", literal=True) | text.str.starts_with(code))
    shift = len(code) + 1 - _FIRST_AFTER_STATION

    def between(first: int, last: int) -> pl.Expr:
        return text.str.slice(first - 1 + shift, last - first + 1).str.strip_chars().replace("", None)

    spans = _TIME_PARTS | {"weather": _WEATHER_DIGITS, "weather_flag": (_WEATHER_DIGITS[1] + 1,) * 2}
    for name, (first, last, _) in (_WEATHER | _RADIATION).items():
        spans[name] = first, last
        spans[_FLAG_OF[name]] = last + 1, last + (2 if name in _RADIATION else 1)
    frame = lines.select(
        LINE,
        station=text.str.slice(0, len(code)),
        length=text.str.len_chars(),
        **{name: between(*span) for name, span in spans.items()},
    )
    headings = {name: f"columns {first + shift}-{last + shift}" for name, (first, last) in spans.items()}
    cells = Cells(document, frame, headings)
    cells.refuse(pl.col("station") != code, "station", "is another station. Keep each in a file of its own.")
    # The last column is a flag, and an editor may have trimmed its blank.
    uneven = frame.filter(~pl.col("length").is_between(_LAST_COLUMN + shift - 1, _LAST_COLUMN + shift))
    if uneven.height:
        cause = f"the line has {uneven['length'][0]} characters, but {_LAST_COLUMN + shift} are expected"
        raise document.error(cause, uneven[LINE][0])
    return cells


def _weather_words(cells: Cells, cloud_fraction: pl.Series) -> tuple[pl.Series, tuple[str, ...]]:
    digits = cells.frame["weather"]
    cells.refuse(~digits.str.contains("^[0-9]{8}$"), "weather", "is not eight digits of weather")
    descriptions, unknown = {}, set()
    for code in digits.drop_nulls().unique():
        if code == _MISSING * len(_WORDS):
            continue
        terms = []
        for place, (digit, words) in enumerate(zip(map(int, code), _WORDS, strict=True), 1):
            if digit:
                terms.append(words.get(digit, f"Code {place}-{digit}"))
            if digit and digit not in words:
                unknown.add(f'{digit} as weather digit {place} is unknown, and is kept as "{terms[-1]}"')
        descriptions[code] = ",".join(terms)
    named = pl.lit(digits.replace_strict(descriptions, default=None, return_dtype=pl.String))
    return pl.select(weather_or_sky(named, pl.lit(cloud_fraction))).to_series(), tuple(sorted(unknown))


def _station(document: Document, code: str) -> Station:
    """The station in the heading. A WY2 file has no heading, so the user must give its position."""
    heading = document.head[0].split(",")
    if len(heading) < 9:
        return Station(f"cweeds:{code}", CREDIT, f"CWEEDS {code}")
    # A name can hold commas, so the rest is counted from the end.
    _, *name, _, _, _, latitude, longitude, utc_offset, elevation = heading
    line = document.line_of(document.head[0])
    return Station(
        f"cweeds:{code}",
        CREDIT,
        ",".join(name).strip(),
        header_number(document, latitude, "latitude", 90, line),
        header_number(document, longitude, "longitude", 180, line),
        header_number(document, elevation, "elevation", 9000, line),
        header_number(document, utc_offset, "UTC offset", 14, line),
    )


FORMAT = Format("cweeds", lambda document: _first_row(document) is not None, parse)
ARCHIVE = Archive("cweeds", (FORMAT,), standard_code=str.upper)
