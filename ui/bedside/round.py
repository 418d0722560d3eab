"""The technician's round: from a patient's data to the report, and on to the next patient."""

import time
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication

from ecgcart.ecg import Visit
from ecgcart.patient import Patient

from ..cart.attempt import Attempt
from ..cart.cart import Cart
from ..cart.records import Records
from ..theme import Tone
from . import alerts
from .header import Header
from .keeper import Keeper
from .screens import Screens

if TYPE_CHECKING:
    from ..patient.screen import PatientScreen
    from .report_screen import ReportScreen

SCAN_PAUSE_S = 0.3  # longer than a scanner takes between two characters
_ENTRY_HINT = "Type or scan the ID, or press F1. In an emergency, press F2 and add the data afterwards."
_ADDING_HINT = "To name the ECG just taken, or to begin the next patient, type or scan the ID, or press F1."


class Round(QObject):
    """Its two screens are made when first needed, so that they do not delay the first traces."""

    remark = Signal(str, Tone)  # for the status line under the traces

    def __init__(self, cart: Cart, records: Records, keeper: Keeper, screens: Screens) -> None:
        super().__init__(screens)
        self._cart, self._records, self._keeper, self._screens = cart, records, keeper, screens
        self.entry: PatientScreen | None = None
        self.report: ReportScreen | None = None
        self._after_entry: Attempt | None = None  # the report to go back to
        self._deaf_until_s = 0.0
        keeper.changed.connect(self._on_kept)

    @property
    def under_review(self) -> Attempt | None:
        return self.report.attempt if self.report and self._screens.is_showing(self.report) else None

    @property
    def awaits_verdict(self) -> bool:
        """Whether an ECG may yet be set aside, or is being."""
        shown = self._after_entry if self._screens.is_showing(self.entry) else self.under_review
        rejecting = self._keeper.busy and len(self._cart.kept) < len(self._cart.attempts)
        return rejecting or (shown is not None and shown.may_be_repeated)

    def store_due_ecgs(self) -> None:
        for attempt in self._cart.due_ecgs():
            self._records.links.hold_pacs(True)
            self._keeper.keep(attempt)
            self._show_report(attempt)

    def raise_what_is_pending(self) -> None:
        """Over the live traces: a critical value that a correction brought up, or doubt about who is connected."""
        unseen = [attempt for attempt in self._cart.kept if attempt.unacknowledged]
        if unseen and not self._cart.rhythm:
            self._show_report(unseen[0])
        elif self._cart.in_doubt and QApplication.activeModalWidget() is None:
            alerts.ask_who_is_connected(self._screens, self._cart, self._next_patient)

    def describe_in(self, header: Header) -> None:
        if shown := self.under_review:
            ecg = shown.report.ecg if shown.is_read and shown.report else shown.ecg
            may_add = self.report is not None and self.report.may_leave
            header.show_patient(ecg.patient, hint="F1 adds the patient's data." if may_add else "")
        elif not (self.entry and self._screens.is_showing(self.entry)):
            header.show_patient(self._cart.patient, hint=_ADDING_HINT if self._cart.attempts else _ENTRY_HINT)
        elif self.entry.correcting:
            header.show_title("Present patient", "Add to or correct the data of the person who is connected.")
        else:
            header.show_title("New patient", "The look-back starts afresh when you are done.")

    def enter_patient(self) -> None:
        """Until an ECG is taken, the key goes back to the same form; after one, it brings the next patient."""
        self._open_entry(correcting=self._cart.patient != Patient() and not self._cart.kept)

    def start_id(self, typed: str) -> None:
        """A scan that begins while it cannot be taken is dropped whole: its tail could be another patient's ID."""
        cart, now_s = self._cart, time.monotonic()
        held = self.under_review is not None and self.report is not None and not self.report.may_leave
        if cart.rhythm:
            self.remark.emit("Stop the rhythm recording (F3) before entering a patient.", Tone.ALARM)
        elif cart.frozen:
            self.remark.emit(
                "Entering a patient empties the look-back. Record (F2) or unfreeze (F4) first.", Tone.ALARM
            )
        elif not held and now_s >= self._deaf_until_s:
            self._open_entry(correcting=False, typed=typed)
            return
        self._deaf_until_s = now_s + SCAN_PAUSE_S

    def toggle_screening(self) -> None:
        self._cart.use_screening(not self._cart.screening)
        if self._cart.screening:
            self._open_entry(correcting=False)

    def show_last_report(self) -> None:
        if kept := self._cart.kept:
            self._cart.cancel_request()
            kept[-1].tried = None  # a reviewer may have changed it meanwhile
            self._keeper.keep(kept[-1])
            self._show_report(kept[-1])
        else:
            self.remark.emit(
                "This patient has no ECG to print yet. F2 records one; F10 finds an earlier one.", Tone.PLAIN
            )

    def forget_questions(self) -> None:
        """The form is built anew from the settings when next needed."""
        self._screens.drop(self.entry)
        self.entry = None

    def _show_report(self, attempt: Attempt) -> None:
        self.report = self.report or self._new_report_screen()
        self.report.show_attempt(attempt, self._cart.settings)
        self._screens.go_to(self.report)

    def _new_report_screen(self) -> "ReportScreen":
        from .report_screen import ReportScreen

        screen = ReportScreen(
            {
                "patient": lambda shown: self._open_entry(correcting=True, then=shown),
                "accept": lambda _: self._next_patient() if self._cart.screening else self._screens.go_home(),
                "repeat": lambda shown: alerts.confirm_setting_aside(
                    self._screens, shown, partial(self._repeat, shown)
                ),
                "next": lambda _: self._next_patient(),
                "acknowledge": self._acknowledge,
                "rescue": lambda _: alerts.offer_another_place(self._screens, self._keeper, {"Later": None}),
            }
        )
        return self._screens.add(screen)

    def _on_kept(self, attempt: Attempt) -> None:
        if self.under_review is attempt:
            self._show_report(attempt)

    def _repeat(self, attempt: Attempt) -> None:
        attempt.rejected = True
        self._keeper.keep(attempt)
        self._cart.repeat()
        self._screens.go_home()
        self.remark.emit(
            "That attempt is set aside in the archive. Put the fault right, then record again.", Tone.PLAIN
        )

    def _acknowledge(self, attempt: Attempt) -> None:
        attempt.acknowledged += attempt.unacknowledged
        self._keeper.keep(attempt)
        self._show_report(attempt)

    def _next_patient(self) -> None:
        self._cart.discharge()
        self._open_entry(correcting=False)

    def _open_entry(self, *, correcting: bool, typed: str = "", then: Attempt | None = None) -> None:
        from ..patient.screen import PatientScreen, Present

        cart = self._cart
        if self.entry is None:
            self.entry = self._screens.add(PatientScreen(cart.settings, self._known_patients))
            self.entry.admitted.connect(self._admit)
            self.entry.corrected.connect(self._correct)
            self.entry.cancelled.connect(self._leave_entry)
        cart.cancel_request()
        self._after_entry = then
        self._screens.setCurrentWidget(self.entry)
        taken_at = cart.attempts[-1].ecg.recording.acquired_at if cart.attempts else None
        present = Present(cart.patient, cart.visit, cart.next_visit(), taken_at)
        self.entry.begin(present, correcting=correcting, typed=typed)
        self._screens.shown.emit()

    def _known_patients(self, patient_id: str, correcting: bool) -> list[Patient]:
        own = tuple(self._cart.attempts) if correcting else ()
        return self._records.known_patients(patient_id, self._cart.acquisition.emulated, own)

    def _admit(self, patient: Patient, visit: Visit) -> None:
        self._cart.admit(patient, visit)
        self._screens.go_home()

    def _correct(self, patient: Patient, visit: Visit) -> None:
        for attempt in self._cart.correct(patient, visit):
            self._keeper.keep(attempt)
            if not attempt.rejected:
                self._after_entry = attempt
        self._leave_entry()

    def _leave_entry(self) -> None:
        if self._after_entry:
            self._show_report(self._after_entry)
        else:
            self._screens.go_home()
