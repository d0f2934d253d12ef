"""Palmer's drought indices, as NOAA computes them. Reference: W. C. Palmer, Meteorological Drought (1965)."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solarmet.errors import InputError
from solarmet.models.arrays import Booleans, Floats, floats, within
from solarmet.models.hydrology.palmer_balance import water_balance, weighted_departure
from solarmet.models.hydrology.palmer_self_calibration import self_calibrated_pdsi
from solarmet.models.hydrology.palmer_spells import spells

MM_PER_INCH = 25.4
PALMER_FACTOR = 17.67
# Akinremi, McGinn and Barr (1996), for the Canadian prairies.
PRAIRIE_FACTOR = 14.2
FEWEST_CALIBRATION_YEARS = 10


@dataclass(frozen=True)
class Palmer:
    """Shaped like the input. A ``provisional`` month's PDSI can still change when later months arrive."""

    pdsi: Floats
    phdi: Floats
    pmdi: Floats
    z: Floats
    provisional: Booleans
    soil_moisture_mm: Floats
    evapotranspiration_mm: Floats
    runoff_mm: Floats
    _self_calibrate: Callable[[], Floats] = field(repr=False)

    @cached_property
    def scpdsi(self) -> Floats:
        """The self-calibrating index. It takes four more passes, so it is computed when first asked for."""
        return self._self_calibrate()


def palmer(
    precip_mm: ArrayLike,
    pet_mm: ArrayLike,
    *,
    awc_mm: ArrayLike,
    first_year: int,
    calibration: tuple[int, int] = (1931, 1990),
    regional_factor: float = PALMER_FACTOR,
) -> Palmer:
    """The Z index, the PDSI with backtracking, the PHDI and the PMDI.

    Args:
        precip_mm: monthly water reaching the soil, from January of ``first_year``: one series, or one row for
            each place. A NaN month breaks the series: it has no index, and the soil starts full after it.
        pet_mm: potential evapotranspiration, in the same shape.
        awc_mm: the water that the soil can hold, both layers together; one number, or one for each place.
        first_year: the year of the first month.
        calibration: the first and last year of the climate that counts as normal.
        regional_factor: 17.67 is Palmer's; 14.2 has been fitted for the Canadian prairies.
    """
    precip, pet = floats(precip_mm) / MM_PER_INCH, floats(pet_mm) / MM_PER_INCH
    if precip.shape != pet.shape or precip.ndim not in (1, 2):
        raise InputError("precip_mm and pet_mm must have the same shape: months, or places by months")
    if (precip < 0).any() or (pet < 0).any() or np.isinf(precip + pet).any():
        raise InputError("precip_mm and pet_mm must be finite and not negative; a missing month is NaN")
    shape = precip.shape
    precip, pet = (np.ascontiguousarray(np.atleast_2d(each).T) for each in (precip, pet))
    capacity = np.broadcast_to(within("awc_mm", awc_mm, MM_PER_INCH, 5000) / MM_PER_INCH, precip.shape[1:])

    years = first_year + np.arange(len(precip)) // 12
    calibrating = (years >= calibration[0]) & (years <= calibration[1])
    usable = calibrating[:, None] & np.isfinite(precip + pet)
    fewest = min(usable[month::12].sum(axis=0).min() for month in range(12))
    if fewest < FEWEST_CALIBRATION_YEARS:
        raise InputError(
            f"the record has {fewest} years of some month within the calibration period {calibration[0]} to "
            f"{calibration[1]}, and needs {FEWEST_CALIBRATION_YEARS}"
        )

    balance = water_balance(precip, pet, capacity)
    departure, yearly_size = weighted_departure(precip, pet, balance, calibrating[:, None])
    z = departure * regional_factor / yearly_size
    indices = spells(z)
    return Palmer(
        **{name: values.T.reshape(shape) for name, values in vars(indices).items()},
        z=z.T.reshape(shape),
        soil_moisture_mm=MM_PER_INCH * balance.soil.T.reshape(shape),
        evapotranspiration_mm=MM_PER_INCH * balance.evaporation.T.reshape(shape),
        runoff_mm=MM_PER_INCH * balance.runoff.T.reshape(shape),
        _self_calibrate=lambda: self_calibrated_pdsi(departure, calibrating).T.reshape(shape),
    )
