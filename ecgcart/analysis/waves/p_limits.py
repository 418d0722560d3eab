"""The global onset and end of the P wave, and whether there is one.

The P wave is the largest hump between the last T wave and the QRS. Each limit is where the composite first difference
on the wave's side stands highest over the drift on the other side. A hump that the single beats do not share, as
in atrial fibrillation, is no P wave.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ..beats.composite import composite, velocity
from ..signals import samples_in, smoothed
from ..values import MS_PER_SAMPLE

_SIGMA = 2.5
_HALF_WIDTH = samples_in(52)
_MARGIN = samples_in(180)
_LONGEST_SIDE = samples_in(120)
_SHORTEST_P = samples_in(40)
_CLEAR_OF_T, _SHORTEST_P_AFTER_T = samples_in(6), samples_in(62)
_LEAST_P_UV = 15
_LEAST_SHARED, _LEAST_SHARED_ELSEWHERE = 0.5, 0.25  # in the best lead, and in one more
_FEW_LEADS = 3  # of which only one may show the atria
# A few beats of fibrillation, picked for their like cycles, may share a hump by chance or as a U wave.
_LEAST_SHARED_IN_DOUBT, _FEWEST_IN_DOUBT = 0.7, 5


@dataclass(frozen=True)
class _Side:
    """The settings for one end of the wave, tuned on LUDB."""

    inner_ms: float
    outer_ms: float
    negligible: float  # of the wave's greatest speed
    drift_penalty: float
    usual_ms: float  # from the middle of the wave
    spread_ms: float
    smoothing_lag_ms: float


_ONSET = _Side(20, 28, 0.18, 4.0, 48, 43, 4.7)
_END = _Side(36, 54, 0.29, 1.0, 100, 65, 5.0)
_DECISIVENESS = 3.0


def p_limits(leads: Floats, first: int, qrs_onset: int) -> tuple[float, float] | None:
    """The samples at which the likeliest P wave between `first` and the QRS onset starts and ends."""
    if qrs_onset - first < _SHORTEST_P:
        return None
    times = np.arange(first - _MARGIN, qrs_onset + _MARGIN)
    window = smoothed(leads.take(np.minimum(np.maximum(times, first), qrs_onset - 1), axis=1), _SIGMA)
    middle = _middle(window)
    velocities = velocity(window)
    peak = float(composite(velocities[:, middle - _HALF_WIDTH : middle + _HALF_WIDTH]).max()) + 1e-9
    before = _extent(velocities[:, middle::-1] / peak, middle - _MARGIN + 3, _ONSET)
    after = _extent(velocities[:, middle:] / peak, len(times) - _MARGIN - middle + 1, _END)
    centre = float(times[middle])
    onset, end = max(0.0, centre - before), min(centre + after, qrs_onset)
    # What is left of a P that starts inside the last T would give a falsely short PR.
    shortest = _SHORTEST_P if onset > first + _CLEAR_OF_T else _SHORTEST_P_AFTER_T
    return (onset, end) if end - onset >= shortest else None


def is_p_wave(beats_uv: Floats, *, doubt: bool) -> bool:
    """Whether single beats (lead, beat, sample), cut at the limits of a hump, share it and it is large enough."""
    ramp = np.linspace(-1, 1, beats_uv.shape[2], dtype=np.float32)
    humps = smoothed(beats_uv, _SIGMA)
    humps -= humps.mean(axis=2, keepdims=True) + (humps @ ramp)[:, :, None] * (ramp / (ramp @ ramp))
    mean, count = humps.mean(axis=1), humps.shape[1]
    shared = (mean**2).sum(axis=1) / ((humps**2).sum(axis=2).mean(axis=1) + 1e-9)
    # By chance alone, a mean of n beats keeps 1/n of their energy.
    beyond_chance = (count * shared - 1) / (count - 1) if count > 1 else shared
    clear = (beyond_chance >= _LEAST_SHARED) & (np.ptp(mean, axis=1) >= _LEAST_P_UV)
    if doubt and count < _FEWEST_IN_DOUBT:
        return False
    agreeing = beyond_chance >= (_LEAST_SHARED_IN_DOUBT if doubt else _LEAST_SHARED_ELSEWHERE)
    return bool(clear.any() and agreeing.sum() >= (2 if len(mean) > _FEW_LEADS else 1))


def _middle(window: Floats) -> int:
    reach = _HALF_WIDTH
    hump = smoothed(composite(window[:, reach:-reach] - (window[:, : -2 * reach] + window[:, 2 * reach :]) / 2), 8.0)
    candidates = np.arange(_MARGIN + samples_in(20), window.shape[1] - _MARGIN)
    to_qrs_ms = (window.shape[1] - _MARGIN - candidates) * MS_PER_SAMPLE
    return int(
        candidates[(hump[candidates - reach] * np.interp(to_qrs_ms, (20, 60, 180, 400), (0, 1, 1, 0.5))).argmax()]
    )


def _extent(outwards: Floats, room: int, side: _Side) -> float:
    """Samples from the middle of the wave to one limit: the mean of the candidates, weighted by their scores."""
    inner, outer = samples_in(side.inner_ms), samples_in(side.outer_ms)
    steps = np.arange(min(_LONGEST_SIDE, room + 1))
    travelled = np.cumsum(composite(outwards).take(np.arange(-inner, len(steps)), mode="clip"))
    speed = (travelled[inner:] - travelled[:-inner]) / inner
    path = np.cumsum(outwards, axis=1)
    drift = composite(path[:, steps + outer] - path[:, steps]) / outer
    score = np.log((speed + side.negligible) / (drift + side.negligible)) - side.drift_penalty * drift
    score -= 0.5 * ((steps * MS_PER_SAMPLE - side.usual_ms) / side.spread_ms) ** 2
    weights = np.exp(_DECISIVENESS * (score - score.max()))
    return float(weights @ steps / weights.sum()) - side.smoothing_lag_ms / MS_PER_SAMPLE
