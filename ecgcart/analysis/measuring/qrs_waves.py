"""The waves of one lead's QRS complex, by the minimum-wave rule."""

from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ..values import MS_PER_SAMPLE

# A wave stands at least this far from the level at QRS onset for at least this long.
LEAST_WAVE_UV = 20
LEAST_WAVE_MS = 6
_ISOELECTRIC_UV = 8
_LEAST_NOTCH_UV = 50


class Wave(NamedTuple):
    """One deflection. Times are in ms from the global QRS onset; `peak_uv` is signed."""

    start_ms: float
    peak_ms: float
    end_ms: float
    peak_uv: float

    @property
    def size_uv(self) -> int:
        return round(abs(self.peak_uv))

    @property
    def duration_ms(self) -> int:
        return round(self.end_ms - self.start_ms)


def find_waves(qrs_uv: list[float]) -> list[Wave]:
    """The alternating waves of one lead, whose samples run from the global QRS onset to the global end."""
    peaks = _peaks(qrs_uv)
    if not peaks:
        return []
    crossings = [_crossing(qrs_uv, first, second) for first, second in pairwise(peaks)]
    bounds = [_own_onset(qrs_uv, peaks[0]), *crossings, _own_end(qrs_uv, peaks[-1])]
    return [
        Wave(start * MS_PER_SAMPLE, peak * MS_PER_SAMPLE, end * MS_PER_SAMPLE, qrs_uv[peak])
        for peak, (start, end) in zip(peaks, pairwise(bounds), strict=True)
    ]


def count_notches(qrs_uv: list[float], wave: Wave) -> int:
    """How often the wave turns back by at least 50 µV and then rises again without crossing the baseline."""
    if abs(wave.peak_uv) < _LEAST_NOTCH_UV:
        return 0
    sign = 1 if wave.peak_uv > 0 else -1
    summits, rising, extreme = 0, True, 0.0
    for value in qrs_uv[int(wave.start_ms / MS_PER_SAMPLE) : int(wave.end_ms / MS_PER_SAMPLE) + 1]:
        change = sign * value - extreme
        if (change > 0) == rising:
            extreme += change
        elif abs(change) >= _LEAST_NOTCH_UV:
            rising, extreme = not rising, sign * value
            summits += rising
    return summits


def has_delta_wave(qrs_uv: list[float], first: Wave) -> bool:
    """Whether a large first wave starts with a slur: 30 ms of steady slope, far gentler than what follows."""
    if abs(first.peak_uv) < 300 or first.peak_ms - first.start_ms < 44:
        return False
    start, peak = round(first.start_ms / MS_PER_SAMPLE), round(first.peak_ms / MS_PER_SAMPLE)
    rise = np.sign(first.peak_uv) * np.array(qrs_uv[start:peak])
    slopes = (rise[2:] - rise[:-2]) / (2 * MS_PER_SAMPLE)
    slur = slopes[: round(28 / MS_PER_SAMPLE)]
    return bool(slur.mean() > 3 and slur[3:].min() > 0 and slur.mean() < 0.4 * slopes.max())


def _peaks(qrs_uv: list[float]) -> list[int]:
    """The sample at the top of each wave. Like waves with no true wave between them are one."""
    peaks: list[int] = []
    sides = [1 if value >= LEAST_WAVE_UV else -1 if value <= -LEAST_WAVE_UV else 0 for value in qrs_uv]
    end = 0
    for side, run in groupby(sides):
        start, end = end, end + len(list(run))
        if not side or (end - start) * MS_PER_SAMPLE < LEAST_WAVE_MS:
            continue
        peak = qrs_uv.index((max if side > 0 else min)(qrs_uv[start:end]), start)
        # A limb that runs on into a displaced ST segment has no turning point, and so is no wave.
        if peaks and end == len(sides) and abs(qrs_uv[peak] - qrs_uv[-1]) < LEAST_WAVE_UV:
            continue
        if not peaks or sides[peaks[-1]] != side:
            peaks.append(peak)
        elif abs(qrs_uv[peak]) > abs(qrs_uv[peaks[-1]]):
            peaks[-1] = peak
    return peaks


def _crossing(qrs_uv: list[float], peak: int, limit: int) -> float:
    """Where the trace first crosses the baseline after `peak`, or `limit` if it does not."""
    for index in range(peak, limit):
        if qrs_uv[index + 1] * qrs_uv[peak] <= 0:
            return index + qrs_uv[index] / (qrs_uv[index] - qrs_uv[index + 1])
    return limit


def _own_onset(qrs_uv: list[float], peak: int) -> float:
    """The last isoelectric sample before the first wave: a flat start belongs to no wave."""
    sign = 1 if qrs_uv[peak] > 0 else -1
    return next((index for index in range(peak, 0, -1) if sign * qrs_uv[index] <= _ISOELECTRIC_UV), 0)


def _own_end(qrs_uv: list[float], peak: int) -> float:
    """Where the last wave reaches the baseline or settles on the level of J."""
    sign = 1 if qrs_uv[peak] > 0 else -1
    last = len(qrs_uv) - 1
    settled = next(
        index
        for index in range(last, peak - 1, -1)
        if index == peak or sign * (qrs_uv[index] - qrs_uv[last]) > _ISOELECTRIC_UV
    )
    return min(_crossing(qrs_uv, peak, last), settled + 1 if settled > peak else last)
