"""The review screen: the list of ECGs, and the page on which one is read."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QDialog, QStackedWidget, QWidget

from ecgcart.archive.store import Archive
from ecgcart.language import tr, tr_n
from ecgcart.settings.store import Settings

from ..widgets.messages import Message, ask
from .access.lock_page import LockPage
from .listing.page import ListPage
from .reading.page import ReadingPage
from .station import Station
from .walk import Walk


class ReviewScreen(QStackedWidget):
    """`leaving` is the label of the key that emits `closed`."""

    closed = Signal()

    def __init__(
        self, archive: Archive, settings: Settings, parent: QWidget | None = None, *, leaving: str = ""
    ) -> None:
        super().__init__(parent)
        leaving = leaving or tr("Back")
        self.station = Station(archive, settings, self)
        self.listing, self.reading = ListPage(self.station, leaving), ReadingPage(self.station)
        self.lock = LockPage(self.station.sitting, leaving, self._leave)
        self._last_read: str | None = None
        self._behind_lock: QWidget = self.listing
        self._awaiting: Walk | None = None
        self.addWidget(self.listing)
        self.addWidget(self.reading)
        self.addWidget(self.lock)
        self.setAcceptDrops(True)
        self.setFocusProxy(self.listing)
        self.currentChanged.connect(lambda _: self.setFocusProxy(self.currentWidget() or self.listing))
        desk = self.reading.desk
        self.listing.closed.connect(self._leave)
        self.listing.chosen.connect(desk.begin)
        self.reading.deleted.connect(lambda ecg_id: self.listing.offer_undo([ecg_id]))
        desk.opened_anew.connect(self._show_reading)
        desk.finished.connect(self._show_list)
        self.station.sitting.changed.connect(self._follow_lock)
        self._follow_lock()

    def use_settings(self, settings: Settings) -> None:
        self.station.use_settings(settings)

    def begin(self, walk: Walk) -> None:
        """Show these ECGs, as soon as someone may see them."""
        self._awaiting = walk
        self._follow_lock()

    def may_close(self) -> bool:
        """False while there are unsaved edits. The reviewer is asked, and the window's closing is then tried again."""
        desk = self.reading.desk
        if desk.edited and not self.station.sitting.is_locked:  # behind the lock, the edits wait for the next start
            desk.after_saving(self.window().close)
            return False
        return True

    def _leave(self) -> None:
        """Whoever comes to this screen next must give their own name."""
        self.station.sitting.end()
        self.closed.emit()

    def _turn_to(self, page: QWidget) -> None:
        self._behind_lock = page
        self._follow_lock()

    def _follow_lock(self) -> None:
        locked = self.station.sitting.is_locked
        if locked and self.isVisible():
            _close_all_over(self.window())
        if self._awaiting and not locked:
            walk, self._awaiting = self._awaiting, None
            self.reading.desk.begin(walk)
        page = self.lock if locked else self._behind_lock
        if page is not self.currentWidget() or page is self.reading:
            self.setCurrentWidget(page)
            page.setFocus()

    def _show_reading(self) -> None:
        opened = self.reading.desk.opened
        self._last_read = opened.id if opened else None
        self._turn_to(self.reading)

    def _show_list(self) -> None:
        self._turn_to(self.listing)
        if self._last_read:
            self.listing.table.go_to(self._last_read)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(_dropped_paths(event)) and not self.station.sitting.is_locked)

    def dropEvent(self, event: QDropEvent) -> None:
        paths, desk = _dropped_paths(event), self.reading.desk
        answers: dict[str, Callable[[], object] | None] = {
            tr("Import"): partial(self.listing.import_files, paths),
            tr("Open without storing"): partial(desk.after_saving, partial(desk.begin, Walk.through_files(paths))),
            tr("Cancel"): None,
        }
        what = paths[0].name if len(paths) == 1 else tr_n("{count:,} file", "{count:,} files", len(paths))
        ask(self, tr("Import into the archive?"), what, answers)


def _close_all_over(window: QWidget) -> None:
    """A menu or a dialog may show a patient, or act for the last reviewer. Closing one may open the next."""
    if popup := QApplication.activePopupWidget():
        popup.close()
    closed: list[QDialog] = []
    while dialog := next((one for one in window.findChildren(QDialog) if one.isVisible() and one not in closed), None):
        closed.append(dialog)
        if isinstance(dialog, Message):
            dialog.withdraw()  # rejecting it would give its last answer
        else:
            dialog.reject()


def _dropped_paths(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
