"""Fetching or reading an ECG, with all that is slow in showing it. It runs off the GUI thread."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ecgcart.archive.identity import patient_key
from ecgcart.archive.store import Archive
from ecgcart.archive.values import Entry, Query, Stored
from ecgcart.ecg import Ecg
from ecgcart.errors import EcgError
from ecgcart.formats.common.choices import AmbiguousFileError
from ecgcart.formats.files import read
from ecgcart.formats.options import FileOptions
from ecgcart.patient import Patient
from ecgcart.recording import Recording
from ecgcart.report import Report
from ecgcart.reports.traces import shown_recording
from ecgcart.settings.printing import PrintOptions
from ecgcart.settings.store import Settings
from ecgcart.workflow.filing import Filing, read_safely
from ecgcart.workflow.importing import Failure

from .unsaved import Unsaved


@dataclass(frozen=True, eq=False)
class Opened:
    """`stored` is None for a file that is not in the archive. `others` are the patient's other ECGs, oldest first."""

    report: Report
    stored: Stored | None
    path: Path | None
    filtered: Recording
    display: PrintOptions  # what it was filtered for
    others: tuple[Entry, ...]
    rivals: tuple[Patient, ...]  # the other side of any conflict about who the patient is
    left_over: tuple[Report, Report] | None = None  # edits that a crash cut short: the report before and after

    @property
    def id(self) -> str | None:
        return self.stored.id if self.stored else None


def open_ecg(filing: Filing, settings: Settings, source: str | Path, said: FileOptions) -> Opened | Failure:
    """`source` is an id in the archive, or a file. A file whose ECG is stored already opens as it is stored."""
    archive, path = filing.archive, source if isinstance(source, Path) else None
    try:
        stored, report = _fetch(filing, settings, source, said)
    except AmbiguousFileError as error:
        return Failure(str(source), str(error), error.missing, error.labels)
    except EcgError as error:
        return Failure(str(source), str(error))
    history = archive.history(report.ecg.patient, emulated=report.ecg.recording.emulated)
    others = tuple(entry for entry in history if not stored or entry.id != stored.id)
    display = settings.review.display
    rivals = _rivals(archive, report.ecg, stored.id if stored else None, others)
    left_over = Unsaved(archive, stored).left_over() if stored else None
    return Opened(report, stored, path, shown_recording(report, display), display, others, rivals, left_over)


def _rivals(archive: Archive, ecg: Ecg, ecg_id: str | None, others: Sequence[Entry]) -> tuple[Patient, ...]:
    """Whoever else is filed under the patient's ID, and whoever else a cart says that this ECG is of."""
    if patient_key(ecg.patient.id) is None:
        return ()
    own = {ecg_id, *(entry.id for entry in others)}
    under_id = archive.search(Query(patient_id=ecg.patient.id, emulated=ecg.recording.emulated), limit=None)
    disputes = (each for each in archive.conflicts(ecg.patient.id) if each.ecg_id == each.other_ecg_id == ecg_id)
    return (*(each.patient for each in disputes), *(entry.patient for entry in under_id if entry.id not in own))


def _fetch(filing: Filing, settings: Settings, source: str | Path, said: FileOptions) -> tuple[Stored | None, Report]:
    if isinstance(source, str):
        loaded = filing.open(source)
        return loaded, loaded.report
    ecg = read(source, **said)
    if copy := filing.archive.find_copy(ecg):
        return _fetch(filing, settings, copy.id, said)
    return None, filing.compared(read_safely(ecg, settings.analysis))
