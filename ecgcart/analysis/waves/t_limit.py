"""The global end of the T wave.

The last limb of T is where the leads have come furthest back towards the baseline in the past 100 ms. The wave ends
where the composite first difference along that limb dies away. The usual QT for the rate only helps to choose
between the limbs of T, U and the next P, and never moves the end itself.
"""

import numpy as np

from ...arrays import Floats, Ints
from ..beats.composite import active_samples, composite, velocity
from ..signals import samples_in, smoothed
from ..values import MS_PER_SAMPLE

_SIGMA = 5.0
_LIMB = samples_in(102)
_SHORTEST_ST_T = samples_in(60)
_LEAST_T_UV = 20
_INWARD_SHARE = 0.78
_UNUSUAL_QT_WEIGHT = 0.3
_STEEPEST_WITHIN = samples_in(70)
_TAIL = samples_in(160)
_SETTLED_AFTER = samples_in(90)
# Tuned on LUDB and on half of the Chapman records.
_COMPOSITE_SHARE = 0.65
_THRESHOLD, _THRESHOLD_BAND, _RESIDUAL_SHARE = 0.09, 0.18, 0.8
_TAIL_WEIGHT, _LIMB_WEIGHT, _SMOOTHING_LAG_MS = 0.89, 0.25, 10.3
_HIDDEN_MS = 15  # of the tail, for each share of the limb's speed that is left after it
# In a fast rhythm the next P rides on the tail of T, and would be followed to its own end.
_FAST_CYCLES_MS, _FAST_THRESHOLDS = (330, 445), (0.3, 0)


def t_end(beat: Floats, qrs_onset: int, qrs_end: int, cycle_ms: float, next_ms: float) -> float | None:
    """The sample at which T ends in leads that are zero at the QRS onset, or None if there is no T wave.

    `cycle_ms` is the mean RR, and `next_ms` the time from this QRS to the next.
    """
    last = min(qrs_onset + samples_in(next_ms) - 2, beat.shape[1] - 1)
    if last <= qrs_end + _SHORTEST_ST_T:
        return None
    times = np.arange(qrs_end - _LIMB, last + _TAIL)
    st_t = smoothed(beat.take(np.minimum(np.maximum(times, qrs_end + 2), last), axis=1), _SIGMA)
    if np.abs(st_t).max() < _LEAST_T_UV:
        return None
    candidates = np.arange(_LIMB + _SHORTEST_ST_T, len(times) - _TAIL + 1)
    returned = _return_to_baseline(st_t, candidates)
    weights = _plausibility(times[candidates] - qrs_onset, qrs_end - qrs_onset, last - qrs_onset, cycle_ms)
    chosen = int((returned * weights).argmax())
    nearby = max(0, chosen - samples_in(20))
    foot = int(candidates[nearby + returned[nearby : chosen + samples_in(20) + 1].argmax()])
    return min(float(times[0]) + _end_of_limb(velocity(st_t), foot, cycle_ms), last)


def _return_to_baseline(st_t: Floats, candidates: Ints) -> Floats:
    sums = np.cumsum(st_t, axis=1)
    before, now = (sums[:, candidates] - sums[:, candidates - _LIMB]) / _LIMB, st_t[:, candidates]
    inwards = composite(before) - composite(now)
    return _INWARD_SHARE * inwards + (1 - _INWARD_SHARE) * composite(before - now)


def _plausibility(qt: Ints, qrs: int, cycle: int, cycle_ms: float) -> Floats:
    """Less weight for a QT that is unusual at this rate, and for the end of the cycle, where the next P lies."""
    usual_ms = 425 * (cycle_ms / 1000) ** 0.42 + 0.6 * max(0, qrs * MS_PER_SAMPLE - 95)
    excess = np.log(qt * MS_PER_SAMPLE / usual_ms)
    usual = np.exp(-0.5 * (excess / np.where(excess > 0, 0.1, 0.3)) ** 2)
    before_p = np.interp((cycle - qt) * MS_PER_SAMPLE / cycle_ms, (0.03, 0.3), (0.2, 1))
    # Half the usual QT is no QT at all, but the end of a QRS that was cut short.
    possible = np.interp(excess, (-0.7, -0.35), (0, 1))
    weights: Floats = (_UNUSUAL_QT_WEIGHT * possible + (1 - _UNUSUAL_QT_WEIGHT) * usual) * before_p
    return weights


def _end_of_limb(velocities: Floats, foot: int, cycle_ms: float) -> float:
    first = max(foot - _STEEPEST_WITHIN, _LIMB + samples_in(20))
    steepest = first + int(composite(velocities[:, first : foot + 1]).argmax())
    tail = velocities[:, steepest : steepest + _TAIL]
    along, speed = tail[:, : samples_in(16)].sum(axis=1) @ tail, composite(tail)
    activity = (1 - _COMPOSITE_SHARE) * along / (along[0] + 1e-9) + _COMPOSITE_SHARE * speed / (speed[0] + 1e-9)
    # What is left well after the limb is U wave, P wave or noise.
    residual = max(0.0, float(activity[: _SETTLED_AFTER + 1].min()))
    threshold = _THRESHOLD + _RESIDUAL_SHARE * residual + np.interp(cycle_ms, _FAST_CYCLES_MS, _FAST_THRESHOLDS)
    length = active_samples(np.exp(activity), float(np.exp(threshold)), _THRESHOLD_BAND)
    correction_ms = _HIDDEN_MS * residual - _SMOOTHING_LAG_MS
    return steepest + _TAIL_WEIGHT * length + _LIMB_WEIGHT * (foot - steepest) + correction_ms / MS_PER_SAMPLE
