"""Small array tools that the steps of the analysis share. Time runs along the last axis."""

from functools import cache

import numpy as np

from ..arrays import Flags, Floats
from .values import MS_PER_SAMPLE

_LONG_BRIDGE_S = 0.1
_SHORE_S = 0.4


def samples_in(duration_ms: float) -> int:
    """The number of samples that a duration takes at the rate of the analysis."""
    return round(duration_ms / MS_PER_SAMPLE)


def runs(flags: Flags, shortest: float = 1) -> list[tuple[int, int]]:
    """The first index, and the one after the last, of each unbroken run of at least `shortest` true flags."""
    padded = np.zeros(len(flags) + 2, dtype=bool)
    padded[1:-1] = flags
    edges = np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
    return [(start, end) for start, end in edges[edges[:, 1] - edges[:, 0] >= shortest].tolist()]


def convolved(samples: Floats, kernel: Floats) -> Floats:
    """Each row filtered by a centred kernel, so that nothing moves in time."""
    from scipy import ndimage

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
    from scipy import ndimage

    reach = length // 2
    beyond = np.arange(1, reach + 1) % rows.shape[1]
    padded = np.concatenate([rows[:, beyond[::-1]], rows, rows[:, -1 - beyond]], axis=1)
    # The rows are laid end to end because scipy is many times faster in one dimension.
    result: Floats = ndimage.median_filter(padded.ravel(), size=length).reshape(padded.shape)
    return result[:, reach:-reach]


def running_maximum(values: Floats, reach: int) -> Floats:
    """The highest value within `reach` samples of each sample."""
    from scipy import ndimage

    result: Floats = ndimage.maximum_filter1d(values, 2 * reach + 1, mode="nearest")
    return result


def blocks_of(rows: Floats, length: int) -> Floats:
    """Rows cut into whole blocks: (row, block, sample). What is left over at the end is dropped."""
    count = rows.shape[-1] // length
    return rows[:, : count * length].reshape(len(rows), count, length)


def stretched(blocks: Floats, length: int, count: int) -> Floats:
    """`count` samples on straight lines through values that stand at the centres of blocks of `length`."""
    knots = np.concatenate([blocks[:, :1], blocks, blocks[:, -1:], blocks[:, -1:]], axis=1).astype(np.float32)
    along = ((np.arange(length) + 0.5 * (1 - length % 2)) / length).astype(np.float32)
    lines = np.stack([knots[:, :-1], knots[:, 1:]], axis=2).reshape(-1, 2) @ np.array([1 - along, along])
    start = length - length // 2
    return lines.reshape(len(blocks), -1)[:, start : start + count]


def bridged(rows: Floats, missing: Flags, rate_hz: float) -> Floats:
    """A copy in which straight lines cross the missing samples. A row with no sample at all is zero.

    A long bridge joins the levels on either side, not the last samples, which may be on top of a QRS.
    """
    result = np.array(rows, dtype=np.float32)
    shore = round(_SHORE_S * rate_hz) + 1
    for index in np.flatnonzero(missing.any(axis=1)):
        row, lost, kept = result[index], np.flatnonzero(missing[index]), np.flatnonzero(~missing[index])
        row[lost] = np.interp(lost, kept, row[kept]) if kept.size else 0
        for start, end in runs(missing[index], _LONG_BRIDGE_S * rate_hz) if kept.size else ():
            levels = [
                median(side) for side in (row[max(0, start - shore) : start], row[end : end + shore]) if side.size
            ]
            row[start:end] = np.linspace(levels[0], levels[-1], end - start)
    return result
