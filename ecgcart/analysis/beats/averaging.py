"""Hybrid averaging, after Macfarlane (Electromedica 1989;57:106).

The beats are dealt into three groups and each group is averaged. The means are split at 15 Hz, and the median of the
three low parts is added to the median of the three high parts: means lower steady noise, medians drop an artefact.
"""

import numpy as np

from ...arrays import Floats, Ints
from ..signals import mean_piece, middle_of, samples_in, smoothed
from ..values import RATE_HZ

BEFORE_MS = 500
AFTER_MS = 800
FIDUCIAL = samples_in(BEFORE_MS)
_LEVEL = slice(FIDUCIAL - samples_in(130), FIDUCIAL - samples_in(60))
_REFERENCE = samples_in(6)
_SPLIT_HZ = 15
_SPLIT_SIGMA = float(np.sqrt(np.log(2)) * RATE_HZ / (2 * np.pi * _SPLIT_HZ))


def hybrid_average(samples_uv: Floats, positions: Ints) -> Floats:
    """The average (lead, sample) of the beats at these samples, from BEFORE_MS before them to AFTER_MS after."""
    if len(positions) < 3:
        return _mean_beat(samples_uv, positions)
    means = np.array([_mean_beat(samples_uv, group) for group in np.array_split(positions, 3)])
    low = smoothed(means, _SPLIT_SIGMA)
    return middle_of(*low) + middle_of(*(means - low))


def levelled(beat: Floats, qrs_onset: int) -> Floats:
    """The beat against the short stretch of baseline just before the QRS onset."""
    result: Floats = beat - beat[:, max(0, qrs_onset - _REFERENCE) : qrs_onset + 1].mean(axis=1, keepdims=True)
    return result


def _mean_beat(samples_uv: Floats, positions: Ints) -> Floats:
    mean = mean_piece(samples_uv, positions.tolist(), FIDUCIAL, samples_in(AFTER_MS))
    result: Floats = mean - mean[:, _LEVEL].mean(axis=1, keepdims=True)
    return result
