"""Section 2: what the reading assumed about the patient, and electrodes that are not where they belong."""

from collections.abc import Iterator, Sequence

from ... import leads as lead_set
from ...patient import ClinicalClass, Drug, spoken_age
from ...placement import Placement
from ..case import ASSUMED_AGE_YEARS, Case
from ..findings import Finding, because
from ..values import Summary
from . import chest_electrodes, limb_electrodes

MOST_MISSING_CHEST_LEADS = 2
_PLACEMENT_NOTES = {
    Placement.RIGHT: "right-sided-leads",
    Placement.POSTERIOR: "posterior-leads",
    Placement.TORSO: "torso-electrodes",
}


def patient_notes(case: Case) -> Iterator[Finding]:
    no_sex = case.patient.sex is None
    if case.age_years is None:
        statement_id = "age-and-sex-missing" if no_sex else "age-missing"
        yield Finding(statement_id, (because("limits-need-age"),), values={"years": ASSUMED_AGE_YEARS})
    elif no_sex:
        yield Finding("sex-missing", (because("limits-need-sex"),))
    if case.child:
        statement_id = "child-limits-v4r" if "V4R" in case.leads else "child-limits"
        count, unit = spoken_age(case.years)
        age = because("age-one-day") if count == 1 else because(f"age-{unit}", count=count)
        yield Finding(statement_id, (because("under-age"),), values={"age": age})
    yield from _contradiction("classes", case.classes, (ClinicalClass.NORMAL, ClinicalClass.UNKNOWN))
    yield from _contradiction("drugs", case.drugs, (Drug.NONE, Drug.UNKNOWN))


def _contradiction(kind: str, entered: Sequence[str], exclusive: Sequence[str]) -> Iterator[Finding]:
    if len(set(entered)) > 1 and any(entry in exclusive for entry in entered):
        reason = because("both", first=entered[0], second=entered[1])
        yield Finding("contradictory-entry", (reason,), values={"entries": because(kind)})


def recording_notes(case: Case) -> Iterator[Finding]:
    if case.placement in _PLACEMENT_NOTES:
        yield Finding(_PLACEMENT_NOTES[case.placement], (because(f"placement-{case.placement}"),))
    if case.sequential:
        yield Finding("sequential-leads", (because("own-beats"),))


def electrodes(case: Case) -> Iterator[Finding]:
    """Each finding's `leads` are the ones that the later sections must leave out."""
    yield from missing_leads(case)
    yield from limb_electrodes.read(case)
    if not case.child and case.placement.chest == lead_set.CHEST:  # elsewhere the R waves progress differently
        yield from chest_electrodes.read(case)


def missing_leads(case: Case) -> Iterator[Finding]:
    """Leads that were never recorded limit the reading. Leads that failed spoil it."""
    quality = case.analysis.quality
    recorded = {*lead_set.available(list(quality)), *case.every_lead}
    wanted = (*lead_set.LIMB, *case.placement.chest)
    if failed := tuple(name for name in wanted if name in recorded and name not in case.every_lead):
        too_few = failed[0] in lead_set.LIMB or len(failed) > MOST_MISSING_CHEST_LEADS
        summary = Summary.UNSATISFACTORY if too_few else None
        yield Finding(
            "leads-left-out", (because("no-usable-signal"),), values={"leads": failed}, leads=failed, summary=summary
        )
    if absent := tuple(name for name in wanted if name not in recorded):
        summary = Summary.UNSATISFACTORY if absent == wanted else None  # no criterion knows the leads that it has
        yield Finding("limited-leads", (because("not-recorded", leads=absent),), leads=absent, summary=summary)
