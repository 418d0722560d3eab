"""Small array tools that the steps of the analysis share. Time runs along the last axis."""

from functools import cache

import numpy as np
from scipy import ndimage

from ..arrays import Flags, Floats
from .values import MS_PER_SAMPLE


def samples_in(duration_ms: float) -> int:
    """The number of samples that a duration takes at the rate of the analysis."""
    return round(duration_ms / MS_PER_SAMPLE)


def runs(flags: Flags) -> list[tuple[int, int]]:
    """The first index, and the one after the last, of each unbroken run of true flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def convolved(samples: Floats, kernel: Floats) -> Floats:
    """Each row filtered by a centred kernel, so that nothing moves in time."""
    result: Floats = ndimage.convolve1d(samples, kernel, axis=-1, mode="nearest")
    return result


def smoothed(samples: Floats, sigma: float) -> Floats:
    """A Gaussian low-pass of `sigma` samples, which neither rings nor moves anything in time."""
    return convolved(samples, gaussian(sigma))


@cache
def gaussian(sigma: float) -> Floats:
    reach = max(1, round(3 * sigma))
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    kernel: Floats = bell / bell.sum()
    return kernel


def median(values: Floats) -> Floats:
    """The median along the last axis; numpy's own spends most of its time on checks for short rows."""
    ordered = np.sort(values, axis=-1)
    count = values.shape[-1]
    middle: Floats = (ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2
    return middle


def running_median(rows: Floats, length: int) -> Floats:
    """The median of the `length` samples (an odd number) round each sample, mirrored at the ends."""
    result: Floats = ndimage.median_filter(rows, size=(1, length), mode="mirror")
    return result


def blocks_of(rows: Floats, length: int) -> Floats:
    """Rows cut into whole blocks: (row, block, sample). What is left over at the end is dropped."""
    count = rows.shape[-1] // length
    return rows[:, : count * length].reshape(len(rows), count, length)


def stretched(blocks: Floats, length: int, count: int) -> Floats:
    """`count` samples on straight lines through values that stand at the centres of blocks of `length`."""
    centres = (np.arange(blocks.shape[-1]) + 0.5) * length - 0.5
    times = np.arange(count, dtype=float)
    return np.array([np.interp(times, centres, row) for row in blocks], dtype=np.float32)


def bridged(rows: Floats, missing: Flags) -> Floats:
    """A copy in which straight lines cross the missing samples. A row with no sample at all is zero."""
    result = np.array(rows, dtype=np.float32)
    for index in np.flatnonzero(missing.any(axis=1)):
        lost, kept = np.flatnonzero(missing[index]), np.flatnonzero(~missing[index])
        result[index, lost] = np.interp(lost, kept, result[index, kept]) if kept.size else 0
    return result
