"""Acute infarction and ischaemia from the ST segment.

These findings are critical, so they rest on measurements alone: nothing here asks a network, or looks at a
finding that a network could have raised.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ....patient import ClinicalClass
from ...case import Case
from ...findings import Finding, Reason, because, has
from ...implant import graded
from ...infarcts import acute_infarct, sites_of
from ...lead import INFERIOR, SEPTAL, Lead, contiguous, mv, names
from ...limits import limits
from ...rhythm.values import Origin
from ...values import Certainty
from .. import bundles, conduction, limb_electrodes
from ..brugada import brugada_pattern
from . import further_leads, occlusion, sgarbossa
from .q_waves import q_reason

ELEVATION = limits("st_segment", "elevation")
ACUTE = limits("st_segment", "acute")


def read(case: Case, found: Sequence[Finding]) -> Iterator[Finding]:
    """`found` only chooses words. Doubt about an electrode must not hide an infarct, so doubted leads are read too."""
    if case.child or not case.t_measured:
        return
    if case.left_out:
        case = replace(case, left_out=frozenset())
    if (pre_excitation := conduction.pre_excitation(case)) and pre_excitation.certainty is Certainty.DEFINITE:
        return
    if limb_electrodes.mirrored(case):  # II and III have only changed places, and stay inferior
        case = replace(case, left_out=frozenset(("I", "aVL", "aVR")))
    if brugada_pattern(case):
        case = replace(case, left_out=case.left_out.union(SEPTAL))
    if case.rhythm.origin is Origin.VENTRICULAR_PACED:
        # Only where the spikes were seen, and so taken out, is the level before the QRS known.
        yield from sgarbossa.in_pacing(case) if case.partly_paced else ()
    elif case.rhythm.origin is Origin.VENTRICULAR:
        return
    elif bundles.is_wide(case) and not bundles.late_r(case):
        yield from sgarbossa.in_wide_qrs(case, left_block=has(found, "lbbb"))
    else:
        infarcts = list(_st_elevation_infarcts(case))
        infarcts += further_leads.infarcts(case, infarcts)
        if not infarcts and not _distorted(case):
            infarcts = occlusion.without_st_elevation(case)
        yield from infarcts


def limit_uv(case: Case, lead: str) -> float:
    """The J-point limit of the Universal Definition for this patient."""
    if lead not in ("V2", "V3"):
        return ELEVATION.other_leads_uv
    if case.female:
        return ELEVATION.women_uv
    return ELEVATION.young_men_uv if case.years < ELEVATION.young_under_years else ELEVATION.men_uv


def elevated(case: Case) -> list[Lead]:
    return contiguous([lead for lead in case.leads.values() if lead.elevation_uv >= limit_uv(case, lead.name)])


def elevation_reason(case: Case, leads: Sequence[Lead]) -> Reason:
    highest = max(leads, key=lambda lead: lead.j_uv - limit_uv(case, lead.name))
    limit_mv = mv(limit_uv(case, highest.name))
    return because("st-above-limit", leads=names(leads), lead=highest.name, mv=mv(highest.j_uv), limit_mv=limit_mv)


def reciprocal(case: Case, raised: Sequence[Lead]) -> list[Lead]:
    """Depression in the leads that look from the other side."""
    inferior = any(lead.name in INFERIOR for lead in raised)
    opposite = case.among("I", "aVL", "V2", "V3") if inferior else case.among("III", "aVF")
    sunken = [lead for lead in opposite if lead.depression_uv >= ACUTE.reciprocal_uv]
    return [] if names(sunken) == ("III",) else sunken  # III mirrors aVL in any horizontal heart


def diffuse(case: Case, raised: Sequence[Lead]) -> bool:
    """The pattern of pericarditis and early repolarisation: in no one artery's territory, and with no mirror image."""
    if not (leads := case.all_of("I", "II", "III", "V5")) or reciprocal(case, raised):
        return False
    one, two, three, v5 = leads
    spread = min(two.j_uv, v5.j_uv) >= ACUTE.diffuse_uv and one.j_uv >= ACUTE.diffuse_in_i_uv and two.j_uv > three.j_uv
    return spread and all(lead.q_ms < ACUTE.q_ms and lead.j_uv < ACUTE.diffuse_most_uv for lead in raised)


def _st_elevation_infarcts(case: Case) -> Iterator[Finding]:
    # A large QRS lifts its own ST segment, as in hypertrophy.
    raised = contiguous(
        [
            lead
            for lead in elevated(case)
            if lead.elevation_uv >= _share_of_qrs(lead) * abs(lead.depth_uv - lead.height_uv)
        ]
    )
    if not raised or diffuse(case, raised):
        return
    for site, lead_names in sites_of(names(raised)).items():
        leads = case.among(*lead_names)
        if evidence := _grade(case, leads):
            certainty, support = evidence
            reasons = (elevation_reason(case, leads), *support)
            yield acute_infarct(site, certainty, reasons[:2], lead_names)


def _level_with_t(lead: Lead) -> bool:
    """An ST segment that is flat or domed. That of hypertrophy climbs, concave, to a far higher T."""
    return lead.elevation_uv >= ACUTE.level_share_of_t * lead.t_positive_uv > 0 and not lead.q_uv


def _sags(lead: Lead) -> bool:
    """A hollow between the J point and an upright T, as in early repolarisation."""
    return lead.st_2_8_uv < lead.j_uv and lead.st_3_8_uv + ACUTE.sag_uv < lead.t_positive_uv and lead.t_uv > 0


def _share_of_qrs(lead: Lead) -> float:
    return ACUTE.level_share_of_qrs if _level_with_t(lead) else ACUTE.share_of_qrs


def _grade(case: Case, leads: Sequence[Lead]) -> tuple[Certainty, tuple[Reason, ...]] | None:
    """Many healthy people pass the limit, so an infarct needs a mirror image, Q waves, a straight ST or more height."""
    marked = sum(lead.elevation_uv >= limit_uv(case, lead.name) + ACUTE.marked_excess_uv for lead in leads) > 1
    with_q = [lead for lead in leads if lead.q_ms >= ACUTE.q_ms and lead.q_uv >= ACUTE.q_uv and lead.name != "V1"]
    mirror = reciprocal(case, leads)
    if with_q and not marked and not _tall_t(leads):
        return None  # the elevation of an evolving or a healed infarct, which the infarction section dates
    if _distorted(case) and not marked:
        return None
    support = []
    if mirror:
        deepest_mv = mv(max(lead.depression_uv for lead in mirror))
        support.append(because("reciprocal", leads=names(mirror), mv=deepest_mv))
    if with_q:
        support.append(q_reason(with_q))
    # V1 has a low T in health too, so there the ST must be level with it.
    high = [lead for lead in leads if lead.elevation_uv >= ACUTE.share_of_t * lead.t_positive_uv and not _sags(lead)]
    straight = sum(lead.name != "V1" or all(map(_level_with_t, leads)) for lead in high) > 1
    coronary = not {ClinicalClass.INFARCTION, ClinicalClass.ISCHAEMIA}.isdisjoint(case.classes)
    certainty = graded(marked + straight + len(support) + coronary, 1, 2, 3)
    return (certainty, tuple(support)) if certainty else None


def _distorted(case: Case) -> bool:
    """Flutter waves, or the next beat's P wave, ride on the ST segment."""
    return case.rhythm.origin is Origin.FLUTTER or (case.measurements.heart_rate_bpm or 0) > ACUTE.fast_bpm


def _tall_t(leads: Sequence[Lead]) -> bool:
    return any(lead.t_positive_uv >= ACUTE.t_to_qrs * lead.peak_to_peak_uv for lead in leads)
