"""Ventricular fibrillation, asystole and sheer artefact: strips with no organised beats."""

import numpy as np

from ...analysis.values import Analysis, Fault, Strip
from ...arrays import Floats
from ...recording import Recording
from ..findings import Finding, because
from ..limits import limits
from ..values import Certainty
from .traces import COARSE_HZ, coarsened

ARREST = limits("rhythm", "arrest")
FIBRILLATION_BAND_HZ = (2.5, 10)
QUIET = 0.25  # of the strip's brisker slopes


def cardiac_arrest(recording: Recording, strip: Strip, analysis: Analysis) -> Finding | None:
    """Never more than probable: a tremor or a loose cable can look the same, and the patient settles it."""
    seen_s = recording.duration_s - sum(gap.end_s - gap.start_s for gap in strip.gaps)
    alike = max((shape.count for shape in analysis.shapes), default=0)
    if seen_s < ARREST.shortest_s or alike > ARREST.most_fibrillation_like_share * len(analysis.beats):
        return None
    height_uv = 0.0
    if strip.leads:
        samples = coarsened(strip.samples_uv)
        height_uv = float(np.median(np.ptp(np.quantile(samples, [0.02, 0.98], axis=1), axis=0)))
        if height_uv >= ARREST.least_fibrillation_uv and (rate_bpm := _fibrillation_rate_bpm(samples)):
            reasons = (because("chaotic-waves", rate=rate_bpm), because("check-the-patient"))
            return Finding("ventricular-fibrillation", reasons, Certainty.PROBABLE)
    if not analysis.beats and height_uv <= ARREST.most_asystole_uv and _connected(recording, strip):
        reasons = (because("no-qrs", seconds=round(seen_s)), because("check-the-patient"))
        return Finding("asystole", reasons, Certainty.POSSIBLE)
    return None


def no_repeating_complex(recording: Recording, analysis: Analysis) -> Finding | None:
    """Artefact can set off the detector, but does not repeat itself. Neither does a polymorphic tachycardia."""
    count, alike = len(analysis.beats), max((shape.count for shape in analysis.shapes), default=0)
    # In a short strip, two unlike beats may well be a normal one and an extrasystole.
    fewest = 2 if recording.duration_s >= ARREST.shortest_s else 3
    if count < fewest or alike > max(1, ARREST.most_artefact_like_share * count):
        return None
    reasons = (because("unlike-complexes", count=count, shapes=len(analysis.shapes)), because("check-the-patient"))
    fast = count > fewest and (analysis.measurements.heart_rate_bpm or 0) > ARREST.dangerous_unlike_bpm
    return Finding("no-repeating-complex", reasons, critical="dangerous-rhythm" if fast else None)


def _connected(recording: Recording, strip: Strip) -> bool:
    """Even a still heart leaves some noise in a lead; one that never moves at all is not on a patient."""
    sound = all(lead.usable or lead.faults == (Fault.FLAT,) for lead in strip.quality.values())
    return sound and bool((np.abs(np.diff(recording.samples_uv, axis=1)) > 0).any(axis=1).all())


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
