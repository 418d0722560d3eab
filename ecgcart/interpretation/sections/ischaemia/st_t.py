"""Section 10: ST depression and T-wave changes, primary or secondary, and what may have caused them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ....patient import ClinicalClass, Drug
from ...case import Case
from ...findings import Finding, Reason, because, has
from ...implant import Sign, Verdict, implant
from ...infarcts import Site, infarct_leads, site_phrase, sites_of
from ...lead import ANTERIOR, LATERAL, SEPTAL
from ...limits import limits
from ...rhythm.values import Origin
from ...values import Certainty, Wave
from ..chambers.hypertrophy import LEFT_HYPERTROPHY, RIGHT_HYPERTROPHY, infarct_threshold
from ..conduction import MASKING, RIGHT_BLOCKS
from . import occlusion
from . import st_t_grades as grades
from .st_t_grades import Change

CAUSES = limits("st_t", "causes")
INJURY = limits("networks", "injury")
UNGRADED = limits("networks", "ungraded-st-t")

RIGHT_SIDED = ("V1", "V2", "V3")
_CAUSAL_CLASSES = (
    *(ClinicalClass.HYPERTENSION, ClinicalClass.VALVE_DISEASE, ClinicalClass.CARDIOMYOPATHY, ClinicalClass.CONGENITAL),
    *(ClinicalClass.PERICARDITIS, ClinicalClass.CARDIAC_SURGERY, ClinicalClass.PULMONARY_EMBOLISM),
    *(ClinicalClass.ENDOCRINE, ClinicalClass.PACEMAKER),
)
_CAUSAL_DRUGS = (
    *(Drug.DIURETIC, Drug.QUINIDINE, Drug.PROCAINAMIDE, Drug.AMIODARONE, Drug.DISOPYRAMIDE),
    *(Drug.OTHER_ANTIARRHYTHMIC, Drug.PSYCHOTROPIC),
)
_CHANGES = {(Wave.ST,): "st-depression", (Wave.T,): "t-changes", (Wave.ST, Wave.T): "st-t-changes"}


def read(case: Case, found: Sequence[Finding]) -> Iterator[Finding]:
    acute = any(finding.id.startswith("acute-") for finding in found)
    if not case.t_measured or acute or has(found, *MASKING, "multivessel-ischaemia", "de-winter", "hyperacute-t"):
        return
    secondary = _secondary_leads(case, found)
    primary = grades.changes(case, secondary | infarct_leads(found))
    changed = primary or grades.changes(case, secondary) or grades.slightest_sign(case)
    if not changed:
        return
    reasons, leads = grades.reasons_of(changed), grades.leads_of(changed)
    if primary and _juvenile(case, primary):
        yield Finding("juvenile-t", reasons, Certainty.PROBABLE, leads=leads, waves=(Wave.T,))
        return
    if case.partly_paced and primary:  # the heart remembers being paced, and inverts T in its own beats
        blanks = {"site": site_phrase(leads), "changes": because(_CHANGES[grades.waves_of(changed)])}
        values = {"cause": because("cause-pacemaker"), **blanks}
        yield Finding("attributed-st-t", reasons, values=values, leads=leads, waves=grades.waves_of(changed))
        return
    explained = has(found, *LEFT_HYPERTROPHY, *RIGHT_HYPERTROPHY, *RIGHT_BLOCKS)
    if injury := (None if explained else occlusion.wellens(case)) or _subendocardial_injury(case, found, changed):
        yield injury
        return
    marked = sum(change.grade > 1 for change in primary) >= CAUSES.ischaemic_leads
    ruled = Verdict(Certainty.DEFINITE if marked else Certainty.POSSIBLE, reasons, leads) if primary else None
    if any(change.grade > 2 for change in primary):
        ruled = Verdict(Certainty.DEFINITE, reasons, leads)
    elif marked and infarct_leads(found):  # beside an infarct they may be its reciprocal or its border
        ruled = Verdict(Certainty.PROBABLE, reasons, leads)
    least = 0 if changed[0].grade else UNGRADED.raises_from
    if verdict := implant(case, "st-t", ruled, Sign(reasons[0], leads), least):
        yield from _attributed(case, found, changed, verdict)


def _secondary_leads(case: Case, found: Sequence[Finding]) -> set[str]:
    """Leads whose ST-T merely follows an abnormal QRS."""
    if has(found, "intraventricular-block") and case.qrs_ms >= CAUSES.secondary_from_ms:
        return {name for name, lead in case.leads.items() if lead.t_uv * lead.qrs_area_uv_ms < 0}
    right_sided = has(found, *RIGHT_BLOCKS, "brugada-type-1") or (has(found, "incomplete-rbbb") and case.child)
    return set(RIGHT_SIDED) if right_sided else set()


def _juvenile(case: Case, changed: Sequence[Change]) -> bool:
    until_years = CAUSES.juvenile_women_years if case.female else CAUSES.juvenile_men_years
    shallow = all(change.lead.name in RIGHT_SIDED and not change.st_grade and change.t_grade < 3 for change in changed)
    return shallow and case.years < until_years


def _subendocardial_injury(case: Case, found: Sequence[Finding], changed: Sequence[Change]) -> Finding | None:
    """Marked changes over the front of the heart, without the Q waves of an infarct there."""
    front = [change for change in changed if change.lead.name in SEPTAL + ANTERIOR and change.grade > 1]
    if case.child or not front or not infarct_leads(found).isdisjoint(SEPTAL + ANTERIOR):
        return None
    probability = case.opinion("anterior-mi")
    if probability is None:
        if sum(change.grade > 2 for change in front) < 2 or has(found, *LEFT_HYPERTROPHY, *RIGHT_HYPERTROPHY):
            return None
    elif probability < max(INJURY.raises_from, infarct_threshold(found)):
        return None
    lateral = any(change.lead.name in LATERAL and change.grade > 1 for change in changed)
    statement_id = "anterolateral-injury" if lateral else "anteroseptal-injury"
    leads, waves = grades.leads_of(changed), grades.waves_of(changed)
    return Finding(statement_id, grades.reasons_of(changed), Certainty.POSSIBLE, leads=leads, waves=waves)


def _attributed(case: Case, found: Sequence[Finding], changed: Sequence[Change], verdict: Verdict) -> Iterator[Finding]:
    """Hypertrophy explains the changes first, then digitalis, ischaemia, the clinical class, drugs and the rhythm."""
    waves = grades.waves_of(changed)
    # That there are changes is measured; only a network's unsupported word makes them uncertain.
    seen = verdict if verdict.network_alone else replace(verdict, certainty=Certainty.DEFINITE)
    blanks = {"site": site_phrase(verdict.leads), "changes": because(_CHANGES[waves])}
    marked = [change for change in changed if change.grade > 1]
    worst = max(change.grade for change in changed)
    cause = _cause(case)
    if _of_hypertrophy(found, verdict.leads):
        ischaemic = len(marked) >= CAUSES.ischaemic_leads and not case.child
        yield seen.finding("hypertrophy-or-ischaemia" if ischaemic else "hypertrophy-st-t", *waves, **blanks)
    elif Drug.DIGITALIS in case.drugs and worst < 3:
        yield seen.finding("digitalis-effect", *waves, **blanks)
    elif cause and (worst < 3 or case.child):
        yield seen.finding("attributed-st-t", *waves, cause=cause, **blanks)
    elif ischaemia := _ischaemia(case, changed, verdict):
        for site, leads in sites_of(ischaemia.leads).items():
            name = Site.ANTEROSEPTAL if site is Site.SEPTAL else site
            local = [change for change in changed if change.lead.name in leads]
            reasons = ischaemia.reasons[:1] * ischaemia.network_alone + grades.reasons_of(local)
            yield Verdict(ischaemia.certainty, reasons, leads).finding(f"{name}-ischaemia", *waves)
    elif case.rhythm.origin in (Origin.FIBRILLATION, Origin.FLUTTER):
        yield seen.finding("attributed-st-t", *waves, cause=because("cause-atrial-arrhythmia"), **blanks)
    else:
        yield seen.finding("nonspecific-st-t", *waves, **blanks)


def _of_hypertrophy(found: Sequence[Finding], leads: Sequence[str]) -> bool:
    lateral = not set(leads).isdisjoint(LATERAL)
    return has(found, *LEFT_HYPERTROPHY) if lateral else has(found, *RIGHT_HYPERTROPHY)


def _cause(case: Case) -> Reason | None:
    if _coronary(case):
        return None
    causes = [
        *(name for name in case.classes if name in _CAUSAL_CLASSES),
        *(d for d in case.drugs if d in _CAUSAL_DRUGS),
    ]
    return because(f"cause-{causes[0]}") if causes else None


def _coronary(case: Case) -> bool:
    return ClinicalClass.ISCHAEMIA in case.classes or ClinicalClass.INFARCTION in case.classes


def _ischaemia(case: Case, changed: Sequence[Change], verdict: Verdict) -> Verdict | None:
    if case.child or not any(change.grade for change in changed):
        return None
    if _coronary(case):
        return replace(verdict, certainty=Certainty.POSSIBLE)
    marked = [change for change in changed if change.grade > 1]
    ruled = None
    if len(marked) >= CAUSES.ischaemic_leads and case.years >= CAUSES.ischaemia_from_years:
        if any(change.grade > 2 for change in marked):  # never "non-specific", whatever the network thinks
            return replace(verdict, certainty=Certainty.PROBABLE)
        ruled = replace(verdict, certainty=Certainty.POSSIBLE)
    return implant(case, "ischaemia", ruled, Sign(verdict.reasons[-1], verdict.leads))
