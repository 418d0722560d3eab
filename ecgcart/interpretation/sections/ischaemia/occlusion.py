"""The patterns of a blocked or nearly blocked artery that do not reach the limits of ST elevation."""

from ...case import Case
from ...findings import Finding, because
from ...infarcts import Site, acute_infarct
from ...lead import Lead, contiguous, mv, names
from ...limits import limits
from ...values import Certainty, Wave
from .. import bundles

POSTERIOR = limits("st_segment", "posterior")
MULTIVESSEL = limits("st_segment", "multivessel")
SUBTLE = limits("st_segment", "subtle-inferior")
DE_WINTER = limits("st_segment", "de-winter")
HYPERACUTE = limits("st_segment", "hyperacute-t")
WELLENS = limits("st_segment", "wellens")


def without_st_elevation(case: Case) -> list[Finding]:
    """The first that fits. All are critical."""
    patterns = (_multivessel, _posterior, _subtle_inferior, _de_winter, _hyperacute_t)
    return next(([finding] for pattern in patterns if (finding := pattern(case))), [])


def wellens(case: Case) -> Finding | None:
    """T waves that turn down deeply, or after a rise, in V2 and V3, whose R waves and ST are intact."""
    leads = case.all_of("V2", "V3")
    intact = all(not lead.q_uv and lead.r_uv >= WELLENS.r_uv and abs(lead.j_uv) < WELLENS.st_uv for lead in leads)
    deep = all(lead.t_negative_uv >= WELLENS.deep_t_uv for lead in leads)
    biphasic = all(
        min(lead.t_positive_uv, lead.t_negative_uv) >= WELLENS.biphasic_t_uv < 2 * lead.st_3_8_uv for lead in leads
    )
    if not leads or not intact or not (deep or biphasic) or case.years < WELLENS.from_years:
        return None
    reason = because("t-deep-or-biphasic", leads=names(leads), mv=mv(max(lead.t_negative_uv for lead in leads)))
    return Finding("wellens", (reason,), Certainty.POSSIBLE, leads=names(leads), waves=(Wave.T,))


def _subtle_inferior(case: Case) -> Finding | None:
    """Elevation in III under an upright T, with its mirror image in aVL, and more of it in aVF or behind the heart."""
    if not (leads := case.all_of("III", "aVF", "aVL", "V2")) or bundles.is_wide(case):
        return None
    three, avf, avl, v2 = leads
    raised = three.elevation_uv >= max(SUBTLE.st_uv, SUBTLE.share_of_qrs * three.peak_to_peak_uv) and three.t_uv > 0
    mirrored = avl.depression_uv >= max(SUBTLE.mirror_uv, SUBTLE.share_of_qrs * avl.peak_to_peak_uv)
    second = avf.elevation_uv >= SUBTLE.st_uv or v2.depression_uv >= POSTERIOR.st_uv
    if not (raised and mirrored and second) or three.q_ms >= SUBTLE.old_q_ms:
        return None
    sunken = [lead for lead in (avl, v2) if lead.depression_uv >= SUBTLE.mirror_uv]
    reasons = (
        because("st-elevated", leads=("III",), mv=mv(three.j_uv)),
        because("reciprocal", leads=names(sunken), mv=mv(max(lead.depression_uv for lead in sunken))),
    )
    return acute_infarct(Site.INFERIOR, Certainty.POSSIBLE, reasons, ("III", "aVF"))


def _de_winter(case: Case) -> Finding | None:
    """ST that rises from a depressed J point straight into a tall T (de Winter et al., N Engl J Med 2008;359:2071)."""
    leads = [
        lead
        for lead in case.among("V2", "V3", "V4", "V5")
        if lead.j_uv <= -DE_WINTER.j_uv
        and lead.st_1_8_uv <= -DE_WINTER.st_uv
        and _towers(lead, DE_WINTER.t_uv, DE_WINTER.share_of_qrs)
    ]
    if not (leads := contiguous(leads)) or bundles.is_wide(case):
        return None
    depth_uv, height_uv = max(-lead.j_uv for lead in leads), max(lead.t_uv for lead in leads)
    reason = because("j-down-t-tall", leads=names(leads), j_mv=mv(depth_uv), t_mv=mv(height_uv))
    return Finding("de-winter", (reason,), Certainty.POSSIBLE, leads=names(leads), waves=(Wave.ST, Wave.T))


def _hyperacute_t(case: Case) -> Finding | None:
    """T waves that dwarf their QRS, on an ST segment that rises at once, with depression in the leads opposite."""
    bulky = [
        lead
        for lead in case.among("II", "III", "aVF", "V2", "V3", "V4", "V5")
        if _towers(lead, HYPERACUTE.t_uv, HYPERACUTE.share_of_qrs)
        and lead.st_3_8_uv >= HYPERACUTE.st_share_of_t * lead.t_uv
    ]
    if not (bulky := contiguous(bulky)) or bundles.is_wide(case):
        return None
    opposite = case.among("III", "aVF") if bulky[0].name.startswith("V") else case.among("aVL")
    if not (sunken := [lead for lead in opposite if lead.depression_uv >= HYPERACUTE.mirror_uv]):
        return None
    reasons = (
        because("t-above-qrs", leads=names(bulky), mv=mv(max(lead.t_uv for lead in bulky))),
        because("reciprocal", leads=names(sunken), mv=mv(max(lead.depression_uv for lead in sunken))),
    )
    return Finding("hyperacute-t", reasons, Certainty.POSSIBLE, leads=names(bulky), waves=(Wave.T,))


def _towers(lead: Lead, least_uv: float, share_of_qrs: float) -> bool:
    return lead.t_uv >= max(least_uv, share_of_qrs * lead.peak_to_peak_uv)


def _posterior(case: Case) -> Finding | None:
    """Depression that is deepest in V1 to V3, under an upright T: the mirror of elevation behind the heart."""
    if bundles.late_r(case):
        return None
    sunken = [lead for lead in case.among("V1", "V2", "V3") if lead.depression_uv >= POSTERIOR.st_uv and lead.t_uv > 0]
    deepest_uv = max((lead.depression_uv for lead in sunken), default=0)
    if len(sunken) < 2 or any(lead.depression_uv > deepest_uv for lead in case.among("V5", "V6")):
        return None
    reason = because("depression-with-upright-t", leads=names(sunken), mv=mv(deepest_uv))
    return acute_infarct(Site.POSTERIOR, Certainty.POSSIBLE, (reason,), names(sunken))


def _multivessel(case: Case) -> Finding | None:
    sunken = [lead for lead in case.leads.values() if lead.depression_uv >= MULTIVESSEL.depression_uv]
    avr = case.leads.get("aVR")
    if avr is None or avr.elevation_uv < MULTIVESSEL.avr_uv or len(sunken) < MULTIVESSEL.leads:
        return None
    reasons = (
        because("st-depressed", leads=names(sunken), mv=mv(max(lead.depression_uv for lead in sunken))),
        because("st-elevated", leads=("aVR",), mv=mv(avr.j_uv)),
    )
    return Finding(
        "multivessel-ischaemia", reasons, Certainty.POSSIBLE, leads=(*names(sunken), "aVR"), waves=(Wave.ST,)
    )
