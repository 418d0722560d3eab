"""The stack of screens under the header."""

from typing import TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

Screen = TypeVar("Screen", bound=QWidget)


class Screens(QStackedWidget):
    """The first screen added is home: the live traces."""

    shown = Signal()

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
