"""The present-weather codes of EPW files, in the words of Environment Canada's observers."""

import polars as pl


def _graded(name: str, first_digit: int = 0) -> dict[int, str]:
    return {first_digit: name, first_digit + 1: f"Moderate {name}", first_digit + 2: f"Heavy {name}"}


# The code has nine digits, each for one family of weather. A 9 means none of that family.
_FAMILIES = (
    {0: "Thunderstorms", 1: "Heavy Thunderstorms", 2: "Tornado", 6: "Waterspout", 7: "Funnel Cloud", 8: "Tornado"},
    _graded("Rain") | _graded("Rain Showers", 3) | _graded("Freezing Rain", 6),
    {0: "Rain Showers", 1: "Moderate Rain Showers"} | _graded("Drizzle", 3) | _graded("Freezing Drizzle", 6),
    _graded("Snow") | _graded("Snow Pellets", 3) | dict.fromkeys((6, 7, 8), "Ice Crystals"),
    _graded("Snow Showers") | _graded("Snow Showers", 3) | _graded("Snow Grains", 6),
    _graded("Ice Pellet Showers") | {4: "Hail"},
    dict.fromkeys((0, 2, 5, 8), "Fog") | {1: "Ice Fog", 3: "Blowing Dust", 4: "Blowing Sand", 7: "Ice Fog"},
    {0: "Smoke", 1: "Haze", 2: "Smoke,Haze", 3: "Dust", 4: "Blowing Snow", 6: "Blowing Dust", 7: "Dust"},
    _graded("Ice Pellets"),
)
_OBSERVED = "0"


def weather_words(observed: pl.Expr, codes: pl.Expr, cloud_fraction: pl.Expr) -> pl.Expr:
    """Null where the weather was not observed. As in the agency's files, an hour with none names the sky instead."""
    # A spreadsheet drops the zero that stands for thunder, or guards it with an apostrophe.
    digits = codes.str.strip_chars("' ").str.extract(r"^(\d{8,9})$").str.zfill(9)
    conditions = [
        digits.str.slice(place, 1).cast(pl.Int8).replace_strict(words, default=None, return_dtype=pl.String)
        for place, words in enumerate(_FAMILIES)
    ]
    weather = pl.concat_str(conditions, separator=",", ignore_nulls=True).replace("", None)
    sky = (
        pl.when(cloud_fraction < 0.05).then(pl.lit("Clear"))
        .when(cloud_fraction < 0.45).then(pl.lit("Mainly Clear"))
        .when(cloud_fraction < 0.95).then(pl.lit("Mostly Cloudy"))
        .when(cloud_fraction <= 1).then(pl.lit("Cloudy"))
    )  # fmt: skip
    return pl.when((observed == _OBSERVED) & digits.is_not_null()).then(pl.coalesce(weather, sky))
