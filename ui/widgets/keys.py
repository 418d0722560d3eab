"""The row of function keys along the foot of every screen."""

from collections.abc import Callable

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QKeySequence, QPainter, QPaintEvent, QShortcut
from PySide6.QtWidgets import QAbstractButton, QHBoxLayout, QSizePolicy, QWidget

from ..theme import Colour, font, icon_image, px


class Key(QAbstractButton):
    """A key cap: its keyboard key, an icon, a label, and under it the present value or a hint."""

    def __init__(self, shortcut: str, label: str, icon: str, *, primary: bool) -> None:
        super().__init__()
        self._key_name, self._icon, self._primary = shortcut, icon, primary
        self._lit = False
        self.value = ""
        self.setText(label)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMaximumWidth(px(190))
        # A held key must act once, and at once: a button's own shortcut repeats and waits for an animation.
        self._pressed = QShortcut(QKeySequence(shortcut), self)
        self._pressed.setAutoRepeat(False)
        self._pressed.activated.connect(self.click)

    def repeat_while_held(self) -> None:
        self.setAutoRepeat(True)
        self._pressed.setAutoRepeat(True)

    def show_value(self, value: str, *, lit: bool = False) -> None:
        """`lit` marks a mode that is switched on."""
        if (value, lit) != (self.value, self._lit):
            self.value, self._lit = value, lit
            self.setAccessibleDescription(value)
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(px(190), px(72))

    def minimumSizeHint(self) -> QSize:
        return QSize(px(64), px(72))

    def paintEvent(self, event: QPaintEvent) -> None:
        face, ink, soft_ink = self._colours()
        cap = self.rect().adjusted(0, px(2) if self.isDown() else 0, 0, -px(1 if self.isDown() else 3))
        inner = cap.adjusted(px(8), px(6), -px(6), -px(5))
        with QPainter(self) as painter:
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            painter.setPen(Qt.PenStyle.NoPen)
            for shape, colour in ((self.rect().adjusted(0, px(3), 0, 0), QColor(Colour.WELL)), (cap, face)):
                painter.setBrush(colour)
                painter.drawRoundedRect(QRectF(shape), px(7), px(7))
            if self._icon:
                image = icon_image(self._icon, ink, round(px(20) * self.devicePixelRatioF()))
                painter.drawPixmap(QRect(inner.left(), inner.top(), px(20), px(20)), image)
            align = Qt.AlignmentFlag
            self._write(painter, inner, self._key_name, 13, soft_ink, align.AlignRight | align.AlignTop)
            self._write(painter, inner.adjusted(0, 0, 0, -px(16)), self.text(), 16, ink, align.AlignBottom)
            self._write(painter, inner, self.value, 13, soft_ink, align.AlignBottom)

    @staticmethod
    def _write(painter: QPainter, box: QRect, text: str, size_px: int, ink: str, align: Qt.AlignmentFlag) -> None:
        for size in range(size_px, size_px - 4, -1):
            painter.setFont(font(size, bold=size_px > 13))
            if painter.fontMetrics().horizontalAdvance(text) <= box.width():
                break
        painter.setPen(QColor(ink))
        painter.drawText(box, align, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box.width()))

    def _colours(self) -> tuple[QColor, str, str]:
        if not self.isEnabled():
            return QColor(Colour.CARD), Colour.DISABLED, Colour.DISABLED
        light = 115 if self.underMouse() else 100
        if self._lit or self._primary:
            return QColor(Colour.CAUTION if self._lit else Colour.ACCENT).lighter(light), Colour.WELL, Colour.CHASSIS
        return QColor(Colour.KEY).lighter(light), Colour.TEXT, Colour.MUTED


class KeyRow(QWidget):
    """Its keys answer the keyboard only while the row is visible, so each screen has its own."""

    def __init__(self) -> None:
        super().__init__()
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(px(6))
        self._row.setAlignment(Qt.AlignmentFlag.AlignLeft)

    def add(
        self,
        shortcut: str,
        label: str,
        action: Callable[[], object],
        *,
        icon: str = "",
        value: str = "",
        primary: bool = False,
    ) -> Key:
        """Add a key, such as ("F9", "Print", self.print, icon="print"). `primary` marks the usual next step."""
        key = Key(shortcut, label, icon, primary=primary)
        key.show_value(value)
        key.clicked.connect(lambda: action())
        self._row.addWidget(key, 1)
        return key
