"""The dominant rhythms that are told by the P wave, or by its absence."""

from dataclasses import replace

import numpy as np

from ...analysis.values import LeadMeasurements
from ..age_limits import is_child
from ..findings import Finding, Reason, because
from ..limits import limits
from ..values import Certainty, Summary, Wave
from .case import VENTRICULAR, Dominant, RhythmCase
from .evidence import known, median
from .p_waves import MATCH
from .traces import Traces
from .values import Origin

SINUS = limits("rhythm", "sinus")
INFERIOR = ("II", "III", "aVF")


def p_led_rhythm(case: RhythmCase, *, has_extrasystoles: bool) -> Dominant | None:
    """Sinus or ectopic atrial rhythm."""
    by_network = case.network_finds("sinus", SINUS.network)
    fast = case.rate_bpm > case.rates.tachycardia_bpm
    if p_leads_each_beat(case):
        if _inverted_p(case):
            reason = because("inverted-p", axis=case.measured.p_axis_deg)
            name = "ectopic-atrial-tachycardia" if fast else "ectopic-atrial-rhythm"
            finding = Finding(name, (reason,), Certainty.PROBABLE, leads=INFERIOR, waves=(Wave.P,))
            return Dominant(Origin.ECTOPIC_ATRIAL, (finding,), conducted_p=True)
        # At these rates the T wave is easily taken for a P wave.
        if case.rate_bpm > case.rates.extreme_tachycardia_bpm and not by_network:
            return None
        if fast and case.network_finds("sinus", SINUS.network / 2) is False:
            return None
        reason, certainty = _p_before_qrs(case), Certainty.DEFINITE
    elif case.measured.pr_ms is not None and (
        by_network or (by_network is None and not fast and case.evidence.p_share > 0.25)
    ):
        reason, certainty = because("p-in-average"), Certainty.DEFINITE if by_network else Certainty.PROBABLE
    elif by_network is None and not fast and case.evidence.p_share >= SINUS.least_unmeasured_p_share:
        reason, certainty = _p_before_qrs(case), Certainty.PROBABLE  # too faint to measure, but there each time
    elif by_network:
        reason, certainty = case.network_reason("sinus"), Certainty.PROBABLE
    else:
        return None
    name, rate_reasons = _sinus_kind(case, has_extrasystoles=has_extrasystoles)
    finding = Finding(name, (*rate_reasons, reason), certainty, leads=("II", "V1"), waves=(Wave.P,))
    doubted = not p_leads_each_beat(case) or case.network_finds("sinus", SINUS.network_sure) is False
    if fast and doubted and case.rate_bpm >= SINUS.doubtful_from_bpm:
        # An atrial tachycardia or flutter may look the same, and must not pass for normal.
        finding = replace(finding, certainty=Certainty.PROBABLE, summary=Summary.ABNORMAL)
    return Dominant(Origin.SINUS, (finding,), conducted_p=True)


def ventricular_rhythm(case: RhythmCase) -> Dominant | None:
    """The usual beat is broad, and the arrest detector takes it for ventricular, at no great rate."""
    evidence = case.evidence
    usual = median(evidence.ventricular[evidence.dominant], 0)
    steady = evidence.rr_change <= VENTRICULAR.most_change and case.rate_bpm <= case.rates.tachycardia_bpm
    if not (case.wide and steady and usual >= VENTRICULAR.detector):
        return None
    if p_leads_each_beat(case) and evidence.p_share >= VENTRICULAR.conducted_p_share:
        return None
    reasons = (because("broad-complexes", rate=case.rate_bpm), because("no-constant-p"))
    return Dominant(Origin.VENTRICULAR, (Finding("idioventricular-rhythm", reasons, Certainty.POSSIBLE),))


def rhythm_without_p(case: RhythmCase) -> Dominant:
    no_p = because("no-constant-p")
    if case.regular and case.rate_bpm > case.rates.tachycardia_bpm and not case.wide:
        finding = Finding(
            "supraventricular-tachycardia", (_rate_and_width(case), because("no-sinus-p")), Certainty.PROBABLE
        )
        return Dominant(Origin.SUPRAVENTRICULAR, (finding,))
    if case.regular and case.measured.pr_ms is None and case.rate_bpm <= case.rates.tachycardia_bpm:
        if not case.wide and _ripple_uv(case.evidence.traces) <= SINUS.most_ripple_without_p_uv:
            finding = Finding("junctional-rhythm", (_rate_and_width(case), no_p), Certainty.POSSIBLE)
            return Dominant(Origin.JUNCTIONAL, (finding,))
        # Faster than an escape rhythm, a bundle branch block with unseen P waves is as likely.
        if case.wide and case.rate_bpm <= VENTRICULAR.escape_bpm:
            finding = Finding("idioventricular-rhythm", (_rate_and_width(case), no_p), Certainty.PROBABLE)
            return Dominant(Origin.VENTRICULAR, (finding,))
    pace = because("regular-at" if case.regular else "irregular-at", rate=case.rate_bpm)
    summary = Summary.ABNORMAL if case.rate_bpm > case.rates.tachycardia_bpm else None
    return Dominant(
        Origin.UNDETERMINED, (Finding("undetermined-rhythm", (pace, because("no-sinus-p")), summary=summary),)
    )


def p_leads_each_beat(case: RhythmCase) -> bool:
    return case.evidence.p_share >= SINUS.least_p_share and case.measured.pr_ms is not None


def _p_before_qrs(case: RhythmCase) -> Reason:
    likeness = known(case.evidence.p_likeness)
    return because("p-before-qrs", count=int((likeness >= MATCH).sum()), total=len(likeness))


def _ripple_uv(traces: Traces) -> float:
    """How much the baseline moves between the beats: noise of a P wave's size could be hiding one."""
    visible = traces.atrial[:, ~traces.hidden]
    return float(np.median(np.ptp(np.quantile(visible, [0.05, 0.95], axis=1), axis=0))) if visible.size else np.inf


def _inverted_p(case: RhythmCase) -> bool:
    columns = [case.evidence.analysis.leads.get(lead, LeadMeasurements()) for lead in ("II", "aVF")]
    frontal = case.measured.p_axis_deg is not None and not case.evidence.leads_are_mixed
    return frontal and all(
        (column.p_negative_uv or 0) >= max(SINUS.least_inverted_p_uv, 2 * (column.p_positive_uv or 0))
        for column in columns
    )


def _sinus_kind(case: RhythmCase, *, has_extrasystoles: bool) -> tuple[str, tuple[Reason, ...]]:
    rate, rates = case.rate_bpm, case.rates
    # Extrasystoles raise the rate of the ventricles, not that of the sinus node.
    raised = has_extrasystoles and case.evidence.usual_rr_ms > 60000 / rates.tachycardia_bpm
    if rate > rates.tachycardia_bpm and not raised:
        return "sinus-tachycardia", (because("rate-above", rate=rate, limit=rates.tachycardia_bpm),)
    if rate < SINUS.marked_bradycardia_bpm and not is_child(case.age_years):
        return "marked-sinus-bradycardia", (because("rate-below", rate=rate, limit=SINUS.marked_bradycardia_bpm),)
    if rate < rates.bradycardia_bpm:
        return "sinus-bradycardia", (because("rate-below", rate=rate, limit=rates.bradycardia_bpm),)
    intervals = known(case.evidence.dominant_rr_ms)
    if case.evidence.rr_range >= SINUS.least_arrhythmia_range and not has_extrasystoles:
        return "sinus-arrhythmia", (
            because("varying-rr", shortest=round(intervals.min()), longest=round(intervals.max())),
        )
    return "sinus-rhythm", ()


def _rate_and_width(case: RhythmCase) -> Reason:
    return because("regular-with-qrs", rate=case.rate_bpm, qrs=case.measured.qrs_ms)
