"""The present-weather codes of EPW files, in the words of Environment Canada's observers."""

from functools import partial

import polars as pl

from solarmet.sources.weather_words import by_intensity, weather_or_sky

_by_intensity = partial(by_intensity, first_digit=0)

# The code has nine digits, each for one family of weather. A 9 means none of that family. Squalls count as showers.
_FAMILIES = (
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


def weather_words(observed: pl.Series, codes: pl.Series, cloud_fraction: pl.Expr) -> pl.Expr:
    """Null where the weather was not observed. A year has few different codes, so each is read only once."""
    different = codes.drop_nulls().unique()
    words = pl.lit(codes.replace_strict(different, pl.select(_in_words(pl.lit(different))).to_series(), default=None))
    was_observed = pl.lit(observed).cast(pl.Float64, strict=False) == _OBSERVED
    return pl.when(was_observed).then(weather_or_sky(words.cast(pl.String), cloud_fraction))


def _in_words(codes: pl.Expr) -> pl.Expr:
    """Empty for no weather, and null for what is no code."""
    # A spreadsheet drops the zero that stands for thunder, guards it with an apostrophe, or formats the number.
    ungrouped = codes.str.replace_all("[', ]", "").str.replace(r"^(\d+)\.(\d{3})\.(\d{3})$", "${1}${2}${3}")
    whole_number = ungrouped.cast(pl.Float64, strict=False).cast(pl.Int64, strict=False)
    has_its_zeros = codes.str.contains(r"\d{9}")
    padded = pl.when(has_its_zeros | (whole_number >= 10**7)).then(whole_number.cast(pl.String).str.zfill(9))
    digits = padded.str.extract(r"^(\d{9})$")
    conditions = [
        digits.str.slice(place, 1).cast(pl.Int8).replace_strict(words, default=None, return_dtype=pl.String)
        for place, words in enumerate(_FAMILIES)
    ]
    return pl.when(digits.is_not_null()).then(pl.concat_str(conditions, separator=",", ignore_nulls=True))
