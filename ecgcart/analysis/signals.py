"""Small array tools that the steps of the analysis share. Time runs along the last axis.

The filters are not scipy's because importing those takes as long as analysing dozens of ECGs.
"""

from collections.abc import Sequence
from functools import cache, lru_cache, reduce

import numpy as np

from ..arrays import Flags, Floats, Ints, runs
from .values import MS_PER_SAMPLE

_LONG_BRIDGE_S = 0.1
_SHORE_S = 0.4
_BAND_STEP = 16
_CHUNK = 30_000  # samples; a longer recording is worked on in parts, to save memory


def samples_in(duration_ms: float) -> int:
    """The number of samples that a duration takes at the rate of the analysis."""
    return round(duration_ms / MS_PER_SAMPLE)


def in_any(flags: Flags) -> Flags:
    """The samples that are flagged in any row."""
    return np.asarray(flags.any(axis=0))


def convolved(samples: Floats, kernel: Floats) -> Floats:
    """Each row, which holds no NaN, filtered by a centred kernel, so that nothing moves in time."""
    if samples.ndim > 1 and samples.shape[-1] > _CHUNK:
        filtered = np.empty(samples.shape, np.result_type(samples, np.float32))
        for index, row in enumerate(samples):
            filtered[index] = convolved(row, kernel)
        return filtered
    count, reach = samples.shape[-1], len(kernel) // 2
    own, following = _bands(tuple(kernel.tolist()), np.result_type(samples, np.float32))
    # The rows are laid end to end and cut into blocks, so that two matrix products do all the work.
    rows, width = samples.reshape(-1, count), count + 2 * reach
    blocks = np.zeros((len(rows) * width // len(own) + 2, len(own)), dtype=own.dtype)
    padded = blocks.ravel()[: len(rows) * width].reshape(-1, width)
    padded[:, :reach], padded[:, reach : reach + count], padded[:, reach + count :] = rows[:, :1], rows, rows[:, -1:]
    result: Floats = blocks[:-1] @ own
    result += blocks[1:] @ following
    return result.ravel()[: padded.size].reshape(*samples.shape[:-1], width)[..., :count]


def decimated(rows: Floats, kernel: Floats, step: int) -> Floats:
    """Every `step`th sample of what `convolved` gives, for that share of the work."""
    count, reach = rows.shape[1], len(kernel) // 2
    own, following = (band[:, ::step] for band in _bands(tuple(kernel.tolist()), np.dtype(np.float32), step))
    blocks = np.empty((len(rows), count // len(own) + 2, len(own)), np.float32)
    padded = blocks.reshape(len(rows), -1)
    padded[:, :reach], padded[:, reach : reach + count], padded[:, reach + count :] = rows[:, :1], rows, rows[:, -1:]
    result: Floats = blocks[:, :-1] @ own.copy() + blocks[:, 1:] @ following.copy()
    return result.reshape(len(rows), -1)[:, : -(-count // step)]


@lru_cache(maxsize=64)
def _bands(kernel: tuple[float, ...], dtype: np.dtype[np.floating], step: int = _BAND_STEP) -> tuple[Floats, Floats]:
    """What a block of samples, and the block after it, give to each sample of a filtered block."""
    length = step * (1 + len(kernel) // step)
    band = np.zeros((2 * length, length), dtype=dtype)
    for column in range(length):
        band[column : column + len(kernel), column] = kernel[::-1]
    return band[:length], band[length:]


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
    if length == 9:
        return _running_median_of_nine(rows)
    windows = rows.take(_mirrored_windows(rows.shape[1], length), axis=1)
    windows.sort(axis=2)
    return windows[:, :, length // 2]


def _running_median_of_nine(rows: Floats) -> Floats:
    """Of three sorted threes, it is the middle one of the highest low, the middle middle and the lowest high."""
    mirrored = rows.take(_mirrored(rows.shape[1], 4), axis=1)
    first, second, third = mirrored[:, :-2], mirrored[:, 1:-1], mirrored[:, 2:]
    lows, middles, highs = (
        (ranked[:, :-6], ranked[:, 3:-3], ranked[:, 6:])
        for ranked in (
            np.minimum(np.minimum(first, second), third),
            middle_of(first, second, third),
            np.maximum(np.maximum(first, second), third),
        )
    )
    return middle_of(reduce(np.maximum, lows), middle_of(*middles), reduce(np.minimum, highs))


def middle_of(first: Floats, second: Floats, third: Floats) -> Floats:
    middle: Floats = np.maximum(np.minimum(first, second), np.minimum(np.maximum(first, second), third))
    return middle


@lru_cache(maxsize=8)
def _mirrored(count: int, reach: int) -> Ints:
    return np.pad(np.arange(count), reach, mode="reflect")


@lru_cache(maxsize=8)
def _mirrored_windows(count: int, length: int) -> Ints:
    windows: Ints = _mirrored(count, length // 2)[np.arange(count)[:, None] + np.arange(length)]
    return windows


def highest_ahead(values: Floats, length: int) -> Floats:
    """The highest of each sample and the `length` − 1 after it."""
    highest, covered = values.copy(), 1
    while covered < length:
        step = min(covered, length - covered)
        np.maximum(highest[:-step], highest[step:], out=highest[:-step])
        covered += step
    return highest


def running_maximum(values: Floats, reach: int) -> Floats:
    """The highest value within `reach` samples of each sample."""
    return highest_ahead(np.concatenate([values[:1].repeat(reach), values]), 2 * reach + 1)[: len(values)]


def chunks_of(rows: Floats) -> list[Floats]:
    return [rows[:, start : start + _CHUNK] for start in range(0, rows.shape[1], _CHUNK)]


def piece(rows: Floats, start: int, end: int) -> Floats:
    """These samples of each row. Beyond its ends, a row keeps its first or last value."""
    if start >= 0 and end <= rows.shape[1]:
        return rows[:, start:end]
    return rows.take(np.arange(start, end), axis=1, mode="clip")


def mean_piece(rows: Floats, positions: Sequence[int], before: int, after: int) -> Floats:
    """The mean of the pieces round these positions."""
    total = np.zeros((len(rows), before + after), dtype=rows.dtype)
    for at in positions:
        total += piece(rows, at - before, at + after)
    mean: Floats = total / len(positions)
    return mean


def blocks_of(rows: Floats, length: int) -> Floats:
    """Rows cut into whole blocks: (row, block, sample). What is left over at the end is dropped."""
    count = rows.shape[-1] // length
    return rows[:, : count * length].reshape(len(rows), count, length)


def stretched(blocks: Floats, length: int, count: int) -> Floats:
    """`count` samples on straight lines through values that stand at the centres of blocks of `length`."""
    knots = np.concatenate([blocks[:, :1], blocks, blocks[:, -1:], blocks[:, -1:]], axis=1).astype(np.float32)
    along = ((np.arange(length) + 0.5 * (1 - length % 2)) / length).astype(np.float32)
    lines: Floats = np.stack([knots[:, :-1], knots[:, 1:]], axis=2).reshape(-1, 2) @ np.array([1 - along, along])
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
