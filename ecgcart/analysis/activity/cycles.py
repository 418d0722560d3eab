"""The rate and the sameness of waves that may have no sharp QRS to detect."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ..signals import running_maximum, smoothed
from .view import VIEW_HZ

_SHORTEST_CYCLE, _LONGEST_CYCLE = 11, 70  # samples: 545 to 86/min
_AS_GOOD = 0.7  # a cycle that repeats nearly as well as its double is the true one
_CLOSEST = 0.65  # of a cycle, between two waves
_SMALLEST = 0.2  # of the usual wave
_SHIFTS = np.arange(-3, 4)


@dataclass(frozen=True)
class Cycles:
    """`sameness` is the usual correlation of a wave with the typical one; `purity` the power of a single sine wave."""

    times_s: tuple[float, ...]
    rate_bpm: int | None
    sameness: float
    purity: float
    height_uv: float


def cycles_in(samples_uv: Floats) -> Cycles:
    """Of (lead, sample) at VIEW_HZ, with times from its first sample."""
    rows = smoothed(samples_uv, 1.0) - smoothed(samples_uv, 20.0)
    height_uv = float(np.ptp(np.quantile(rows, [0.03, 0.97], axis=1), axis=0).max())
    # Small leads are heard too, and no one spike outweighs the waves.
    sizes = np.abs(rows).mean(axis=1, keepdims=True) + 10
    rows = np.clip(rows, -5 * sizes, 5 * sizes) / np.sqrt(sizes)
    count = rows.shape[1]
    power = (np.abs(np.fft.rfft(rows, 2 * count)) ** 2).sum(axis=0)
    cycle = _cycle(np.fft.irfft(power)[: min(count // 2, _LONGEST_CYCLE) + 2])
    if cycle is None:
        return Cycles((), None, 0, 0, height_uv)
    purity = power[np.abs(np.arange(len(power)) * cycle / (2 * count) - 1) < 0.2].sum() / power.sum()
    peaks = _peaks(rows, cycle)
    intervals = np.diff(peaks)
    usual = intervals[np.abs(intervals / cycle - 1) < 0.4]
    rate_bpm = round(60 * VIEW_HZ / (float(usual.mean()) if len(usual) else cycle))
    times_s = tuple(peak / VIEW_HZ for peak in peaks)
    return Cycles(times_s, rate_bpm, _sameness(rows, peaks, cycle), float(purity), height_uv)


def _cycle(repetition: Floats) -> int | None:
    lags = np.arange(_SHORTEST_CYCLE, len(repetition) - 1)
    tops = lags[(repetition[lags] >= repetition[lags - 1]) & (repetition[lags] > repetition[lags + 1])]
    if not len(tops) or repetition[tops].max() <= 0:
        return None
    return int(tops[repetition[tops] >= _AS_GOOD * repetition[tops].max()][0])


def _peaks(rows: Floats, cycle: int) -> list[int]:
    """The tops of the main axis of the waves, on the side on which they are sharper, as a QRS is than its T wave."""
    main = smoothed(np.linalg.eigh(rows @ rows.T)[1][:, -1] @ rows, cycle / 20)
    main *= -1 if (np.diff(main, 2) ** 3).sum() > 0 else 1
    tops = np.flatnonzero((main == running_maximum(main, round(_CLOSEST * cycle)))[1:-1]) + 1
    return tops[main[tops] > _SMALLEST * np.median(main[tops])].tolist() if len(tops) else []


def _sameness(rows: Floats, peaks: list[int], cycle: int) -> float:
    if len(peaks) < 3:
        return 0.0
    places = np.array(peaks)[:, None, None] + _SHIFTS[:, None] + np.arange(cycle) - cycle // 2
    waves = rows.T.take(places, axis=0, mode="clip")
    waves = (waves - waves.mean(axis=2, keepdims=True)).reshape(len(peaks), len(_SHIFTS), -1)
    typical = np.median(waves[:, len(_SHIFTS) // 2], axis=0)
    # Unlike a correlation, this also falls when the size swells and fades, as it does in torsades de pointes.
    alike = 2 * waves @ typical / ((waves**2).sum(axis=2) + typical @ typical + 1e-9)
    return float(np.quantile(alike.max(axis=1), 0.3))
