"""Palmer's wet and dry spells, from the Z index. Arrays are months by places."""

from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Booleans, Floats, floats

_UNDECIDED, _HELD, _WET, _DRY = range(4)


@dataclass(frozen=True)
class Durations:
    """Palmer's duration factors: an index X becomes (b X + Z) / (m + b)."""

    m: Floats
    b: Floats

    @property
    def total(self) -> Floats:
        return self.m + self.b


PALMER_DURATIONS = Durations(floats(0.309), floats(2.691))


@dataclass(frozen=True)
class Spells:
    pdsi: Floats
    phdi: Floats
    pmdi: Floats
    provisional: Booleans


def spells(
    z: Floats, wet: Durations = PALMER_DURATIONS, dry: Durations = PALMER_DURATIONS, *, wells: bool = False
) -> Spells:
    """Track wet and dry spells. With ``wells``, follow the self-calibrating program where it differs from NOAA's."""
    begins_at, slack = (0.5, 1e-5) if wells else (1.0, 0.0)
    # Wells's program mixes the two pairs in the dry decay. It looks like a slip, but published values have it.
    wet_decay, dry_decay = wet.b / wet.total, wet.b / (dry.m + wet.b)
    wet_steps, dry_steps, broken = np.nan_to_num(z / wet.total), np.nan_to_num(z / dry.total), np.isnan(z)

    # x1 and x2 are a wet and a dry spell forming, and x3 the established one. `against` is the moisture that
    # has accumulated against it, and `ended` is the probability that it has ended.
    x1 = x2 = x3 = against = ended = np.zeros(z.shape[1:])
    history, verdicts = np.zeros((4, *z.shape)), np.zeros(z.shape, np.int8)
    for month, moisture in enumerate(np.nan_to_num(z)):
        in_spell = x3 != 0 if wells else (np.abs(x3) > 0.5) | ((ended != 0) & (ended != 1))
        is_wet = x3 > 0
        sign = 2.0 * is_wet - 1
        m, b = (np.where(is_wet, wet.m, dry.m), np.where(is_wet, wet.b, dry.b)) if wells else (wet.m, wet.b)
        gathered = moisture + sign * (np.minimum(sign * against + slack, 0) - (m / 2 if wells else 0.15))
        holds = in_spell & (sign * gathered > 0 if wells else sign * gathered >= 0)
        weakens = in_spell & ~holds
        needed = 0.5 * sign * (m + b) - b * x3 + (against if wells else against * (ended != 1))
        ended = np.divide(gathered, needed, out=np.zeros_like(x3), where=weakens & (needed != 0))
        over = ended >= 1 - slack / 100
        ended[over] = 1
        against = gathered * (weakens & ~over if wells else weakens)
        x3 = (b * x3 + moisture) / (m + b) * (in_spell & ~over)
        x1 = np.maximum(wet_decay * x1 + wet_steps[month], 0) * ~holds
        x2 = np.minimum(dry_decay * x2 + dry_steps[month], 0) * ~holds

        free = x3 == 0
        turns_wet = free & (x1 >= begins_at)
        turns_dry = free & ~turns_wet & (x2 <= -begins_at)
        reads_dry = turns_dry | (free & (x1 == 0))
        reads_wet = turns_wet | (free & (x2 == 0) & ~reads_dry)
        verdicts[month] = np.where(holds, _HELD, _WET * reads_wet + _DRY * reads_dry)
        x3 = x3 + x1 * turns_wet + x2 * turns_dry
        history[:, month] = x1, x2, x3, ended
        x1, x2 = x1 * ~turns_wet, x2 * ~(turns_dry if wells else turns_dry | turns_wet)
        if broken[month].any():
            x1, x2, x3, against, ended = (state * ~broken[month] for state in (x1, x2, x3, against, ended))
    return _looking_back(history, verdicts, broken, slack)


def _looking_back(history: Floats, verdicts: np.ndarray, broken: Booleans, slack: float) -> Spells:
    """Backtrack: an undecided month takes the side of the next decided one. A series' last months stay provisional."""
    x1, x2, x3, ended = history
    pdsi, provisional = np.empty_like(x3), np.empty(x3.shape, bool)
    side = np.full(x3.shape[1:], _UNDECIDED)
    for month in reversed(range(len(x3))):
        undecided = verdicts[month] == _UNDECIDED
        side = np.where(undecided, side, verdicts[month]) * ~broken[month]
        exhausted = undecided & (side >= _WET) & (np.where(side == _WET, x1[month], -x2[month]) <= slack)
        side = np.where(exhausted, _WET + _DRY - side, side)
        pdsi[month] = np.where(side < _WET, x3[month], np.where(side == _WET, x1[month], x2[month]))
        provisional[month] = side == _UNDECIDED
        if slack:
            side = np.where((side == _WET) & (pdsi[month] <= 0), _DRY, side)

    weakening = (ended > 0) & (ended < 1)
    in_spell = np.where(weakening, (1 - ended) * x3 + ended * np.where(x3 < 0, x1, x2), x3)
    pmdi = np.where(x3 == 0, np.where(x1 > -x2, x1, x2), in_spell)
    indices = (np.where(broken, np.nan, index) for index in (pdsi, np.where(x3 == 0, pdsi, x3), pmdi))
    return Spells(next(indices), next(indices), next(indices), provisional & ~broken)
