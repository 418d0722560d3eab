"""Filters for the screen and the paper. They make copies, and never feed the analysis."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...recording import Bandwidth, Recording
from ..signals import bridged, convolved
from .baseline import CORNER_HZ, wander
from .hum import MAINS_HZ, find_hum

MUSCLE_HZ = 40
# The live trace cannot look ahead, so its high-pass is gentle enough to leave the ST segment alone.
_LIVE_BASELINE_HZ = 0.16
_LIVE_OFFSET_HZ = 0.05
_OFF_SCALE_UV = 8000
_OFF_SCALE_S = 0.1
_HUM_SETTLING_S = 0.15
_LARGEST_HUM_CORRECTION_UV = 30


@dataclass(frozen=True)
class DisplayFilters:
    """With `mains` on and no `mains_hz`, hum is removed at 50 and at 60 Hz. `low_pass_hz` is the −3 dB point."""

    baseline: bool = True
    mains: bool = True
    mains_hz: int | None = None
    low_pass_hz: float | None = None


def filtered(recording: Recording, filters: DisplayFilters) -> Recording:
    """A copy with every lead filtered and nothing moved in time. Its `bandwidth` says what has been applied."""
    rate_hz, was = recording.sample_rate_hz, recording.bandwidth
    missing = ~np.isfinite(recording.samples_uv)
    rows = bridged(recording.samples_uv, missing, rate_hz)
    high_pass_hz, low_pass_hz, notch_hz = was.high_pass_hz, was.low_pass_hz, was.notch_hz
    if filters.baseline:
        rows -= wander(rows, rate_hz)
        high_pass_hz = max(CORNER_HZ, high_pass_hz or 0)
    if filters.mains and (hum := find_hum(rows, rate_hz, filters.mains_hz)):
        rows -= hum.samples_uv
        notch_hz = hum.mains_hz
    if filters.low_pass_hz and len(kernel := _low_pass(filters.low_pass_hz, rate_hz)) > 1:
        rows = convolved(rows, kernel)
        low_pass_hz = min(filters.low_pass_hz, low_pass_hz or np.inf)
    rows[missing] = np.nan
    return replace(recording, samples_uv=rows, bandwidth=Bandwidth(high_pass_hz, low_pass_hz, notch_hz))


class LiveFilter:
    """Push blocks of raw µV (lead, sample) and get them back filtered, whatever the block size. NaN stays NaN.

    The electrode offset always goes. A lead that comes back, or stays off scale, starts again from zero.
    """

    def __init__(self, filters: DisplayFilters, rate_hz: float) -> None:
        corner_hz = _LIVE_BASELINE_HZ if filters.baseline else _LIVE_OFFSET_HZ
        self._pull = 2 * np.pi * corner_hz / rate_hz
        self._off_scale_samples = _OFF_SCALE_S * rate_hz
        mains_hz = ((filters.mains_hz,) if filters.mains_hz else MAINS_HZ) if filters.mains else ()
        self._turns = np.exp(2j * np.pi * np.array([hz for hz in mains_hz if 2 * hz < rate_hz]) / rate_hz)
        self._hum_gain = 2 / (_HUM_SETTLING_S * rate_hz) / (1 - 1 / self._turns)
        self._kernel = _low_pass(filters.low_pass_hz, rate_hz) if filters.low_pass_hz else np.ones(1)
        self._history: Floats
        self._start(0)

    def push(self, block_uv: Floats) -> Floats:
        if len(block_uv) != len(self._level):
            self._start(len(block_uv))
        lost = ~np.isfinite(block_uv)
        steady = np.array([self._step(sample) for sample in np.where(lost, np.nan, block_uv).T])
        joined = np.concatenate([self._history, steady.reshape(block_uv.shape[::-1]).T], axis=1)
        self._history = joined[:, block_uv.shape[1] :]
        delay = len(self._kernel) // 2
        result = convolved(joined, self._kernel)[:, delay : delay + block_uv.shape[1]].astype(np.float32)
        result[lost] = np.nan
        return result

    def _start(self, leads: int) -> None:
        self._level: Floats = np.full(leads, np.nan)
        self._last: Floats = np.zeros(leads)
        self._off_scale_for: Floats = np.zeros(leads)
        self._hum = np.zeros((leads, len(self._turns)), dtype=complex)
        self._history = np.zeros((leads, len(self._kernel) - 1))

    def _step(self, sample: Floats) -> Floats:
        restart = np.isnan(self._level) | (self._off_scale_for > self._off_scale_samples)
        level = np.where(restart, sample, self._level)
        self._hum *= self._turns
        value: Floats = sample - level - self._hum.real.sum(axis=1)
        self._level = level + self._pull * value
        value[np.isnan(value)] = 0
        self._off_scale_for = (self._off_scale_for + 1) * (np.abs(value) > _OFF_SCALE_UV)
        # A bounded correction lets steady hum be learnt, while a QRS hardly counts and so leaves no ringing.
        correction = np.maximum(np.minimum(value - self._last, _LARGEST_HUM_CORRECTION_UV), -_LARGEST_HUM_CORRECTION_UV)
        self._hum += correction[:, None] * self._hum_gain
        self._last = value
        return value


def _low_pass(corner_hz: float, rate_hz: float) -> Floats:
    """A short windowed sinc, 3 dB down at the corner; or no filter if the rate holds nothing to remove."""
    cut_off = 1.28 * corner_hz / rate_hz
    if cut_off >= 0.48:
        return np.ones(1)
    half_width = 1.0 / cut_off
    times = np.arange(-int(half_width), int(half_width) + 1)
    kernel: Floats = np.sinc(2 * cut_off * times) * np.cos(np.pi * times / half_width / 2) ** 2
    return kernel / float(kernel.sum())
