"""Ventricular fibrillation and asystole: strips with no organised beats."""

import numpy as np

from ...analysis.values import RATE_HZ, Analysis, Fault, Strip
from ...arrays import Floats
from ..findings import Finding, because
from ..limits import limits
from ..values import Certainty
from .traces import COARSE_HZ, coarsened

ARREST = limits("rhythm", "arrest")
FIBRILLATION_BAND_HZ = (2.5, 10)
QUIET = 0.25  # of the strip's brisker slopes


def cardiac_arrest(strip: Strip, analysis: Analysis) -> Finding | None:
    """Never more than probable: a tremor or a loose cable can look the same, and the patient settles it."""
    seen_s = strip.samples_uv.shape[1] / RATE_HZ - sum(gap.end_s - gap.start_s for gap in strip.gaps)
    if not strip.leads or seen_s < ARREST.shortest_s:
        return None
    if analysis.beats and max(shape.count for shape in analysis.shapes) > ARREST.most_fibrillation_like_share * len(
        analysis.beats
    ):
        return None
    samples = coarsened(strip.samples_uv)
    lower, upper = np.quantile(samples, [0.02, 0.98], axis=1)
    height_uv = float(np.median(upper - lower))
    if height_uv >= ARREST.least_fibrillation_uv and (rate_bpm := _fibrillation_rate_bpm(samples)):
        reasons = (because("chaotic-waves", rate=rate_bpm), because("check-the-patient"))
        return Finding("ventricular-fibrillation", reasons, Certainty.PROBABLE)
    connected = not any(Fault.OFF in lead.faults for lead in strip.quality.values())
    if not analysis.beats and height_uv <= ARREST.most_asystole_uv and connected:
        reasons = (because("no-qrs", seconds=round(seen_s)), because("check-the-patient"))
        return Finding("asystole", reasons, Certainty.POSSIBLE)
    return None


def _fibrillation_rate_bpm(samples: Floats) -> int | None:
    """The rate of waves that never rest and keep to fibrillation's frequencies, to the nearest ten."""
    speed = np.abs(np.diff(samples, axis=1)).sum(axis=0)
    if (speed < QUIET * np.quantile(speed, 0.9)).mean() > ARREST.most_fibrillation_quiet_share:
        return None
    power = (np.abs(np.fft.rfft(np.diff(samples, axis=1))) ** 2).sum(axis=0)
    frequencies = np.fft.rfftfreq(samples.shape[1] - 1, 1 / COARSE_HZ)
    band = (frequencies >= FIBRILLATION_BAND_HZ[0]) & (frequencies <= FIBRILLATION_BAND_HZ[1])
    if power[band].sum() < ARREST.least_fibrillation_band_share * power.sum():
        return None
    return 10 * round(6 * float(frequencies[band][power[band].argmax()]))
