"""Lead names, their orders, and the limb leads that follow from two others."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from .arrays import Floats

LIMB = ("I", "II", "III", "aVR", "aVL", "aVF")
CHEST = ("V1", "V2", "V3", "V4", "V5", "V6")
INDEPENDENT = ("I", "II", *CHEST)
STANDARD = LIMB + CHEST
CABRERA = ("aVL", "I", "-aVR", "II", "aVF", "III", *CHEST)
CHILDREN_CHEST = ("V4R", "V1", "V2", "V4", "V5", "V6")

# Each limb lead as a multiple of I plus a multiple of II.
LIMB_WEIGHTS = {
    "I": (1.0, 0.0),
    "II": (0.0, 1.0),
    "III": (-1.0, 1.0),
    "aVR": (-0.5, -0.5),
    "aVL": (1.0, -0.5),
    "aVF": (-0.5, 1.0),
}


def available(stored: Sequence[str]) -> tuple[str, ...]:
    """Every lead that `stored` holds or implies: the standard ones in order, then the others."""
    known = {*stored, *LIMB} if sum(name in stored for name in LIMB) >= 2 else set(stored)
    return (*(name for name in STANDARD if name in known), *(name for name in stored if name not in STANDARD))


def signal_of(name: str, stored: Sequence[str], samples: Floats) -> Floats:
    """One lead from rows named `stored`: as stored, derived from two limb leads, or inverted ("-aVR")."""
    if name in stored:
        row: Floats = samples[stored.index(name)]
        return row
    if name.startswith("-"):
        return -signal_of(name[1:], stored, samples)
    limbs = [limb for limb in LIMB if limb in stored]
    if name not in LIMB or len(limbs) < 2:
        raise KeyError(f"lead {name} is not among {', '.join(available(stored))}")
    first, second = _weights(name, limbs[0], limbs[1])
    derived: Floats = first * samples[stored.index(limbs[0])] + second * samples[stored.index(limbs[1])]
    return derived


@cache
def _weights(name: str, first: str, second: str) -> tuple[float, float]:
    basis = np.array([LIMB_WEIGHTS[first], LIMB_WEIGHTS[second]]).T
    of_first, of_second = np.linalg.solve(basis, LIMB_WEIGHTS[name])
    return float(of_first), float(of_second)
