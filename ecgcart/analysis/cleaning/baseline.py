"""The wander of the baseline, estimated so that taking it away does not bend the ST segment.

A plain high-pass spreads the area of each QRS over its ST segment. Here a running median first takes the QRS
complexes out of the estimate, and a zero-phase low-pass then keeps only what is slower than a heart at 40/min.
"""

from functools import lru_cache

import numpy as np

from ...arrays import Floats
from ..signals import blocks_of, running_median, stretched

CORNER_HZ = 0.5
_BLOCK_S = 0.04
_MEDIAN_BLOCKS = 9
_STEEPNESS = 10
_MOST_BLOCKS_BY_MATRIX = 300


def wander(rows: Floats, rate_hz: float) -> Floats:
    """The offset and slow drift of each row, which holds no NaN."""
    length = max(1, round(_BLOCK_S * rate_hz))
    if rows.shape[1] < _MEDIAN_BLOCKS * length:
        return np.broadcast_to(np.median(rows, axis=1, keepdims=True), rows.shape)
    coarse = blocks_of(rows, length) @ np.full(length, 1 / length, dtype=np.float32)
    # A median is biased on a slope, so it works on what a first estimate leaves.
    first = _slow_part(running_median(coarse, _MEDIAN_BLOCKS), rate_hz / length)
    without_qrs = first + running_median(coarse - first, _MEDIAN_BLOCKS)
    return stretched(_slow_part(without_qrs, rate_hz / length), length, rows.shape[1])


def _slow_part(rows: Floats, rate_hz: float) -> Floats:
    short = rows.shape[1] <= _MOST_BLOCKS_BY_MATRIX
    return rows @ _low_pass_matrix(rows.shape[1], rate_hz) if short else _low_passed(rows, rate_hz)


@lru_cache(maxsize=4)
def _low_pass_matrix(count: int, rate_hz: float) -> Floats:
    return _low_passed(np.eye(count), rate_hz).astype(np.float32)


def _low_passed(rows: Floats, rate_hz: float) -> Floats:
    count = rows.shape[1]
    ramp = np.arange(count) - (count - 1) / 2
    trend = np.outer(rows @ ramp / (ramp @ ramp), ramp)
    level = rows - trend
    spectrum = np.fft.rfft(np.concatenate([level, level[:, ::-1]], axis=1))
    gain = 1 / (1 + (np.fft.rfftfreq(2 * count, 1 / rate_hz) / CORNER_HZ) ** _STEEPNESS)
    slow: Floats = np.fft.irfft(spectrum * gain)[:, :count] + trend
    return slow
