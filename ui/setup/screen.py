"""The set-up screen: a list of pages, saved or dropped together."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QStackedWidget, QVBoxLayout, QWidget

from ecgcart.drivers.acquisition import Acquisition
from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.settings.store import Settings, load_settings, save_settings

from ..links import Links
from ..theme import Tone, px
from ..widgets.keys import KeyRow
from ..widgets.labels import Label, scrolling
from ..widgets.messages import ask
from . import cart_pages, network_pages
from .device_page import DevicePage
from .language_page import language_page
from .scanner_page import ScannerPage


class SetupScreen(QWidget):
    """`pages` are by title."""

    saved = Signal(Settings)
    closed = Signal()
    switched_off = Signal()

    def __init__(self, settings: Settings, running: Callable[[], Acquisition], links: Links) -> None:
        super().__init__()
        self._settings = settings
        self.device, self.central = DevicePage(settings, running), network_pages.CentralPage(settings, links)
        self.scanner = ScannerPage(settings)
        identity = network_pages.identity_page(settings)
        pages = (
            self.device,
            cart_pages.recording_page(settings),
            cart_pages.display_page(settings),
            cart_pages.touch_and_sound_page(settings),
            cart_pages.questions_page(settings),
            self.scanner,
            cart_pages.interpretation_page(settings),
            cart_pages.report_page(settings),
            identity,
            network_pages.pacs_page(settings, identity, links),
            network_pages.worklist_page(settings, identity),
            self.central,
            language_page(settings),
        )
        self.pages = {page.title: page for page in pages}
        self.menu, self.status = QListWidget(), Label(role="heading", wrap=True)
        self._lay_out()
        self.setFocusProxy(self.menu)

    @property
    def is_changed(self) -> bool:
        return self._read() != self._settings or bool(self.central.password.text()) or self.device.testing

    def save(self) -> None:
        settings = self._read()
        if settings is None or self._port_is_borrowed():
            return
        settings = replace(settings, review=load_settings()[0].review)  # the review screen saves its own
        try:
            self.central.keep_password(settings.central)
            save_settings(settings)
        except EcgError as error:
            answers = {tr("Use them until the cart closes"): partial(self.saved.emit, settings), tr("Go back"): None}
            ask(self, tr("The settings are not saved"), str(error), answers)
            return
        self.saved.emit(settings)

    def cancel(self) -> None:
        if self._port_is_borrowed():
            return
        if not self.is_changed:
            self.closed.emit()
        else:
            answers = {tr("Save"): self.save, tr("Drop the changes"): self.closed.emit, tr("Go back"): None}
            ask(self, tr("Save the changes?"), tr("The set-up has been changed but not saved."), answers)

    def _port_is_borrowed(self) -> bool:
        if self.device.testing:
            self.status.say(tr("The device is being tested; wait a moment."), Tone.CAUTION)
        return self.device.testing

    def _read(self) -> Settings | None:
        """None, with the page at fault on show, if a value is wrong."""
        settings = self._settings
        for row, page in enumerate(self.pages.values()):
            try:
                settings = page.read(settings)
            except EcgError as error:
                self.menu.setCurrentRow(row)
                self.status.say(str(error), Tone.ALARM)
                return None
        return settings

    def _turn(self, step: int) -> None:
        self.menu.setCurrentRow((self.menu.currentRow() + step) % self.menu.count())
        self.menu.setFocus()

    def _lay_out(self) -> None:
        stack = QStackedWidget()
        for page in self.pages.values():
            stack.addWidget(scrolling(page))
        self.menu.setProperty("role", "menu")
        self.menu.setAccessibleName(tr("Set-up pages"))
        self.menu.setFixedWidth(px(190))
        self.menu.addItems(list(self.pages))
        self.menu.currentRowChanged.connect(stack.setCurrentIndex)
        self.menu.setCurrentRow(0)
        row = KeyRow()
        self.keys = {
            "save": row.add("F2", tr("Save"), self.save, icon="accept", value=tr("and go back"), primary=True),
            "previous": row.add("PgUp", tr("Previous page"), partial(self._turn, -1), icon="up"),
            "next": row.add("PgDown", tr("Next page"), partial(self._turn, 1), icon="down"),
            "cancel": row.add("Esc", tr("Back"), self.cancel, icon="back"),
            "off": row.add("F12", tr("Switch off"), self.switched_off.emit, icon="stop", value=tr("close the cart")),
        }
        middle = QHBoxLayout()
        middle.addWidget(self.menu)
        middle.addWidget(stack, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(px(6))
        column.addLayout(middle, 1)
        column.addWidget(self.status)
        column.addWidget(row)
