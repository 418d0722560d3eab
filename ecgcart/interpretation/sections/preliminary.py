"""Section 2: what the reading assumed about the patient, and electrodes that are not where they belong."""

from collections.abc import Iterator, Sequence

from ... import leads as lead_set
from ...patient import ClinicalClass, Drug, spoken_age
from ..case import ASSUMED_AGE_YEARS, Case
from ..findings import Finding, because
from ..values import Summary
from . import chest_electrodes, limb_electrodes

MOST_MISSING_CHEST_LEADS = 2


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


def electrodes(case: Case) -> Iterator[Finding]:
    """Each finding's `leads` are the ones that the later sections must leave out."""
    yield from _missing_leads(case)
    yield from limb_electrodes.read(case)
    if not case.child:  # a child's R waves progress differently, and V4R may stand in V3's place
        yield from chest_electrodes.read(case)


def _missing_leads(case: Case) -> Iterator[Finding]:
    recorded = {*case.analysis.quality, *case.leads}
    chest = lead_set.CHILDREN_CHEST if "V4R" in recorded and "V3" not in recorded else lead_set.CHEST
    missing = tuple(name for name in (*lead_set.LIMB, *chest) if name not in case.leads)
    if missing:
        too_few = missing[0] in lead_set.LIMB or len(missing) > MOST_MISSING_CHEST_LEADS
        faulty = any(not quality.usable for quality in case.analysis.quality.values())
        yield Finding(
            "leads-left-out",
            (because("no-usable-signal" if faulty else "not-recorded"),),
            values={"leads": missing},
            leads=missing,
            summary=Summary.UNSATISFACTORY if too_few else None,
        )
