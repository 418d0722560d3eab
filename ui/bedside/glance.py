"""The live trace and heart rate in small, for the screens that hide the panel."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ecgcart.analysis.values import RATE_HZ
from ecgcart.arrays import Floats
from ecgcart.language import tr
from ecgcart.reports.captions import number

from ..cart.cart import Cart
from ..cart.monitor import connected_uv
from ..theme import Colour, font, px
from ..widgets.drawing import draw_signal, trace_pen

SHOWN_S = 3
LEAST_HEIGHT_UV = 800
RATE_PX = 66


class Glance(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedSize(px(220), px(36))
        self.setAccessibleName(tr("Live trace"))
        self.lead_uv: Floats = np.empty(0)
        self.rate_bpm: int | None = None

    def follow(self, cart: Cart) -> None:
        monitor = cart.monitor
        block = cart.acquisition.buffer.read(max(monitor.start, monitor.end - SHOWN_S * RATE_HZ), monitor.end)
        self.lead_uv = connected_uv(block)[0 if cart.screening else 1, ::2]
        self.rate_bpm = cart.heart_rate_bpm
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        box = QRectF(self.rect()).adjusted(px(4), px(3), -px(RATE_PX), -px(3))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(Colour.WELL))
            painter.drawRoundedRect(self.rect(), px(5), px(5))
            painter.setPen(trace_pen(Colour.TRACE, px(1)))
            painter.setFont(font(16, bold=True))
            words = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(self.rect().adjusted(0, 0, -px(4), 0), words, f"{number(self.rate_bpm)}/min")
            if np.isfinite(self.lead_uv).any():
                low, high = float(np.nanmin(self.lead_uv)), float(np.nanmax(self.lead_uv))
                heights = (self.lead_uv - (low + high) / 2) * box.height() / max(high - low, LEAST_HEIGHT_UV)
                x = box.right() + np.arange(-len(heights), 0) * box.width() * 2 / (SHOWN_S * RATE_HZ)
                draw_signal(painter, x, box.center().y() - heights)
