"""Putting the evidence together, and taking out of an analysis what may not be given."""

from dataclasses import replace
from math import inf

from ..trust_values import SOUND, Cause, Level, Trust, TrustTable, doubtful, withheld
from ..values import Analysis, Fault, LeadQuality, Strip
from .intervals import free_of_spikes, possible_p, possible_qrs, possible_qt
from .leads import STEADY_ST_UV, lead_trust, left_out
from .rate import counted_beats, whole_signal
from .timing import out_of_step
from .wave_ends import WaveEnds

_QT = ("qt_ms", "qtc_ms", "qtc_hodges_ms", "qtc_bazett_ms", "qtc_fridericia_ms", "qtc_framingham_ms")
_AXES = ("p_axis_deg", "qrs_axis_deg", "t_axis_deg", "st_axis_deg")
_FEWEST_TO_DISPUTE_THE_FILE = 3


def in_step(strip: Strip, analysis: Analysis) -> Strip:
    """The same strip, or one that marks the leads that are out of step. A single one is left out of it."""
    average = analysis.average
    # Beats that do not repeat, as in fibrillation, have no average to go by.
    if (
        average is None
        or strip.columns
        or 2 * analysis.shapes[0].count < len(analysis.beats)
        or not (late := out_of_step(average))
    ):
        return strip
    marked = {name: LeadQuality(len(late) > 1, (Fault.OUT_OF_STEP,)) for name in late}
    kept = [row for row, name in enumerate(strip.leads) if len(late) > 1 or name not in late]
    leads = tuple(strip.leads[row] for row in kept)
    return replace(strip, leads=leads, samples_uv=strip.samples_uv[kept], quality=strip.quality | marked)


def judge_trust(strip: Strip, analysis: Analysis, *, reviewed: bool = False) -> TrustTable:
    """With `reviewed`, a physician has set the wave limits, which are then beyond doubt."""
    average, limits = analysis.average, analysis.limits
    if average is None or limits is None:
        return TrustTable(leads=left_out(strip.quality))
    signal = whole_signal(strip)
    rate = _worst(signal, counted_beats(strip, analysis))
    if cause := _disputed(strip):
        leads = dict.fromkeys(analysis.leads, withheld(cause))
        p_wave = qrs = qt = axis = withheld(cause)
    else:
        leads = lead_trust(strip, analysis, average, limits)
        if not signal.sound:
            leads = {name: replace(signal, margin=own.margin) if own.sound else own for name, own in leads.items()}
        shared = _of_most([leads[name] for name in average.leads])
        axis = _of_most([leads[name] for name in ("I", "II") if name in leads], enough=1)
        p_wave = qrs = qt = SOUND
        if not reviewed:
            disturbed = any((lead.margin or 0) >= STEADY_ST_UV for lead in leads.values())
            ends = WaveEnds(strip, analysis, average, limits, disturbed=disturbed)
            onset = _worst(shared, free_of_spikes(strip))  # every interval begins or ends where the QRS begins
            p_wave = _worst(possible_p(analysis), onset)
            qrs = _worst(possible_qrs(analysis), onset, ends.qrs())
            qt = _worst(possible_qt(analysis), onset, ends.qt())
    table = {"heart_rate_bpm": rate, "rr_ms": rate, "p_duration_ms": p_wave, "pr_ms": p_wave, "qrs_ms": qrs}
    table |= dict.fromkeys(_QT, qt) | dict.fromkeys(_AXES, axis)
    return TrustTable(table, left_out(strip.quality) | leads)


def as_trusted(analysis: Analysis) -> Analysis:
    """The analysis without what is withheld, and with no trust in what was never measured."""
    trust = analysis.trust
    table = {name: own for name, own in trust.measurements.items() if getattr(analysis.measurements, name) is not None}
    blanks = {name: None for name, own in table.items() if own.level is Level.WITHHELD}
    leads = {name: own for name, own in analysis.leads.items() if trust.of_lead(name).level is not Level.WITHHELD}
    analysis = replace(analysis, trust=replace(trust, measurements=table), leads=leads)
    if not leads:
        analysis = replace(analysis, average=None, limits=None, spatial_velocity=None, vectorcardiogram=None)
    return replace(analysis, measurements=replace(analysis.measurements, **blanks)) if blanks else analysis


def _disputed(strip: Strip) -> Cause | None:
    """Leads that cannot all be what they are called, with no telling which. The chest leads are then no safer."""
    faults = [fault for state in strip.quality.values() for fault in state.faults]
    if faults.count(Fault.CONTRADICTS) >= _FEWEST_TO_DISPUTE_THE_FILE:
        return Cause.LIMB_LEADS_CONTRADICT
    return Cause.OUT_OF_STEP if faults.count(Fault.OUT_OF_STEP) > 1 else None


def _of_most(leads: list[Trust], enough: int | None = None) -> Trust:
    """The doubt that most of these leads, or `enough` of them, pass on to a measurement taken over all."""
    causes = [lead.cause for lead in leads if lead.cause]
    return doubtful(max(causes, key=causes.count)) if len(causes) >= (enough or len(leads) // 2 + 1) else SOUND


def _worst(*trusts: Trust) -> Trust:
    """Of equal doubts, an impossible value comes first, and then the one with the widest margin."""

    def gravity(trust: Trust) -> tuple[int, bool, float]:
        return (
            list(Level).index(trust.level),
            trust.cause is Cause.IMPOSSIBLE,
            inf if trust.margin is None else trust.margin,
        )

    return max(trusts, key=gravity)
