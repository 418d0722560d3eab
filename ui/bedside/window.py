"""The cart's window: it drives the cart, and moves between the screens."""

import logging
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QStackedWidget, QVBoxLayout, QWidget

from ecgcart.drivers.acquisition import Acquisition, State
from ecgcart.ecg import Visit
from ecgcart.patient import Patient
from ecgcart.settings.device import DeviceSettings
from ecgcart.settings.store import Settings

from ..theme import Tone, px
from ..widgets.background import in_background
from ..widgets.messages import ask, tell
from . import alerts
from .attempt import Attempt
from .cart import Cart
from .header import Header
from .keeper import Keeper
from .live_screen import LiveScreen
from .records import Records
from .warm_up import warm_up

if TYPE_CHECKING:
    from ecgcart.archive.store import Archive

    from ..patient.screen import PatientScreen
    from ..review.screen import ReviewScreen
    from ..setup.screen import SetupScreen
    from .report_screen import ReportScreen

Screen = TypeVar("Screen", bound=QWidget)
log = logging.getLogger(__name__)

FRAME_MS = 25
REFRESH_MS = 200
WARM_UP_AFTER_MS = 700
_ENTRY_HINT = "Type or scan the ID, or press F1. In an emergency, press F2 and add the data afterwards."
_ADDING_HINT = "To add the patient's data to the ECG just taken, press F1 and then F5."


class CartWindow(QWidget):
    """It closes the acquisition and the archive when it closes. Each screen but the first is made when needed."""

    def __init__(self, acquisition: Acquisition, settings: Settings, archive: str | None = None) -> None:
        super().__init__()
        self.setWindowTitle("ecgcart")
        self.cart, self.records = Cart(acquisition, settings), Records(archive, settings)
        self.keeper = Keeper(self.records, self)
        self.entry: PatientScreen | None = None
        self.report: ReportScreen | None = None
        self.review: ReviewScreen | None = None
        self.setup: SetupScreen | None = None
        self._after_entry: Attempt | None = None  # the report to go back to
        self._closing = self._insisted = False
        self.header, self.screens = Header(), QStackedWidget()
        self.live = LiveScreen(
            self.cart,
            {
                "patient": self._enter_patient,
                "print": self._show_last_report,
                "archive": self._open_archive,
                "setup": self._open_setup,
                "screening": self._toggle_screening,
            },
        )
        self._lay_out()
        self.header.send_now.connect(self.records.links.send_now)
        self.header.rescue.connect(self._offer_another_place)
        self.keeper.changed.connect(self._on_kept)
        QShortcut(QKeySequence("Ctrl+Q"), self).activated.connect(self._ask_to_close)
        self._timers = (self._every(FRAME_MS, self.draw_frame), self._every(REFRESH_MS, self.refresh))
        QTimer.singleShot(WARM_UP_AFTER_MS, self, self._prepare_records)
        self._show_live()

    @property
    def showing(self) -> QWidget:
        return self.screens.currentWidget()

    @property
    def _under_review(self) -> Attempt | None:
        return self.report.attempt if self.report and self.showing is self.report else None

    def tell_of_damaged_settings(self, problem: str) -> None:
        acquisition = self.cart.acquisition
        answers: dict[str, alerts.Action | None] = {"Open the set-up": self._open_setup}
        if acquisition.settings.port is None:
            answers["Use the emulator"] = partial(self._connect, acquisition.settings)
        answers["Close"] = None
        QTimer.singleShot(0, self, partial(ask, self, "The settings are damaged", problem, answers))

    def draw_frame(self) -> None:
        self.cart.poll()
        self._store_due_ecgs()
        self.live.draw_frame()

    def refresh(self) -> None:
        cart = self.cart
        self.header.show_cart(
            cart, self.records.links.statuses(), len(self.keeper.unstored), in_archive=self.showing is self.review
        )
        undecided = self._under_review or (self._after_entry if self.showing is self.entry else None)
        rejecting = self.keeper.busy and any(attempt.rejected for attempt in cart.attempts)
        self.records.links.hold_pacs(rejecting or bool(undecided and undecided.may_be_repeated))
        if self.showing is self.live:
            self.live.refresh()
            self.header.show_patient(cart.patient, hint=_ADDING_HINT if cart.attempts else _ENTRY_HINT)
            unseen = [attempt for attempt in cart.kept if attempt.unacknowledged]  # after a correction
            if unseen and not cart.rhythm:
                self._show_report(unseen[0])
            elif cart.in_doubt and QApplication.activeModalWidget() is None:
                alerts.ask_who_is_connected(self, cart, self._next_patient)
        elif self.entry and self.showing is self.entry:
            if self.entry.correcting:
                self.header.show_title("Present patient", "Add to or correct the data of the person who is connected.")
            else:
                self.header.show_title("New patient", "The look-back starts afresh when you are done.")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """A scanner types: a letter or digit begins the next patient's ID."""
        typed = event.text()
        commanded = event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.MetaModifier)
        if not typed.strip() or not typed.isprintable() or commanded:
            return
        if self.cart.rhythm:
            self.live.remark("Stop the rhythm recording (F3) before entering the next patient.", Tone.ALARM)
        elif self.showing is self.live or (self.report and self.showing is self.report and self.report.may_leave):
            self._open_entry(correcting=False, typed=typed)

    def closeEvent(self, event: QCloseEvent) -> None:
        """Nothing is lost by closing: a recording is stored first, and one that cannot be is asked about."""
        self.cart.poll()
        self.cart.stop_rhythm()
        self._store_due_ecgs()
        self._closing = self.keeper.busy
        if self._closing or not (self._insisted or self._may_close(by_user=event.spontaneous())):
            event.ignore()
            return
        for timer in self._timers:
            timer.stop()
        self.cart.acquisition.close()
        self.keeper.close()
        self.records.close()
        log.info("The cart has closed")
        event.accept()

    def _ask_to_close(self) -> None:
        if self._may_close(by_user=True):
            self.close()

    def _may_close(self, *, by_user: bool) -> bool:
        shown = self._under_review
        if self.keeper.unstored:
            alerts.offer_another_place(self, self.keeper, {"Go back": None, "Close and lose it": self.close_regardless})
        elif by_user and shown and shown.unacknowledged:
            alerts.warn_of_unseen_critical(self, shown, self.close_regardless)
        else:
            return not (by_user and self.review) or self.review.may_close()
        return False

    def close_regardless(self) -> None:
        self._insisted = True
        self.close()

    def _prepare_records(self) -> None:
        def refused(problem: str) -> None:
            text = (
                f"{problem}\n\nYou can record all the same: each ECG is held in memory, and another place is offered."
            )
            tell(self, "The archive does not open", text, Tone.ALARM)

        def recovered(attempts: list[Attempt]) -> None:
            for attempt in attempts:
                self.keeper.watch(attempt)
            if attempts:
                alerts.tell_of_recovery(self, attempts)

        if self._timers[0].isActive():
            in_background(self, self.records.archive, None, refused)
            in_background(self, self.records.recover, recovered)
            in_background(self, partial(warm_up, self.cart.settings))

    def _store_due_ecgs(self) -> None:
        for attempt in self.cart.due_ecgs():
            self.records.links.hold_pacs(True)
            self.keeper.keep(attempt)
            self._show_report(attempt)

    def _on_kept(self, attempt: Attempt) -> None:
        if self._under_review is attempt:
            self._show_report(attempt)
        if self._closing and not self.keeper.busy:
            self.close()

    def _offer_another_place(self) -> None:
        if self.keeper.unstored:
            alerts.offer_another_place(self, self.keeper, {"Later": None})

    def _show_live(self) -> None:
        self._show(self.live)

    def _show_report(self, attempt: Attempt) -> None:
        from .report_screen import ReportScreen

        self.report = self.report or self._added(
            ReportScreen(
                {
                    "patient": lambda shown: self._open_entry(correcting=True, then=shown),
                    "accept": lambda _: self._next_patient() if self.cart.screening else self._show_live(),
                    "repeat": self._repeat,
                    "next": lambda _: self._next_patient(),
                    "acknowledge": self._acknowledge,
                    "rescue": lambda _: self._offer_another_place(),
                }
            )
        )
        self.report.show_attempt(attempt, self.cart.settings)
        self.header.show_patient(
            (attempt.report if attempt.is_read and attempt.report else attempt).ecg.patient,
            hint="F1 adds the patient's data.",
        )
        self._show(self.report)

    def _show_last_report(self) -> None:
        if kept := self.cart.kept:
            self.cart.cancel_request()
            self._read_again(kept[-1])
            self._show_report(kept[-1])
        else:
            self.live.remark("This patient has no ECG to print yet. F2 records one; F10 finds an earlier one.")

    def _read_again(self, attempt: Attempt) -> None:
        attempt.tried = None
        self.keeper.keep(attempt)

    def _repeat(self, attempt: Attempt) -> None:
        attempt.rejected = True
        self.keeper.keep(attempt)
        self.cart.repeat()
        self._show_live()
        self.live.remark("That attempt is set aside in the archive. Put the fault right, then record again.")

    def _acknowledge(self, attempt: Attempt) -> None:
        attempt.acknowledged += attempt.unacknowledged
        self.keeper.keep(attempt)
        self._show_report(attempt)

    def _next_patient(self) -> None:
        self.cart.discharge()
        self._open_entry(correcting=False)

    def _enter_patient(self) -> None:
        """Until an ECG is taken, the key goes back to the same form; after one, it brings the next patient."""
        self._open_entry(correcting=self.cart.patient != Patient() and not self.cart.attempts)

    def _open_entry(self, *, correcting: bool, typed: str = "", then: Attempt | None = None) -> None:
        from ..patient.screen import PatientScreen, Present

        cart = self.cart
        if self.entry is None:
            self.entry = self._added(PatientScreen(cart.settings, self._known_patients))
            self.entry.admitted.connect(self._admit)
            self.entry.corrected.connect(self._correct)
            self.entry.cancelled.connect(self._leave_entry)
        cart.cancel_request()
        self._after_entry = then
        self.screens.setCurrentWidget(self.entry)
        present = Present(cart.patient, cart.visit, cart.next_visit(), bool(cart.attempts))
        self.entry.begin(present, correcting=correcting, typed=typed)
        self.refresh()

    def _known_patients(self, patient_id: str, correcting: bool) -> list[Patient]:
        own = tuple(self.cart.attempts) if correcting else ()
        return self.records.known_patients(patient_id, self.cart.acquisition.emulated, own)

    def _admit(self, patient: Patient, visit: Visit) -> None:
        self.cart.poll()
        self.cart.admit(patient, visit)
        self._show_live()

    def _correct(self, patient: Patient, visit: Visit) -> None:
        for attempt in self.cart.correct(patient, visit):
            self.keeper.keep(attempt)
        kept = [attempt for attempt in self.cart.kept if not attempt.is_read]
        self._after_entry = kept[-1] if kept else self._after_entry
        self._leave_entry()

    def _leave_entry(self) -> None:
        if self._after_entry:
            self._show_report(self._after_entry)
        else:
            self._show_live()

    def _toggle_screening(self) -> None:
        self.cart.use_screening(not self.cart.screening)
        if self.cart.screening:
            self._open_entry(correcting=False)

    def _open_archive(self) -> None:
        load = partial(in_background, self, self.records.archive, self._show_review)
        self.cart.cancel_request()
        if self.keeper.unstored:
            alerts.offer_another_place(self, self.keeper, {"Open the archive": load, "Later": None})
        else:
            load()

    def _show_review(self, archive: "Archive") -> None:
        from ..review.screen import ReviewScreen

        if self.showing is not self.live or self.cart.rhythm or self.cart.wanted:
            return
        if self.review is None:
            self.review = self._added(ReviewScreen(archive, self.cart.settings))
            self.review.closed.connect(self._show_live)
        self.header.show_title("Archive", archive.name)
        self._show(self.review)

    def _open_setup(self) -> None:
        from ..setup.screen import SetupScreen

        self.cart.cancel_request()
        self.setup = self._added(SetupScreen(self.cart.settings, lambda: self.cart.acquisition, self.records.links))
        self.setup.saved.connect(self._use_settings)
        self.setup.closed.connect(self._leave_setup)
        self.setup.device.port_released.connect(lambda: self._connect(self.cart.acquisition.settings))
        self.header.show_title("Set-up")
        self._show(self.setup)

    def _leave_setup(self) -> None:
        self._show_live()
        self._drop(self.setup)
        self.setup = None

    def _use_settings(self, settings: Settings) -> None:
        cart, before = self.cart, self.cart.settings
        cart.settings = settings
        if cart.visit.location == (before.bedside.location or None):
            cart.visit = replace(cart.visit, location=settings.bedside.location or None)
        if settings.device != before.device:
            self._connect(settings.device)
        elif cart.acquisition.status.state is State.FAULT:
            self._connect(cart.acquisition.settings)
        in_background(self, partial(self.records.use_settings, settings))
        if self.review:
            self.review.use_settings(settings)
        self.live.use_settings()
        self._leave_setup()
        self._drop(self.entry)  # its questions may have changed
        self.entry = None

    def _connect(self, device: DeviceSettings) -> None:
        self.cart.acquisition.close()
        self.cart.use_acquisition(Acquisition(device))
        self.cart.acquisition.start()

    def _show(self, screen: QWidget) -> None:
        if self.showing is not screen:
            self.screens.setCurrentWidget(screen)
            screen.setFocus()
        self.refresh()

    def _added(self, screen: Screen) -> Screen:
        self.screens.addWidget(screen)
        return screen

    def _drop(self, screen: QWidget | None) -> None:
        if screen:
            self.screens.removeWidget(screen)
            screen.deleteLater()

    def _every(self, interval_ms: int, action: alerts.Action) -> QTimer:
        timer = QTimer(self)
        timer.setTimerType(Qt.TimerType.PreciseTimer)
        timer.timeout.connect(action)
        timer.start(interval_ms)
        return timer

    def _lay_out(self) -> None:
        self.screens.addWidget(self.live)
        column = QVBoxLayout(self)
        column.setContentsMargins(px(8), px(6), px(8), px(6))
        column.setSpacing(px(4))
        column.addWidget(self.header)
        column.addWidget(self.screens, 1)
        self.resize(px(1280), px(720))
