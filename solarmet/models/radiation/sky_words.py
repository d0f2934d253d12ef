"""Classifying an observer's descriptions of the weather into kinds that transmit different amounts of light."""

import re

import numpy as np

from solarmet.models.arrays import Floats, Integers, Texts, floats

# The pattern that identifies each kind of weather. An observation of several conditions takes the first match.
_PATTERNS = {
    "rain": r"rain(?! showers)|drizzle|ice pellets",
    "showers": r"rain showers|thunder|hail|pellet showers",
    "snow": r"(?<!blowing )(?<!drifting )snow(?! showers| pellet| squall)",
    "flurries": r"snow (showers|pellet|squall)",
    "fog": r"(?<!ice )fog|mist",
    "blowing_snow": r"(blowing|drifting) snow",
    "haze": r"haze|smoke|dust|sand\b",
    "ice": r"ice (crystals|fog)",
    "mostly_cloudy": r"mostly cloudy",
    "mainly_clear": r"(mainly|mostly) clear|partly cloudy",
    "cloudy": r"cloudy|overcast",
    "clear": r"clear",
}
KINDS = tuple(_PATTERNS)
SKY_KINDS = ("clear", "mainly_clear", "mostly_cloudy", "cloudy")
UNKNOWN = -1
# The cloud fraction at which each of SKY_KINDS after the first begins. ECCC's terms mean 0, 1-4, 5-9 and 10 tenths.
_LEAST_COVER = (0.05, 0.45, 0.95)
# The typical cloud fraction of each kind. Observers describe the sky only when there is no other weather to report.
_USUAL_COVER = {
    "clear": 0, "mainly_clear": 0.25, "mostly_cloudy": 0.78, "showers": 0.9, "flurries": 0.9,
    "blowing_snow": 0.6, "haze": 0.6, "ice": 0.6,
}  # fmt: skip


def kinds_of_words(weather: Texts) -> Integers:
    """The index in ``KINDS`` of each description, or ``UNKNOWN`` if it is empty or not recognised."""
    phrases, which = np.unique(weather, return_inverse=True)
    return np.array([_kind(phrase) for phrase in phrases], np.int64)[which]


def kinds_of_cover(cloud_fraction: Floats) -> Integers:
    """The index in ``KINDS`` of the description that an observer would give each cloud fraction, or ``UNKNOWN``."""
    kinds = np.array([KINDS.index(kind) for kind in SKY_KINDS])[np.digitize(cloud_fraction, _LEAST_COVER)]
    return np.where(np.isnan(cloud_fraction), UNKNOWN, kinds)


def is_of(kinds: Integers, *names: str) -> Floats:
    """For each index in ``KINDS``: 1 if it is one of the named kinds, 0 if it is another, and NaN if it is unknown."""
    return np.where(kinds == UNKNOWN, np.nan, np.isin(kinds, [KINDS.index(name) for name in names]))


def is_heavy(weather: Texts) -> Floats:
    """For each description: 1 if it calls the weather moderate or heavy, and otherwise 0."""
    lower = np.strings.lower(weather)
    return floats((np.strings.find(lower, "moderate") >= 0) | (np.strings.find(lower, "heavy") >= 0))


def usual_cover(kinds: Integers) -> Floats:
    """The typical cloud fraction for each index in ``KINDS``, or NaN if the kind is unknown."""
    return np.where(kinds == UNKNOWN, np.nan, np.array([_USUAL_COVER.get(kind, 1.0) for kind in KINDS])[kinds])


def _kind(phrase: str) -> int:
    for index, pattern in enumerate(_PATTERNS.values()):
        if re.search(rf"\b(?:{pattern})", phrase.lower()):
            return index
    return UNKNOWN
