"""Palmer's drought indices, computed as NOAA computes them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solarmet.errors import InputError
from solarmet.models.arrays import Booleans, Floats, floats, within
from solarmet.models.hydrology.palmer_balance import MM_PER_INCH, Balance, two_layer_balance, weighted_departure
from solarmet.models.hydrology.palmer_self_calibration import self_calibrated_pdsi
from solarmet.models.hydrology.palmer_spells import spells

PALMER_FACTOR = 17.67
# Akinremi, McGinn and Barr (1996), for the Canadian prairies.
PRAIRIE_FACTOR = 14.2
FEWEST_CALIBRATION_YEARS = 10


@dataclass(frozen=True)
class Palmer:
    """The result of ``palmer``. Every array has the shape of the input.

    Attributes:
        pdsi: the Palmer Drought Severity Index.
        phdi: the Palmer Hydrological Drought Index.
        pmdi: the Palmer Modified Drought Index.
        z: the Z index, which is the month's moisture anomaly.
        provisional: whether the month's PDSI can still change when later months are added.
        soil_moisture_mm: the water in the soil at the end of the month.
        evapotranspiration_mm: actual evapotranspiration.
        runoff_mm: the water that the soil could not hold.
    """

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
        """The self-calibrating PDSI. It takes four more passes, so it is computed on first use."""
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
    """Compute Palmer's Z index and drought indices (PDSI, PHDI and PMDI) from a monthly two-layer water balance.

    Args:
        precip_mm: the water that reaches the soil in each month from January of ``first_year``, mm. Give one series,
            or one row for each place. A NaN month has no index, and the soil starts full again after it.
        pet_mm: potential evapotranspiration, mm, in the same shape.
        awc_mm: the available water capacity of both layers together, mm. Give one number, or one for each place.
        first_year: the year of the first month.
        calibration: the first and last year of the reference climate.
        regional_factor: 17.67 is Palmer's; 14.2 has been fitted for the Canadian prairies.

    References:
        Palmer (1965), Meteorological Drought, Research Paper 45, U.S. Weather Bureau.
    """
    precip, pet = floats(precip_mm) / MM_PER_INCH, floats(pet_mm) / MM_PER_INCH
    if precip.shape != pet.shape or precip.ndim not in (1, 2):
        raise InputError("precip_mm and pet_mm must have the same shape: months, or places by months")
    if (precip < 0).any() or (pet < 0).any() or np.isinf(precip + pet).any():
        raise InputError("precip_mm and pet_mm must be finite and not negative. Give a missing month as NaN")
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

    return palmer_on_balance(two_layer_balance(precip, pet, capacity), calibrating, regional_factor, shape)


def palmer_on_balance(
    balance: Balance, calibrating: Booleans, regional_factor: float, shape: tuple[int, ...]
) -> Palmer:
    """Compute the indices from any monthly water balance. The results are places by months, reshaped to ``shape``."""
    departure, yearly_size = weighted_departure(balance, calibrating[:, None])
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
