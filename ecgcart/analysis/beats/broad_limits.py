"""The limits of a smooth, broad complex, which has no quiet on either side and nearly stands still at its top."""

import numpy as np

from ...arrays import Floats
from ..signals import samples_in, smoothed
from ..values import MS_PER_SAMPLE
from .qrs_limits import REACH

_SIGMA = 5.0
_NEAR = samples_in(100)
_FOOT = 0.4  # of the steepest slope of that flank
_LONGEST_FLANK = samples_in(110)


def with_main_deflection(limits_ms: tuple[float, float], complex_uv: Floats) -> tuple[float, float]:
    """The QRS limits, widened to the feet of the largest wave. The leads are as `qrs_limits` takes them."""
    rows = smoothed(complex_uv, _SIGMA)
    rows = rows - np.median(rows, axis=1, keepdims=True)
    top = REACH - _NEAR + int((rows[:, REACH - _NEAR : REACH + _NEAR] ** 2).sum(axis=0).argmax())
    wave = rows[:, top] @ rows
    before, after = (_to_foot(wave[top::outwards][:_LONGEST_FLANK]) for outwards in (-1, 1))
    onset_ms, end_ms = (top - before - REACH) * MS_PER_SAMPLE, (top + after - REACH) * MS_PER_SAMPLE
    return min(limits_ms[0], onset_ms), max(limits_ms[1], end_ms)


def _to_foot(flank: Floats) -> int:
    falls = -np.diff(flank)
    steepest = int(falls.argmax())
    return steepest + int(np.argmax(np.append(falls[steepest:] < _FOOT * falls[steepest], True)))
