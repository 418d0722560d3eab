"""Patient entry at the bedside: the form, what the archive knows of the ID, and the worklist."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QStackedLayout, QVBoxLayout, QWidget

from ecgcart.archive.identity import disagreements, patient_key
from ecgcart.ecg import Visit
from ecgcart.errors import EcgError
from ecgcart.language import later, listed, tr
from ecgcart.patient import Patient
from ecgcart.settings.bedside import BandField
from ecgcart.settings.store import Settings

from ..theme import Tone, px
from ..widgets.keys import KeyRow
from ..widgets.labels import Label, scrolling
from ..widgets.latest import Latest
from ..widgets.messages import ask
from .form import PatientForm, typed_text
from .wording import in_full
from .worklist import WorklistScreen

_HINT = later("Enter moves on; F2 is done. Age and sex change the interpretation.")


@dataclass(frozen=True)
class Present:
    """The person whom the form would correct, and what a new patient's visit starts from."""

    patient: Patient
    visit: Visit
    next_visit: Visit
    ecgs: tuple[str, ...] = ()  # a line for each of theirs
    on_screen: int | None = None  # which of them the form was opened from


class PatientScreen(QWidget):
    """`known_patients(id, correcting)` may wait; it is called off the GUI thread."""

    identified = Signal()  # an ID has been scanned, typed or chosen
    # The last value of these three says that the data were kept although the archive has others for that ID.
    admitted = Signal(Patient, Visit, bool)
    corrected = Signal(Patient, Visit, bool)
    moved = Signal(Patient, Visit, bool)  # only the ECG on screen
    cancelled = Signal()

    def __init__(self, settings: Settings, known_patients: Callable[[str, bool], list[Patient]]) -> None:
        super().__init__()
        self._settings, self._known_patients = settings, known_patients
        self._present = Present(Patient(), Visit(), Visit())
        self.correcting = False
        self._may_name_ecgs = False  # they have no data, and nobody has said that this is another person
        self._filled_for: tuple[Patient, Visit] = (Patient(), Visit())
        self._inherited = Patient()  # what the form began with
        self._suggested: dict[str, Any] = {}
        self._looked_up: str | None = None
        self._looking, self._checking = Latest(self), Latest(self)
        self.form = PatientForm(settings.bedside.asked, settings.bedside.required)
        self.status = Label(role="heading", wrap=True)
        self.worklist = WorklistScreen(settings.hospital)
        self._lay_out()
        self.form.lines["id"].textEdited.connect(self._withdraw_suggestion)
        self.form.lines["id"].textEdited.connect(self.identified)
        self.form.lines["id"].editingFinished.connect(self._look_up)
        self.form.changed.connect(self._checking.cancel)
        self.form.changed.connect(self._withdraw_alarm)
        self.worklist.chosen.connect(self._take_order)
        self.worklist.closed.connect(self._show_form)

    def begin(self, present: Present, *, correcting: bool) -> None:
        self._present = present
        self._may_name_ecgs = bool(present.ecgs) and not (present.patient.id or present.patient.name)
        self.keys["present"].setEnabled(bool(present.ecgs) or present.patient != Patient())
        (self._start_correcting if correcting else self._start_new)()

    def type_id(self, typed: str) -> None:
        if self.form.lines["id"].isVisible():
            self.form.lines["id"].insert(typed)

    def take_scan(self, fields: dict[BandField, str]) -> None:
        """Wherever the focus is, a scan says who the patient is. Nothing typed for another ID is kept."""
        scanned, in_form = fields[BandField.ID].casefold(), (typed_text(self.form.lines["id"]) or "").casefold()
        present = self._present
        if not in_form and scanned == (present.patient.id or "").casefold():
            self._fill(present.patient, present.next_visit if present.ecgs else present.visit, correcting=False)
        elif in_form and scanned != in_form:
            self._start_afresh()
        self._withdraw_suggestion()
        self.form.take_wristband(fields)
        self._show_form()
        self.form.focus_unanswered()  # what is typed next must not go over the ID
        self.identified.emit()
        self._look_up()

    def finish(self) -> None:
        try:
            patient, visit = self.form.read()
        except EcgError as error:
            self.status.say(str(error), Tone.ALARM)
            return
        before, ordered = self._filled_for
        if before.id and (patient.id or "").casefold() != before.id.casefold():
            self._ask_about_new_id(patient, visit)
            return
        if visit.accession_number != ordered.accession_number:
            visit = replace(visit, study_uid=None, order=None)  # they belonged to the other order
        if patient.id is None:
            self._conclude(patient, visit)
            return
        self._looking.cancel()
        work = partial(self._known_patients, patient.id, self.correcting)
        self._checking.run(work, partial(self._check, patient, visit), lambda _: self._conclude(patient, visit))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            return
        try:
            self.form.read_so_far()
        except EcgError as error:
            self._say_alarm(str(error))
            return
        if not self.form.move_on():
            self.finish()

    def _start_new(self) -> None:
        self._fill(Patient(), self._present.next_visit, correcting=False)

    def _start_afresh(self) -> None:
        """For another ID. Whether the ECGs already taken go with it is asked at the end."""
        self._fill(Patient(), self._present.next_visit, correcting=self.correcting and bool(self._present.ecgs))

    def _start_correcting(self) -> None:
        self._fill(self._present.patient, self._present.visit, correcting=True)

    def _fill(self, patient: Patient, visit: Visit, *, correcting: bool) -> None:
        self.correcting, self._filled_for, self._inherited = correcting, (patient, visit), patient
        self.identified.emit()
        self._withdraw_suggestion()
        self.form.fill(patient, visit)
        self._looked_up = patient.id if correcting else None
        self.keys["present"].show_value(tr("correct the data"), lit=correcting)
        again = tr(" The ECGs already taken are read again.") if correcting and self._present.ecgs else ""
        self.status.say(tr(_HINT) + again, Tone.MUTED)
        if self._may_name_ecgs and not correcting:
            self.status.say(
                tr("The last ECG has no name. You will be asked whether it is this patient's."), Tone.CAUTION
            )
        self._show_form()

    def _show_form(self) -> None:
        self._pages.setCurrentIndex(0)
        self.form.focus_first()

    def _show_worklist(self) -> None:
        self._pages.setCurrentWidget(self.worklist)
        self.worklist.search(None if self.correcting else typed_text(self.form.lines["id"]))

    def _take_order(self, patient: Patient, order: Visit) -> None:
        usual = self._present.next_visit
        visit = replace(order, technician=usual.technician, location=order.location or usual.location)
        # An order for an emergency ECG already taken names that ECG; any other order brings a new person.
        self._fill(patient, visit, correcting=self.correcting and self._present.patient.id in (None, patient.id))
        self.status.say(
            tr("From the worklist: {patient}. Check it with the patient, then F2.", patient=in_full(patient)), Tone.GOOD
        )

    def _withdraw_suggestion(self) -> None:
        self._looking.cancel()
        self._checking.cancel()
        if self._suggested:
            self.status.say(tr(_HINT), Tone.MUTED)
        self.form.withdraw(self._suggested)
        self._suggested, self._looked_up = {}, None

    def _look_up(self) -> None:
        patient_id = typed_text(self.form.lines["id"])
        if patient_id and patient_id != self._looked_up and self.isVisible():
            self._looked_up = patient_id
            self._looking.run(
                partial(self._known_patients, patient_id, self.correcting), self._suggest, self._say_alarm
            )

    def _suggest(self, known: list[Patient]) -> None:
        if len(known) == 1:
            self._suggested = self.form.suggest(known[0])
            self.status.say(
                tr("Known: {known}. Check it with the patient, then F2.", known=in_full(known[0])), Tone.GOOD
            )
        elif known:
            self.status.say(
                tr("Different people are stored under this ID; type the name and date of birth."), Tone.CAUTION
            )
        elif patient_key(self._looked_up) is None:
            self.status.say(tr("This ID names nobody, so no earlier ECG will be compared."), Tone.CAUTION)
        else:
            self.status.say(tr("This ID is new to the archive. {hint}", hint=tr(_HINT)), Tone.MUTED)

    def _say_alarm(self, problem: str) -> None:
        self.status.say(problem, Tone.ALARM)

    def _withdraw_alarm(self) -> None:
        if self.status.property("tone") == Tone.ALARM.value:
            self.status.say(tr(_HINT), Tone.MUTED)

    def _ask_about_new_id(self, patient: Patient, visit: Visit) -> None:
        before, ordered = self._filled_for

        def same_person() -> None:
            self._filled_for = (patient, ordered)
            self.finish()

        def another_person() -> None:
            self._start_afresh()
            self.form.lines["id"].setText(patient.id or "")
            self._look_up()

        text = tr(
            "The form was filled in for {before}, and the ID is now {id}.",
            before=in_full(before),
            id=patient.id or "–",
        )
        answers = {
            tr("Yes, the same person"): same_person,
            tr("No, clear the form"): another_person,
            tr("Go back"): None,
        }
        ask(self, tr("The ID has changed. Is it the same person?"), text, answers, insist=True)

    def _check(self, patient: Patient, visit: Visit, known: list[Patient]) -> None:
        agreeing = [each for each in known if not disagreements(each, patient)]
        if len(agreeing) == 1:
            self._conclude(_completed(patient, agreeing[0]), visit)
        elif agreeing or not known:
            self._conclude(patient, visit)
        else:
            stored = known[0]
            text = tr(
                "Typed:  {patient}\nStored:  {stored}\n\nCheck the ID against the patient. If you keep what you "
                "typed, the two are not compared, and a reviewer is asked to settle it.",
                patient=in_full(patient),
                stored=in_full(stored),
            )
            answers = {
                tr("Use the stored data"): partial(self._conclude, _overruled(patient, stored), visit),
                tr("Keep what I typed"): partial(self._conclude, patient, visit, in_conflict=True),
                tr("Go back"): None,
            }
            ask(
                self,
                tr("This ID has another {what}", what=listed(map(tr, disagreements(stored, patient)))),
                text,
                answers,
                insist=True,
            )

    def _conclude(self, patient: Patient, visit: Visit, *, in_conflict: bool = False) -> None:
        present, entered = self._present, (patient, visit, in_conflict)
        renamed = present.ecgs and (present.patient.id, present.patient.name) != (patient.id, patient.name)
        if not (renamed and (self.correcting or self._may_name_ecgs)):
            (self.corrected if self.correcting else self.admitted).emit(*entered)
            return
        several = len(present.ecgs) > 1
        answers: dict[str, Callable[[], object] | None] = {
            tr("Yes, all of them") if several else tr("Yes, this patient's"): partial(self.corrected.emit, *entered),
            tr("No, a new patient"): partial(self._as_new, *entered),
        }
        lines = [f"•  {line}" for line in present.ecgs]
        if several and present.on_screen is not None:
            lines[present.on_screen] += tr("  (this one)")
            answers[tr("Only this one")] = partial(self.moved.emit, *entered)
        text = "\n".join(
            [
                tr("Taken as:  {patient}", patient=in_full(present.patient)),
                tr("Would become:  {patient}", patient=in_full(patient)),
                "",
                *lines,
            ]
        )
        title = tr("Are these ECGs this patient's?") if several else tr("Is this ECG this patient's?")
        ask(self, title, text, answers | {tr("Go back"): None}, insist=True)

    def _as_new(self, patient: Patient, visit: Visit, in_conflict: bool) -> None:
        """Keep only what was typed afresh: the rest of the form was the other person's."""
        inherited, self._may_name_ecgs = self._inherited, False
        if not self.correcting or (inherited == Patient() and self._filled_for[1] == self._present.next_visit):
            self.admitted.emit(patient, visit, in_conflict)
            return
        typed = {name: value for name, value in vars(patient).items() if value != getattr(inherited, name)}
        self._fill(
            Patient(**typed), self._present.next_visit if visit == self._present.visit else visit, correcting=False
        )
        self.status.say(tr("Only what you typed is kept. Check it, then F2."), Tone.CAUTION)

    def _cancel(self) -> None:
        self._withdraw_suggestion()
        self.cancelled.emit()

    def _admit_emergency(self) -> None:
        self._withdraw_suggestion()
        self.admitted.emit(Patient(), self._present.next_visit, False)

    def _lay_out(self) -> None:
        row = KeyRow()
        self.keys = {
            "new": row.add("F1", tr("New patient"), self._start_new, icon="add", value=tr("clear the form")),
            "done": row.add("F2", tr("Done"), self.finish, icon="accept", value=tr("to the traces"), primary=True),
            "emergency": row.add(
                "F3", tr("Emergency"), self._admit_emergency, icon="record", value=tr("new, with no data")
            ),
            "worklist": row.add("F4", tr("Worklist"), self._show_worklist, icon="list"),
            "present": row.add("F5", tr("Present patient"), self._start_correcting, icon="edit"),
            "cancel": row.add("Esc", tr("Cancel"), self._cancel, icon="back", value=tr("change nothing")),
        }
        has_worklist = bool(self._settings.hospital.worklist.host)
        self.keys["worklist"].setEnabled(has_worklist)
        self.keys["worklist"].show_value(tr("choose an order") if has_worklist else tr("not set up"))
        column = QVBoxLayout(page := QWidget())
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(px(6))
        column.addWidget(scrolling(self.form), 1)
        self.status.setContentsMargins(px(4), 0, px(4), 0)
        column.addWidget(self.status)
        column.addWidget(row)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(page)
        self._pages.addWidget(self.worklist)


def _completed(typed: Patient, known: Patient) -> Patient:
    """A scanned ID and F2 may come before the form has been filled in from the archive."""
    typed = replace(typed, id=known.id)  # a PACS takes the ID in another case for another patient's
    if typed.name or typed.birth_date or typed.age_years is not None:
        return typed
    return replace(_overruled(typed, known), race=typed.race or known.race)


def _overruled(typed: Patient, known: Patient) -> Patient:
    named = known if known.name else typed
    return replace(
        typed,
        id=known.id,
        family_name=named.family_name,
        given_name=named.given_name,
        birth_date=known.birth_date or typed.birth_date,
        age_years=None if known.birth_date else typed.age_years,
        sex=known.sex or typed.sex,
    )
