"""One ECG on its way from the record key to the archive."""

import time
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from pathlib import Path

from ecgcart.archive.values import Stored
from ecgcart.ecg import Ecg
from ecgcart.interpretation.values import Summary
from ecgcart.report import Report
from ecgcart.settings.bedside import ColourCode
from ecgcart.settings.printing import Layout, PrintOptions

from .adviser import Contact, advise, misplacement_in
from .rhythm_journal import Journal

VERDICT_S = 120


class Kind(StrEnum):
    RESTING = "12-lead ECG"
    RHYTHM = "Rhythm recording"
    SCREENING = "Screening ECG"


@dataclass(eq=False)
class Attempt:
    """It is safe only once `stored` is set. `problem` says why the archive is behind the technician's wishes."""

    ecg: Ecg
    kind: Kind
    journal: Journal | None = None
    taken_at_s: float = field(default_factory=time.monotonic)
    # What the technician has said.
    rejected: bool = False
    acknowledged: tuple[str, ...] = ()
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

    def print_options(self, usual: PrintOptions) -> PrintOptions:
        return replace(usual, layout=Layout.RHYTHM) if self.kind is Kind.RHYTHM else usual


def seconds_lost(lost_s: float) -> str:
    return f"{lost_s * 1000:.0f} ms" if lost_s < 1 else f"{lost_s:.1f} s"


def critical_findings(report: Report | None) -> list[str]:
    """The statements behind the critical values, which tell a physician more than their kind does."""
    return [each.text for each in report.interpretation.statements if each.critical] if report else []


def reasons_to_repeat(report: Report, code: ColourCode) -> list[str]:
    """What the technician should put right while the patient is still connected."""
    quality = report.analysis.quality
    contact = advise(quality) if quality else Contact()
    misplaced = Contact(misplacement=misplacement_in(report))
    reasons = [
        f"{state.headline(code)}. {state.remedy(code)}"
        for state in (contact, misplaced)
        if state.faults or state.silence or state.misplacement
    ]
    if lost_s := sum(gap.end_s - gap.start_s for gap in report.ecg.recording.gaps):
        reasons.append(f"{seconds_lost(lost_s)} of signal were lost. Check the front end's cable.")
    unusable = any(not state.usable for state in quality.values())
    if not reasons and (unusable or report.interpretation.summary is Summary.UNSATISFACTORY):
        reasons.append("The ECG could not be read in full. Check the electrodes.")
    return [*reasons, *(report.comparison.advice if report.comparison else ())]
