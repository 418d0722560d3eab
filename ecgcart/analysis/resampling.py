"""A change of sample rate by windowed-sinc interpolation."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Floats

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
    reach = kernels.shape[1] // 2
    windows = sliding_window_view(np.pad(rows, ((0, 0), (reach, reach + 1)), mode="edge"), 2 * reach + 1, axis=1)
    result = np.empty((len(rows), max(1, round(rows.shape[1] / ratio))), dtype=np.float32)
    for phase, kernel in enumerate(kernels):
        part = result[:, phase::phases]
        part[:] = np.einsum("lnk,k->ln", windows[:, phase * step // phases :: step][:, : part.shape[1]], kernel)
    return result


@lru_cache(maxsize=8)
def _kernels(step: int, phases: int) -> Floats:
    """One kernel for each position that an output sample can take between two input samples."""
    stretch = max(1.0, step / phases)
    half_width = (_LOBES_DOWN if step > phases else _LOBES_UP) * stretch
    reach = int(np.ceil(half_width))
    offsets = np.arange(-reach, reach + 1) - (np.arange(phases) * step % phases / phases)[:, None]
    inside = np.clip(1 - (offsets / half_width) ** 2, 0, None)
    kernels = np.sinc(offsets / stretch) * np.i0(_KAISER_BETA * np.sqrt(inside)) * (inside > 0)
    result: Floats = (kernels / kernels.sum(axis=1, keepdims=True)).astype(np.float32)
    return result
