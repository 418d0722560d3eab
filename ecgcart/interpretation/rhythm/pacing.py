"""Pacing, from where the spikes stand against the beats."""

from dataclasses import replace

import numpy as np

from ...arrays import Flags
from ..findings import Finding, because, has
from ..limits import limits
from ..values import Certainty, Wave
from .case import Dominant, RhythmCase
from .values import Origin

PACING = limits("rhythm", "pacing")


def paced_rhythm(case: RhythmCase) -> Dominant | None:
    """A pacemaker drives the beats that were averaged."""
    analysis, dominant = case.evidence.analysis, case.evidence.dominant
    atrial, ventricular = _paced_beats(case)
    total = len(analysis.beats)
    if ventricular[dominant].mean() >= 0.5:
        if 2 * (both := int((atrial & ventricular).sum())) >= ventricular.sum():
            paced = Finding("sequential-pacing", (because("two-spikes", count=both, total=total),))
        else:
            reason = because("spike-before-qrs", count=int(ventricular.sum()), total=total)
            paced = Finding("ventricular-pacing", (reason,), waves=(Wave.QRS,))
        return Dominant(Origin.VENTRICULAR_PACED, (paced,))
    if atrial[dominant].mean() >= 0.5 and atrial.sum() >= 2:
        reason = because("spike-before-p", count=int(atrial.sum()), total=total)
        return Dominant(Origin.ATRIAL_PACED, (Finding("atrial-pacing", (reason,), waves=(Wave.P,)),), True)
    # A blurred spike may have been measured in place of the broad complex that follows it.
    may_be_wide = case.wide or case.evidence.ringing_uv >= PACING.ringing_uv
    if may_be_wide and case.network_finds("paced-beat", PACING.network_beat) and (unseen := _unseen_pacing(case)):
        return Dominant(Origin.VENTRICULAR_PACED, (replace(unseen, id="paced-rhythm"),))
    return None


def mostly_paced(case: RhythmCase) -> Dominant | None:
    """The few conducted beats that were averaged are too scattered to show a rhythm of their own."""
    ventricular = _paced_beats(case)[1]
    if ventricular.mean() <= 0.5:
        return None
    reason = because("spike-before-qrs", count=int(ventricular.sum()), total=len(ventricular))
    return Dominant(Origin.UNDETERMINED, (Finding("demand-pacing", (reason,)),))


def demand_pacing(case: RhythmCase, dominant: Dominant) -> Finding | None:
    """Some beats are paced, among those of another rhythm."""
    atrial, ventricular = _paced_beats(case)
    total = len(atrial)
    if dominant.origin is Origin.VENTRICULAR_PACED or has(dominant.findings, "demand-pacing"):
        return None
    if ventricular.any():
        return Finding("demand-pacing", (because("spike-before-qrs", count=int(ventricular.sum()), total=total),))
    if dominant.origin is Origin.ATRIAL_PACED:
        return None
    if atrial.sum() >= 2:
        return Finding("demand-pacing", (because("spike-before-p", count=int(atrial.sum()), total=total),))
    return _unseen_pacing(case)


def _unseen_pacing(case: RhythmCase) -> Finding | None:
    """Pacing whose spikes the file's sample rate or filters have blurred."""
    strip, beat = case.opinions.of("paced"), case.opinions.of("paced-beat")
    probability = None if strip is None or beat is None else (strip + beat) / 2
    least_ringing_uv = PACING.plain_ringing_uv if probability is None else PACING.ringing_uv
    if (probability is None or probability >= PACING.network_allows) and case.evidence.ringing_uv >= least_ringing_uv:
        return Finding("demand-pacing", (because("blurred-spikes"),), Certainty.PROBABLE)
    # Among beats that are all narrow and alike, noise is as likely to have swayed the networks.
    least = PACING.network if case.wide or not case.evidence.dominant.all() else PACING.network_alone
    if probability is None or probability < least:
        return None
    reasons = (because("rhythm-network", percent=min(round(100 * probability), 99)), because("no-spikes-seen"))
    return Finding("demand-pacing", reasons, Certainty.PROBABLE)


def _paced_beats(case: RhythmCase) -> tuple[Flags, Flags]:
    """Which beats have a spike where a P wave would start, and which a spike that starts the QRS."""
    analysis, onsets_s = case.evidence.analysis, case.evidence.traces.qrs_onsets_s
    spikes_s = np.sort([spike.time_s for spike in analysis.spikes])
    first = np.searchsorted(spikes_s, onsets_s - PACING.earliest_atrial_spike_ms / 1000)
    last = np.searchsorted(spikes_s, onsets_s - PACING.latest_atrial_spike_ms / 1000)
    return last > first, np.array([beat.paced for beat in analysis.beats])
