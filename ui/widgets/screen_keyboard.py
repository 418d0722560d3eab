"""A keyboard on the screen, for a cart that has only a touch panel. It appears under whichever box takes text."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QInputDevice, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QApplication,
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ecgcart.language import later, tr

from ..theme import px
from .scanner import send_key

# A translation gives its own country's order of the keys, with a space between the rows.
LETTERS = later("qwertyuiop asdfghjkl zxcvbnm", "keyboard rows")
ACCENTED = ("áàâäãåæçéèê", "ëíìîïñóòôöõ", "øœßúùûü@:_")
DIGITS, SIGNS = "1234567890", ("-/", ".'", ",")
KEY_PX = 40
LIFTED_CHECK_MS = 30
LEAST_WIDTH_PX = 960  # for the words on its keys; a dialog grows to it


class ScreenKeyboard(QWidget):
    """`keys` are by their present label."""

    def __init__(self) -> None:
        super().__init__()
        self._capitals = self._accents = False
        self._characters: list[tuple[QPushButton, str, str]] = []
        self.setMinimumWidth(px(LEAST_WIDTH_PX))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, px(2), 0, 0)
        column.setSpacing(px(4))
        rows = [QHBoxLayout() for _ in range(4)]
        letters = [row + signs for row, signs in zip(tr(LETTERS).split(), SIGNS, strict=False)]
        for row, plain, accented in zip(rows, (DIGITS, *letters), (DIGITS, *ACCENTED), strict=True):
            row.setSpacing(px(4))
            column.addLayout(row)
            for place in range(max(len(plain), len(accented))):
                key = self._add(row, "", 2)
                key.clicked.connect(partial(self._type, key))
                self._characters.append((key, plain[place : place + 1], accented[place : place + 1]))
        erase = self._add(rows[0], tr("Erase"), 4)
        erase.setAutoRepeat(True)
        erase.clicked.connect(lambda: _press(Qt.Key.Key_Backspace))
        self._add(rows[1], tr("Next box"), 3).clicked.connect(lambda: _press(Qt.Key.Key_Tab))
        self._add(rows[2], tr("Enter"), 3).clicked.connect(lambda: _press(Qt.Key.Key_Return))
        self._add(rows[3], tr("Space"), 5).clicked.connect(lambda: _press(Qt.Key.Key_Space, " "))
        self._add(rows[3], "Aa", 2).clicked.connect(self._toggle_capitals)
        self._add(rows[3], "äé", 2).clicked.connect(self._toggle_accents)
        self._add(rows[3], tr("Hide"), 3).clicked.connect(self.hide)
        self._label_keys()

    @property
    def keys(self) -> dict[str, QPushButton]:
        return {key.text(): key for key in self.findChildren(QPushButton)}

    def begin(self) -> None:
        """A name or an ID starts with a capital."""
        self._capitals, self._accents = True, False
        self._label_keys()
        self.show()

    def _add(self, row: QHBoxLayout, label: str, share: int) -> QPushButton:
        key = QPushButton(label)
        key.setProperty("role", "letter")
        key.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        key.setAutoDefault(False)
        key.setFixedHeight(px(KEY_PX))
        row.addWidget(key, share)
        return key

    def _type(self, key: QPushButton, _checked: bool = False) -> None:
        if character := key.text():
            _press(Qt.Key.Key_unknown, character)
            self._accents = False
            self._label_keys()

    def _toggle_capitals(self) -> None:
        self._capitals = not self._capitals
        self._label_keys()

    def _toggle_accents(self) -> None:
        self._accents = not self._accents
        self._label_keys()

    def _label_keys(self) -> None:
        for key, plain, accented in self._characters:
            character = accented if self._accents else plain
            key.setText(character.upper() if self._capitals and character != "ß" else character)
            key.setEnabled(bool(character))


class KeyboardOnDemand(QObject):
    """Each window has its own keyboard, since a dialog shuts out touches on the window behind it."""

    def __init__(self, wanted: bool | None, parent: QWidget) -> None:
        super().__init__(parent)
        self._home, self.wanted = parent, wanted
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A touch on the box that already has the focus brings a hidden keyboard back."""
        if event.type() is QEvent.Type.MouseButtonRelease and isinstance(watched, QWidget):
            self._follow(None, watched)
        return False

    def _follow(self, _before: QWidget | None, now: QWidget | None) -> None:
        if now is None or QApplication.activePopupWidget():
            return
        if QApplication.mouseButtons():  # the keyboard moves things, and a button that leaves the finger is not pressed
            QTimer.singleShot(LIFTED_CHECK_MS, self, lambda: self._follow(None, QApplication.focusWidget()))
            return
        window = now.window()
        keyboard, column = window.findChild(ScreenKeyboard, options=_OWN), window.layout()
        if _takes_text(now) and self._is_wanted and isinstance(column, QBoxLayout):
            if keyboard is None:
                keyboard = ScreenKeyboard()
                column.addWidget(keyboard)
            keyboard.begin()
            now.installEventFilter(self)
        elif keyboard and not isinstance(now, QComboBox):  # the form must not jump while a list is being opened
            keyboard.hide()

    @property
    def _is_wanted(self) -> bool:
        touch = any(device.type() is QInputDevice.DeviceType.TouchScreen for device in QInputDevice.devices())
        return self._home.isVisible() and (touch if self.wanted is None else self.wanted)


_OWN = Qt.FindChildOption.FindDirectChildrenOnly


def _takes_text(widget: QWidget) -> bool:
    editable = isinstance(widget, QComboBox) and widget.isEditable()
    return editable or (isinstance(widget, QLineEdit | QAbstractSpinBox) and not widget.isReadOnly())


def _press(key: Qt.Key, text: str = "") -> None:
    send_key(QKeyEvent(QEvent.Type.KeyPress, key, Qt.KeyboardModifier.NoModifier, text))
