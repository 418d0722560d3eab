"""The stack of screens under the header."""

from typing import TypeVar

from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QHBoxLayout, QLayout, QStackedWidget, QVBoxLayout, QWidget

from ..theme import px

Screen = TypeVar("Screen", bound=QWidget)


class Screens(QStackedWidget):
    """The first screen added is home: the live traces."""

    shown = Signal()

    def minimumSizeHint(self) -> QSize:
        """A hidden screen must not make the window grow when the keyboard comes up."""
        return QSize(super().minimumSizeHint().width(), px(200))

    def add(self, screen: Screen) -> Screen:
        self.addWidget(screen)
        return screen

    def drop(self, screen: QWidget | None) -> None:
        if screen:
            self.removeWidget(screen)
            screen.deleteLater()

    def is_showing(self, screen: QWidget | None) -> bool:
        return screen is not None and self.currentWidget() is screen

    def go_to(self, screen: QWidget | None) -> None:
        if screen and not self.is_showing(screen):
            self.setCurrentWidget(screen)
            screen.setFocus()
        self.shown.emit()

    def go_home(self) -> None:
        self.go_to(self.widget(0))


def lay_out_screen(screen: QWidget, middle: QLayout, status: QWidget, aside: QWidget, keys: QWidget) -> None:
    """`middle` above the status line, which ends in `aside`, and the keys along the foot."""
    line = QHBoxLayout()
    line.setContentsMargins(px(4), 0, px(4), 0)
    line.addWidget(status, 1)
    line.addWidget(aside)
    column = QVBoxLayout(screen)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(px(6))
    column.addLayout(middle, 1)
    column.addLayout(line)
    column.addWidget(keys)
