"""Running the diagnostic sections, each after those whose findings it must know."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from . import screening
from .case import Case
from .catalogue import definitions
from .doubt import acute_in_trusted_leads
from .findings import Finding, because, has
from .rhythm.values import Origin
from .sections import axis, conduction, intervals, miscellaneous, normal, potassium, preliminary, warnings
from .sections.chambers import atria, hypertrophy
from .sections.ischaemia import infarction, st_elevation, st_t
from .values import Certainty, Section, Summary

_SECTIONS = (
    *(conduction.read, hypertrophy.read, acute_in_trusted_leads, infarction.read, st_elevation.read, st_t.read),
    *(axis.read, atria.read, intervals.read, potassium.read, miscellaneous.read, normal.read),
)
_TURNS_THE_P_WAVE = ("arm-and-leg-swapped", "limb-cable-fault", "arm-leads-swapped", "dextrocardia")
_ABNORMAL_ACTIVATION = {Origin.VENTRICULAR: "ventricular-beats", Origin.VENTRICULAR_PACED: "paced-beats"}


def diagnose(case: Case) -> tuple[list[Finding], Case | None]:
    """The findings, the rhythm's among them, and the case less its doubted leads if its contour was read."""
    found = [*case.rhythm.findings, *warnings.read(case), *preliminary.recording_notes(case)]
    if not case.leads or case.rhythm.origin is Origin.NONE or has(found, "identical-chest-leads"):
        return found, None
    if screening.applies(case):
        found += preliminary.missing_leads(case)
        return [*found, *(_unread(case) if case.rhythm.origin in _ABNORMAL_ACTIVATION else screening.read(case))], None
    electrodes = list(preliminary.electrodes(case))
    found += [*preliminary.patient_notes(case), *electrodes]
    if case.rhythm.origin in _ABNORMAL_ACTIVATION:
        return [*found, *acute_in_trusted_leads(case, found), *_unread(case), *potassium.read(case, found)], None
    if left_out := frozenset(lead for finding in electrodes for lead in finding.leads):
        case = replace(case, left_out=left_out)
    for read in _SECTIONS:
        found += list(read(case, found))
    return list(_reconciled(found)), case


def _unread(case: Case) -> Iterator[Finding]:
    yield Finding("contour-not-read", (because(_ABNORMAL_ACTIVATION[case.rhythm.origin]),))
    yield from intervals.uncertain(case)


def _reconciled(found: Sequence[Finding]) -> Iterator[Finding]:
    """The rhythm was read first, without knowing what the contour would explain."""
    for finding in found:
        if finding.id == "short-pr" and has(found, "pre-excitation"):
            continue
        if finding.id == "high-voltage" and not any(_is_disease(other) for other in found):
            yield replace(finding, reasons=(*finding.reasons, because("may-be-normal")))
        elif finding.id.startswith("ectopic-atrial") and has(found, *_TURNS_THE_P_WAVE):
            doubt = because("p-axis-in-doubt")
            yield replace(finding, certainty=Certainty.POSSIBLE, reasons=(*finding.reasons[:1], doubt))
        else:
            yield finding


def _is_disease(finding: Finding) -> bool:
    definition = definitions()[finding.id]
    return definition.section is not Section.RHYTHM and definition.summary is Summary.ABNORMAL
