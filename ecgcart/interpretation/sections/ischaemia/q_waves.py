"""The QRS signs of infarction in each territory, after the Glasgow criteria in appendix 3 of Yang's thesis."""

from collections.abc import Sequence
from itertools import pairwise

from ...case import Case
from ...findings import Finding, Reason, because, has
from ...implant import Sign, Verdict, graded
from ...lead import INFERIOR, LATERAL, SEPTAL, Lead, mv, names
from ...limits import limits
from ...values import Certainty
from ..chambers.hypertrophy import LEFT_HYPERTROPHY, RIGHT_HYPERTROPHY
from ..conduction import RIGHT_BLOCKS

Q = limits("infarction", "limb-q")
NON_Q = limits("infarction", "inferior-non-q")
VQ = limits("infarction", "chest-q")
LATERAL_Q = limits("infarction", "lateral-q")
POSTERIOR = limits("infarction", "posterior")

FRONT = ("V1", "V2", "V3", "V4")


def q_reason(leads: Sequence[Lead]) -> Reason:
    if all(lead.is_qs for lead in leads):
        return because("qs", leads=names(leads))
    with_r = [lead for lead in leads if not lead.is_qs]
    clearest = max(with_r, key=lambda lead: (lead.name != "III", lead.q_ms * lead.q_uv))
    values = {"lead": clearest.name, "ms": clearest.q_ms, "mv": mv(clearest.q_uv)}
    return because("q-waves", leads=names(leads), **values) if len(leads) > 1 else because("q-wave", **values)


def _low_r_reason(leads: Sequence[Lead]) -> Reason:
    return because("low-r", leads=names(leads), mv=mv(max(lead.r_uv for lead in leads)))


def _limb_q_points(lead: Lead) -> int:
    """2 for a Q that is both broad and deep (Q1, Q2), 1 for a lesser one (Q3, Q4)."""
    if not lead.q_uv or lead.peak_to_peak_uv <= Q.size_uv:
        return 0
    large = lead.q_ratio > Q.ratio
    if large and lead.q_uv > Q.q1_uv and lead.q_ms > Q.q1_ms:
        return 2
    if lead.q_ratio > Q.large_ratio and lead.q_uv > Q.q2_uv and lead.q_ms > Q.q2_ms:
        return 2
    if lead.q_uv > Q.q3_uv and lead.q_ms > Q.q3_ms and lead.q_ratio > Q.least_ratio:
        return 1
    injured = lead.t_negative_uv > Q.q4_t_uv or lead.j_uv > Q.q4_st_uv
    return int(lead.q_uv > Q.q4_uv and lead.q_ms > Q.q4_ms and (lead.q_ratio > Q.large_ratio or (large and injured)))


def inferior(case: Case) -> Verdict | None:
    if not (leads := case.all_of(*INFERIOR)):
        return None
    two, three, avf = leads
    points = {lead.name: _limb_q_points(lead) for lead in leads}
    # A Q in lead III alone is normal.
    if points["II"] or points["aVF"]:
        total = points["II"] + points["aVF"] + min(points["III"], 1)
        if certainty := graded(total, Q.possible, Q.probable, Q.definite):
            return Verdict(certainty, (q_reason([lead for lead in leads if points[lead.name]]),), INFERIOR)
    leftward = (case.qrs_axis_deg or 0) < NON_Q.axis_deg
    if leftward and two.q_ratio > NON_Q.ratio and two.q_uv > NON_Q.q_uv:
        return Verdict(Certainty.POSSIBLE, (q_reason([two]),), INFERIOR)
    if avf.q_ms > NON_Q.q_ms and avf.r_uv < NON_Q.r_uv and avf.s_ms > NON_Q.s_ms and avf.peak_to_peak_uv > Q.size_uv:
        return Verdict(Certainty.POSSIBLE, (q_reason([avf]),), INFERIOR)
    inverted = avf.t_uv < -Q.q4_t_uv and two.height_uv < NON_Q.r_in_ii_uv
    if inverted and len(deep := [lead for lead in (two, three, avf) if lead.q_ratio > NON_Q.ratio]) >= 2:
        return Verdict(Certainty.POSSIBLE, (q_reason(deep),), INFERIOR)
    return None


def inferior_sign(case: Case) -> Sign | None:
    """A Q that a reader would notice, or its equivalent, a small first R. M2 lets the network add nothing else."""
    leads = case.all_of(*INFERIOR)
    if with_q := [lead for lead in leads if lead.q_ms >= NON_Q.sign_ms]:
        return Sign(q_reason(with_q), INFERIOR)
    low = [lead for lead in leads if lead.r_uv < NON_Q.equivalent_r_uv]
    return Sign(_low_r_reason(low), INFERIOR) if low else None


def _chest_q_points(lead: Lead) -> int:
    """2 for a definite Q or QS (VQ1), 1 for an atypical Q or a mere trace of R (VQ2)."""
    if lead.peak_to_peak_uv <= VQ.size_uv:
        return 0
    if lead.q_uv > VQ.definite_uv and lead.q_ms > VQ.definite_ms:
        return 2
    if lead.q_uv > VQ.atypical_uv and lead.q_ms > VQ.atypical_ms and lead.q_ratio > VQ.atypical_ratio:
        return 1
    return int(
        lead.r_uv < VQ.trace_r_uv and lead.s_uv > VQ.trace_s_uv and lead.s_uv > VQ.atypical_ratio * lead.r_prime_uv
    )


def anterior(case: Case, found: Sequence[Finding]) -> Verdict | None:
    leads = case.among(*FRONT)
    points = {lead.name: _chest_q_points(lead) for lead in leads}
    # A QS in V1 alone is normal, and a thick left ventricle or a left fascicular block takes the septal R away too.
    total = sum(points.get(name, 0) for name in FRONT[1:])
    mimicked = has(found, *LEFT_HYPERTROPHY) and not points.get("V4")
    if total and (
        certainty := graded(total + (points.get("V1", 0) > 0) - mimicked, VQ.possible, VQ.probable, VQ.definite)
    ):
        marked = [lead for lead in leads if points[lead.name]]
        with_q = [lead for lead in marked if lead.q_uv]
        beyond_v1 = with_q and with_q[-1].name != "V1"
        return Verdict(certainty, (q_reason(with_q) if beyond_v1 else _low_r_reason(marked),), names(marked))
    if has(found, *LEFT_HYPERTROPHY, *RIGHT_HYPERTROPHY):
        return None
    low = [lead for lead in leads[1:] if _low_r(lead)]
    if len(low) > 1 or (low and low[0].name != "V2"):
        return Verdict(Certainty.POSSIBLE, (_low_r_reason(low),), names(low))
    for right, left in pairwise(case.all_of("V2", "V3", "V4")):
        if left.height_uv + VQ.reversed_uv < right.height_uv < VQ.reversed_r_uv:
            reason = because("r-falls", first=right.name, second=left.name, mv=mv(left.height_uv))
            return Verdict(Certainty.POSSIBLE, (reason,), (left.name,))
    return None


def _low_r(lead: Lead) -> bool:
    """VQ3."""
    return (
        lead.height_uv < VQ.low_r_uv
        and lead.r_uv < VQ.low_r_ratio * lead.depth_uv
        and lead.peak_to_peak_uv > VQ.size_uv
    )


def anterior_sign(case: Case) -> Sign | None:
    """Step 2 of M2: Q waves if there are any, and otherwise low R waves."""
    leads = case.among(*FRONT[1:])
    if with_q := [
        lead for lead in leads if lead.q_ms >= NON_Q.sign_ms and (lead.name != "V4" or lead.q_ratio > Q.least_ratio)
    ]:
        return Sign(q_reason(with_q), names(with_q))
    low = [lead for lead in leads if lead.r_uv < VQ.equivalent_r_uv]
    return Sign(_low_r_reason(low), names(low)) if low else None


def lateral(case: Case) -> Verdict | None:
    leads = case.among(*LATERAL)
    points = {lead.name: _limb_q_points(lead) if lead.q_ratio > LATERAL_Q.ratio else 0 for lead in leads}
    # In a vertical heart aVL looks into the cavity, so its Q counts only beside another.
    total = sum(points.values()) - max(points.get("aVL", 0) - 1, 0)
    if certainty := graded(total, LATERAL_Q.possible, LATERAL_Q.probable, LATERAL_Q.definite):
        marked = [lead for lead in leads if points[lead.name]]
        return Verdict(certainty, (q_reason(marked),), names(marked))
    return None


def lateral_sign(case: Case) -> Sign | None:
    leads = case.among(*LATERAL)
    if with_q := [lead for lead in leads if lead.q_ratio > LATERAL_Q.sign_ratio and lead.q_ms >= NON_Q.sign_ms]:
        return Sign(q_reason(with_q), names(with_q))
    low = [lead for lead in leads if lead.name != "aVL" and lead.height_uv < VQ.equivalent_r_uv]
    return Sign(_low_r_reason(low), names(low)) if low else None


def posterior(case: Case, found: Sequence[Finding], *, beside_another: bool) -> Verdict | None:
    """A broad dominant R with an upright T in V1 and V2: the mirror of a Q with an inverted T behind the heart."""
    septal = case.all_of(*SEPTAL)
    if not septal or has(found, *RIGHT_BLOCKS, *RIGHT_HYPERTROPHY, "incomplete-rbbb", "intraventricular-block"):
        return None
    mirrored = all(
        lead.r_ms > POSTERIOR.r_ms and lead.r_uv > lead.depth_uv and lead.t_uv > POSTERIOR.t_uv for lead in septal
    )
    v1 = septal[0]
    if not mirrored or v1.r_uv < POSTERIOR.r_uv or not (beside_another or case.years >= POSTERIOR.alone_from_years):
        return None
    certainty = Certainty.PROBABLE if beside_another else Certainty.POSSIBLE
    return Verdict(certainty, (_tall_r_reason(v1),), SEPTAL)


def posterior_sign(case: Case) -> Sign | None:
    upright = [lead for lead in case.among(*SEPTAL) if lead.r_uv > lead.depth_uv]
    return Sign(_tall_r_reason(upright[0]), SEPTAL) if upright else None


def _tall_r_reason(lead: Lead) -> Reason:
    return because("broad-r", lead=lead.name, mv=mv(lead.r_uv), ms=lead.r_ms)
