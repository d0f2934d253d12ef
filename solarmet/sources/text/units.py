"""Units as headings and loggers spell them, and their conversion to the lake's."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

import polars as pl

Kind = Literal["temperature", "speed", "pressure", "length", "irradiance", "energy", "share", "angle", "other"]


@dataclass(frozen=True)
class Unit:
    """A value in this unit is ``value * scale + offset`` in its kind's base: °C, m/s, kPa, m, W/m², J/m², 1 or °."""

    symbol: str
    kind: Kind
    scale: float = 1
    offset: float = 0


# Each unit with its spellings, in the form that `_spelling` gives.
_SPELLINGS = {
    Unit("°C", "temperature"): "c °c oc celsius °celsius centigrade °centigrade cel °\u0441",
    Unit("°F", "temperature", 5 / 9, -32 * 5 / 9): "f °f fahrenheit °fahrenheit",
    Unit("K", "temperature", 1, -273.15): "k °k kelvin kelvins °kelvin",
    Unit("0.1 °C", "temperature", 0.1): "01c 01°c tenthsof°c tenths°c",
    Unit("m/s", "speed"): "ms mps мс",
    Unit("0.1 m/s", "speed", 0.1): "01ms",
    Unit("cm/s", "speed", 0.01): "cms",
    Unit("km/h", "speed", 1 / 3.6): "kmh kph kmph kmhr",
    Unit("knots", "speed", 1852 / 3600): "kn kt kts knot knots noeuds nœuds",
    Unit("mph", "speed", 0.44704): "mph mih",
    Unit("ft/s", "speed", 0.3048): "fts fps",
    Unit("kPa", "pressure"): "kpa kilopascal kilopascals",
    Unit("hPa", "pressure", 0.1): "hpa hectopascal hectopascals mb mbar mbars millibar millibars гпа",
    Unit("0.1 hPa", "pressure", 0.01): "01hpa",
    Unit("Pa", "pressure", 0.001): "pa pascal pascals",
    Unit("bar", "pressure", 100): "bar bars",
    Unit("atm", "pressure", 101.325): "atm",
    Unit("inHg", "pressure", 3.386389): "inhg inofhg inofmercury",
    Unit("mmHg", "pressure", 0.1333224): "mmhg mmofhg torr",
    Unit("psi", "pressure", 6.894757): "psi psia",
    Unit("mm", "length", 0.001): "mm мм kgm2 lm2",  # A kilogram of water on a square metre is a millimetre deep.
    Unit("0.1 mm", "length", 0.0001): "01mm tenthsofmm",
    Unit("cm", "length", 0.01): "cm",
    Unit("m", "length"): "m",
    Unit("km", "length", 1000): "km",
    Unit("in", "length", 0.0254): "in",
    Unit("ft", "length", 0.3048): "ft",
    Unit("mi", "length", 1609.344): "mi sm statutemi",
    Unit("nmi", "length", 1852): "nmi nauticalmi",
    Unit("W/m²", "irradiance"): "wm2 втм2",
    Unit("kW/m²", "irradiance", 1000): "kwm2",
    Unit("mW/cm²", "irradiance", 10): "mwcm2",
    Unit("MJ/m²/day", "irradiance", 1e6 / 86_400): "mjm2d",
    Unit("kJ/m²/day", "irradiance", 1e3 / 86_400): "kjm2d",
    Unit("kWh/m²/day", "irradiance", 1000 / 24): "kwhm2d",
    Unit("Wh/m²/day", "irradiance", 1 / 24): "whm2d",
    Unit("ly/day", "irradiance", 41_840 / 86_400): "lyd langleysd calcm2d",
    Unit("MJ/m²/h", "irradiance", 1e6 / 3600): "mjm2h",
    Unit("kJ/m²/h", "irradiance", 1e3 / 3600): "kjm2h",
    Unit("J/m²", "energy"): "jm2",
    Unit("kJ/m²", "energy", 1e3): "kjm2 kj",
    Unit("MJ/m²", "energy", 1e6): "mjm2 mj",
    Unit("J/cm²", "energy", 1e4): "jcm2",
    Unit("Wh/m²", "energy", 3600): "whm2 wh",
    Unit("kWh/m²", "energy", 3.6e6): "kwhm2 kwh",
    Unit("ly", "energy", 41_840): "ly langley langleys calcm2",
    Unit("%", "share", 0.01): "% pct percent %rh rh%",
    Unit("fraction", "share"): "fraction frac",
    Unit("tenths", "share", 0.1): "tenths",
    Unit("oktas", "share", 1 / 8): "okta oktas octa octas eighths",
    Unit("°", "angle"): "° ø °true °t °n °fromnorth",
    Unit("10s of degrees", "angle", 10): "10s° 10sof° tensof°",
    Unit("rad", "angle", 180 / math.pi): "radian radians",
    # These are listed so that a column in one of them is never mistaken for weather.
    Unit("V", "other"): "v volt volts",
    Unit("mV", "other"): "mv millivolts",
    Unit("lux", "other"): "lux lx klux",
    Unit("µmol/m²/s", "other"): "umolm2s umolsm2 umol",
    Unit("Beaufort", "other"): "bft beaufort",
    Unit("mm/h", "other"): "mmh",
    Unit("in/h", "other"): "inh",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_WORDS = [
    (re.compile(pattern), short)
    for pattern, short in (
        (r"deg(?:ree|re)?s?|\bgrad\b", "°"),
        (r"\bper\b|\bpar\b", " "),
        (r"\b(?:sq|square)\.? ?(?:met(?:er|re)s?|m)\b", "m2"),
        (r"kilo(?=met|watt|joule)", "k"),
        (r"mega(?=joule)", "m"),
        (r"milli(?=met)", "m"),
        (r"centi(?=met)", "c"),
        (r"met(?:er|re)s?", "m"),
        (r"watts?", "w"),
        (r"joules?", "j"),
        (r"seconds?|secs?\b", "s"),
        (r"hours?|hrs?\b", "h"),
        (r"days?\b", "d"),
        (r"inch(?:es)?", "in"),
        (r"miles?", "mi"),
        (r"feet|foot", "ft"),
        (r"(?<=[a-z])[\^*]*-1", ""),
        (r"[^\w°%]", ""),
    )
]
# The unit that ends each of the lake's column names.
_BY_SUFFIX = {
    "_c": "°C", "_m_s": "m/s", "_kpa": "kPa", "_mm": "mm", "_cm": "cm", "_km": "km", "_w_m2": "W/m²",
    "_mj_m2": "MJ/m²", "_pct": "%", "_fraction": "fraction", "_deg": "°",
}  # fmt: skip


def _spelling(text: str) -> str:
    """ "W m⁻²", "W/m^2" and "watts per square metre" all give "wm2"."""
    text = re.sub("[º˚]", "°", text).replace("µ", "u").replace("μ", "u").replace("_", " ")
    text = unicodedata.normalize("NFKD", text).lower().replace("−", "-")
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    for pattern, short in _WORDS:
        text = pattern.sub(short, text)
    return text


def unit_named(text: str) -> Unit | None:
    """The unit that the text names, or None if it is not known."""
    return _UNITS.get(_spelling(text))


def lake_unit(column: str) -> Unit | None:
    """The unit of one of the lake's columns, such as ``wind_m_s``. None for text."""
    return next((unit_named(symbol) for suffix, symbol in _BY_SUFFIX.items() if column.endswith(suffix)), None)


def fits(unit: Unit, column: str) -> bool:
    """Whether values in this unit can be put in one of the lake's columns."""
    target = lake_unit(column)
    return target is not None and _family(unit) == _family(target)


def symbols_for(column: str) -> list[str]:
    """The units to offer the user for one of the lake's columns."""
    return [unit.symbol for unit in _SPELLINGS if fits(unit, column) and not unit.symbol.startswith("0.1")]


def converted(values: pl.Expr, unit: Unit, column: str, interval_s: pl.Expr | float | None = None) -> pl.Expr:
    """Values in the unit of one of the lake's columns. An energy becomes the mean irradiance over ``interval_s``."""
    target = lake_unit(column)
    if target is None or not fits(unit, column):
        raise ValueError(f"{unit.symbol} is not a unit of {column}")
    if unit == target:
        return values
    in_base = values * unit.scale + unit.offset
    if unit.kind != target.kind:
        if interval_s is None:
            raise ValueError(f"{unit.symbol} gives {column} only over an interval")
        in_base = in_base / interval_s if unit.kind == "energy" else in_base * interval_s
    # Rounded, so that 14 °F is −10 °C exactly.
    return ((in_base - target.offset) / target.scale).round(6)


def _family(unit: Unit) -> Kind:
    return "irradiance" if unit.kind == "energy" else unit.kind
