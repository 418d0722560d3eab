"""The global onset and end of the QRS, from the composite first difference.

Each is where the composite, followed outwards from the middle of the complex, falls to a small share of its peak
above the noise. No threshold is in µV, so the gain does not matter.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ..signals import convolved, highest_ahead, median, samples_in, smoothed
from ..values import MS_PER_SAMPLE
from .composite import active_samples, balanced, composite, velocity

REACH = samples_in(240)
NARROWEST_QRS_MS = 46  # what is narrower is more likely a pacing spike that was not recognised
_SIGMA = 2.0
_LONGEST_SIDE = samples_in(200)
_CORE = samples_in(10)
_SOFTNESS = 0.38
_CALM_WITHIN, _OVER_CALMEST = samples_in(140), 1.4
_HIGHEST_SHARE = 0.21
# Noise, as a share of the peak, hides the faint ends of a complex: each gets this much back for an e-fold rise.
_HIDDEN_MS, _LEAST_NOISE, _USUAL_NOISE = 1.0, 0.001, 0.004
# Smoothing spreads an abrupt edge further than a gradual one: by the rise of the activity over its first 6 ms.
_EDGE, _ABRUPT_RISES, _ABRUPT_LAGS_MS = samples_in(6), (1.5, 2.4), (0, 3.7)
_BRIEF_SIGMA, _BRIEF_REACH, _BRIEF_SHARE, _BRIEF_OVER_NOISE = 0.9, samples_in(16), 0.06, 3
_ST_WINDOW = samples_in(40)
_ST_DELAY = samples_in(26)
_FINE_WINDOW = samples_in(16)
_FEWEST_LEADS_WITHOUT_PAUSES = 4
_PEAK_PAUSE = samples_in(8)
# A source below this rate has no fine detail: what seems so is the ringing of its interpolation.
_FULL_DETAIL_HZ = 200
_BLUR_MS = 1.0  # by which such a source spreads each end, measured on the same ECGs at 100 and 500 samples/s


@dataclass(frozen=True)
class _Side:
    """The settings for one end of the complex, tuned on LUDB and on half of the Chapman records."""

    peak_share: float
    floor_share: float
    noise_share: float
    slope_share: float  # how far the slope of the segment beyond is discounted
    pause_ms: float  # a lull this short does not end the complex, if the activity after it is `pause_factor` higher
    pause_factor: float
    calm_ms: float  # the shortest stretch that counts as the segment beyond
    smoothing_lag_ms: float
    fine_gap_ms: float
    fine_over_noise: tuple[float, float]
    fine_most_ms: float


_ONSET = _Side(0.023, 1.13, 0.06, 0.0, 10, 1.95, 10, 3.0, 7, (1.05, 1.6), 4.2)
_END = _Side(0.023, 0.73, 1.2, 0.33, 22, 2.4, 24, 2.2, 14, (1.15, 3.0), 3.0)


def qrs_limits(complex_uv: Floats, source_rate_hz: float) -> tuple[float, float]:
    """The onset and the end, in ms from the middle of leads that reach REACH samples to either side of a QRS."""
    leads = balanced(complex_uv, slice(REACH - samples_in(100), REACH + samples_in(100)))
    velocities = velocity(smoothed(leads, _SIGMA))
    speed = composite(velocities)
    peak = float(speed[REACH - samples_in(80) : REACH + samples_in(80)].max())
    floor = float(np.sort(speed)[len(speed) // 5])
    noise = float(median(composite(np.diff(velocities))))
    fine = np.convolve(composite(np.diff(leads, 2)), np.ones(3) / 3)
    roughness, has_detail = float(median(fine)), source_rate_hz >= _FULL_DETAIL_HZ
    fine = fine[1:-1] / (roughness + 1e-9) * has_detail
    hidden_ms = _HIDDEN_MS * math.log((noise / (peak + 1e-9) + _LEAST_NOISE) / _USUAL_NOISE)

    def extent_ms(side: _Side, outwards: int) -> float:
        activity = _activity(velocities[:, REACH::outwards], side)
        threshold = side.peak_share * peak + side.floor_share * floor + side.noise_share * noise
        # A wide complex may run straight into a steep T wave, with no quiet segment to find.
        calmest = float(highest_ahead(activity, samples_in(side.calm_ms))[:_CALM_WITHIN].min())
        threshold = max(threshold, min(_OVER_CALMEST * calmest, _HIGHEST_SHARE * peak))
        samples = active_samples(activity, threshold, _SOFTNESS)
        fine_ms = _fine_ms(fine[REACH - 1 :: outwards], samples, side)
        lag_ms = side.smoothing_lag_ms + _abruptness_ms(activity, samples) + (0 if has_detail else _BLUR_MS)
        return samples * MS_PER_SAMPLE - lag_ms + fine_ms + hidden_ms

    before_ms = extent_ms(_ONSET, -1)
    if has_detail:
        before_ms = _with_brief_wave(leads, before_ms, max(_BRIEF_SHARE * peak, _BRIEF_OVER_NOISE * roughness))
    return -before_ms, extent_ms(_END, 1)


def _abruptness_ms(activity: Floats, samples: float) -> float:
    inside, at_limit = np.interp((samples - _EDGE, samples), np.arange(len(activity) - _CORE) + _CORE, activity[_CORE:])
    return float(np.interp(math.log((inside + 1e-9) / (at_limit + 1e-9)), _ABRUPT_RISES, _ABRUPT_LAGS_MS))


def _with_brief_wave(leads: Floats, before_ms: float, least_speed: float) -> float:
    """The time from the onset to the middle, with a small, brisk Q that smoothing melts into the R after it."""
    start = int(before_ms / MS_PER_SAMPLE)
    outwards = composite(np.diff(smoothed(leads, _BRIEF_SIGMA)[:, REACH - start :: -1][:, : _BRIEF_REACH + 3]))
    brisk = active_samples(highest_ahead(outwards, 3)[:_BRIEF_REACH], least_speed, _SOFTNESS)
    return max(before_ms, (start + brisk) * MS_PER_SAMPLE) if brisk else before_ms


def _activity(outwards: Floats, side: _Side) -> Floats:
    activity = composite(outwards[:, :_LONGEST_SIDE])
    if side.slope_share:
        slopes = convolved(outwards, np.ones(_ST_WINDOW) / _ST_WINDOW)[:, _ST_DELAY : _ST_DELAY + _LONGEST_SIDE]
        activity += side.slope_share * (composite(outwards[:, :_LONGEST_SIDE] - slopes) - activity)
    activity[:_CORE] = np.inf
    if len(outwards) < _FEWEST_LEADS_WITHOUT_PAUSES:
        # With few leads the composite falls to nothing at the top of every wave.
        activity = np.maximum(activity, highest_ahead(activity, _PEAK_PAUSE))
    bridged: Floats = np.maximum(activity, highest_ahead(activity, samples_in(side.pause_ms)) / side.pause_factor)
    return bridged


def _fine_ms(fine: Floats, samples: float, side: _Side) -> float:
    """Small, fast deflections just outside the limit, which smoothing hides, move it out by a few ms."""
    start = min(round(samples + side.fine_gap_ms / MS_PER_SAMPLE), _LONGEST_SIDE)
    return float(np.interp(fine[start : start + _FINE_WINDOW].mean(), side.fine_over_noise, (0, side.fine_most_ms)))
