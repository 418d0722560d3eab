"""Scrolling that a finger can work, and that never hides the box being typed in."""

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QScrollArea, QWidget

from ..theme import px

LABEL_ROOM_PX = 40


class DragToScroll(QObject):
    """A drag on any part of the area that has no other use for it. A touch arrives as the mouse."""

    def __init__(self, area: QAbstractScrollArea) -> None:
        super().__init__(area)
        self._bars = area.horizontalScrollBar(), area.verticalScrollBar()
        self._held_at: QPoint | None = None
        area.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent):
            return False
        at, before = event.globalPosition().toPoint(), self._held_at
        if event.type() is QEvent.Type.MouseButtonPress:
            self._held_at = at
        elif before is not None and event.buttons() & Qt.MouseButton.LeftButton:
            self._held_at = at
            for bar, moved in zip(self._bars, (at.x() - before.x(), at.y() - before.y()), strict=True):
                bar.setValue(bar.value() - moved)
        else:
            self._held_at = None
        return False


class FollowsFocus(QScrollArea):
    """Qt's own follows only Tab: not Enter, a wrong answer, or a keyboard that takes part of its height."""

    def __init__(self) -> None:
        super().__init__()
        DragToScroll(self)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._on_focus)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._show(self.window().focusWidget())

    def _on_focus(self, _before: QWidget | None, now: QWidget | None) -> None:
        if not QApplication.mouseButtons():  # what is being touched must stay under the finger
            self._show(now)

    def _show(self, focus: QWidget | None) -> None:
        if focus and (contents := self.widget()) and contents.isAncestorOf(focus):
            self.ensureWidgetVisible(focus, 0, px(LABEL_ROOM_PX))
