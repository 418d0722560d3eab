"""Acute infarction and ischaemia from the ST segment.

These findings are critical, so they rest on measurements alone: nothing here asks a network, or looks at a
finding that a network could have raised.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from .... import leads as lead_set
from ....patient import ClinicalClass
from ...case import Case
from ...findings import Finding, Reason, because, has
from ...implant import graded
from ...infarcts import Age, Infarct, Site, sites_of
from ...lead import HIGH_LATERAL, INFERIOR, Lead, mv, names
from ...limits import limits
from ...rhythm.values import Origin
from ...values import Certainty, Wave
from .. import bundles, conduction, limb_electrodes
from .q_waves import q_reason

ELEVATION = limits("st_segment", "elevation")
ACUTE = limits("st_segment", "acute")
SGARBOSSA = limits("st_segment", "sgarbossa")
POSTERIOR = limits("st_segment", "posterior")
MULTIVESSEL = limits("st_segment", "multivessel")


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
    if bundles.is_wide(case) and not bundles.late_r(case):
        yield from _sgarbossa(case, left_block=has(found, "lbbb"))
    elif infarcts := list(_st_elevation_infarcts(case)):
        yield from infarcts
    elif not _distorted(case) and (finding := _multivessel(case) or _posterior(case)):
        yield finding


def limit_uv(case: Case, lead: str) -> float:
    """The J-point limit of the Universal Definition for this patient."""
    if lead not in ("V2", "V3"):
        return ELEVATION.other_leads_uv
    if case.female:
        return ELEVATION.women_uv
    return ELEVATION.young_men_uv if case.years < ELEVATION.young_under_years else ELEVATION.men_uv


def contiguous(leads: Sequence[Lead]) -> list[Lead]:
    """Those of the leads that have a neighbour among them."""
    given = set(names(leads))
    groups = [INFERIOR, HIGH_LATERAL, *pairwise(lead_set.CHEST)]
    kept = {name for group in groups if len(given.intersection(group)) > 1 for name in group}
    return [lead for lead in leads if lead.name in kept]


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
    brugada = conduction.brugada_pattern(case)
    # A large QRS lifts its own ST segment, as in hypertrophy.
    raised = contiguous(
        [
            lead
            for lead in elevated(case)
            if lead.elevation_uv >= ACUTE.share_of_qrs * abs(lead.depth_uv - lead.height_uv)
            and not (brugada and lead.name in ("V1", "V2"))
        ]
    )
    if not raised or diffuse(case, raised):
        return
    for site, lead_names in sites_of(names(raised)).items():
        leads = case.among(*lead_names)
        if evidence := _grade(case, leads):
            certainty, support = evidence
            reasons = (elevation_reason(case, leads), *_right_ventricle(case, site), *support)
            yield _acute(Infarct(site, Age.ACUTE).statement_id, certainty, reasons[:2], lead_names)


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
    straight = (
        sum(lead.elevation_uv >= ACUTE.share_of_t * lead.t_positive_uv for lead in leads if lead.name != "V1") > 1
    )
    coronary = not {ClinicalClass.INFARCTION, ClinicalClass.ISCHAEMIA}.isdisjoint(case.classes)
    certainty = graded(marked + straight + len(support) + coronary, 1, 2, 3)
    return (certainty, tuple(support)) if certainty else None


def _distorted(case: Case) -> bool:
    """Flutter waves, or the next beat's P wave, ride on the ST segment."""
    return case.rhythm.origin is Origin.FLUTTER or (case.measurements.heart_rate_bpm or 0) > ACUTE.fast_bpm


def _tall_t(leads: Sequence[Lead]) -> bool:
    return any(lead.t_positive_uv >= ACUTE.t_to_qrs * lead.peak_to_peak_uv for lead in leads)


def _right_ventricle(case: Case, site: Site) -> Iterator[Reason]:
    for v4r in case.among("V4R") if site in (Site.INFERIOR, Site.INFEROLATERAL) else ():
        if v4r.elevation_uv >= ELEVATION.v4r_uv:
            yield because("right-ventricle-involved", mv=mv(v4r.j_uv))


def _acute(statement_id: str, certainty: Certainty, reasons: tuple[Reason, ...], leads: tuple[str, ...]) -> Finding:
    return Finding(statement_id, reasons, certainty, leads=leads, waves=(Wave.ST,))


def _sgarbossa(case: Case, *, left_block: bool) -> Iterator[Finding]:
    """A wide QRS throws ST the other way. Sgarbossa's signs, with Smith's proportion, are what it cannot explain."""
    leads = [lead for lead in case.leads.values() if lead.name in lead_set.STANDARD and lead.name != "aVR"]
    raised = [lead for lead in leads if lead.elevation_uv >= SGARBOSSA.st_uv]
    concordant = [lead for lead in raised if lead.upright and lead.qrs_area_uv_ms > 0]
    if len(concordant) == 1 and concordant[0].name in ("V3", "V4", "V5"):  # where the QRS is only just turning over
        concordant = []
    sunken = [
        lead for lead in case.among("V1", "V2", "V3") if lead.depression_uv >= SGARBOSSA.st_uv and not lead.upright
    ]
    excessive = contiguous([lead for lead in raised if lead.elevation_uv >= SGARBOSSA.share_of_s * lead.depth_uv])
    if concordant:
        signs, certainty = concordant, Certainty.PROBABLE
        reason = because("concordant-elevation", leads=names(signs), mv=mv(max(lead.j_uv for lead in signs)))
    elif sunken:
        signs, certainty = sunken, Certainty.POSSIBLE
        reason = because("concordant-depression", leads=names(signs), mv=mv(max(-lead.j_uv for lead in signs)))
    elif excessive:
        signs, certainty = excessive, Certainty.POSSIBLE
        reason = because("excessive-discordance", leads=names(signs), mv=mv(max(lead.j_uv for lead in signs)))
    else:
        return
    site = Site.POSTERIOR if signs is sunken else next(iter(sites_of(names(signs))))
    statement_id = "acute-infarction-in-lbbb" if left_block else Infarct(site, Age.ACUTE).statement_id
    yield _acute(statement_id, certainty, (reason,), names(signs))


def _posterior(case: Case) -> Finding | None:
    """Depression that is deepest in V1 to V3, under an upright T: the mirror of elevation behind the heart."""
    if bundles.late_r(case):
        return None
    sunken = [lead for lead in case.among("V1", "V2", "V3") if lead.depression_uv >= POSTERIOR.st_uv and lead.t_uv > 0]
    deepest_uv = max((lead.depression_uv for lead in sunken), default=0)
    if len(sunken) < 2 or any(lead.depression_uv > deepest_uv for lead in case.among("V5", "V6")):
        return None
    reason = because("depression-with-upright-t", leads=names(sunken), mv=mv(deepest_uv))
    return _acute(Infarct(Site.POSTERIOR, Age.ACUTE).statement_id, Certainty.POSSIBLE, (reason,), names(sunken))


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
