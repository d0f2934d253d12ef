"""The green fraction of the ground cover on each day, from growing degree-days.

The Versatile Soil Moisture Budget uses Robertson's biometeorological time scale. This is a substitute for it.
"""

from itertools import pairwise
from typing import Literal

import numpy as np

from solarmet.models.arrays import Booleans, Floats, Times, day_of_year, floats

Cover = Literal["grass", "wheat", "fallow"]

# FAO-56 ends the grass season at this minimum temperature.
KILLING_FROST_C = -4.0
GRASS_BASE_C = 5.0
# Each curve is the degree-days at its corners, and the green fraction there.
GRASS_CURVE = ((150, 500), (0, 1))
WHEAT_CURVE = ((140, 700, 1300, 1650), (0, 1, 1, 0))
# Days of the growing year, counted from 1: 15 April to 15 June in the north.
FIRST_SOWING_DAY, LAST_SOWING_DAY = 105, 166
SOWING_MEAN_C, SOWING_MEAN_DAYS = 8.0, 10
# From this month of the growing year, counted from 0, a killing frost ends the season: August in the north.
FIRST_AUTUMN_MONTH = 7


def green_fraction(dates: Times, temp_max_c: Floats, temp_min_c: Floats, latitude: float, cover: Cover) -> Floats:
    """Compute the green fraction of the cover, from 0 when it is bare or dormant to 1 when it is fully green.

    The growing year starts on 1 January in the northern hemisphere, and on 1 July in the southern. The record's mean
    temperature for the time of year stands in for NaN days and for the days before the record, so that a record which
    starts or resumes in summer starts with a grown crop.
    """
    if cover == "fallow":
        return np.zeros(dates.size)
    dates = dates.astype("datetime64[D]")
    shift = np.timedelta64(6 if latitude < 0 else 0, "M")
    first_year, last_year = (dates[[0, -1]].astype("datetime64[M]") - shift).astype("datetime64[Y]")
    # One year before the record decides whether grass enters the first year green.
    new_years = np.arange(first_year - 1, last_year + 2).astype("datetime64[M]") + shift
    calendar = np.arange(new_years[0], new_years[-1], dtype="datetime64[D]")
    mean_c = _on_calendar(calendar, dates, (temp_max_c + temp_min_c) / 2)
    frost = _on_calendar(calendar, dates, temp_min_c) <= KILLING_FROST_C
    in_autumn = (calendar.astype("datetime64[M]") - shift).astype(np.int64) % 12 >= FIRST_AUTUMN_MONTH

    green = np.zeros(calendar.size)
    for start, stop in pairwise(np.searchsorted(calendar, new_years.astype("datetime64[D]"))):
        year = slice(start, stop)
        if cover == "wheat":
            grown = _wheat(mean_c[year])
        else:
            grown = _grass(mean_c[year], frost[year], overwintering=green[start - 1] if start else 0)
        green[year] = grown * ~np.logical_or.accumulate(frost[year] & in_autumn[year])
    return floats(green[np.searchsorted(calendar, dates)])


def _grass(mean_c: Floats, frost: Booleans, overwintering: float) -> Floats:
    """Grass that enters the year green stays so until a killing frost. Where none comes, it is green all year."""
    degree_days = np.maximum(mean_c - GRASS_BASE_C, 0)
    survives = ~np.logical_or.accumulate(frost) & (overwintering > 0)
    surviving = np.maximum(np.interp(np.cumsum(degree_days), *GRASS_CURVE), overwintering)
    return floats(np.where(survives, surviving, np.interp(np.cumsum(degree_days * ~survives), *GRASS_CURVE)))


def _wheat(mean_c: Floats) -> Floats:
    day = np.arange(1, mean_c.size + 1)
    recent_mean_c = np.convolve(mean_c, np.ones(SOWING_MEAN_DAYS) / SOWING_MEAN_DAYS)[: mean_c.size]
    can_sow = ((day >= FIRST_SOWING_DAY) & (recent_mean_c >= SOWING_MEAN_C)) | (day >= LAST_SOWING_DAY)
    return floats(np.interp(np.cumsum(np.maximum(mean_c, 0) * np.logical_or.accumulate(can_sow)), *WHEAT_CURVE))


def _on_calendar(calendar: Times, dates: Times, values: Floats) -> Floats:
    """Return the values on every day of the calendar, with the mean for the day of the year where there is none."""
    known = np.isfinite(values)
    days, position = np.unique(day_of_year(dates[known]), return_inverse=True)
    means = np.bincount(position, values[known]) / np.bincount(position)
    filled = floats(np.interp(np.arange(367), days, means, period=366))[day_of_year(calendar)]
    filled[np.searchsorted(calendar, dates[known])] = values[known]
    return filled
