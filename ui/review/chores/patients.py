"""Correcting a stored ECG's patient, moving it to another, and settling conflicts between two accounts of one ID."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from ecgcart.archive.identity import patient_key
from ecgcart.archive.store import Archive
from ecgcart.archive.values import Conflict, Stored
from ecgcart.ecg import Visit
from ecgcart.errors import EcgError
from ecgcart.language import tr, tr_n
from ecgcart.patient import Patient

from ...patient.form import PatientForm, typed_text
from ...theme import px
from ...widgets.background import in_background
from ...widgets.labels import scrolling
from ...widgets.latest import Latest
from ...widgets.messages import ask
from ..dialogs import Dialog, TableDialog
from ..station import Station
from ..words import happened, taken, which, who
from .records import warn_of_pacs_copies


def change_patient(
    parent: QWidget, station: Station, ecg_id: str, *, moving: bool, done: Callable[[], object] | None = None
) -> None:
    def present(reviewer: str, stored: Stored) -> None:
        dialog = PatientDialog(parent, station, stored, reviewer, moving=moving)
        if done:
            dialog.accepted.connect(done)
        dialog.present()

    load = partial(station.archive.load, ecg_id)
    station.as_reviewer(parent, lambda reviewer: in_background(parent, load, partial(present, reviewer)))


class PatientDialog(Dialog):
    """A move starts from an empty form, so that nothing of the wrong patient goes with the ECG."""

    def __init__(self, parent: QWidget, station: Station, stored: Stored, reviewer: str, *, moving: bool) -> None:
        ecg = stored.report.ecg
        time = ecg.recording.acquired_at
        again = tr(" It is confirmed, and will need confirming again.") if stored.report.confirmation else ""
        title = tr("Move to another patient") if moving else tr("Correct the patient's data")
        super().__init__(
            parent,
            title,
            tr(
                "The ECG of {time} is filed under {patient}.{again}",
                time=taken(time),
                patient=who(ecg.patient),
                again=again,
            ),
        )
        self._station, self._stored, self._reviewer, self._moving = station, stored, reviewer, moving
        self._page = parent
        self._suggested: dict[str, Any] = {}
        self._known: list[Patient] = []
        self._looking_up = Latest(self)
        self.patient = PatientForm()
        # The order was the wrong patient's too, and a PACS would file the ECG under it.
        unordered = replace(ecg.visit, referring_physician=None, accession_number=None, study_uid=None, order=None)
        known = (Patient(), unordered) if moving else (ecg.patient, ecg.visit)
        self.patient.fill(*known, time.date() if time else None)
        self.patient.lines["id"].textEdited.connect(self._look_up)
        self.body.addWidget(scrolling(self.patient))
        self._save_button = self.add_button(tr("Move") if moving else tr("Save"), self._save, default=True)
        self.add_button(tr("Cancel"), self.reject)
        self.resize(px(980), min(px(620), parent.window().height()))
        self.patient.focus_first()

    def _look_up(self) -> None:
        self.patient.withdraw(self._suggested)
        patient_id = typed_text(self.patient.lines["id"]) or ""
        emulated = self._stored.report.ecg.recording.emulated
        known = partial(self._station.archive.known_patients, patient_id, emulated=emulated)
        self._looking_up.run(known, self._suggest, self.complain)

    def _suggest(self, known: list[Patient]) -> None:
        self._known = known
        self._suggested = self.patient.suggest(known[0]) if len(known) == 1 else {}

    def _save(self) -> None:
        if self._looking_up.busy:  # a scanner's Enter comes before anyone has seen whose ID it is
            return
        patient, visit = self.patient.read()
        if self._moving and not (patient.id or patient.name):
            raise EcgError(tr("The ECG needs a patient to move to; give an ID or a name."))
        before = self._stored.report.ecg.patient
        if patient_key(patient.id) == patient_key(before.id) and not self._moving:
            self._file_under(patient, visit)
            return
        if self._known:  # a PACS takes the ID in another case for another patient's
            patient = replace(patient, id=self._known[0].id)
        under_id = "; ".join(map(who, self._known))
        known = (
            tr("Under that ID the archive has {under_id}.", under_id=under_id)
            if under_id
            else tr("The archive has nobody under that ID yet.")
        )
        question = tr(
            "From:  {patient}\nTo:  {patient2}\n\n{id}",
            patient=who(before),
            patient2=who(patient),
            id=known if patient.id else "",
        ).strip()
        answers = {tr("Move"): partial(self._file_under, patient, visit), tr("Go back"): None}
        ask(self, tr("Move the ECG?"), question, answers, insist=True)

    def _file_under(self, patient: Patient, visit: Visit) -> None:
        stored, filing = self._stored, self._station.filing
        self._save_button.setEnabled(False)
        correct = partial(filing.correct, stored.id, patient, visit, based_on=stored.version, by=self._reviewer)
        in_background(self, correct, self._saved, self._failed)

    def _saved(self, stored: Stored) -> None:
        self.accept()
        warn_of_pacs_copies(self._page, self._station, [stored.id])
        self._station.changed(tr("The ECG is now filed under {patient}.", patient=who(stored.report.ecg.patient)))

    def _failed(self, problem: str) -> None:
        self._save_button.setEnabled(True)
        self.complain(problem)

    def reject(self) -> None:
        if self._save_button.isEnabled():
            super().reject()


class ConflictsDialog(TableDialog):
    def __init__(self, parent: QWidget, station: Station, reviewer: str) -> None:
        super().__init__(parent, tr("Patient conflicts"), "", (tr("Raised"), tr("First"), tr("Second")))
        self._page, self._station, self._reviewer = parent, station, reviewer
        self._conflicts: list[Conflict] = []
        self._working = Latest(self)
        self._answers = [
            self.add_button(tr("First is right"), lambda: self._settle(self._chosen().other)),
            self.add_button(tr("Second is right"), lambda: self._settle(self._chosen().patient)),
            self.add_button(tr("One person: keep both"), self._accept_both),
            self.add_button(tr("Two people: move first…"), lambda: self._move(self._chosen().other_ecg_id)),
            self.add_button(tr("Two people: move second…"), lambda: self._move(self._chosen().ecg_id)),
        ]
        self.add_button(tr("Close"), self.accept, default=True)
        station.archive_changed.connect(self._reload)
        self._show({})
        self._reload()

    def _reload(self) -> None:
        self._working.run(partial(_described_conflicts, self._station.archive), self._show, self.complain)

    def _show(self, described: dict[Conflict, tuple[str, ...]]) -> None:
        self._conflicts = conflicts = list(described)
        self.table.fill(described.values(), wrap=True)
        self.table.selectRow(0)
        for button in self._answers:
            button.setEnabled(bool(conflicts))
        advice = tr(" Until one is settled, the ECGs on its two sides are not compared.") if conflicts else ""
        self.text.say_or_hide(tr_n("{count} open conflict.", "{count} open conflicts.", len(conflicts)) + advice)

    def _chosen(self) -> Conflict:
        if self.table.chosen is None:
            raise EcgError(tr("No conflict is selected; choose one."))
        return self._conflicts[self.table.chosen]

    def _settle(self, right: Patient) -> None:
        conflict = self._chosen()
        wrong = conflict.other if right == conflict.patient else conflict.patient
        question = tr(
            "What is filed under\n{patient}\nwill be filed under\n{patient2}", patient=who(wrong), patient2=who(right)
        )
        self._after_asking(question, partial(self._station.filing.settle, conflict, right, by=self._reviewer))

    def _accept_both(self) -> None:
        conflict = self._chosen()
        question = tr(
            "{patient}\nand\n{patient2}\nwill count as one person.",
            patient=who(conflict.other),
            patient2=who(conflict.patient),
        )
        self._after_asking(question, partial(self._station.filing.accept, conflict, by=self._reviewer))

    def _after_asking(self, question: str, work: Callable[[], None]) -> None:
        def settle() -> None:
            in_background(self._page, work, lambda _: self._station.changed(tr("The conflict is settled.")))

        ask(self, tr("Settle the conflict?"), question, {tr("Settle"): settle, tr("Cancel"): None})

    def _move(self, ecg_id: str) -> None:
        change_patient(self, self._station, ecg_id, moving=True)


def _described_conflicts(archive: Archive) -> dict[Conflict, tuple[str, ...]]:
    """Each side with its ECG's time and the age at that time, which often tell two people apart."""

    def side(ecg_id: str, patient: Patient) -> str:
        return which(replace(archive.entry(ecg_id), patient=patient))

    return {
        each: (happened(each.raised_at), side(each.other_ecg_id, each.other), side(each.ecg_id, each.patient))
        for each in archive.conflicts()
    }
