"""The built-in model of daily insolation, for a station that records temperature and precipitation but no radiation.

It is fitted to several stations together. It has the terms of ``daily_calibrated``, and nine more that distinguish one
climate from another.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Booleans, Floats, Times, floats
from solarmet.models.radiation import daily_calibrated, share_curve
from solarmet.models.radiation.daily_peers import top_of_atmosphere_mj_m2
from solarmet.models.statistics.windows import moving_mean

RIDGE = 0.01
# A day whose precipitation is missing counts as wet, which gives the lower insolation.
UNKNOWN_PRECIP_MM = 3.0
_PRODUCTS = (
    ("sun", "range"), ("sun", "frost"), ("sun", "wet"), ("latitude", "wet"),
    ("usual_range", "range"), ("usual_range", "usual_range"),
)  # fmt: skip


@dataclass(frozen=True)
class WeatherDays:
    """The model's inputs for a series of days.

    Attributes:
        names: the name of each term.
        top_mj_m2: each day's insolation at the top of the atmosphere.
        terms: a row for each day and a column for each term. A day that lacks its maximum or minimum has NaN.
    """

    names: tuple[str, ...]
    top_mj_m2: Floats
    terms: Floats

    def __getitem__(self, chosen: Booleans) -> "WeatherDays":
        return WeatherDays(self.names, self.top_mj_m2[chosen], self.terms[chosen])

    @property
    def known(self) -> Booleans:
        """Whether each day has all its terms."""
        return np.asarray(np.isfinite(self.terms).all(axis=1), bool)

    @classmethod
    def of(
        cls, dates: Times, temp_max_c: Floats, temp_min_c: Floats, precip_mm: Floats, latitude: float
    ) -> "WeatherDays":
        """Calculate the model's inputs from a station's daily weather.

        Args:
            dates: calendar days in increasing order, which may have gaps.
            temp_max_c, temp_min_c: each day's maximum and minimum in °C, or NaN. At least one day must have both.
            precip_mm: each day's precipitation in mm, or NaN, which counts as a wet day.
            latitude: degrees, north positive.
        """
        calendar = np.arange(dates[0], dates[-1] + 1)
        rows, known = (dates - dates[0]).astype(np.int64), temp_max_c >= temp_min_c
        # Interpolated days are used only as the neighbours of days that have data.
        high_c = np.interp(np.arange(calendar.size), rows[known], temp_max_c[known])
        low_c = np.minimum(np.interp(np.arange(calendar.size), rows[known], temp_min_c[known]), high_c)
        wet_mm = np.full(calendar.size, UNKNOWN_PRECIP_MM)
        wet_mm[rows] = np.nan_to_num(precip_mm, nan=UNKNOWN_PRECIP_MM)

        top_mj_m2 = top_of_atmosphere_mj_m2(calendar, latitude)
        terms = {"constant": np.ones(calendar.size)} | daily_calibrated.terms(calendar, high_c, low_c, wet_mm, latitude)
        terms["sun"] = np.log((top_mj_m2 + 1) / 20)
        terms["latitude"] = np.full(calendar.size, share_curve.latitude_term(latitude))
        terms["usually_wet"] = moving_mean(terms["wet"], 15, 15)
        terms |= {f"{a} × {b}": terms[a] * terms[b] for a, b in _PRODUCTS}
        table = np.column_stack(list(terms.values()))[rows]
        return cls(tuple(terms), top_mj_m2[rows], np.where(known[:, None], table, np.nan))


@dataclass(frozen=True)
class DailyModel:
    """The fitted model, which is a weight for each term by its name."""

    weights: dict[str, float]

    def ghi_mj_m2(self, days: WeatherDays) -> Floats:
        """Predict each day's global horizontal insolation in MJ/m². It is NaN on a day that lacks its temperatures."""
        return share_curve.radiation(days.terms, floats([self.weights[name] for name in days.names]), days.top_mj_m2)

    @classmethod
    def fit(cls, places: Sequence[tuple[WeatherDays, Floats]]) -> "DailyModel":
        """Fit the model by ridge regression. Every station has the same weight, however long its record is.

        Args:
            places: for each station, its days that have all their terms, and their measured insolation in MJ/m².
        """
        weights = share_curve.fit_weights(
            np.concatenate([days.terms for days, _ in places]),
            np.concatenate([days.top_mj_m2 for days, _ in places]),
            np.concatenate([ghi_mj_m2 for _, ghi_mj_m2 in places]),
            ridge=RIDGE,
            importance=np.concatenate([1 / (days.top_mj_m2 + 2) / ghi_mj_m2.size for days, ghi_mj_m2 in places]),
        )
        return cls(dict(zip(places[0][0].names, weights.tolist(), strict=True)))
