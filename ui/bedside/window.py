"""The cart's window: it drives the cart, opens the archive and the set-up, and closes in good order."""

import logging
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ecgcart.drivers.acquisition import Acquisition, State
from ecgcart.settings.device import DeviceSettings
from ecgcart.settings.store import Settings

from ..cart.attempt import Attempt
from ..cart.cart import Cart
from ..cart.records import Records
from ..theme import px
from ..widgets.background import in_background
from ..widgets.messages import ask
from . import alerts
from .header import Header
from .keeper import Keeper
from .live_screen import LiveScreen
from .round import Round
from .screens import Screens
from .warm_up import warm_up

if TYPE_CHECKING:
    from ecgcart.archive.store import Archive

    from ..review.screen import ReviewScreen
    from ..setup.screen import SetupScreen

log = logging.getLogger(__name__)

FRAME_MS = 25
REFRESH_MS = 200
WARM_UP_AFTER_MS = 1000


class CartWindow(QWidget):
    """It closes the acquisition and the archive when it closes."""

    def __init__(self, acquisition: Acquisition, settings: Settings, archive: str | None = None) -> None:
        super().__init__()
        self.setWindowTitle("ecgcart")
        self.cart, self.records = Cart(acquisition, settings), Records(archive, settings)
        self.header, self.screens = Header(), Screens()
        self.keeper = Keeper(self.records, self)
        self.round = Round(self.cart, self.records, self.keeper, self.screens)
        self.review: ReviewScreen | None = None
        self.setup: SetupScreen | None = None
        self._closing = self._regardless = False
        elsewhere: dict[str, alerts.Action] = {
            "patient": self.round.enter_patient,
            "print": self.round.show_last_report,
            "archive": self._open_archive,
            "setup": self._open_setup,
            "screening": self.round.toggle_screening,
        }
        self.live = self.screens.add(LiveScreen(self.cart, elsewhere))
        self._lay_out()
        self.screens.shown.connect(self.refresh)
        self.round.remark.connect(self.live.remark)
        self.header.send_now.connect(self.records.links.send_now)
        self.header.rescue.connect(lambda: alerts.offer_another_place(self, self.keeper, {"Later": None}))
        self.keeper.changed.connect(self._go_on_closing)
        QShortcut(QKeySequence("Ctrl+Q"), self).activated.connect(self._ask_to_close)
        self._timers = (
            self._timer(FRAME_MS, self.draw_frame),
            self._timer(REFRESH_MS, self.refresh),
            self._timer(WARM_UP_AFTER_MS, self._prepare_records, once=True),
        )
        self.refresh()

    @property
    def showing(self) -> QWidget | None:
        return self.screens.currentWidget()

    def tell_of_damaged_settings(self, problem: str) -> None:
        device = self.cart.acquisition.settings
        answers: dict[str, alerts.Action | None] = {"Open the set-up": self._open_setup}
        if device.port is None:
            answers["Use the emulator"] = partial(self._connect, device)
        answers["Close"] = None
        QTimer.singleShot(0, self, partial(ask, self, "The settings are damaged", problem, answers))

    def draw_frame(self) -> None:
        self.cart.poll()
        self.round.store_due_ecgs()
        self.live.draw_frame()

    def refresh(self) -> None:
        links, in_archive = self.records.links, self.screens.is_showing(self.review)
        links.hold_pacs(self.round.awaits_verdict)
        self.header.show_cart(self.cart, links.statuses(), len(self.keeper.unstored), in_archive=in_archive)
        if not (in_archive or self.screens.is_showing(self.setup)):
            self.round.describe_in(self.header)
        if self.showing is self.live:
            self.live.refresh()
            self.round.raise_what_is_pending()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """A scanner types: a letter or digit begins the next patient's ID."""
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
        self.cart.acquisition.close()
        self.keeper.close()
        self.records.close()
        log.info("The cart has closed")
        event.accept()

    def close_regardless(self) -> None:
        self._regardless = True
        self.close()

    def _ask_to_close(self) -> None:
        if self._may_close(by_user=True):
            self.close()

    def _go_on_closing(self) -> None:
        if self._closing and not self.keeper.busy:
            self.close()

    def _may_close(self, *, by_user: bool) -> bool:
        """A system that is shutting down is held up only for an ECG that would be lost."""
        shown = self.round.under_review
        if self.keeper.unstored:
            alerts.offer_another_place(self, self.keeper, {"Go back": None, "Close and lose it": self.close_regardless})
        elif by_user and shown and shown.unacknowledged:
            alerts.warn_of_unseen_critical(self, shown, self.close_regardless)
        else:
            return self.review.may_close() if by_user and self.review else True
        return False

    def _prepare_records(self) -> None:
        def recovered(attempts: list[Attempt]) -> None:
            for attempt in attempts:
                self.keeper.watch(attempt)
            if attempts:
                alerts.tell_of_recovery(self, attempts)

        in_background(self, self.records.archive, None, partial(alerts.tell_of_closed_archive, self))
        in_background(self, self.records.recover, recovered)
        in_background(self, partial(warm_up, self.cart.settings))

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
            return  # the technician has moved on while the archive opened
        if self.review is None:
            self.review = self.screens.add(ReviewScreen(archive, self.cart.settings))
            self.review.closed.connect(self.screens.go_home)
        self.header.show_title("Archive", archive.name)
        self.screens.go_to(self.review)

    def _open_setup(self) -> None:
        from ..setup.screen import SetupScreen

        cart = self.cart
        cart.cancel_request()
        self.setup = self.screens.add(SetupScreen(cart.settings, lambda: cart.acquisition, self.records.links))
        self.setup.saved.connect(self._use_settings)
        self.setup.closed.connect(self._leave_setup)
        self.setup.device.port_released.connect(lambda: self._connect(cart.acquisition.settings))
        self.header.show_title("Set-up")
        self.screens.go_to(self.setup)

    def _leave_setup(self) -> None:
        self.screens.go_home()
        self.screens.drop(self.setup)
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
        column.addWidget(self.screens, 1)
        self.resize(px(1280), px(720))
