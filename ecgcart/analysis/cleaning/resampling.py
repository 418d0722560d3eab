"""A change of sample rate by windowed-sinc interpolation."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Floats
from ..signals import decimated

# A short kernel on the way up: a long one would ring round each QRS and so widen it.
_LOBES_UP = 4
_LOBES_DOWN = 8
_KAISER_BETA = 5.0
_LARGEST_DENOMINATOR = 2000


def resampled(rows: Floats, from_hz: float, to_hz: float) -> Floats:
    """Rows without NaN at another rate. The first sample keeps its time; a constant stays the same constant."""
    ratio = Fraction(from_hz / to_hz).limit_denominator(_LARGEST_DENOMINATOR)
    if ratio == 1:
        return rows
    step, phases = ratio.numerator, ratio.denominator
    kernels = _kernels(step, phases)
    if phases == 1:
        return decimated(rows, kernels[: len(kernels) - step + 1, 0], step)[:, : max(1, round(rows.shape[1] / step))]
    reach = (len(kernels) - step) // 2
    count = max(1, round(rows.shape[1] / ratio))
    frames = -(-count // phases)
    padded = np.pad(rows, ((0, 0), (reach, max(0, frames * step - rows.shape[1]) + reach)), mode="edge")
    windows = sliding_window_view(padded, len(kernels), axis=1)[:, ::step]
    return np.array([(np.ascontiguousarray(row) @ kernels).reshape(-1)[:count] for row in windows], dtype=np.float32)


@lru_cache(maxsize=8)
def _kernels(step: int, phases: int) -> Floats:
    """The matrix that turns `step` input samples, with their neighbours, into `phases` output samples."""
    stretch = max(1.0, step / phases)
    half_width = (_LOBES_DOWN if step > phases else _LOBES_UP) * stretch
    reach = int(np.ceil(half_width))
    offsets = np.arange(-reach, step + reach)[:, None] - np.arange(phases) * step / phases
    inside = np.clip(1 - (offsets / half_width) ** 2, 0, None)
    kernels = np.sinc(offsets / stretch) * np.i0(_KAISER_BETA * np.sqrt(inside)) * (inside > 0)
    result: Floats = (kernels / kernels.sum(axis=0)).astype(np.float32)
    return result
