"""Changing the rate of a stream with a linear-phase, windowed-sinc filter."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgcart.arrays import Floats

_KAISER_BETA = 7.0  # about 72 dB
_HALF_WIDTH = 11.25  # in periods of the lower rate; the filter then turns within a fifth of that rate
_PHASES = 256
_OUTPUTS_AT_ONCE = 32


class Resampler:
    """Flat to 0.4 of the lower rate and closed from 0.6, so nothing folds back into the band that it passes.

    The first output lies `skip_s` after the first input, which must cover the filter's reach, so there is no
    start-up to hide. An output that depends on a NaN is NaN: nothing is made up across a gap.
    """

    def __init__(self, from_hz: float, to_hz: float, rows: int, skip_s: float) -> None:
        self._stride = from_hz / to_hz
        self._kernels = _kernels(self._stride)
        self._held: Floats = np.empty((0, rows))  # time first, so that a window is one piece of memory
        self._first = skip_s * from_hz - self._kernels.shape[1] // 2
        self._dropped = self._given = 0

    def push(self, samples: Floats) -> Floats:
        held = np.concatenate([self._held, np.ascontiguousarray(samples.T)])
        taps = self._kernels.shape[1]
        last_start = self._dropped + len(held) - taps
        # One more than can be given now, to know what the next output will need.
        count = max(0, math.floor((last_start + 1 - self._first) / self._stride) + 1 - self._given) + 2
        positions = self._first + (self._given + np.arange(count)) * self._stride
        starts, phases = np.divmod(np.rint(positions * _PHASES).astype(np.int64), _PHASES)
        ready = int(np.searchsorted(starts, last_start, side="right"))
        outputs = np.empty((len(samples), ready))
        for first in range(0, ready, _OUTPUTS_AT_ONCE):
            part = slice(first, min(ready, first + _OUTPUTS_AT_ONCE))
            windows = sliding_window_view(held, (taps, len(samples)))[starts[part] - self._dropped, 0]
            outputs[:, part] = (self._kernels[phases[part], None] @ windows)[:, 0].T
        spent = min(int(starts[ready]) - self._dropped, len(held))
        self._held = held[spent:]
        self._dropped += spent
        self._given += ready
        return outputs


def _kernels(stride: float) -> Floats:
    """One row of taps for each fraction of an input period by which an output can lag its centre tap."""
    if stride == 1:
        return np.ones((_PHASES, 1))
    reach = math.ceil(_HALF_WIDTH * max(stride, 1))
    offsets = np.arange(-reach, reach + 1) - np.arange(_PHASES)[:, None] / _PHASES
    window = np.i0(_KAISER_BETA * np.sqrt(np.maximum(0, 1 - (offsets / reach) ** 2)))
    kernels = np.sinc(offsets / max(stride, 1)) * window
    normalised: Floats = kernels / kernels.sum(axis=1, keepdims=True)
    return normalised
