"""The strip at 100 samples/s, with and without its QRST complexes."""

from dataclasses import dataclass

import numpy as np

from ...analysis.activity_values import State
from ...analysis.signals import decimated
from ...analysis.values import MS_PER_SAMPLE, RATE_HZ, Analysis, AverageBeat, Strip, WaveLimits
from ...arrays import Flags, Floats
from ...recording import Span

COARSE_HZ = 100
STEP = RATE_HZ // COARSE_HZ
QRS_MARGIN_S = 0.02
ECTOPIC_QT_S = 0.42

# Passing only what a 100 Hz file can hold makes such a file and a 500 Hz recording look alike.
_TAPS = np.sinc(2 * 42 / RATE_HZ * np.arange(-25, 26)) * np.kaiser(51, 4.0)
_TAPS = (_TAPS / _TAPS.sum()).astype(np.float32)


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
    return decimated(samples, _TAPS, STEP)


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
    chaos = [Span(spell.start_s, spell.end_s) for spell in strip.spells if spell.state is State.FIBRILLATION]
    for gap in (*analysis.gaps, *chaos):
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
