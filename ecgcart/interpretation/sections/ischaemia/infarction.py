"""Section 8: infarction, with its site and age. It is not read in children."""

from collections.abc import Iterator, Sequence

from ....patient import ClinicalClass
from ...case import Case
from ...findings import Finding, Reason, because, has
from ...implant import Verdict, implant, surest, weakest
from ...infarcts import Age, Infarct, Site, infarct_leads, site_phrase, sites_of
from ...lead import ANTERIOR, INFERIOR, LATERAL, SEPTAL, mv, names
from ...limits import limits
from ...values import Certainty, Wave
from ..chambers.hypertrophy import LEFT_HYPERTROPHY, RIGHT_HYPERTROPHY, infarct_threshold
from ..conduction import MASKING
from . import q_waves

AGE = limits("infarction", "age")
POOR_R = limits("infarction", "poor-r-progression")
POOR_R_NETWORK = limits("networks", "poor-r-progression")
CHILD = limits("children", "q-waves")


def read(case: Case, found: Sequence[Finding]) -> Iterator[Finding]:
    if has(found, *MASKING):
        return
    if case.child:
        yield from _q_waves_in_a_child(case)
        return
    inferior, anterior, lateral = q_waves.inferior(case), q_waves.anterior(case, found), q_waves.lateral(case)
    least = infarct_threshold(found)
    verdicts = (
        implant(case, "inferior-mi", inferior, q_waves.inferior_sign(case), least),
        implant(case, "anterior-mi", anterior, q_waves.anterior_sign(case), least),
        implant(case, "lateral-mi", lateral, q_waves.lateral_sign(case), least),
    )
    acute_leads = _whole_territories(infarct_leads(found))
    scars = [
        verdict for verdict in verdicts if verdict and acute_leads.isdisjoint(verdict.leads) and _likely(case, verdict)
    ]
    yield from _infarcts(case, scars)
    ruled = q_waves.posterior(case, found, beside_another=bool(verdicts[0] or verdicts[2]))
    posterior = implant(case, "posterior-mi", ruled, q_waves.posterior_sign(case), least)
    if posterior and acute_leads.union(*(scar.leads for scar in scars)).isdisjoint(SEPTAL):
        yield posterior.finding(Infarct(Site.POSTERIOR, Age.UNDETERMINED).statement_id, Wave.QRS)
    if not scars and not acute_leads:
        yield from _lesser_signs(case, found, (inferior, anterior, lateral))


def _whole_territories(leads: set[str]) -> set[str]:
    return {name for group in (INFERIOR, LATERAL, SEPTAL + ANTERIOR) if not leads.isdisjoint(group) for name in group}


def _likely(case: Case, verdict: Verdict) -> bool:
    """In the young a mere possibility is nearly always a normal variant, unless an infarct is known."""
    young = case.years < AGE.unlikely_under_years and ClinicalClass.INFARCTION not in case.classes
    return not (young and verdict.certainty is Certainty.POSSIBLE)


def _infarcts(case: Case, scars: Sequence[Verdict]) -> Iterator[Finding]:
    """Neighbouring territories make one statement, when the evidence in each is more than a possibility or in none."""
    firm = [scar for scar in scars if scar.certainty is not Certainty.POSSIBLE]
    weak = [scar for scar in scars if scar.certainty is Certainty.POSSIBLE]
    for group in (firm, weak):
        for site, leads in sites_of(lead for scar in group for lead in scar.leads).items():
            parts = [scar for scar in group if scar.leads[0] in leads]
            certainty = surest(*(part.certainty for part in parts))
            if any(part.network_alone for part in parts):
                certainty = weakest(certainty, Certainty.PROBABLE)
            if ClinicalClass.INFARCTION in case.classes:
                certainty = surest(certainty, Certainty.PROBABLE)
            age, repolarisation = _age(case, leads)
            reasons = _reasons(parts, repolarisation)
            waves = (Wave.QRS,) if age is Age.OLD else (Wave.QRS, Wave.ST, Wave.T)
            yield Verdict(certainty, reasons, leads).finding(Infarct(site, age).statement_id, *waves)


def _reasons(parts: Sequence[Verdict], repolarisation: Reason | None) -> tuple[Reason, ...]:
    """The evidence in each territory comes before the T waves, and a network's share is never left unsaid."""
    if len(parts) == 1:
        return parts[0].reasons + ((repolarisation,) if repolarisation else ())
    first, *others = (
        because("together", first=part.reasons[1], second=part.reasons[0]) if part.network_alone else part.reasons[0]
        for part in parts
    )
    return first, because("together", first=others[0], second=others[1]) if len(others) > 1 else others[0]


def _age(case: Case, lead_names: Sequence[str]) -> tuple[Age, Reason | None]:
    """ST elevation with an inverted T is recent, one of the two is undetermined, and neither is old."""
    if not case.t_measured:
        return Age.UNDETERMINED, None
    leads = [lead for lead in case.among(*lead_names) if lead.name not in ("III", "aVL", "V1")]
    inverted = [lead for lead in leads if lead.t_negative_uv >= AGE.t_uv]
    raised = [
        lead for lead in leads if lead.elevation_uv >= (AGE.septal_st_uv if lead.name in ("V2", "V3") else AGE.st_uv)
    ]
    if evolving := [lead for lead in raised if lead in inverted]:
        return Age.RECENT, because("st-up-t-down", leads=names(evolving), mv=mv(max(lead.j_uv for lead in evolving)))
    if inverted:
        deepest_mv = mv(max(lead.t_negative_uv for lead in inverted))
        return Age.UNDETERMINED, because("t-inverted", leads=names(inverted), mv=deepest_mv)
    if raised:
        return Age.UNDETERMINED, because("st-elevated", leads=names(raised), mv=mv(max(lead.j_uv for lead in raised)))
    return Age.OLD, None


def _lesser_signs(case: Case, found: Sequence[Finding], ruled: Sequence[Verdict | None]) -> Iterator[Finding]:
    """What was measured stays on the report when it is not called an infarct."""
    for verdict in ruled:
        if verdict and verdict.certainty is not Certainty.POSSIBLE and verdict.reasons[0].id != "low-r":
            noted = Verdict(Certainty.DEFINITE, verdict.reasons, verdict.leads)
            yield noted.finding("borderline-q-waves", Wave.QRS, site=site_phrase(verdict.leads))
            return
    chest = case.all_of("V2", "V3")
    explained = has(found, *LEFT_HYPERTROPHY, *RIGHT_HYPERTROPHY, "lafb")
    harmless = (opinion := case.opinion("anterior-mi")) is not None and opinion < POOR_R_NETWORK.withdraws_below
    if chest and not explained and not harmless and (tallest_uv := max(lead.height_uv for lead in chest)) < POOR_R.r_uv:
        reason = because("low-r", leads=names(chest), mv=mv(tallest_uv))
        yield Finding("poor-r-progression", (reason,), leads=names(chest), waves=(Wave.QRS,))


def _q_waves_in_a_child(case: Case) -> Iterator[Finding]:
    """Deep narrow Q waves are normal in children, so only broad ones are remarked on."""
    leads = case.among("I", "II", "aVF", "V4", "V5", "V6")
    if broad := [lead for lead in leads if lead.q_ms >= CHILD.q_ms and lead.q_uv >= CHILD.q_uv]:
        yield Finding("abnormal-q-for-age", (q_waves.q_reason(broad),), leads=names(broad), waves=(Wave.QRS,))
