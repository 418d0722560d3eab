"""Whether the limb leads add up. Any two imply the other four, so a file that holds more can contradict itself."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from ...arrays import Floats
from ...leads import LIMB, signal_of
from ..values import Fault, LeadQuality

_AUGMENTED = LIMB[3:]
_VISIBLE_UV = 15  # rms
_TOLERATED_SHARE = 0.3  # of the largest lead of the three; separate filters and rounding stay far below it
_SAME_SHAPE = 0.95
_MAJORITY = 4


def cross_checked(quality: dict[str, LeadQuality], clean: Floats) -> dict[str, LeadQuality]:
    """The quality of these rows, with the limb leads that the others contradict left out."""
    # A flat lead has no level of noise, and says nothing about the others.
    live = {
        name: clean[row] for row, name in enumerate(quality) if name in LIMB and quality[name].muscle_uv is not None
    }
    odd = _contradicting(live)
    if len(odd) == len(live):
        odd = _contradicting({name: row for name, row in live.items() if quality[name].usable})
    return quality | {
        name: replace(quality[name], usable=False, faults=(*quality[name].faults, Fault.CONTRADICTS)) for name in odd
    }


def _contradicting(rows: dict[str, Floats]) -> tuple[str, ...]:
    """All of them, unless most of the six agree."""
    limbs = list(rows)
    if len(limbs) <= 2:
        return ()
    for place, pair in enumerate(combinations(limbs, 2)):
        odd = tuple(name for name in limbs if name not in pair and not _follows(name, pair, rows))
        # The readers drop the leads that follow from the first pair, so those that are absent are on its side.
        agreeing = (len(limbs) if place else len(LIMB)) - len(odd)
        if agreeing >= _MAJORITY:
            return odd
    return tuple(limbs)


def _follows(name: str, pair: tuple[str, str], rows: dict[str, Floats]) -> bool:
    basis = np.array([rows[each] for each in pair])
    recorded, implied = rows[name], signal_of(name, pair, basis)
    largest_uv = max(float(recorded.std()), float(basis.std(axis=1).max()))
    if (recorded - implied).std() <= max(_VISIBLE_UV, _TOLERATED_SHARE * largest_uv):
        return True
    # Some files hold −aVR, or the unipolar leads without their augmentation.
    likeness = abs(recorded @ implied) / (np.linalg.norm(recorded) * np.linalg.norm(implied) + 1e-9)
    return name in _AUGMENTED and pair == ("I", "II") and bool(likeness > _SAME_SHAPE)
