"""What a perfect analysis of a synthetic patient would find."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ecgcart import leads as lead_set
from ecgcart.arrays import Floats

from .heart import events_of
from .patient import Complex, SyntheticPatient, complex_of
from .rhythms import P_KINDS, QRS_KINDS, SPIKE_KINDS, Event
from .scenarios import scenario


@dataclass(frozen=True)
class LeadTruth:
    """Q and S are depths, above zero; a QS complex is a Q. P and T are the signed extremes. ST is at the J point."""

    p_uv: float
    q_uv: float
    r_uv: float
    s_uv: float
    st_uv: float
    t_uv: float


@dataclass(frozen=True)
class Truth:
    """The events in a recording, and the measurements of its sinus P wave and its commonest complex."""

    heart_rate_bpm: float | None
    p_duration_ms: float
    pr_ms: float | None  # None unless the beats follow P waves at one interval
    qrs_ms: float
    qt_ms: float
    p_axis_deg: float
    qrs_axis_deg: float
    t_axis_deg: float
    leads: Mapping[str, LeadTruth]
    beats: tuple[Event, ...]
    p_waves: tuple[Event, ...]
    spikes: tuple[Event, ...]


def true_values(patient: SyntheticPatient | str = "normal", duration_s: float = 10, seed: int = 0) -> Truth:
    """The truth about `synthetic_recording` with the same arguments, before any fault of the electrodes."""
    patient = scenario(patient)
    nearby = takewhile(lambda event: event.time_s < duration_s + 1, events_of(patient, seed))
    events = sorted((event for event in nearby if 0 <= event.time_s < duration_s), key=lambda event: event.time_s)
    beats, p_waves, spikes = (
        tuple(event for event in events if event.kind in kinds) for kinds in (QRS_KINDS, P_KINDS, SPIKE_KINDS)
    )
    commonest = max(QRS_KINDS, key=[beat.kind for beat in beats].count)
    cycles_s = [beat.cycle_s or 60 / patient.rate_bpm for beat in beats if beat.kind is commonest]
    p_onsets_s = np.array([p.time_s for p in p_waves]) + patient.true_pr_ms / 1000
    after_p = sum(bool(np.isclose(beat.time_s, p_onsets_s, rtol=0).any()) for beat in beats)
    beat = complex_of(patient, commonest, float(np.median(cycles_s)) if cycles_s else None)
    return Truth(
        heart_rate_bpm=60 * (len(beats) - 1) / (beats[-1].time_s - beats[0].time_s) if len(beats) > 1 else None,
        p_duration_ms=patient.true_p_duration_ms,
        pr_ms=patient.true_pr_ms if 3 * after_p > len(beats) + 1 else None,
        qrs_ms=beat.qrs_ms,
        qt_ms=beat.qt_ms,
        p_axis_deg=patient.p_wave.axis_deg,
        qrs_axis_deg=beat.qrs.axis_deg,
        t_axis_deg=beat.t.axis_deg,
        leads=_amplitudes(patient, beat),
        beats=beats,
        p_waves=p_waves,
        spikes=spikes,
    )


def _amplitudes(patient: SyntheticPatient, beat: Complex) -> dict[str, LeadTruth]:
    shares = np.linspace(0, 1, 400)
    p = patient.p_wave.leads_uv(shares)
    qrs, st_t = (
        np.sum([wave.leads_uv(times_ms) for wave in (beat.qrs, beat.st, beat.t)], axis=0)
        for times_ms in (shares * beat.qrs_ms, beat.qrs_ms + shares * (beat.qt_ms - beat.qrs_ms))
    )
    return {
        name: _lead_truth(*(lead_set.signal_of(name, lead_set.INDEPENDENT, part) for part in (p, qrs, st_t)))
        for name in lead_set.STANDARD
    }


def _lead_truth(p: Floats, qrs: Floats, st_t: Floats) -> LeadTruth:
    first_rise = int(np.argmax(qrs > 0)) if qrs.max() > 0 else len(qrs)
    return LeadTruth(
        p_uv=float(p[np.abs(p).argmax()]),
        q_uv=abs(float(qrs[:first_rise].min(initial=0))),
        r_uv=float(qrs.max(initial=0)),
        s_uv=abs(float(qrs[first_rise:].min(initial=0))),
        st_uv=float(st_t[0]),
        t_uv=float(st_t[np.abs(st_t).argmax()]),
    )
