"""The predictors of the all-sky model, calculated from a station's hourly observations.

Observations before and after each hour are used, because cloud changes between them. Temperature is used too: for the
same description of the sky, a day that warms more than usual is a brighter one. docs/methods/hourly-radiation.md
defines the terms.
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

# Newer stations report cloud only every third hour.
LONGEST_BRIDGE_H = 3
USUAL_DAYS_EITHER_SIDE = 15
# Overcast skies are brighter in frost, but the model was fitted to few hours colder than this.
COLDEST_FROST_C = -35
# A darkness score for each kind of weather, from 0 for a clear sky to 1 for overcast. It scales the other terms.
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
    """The kinds of cloud observation: descriptions of the weather, cloud cover in tenths, or both.

    Each has its own weights, because an overcast hour with no description of its weather may be a rainy one.
    """

    WORDS = "words"
    TENTHS = "tenths"
    TENTHS_AND_WEATHER = "tenths_and_weather"


@dataclass(frozen=True)
class Reports:
    """A station's observations, in time order. A missing number is NaN, and a missing description is empty text.

    Attributes:
        weather: the observer's description, such as "Mostly Cloudy" or "Rain,Fog".
        cloud_fraction: the cloud cover, from 0 to 1.
    """

    time_utc: Times
    weather: Texts
    cloud_fraction: Floats
    temp_c: Floats

    def __getitem__(self, chosen: Booleans) -> "Reports":
        return Reports(self.time_utc[chosen], self.weather[chosen], self.cloud_fraction[chosen], self.temp_c[chosen])

    def reduced_to(self, evidence: Evidence) -> "Reports":
        """The observations as a station would have made them if it reported only this kind."""
        if evidence is Evidence.WORDS:
            return replace(self, cloud_fraction=np.full(self.time_utc.size, np.nan))
        if evidence is Evidence.TENTHS:
            return replace(self, weather=np.full(self.time_utc.size, ""))
        return self

    def kinds(self) -> Integers:
        """Each observation's index in ``sky_words.KINDS``, from its description or else from its cloud cover."""
        named = sky_words.kinds_of_words(self.weather)
        return np.where(named == sky_words.UNKNOWN, sky_words.kinds_of_cover(self.cloud_fraction), named)

    def cover_at(self, instants: Times) -> Floats:
        """The cloud fraction at the given UTC times. Where none is reported, it is estimated from the description."""
        cover = np.where(np.isnan(self.cloud_fraction), sky_words.usual_cover(self.kinds()), self.cloud_fraction)
        return self.at(cover, instants)

    def at(self, values: Floats, instants: Times) -> Floats:
        """Interpolate values, one for each observation, to the given UTC times. A long gap gives NaN."""
        known_h, wanted_h = (floats((each - np.datetime64(0, "s")) / _HOUR) for each in (self.time_utc, instants))
        return bridged(known_h, values, wanted_h, longest=LONGEST_BRIDGE_H + 0.01, nearest=0.51)


@dataclass(frozen=True)
class SkyHours:
    """The model's inputs for a series of hours.

    Attributes:
        top_w_m2: each hour's mean horizontal irradiance at the top of the atmosphere.
        terms: a row for each hour, and a column for each of ``TERMS``.
        evidence: each hour's kind of cloud observation, or empty text if it has none.
    """

    top_w_m2: Floats
    terms: Floats
    evidence: Texts

    def __getitem__(self, chosen: Booleans) -> "SkyHours":
        return SkyHours(self.top_w_m2[chosen], self.terms[chosen], self.evidence[chosen])

    @classmethod
    def of(cls, reports: Reports, start_utc: Times, latitude: float, longitude: float) -> "SkyHours":
        """Calculate the model's inputs.

        Args:
            reports: the station's observations. Those up to 16 days before and after the hours are used.
            start_utc: the start of each hour, in UTC.
            latitude, longitude: the station's position in degrees, with north and east positive.
        """
        top_w_m2, terms = np.zeros(start_utc.size), np.zeros((start_utc.size, len(TERMS)))
        evidence = np.full(start_utc.size, "", f"U{max(map(len, Evidence))}")
        # One year at a time, because the months of a typical year lie decades apart.
        years = start_utc.astype("datetime64[Y]")
        for year in np.unique(years):
            chosen = years == year
            sun = sample_intervals(start_utc[chosen], 3600, latitude, longitude)
            top_w_m2[chosen] = np.mean(sun.beam_above_w_m2 * sun.cos_zenith, axis=1)
            terms[chosen], evidence[chosen] = _terms_and_evidence(reports, start_utc[chosen], sun, latitude)
        return cls(top_w_m2, terms, evidence)


def _terms_and_evidence(reports: Reports, start_utc: Times, sun: SunSamples, latitude: float) -> tuple[Floats, Texts]:
    margin_h = 24 * (USUAL_DAYS_EITHER_SIDE + 1)
    first = start_utc.min() - margin_h * _HOUR
    rows = np.rint((start_utc - first) / _HOUR).astype(np.int64)
    whole_days = (rows.max() + margin_h) // 24 + 1
    hours_utc = first + np.arange(24 * whole_days) * _HOUR
    reports = reports[(reports.time_utc >= hours_utc[0]) & (reports.time_utc <= hours_utc[-1])]

    hourly = _cloud_factors(reports, hours_utc) | _temperature_factors(reports.at(reports.temp_c, hours_utc))
    factors = {name: values[rows] for name, values in hourly.items()}
    has_words = np.isfinite(reports.at(np.where(reports.weather == "", np.nan, 1), hours_utc))
    reports_weather = moving_mean(floats(has_words), margin_h, margin_h)[rows] > 0
    evidence = np.select(
        [np.isnan(factors["gloom_now"]), np.isnan(factors["cover"]), reports_weather],
        ["", Evidence.WORDS, Evidence.TENTHS_AND_WEATHER],
        Evidence.TENTHS,
    )

    factors["constant"] = np.ones(rows.size)
    factors["sun"] = 1 + np.log(0.1 + sun.cos_zenith.mean(axis=1))
    factors["latitude"] = np.full(rows.size, latitude_term(latitude))
    terms = np.column_stack([np.prod([factors[name] for name in term.split(" × ")], axis=0) for term in TERMS])
    # An unknown term becomes 0: a usual temperature and bare ground, which gives less light than snow would.
    return np.nan_to_num(terms), evidence


def _cloud_factors(reports: Reports, hours_utc: Times) -> dict[str, Floats]:
    """The factors that come from cloud observations, for the hour that starts at each of ``hours_utc``."""
    kinds = reports.kinds()
    shares = {kind: reports.at(sky_words.is_of(kinds, kind), hours_utc) for kind in sky_words.KINDS}
    gloom = floats(np.sum([GLOOM[kind] * share for kind, share in shares.items()], axis=0))
    heavy = np.where(kinds == sky_words.UNKNOWN, np.nan, sky_words.is_heavy(reports.weather))
    cover = reports.cloud_fraction
    return {
        **{kind: _hour_mean(share) for kind, share in shares.items()},
        "heavy": _hour_mean(reports.at(heavy, hours_utc)),
        "gloom": _hour_mean(gloom),
        "gloom_now": moving_mean(gloom, 0, 1),
        "gloom_around": moving_mean(gloom, 6, 7),
        "rain_around": moving_mean(shares["rain"] + shares["showers"], 3, 4),
        "cover": _hour_mean(reports.at(cover, hours_utc)),
        "dense_cover": _hour_mean(reports.at(cover**4, hours_utc)),
        "full_cover": _hour_mean(reports.at(np.floor(cover + 0.05), hours_utc)),
    }


def _temperature_factors(temp_c: Floats) -> dict[str, Floats]:
    """The factors that come from temperature. Anomalies are bounded, to limit the effect of a front or bad reading."""
    now_c = _hour_mean(temp_c)
    return {
        "snow_cover": snow_cover(moving_mean(temp_c, 240, 0)),
        "frost": np.clip(now_c, COLDEST_FROST_C, 0) / 10,
        "peak": np.tanh(_anomaly(now_c - moving_mean(temp_c, 8, 9)) / 2),
        "rise": np.tanh(_anomaly(shifted(temp_c, 2) - shifted(temp_c, -1)) / 2),
        "range": np.tanh(_anomaly(np.sqrt(moving_range(temp_c, 8)))),
        "warmth": np.tanh(_anomaly(now_c) / 8),
    }


def _hour_mean(values: Floats) -> Floats:
    """A weighted mean of the observations at the start and end of each hour, and of those one hour further out."""
    return 0.4 * moving_mean(values, 0, 1) + 0.6 * moving_mean(values, 1, 2)


def _anomaly(values: Floats) -> Floats:
    """Hourly values minus their mean at the same time of day over the surrounding month."""
    by_day = values.reshape(-1, 24)
    return floats(by_day - moving_mean(by_day, USUAL_DAYS_EITHER_SIDE, USUAL_DAYS_EITHER_SIDE)).ravel()
