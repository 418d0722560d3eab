"""One ECG on its way from the record key to the archive, and the person whom it is of."""

import time
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from pathlib import Path

from ecgcart.archive.values import Stored
from ecgcart.ecg import Ecg, Visit
from ecgcart.interpretation.values import Summary
from ecgcart.language import later, tr
from ecgcart.leads import CHEST
from ecgcart.patient import Patient
from ecgcart.placement import Placement
from ecgcart.report import Report
from ecgcart.settings.bedside import AutoPrint, ColourCode
from ecgcart.settings.printing import Layout, PrintOptions
from ecgcart.translation import phrase_in_language, statement_in_language

from .adviser import Contact, advise, misplacement_in
from .look_back import ECG_S
from .rhythm_journal import Journal

VERDICT_S = 120
_INFERIOR_INFARCTS = {"acute-inferior-infarction", "recent-inferior-infarction", "inferior-infarction"}


class Kind(StrEnum):
    RESTING = later("12-lead ECG")
    RHYTHM = later("Rhythm recording")
    SCREENING = later("Screening ECG")

    @property
    def label(self) -> str:
        return tr(self.value)

    @classmethod
    def of(cls, ecg: Ecg) -> "Kind":
        if len(ecg.recording.leads) == 1:
            return cls.SCREENING
        return cls.RESTING if ecg.recording.duration_s == ECG_S else cls.RHYTHM


@dataclass(eq=False)
class Person:
    """One body at one visit, with its ECGs. Its data can be added or corrected later, and theirs follow."""

    patient: Patient = Patient()
    visit: Visit = Visit()
    in_conflict: bool = False  # the archive has this ID with another name, birth date or sex
    attempts: list["Attempt"] = field(default_factory=list, repr=False)

    @property
    def is_named(self) -> bool:
        return bool(self.patient.id or self.patient.name)

    @property
    def is_blank(self) -> bool:
        return self.patient == Patient() and not self.attempts

    @property
    def kept(self) -> list["Attempt"]:
        """Their ECGs, but for those that were repeated."""
        return [attempt for attempt in self.attempts if not attempt.rejected]


@dataclass(eq=False)
class Attempt:
    """It is safe only once `stored` is set. `problem` says why the archive is behind the technician's wishes."""

    ecg: Ecg
    kind: Kind
    journal: Journal | None = None
    person: Person = field(default_factory=Person)
    taken_at_s: float = field(default_factory=time.monotonic)
    # What the technician has said.
    rejected: bool = False
    acknowledged: tuple[str, ...] = ()
    to_tell: list[str] = field(default_factory=list)  # who was told, until that is in the archive
    # What the archive has made of it.
    report: Report | None = None
    stored: Stored | None = None
    place: Path | None = None  # the archive that holds it, when that is not the cart's own
    problem: str | None = None
    tried: Ecg | None = None
    filed: Ecg | None = None
    noted: tuple[str, ...] = ()  # the acknowledgements in the audit trail
    earlier: tuple[Report, ...] = ()  # what it was compared with
    too_recent: datetime | None = None  # the patient's last ECG, if it is too recent to be compared with

    @classmethod
    def from_earlier_run(cls, ecg: Ecg, kind: Kind, journal: Journal | None = None) -> "Attempt":
        attempt = cls(ecg, kind, journal, Person(ecg.patient, ecg.visit))
        attempt.person.attempts.append(attempt)
        return attempt

    @property
    def is_read(self) -> bool:
        """Whether the last word has come on the ECG with its present patient data, be it a refusal."""
        return self.tried is self.ecg

    @property
    def unacknowledged(self) -> tuple[str, ...]:
        critical = self.report.interpretation.critical if self.report else ()
        return tuple(value for value in critical if value not in self.acknowledged)

    @property
    def may_be_repeated(self) -> bool:
        """Whether sending it on should wait for the technician's verdict. A critical value waits for nobody."""
        critical = self.report is not None and bool(self.report.interpretation.critical)
        return not critical and time.monotonic() - self.taken_at_s < VERDICT_S

    @property
    def calls_for_right_leads(self) -> bool:
        """An inferior infarct may involve the right ventricle, which only the right-sided leads show."""
        found = {each.id for each in self.report.interpretation.statements} if self.report else set()
        taken = {each.ecg.recording.placement for each in self.person.kept}
        return bool(found & _INFERIOR_INFARCTS) and Placement.RIGHT not in taken

    def prints_by_itself(self, when: AutoPrint) -> bool:
        """A rhythm recording never does: it may fill dozens of pages."""
        if self.report is None or self.rejected or self.kind is Kind.RHYTHM:
            return False
        reading = self.report.interpretation
        abnormal = bool(reading.critical) or reading.summary in (Summary.ABNORMAL, Summary.BORDERLINE_ABNORMAL)
        return when is AutoPrint.ALWAYS or (when is AutoPrint.ABNORMAL and abnormal)

    def print_options(self, usual: PrintOptions) -> PrintOptions:
        return replace(usual, layout=Layout.RHYTHM) if self.kind is Kind.RHYTHM else usual


def seconds_lost(lost_s: float) -> str:
    return tr("{time:.0f} ms", time=lost_s * 1000) if lost_s < 1 else tr("{time:.1f} s", time=lost_s)


def critical_findings(report: Report | None) -> list[str]:
    """The statements behind the critical values, which tell a physician more than their kind does."""
    statements = report.interpretation.statements if report else ()
    return [statement_in_language(each).text for each in statements if each.critical]


def reasons_to_repeat(report: Report, code: ColourCode) -> list[str]:
    """What the technician should put right while the patient is still connected."""
    placement = report.ecg.recording.placement
    wires = dict(zip(placement.chest, CHEST, strict=True))
    quality = {wires.get(lead, lead): state for lead, state in report.analysis.quality.items()}
    contact = replace(advise(quality), placement=placement) if quality else Contact()
    misplaced = Contact(misplacement=misplacement_in(report))
    reasons = [
        f"{state.headline(code)}. {state.remedy(code)}"
        for state in (contact, misplaced)
        if state.faults or state.silence or state.misplacement
    ]
    if lost_s := sum(gap.end_s - gap.start_s for gap in report.ecg.recording.gaps):
        reasons.append(tr("Signal lost: {time}. Check the ECG module's cable.", time=seconds_lost(lost_s)))
    unusable = any(not state.usable for state in quality.values())
    if not reasons and (unusable or report.interpretation.summary is Summary.UNSATISFACTORY):
        reasons.append(tr("The ECG could not be read in full. Check the electrodes."))
    comparison = report.comparison
    return [*reasons, *map(phrase_in_language, comparison.advice[comparison.unlike_earlier :] if comparison else ())]


def reason_to_check_name(report: Report) -> str | None:
    """It only advises: a new infarct or block looks unlike the earlier ECGs too."""
    comparison = report.comparison
    return phrase_in_language(comparison.advice[0]) if comparison and comparison.unlike_earlier else None
