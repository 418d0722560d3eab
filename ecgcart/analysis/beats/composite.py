"""Macfarlane's composite: the size of the first difference, summed over the leads, and where it dies away."""

import numpy as np

from ...arrays import Floats


def balanced(beat: Floats, wave: slice) -> Floats:
    """The leads, each divided by the square root of its size in this wave, so that small leads are heard too."""
    result: Floats = beat / np.sqrt(np.ptp(beat[:, wave], axis=1, keepdims=True) + 1)
    return result


def velocity(smooth: Floats) -> Floats:
    """The first difference of each lead, centred on its sample."""
    result = np.zeros_like(smooth)
    result[:, 1:-1] = (smooth[:, 2:] - smooth[:, :-2]) / 2
    return result


def composite(velocities: Floats) -> Floats:
    result: Floats = np.abs(velocities).sum(axis=0) / len(velocities)
    return result


def active_samples(activity: Floats, threshold: float, softness: float) -> float:
    """How long the activity lasts before it first falls below the threshold.

    It is the mean over a band of thresholds, `softness` wide in natural logarithms, so that a little noise
    moves the answer a little instead of making it jump.
    """
    lowest = np.minimum.accumulate(activity)
    share = np.log(np.maximum(lowest, 1e-12) / max(threshold, 1e-12)) / softness + 0.5
    return float(np.minimum(np.maximum(share, 0), 1).sum())
