"""Drawing signals, grid and beat marks with QPainter."""

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF
from shiboken6 import VoidPtr

from ecgcart.arrays import Floats
from ecgcart.interpretation.values import BeatKind

from ..theme import Colour

# Each kind's letter and colour. A dominant beat gets a dot.
BEAT_MARKS = {
    BeatKind.VENTRICULAR: ("V", Colour.ALARM),
    BeatKind.ATRIAL_PREMATURE: ("S", Colour.CAUTION),
    BeatKind.ABERRANT: ("A", Colour.CAUTION),
    BeatKind.PACED: ("P", Colour.PACED),
    BeatKind.UNCLASSIFIED: ("?", Colour.MUTED),
}
_GRID_INKS = (Colour.GRID_FINE, Colour.GRID_BOLD)
_PIECE = 48  # Qt's time to stroke a smooth line grows faster than its length


def trace_pen(colour: str, width: float) -> QPen:
    return QPen(QColor(colour), width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.BevelJoin)


def draw_signal(painter: QPainter, x: Floats, y: Floats) -> None:
    """A line through the points, broken wherever y is NaN."""
    present = np.isfinite(y)
    runs = [[0, len(y)]]
    if not present.all():
        runs = np.flatnonzero(np.diff(present, prepend=False, append=False)).reshape(-1, 2).tolist()
    for start, end in runs:
        for first in range(start, end - 1, _PIECE):
            last = min(first + _PIECE + 1, end)
            painter.drawPolyline(_polygon(x[first:last], y[first:last]))


def _polygon(x: Floats, y: Floats) -> QPolygonF:
    """Filled through its memory: making a QPointF for each sample would cost more than drawing it."""
    polygon = QPolygonF()
    polygon.resize(len(x))
    memory: Any = VoidPtr(polygon.data(), 16 * len(x), True)  # type: ignore[call-arg, arg-type]
    points = np.frombuffer(memory, dtype=np.float64)
    points[0::2], points[1::2] = x, y
    return polygon


def draw_grid(painter: QPainter, box: QRectF, mm: float, inks: tuple[str, str] = _GRID_INKS) -> None:
    """Squares of 1 mm and 5 mm from the box's top left corner. The small ones are left out when they would blur."""
    thickness = max(1, round(mm / 8))
    for step_mm, colour in zip((1, 5), inks, strict=True):
        if step_mm * mm >= 3:
            ink = QColor(colour)
            for x in np.arange(box.left(), box.right() + 0.5, step_mm * mm).round():
                painter.fillRect(QRectF(x, box.top(), thickness, box.height()), ink)
            for y in np.arange(box.top(), box.bottom() + 0.5, step_mm * mm).round():
                painter.fillRect(QRectF(box.left(), y, box.width(), thickness), ink)


def draw_beat_mark(painter: QPainter, centre: QPointF, kind: BeatKind | None, size: float) -> None:
    """A beat that the analysis has not yet seen gets a ring, so that it is not taken for a usual one."""
    if kind is None:
        painter.setPen(trace_pen(Colour.DISABLED, size / 14))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(centre, size / 5, size / 5)
    elif kind in BEAT_MARKS:
        letter, colour = BEAT_MARKS[kind]
        painter.setPen(QColor(colour))
        box = QRectF(centre.x() - size, centre.y() - size, 2 * size, 2 * size)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, letter)
    else:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(Colour.MUTED))
        painter.drawEllipse(centre, size / 7, size / 7)
