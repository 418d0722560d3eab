"""Pacing spikes: found in a stream before decimation or in a file, and taken out before measuring.

A spike is a pulse that leaves the trace and comes back within a few milliseconds, starts suddenly, and bends the
trace far more than anything round it does. These tests pass over steps, narrow QRS peaks and muscle noise in turn.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats, runs
from ...recording import PacingSpike
from ..signals import chunks_of, median

# Below this rate a spike cannot be told from a narrow QRS.
LOWEST_RATE_HZ = 200
# From this rate a pulse of 0.5 ms keeps its height; below it, a file shows only what its filters left.
_FULL_HEIGHT_HZ = 2000
_LEAST_FULL_UV = 700
_LEAST_FILTERED_UV = 100
_UNLIKE_A_HEART_UV = 1500  # no QRS rises and falls so far between the flanks, so it may start less suddenly
_FLANK_S = 0.0035
_FILTERED_FLANK_S = 0.0061
_SURROUNDINGS_S = 0.040
_SHARPNESS = 5.0
_SUDDENNESS = 2.5
_LEADS_THAT_MUST_AGREE = 3
_BEFORE_S = 0.024
_AFTER_S = 0.044
_TAIL_S = 0.030
_REBOUND_UV_PER_S = 90_000
_TAIL_UV_PER_S = 5000


class SpikeFinder:
    """Push blocks of raw µV (lead, sample) and get the spikes, timed from the first sample pushed.

    Each comes about 45 ms after its pulse, and the spikes do not depend on how the stream is cut into blocks.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._flank = max(1, round((_FLANK_S if rate_hz >= _FULL_HEIGHT_HZ else _FILTERED_FLANK_S) * rate_hz))
        self._own = 3 * self._flank
        self._reach = round(_SURROUNDINGS_S * rate_hz) + self._flank
        self._history: Floats | None = None
        self._history_start = 0
        self._next_allowed = 0

    def push(self, block_uv: Floats) -> list[PacingSpike]:
        samples = block_uv if self._history is None else np.concatenate([self._history, block_uv], axis=1)
        spikes = self._search(samples) if samples.shape[1] > 2 * self._reach + self._flank else []
        self._history = samples[:, -2 * self._reach - self._flank :].copy()
        self._history_start += samples.shape[1] - self._history.shape[1]
        return spikes

    def _search(self, samples: Floats) -> list[PacingSpike]:
        flank = self._flank
        left, middle, right = samples[:, : -2 * flank], samples[:, flank:-flank], samples[:, 2 * flank :]
        # How far each sample stands beyond both of its flanks; a lost sample gives nothing.
        heights = np.fmax(np.maximum(middle - np.maximum(left, right), np.minimum(left, right) - middle), 0)
        full_height = self._rate_hz >= _FULL_HEIGHT_HZ
        agreeing = 1 if full_height else min(_LEADS_THAT_MUST_AGREE, (len(samples) + 1) // 2)
        high = (heights > (_LEAST_FULL_UV if full_height else _LEAST_FILTERED_UV)).sum(axis=0) >= agreeing
        first, spikes = self._reach - flank, []
        candidates = first + np.flatnonzero(high[first : -self._reach])
        # Most are the peaks of R waves, which this cheap form of the later test sends away all at once.
        approach = np.abs(left[:, candidates] - left[:, candidates - 3 * flank])
        approach = np.minimum(approach, _UNLIKE_A_HEART_UV)
        for index in candidates[(heights[:, candidates] > approach).sum(axis=0) >= agreeing].tolist():
            peak = index + int(heights[:, index : index + flank + 1].max(axis=0).argmax())
            at = self._history_start + peak + flank
            around = samples[:, peak + flank - self._reach : peak + flank + self._reach + 1]
            if at < self._next_allowed or (heights[:, peak] > self._least_height(around)).sum() < agreeing:
                continue
            self._next_allowed = at + self._own
            pulse = heights[heights[:, peak].argmax(), peak - flank : peak + flank + 1]
            width_ms = 1000 * int((pulse > pulse[flank] / 2).sum()) / self._rate_hz if full_height else None
            spikes.append(PacingSpike(at / self._rate_hz, round(float(pulse[flank])), width_ms))
        return spikes

    def _least_height(self, around: Floats) -> Floats:
        """For each lead, well above both how far the trace bends nearby and how far it moved just before."""
        flank, centre = self._flank, self._reach
        bends = np.abs(around[:, flank:-flank] - (around[:, : -2 * flank] + around[:, 2 * flank :]) / 2)
        side = bends.shape[1] // 2 - self._own
        rougher = np.maximum(bends[:, :side].mean(axis=1), bends[:, -side:].mean(axis=1))
        approach = np.ptp(around[:, centre - 4 * flank : centre - flank + 1], axis=1)
        least: Floats = np.maximum(_SHARPNESS * rougher, np.minimum(_SUDDENNESS * approach, _UNLIKE_A_HEART_UV))
        return least


def find_spikes(samples_uv: Floats, rate_hz: float) -> tuple[PacingSpike, ...]:
    """The spikes that a whole record still shows."""
    if rate_hz < LOWEST_RATE_HZ:
        return ()
    finder = SpikeFinder(rate_hz)
    return tuple(spike for chunk in chunks_of(samples_uv) for spike in finder.push(chunk))


def without_spikes(rows: Floats, rate_hz: float, spikes: Sequence[PacingSpike]) -> Floats:
    """A copy in which a straight line crosses each spike, with the ringing and the tail that came with it."""
    result = rows.copy()
    before, after = round(_BEFORE_S * rate_hz) + 2, round(_AFTER_S * rate_hz) + 2
    for spike in spikes:
        at = round(spike.time_s * rate_hz)
        if 0 <= at < rows.shape[1]:
            around = rows.take(np.arange(at - before, at + after + 1), axis=1, mode="clip")
            start, end = (
                min(max(at - before + edge, 0), rows.shape[1] - 1) for edge in _extent(around, before, rate_hz)
            )
            result[:, start : end + 1] = np.linspace(result[:, start], result[:, end], end - start + 1, axis=1)
    return result


def _extent(around: Floats, centre: int, rate_hz: float) -> tuple[int, int]:
    """The last smooth sample before the spike at `centre`, and the first one after it."""
    bends = np.pad(np.abs(np.diff(around[:, : centre + round(_TAIL_S * rate_hz) + 3], 2)).mean(axis=0), 1)
    usual = min(3 * float(median(bends)), 0.1 * float(bends.max()))
    rough = bends > max(usual, 10.0)
    flank = max(1, round(_FLANK_S * rate_hz))
    rough[centre - flank : centre + flank + 1] = True
    rough[1:-1] |= rough[:-2] & rough[2:]
    start, end = next((start, end) for start, end in runs(rough) if start <= centre < end)
    # A tail dies away before the QRS gathers speed.
    speed = np.abs(np.diff(around)).mean(axis=0)
    end = min(end - 1, len(speed) - 1)
    # An amplifier that a tall spike has saturated rebounds, faster than a paced QRS moves.
    if np.ptp(around[:, : centre + flank + 1], axis=1).max() >= _UNLIKE_A_HEART_UV:
        end = max([end, *np.flatnonzero(speed * rate_hz > _REBOUND_UV_PER_S).tolist()])
    while end + 1 < len(speed) and speed[end] * rate_hz > _TAIL_UV_PER_S and speed[end + 1] < speed[end]:
        end += 1
    return start, end
