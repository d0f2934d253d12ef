"""What a weather station's reports say of each hour's light, as the terms of the sky model.

docs/methods/hourly-radiation.md lists the terms.
The reports on both sides of an hour count, since cloud comes and goes between them.
So does the thermometer: under the same word, a day that warms more than is usual for the month is a brighter one.
"""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from solarmet.models.arrays import Booleans, Floats, Integers, Texts, Times, floats
from solarmet.models.radiation import sky_words
from solarmet.models.radiation.all_sky import snow_cover
from solarmet.models.radiation.clear_sky import SunSamples, sample_intervals
from solarmet.models.radiation.share_curve import latitude_term
from solarmet.models.statistics.windows import bridged, moving_mean, moving_range, shifted

# Newer stations name the sky every third hour.
LONGEST_BRIDGE_H = 3
USUAL_DAYS_EITHER_SIDE = 15
# Frost brightens overcast, but the model was fitted on little that is colder than this.
COLDEST_FROST_C = -35
# Roughly how much light each kind takes, from 0 for a clear sky to 1 for overcast. It scales the other terms.
GLOOM = {
    "clear": 0, "mainly_clear": 0.05, "ice": 0.2, "mostly_cloudy": 0.45, "blowing_snow": 0.5, "haze": 0.6,
    "flurries": 0.9, "cloudy": 1, "fog": 1, "snow": 1, "showers": 1.1, "rain": 1.3,
}  # fmt: skip
TERMS = (
    "constant", "sun", "sun × sun", *(kind for kind in sky_words.KINDS if kind != "clear"), "heavy",
    "gloom × gloom", "gloom × sun", "gloom_now", "gloom_around", "rain_around", "rain_around × gloom",
    "snow_cover", "snow_cover × gloom", "snow_cover × sun", "frost × gloom", "latitude", "latitude × gloom",
    "peak", "peak × gloom", "peak × sun", "rise", "rise × gloom", "rise × sun", "range × gloom", "warmth × gloom",
    "cover", "dense_cover", "dense_cover × snow_cover", "full_cover",
)  # fmt: skip
_HOUR = np.timedelta64(1, "h")


class Evidence(StrEnum):
    """What a station says of the sky. Each has its own weights, since overcast of unknown weather may be rain."""

    WORDS = "words"
    TENTHS = "tenths"
    TENTHS_AND_WEATHER = "tenths_and_weather"


@dataclass(frozen=True)
class Reports:
    """A station's reports in time order. What a report does not give is NaN, or empty text."""

    time_utc: Times
    weather: Texts
    cloud_fraction: Floats
    temp_c: Floats

    def __getitem__(self, chosen: Booleans) -> "Reports":
        return Reports(self.time_utc[chosen], self.weather[chosen], self.cloud_fraction[chosen], self.temp_c[chosen])

    def reduced_to(self, evidence: Evidence) -> "Reports":
        """As a station that gives no more than that would have made them."""
        if evidence is Evidence.WORDS:
            return replace(self, cloud_fraction=np.full(self.time_utc.size, np.nan))
        if evidence is Evidence.TENTHS:
            return replace(self, weather=np.full(self.time_utc.size, ""))
        return self

    def kinds(self) -> Integers:
        """The kind of the weather if there is any, and otherwise that of the sky."""
        named = sky_words.kinds_of_words(self.weather)
        return np.where(named == sky_words.UNKNOWN, sky_words.kinds_of_cover(self.cloud_fraction), named)

    def cover_at(self, instants: Times) -> Floats:
        """The cloud fraction. Where none is reported, the usual one for the observer's words stands for it."""
        cover = np.where(np.isnan(self.cloud_fraction), sky_words.usual_cover(self.kinds()), self.cloud_fraction)
        return self.at(cover, instants)

    def at(self, values: Floats, instants: Times) -> Floats:
        """Values that go with the reports, at other instants; NaN in a gap."""
        known_h, wanted_h = (floats((each - np.datetime64(0, "s")) / _HOUR) for each in (self.time_utc, instants))
        return bridged(known_h, values, wanted_h, longest=LONGEST_BRIDGE_H + 0.01, nearest=0.51)


@dataclass(frozen=True)
class SkyHours:
    """Hours as the model sees them. ``terms`` has a column for each of ``TERMS``; ``evidence`` is empty in a gap."""

    top_w_m2: Floats
    terms: Floats
    evidence: Texts

    def __getitem__(self, chosen: Booleans) -> "SkyHours":
        return SkyHours(self.top_w_m2[chosen], self.terms[chosen], self.evidence[chosen])

    @classmethod
    def of(cls, reports: Reports, start_utc: Times, latitude: float, longitude: float) -> "SkyHours":
        top_w_m2, terms = np.zeros(start_utc.size), np.zeros((start_utc.size, len(TERMS)))
        evidence = np.full(start_utc.size, "", f"U{max(map(len, Evidence))}")
        # By years, because the months of a typical year lie decades apart.
        years = start_utc.astype("datetime64[Y]")
        for year in np.unique(years):
            chosen = years == year
            sun = sample_intervals(start_utc[chosen], 3600, latitude, longitude)
            top_w_m2[chosen] = np.mean(sun.beam_above_w_m2 * sun.cos_zenith, axis=1)
            terms[chosen], evidence[chosen] = _describe(reports, start_utc[chosen], sun, latitude)
        return cls(top_w_m2, terms, evidence)


def _describe(reports: Reports, start_utc: Times, sun: SunSamples, latitude: float) -> tuple[Floats, Texts]:
    margin_h = 24 * (USUAL_DAYS_EITHER_SIDE + 1)
    first = start_utc.min() - margin_h * _HOUR
    rows = np.rint((start_utc - first) / _HOUR).astype(np.int64)
    whole_days = (rows.max() + margin_h) // 24 + 1
    clock = first + np.arange(24 * whole_days) * _HOUR
    reports = reports[(reports.time_utc >= clock[0]) & (reports.time_utc <= clock[-1])]

    hourly = _sky_factors(reports, clock) | _air_factors(reports.at(reports.temp_c, clock))
    factors = {name: values[rows] for name, values in hourly.items()}
    has_words = np.isfinite(reports.at(np.where(reports.weather == "", np.nan, 1), clock))
    names_weather = moving_mean(floats(has_words), margin_h, margin_h)[rows] > 0
    evidence = np.select(
        [np.isnan(factors["gloom_now"]), np.isnan(factors["cover"]), names_weather],
        ["", Evidence.WORDS, Evidence.TENTHS_AND_WEATHER],
        Evidence.TENTHS,
    )

    factors["constant"] = np.ones(rows.size)
    factors["sun"] = 1 + np.log(0.1 + sun.cos_zenith.mean(axis=1))
    factors["latitude"] = np.full(rows.size, latitude_term(latitude))
    terms = np.column_stack([np.prod([factors[name] for name in term.split(" × ")], axis=0) for term in TERMS])
    # A term that is not known says nothing: the air is as usual, and the ground is bare, which is the darker guess.
    return np.nan_to_num(terms), evidence


def _sky_factors(reports: Reports, clock: Times) -> dict[str, Floats]:
    """For the hour that starts at each instant of ``clock``."""
    kinds = reports.kinds()
    shares = {kind: reports.at(sky_words.is_of(kinds, kind), clock) for kind in sky_words.KINDS}
    gloom = floats(np.sum([GLOOM[kind] * share for kind, share in shares.items()], axis=0))
    heavy = np.where(kinds == sky_words.UNKNOWN, np.nan, sky_words.is_heavy(reports.weather))
    cover = reports.cloud_fraction
    return {
        **{kind: _near(share) for kind, share in shares.items()},
        "heavy": _near(reports.at(heavy, clock)),
        "gloom": _near(gloom),
        "gloom_now": moving_mean(gloom, 0, 1),
        "gloom_around": moving_mean(gloom, 6, 7),
        "rain_around": moving_mean(shares["rain"] + shares["showers"], 3, 4),
        "cover": _near(reports.at(cover, clock)),
        "dense_cover": _near(reports.at(cover**4, clock)),
        "full_cover": _near(reports.at(np.floor(cover + 0.05), clock)),
    }


def _air_factors(temp_c: Floats) -> dict[str, Floats]:
    """Departures from the usual are squeezed into −1 to 1, so that a front or a wrong reading does little harm."""
    now_c = _near(temp_c)
    return {
        "snow_cover": snow_cover(moving_mean(temp_c, 240, 0)),
        "frost": np.clip(now_c, COLDEST_FROST_C, 0) / 10,
        "peak": np.tanh(_unusual(now_c - moving_mean(temp_c, 8, 9)) / 2),
        "rise": np.tanh(_unusual(shifted(temp_c, 2) - shifted(temp_c, -1)) / 2),
        "range": np.tanh(_unusual(np.sqrt(moving_range(temp_c, 8)))),
        "warmth": np.tanh(_unusual(now_c) / 8),
    }


def _near(values: Floats) -> Floats:
    """The mean of the reports at an hour's two ends and, for less, of those an hour further out."""
    return 0.4 * moving_mean(values, 0, 1) + 0.6 * moving_mean(values, 1, 2)


def _unusual(values: Floats) -> Floats:
    """Less the mean for that time of day over the surrounding month."""
    by_day = values.reshape(-1, 24)
    return floats(by_day - moving_mean(by_day, USUAL_DAYS_EITHER_SIDE, USUAL_DAYS_EITHER_SIDE)).ravel()
