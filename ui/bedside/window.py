"""The cart's window: it drives the cart, opens the archive and the set-up, and closes in good order."""

import logging
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ecgcart.archive.identity import patient_key
from ecgcart.drivers.acquisition import Acquisition, State
from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.settings.device import DeviceSettings
from ecgcart.settings.store import Settings

from ..cart.attempt import Attempt
from ..cart.cart import Cart
from ..cart.records import Records
from ..computer.power import read_power
from ..theme import px
from ..widgets.background import in_background
from ..widgets.latest import Latest
from ..widgets.messages import ask
from ..widgets.scanner import Scanner
from ..widgets.screen_keyboard import KeyboardOnDemand
from . import alerts
from .header import Header
from .keeper import Keeper
from .live_screen import LiveScreen
from .rhythm_alert import RhythmAlert
from .round import Round
from .scans import take_scan
from .screens import Screens
from .sounds import Sounds
from .warm_up import warm_up

if TYPE_CHECKING:
    from ecgcart.archive.store import Archive

    from ..review.screen import ReviewScreen
    from ..setup.screen import SetupScreen

log = logging.getLogger(__name__)

FRAME_MS = 16
REFRESH_MS = 200
GLANCE_MS = 66
POWER_MS = 5000
WARM_UP_AFTER_MS = 1000


class CartWindow(QWidget):
    """It closes the acquisition and the archive when it closes."""

    def __init__(self, acquisition: Acquisition, settings: Settings, archive: str | None = None) -> None:
        super().__init__()
        self.setWindowTitle("ecgcart")
        self.cart, self.records = Cart(acquisition, settings), Records(archive, settings)
        self.header, self.screens = Header(), Screens()
        self.alert, self.sounds = RhythmAlert(), Sounds(self.cart, self)
        self.keyboard = KeyboardOnDemand(settings.bedside.screen_keyboard, self)
        self.keeper = Keeper(self.records, self)
        self.round = Round(self.cart, self.records, self.keeper, self.screens)
        self.review: ReviewScreen | None = None
        self.setup: SetupScreen | None = None
        self.has_started = False  # what the last run left behind has been looked for
        self._closing = self._regardless = False
        self._unnamed, self._counting = 0, Latest(self)
        elsewhere: dict[str, alerts.Action] = {
            "patient": self.round.enter_patient,
            "print": self.round.show_last_report,
            "archive": partial(self._open_archive, unnamed=False),
            "setup": self._guard_setup,
            "positions": self.round.choose_positions,
        }
        self.live = self.screens.add(LiveScreen(self.cart, elsewhere))
        self._lay_out()
        self.screens.shown.connect(self.refresh)
        self.round.remark.connect(self.live.remark)
        self.live.acted.connect(self.round.store_due_ecgs)
        self.header.send_button.clicked.connect(self.records.links.send_now)
        self._connect_loose_ends()
        self.scanner = Scanner(settings.bedside.scanner, self)
        self.scanner.scanned.connect(self._on_scan)
        self.keeper.changed.connect(self._go_on_closing)
        QShortcut(QKeySequence("Ctrl+Q"), self).activated.connect(self._ask_to_close)
        self._timers = (
            self._timer(FRAME_MS, self.draw_frame),
            self._timer(REFRESH_MS, self.refresh),
            self._timer(GLANCE_MS, self._glance),
            self._timer(POWER_MS, self._check_power),
            self._timer(WARM_UP_AFTER_MS, self._prepare_records, once=True),
        )
        self.refresh()

    @property
    def showing(self) -> QWidget | None:
        return self.screens.currentWidget()

    def tell_of_damaged_settings(self, problem: str) -> None:
        device = self.cart.acquisition.settings
        answers: dict[str, alerts.Action | None] = {tr("Open the set-up"): self._guard_setup}
        if device.port is None:
            answers[tr("Use the emulator")] = partial(self._connect, device)
        answers[tr("Close")] = None
        QTimer.singleShot(0, self, partial(ask, self, tr("The settings are damaged"), problem, answers))

    def draw_frame(self) -> None:
        self.cart.poll()
        self.round.store_due_ecgs()
        self.live.draw_frame()
        self.sounds.follow_beats()

    def refresh(self) -> None:
        links, in_archive = self.records.links, self.screens.is_showing(self.review)
        links.hold_pacs(self.round.awaits_verdict)
        self.header.show_cart(self.cart, links.statuses(), in_archive=in_archive)
        self.header.show_loose_ends(
            unstored=len(self.keeper.unstored),
            critical=sum(each is not self.round.under_review for each in self._criticals),
            events=sum(not event.episode for event in self.cart.events.waiting),
            unnamed=0 if in_archive else self._unnamed,
        )
        self.alert.follow(self.cart)
        episodes = ((event.episode, event.episode.finding) for event in self.cart.events.alerts if event.episode)
        self.sounds.follow_criticals({*self._criticals, *episodes})
        self._glance()
        if in_archive:
            self.header.show_title(tr("Archive"), self.review.station.archive.name if self.review else "")
        elif self.screens.is_showing(self.setup):
            self.header.show_title(tr("Set-up"))
        else:
            self.round.describe_in(self.header)
        if self.showing is self.live:
            self.live.refresh()
            self.round.raise_what_is_pending()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """A letter or digit begins the next patient's ID."""
        typed = event.text()
        commanded = event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.MetaModifier)
        if not typed.strip() or not typed.isprintable() or commanded:
            return
        if self.showing is self.live or self.round.under_review:
            self.round.start_id(typed)

    def closeEvent(self, event: QCloseEvent) -> None:
        """Nothing is lost by closing: a recording is stored first, and one that cannot be is asked about."""
        self.cart.poll()
        self.cart.stop_rhythm()
        self.round.store_due_ecgs()
        self._closing = self.keeper.busy
        if self._closing or not (self._regardless or self._may_close(by_user=event.spontaneous())):
            event.ignore()
            return
        for timer in self._timers:
            timer.stop()
        self.scanner.close()
        self.sounds.close()
        self.cart.acquisition.close()
        self.keeper.close()
        self.records.close()
        log.info("The cart has closed")
        event.accept()

    def close_regardless(self) -> None:
        self._regardless = True
        self.close()

    def _glance(self) -> None:
        """The trace must not stand under another patient's name, as it would in the archive."""
        cart, attempt = self.cart, self.round.under_review
        anothers = self.showing is self.review or (attempt and attempt.person is not cart.hook_ups.current.person)
        shown = not (self.showing is self.live or anothers or cart.presence.nobody)
        self.header.glance.setVisible(shown)
        if shown:
            self.header.glance.follow(cart)

    def _check_power(self) -> None:
        show = partial(self.header.show_power, emulated=self.cart.acquisition.emulated)
        in_background(self, read_power, show, lambda _: None)

    def _ask_to_close(self) -> None:
        if self._may_close(by_user=True):
            self.close()

    def _go_on_closing(self) -> None:
        if self._closing and not self.keeper.busy:
            self.close()

    def _may_close(self, *, by_user: bool) -> bool:
        """A system that is shutting down is held up only for an ECG that would be lost."""
        if self.keeper.unstored:
            alerts.offer_another_place(
                self, self.keeper, {tr("Close and lose it"): self.close_regardless, tr("Go back"): None}
            )
        elif by_user and self.cart.events.all:
            alerts.warn_of_held_events(self, self.cart.events.all, self.close_regardless)
        elif by_user and self._criticals:
            alerts.warn_of_unseen_critical(self, self._criticals[0], self.close_regardless)
        else:
            return self.review.may_close() if by_user and self.review else True
        return False

    def _prepare_records(self) -> None:
        def recovered(attempts: list[Attempt]) -> None:
            for attempt in attempts:
                self.keeper.watch(attempt)
            if attempts:
                alerts.tell_of_recovery(self, attempts)
            # If the archive does not open, that is said once.
            in_background(self, self.records.unacknowledged, left_over, lambda _: left_over([]))

        def left_over(attempts: list[Attempt]) -> None:
            self.has_started = True
            known = {each.stored.id for each in self._criticals if each.stored}
            self.round.left_over += [each for each in attempts if each.stored and each.stored.id not in known]
            if self.round.left_over:
                alerts.tell_of_left_over_criticals(self, self.round.left_over, self.round.show_critical)

        self._count_unnamed()
        self._check_power()
        in_background(self, self.records.archive, None, partial(alerts.tell_of_closed_archive, self))
        in_background(self, self.records.recover, recovered)
        in_background(self, partial(warm_up, self.cart.settings), lambda _: self.round.prepare_report())

    def _connect_loose_ends(self) -> None:
        def from_traces(action: alerts.Action) -> None:
            """A form, the set-up or a report that must be answered is not left by touching a badge."""
            report = self.round.report
            if self.showing is self.live or (report and self.showing is report and report.may_leave):
                self.screens.go_home()
                action()

        ends = self.header.loose_ends
        ends["unstored"].clicked.connect(lambda: alerts.offer_another_place(self, self.keeper, {tr("Later"): None}))
        ends["critical"].clicked.connect(lambda: from_traces(self.round.show_critical))
        ends["events"].clicked.connect(lambda: from_traces(self.cart.events.show_next))
        ends["unnamed"].clicked.connect(lambda: from_traces(partial(self._open_archive, unnamed=True)))
        self.alert.clicked.connect(lambda: from_traces(self.cart.freeze))
        self.keeper.changed.connect(self._count_unnamed)

    @property
    def _criticals(self) -> list[Attempt]:
        return self.round.unacknowledged + self.round.left_over

    def _count_unnamed(self) -> None:
        count = partial(self.records.count_unnamed, self.cart.acquisition.emulated)
        self._counting.run(count, partial(setattr, self, "_unnamed"), lambda _: None)

    def _on_scan(self, text: str) -> None:
        self.header.end_notice()
        try:
            take_scan(text, self.cart.settings.bedside.scanner, self.round, self.showing, self.review, self.setup)
        except EcgError as error:
            self.header.give_notice(tr("The scan was not taken. {error}", error=error))
            self.sounds.refuse()

    def _open_archive(self, *, unnamed: bool) -> None:
        load = partial(in_background, self, self.records.archive, partial(self._show_review, unnamed))
        self.cart.cancel_request()
        if self.keeper.unstored:
            alerts.offer_another_place(self, self.keeper, {tr("Open the archive"): load, tr("Later"): None})
        else:
            load()

    def _show_review(self, unnamed: bool, archive: "Archive") -> None:
        from ..review.screen import ReviewScreen

        if self.showing is not self.live or self.cart.rhythm or self.cart.wanted:
            return  # the technician has moved on while the archive opened
        if self.review is None:
            self.review = self.screens.add(ReviewScreen(archive, self.cart.settings))
            self.review.closed.connect(self.screens.go_home)
            self.review.closed.connect(self._count_unnamed)
        if unnamed:
            self.review.listing.search.show_unnamed()
        elif patient_key(patient_id := self.cart.person.patient.id):
            self.review.listing.search.show_patient(patient_id or "")
        self.screens.go_to(self.review)

    def _guard_setup(self) -> None:
        from ..review.access.sign_in import guard_set_up

        guard_set_up(self, self._open_setup)

    def _open_setup(self) -> None:
        from ..setup.screen import SetupScreen

        cart = self.cart
        cart.cancel_request()
        self.setup = self.screens.add(SetupScreen(cart.settings, lambda: cart.acquisition, self.records.links))
        self.setup.saved.connect(self._use_settings)
        self.setup.switched_off.connect(self._ask_to_close)
        self.setup.closed.connect(self._leave_setup)
        self.setup.device.port_released.connect(lambda: self._connect(cart.acquisition.settings))
        self.screens.go_to(self.setup)

    def _leave_setup(self) -> None:
        self.screens.go_home()
        self.screens.drop(self.setup)
        self.setup = None

    def _use_settings(self, settings: Settings) -> None:
        cart, before = self.cart, self.cart.settings
        cart.settings = settings
        self.scanner.use_settings(settings.bedside.scanner)
        self.keyboard.wanted = settings.bedside.screen_keyboard
        if settings.bedside.full_screen != before.bedside.full_screen:
            (self.showFullScreen if settings.bedside.full_screen else self.showMaximized)()
        if cart.person.visit.location == (before.bedside.location or None):
            cart.person.visit = replace(cart.person.visit, location=settings.bedside.location or None)
        if settings.device != before.device:
            self._connect(settings.device)
        elif cart.acquisition.status.state is State.FAULT:
            self._connect(cart.acquisition.settings)
        self.records.settings = settings
        in_background(self, self.records.restart_links)
        if self.review:
            self.review.use_settings(settings)
        self.live.use_settings()
        self.round.forget_questions()
        self._leave_setup()

    def _connect(self, device: DeviceSettings) -> None:
        self.cart.acquisition.close()
        self.cart.use_acquisition(Acquisition(device))
        self.cart.acquisition.start()

    def _timer(self, interval_ms: int, action: alerts.Action, *, once: bool = False) -> QTimer:
        timer = QTimer(self)
        timer.setTimerType(Qt.TimerType.PreciseTimer)
        timer.setSingleShot(once)
        timer.timeout.connect(action)
        timer.start(interval_ms)
        return timer

    def _lay_out(self) -> None:
        column = QVBoxLayout(self)
        column.setContentsMargins(px(8), px(6), px(8), px(6))
        column.setSpacing(px(4))
        column.addWidget(self.header)
        column.addWidget(self.alert)
        column.addWidget(self.screens, 1)
        self.resize(px(1280), px(720))
