"""The self-calibrating Palmer index of Wells, Goddard and Hayes (2004). Arrays are months by places."""

import numpy as np

from solarmet.models.arrays import Booleans, Floats, floats
from solarmet.models.hydrology.palmer_spells import Durations, spells

_LENGTHS = floats([3, 6, 9, 12, 18, 24, 30, 36, 42, 48])


def self_calibrated_pdsi(z: Floats, calibrating: Booleans) -> Floats:
    """Compute the index from the weighted moisture departure, K′d.

    The duration factors come from the place's own extreme spells. Z is then rescaled three times, so that 2 % of the
    calibration period lies beyond each of −4 and 4.
    """
    places = z[calibrating].T
    wet, dry = (Durations(*floats([_durations(place, sign) for place in places]).T) for sign in (1, -1))
    for _ in range(3):
        index = spells(z, wet, dry, wells=True).pdsi[calibrating].T
        driest, wettest = floats([[_percentile(place, share) for place in index] for share in (0.02, 0.98)])
        z = z * 4 / np.where(z >= 0, np.where(wettest > 0, wettest, np.nan), np.where(driest < 0, -driest, np.nan))
    return spells(z, wet, dry, wells=True).pdsi


def _percentile(values: Floats, share: float) -> float:
    ordered = np.sort(values[np.isfinite(values)])
    return float(ordered[max(int(share * ordered.size) - 1, 0)]) if ordered.size else np.nan


def _durations(z: Floats, sign: int) -> tuple[float, float]:
    extremes = np.full(_LENGTHS.size, np.nan)
    for at, length in enumerate(_LENGTHS):
        sums = np.convolve(z, np.ones(int(length)), "valid")
        if (sums := sums[np.isfinite(sums)]).size:
            # A single freak flood would set the wet side's scale.
            extremes[at] = sums.min() if sign < 0 else sums[sums < 1.25 * _percentile(sums, 0.98)].max(initial=0)
    lengths, extremes = _LENGTHS[np.isfinite(extremes)], extremes[np.isfinite(extremes)]
    if lengths.size < 4 or not np.ptp(extremes):
        return np.nan, np.nan
    while lengths.size > 4 and sign * np.corrcoef(lengths, extremes)[0, 1] < 0.85:
        lengths, extremes = lengths[:-1], extremes[:-1]
    slope = np.polyfit(lengths, extremes, 1)[0]
    furthest = np.max(sign * (extremes - slope * lengths))
    intercept = sign * furthest if furthest > 0 else -3 * slope
    return float(slope / (4 * sign)), float(intercept / (4 * sign))
