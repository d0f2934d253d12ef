"""Finding Kumar's constants from measurements: by his own method, and by least squares.

Both take hourly rows with the columns ``date`` and ``month`` (from 0) by solar time, ``hours_from_noon``,
``noon_height``, ``sunlit``, ``cloud_fraction`` and ``net_w_m2``.
"""

from collections.abc import Callable

import numpy as np
import polars as pl

from solarmet.models import late_imports
from solarmet.models.arrays import Floats, floats
from solarmet.models.radiation.kumar import Constants, Geometry, half_sine

CLEAR_DAY_CLOUD = 0.1
# Equation 7 divides by the cloud, and Kumar favoured days of even cover.
CLOUDY_DAY_CLOUD, EVEN_CLOUD_SPREAD = 0.5, 0.25
FEWEST_HOURS = 40
Method = Callable[[pl.DataFrame], Constants]
_MONTHS = pl.DataFrame({"month": np.arange(12)})


def geometry_of(hours: pl.DataFrame) -> Geometry:
    return Geometry(*(hours[name].to_numpy() for name in ("month", "noon_height", "hours_from_noon")))


def whole_days(hours: pl.DataFrame) -> pl.DataFrame:
    """One row for each day that has all its hours. Cloud is the mean while the sun is up, if it rises."""
    net, cloud = pl.col("net_w_m2"), pl.col("cloud_fraction")
    by_day = cloud.filter("sunlit")
    days = (
        hours.sort("date", "hours_from_noon")
        .group_by("date", "month", maintain_order=True)
        .agg(
            pl.col("noon_height").mean(),
            n=net.count(),
            peak_w_m2=net.max(),
            positive_mj_m2=net.clip(0).mean() * 0.0864,
            negative_mj_m2=net.clip(upper_bound=0).mean() * 0.0864,
            positive_h=_positive_hours(net),
            cloud_fraction=by_day.mean().fill_null(cloud.mean()),
            cloud_spread=by_day.std(0),
        )
    )
    return days.filter(pl.col("n") >= 23)


def positive_hours(hours: pl.DataFrame) -> pl.DataFrame:
    """Table 3: the hours of positive flux in each month's mean day, on its 15th, and as the mean of its days."""
    days = whole_days(hours)
    mean_day = (
        hours.join(days, "date", "semi")
        .group_by("month", hour=pl.col("hours_from_noon").floor())
        .agg(pl.col("net_w_m2").mean())
    )
    of_means = mean_day.sort("month", "hour").group_by("month").agg(monthly_mean_h=_positive_hours(pl.col("net_w_m2")))
    of_days = days.group_by("month").agg(
        mid_month_h=pl.col("positive_h").filter(pl.col("date").dt.day() == 15).mean(),
        daily_mean_h=pl.col("positive_h").mean(),
        n_days=pl.len(),
    )
    return of_means.join(of_days, "month").sort("month")


def by_kumars_method(hours: pl.DataFrame) -> Constants:
    """Ω from the positive hours, Kᵢ from clear days by equation 6, and K_c from cloudy days by equation 7.

    A month without such days is NaN.
    """
    days = whole_days(hours).filter(pl.col("noon_height") > 0)
    cloud, peak = pl.col("cloud_fraction"), pl.col("peak_w_m2") / pl.col("noon_height")
    # As Kumar did for January, the days' own hours serve where the mean day never turns positive.
    lengths = positive_hours(hours).select(
        "month", h=pl.col("monthly_mean_h").replace(0, None).fill_null(pl.col("daily_mean_h"))
    )
    omega = _by_month(lengths.select("month", np.pi / pl.col("h").replace(0, None)))
    ki = _by_month(days.filter(cloud <= CLEAR_DAY_CLOUD).group_by("month").agg(peak.mean().clip(0)))

    cloudy = days.filter(cloud >= CLOUDY_DAY_CLOUD, pl.col("cloud_spread") <= EVEN_CLOUD_SPREAD)
    clear_sky = pl.lit(pl.Series(fill_months(ki)[cloudy["month"].to_numpy()])).replace(0, None)
    each_day = cloudy.select("month", kc=(1 - peak / clear_sky) / cloud)
    return Constants(omega, ki, _by_month(each_day.group_by("month").agg(pl.col("kc").mean().clip(0, 1))))


def by_least_squares(hours: pl.DataFrame) -> Constants:
    """Equation 3 fitted to the positive part in daylight. A month with too few hours is NaN."""
    fitted = np.full((12, 3), np.nan)
    for (month,), rows in hours.filter("sunlit").drop_nulls("cloud_fraction").group_by("month"):
        if rows.height >= FEWEST_HOURS:
            fitted[month] = _fit_month(
                geometry_of(rows), rows["cloud_fraction"].to_numpy(), rows["net_w_m2"].clip(0).to_numpy()
            )
    return Constants(*fitted.T)


def filled(constants: Constants, fallback: Constants) -> Constants:
    """Months without a value take it from their neighbours, as Kumar's June does."""

    def whole(own: Floats, other: Floats) -> Floats:
        return other if np.isnan(own).all() else fill_months(own)

    return Constants(
        omega_rad_h=whole(constants.omega_rad_h, fallback.omega_rad_h),
        ki_w_m2=whole(constants.ki_w_m2, fallback.ki_w_m2),
        kc=whole(constants.kc, fallback.kc),
    )


def fill_months(values: Floats) -> Floats:
    known = np.flatnonzero(~np.isnan(values))
    return floats(np.interp(np.arange(12), known, values[known], period=12)) if known.size else values


def _fit_month(geometry: Geometry, cloud_fraction: Floats, positive_w_m2: Floats) -> Floats:
    with late_imports.ONE_AT_A_TIME:
        from scipy.optimize import least_squares

    daylight_h = 2 * np.abs(geometry.hours_from_noon).max() + 1
    start = [np.pi / min(daylight_h, 23), 300, 0.5]
    bounds = ([np.pi / 24, 0, 0], [np.pi, 2000, 1])
    fit = least_squares(
        lambda p: half_sine(geometry, cloud_fraction, *p) - positive_w_m2, start, bounds=bounds, x_scale=start
    )
    return floats(fit.x)


def _positive_hours(net: pl.Expr) -> pl.Expr:
    """The time above zero of straight lines between a day's hourly values, closed into a circle."""
    following = net.shift(-1).fill_null(net.first())
    return ((net.clip(0) + following.clip(0)) / (net.abs() + following.abs())).fill_nan(0).sum()


def _by_month(rows: pl.DataFrame) -> Floats:
    return floats(_MONTHS.join(rows, "month", "left", maintain_order="left").to_series(1).to_numpy())
