"""The strip at 100 samples/s, with and without its QRST complexes."""

from dataclasses import dataclass

import numpy as np

from ...analysis.values import MS_PER_SAMPLE, RATE_HZ, Analysis, AverageBeat, Strip, WaveLimits
from ...arrays import Flags, Floats

COARSE_HZ = 100
STEP = RATE_HZ // COARSE_HZ
QRS_MARGIN_S = 0.02
ECTOPIC_QT_S = 0.42

# Passing only what a 100 Hz file can hold makes such a file and a 500 Hz recording look alike.
_TAPS = np.sinc(2 * 42 / RATE_HZ * np.arange(-25, 26)) * np.kaiser(51, 4.0)
_PHASES = np.pad(_TAPS / _TAPS.sum(), (0, STEP - 1)).astype(np.float32).reshape(-1, STEP)


@dataclass(frozen=True, eq=False)
class Traces:
    """Rows are `leads`, in µV at COARSE_HZ. `hidden` marks where no atrial wave can be seen."""

    leads: tuple[str, ...]
    whole: Floats
    atrial: Floats
    hidden: Flags
    qrs_onsets_s: Floats


def coarsened(samples: Floats) -> Floats:
    """Rows at RATE_HZ to rows at COARSE_HZ, with no delay."""
    half, length = len(_TAPS) // 2, -(-samples.shape[1] // STEP)
    padded = np.empty((len(samples), STEP * (length + len(_PHASES) - 1)), np.float32)
    padded[:, :half], padded[:, half:] = samples[:, :1], samples[:, -1:]
    padded[:, half : half + samples.shape[1]] = samples
    # One matrix product filters each block of STEP samples by each block of the taps.
    products = (_PHASES @ padded.reshape(-1, STEP).T).reshape(len(_PHASES), len(samples), -1)
    coarse: Floats = np.sum([product[:, block : block + length] for block, product in enumerate(products)], axis=0)
    return coarse


def traces_of(strip: Strip, analysis: Analysis, average: AverageBeat, limits: WaveLimits) -> Traces:
    onsets_s = np.array([beat.time_s for beat in analysis.beats]) + (limits.qrs_onset_ms - average.fiducial_ms) / 1000
    whole = coarsened(strip.samples_uv)
    atrial = coarsened(_without_qrst(strip, analysis, average, limits, onsets_s))
    hidden = np.zeros(whole.shape[1], bool)
    qrs_s = (limits.qrs_end_ms - limits.qrs_onset_ms) / 1000
    for beat, onset_s in zip(analysis.beats, onsets_s, strict=True):
        if beat.shape == 0:
            _hide(hidden, onset_s - QRS_MARGIN_S / 2, onset_s + qrs_s + QRS_MARGIN_S)
        else:
            _hide(hidden, onset_s - 2 * QRS_MARGIN_S, onset_s + ECTOPIC_QT_S)
    for gap in analysis.gaps:
        _hide(hidden, gap.start_s - 0.05, gap.end_s + 0.05)
    return Traces(strip.leads, whole, atrial, hidden, onsets_s)


def _without_qrst(
    strip: Strip, analysis: Analysis, average: AverageBeat, limits: WaveLimits, onsets_s: Floats
) -> Floats:
    start = round(limits.qrs_onset_ms / MS_PER_SAMPLE)
    end = round((limits.t_end_ms or limits.qrs_onset_ms + 360) / MS_PER_SAMPLE)
    qrst = np.array([average.lead(name)[start:end] for name in strip.leads])
    # Ending at zero leaves no step that could pass for a P wave.
    qrst -= qrst[:, -1:] * np.linspace(0, 1, qrst.shape[1], dtype=np.float32)
    left = np.array(strip.samples_uv)
    for beat, at in zip(analysis.beats, np.rint(onsets_s * RATE_HZ).astype(int), strict=True):
        first, last = max(at, 0), min(at + qrst.shape[1], left.shape[1])
        if beat.shape == 0 and first < last:
            left[:, first:last] -= qrst[:, first - at : last - at]
    return left


def _hide(hidden: Flags, start_s: float, end_s: float) -> None:
    hidden[max(round(start_s * COARSE_HZ), 0) : max(round(end_s * COARSE_HZ) + 1, 0)] = True
