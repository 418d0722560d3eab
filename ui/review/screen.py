"""The review screen: the list of ECGs, and the page on which one is read."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from ecgcart.archive.store import Archive
from ecgcart.settings.store import Settings

from ..widgets.messages import ask
from .listing.page import ListPage
from .reading.page import ReadingPage
from .station import Station
from .walk import Walk
from .words import counted


class ReviewScreen(QStackedWidget):
    """`leaving` is the label of the key that emits `closed`."""

    closed = Signal()

    def __init__(
        self, archive: Archive, settings: Settings, parent: QWidget | None = None, *, leaving: str = "Back"
    ) -> None:
        super().__init__(parent)
        self.station = Station(archive, settings, self)
        self.listing, self.reading = ListPage(self.station, leaving), ReadingPage(self.station)
        self._last_read: str | None = None
        self.addWidget(self.listing)
        self.addWidget(self.reading)
        self.setAcceptDrops(True)
        self.setFocusProxy(self.listing)
        self.currentChanged.connect(lambda place: self.setFocusProxy(self.reading if place == 1 else self.listing))
        desk = self.reading.desk
        self.listing.closed.connect(self._leave)
        self.listing.chosen.connect(desk.begin)
        self.reading.deleted.connect(lambda ecg_id: self.listing.offer_undo([ecg_id]))
        desk.opened_anew.connect(self._show_reading)
        desk.finished.connect(self._show_list)

    def use_settings(self, settings: Settings) -> None:
        self.station.use_settings(settings)

    def may_close(self) -> bool:
        """False while there are unsaved edits. The reviewer is asked, and the window's closing is then tried again."""
        desk = self.reading.desk
        if desk.edited:
            desk.after_saving(self.window().close)
        return not desk.edited

    def _leave(self) -> None:
        """Whoever comes to this screen next must give their own name."""
        self.station.sign_out()
        self.closed.emit()

    def _show_reading(self) -> None:
        opened = self.reading.desk.opened
        self._last_read = opened.id if opened else None
        self.setCurrentWidget(self.reading)
        self.reading.sidebar.statements.setFocus()

    def _show_list(self) -> None:
        self.setCurrentWidget(self.listing)
        if self._last_read:
            self.listing.table.go_to(self._last_read)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(_dropped_paths(event)))

    def dropEvent(self, event: QDropEvent) -> None:
        paths, desk = _dropped_paths(event), self.reading.desk
        answers: dict[str, Callable[[], object] | None] = {
            "Import": partial(self.listing.import_files, paths),
            "Open without storing": partial(desk.after_saving, partial(desk.begin, Walk.through_files(paths))),
            "Cancel": None,
        }
        what = paths[0].name if len(paths) == 1 else counted(len(paths), "file")
        ask(self, "Import into the archive?", what, answers)


def _dropped_paths(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
