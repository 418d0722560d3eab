"""The peak-power QRS detector of Macfarlane (Electromedica 1989;57:106), for a stream or a stored record.

As in the paper, the power is the sum of band-passed amplitudes over a moving window, a beat is a local maximum of
it above an adaptive threshold, and the threshold sinks towards a floor while no beat comes. The departures:

- The paper's threshold is the running mean of the peaks themselves, which loses a small beat after a large one.
  Here it is a fraction of the smaller recent peaks.
- The paper sums II, V1 and V5. Here every lead that is on counts, but for the strongest, so that neither a lead
  that is off nor one that crackles decides.
- A peak soon after a much larger or much sharper one is its T wave, and a peak must stand clear of the noise.
"""

from collections import deque
from functools import cache

import numpy as np

from ...arrays import Floats
from ..signals import blocks_of, chunks_of, running_maximum
from ..values import RATE_HZ

_STEP_HZ = 125
_POWER_SIGMA_S = 0.016  # about 8 to 22 Hz
_SHARPNESS_SIGMA_S = 0.008  # an octave higher
_POWER_WINDOW_S = 0.12
_REFRACTORY_S = 0.18
_LEARNING_S = 2.0
_NOISE_WINDOW_S = 1.0
_FEWEST_LEADS_TO_DROP_ONE = 4

_LEAST_POWER_UV = 6.0
# A fast, wide tachycardia leaves no quiet time between its beats, so a large peak need stand out less.
_OVER_NOISE_AT_UV, _OVER_NOISE = (60, 150), (2.2, 1.3)
_THRESHOLD_FRACTION = 0.26
_REMEMBERED_PEAKS = 8
_PATIENCE_S = 1.6
_HALF_LIFE_S = 1.5
_ABOVE_P_WAVES_UV = 50  # where the threshold stops sinking, or P waves would hide a ventricular standstill
_STALE_OVER_PEAK = 2.5
_T_WAVE_S = 0.40
_T_WAVE_AT_S, _T_WAVE_SHARPNESS = (0.28, 0.38, 0.46), (0.6, 0.3, 0.15)
_SHARPNESS_REACH_S = 0.056
_T_WAVE_FRACTION = 0.5
_FIRST_FRACTION = 0.42  # a record may open with the T wave of a beat that it does not hold


class QrsDetector:
    """Push blocks of raw µV (lead, sample) and get the times of beats, in seconds from the first sample pushed.

    A lead that is off, or a lost sample, is NaN. The beats do not depend on how the stream is cut into blocks.
    Those of the first two seconds come together; each later one comes about 0.4 s after its QRS.
    """

    def __init__(self, rate_hz: float = RATE_HZ) -> None:
        self._power = _PowerMeter(rate_hz)
        self._step_s = self._power.step_s
        self._refractory = round(_REFRACTORY_S / self._step_s)
        self._noise_window = round(_NOISE_WINDOW_S / self._step_s)
        self._sharpness_reach = round(_SHARPNESS_REACH_S / self._step_s)
        self._recent: Floats = np.empty((2, 0))  # power and sharpness
        self._recent_start = 0
        self._judged = 0
        self._peaks: deque[float] = deque(maxlen=_REMEMBERED_PEAKS)
        self._last_beat_s: float | None = None
        self._last_sharpness = 0.0

    def push(self, block_uv: Floats) -> list[float]:
        self._recent = np.concatenate([self._recent, self._power.push(block_uv)], axis=1)
        if self._recent_start + self._recent.shape[1] < _LEARNING_S / self._step_s:
            return []
        return self._judge(self._recent.shape[1] - self._refractory)

    def finish(self, last_block_uv: Floats) -> list[float]:
        """The beats of the stream's last block, which may be empty, with those still held back."""
        self._recent = np.concatenate([self._recent, self._power.push(last_block_uv, last=True)], axis=1)
        return self._judge(self._recent.shape[1])

    def _judge(self, end: int) -> list[float]:
        (power, sharpness), start = self._recent, self._judged - self._recent_start
        if end <= start:
            return []
        if not self._peaks:
            self._peaks.append(float(power[: int(_LEARNING_S / self._step_s)].max()))
        highest = running_maximum(power, self._refractory)
        is_peak = (power == highest) & (power > _LEAST_POWER_UV) & (np.diff(power, prepend=np.inf) > 0)
        sharpest = running_maximum(sharpness, self._sharpness_reach)
        beats_s = []
        for index in (start + np.flatnonzero(is_peak[start:end])).tolist():
            time_s = (self._recent_start + index) * self._step_s + self._power.first_s
            waited_s = time_s - (self._last_beat_s or 0.0)
            peak = float(power[index])
            if peak > self._threshold(waited_s) and self._is_qrs(index, sharpest[index], waited_s):
                self._learn(peak)
                self._last_beat_s, self._last_sharpness = time_s, sharpest[index]
                beats_s.append(time_s)
        self._judged = self._recent_start + end
        spent = max(0, end - self._noise_window)
        self._recent, self._recent_start = self._recent[:, spent:], self._recent_start + spent
        return beats_s

    def _is_qrs(self, index: int, sharpness: float, waited_s: float) -> bool:
        """Whether a peak is too sharp for a T wave, and stands clear of the noise."""
        power = self._recent[0]
        early = waited_s < _T_WAVE_AT_S[-1]
        if early and sharpness < self._last_sharpness * np.interp(waited_s, _T_WAVE_AT_S, _T_WAVE_SHARPNESS):
            return False
        around = np.sort(power[max(0, index - self._noise_window) : index + self._refractory + 1])
        return bool(power[index] > around[len(around) // 10] * np.interp(power[index], _OVER_NOISE_AT_UV, _OVER_NOISE))

    def _learn(self, peak: float) -> None:
        if peak < _THRESHOLD_FRACTION * self._usual_peak():
            # Only the sinking of the threshold found it, so the signal has shrunk or the old peaks were artefact.
            self._peaks = deque((min(old, _STALE_OVER_PEAK * peak) for old in self._peaks), _REMEMBERED_PEAKS)
        self._peaks.append(peak)

    def _usual_peak(self) -> float:
        return sorted(self._peaks)[(len(self._peaks) - 1) // 3]

    def _threshold(self, waited_s: float) -> float:
        usual = self._usual_peak()
        threshold = _THRESHOLD_FRACTION * usual
        if waited_s > _PATIENCE_S:
            sunk: float = threshold * 0.5 ** ((waited_s - _PATIENCE_S) / _HALF_LIFE_S)
            return max(sunk, min(threshold, _ABOVE_P_WAVES_UV))
        if self._last_beat_s is None and waited_s < _T_WAVE_S:
            return _FIRST_FRACTION * usual
        if waited_s < _T_WAVE_S:
            return max(threshold, _T_WAVE_FRACTION * min(self._peaks[-1], 1.5 * usual))
        return threshold


def detect(samples_uv: Floats, rate_hz: float = RATE_HZ) -> list[float]:
    """The times of the beats in a whole record."""
    detector, (*chunks, last) = QrsDetector(rate_hz), chunks_of(samples_uv)
    return [time_s for chunk in chunks for time_s in detector.push(chunk)] + detector.finish(last)


class _PowerMeter:
    """Turns raw samples into two rows, the combined power and the sharpness, about every 8 ms."""

    def __init__(self, rate_hz: float) -> None:
        self._length = max(1, round(rate_hz / _STEP_HZ))
        self.step_s = self._length / rate_hz
        self.first_s = (self._length - 1) / 2 / rate_hz
        self._band_pass = _mexican_hat(_POWER_SIGMA_S, self.step_s)
        self._sharp_pass = _mexican_hat(_SHARPNESS_SIGMA_S, self.step_s)
        self._window = _window(self.step_s)
        self._reach = len(self._band_pass) // 2 + len(self._window) // 2
        self._unused: Floats | None = None
        self._history: Floats | None = None

    def push(self, block_uv: Floats, *, last: bool = False) -> Floats:
        samples = block_uv if self._unused is None else np.concatenate([self._unused, block_uv], axis=1)
        blocks = blocks_of(samples, self._length)
        self._unused = samples[:, blocks.shape[1] * self._length :].copy()
        if not blocks.shape[1] and (self._history is None or not last):
            return np.empty((2, 0))
        total = sum((blocks[:, :, index] for index in range(self._length)), np.zeros(blocks.shape[:2]))
        steps = total / self._length
        before = np.repeat(steps[:, :1], self._reach, axis=1) if self._history is None else self._history
        joined = np.concatenate([before, steps], axis=1)
        if last:
            joined = np.concatenate([joined, np.repeat(joined[:, -1:], self._reach, axis=1)], axis=1)
        self._history = joined[:, -2 * self._reach :]
        return self._combined(joined) if joined.shape[1] > 2 * self._reach else np.empty((2, 0))

    def _combined(self, joined: Floats) -> Floats:
        settled = slice(self._reach, -self._reach)
        power = _filtered(_amplitude(joined, self._band_pass), self._window)[:, settled]
        sharpness = sum(_amplitude(joined, self._sharp_pass)[:, settled], np.zeros(power.shape[1]))
        leads_on = np.count_nonzero(power > 1e-3, axis=0)
        drop_one = leads_on >= _FEWEST_LEADS_TO_DROP_ONE
        total = sum(power, np.zeros(power.shape[1])) - drop_one * power.max(axis=0)
        return np.array([total / np.maximum(leads_on - drop_one, 1), sharpness])


def _amplitude(rows: Floats, kernel: Floats) -> Floats:
    amplitude: Floats = np.abs(_filtered(rows, kernel))
    amplitude[~np.isfinite(amplitude)] = 0
    return amplitude


def _filtered(rows: Floats, kernel: Floats) -> Floats:
    """Each sample is summed alone, so the blocks cannot change its rounding. Half a kernel at each end is wrong."""
    return np.convolve(rows.ravel(), kernel, "same").reshape(rows.shape)


@cache
def _window(step_s: float) -> Floats:
    bell = np.hanning(2 * round(_POWER_WINDOW_S / step_s / 2) + 5)[1:-1]
    window: Floats = bell / bell.sum()
    return window


@cache
def _mexican_hat(sigma_s: float, step_s: float) -> Floats:
    """A band-pass that lets through neither offset nor slope."""
    reach = round(4 * sigma_s / step_s)
    squares = (np.arange(-reach, reach + 1) * step_s / sigma_s) ** 2
    hat = (1 - squares) * np.exp(-squares / 2)
    hat -= hat.mean()
    kernel: Floats = 2 * hat / np.abs(hat).sum()
    return kernel
