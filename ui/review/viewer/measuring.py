"""Paper on which the mouse and the arrow keys work a pair of calipers."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter

from ...theme import px
from .calipers import Calipers, Tip, on_first_cycle
from .drawing import Frame, caliper_box, draw_calipers
from .paper import Paper
from .sheet import Curve, Sheet

GRIP_PX = 8
STEP_S = 0.004
STEP_UV = 10
ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class MeasuringPaper(Paper):
    """Drag to measure; drag a leg to adjust it, or between the legs to carry both; click elsewhere to put them away."""

    calipers_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.calipers: Calipers | None = None
        self._drag: Callable[[QPointF], None] | None = None
        self.viewport().setMouseTracking(True)

    def show_sheet(self, sheet: Sheet) -> None:
        self._drag = None
        self.set_calipers(self.calipers and self.calipers.on(sheet))
        super().show_sheet(sheet)

    def set_calipers(self, calipers: Calipers | None) -> None:
        self.calipers = calipers
        self.viewport().update()
        self.calipers_changed.emit()

    def cycle_calipers(self) -> None:
        """Off, on, marching, and off again."""
        if self.calipers is None:
            self.set_calipers(on_first_cycle(self.sheet, self.frame.rows(beyond=0)))
            self._follow_calipers()
        else:
            self.set_calipers(None if self.calipers.marching else replace(self.calipers, marching=True))
        self.setFocus()

    def _draw_over(self, painter: QPainter, frame: Frame) -> None:
        super()._draw_over(painter, frame)
        if self.calipers:
            draw_calipers(painter, frame, self.sheet, self.calipers)

    def _centre_of_interest(self) -> QPointF:
        return caliper_box(self.frame, self.calipers).center() if self.calipers else super()._centre_of_interest()

    def _follow_calipers(self) -> None:
        if self.calipers:
            x = self.frame.tip(self.calipers, self.calipers.second).x()
            if not 0 <= x <= self.viewport().width():
                self.pan(QPointF(self.viewport().width() / 2 - x, 0))

    def _curve_at(self, point: QPointF) -> tuple[int, Curve] | None:
        """The curve whose line passes nearest, so that a tall R wave is measured at its own lead's gain."""
        frame = self.frame

        def distance_mm(placed: tuple[int, Curve]) -> tuple[float, float]:
            trace = placed[1].trace
            x_mm, y_mm = frame.millimetres(placed[0], point)
            beside_mm = max(trace.cell.left_mm - x_mm, x_mm - trace.cell.right_mm, 0)
            near_mm = np.append(trace.y_mm[np.abs(trace.x_mm - x_mm) < 1.5], 0)
            return round(beside_mm / 20), beside_mm + float(np.nanmin(np.abs(near_mm - y_mm)))

        rows = frame.rows()
        return min((placed for placed in self.sheet.curves() if placed[0] in rows), key=distance_mm, default=None)

    def _tip_at(self, row: int, curve: Curve, point: QPointF) -> Tip:
        return Tip.at(curve.trace.cell, *self.frame.millimetres(row, point))

    def _grip(self, point: QPointF) -> Callable[[QPointF], None] | None:
        """What dragging from `point` would move, if it is on something."""
        held, frame = self.calipers, self.frame
        if not held or not caliper_box(frame, held).adjusted(*(px(GRIP_PX) * s for s in (-1, -1, 1, 1))).contains(
            point
        ):
            return None
        start = self._tip_at(held.row, held.curve, point)
        to_first, to_second = (abs(frame.tip(held, tip).x() - point.x()) for tip in (held.first, held.second))

        def drag(to: QPointF) -> None:
            now = self._tip_at(held.row, held.curve, to)
            by_s, by_uv = now.time_s - start.time_s, now.level_uv - start.level_uv
            if min(to_first, to_second) > px(GRIP_PX):
                self.set_calipers(held.shifted(by_s, by_uv))
            elif to_first < to_second:
                self.set_calipers(
                    held.with_tips(Tip(held.first.time_s + by_s, held.first.level_uv + by_uv), held.second)
                )
            else:
                self.set_calipers(held.widened(by_s, by_uv))

        return drag

    def _draw_apart(self, point: QPointF) -> Callable[[QPointF], None] | None:
        marching = bool(self.calipers and self.calipers.marching)
        self.set_calipers(None)
        placed = self._curve_at(point)
        if placed is None:
            return None
        closed = replace(Calipers.opened(self.sheet, *placed, self._tip_at(*placed, point)), marching=marching)

        def drag(to: QPointF) -> None:
            if self.calipers or (to - point).manhattanLength() >= 3:
                self.set_calipers(closed.with_tips(closed.first, self._tip_at(*placed, to)))

        return drag

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton:
            self._drag = self._grip(event.position()) or self._draw_apart(event.position())
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag(event.position())
        else:
            gripped = self._grip(event.position())
            self.viewport().setCursor(Qt.CursorShape.SizeHorCursor if gripped else Qt.CursorShape.CrossCursor)
            super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None
        super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Arrows carry the calipers; with Shift they move the second tip; with Ctrl they step by the span."""
        held, arrow = self.calipers, ARROWS.get(Qt.Key(event.key()))
        if not (held and arrow):
            super().keyPressEvent(event)
            return
        right, up = arrow
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.set_calipers(held.widened(right * STEP_S, up * STEP_UV))
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.set_calipers(held.shifted(right * held.span_s))
        else:
            self.set_calipers(held.shifted(right * STEP_S, up * STEP_UV))
        self._follow_calipers()
