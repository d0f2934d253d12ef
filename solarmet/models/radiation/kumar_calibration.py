"""Fitting the constants of Kumar's net radiation model to measurements, by his own method or by least squares.

The argument ``hours`` is always a table of hourly rows with these columns:

    date, month         the date and the month (January is 0), in local solar time
    hours_from_noon     as in ``kumar.Geometry``, and so is ``noon_height``
    sunlit              whether the sun is up
    cloud_fraction      the cloud cover from 0 to 1, or null
    net_w_m2            the measured net radiation in W/m²

Reference: A. Kumar, A Simple Radiation Model for the Tar Sands Area (Syncrude Professional Paper 1978-3).
"""

from collections.abc import Callable

import numpy as np
import polars as pl

from solarmet.models import late_imports
from solarmet.models.arrays import Floats, floats
from solarmet.models.radiation.kumar import Constants, Geometry, half_sine

CLEAR_DAY_CLOUD = 0.1
# Equation 7 divides by the cloud fraction, so it must not be small, and Kumar preferred days of steady cover.
CLOUDY_DAY_CLOUD, EVEN_CLOUD_SPREAD = 0.5, 0.25
FEWEST_HOURS = 40
Method = Callable[[pl.DataFrame], Constants]
_MONTHS = pl.DataFrame({"month": np.arange(12)})


def geometry_of(hours: pl.DataFrame) -> Geometry:
    """The solar geometry of each hour."""
    return Geometry(*(hours[name].to_numpy() for name in ("month", "noon_height", "hours_from_noon")))


def whole_days(hours: pl.DataFrame) -> pl.DataFrame:
    """Summarise each day that has at least 23 hours of net radiation.

    Returns:
        One row for each such day, with its peak net radiation, its positive and negative totals, and its hours of
        positive net radiation. ``cloud_fraction`` is the mean in daylight, or over the whole day in the polar night,
        and ``cloud_spread`` is the standard deviation in daylight.
    """
    net, cloud = pl.col("net_w_m2"), pl.col("cloud_fraction")
    daylight_cloud = cloud.filter("sunlit")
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
            cloud_fraction=daylight_cloud.mean().fill_null(cloud.mean()),
            cloud_spread=daylight_cloud.std(0),
        )
    )
    return days.filter(pl.col("n") >= 23)


def positive_hours(hours: pl.DataFrame) -> pl.DataFrame:
    """Count the hours of positive net radiation in a day, in the three ways of Kumar's Table 3.

    Returns:
        One row for each month. ``monthly_mean_h`` is for the month's mean day, ``mid_month_h`` is for its 15th day,
        and ``daily_mean_h`` is the mean over its ``n_days`` complete days.
    """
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
    """Fit the monthly constants as Kumar did.

    Ω comes from the hours of positive net radiation, Kᵢ from the peaks of clear days by his equation 6, and K_c from
    the peaks of cloudy days by his equation 7.

    Returns:
        The constants, with NaN for a month that has no suitable days.
    """
    days = whole_days(hours).filter(pl.col("noon_height") > 0)
    cloud, peak = pl.col("cloud_fraction"), pl.col("peak_w_m2") / pl.col("noon_height")
    # If the month's mean day is never positive, use the mean of the individual days, as Kumar did for January.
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
    """Fit the monthly constants of equation 3 by least squares, to the positive part of net radiation in daylight.

    Returns:
        The constants, with NaN for a month that has fewer than ``FEWEST_HOURS`` daylight hours with cloud cover.
    """
    fitted = np.full((12, 3), np.nan)
    for (month,), rows in hours.filter("sunlit").drop_nulls("cloud_fraction").group_by("month"):
        if rows.height >= FEWEST_HOURS:
            fitted[month] = _fit_month(
                geometry_of(rows), rows["cloud_fraction"].to_numpy(), rows["net_w_m2"].clip(0).to_numpy()
            )
    return Constants(*fitted.T)


def filled(constants: Constants, fallback: Constants) -> Constants:
    """Interpolate missing months, as Kumar did for June. A constant with no months at all comes from ``fallback``."""

    def all_months(own: Floats, other: Floats) -> Floats:
        return other if np.isnan(own).all() else fill_months(own)

    return Constants(
        omega_rad_h=all_months(constants.omega_rad_h, fallback.omega_rad_h),
        ki_w_m2=all_months(constants.ki_w_m2, fallback.ki_w_m2),
        kc=all_months(constants.kc, fallback.kc),
    )


def fill_months(values: Floats) -> Floats:
    """Replace NaN among twelve monthly values by linear interpolation, which wraps from December to January."""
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
    """The hours for which a day's net radiation is above zero, interpolating linearly and wrapping at midnight."""
    following = net.shift(-1).fill_null(net.first())
    return ((net.clip(0) + following.clip(0)) / (net.abs() + following.abs())).fill_nan(0).sum()


def _by_month(rows: pl.DataFrame) -> Floats:
    return floats(_MONTHS.join(rows, "month", "left", maintain_order="left").to_series(1).to_numpy())
