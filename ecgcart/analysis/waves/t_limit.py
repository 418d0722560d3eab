"""The global end of the T wave.

Every 4 ms after the QRS is a candidate. Each is described by what a reader looks at: how fast the leads move before
and after it, whether they still move the way they came, how near the baseline they are, how much is still to come, and
where it lies in the cycle. A small network, fitted by `tools/fit_t_end.py`, turns that into odds. No one limb is
chosen, so a flat, biphasic or notched T is read like any other, and odds that are spread out show a doubtful end.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ... import resources
from ...arrays import Floats, Ints
from ..beats.composite import composite, velocity
from ..signals import samples_in, smoothed
from ..values import MS_PER_SAMPLE

STEP = samples_in(4)
WEIGHTS_FILE = "t_end.npz"

_SIGMA = 4.0
_SHORTEST_ST_T = samples_in(60)
_LEAST_T_UV = 20
_MARGIN = samples_in(140)
_SPEED_AT = np.array([samples_in(ms) for ms in (-100, -72, -52, -36, -24, -12, 0, 12, 24, 40, 64)])
_SIZE_AT = np.array([samples_in(ms) for ms in (-140, -90, -50, -20, 0, 40, 90)])
_HEADING_AT = np.array([samples_in(ms) for ms in (-32, -16, 0, 16, 36)])
_LIMB, _FOOT = samples_in(70), samples_in(16)
_ONE_WAVE_MS = 50


class TEnd(NamedTuple):
    """`spread_ms` is the root mean square distance of the candidates from this end, by their odds."""

    sample: float
    spread_ms: float


def t_end(beat: Floats, qrs_onset: int, qrs_end: int, cycle_ms: float, next_ms: float) -> float | None:
    """The sample at which T ends in leads that are zero at the QRS onset, or None if there is no T wave.

    `cycle_ms` is the mean RR, and `next_ms` the time from this QRS to the next.
    """
    found = t_end_odds(beat, qrs_onset, qrs_end, cycle_ms, next_ms)
    return found.sample if found else None


def t_end_odds(beat: Floats, qrs_onset: int, qrs_end: int, cycle_ms: float, next_ms: float) -> TEnd | None:
    """As `t_end`, with how sharply that end stands out."""
    found = candidates(beat, qrs_onset, qrs_end, cycle_ms, next_ms)
    return likeliest(*found, _weights()) if found else None


def candidates(
    beat: Floats, qrs_onset: int, qrs_end: int, cycle_ms: float, next_ms: float
) -> tuple[Ints, Floats] | None:
    """The samples at which T may end, and the signs (candidate, sign) of each."""
    last = min(qrs_onset + samples_in(next_ms) - 2, beat.shape[1] - 1)
    if last <= qrs_end + _SHORTEST_ST_T:
        return None
    times = np.arange(qrs_end - _MARGIN, last + _MARGIN)
    st_t = smoothed(beat.take(np.clip(times, qrs_end + samples_in(16), last), axis=1), _SIGMA)
    if np.abs(st_t).max() < _LEAST_T_UV:
        return None
    at = np.arange(_MARGIN + _SHORTEST_ST_T, len(times) - _MARGIN + 1, STEP)
    usual_ms = 425 * (cycle_ms / 1000) ** 0.42 + 0.6 * max(0, (qrs_end - qrs_onset) * MS_PER_SAMPLE - 95)
    qt_ms = (times - qrs_onset) * MS_PER_SAMPLE
    # The next P wave and QRS must not set the scale.
    own = np.interp(qt_ms / usual_ms, (0.3, 0.5, 0.95, 1.2), (0.3, 1, 1, 0.2))
    timing = [
        np.clip(4 * np.log(qt_ms[at] / usual_ms), -3, 3),
        np.minimum(next_ms - qt_ms[at], 300) / 100 - 2,
        np.full(len(at), 2 * np.log(min(cycle_ms, 1500) / 750)),
    ]
    return times[at], np.vstack([*_shape_signs(st_t, at, own), *timing], dtype=np.float32).T


def _shape_signs(st_t: Floats, at: Ints, own: Floats) -> list[Floats]:
    """All are shares of the wave's own size or speed, so that neither the gain nor the number of leads matters."""
    velocities = velocity(st_t)
    speed, size = composite(velocities) + 1e-6, composite(st_t) + 1e-6
    fastest, largest = (speed * own).max(), (size * own).max()
    limb = st_t[:, at - _FOOT] - st_t[:, at - _LIMB]
    limb /= np.abs(limb).max(axis=0) + 1e-6
    heading = np.einsum("lc,ldc->dc", limb, velocities[:, at + _HEADING_AT[:, None]]) / np.abs(limb).sum(axis=0).clip(1)
    inwards = -np.gradient(size) / fastest
    ahead = composite(st_t[:, at + _LIMB] - st_t[:, at]), composite(st_t[:, at] - st_t[:, at - _LIMB])
    travelled = np.cumsum(speed * own)
    return [
        np.log(speed / fastest + 0.04)[at + _SPEED_AT[:, None]] + 1.2,
        np.log(size / largest + 0.08)[at + _SIZE_AT[:, None]] + 0.8,
        np.arcsinh(5 * heading / fastest) / 1.5,
        np.arcsinh(5 * inwards)[at + _HEADING_AT[:, None]] / 1.5,
        np.log(np.array(ahead) / largest + 0.04) + 1.2,
        4 * travelled[at] / travelled[-1] - 3,
        2 * np.minimum(np.maximum.accumulate(size)[at] / largest, 1.5) - 2,
    ]


def likeliest(samples: Ints, signs: Floats, weights: dict[str, Floats]) -> TEnd:
    """The centre of the highest hill of the odds: their plain mean could fall between the ends of T and U."""
    scores = np.maximum(signs @ weights["hidden"] + weights["bias"], 0) @ weights["output"]
    odds = np.exp(scores - scores.max())
    odds /= odds.sum()
    centre = float(samples[np.searchsorted(np.cumsum(odds), 0.5)])
    near = odds * np.exp(-0.5 * ((samples - centre) * MS_PER_SAMPLE / _ONE_WAVE_MS) ** 2)
    centre = float(near @ samples / near.sum())
    return TEnd(centre, float(np.sqrt(odds @ (samples - centre) ** 2)) * MS_PER_SAMPLE)


@cache
def _weights() -> dict[str, Floats]:
    with np.load(resources.FOLDER / "networks" / WEIGHTS_FILE) as stored:
        return dict(stored)
