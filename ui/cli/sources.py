"""The FILE|ID arguments of the commands that take an ECG from either a file or the archive."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from ecgcart.archive.ids import parse_id
from ecgcart.archive.values import Action, Status, Stored
from ecgcart.errors import EcgError
from ecgcart.formats.files import read
from ecgcart.formats.options import FileOptions
from ecgcart.formats.recognition import header_of
from ecgcart.patient import Patient
from ecgcart.pipeline import analyse
from ecgcart.report import Report
from ecgcart.settings.store import Settings

from .options import overridden


@dataclass(frozen=True)
class Sources:
    settings: Settings
    archive: str | None
    entered: Patient
    reading: FileOptions
    access: Action = Action.OPENED  # what the audit trail says was done with a stored ECG

    def load(self, source: str, *, with_earlier: bool = False) -> tuple[Report, list[Report]]:
        """A file analysed now, or a stored report as it stands; and if wanted, the stored ECGs it is compared with."""
        try:
            if not (os.path.lexists(source) or header_of(Path(source))):
                if ecg_id := parse_id(source):
                    return self._stored(ecg_id, with_earlier)
                if re.fullmatch(r"[\w -]+", source):  # a patient's ID, perhaps, or part of an ECG's
                    raise EcgError("There is no such file, nor is it an ECG's id; `ecgcart list` shows the ids.")
            ecg = read(source, **self.reading)
            return analyse(replace(ecg, patient=overridden(ecg.patient, self.entered)), self.settings.analysis), []
        except EcgError as error:
            raise EcgError(f"{source}: {error}") from error

    def _stored(self, ecg_id: str, with_earlier: bool) -> tuple[Report, list[Report]]:
        from ecgcart.archive.store import open_archive
        from ecgcart.workflow.filing import Filing

        if self.entered != Patient():
            raise EcgError(
                "A stored ECG keeps its own patient data; leave out --age, --sex, --race, --class and --drug."
            )
        with open_archive(self.archive, create=False) as archive:
            stored = archive.load(ecg_id)
            archive.note_access([stored.id], self.access, detail="command line")
            earlier = Filing(archive, self.settings).earlier(stored.report, ecg_id) if with_earlier else []
        return _with_status(stored), [one.report for one in earlier]


def _with_status(stored: Stored) -> Report:
    """An ECG that was set aside must not pass for the patient's ECG."""
    ecg = stored.report.ecg
    if stored.status not in (Status.REJECTED, Status.DELETED):
        return stored.report
    return replace(stored.report, ecg=replace(ecg, warnings=(*ecg.warnings, f"This ECG has been {stored.status}.")))


def pdf_path(given: Path) -> Path:
    """Only a name ending in .pdf is written to, so that a slip of the hand cannot overwrite an ECG."""
    if given.suffix.lower() != ".pdf":
        raise EcgError(f"{given} does not end in .pdf; give the report a name such as ecg.pdf.")
    return given
