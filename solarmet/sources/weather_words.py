"""Environment Canada's weather descriptions, for the formats that give the weather as digits."""

import polars as pl

_SKY_BY_TENTHS = dict(enumerate(["Clear", *["Mainly Clear"] * 4, *["Mostly Cloudy"] * 5, "Cloudy"]))


def by_intensity(*falls: str, first_digit: int) -> dict[int, str]:
    """The description for each digit. Each kind of precipitation takes three digits: light, moderate and heavy."""
    words = (intensity + fall for fall in falls for intensity in ("", "Moderate ", "Heavy "))
    return dict(enumerate(words, first_digit))


def weather_or_sky(weather: pl.Expr, cloud_fraction: pl.Expr) -> pl.Expr:
    """The weather, or the cloud cover in words where there is no weather, as in Environment Canada's own files."""
    tenths = (10 * cloud_fraction).round().cast(pl.Int32, strict=False)
    sky = tenths.replace_strict(_SKY_BY_TENTHS, default=None, return_dtype=pl.String)
    return pl.when(weather == "").then(sky).otherwise(weather)
