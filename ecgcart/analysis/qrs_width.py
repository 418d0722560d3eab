"""A quick estimate of where the QRS of a class of beats starts and ends, good enough to call it wide or narrow."""

import numpy as np

from ..arrays import Floats, Ints
from .signals import median, runs, samples_in, smoothed
from .values import MS_PER_SAMPLE

_REACH = samples_in(170)
_CORE = slice(_REACH - samples_in(50), _REACH + samples_in(50))
_ACTIVE = 0.14  # of the peak velocity, above the noise
_LONGEST_PAUSE = samples_in(14)


def qrs_extent(samples_uv: Floats, positions: Ints) -> tuple[float, float]:
    """The onset and the end of the mean complex at these samples, in ms from them."""
    mean = samples_uv.take(positions[:, None] + np.arange(-_REACH, _REACH + 1), axis=1, mode="clip").mean(axis=1)
    velocity = smoothed(np.abs(np.diff(smoothed(mean, 2.0))).mean(axis=0), 1.5)
    floor = float(median(np.sort(velocity)[: len(velocity) // 3]))
    peak = _CORE.start + int(velocity[_CORE].argmax())
    pauses = runs(velocity <= floor + _ACTIVE * (velocity[peak] - floor), _LONGEST_PAUSE)
    onset = max((end for _, end in pauses if end <= peak), default=0)
    end = min((start for start, _ in pauses if start >= peak), default=len(velocity))
    return (onset - _REACH) * MS_PER_SAMPLE, (end - _REACH) * MS_PER_SAMPLE
