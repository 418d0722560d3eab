"""Global wave limits from the composite first difference."""

import numpy as np

from ..arrays import Floats
from .averaging import FIDUCIAL
from .signals import samples_in, smoothed
from .values import MS_PER_SAMPLE, WaveLimits


def find_limits(beat: Floats, rr_ms: float | None) -> WaveLimits:
    onset, end = qrs_limits(beat)
    cycle = samples_in(rr_ms or 1000)
    after = beat.copy()
    after[:, :end] = beat[:, end : end + 1]
    slow = _composite(after, 6.0)
    last = min(beat.shape[1] - 2, onset + int(0.75 * cycle), onset + samples_in(560 * np.sqrt(cycle / 500)))
    first = min(end + samples_in(60), last - 1)
    peak = first + int(np.abs(after - beat[:, onset : onset + 1])[:, first:last].sum(axis=0).argmax())
    steepest = peak + int(slow[peak : peak + samples_in(90)].argmax())
    t_end = _quiet_from(slow, steepest, 0.3 * slow[steepest], 1, 2)
    before = beat.copy()
    before[:, onset:] = beat[:, onset : onset + 1]
    atrial = _composite(before, 3.0)
    first = min(max(onset - samples_in(320), t_end - cycle), onset - 10)
    top = first + int(atrial[first : onset - 5].argmax())
    p_onset = _quiet_from(atrial, top, 0.35 * atrial[top], -1, 10)
    p_end = min(onset, _quiet_from(atrial, top, 0.35 * atrial[top], 1, 10))
    found = atrial[top] > 1.5
    p_limits = (p_onset * MS_PER_SAMPLE, p_end * MS_PER_SAMPLE) if found else (None, None)
    return WaveLimits(onset * MS_PER_SAMPLE, end * MS_PER_SAMPLE, t_end * MS_PER_SAMPLE, *p_limits)


def qrs_limits(beat: Floats) -> tuple[int, int]:
    fast = _composite(beat, 1.5)
    threshold = 0.07 * fast[FIDUCIAL - 30 : FIDUCIAL + 30].max() + 0.5
    return _quiet_from(fast, FIDUCIAL, threshold, -1, 5), _quiet_from(fast, FIDUCIAL, 1.2 * threshold, 1, 5)


def _composite(beat: Floats, sigma: float) -> Floats:
    composite: Floats = np.abs(np.gradient(smoothed(beat, sigma), axis=1)).mean(axis=0)
    return composite


def _quiet_from(activity: Floats, start: int, threshold: float, direction: int, length: int) -> int:
    path = activity[start::direction][:100] < threshold
    quiet = np.convolve(path, np.ones(length), "valid") >= length
    return start + direction * int(quiet.argmax() if quiet.any() else activity[start::direction][:100].argmin())
