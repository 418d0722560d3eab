"""Swapped or faulty limb electrodes, told from dextrocardia by the chest leads."""

from collections.abc import Iterator
from itertools import pairwise

from ... import leads as lead_set
from ..case import Case
from ..findings import Finding, Reason, because
from ..implant import Sign, Verdict, implant
from ..lead import Lead, mv
from ..limits import limits
from ..rhythm.values import Origin
from ..values import Certainty, Wave

ARMS = limits("leads", "arms-swapped")
FADE = limits("leads", "chest-leads-fade")
ARM_AND_LEG = limits("leads", "arm-and-leg-swapped")
FLAT = limits("leads", "flat-limb-lead")

CHANGED_BY_ARM_SWAP = ("I", "II", "III", "aVR", "aVL")


def read(case: Case) -> Iterator[Finding]:
    if not case.all_of("I", "II", "III"):
        return
    if fault := _flat_lead(case) or _arm_and_leg(case):
        yield fault
        return
    ruled = mirrored(case)
    if ruled and (fading := _chest_leads_fade(case)):
        reasons = (ruled.reasons[0], fading)
        yield Verdict(Certainty.PROBABLE, reasons, (*CHANGED_BY_ARM_SWAP, *lead_set.CHEST)).finding("dextrocardia")
        return
    ruled = ruled if ruled and _v6_faces_the_heart(case) else None
    one = case.leads["I"]
    sign = Sign(_lead_i(one), CHANGED_BY_ARM_SWAP) if min(one.p_uv, one.qrs_area_uv_ms) < 0 else None
    if verdict := implant(case, "arms-swapped", ruled, sign):
        yield verdict.finding("arm-leads-swapped", Wave.P, Wave.QRS)


def mirrored(case: Case) -> Verdict | None:
    """Lead I is upside down, by the rules alone: the arm electrodes are swapped, or the heart is."""
    if not (pair := case.all_of("I", "V6")) or case.rhythm.origin in (Origin.VENTRICULAR, Origin.VENTRICULAR_PACED):
        return None
    one, v6 = pair
    p_axis_deg = case.measurements.p_axis_deg
    t_opposed = one.t_uv * v6.t_uv < 0
    qrs_reversed = one.qrs_area_uv_ms < 0 or one.q_uv > one.height_uv
    if p_axis_deg is None:
        starts_down = one.q_uv > one.height_uv or one.r_uv < ARMS.septal_r_uv
        if case.child or not (qrs_reversed and starts_down and t_opposed and v6.height_uv > ARMS.v6_r_to_s * v6.s_uv):
            return None
        return Verdict(Certainty.POSSIBLE, (_lead_i(one), _v6(v6)), CHANGED_BY_ARM_SWAP)
    if abs(p_axis_deg) <= ARMS.p_axis_deg or one.p_uv >= 0:
        return None
    # An infant's QRS points to the right anyway, and a deep S in lead I becomes an R when the lead is inverted.
    if case.years < ARMS.infant_years or not qrs_reversed:
        if not (t_opposed and one.t_uv < 0 < v6.p_uv):
            return None
        certainty = Certainty.POSSIBLE
    else:
        certainty = Certainty.PROBABLE
    return Verdict(certainty, (because("p-inverted-in-i", deg=p_axis_deg), _lead_i(one)), CHANGED_BY_ARM_SWAP)


def _lead_i(one: Lead) -> Reason:
    return because("lead-i-waves", r_mv=mv(one.height_uv), s_mv=mv(one.depth_uv), t_mv=mv(one.t_uv))


def _v6(v6: Lead) -> Reason:
    return because("v6-upright", mv=mv(v6.height_uv))


def _v6_faces_the_heart(case: Case) -> bool:
    """A P wave inverted in V6 as well comes from the left atrium, unless QRS and T in lead I mirror V6 too."""
    one, v6 = case.all_of("I", "V6")
    return v6.p_uv >= 0 or (v6.upright and not one.upright and one.t_uv < 0 < v6.t_uv)


def _chest_leads_fade(case: Case) -> Reason | None:
    chest = case.among("V3", "V4", "V5", "V6")
    v6 = chest[-1]
    no_growth = all(left.height_uv <= right.height_uv + FADE.growth_uv for right, left in pairwise(chest))
    small = v6.height_uv < FADE.v6_r_uv and v6.peak_to_peak_uv < FADE.v6_size_uv and not v6.upright
    if len(chest) > 2 and no_growth and small and v6.peak_to_peak_uv < chest[0].peak_to_peak_uv:
        return because("chest-leads-fade", mv=mv(v6.height_uv))
    return None


def _flat_lead(case: Case) -> Finding | None:
    """With the right leg's electrode on an arm, one lead joins the two legs and shows next to nothing."""
    limbs = case.all_of("I", "II", "III")
    flat, other, _ = sorted(limbs, key=lambda lead: lead.peak_to_peak_uv)
    if (
        flat.peak_to_peak_uv < FLAT.qrs_uv
        and max(abs(flat.t_uv), abs(flat.p_uv)) < FLAT.p_and_t_uv
        and other.peak_to_peak_uv > FLAT.others_uv
    ):
        reason = because("nearly-flat", lead=flat.name, mv=mv(flat.peak_to_peak_uv))
        return Finding("limb-cable-fault", (reason,), Certainty.POSSIBLE, leads=lead_set.LIMB)
    return None


def _arm_and_leg(case: Case) -> Finding | None:
    """Right arm and left leg swapped turn P, QRS and T over in lead II, while V6 stays as it was."""
    measured = case.measurements
    p_deg, qrs_deg, t_deg = measured.p_axis_deg, measured.qrs_axis_deg, measured.t_axis_deg
    if p_deg is None or qrs_deg is None or t_deg is None or (measured.heart_rate_bpm or 0) >= ARM_AND_LEG.rate_bpm:
        return None
    two = case.leads["II"]
    inverted = two.p_uv < -ARM_AND_LEG.p_in_ii_uv and two.t_uv < -ARM_AND_LEG.t_in_ii_uv and not two.upright
    if inverted and max(qrs_deg, p_deg) < ARM_AND_LEG.axes_deg and any(v6.t_uv > 0 for v6 in case.among("V6")):
        reason = because("three-axes", p=p_deg, qrs=qrs_deg, t=t_deg)
        return Finding("arm-and-leg-swapped", (reason,), Certainty.POSSIBLE, leads=lead_set.LIMB)
    return None
