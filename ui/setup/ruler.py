"""Calibrating the display to real millimetres."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ..theme import Colour, font, px

LENGTH_MM = 100


class Ruler(QWidget):
    """Ten centimetres at the chosen scale, to hold a real ruler against."""

    def __init__(self) -> None:
        super().__init__()
        self._pixels_per_mm = 0.0
        self.setFixedHeight(px(44))

    def set_scale(self, pixels_per_mm: float) -> None:
        self._pixels_per_mm = pixels_per_mm
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        ink = QColor(Colour.TEXT if self.isEnabled() else Colour.DISABLED)
        with QPainter(self) as painter:
            painter.setFont(font(13))
            painter.setPen(ink)
            for mm in range(LENGTH_MM + 1):
                x = round(mm * self._pixels_per_mm)
                painter.fillRect(QRectF(x, 0, 1, px(24 if mm % 10 == 0 else 16 if mm % 5 == 0 else 9)), ink)
                if mm % 10 == 0:
                    painter.drawText(QPointF(x, px(39)), f"{mm // 10}{' cm' * (mm == LENGTH_MM)}")
