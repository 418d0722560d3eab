"""The technician's round: from a patient's data to the report, and on to the next patient."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication

from ecgcart.ecg import Visit
from ecgcart.errors import EcgError
from ecgcart.language import later, tr
from ecgcart.patient import Patient
from ecgcart.placement import Placement
from ecgcart.settings.bedside import BandField

from ..cart.attempt import Attempt, Kind, Person
from ..cart.cart import Cart
from ..cart.records import Records
from ..theme import Tone
from ..widgets.background import in_background
from ..widgets.messages import Message, ask_for_text
from . import alerts
from .header import Header
from .keeper import Keeper
from .screens import Screens

if TYPE_CHECKING:
    from ..patient.screen import PatientScreen
    from .report_screen import ReportScreen

_ENTRY_HINT = later("Type or scan the ID, or press F1. In an emergency, press F2 and add the data afterwards.")
_ADDING_HINT = later("To name the ECG just taken, or to begin the next patient, type or scan the ID, or press F1.")


class Round(QObject):
    """Its two screens are made late, so that they do not delay the first traces."""

    remark = Signal(str, Tone)  # for the status line under the traces

    def __init__(self, cart: Cart, records: Records, keeper: Keeper, screens: Screens) -> None:
        super().__init__(screens)
        self._cart, self._records, self._keeper, self._screens = cart, records, keeper, screens
        self.entry: PatientScreen | None = None
        self.report: ReportScreen | None = None
        self.unacknowledged: list[Attempt] = []  # of any patient, since the cart started
        self.left_over: list[Attempt] = []  # those that it found unacknowledged when it started
        self._subject = cart.person  # whose data the form would correct
        self._after_entry: Attempt | None = None  # the report to go back to
        self._unprinted: list[Attempt] = []  # just taken, and not yet read
        self._question: Message | None = None
        keeper.changed.connect(self._on_kept)

    @property
    def under_review(self) -> Attempt | None:
        return self.report.attempt if self.report and self._screens.is_showing(self.report) else None

    @property
    def awaits_verdict(self) -> bool:
        """Whether an ECG may yet be set aside, or is being."""
        shown = self._after_entry if self._screens.is_showing(self.entry) else self.under_review
        return self._keeper.is_setting_aside or (shown is not None and shown.may_be_repeated)

    def store_due_ecgs(self) -> None:
        for attempt in self._cart.due_ecgs():
            self._records.links.hold_pacs(True)
            self._keeper.keep(attempt)
            self._unprinted.append(attempt)
            if not self._screens.is_showing(self.entry):
                self._show_report(attempt)

    def raise_what_is_pending(self) -> None:
        """Over the live traces: a critical value that nobody has seen, or doubt about who is connected."""
        cart = self._cart
        if self._question and not cart.must_ask:  # the leads have come off again
            self._question.withdraw()
        if QApplication.activeModalWidget():
            return
        if self.unacknowledged and not (cart.rhythm or cart.frozen or cart.wanted):
            self._show_report(self.unacknowledged[0])
        elif cart.must_ask:
            self._question = alerts.ask_who_is_connected(self._screens, cart, self._next_patient)
            self._question.finished.connect(self._forget_question)
            self._question.typed.connect(self.start_id)

    def show_critical(self) -> None:
        for attempt in [*self.unacknowledged, *self.left_over][:1]:
            self._cart.cancel_request()
            self._show_report(attempt)

    def describe_in(self, header: Header) -> None:
        cart = self._cart
        if shown := self.under_review:
            report = shown.report if shown.is_read else None
            may_add = self.report is not None and self.report.may_leave
            in_conflict = report.filed.in_conflict if report and report.filed else shown.person.in_conflict
            hint = tr("F1 adds the patient's data.") if may_add else ""
            header.show_patient((report or shown).ecg.patient, in_conflict=in_conflict, hint=hint)
        elif self.entry and self._screens.is_showing(self.entry):
            if self.entry.correcting:
                header.show_title(tr("Present patient"), tr("Add to or correct this patient's data."))
            else:
                header.show_title(tr("New patient"), tr("The look-back starts afresh when you are done."))
        elif event := cart.events.shown:
            person = event.hook_up.person
            header.show_patient(
                person.patient, in_conflict=person.in_conflict, hint=tr("Record it, then add the data.")
            )
        else:
            hint = tr(_ADDING_HINT if cart.person.attempts else _ENTRY_HINT)
            header.show_patient(cart.person.patient, in_conflict=cart.person.in_conflict, hint=hint)

    def enter_patient(self) -> None:
        """Until an ECG is taken, the key goes back to the same form; after one, it brings the next patient."""
        person = self._cart.person
        self._open_entry(person, correcting=person.patient != Patient() and not person.kept)

    def start_id(self, typed: str) -> None:
        """A character typed outside the form begins a patient's ID."""
        try:
            self._open_for_id().type_id(typed)
        except EcgError as error:
            self.remark.emit(str(error), Tone.ALARM)

    def take_scan(self, fields: dict[BandField, str]) -> None:
        """It raises EcgError if the cart cannot turn to a patient now."""
        entry = self.entry if self.entry and self._screens.is_showing(self.entry) else self._open_for_id()
        entry.take_scan(fields)

    def choose_positions(self) -> None:
        alerts.choose_positions(self._screens, self._cart, self._place, self._start_screening)

    def _place(self, placement: Placement) -> None:
        if self._cart.screening:
            alerts.confirm_screening(self._screens, self._cart, partial(self._cart.use_placement, placement))
        else:
            self._cart.use_placement(placement)
        self._screens.go_home()

    def _start_screening(self) -> None:
        def start() -> None:
            self._cart.use_screening(True)
            self._open_entry(self._cart.person, correcting=False)

        if not self._cart.screening:
            alerts.confirm_screening(self._screens, self._cart, start)

    def show_last_report(self) -> None:
        if kept := self._cart.person.kept:
            self._cart.cancel_request()
            kept[-1].tried = None  # a reviewer may have changed it meanwhile
            self._keeper.keep(kept[-1])
            self._show_report(kept[-1])
        else:
            self.remark.emit(
                tr("This patient has no ECG to print yet. F2 records one; F10 finds an earlier one."), Tone.PLAIN
            )

    def prepare_report(self) -> "ReportScreen":
        self.report = self.report or self._new_report_screen()
        return self.report

    def forget_questions(self) -> None:
        """The form is built anew from the settings when next needed."""
        self._screens.drop(self.entry)
        self.entry = None

    def _forget_question(self) -> None:
        self._question = None

    def _show_report(self, attempt: Attempt) -> None:
        cart = self._cart
        connected = attempt.person is cart.person and not cart.rhythm
        self.prepare_report().show_attempt(attempt, cart.settings, still_connected=connected)
        self._screens.go_to(self.report)

    def _new_report_screen(self) -> "ReportScreen":
        from .report_screen import ReportScreen

        screen = ReportScreen(
            {
                "patient": lambda shown: self._open_entry(shown.person, correcting=True, then=shown),
                "accept": lambda shown: self._accept(shown, go_on=shown.kind is Kind.SCREENING),
                "repeat": lambda shown: alerts.confirm_setting_aside(
                    self._screens, shown, partial(self._repeat, shown)
                ),
                "next": partial(self._accept, go_on=True),
                "acknowledge": self._acknowledge,
                "right": lambda _: self._place(Placement.RIGHT),
                "rescue": lambda _: alerts.offer_another_place(self._screens, self._keeper, {tr("Later"): None}),
            },
            lambda shown, action: in_background(self, partial(self._records.note_access, shown, action)),
        )
        self._screens.add(screen).ensurePolished()
        return screen

    def _on_kept(self, attempt: Attempt) -> None:
        waiting = bool(attempt.unacknowledged) and not attempt.rejected
        listed = self.left_over if attempt in self.left_over else self.unacknowledged
        listed[:] = [each for each in listed if each is not attempt] + [attempt] * waiting
        if self.under_review is attempt:
            self._show_report(attempt)
        if attempt in self._unprinted and attempt.is_read:
            self._unprinted.remove(attempt)
            if attempt.prints_by_itself(self._cart.settings.bedside.auto_print):
                self.prepare_report().paper.print(attempt, self._cart.settings)

    def _accept(self, attempt: Attempt, *, go_on: bool) -> None:
        """An earlier patient's ECG does not end the present one's turn."""
        if go_on and attempt.person is self._cart.person and not self._cart.rhythm:
            self._next_patient()
        else:
            self._screens.go_home()

    def _repeat(self, attempt: Attempt) -> None:
        attempt.rejected = True
        self._keeper.keep(attempt)
        self._cart.repeat()
        self._screens.go_home()
        self.remark.emit(
            tr("That attempt is set aside in the archive. Put the fault right, then record again."), Tone.PLAIN
        )

    def _acknowledge(self, attempt: Attempt) -> None:
        """Pressed again, the key notes who was told."""

        def told(whom: str) -> None:
            attempt.to_tell += [whom] * bool(whom)
            self._keeper.keep(attempt)

        if not attempt.unacknowledged:
            ask_for_text(self._screens, tr("Who was told of the critical value?"), tr("Name and role"), told)
            return
        attempt.acknowledged += attempt.unacknowledged
        self._keeper.keep(attempt)
        self._on_kept(attempt)

    def _next_patient(self) -> None:
        self._cart.discharge()
        self._open_entry(self._cart.person, correcting=False)

    def _open_for_id(self) -> "PatientScreen":
        cart, shown = self._cart, self.under_review
        if shown and self.report and not self.report.may_leave:
            if shown.unacknowledged:
                raise EcgError(tr("Acknowledge the critical value (F5), then give the ID again."))
            raise EcgError(tr("The ECG is still being stored; give the ID again."))
        if cart.rhythm and cart.person.is_named:
            raise EcgError(tr("Stop the rhythm recording (F3), then give the ID again."))
        cart.events.put_by()
        return self._open_entry(shown.person if shown and not shown.person.is_named else cart.person, correcting=False)

    def _open_entry(self, subject: Person, *, correcting: bool, then: Attempt | None = None) -> "PatientScreen":
        from ..patient.screen import PatientScreen, Present

        cart = self._cart
        if self.entry is None:
            self.entry = self._screens.add(PatientScreen(cart.settings, self._known_patients))
            self.entry.identified.connect(lambda: cart.hook_ups.begin_entry())
            self.entry.admitted.connect(self._admit)
            self.entry.corrected.connect(self._correct)
            self.entry.moved.connect(self._move)
            self.entry.cancelled.connect(self._leave_entry)
        if self._question:
            self._question.withdraw()
        cart.cancel_request()
        self._subject, self._after_entry = subject, then
        self._screens.setCurrentWidget(self.entry)
        ecgs = [alerts.in_brief(attempt) for attempt in subject.attempts]
        ecgs += [tr("The rhythm recording now running")] * bool(cart.rhythm and subject is cart.person)
        on_screen = subject.attempts.index(then) if then else None
        present = Present(subject.patient, subject.visit, cart.next_visit(), tuple(ecgs), on_screen)
        self.entry.begin(present, correcting=correcting)
        self._screens.shown.emit()
        return self.entry

    def _known_patients(self, patient_id: str, correcting: bool) -> list[Patient]:
        own = tuple(self._subject.attempts) if correcting else ()
        return self._records.known_patients(patient_id, self._cart.acquisition.emulated, own)

    def _admit(self, patient: Patient, visit: Visit, in_conflict: bool) -> None:
        self._cart.admit(patient, visit, in_conflict=in_conflict)
        self._screens.go_home()

    def _correct(self, patient: Patient, visit: Visit, in_conflict: bool) -> None:
        changed = self._cart.correct(self._subject, patient, visit, in_conflict=in_conflict)
        for attempt in changed:
            self._keeper.keep(attempt)
        if changed and self._subject.kept and not self._after_entry:
            self._after_entry = self._subject.kept[-1]
        self._leave_entry()

    def _move(self, patient: Patient, visit: Visit, in_conflict: bool) -> None:
        if self._after_entry:
            self._cart.move(self._after_entry, patient, visit, in_conflict=in_conflict)
            self._keeper.keep(self._after_entry)
        self._leave_entry()

    def _leave_entry(self) -> None:
        if self._after_entry:
            self._show_report(self._after_entry)
        else:
            self._screens.go_home()
