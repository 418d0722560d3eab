"""The one place where keys come in. A scan is taken out whole, so no part of it can type, move on or press a button."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QWindow
from PySide6.QtWidgets import QApplication

from ecgcart.settings.bedside import ScannerSettings

from ..cart.scanning import ENTER, KeySorter, Scan

_NAMED: dict[int, str] = {Qt.Key.Key_Return: ENTER, Qt.Key.Key_Enter: ENTER, Qt.Key.Key_Tab: "\t"}
_MODIFIERS = (Qt.Key.Key_Shift, Qt.Key.Key_Control, Qt.Key.Key_Alt, Qt.Key.Key_AltGr, Qt.Key.Key_CapsLock)
_COMMANDS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.MetaModifier
_KEY_EVENTS = (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress, QEvent.Type.KeyRelease)


class Scanner(QObject):
    """It listens at whichever of the program's windows has the keyboard. Typing is passed on a moment late."""

    scanned = Signal(str)

    def __init__(self, settings: ScannerSettings, parent: QObject) -> None:
        super().__init__(parent)
        self._sorter = KeySorter[QKeyEvent](settings)
        self._quiet = QTimer(self, singleShot=True)
        self._quiet.timeout.connect(lambda: self._deliver(self._sorter.release()))
        self._listening = True
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.focusWindowChanged.connect(self._listen_at)

    def use_settings(self, settings: ScannerSettings) -> None:
        self._sorter.settings = settings

    def close(self) -> None:
        self._listening = False

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() not in _KEY_EVENTS or not isinstance(event, QKeyEvent):
            return False
        passed_on = event.type() == QEvent.Type.ShortcutOverride and not event.spontaneous()
        if passed_on or not (self._listening and self._sorter.settings.key_gap_ms):
            return False
        character = self._character(event)
        if not character:
            if event.type() != QEvent.Type.KeyRelease and event.key() not in _MODIFIERS:
                self._deliver(self._sorter.end())  # what was typed before a function key must arrive before it
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self._deliver(self._sorter.press(character, event.timestamp(), _copy(event, QEvent.Type.KeyPress)))
            self._quiet.start(self._sorter.patience_ms)
        return True

    def _character(self, event: QKeyEvent) -> str:
        """What a key adds to a code; nothing for a held key or a command."""
        text = _NAMED.get(event.key(), event.text())
        if event.isAutoRepeat():
            return ""
        if event.modifiers() & _COMMANDS and not (text.isprintable() and _is_alt_gr(event)):
            # A scanner sends the control characters inside a code as Ctrl and a letter.
            return text.replace("\r", ENTER) if self._sorter.is_scan and self._quiet.isActive() else ""
        return text if text.isprintable() or event.key() in _NAMED else ""

    def _listen_at(self, window: QWindow | None) -> None:
        if window:
            window.installEventFilter(self)

    def _deliver(self, due: list[QKeyEvent | Scan]) -> None:
        for item in due:
            if isinstance(item, Scan):
                self.scanned.emit(item.text)
            else:
                send_key(item)


def send_key(pressed: QKeyEvent) -> None:
    """Press and release a key wherever the focus is."""
    for event in (pressed, _copy(pressed, QEvent.Type.KeyRelease)):
        popup = QApplication.activePopupWidget()
        target = (popup.focusWidget() or popup) if popup else QApplication.focusWidget() or QApplication.activeWindow()
        if target:
            QApplication.sendEvent(target, event)


def _is_alt_gr(event: QKeyEvent) -> bool:
    """Windows reports it as Ctrl and Alt."""
    both = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
    return event.modifiers() & both == both


def _copy(event: QKeyEvent, kind: QEvent.Type) -> QKeyEvent:
    return QKeyEvent(kind, event.key(), event.modifiers(), event.text())
