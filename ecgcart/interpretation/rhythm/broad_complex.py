"""A tachycardia of broad complexes, and the signs that tell a ventricular one from aberrant conduction.

The signs are those of Brugada et al. (Circulation 1991;83:1649) and of Vereckei et al. (Heart Rhythm 2008;5:89).
"""

from collections.abc import Iterator

from ...analysis.activity_values import State
from ...analysis.values import LeadMeasurements
from ...leads import CHEST
from ..findings import Finding, Reason, because
from ..limits import limits
from ..values import Certainty, Wave
from .av_block import dissociated_atrial_bpm
from .case import VENTRICULAR, Dominant, RhythmCase
from .dominant import p_leads_each_beat
from .values import Origin

SIGNS = limits("rhythm", "ventricular-signs")


def broad_complex_tachycardia(case: RhythmCase) -> Dominant | None:
    """Decided before any network is asked, because it is critical."""
    if not (_by_detector(case) or _by_rules(case)):
        return None
    what = because("broad-complexes", rate=case.rate_bpm)
    if case.wide and case.regular:
        what = because("regular-with-qrs", rate=case.rate_bpm, qrs=case.measured.qrs_ms)
    signs = list(_ventricular_signs(case)) if case.wide else []
    if not signs:
        doubt = "like-bundle-branch-block" if _like_bundle_branch_block(case) else "may-be-ventricular"
        found = [Finding("wide-complex-tachycardia", (what, because(doubt)), waves=(Wave.QRS,))]
    else:
        certainty = Certainty.DEFINITE if len(signs) > 1 else Certainty.PROBABLE
        found = [
            Finding("wide-complex-tachycardia", (what,), waves=(Wave.QRS,)),
            Finding("ventricular-tachycardia", tuple(signs), certainty, waves=(Wave.QRS,)),
        ]
    return Dominant(Origin.VENTRICULAR, tuple(found))


def _by_detector(case: RhythmCase) -> bool:
    """The beats that were averaged lie in a spell of tachycardia."""
    spells = [spell for spell in case.evidence.spells if spell.state is State.TACHYCARDIA]
    averaged = [beat.time_s for beat in case.evidence.analysis.beats if beat.averaged]
    return 2 * sum(any(spell.holds(time_s) for spell in spells) for time_s in averaged) > len(averaged)


def _by_rules(case: RhythmCase) -> bool:
    fast = case.rate_bpm > max(VENTRICULAR.tachycardia_bpm, case.rates.tachycardia_bpm)
    sinus = p_leads_each_beat(case) and case.rate_bpm <= case.rates.extreme_tachycardia_bpm
    return fast and case.wide and case.regular and not sinus


def _ventricular_signs(case: RhythmCase) -> Iterator[Reason]:
    analysis = case.evidence.analysis
    if atrial_bpm := dissociated_atrial_bpm(case):
        yield because("slower-p-waves", rate=atrial_bpm)
    if count := _captures(case):
        yield because("capture-beats", count=count)
    chest = [analysis.leads[name] for name in CHEST if name in analysis.leads]
    if len(chest) == len(CHEST):
        if all(_downward_uv(lead) <= SIGNS.most_opposite_share * _upward_uv(lead) for lead in chest):
            yield because("positive-concordance")
        elif all(_upward_uv(lead) <= SIGNS.most_opposite_share * _downward_uv(lead) for lead in chest):
            yield because("negative-concordance")
    avr = analysis.leads.get("aVR")
    if avr and not avr.q_uv and (avr.r_uv or 0) > max(avr.s_uv or 0, SIGNS.least_avr_r_uv):
        yield because("initial-r-in-avr")


def _captures(case: RhythmCase) -> int:
    """Whole beats that are clearly narrower than the tachycardia's, and come no later than its next was due."""
    analysis, usual_ms = case.evidence.analysis, case.evidence.usual_rr_ms
    widest_ms = (case.measured.qrs_ms or 0) - SIGNS.least_narrowing_ms
    return sum(
        SIGNS.narrowest_capture_ms <= (analysis.shapes[beat.shape].qrs_ms or 0) <= widest_ms
        and 0.7 * usual_ms <= (beat.rr_ms or 0) <= 1.1 * usual_ms
        and probability < 0.5
        for beat, probability in zip(analysis.beats[:-1], case.evidence.ventricular, strict=False)
    )


def _like_bundle_branch_block(case: RhythmCase) -> bool:
    """rSR′ in V1 with R above S in V6; or a small, brief r or none in V1 with an R and no Q in V6."""
    v1, v6 = (case.evidence.analysis.leads.get(name) for name in ("V1", "V6"))
    if v1 is None or v6 is None or _upward_uv(v6) <= _downward_uv(v6):
        return False
    right = (v1.r_prime_uv or 0) > (v1.r_uv or 0)
    left = _downward_uv(v1) > _upward_uv(v1) and (v1.r_ms or 0) <= SIGNS.longest_left_block_r_ms and not v6.q_uv
    return right or left


def _upward_uv(lead: LeadMeasurements) -> int:
    return max(lead.r_uv or 0, lead.r_prime_uv or 0)


def _downward_uv(lead: LeadMeasurements) -> int:
    return max(lead.q_uv or 0, lead.s_uv or 0, lead.s_prime_uv or 0)
