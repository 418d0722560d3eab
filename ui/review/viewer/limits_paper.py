"""Paper with the average beat's wave limits as lines that the reviewer can move."""

from collections.abc import Callable, Iterator

from PySide6.QtCore import QLineF, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter

from ecgcart.analysis.values import MS_PER_SAMPLE, WaveLimits
from ecgcart.language import later, tr
from ecgcart.reports.layouts import Cell
from ecgcart.workflow import overreading
from ecgcart.workflow.overreading import Limit

from ...theme import px
from .drawing import Frame, draw_badge, lines, write
from .measuring import ARROWS, GRIP_PX, MeasuringPaper
from .sheet import Ink, Sheet

LIMIT_NAMES = {
    Limit.P_ONSET: later("P onset"),
    Limit.P_END: later("P end"),
    Limit.QRS_ONSET: later("QRS onset"),
    Limit.QRS_END: later("QRS end"),
    Limit.T_END: later("T end"),
}
LARGE_STEP_MS = 10


class LimitsPaper(MeasuringPaper):
    """Drag a line; or choose one with Up and Down, move it with Left and Right, and drop or add a wave with Delete."""

    limits_moved = Signal(WaveLimits)

    def __init__(self) -> None:
        super().__init__()
        self.chosen = Limit.T_END
        self.limits: WaveLimits | None = None
        self._offered: WaveLimits | None = None
        self._last_ms = 0.0

    def show_limits(self, limits: WaveLimits | None, last_ms: float, *, afresh: bool) -> None:
        """`last_ms` is the end of the average beat. A limit that is being dragged stays under the pointer."""
        if afresh or self.limits == self._offered:
            self.limits = self._offered = limits
        self._last_ms = last_ms
        self.viewport().update()

    def show_sheet(self, sheet: Sheet) -> None:
        drag = self._drag
        super().show_sheet(sheet)
        if self.limits != self._offered:
            self._drag = drag

    def line_x(self, limit: Limit, cell: Cell) -> float | None:
        time_ms = limit.of(self.limits) if self.limits else None
        return None if time_ms is None else self.frame.x(cell.x_mm(time_ms / 1000))

    def _lines(self) -> Iterator[tuple[Limit, Cell, float]]:
        """Each limit in each column of beats."""
        cells = {curve.trace.cell.left_mm: curve.trace.cell for _, curve in self.sheet.curves()}
        for cell in cells.values():
            for limit in Limit:
                if (x := self.line_x(limit, cell)) is not None:
                    yield limit, cell, x

    def _draw_over(self, painter: QPainter, frame: Frame) -> None:
        super()._draw_over(painter, frame)
        placed = list(self._lines())
        named = len(placed) <= len(Limit)
        for limit, _, x in placed:
            ink = Ink.CHOSEN if limit is self.chosen else Ink.TOOL
            lines(painter, [QLineF(x, 0, x, frame.size.height())], ink, 1.6 if limit is self.chosen else 1.0)
        for limit, _, x in placed if named else ():
            y = frame.size.height() - px(28 if list(Limit).index(limit) % 2 else 8)
            ink = Ink.CHOSEN if limit is self.chosen else Ink.TOOL
            write(painter, QPointF(x, y), tr(LIMIT_NAMES[limit]), ink, centred=True, backed=True)
        if self.limits and placed:
            draw_badge(painter, frame, QPointF(frame.size.width(), 0), self._intervals(self.limits), Ink.CHOSEN)

    def _intervals(self, limits: WaveLimits) -> str:
        """The intervals that the chosen limit bounds, as they stand while it is dragged."""
        spans = {
            "P": (Limit.P_ONSET, Limit.P_END),
            "PR": (Limit.P_ONSET, Limit.QRS_ONSET),
            "QRS": (Limit.QRS_ONSET, Limit.QRS_END),
            "QT": (Limit.QRS_ONSET, Limit.T_END),
        }
        values = [
            f"{name} {last_ms - first_ms:.0f} ms"
            for name, (first, last) in spans.items()
            if self.chosen in (first, last)
            and (first_ms := first.of(limits)) is not None
            and (last_ms := last.of(limits)) is not None
        ]
        said = "  ·  ".join(values) or tr("not measured; the Delete key puts it back")
        return f"{tr(LIMIT_NAMES[self.chosen])}:  {said}"

    def _move(self, time_ms: float) -> None:
        if self.limits:
            self.limits = overreading.moved(self.limits, self.chosen, time_ms, self._last_ms)
            self.viewport().update()

    def _offer(self) -> None:
        if self.limits != self._offered:
            self._offered = self.limits
            self.limits_moved.emit(self.limits)

    def _grip(self, point: QPointF) -> Callable[[QPointF], None] | None:
        if on_calipers := super()._grip(point):
            return on_calipers
        nearest = min(self._lines(), key=lambda line: abs(line[2] - point.x()), default=None)
        if nearest is None or self.limits is None or abs(nearest[2] - point.x()) > px(GRIP_PX):
            return None
        limit, cell, _ = nearest
        start_ms = limit.of(self.limits) or 0.0

        def drag(to: QPointF) -> None:
            self.chosen = limit
            self.viewport().update()
            if to.x() != point.x():
                self._move(start_ms + 1000 * (to.x() - point.x()) / self.frame.px_per_mm / cell.speed_mm_per_s)

        return drag

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag(event.position())
        super().mouseReleaseEvent(event)
        self._offer()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if self.calipers or self.limits is None or key not in (*ARROWS, Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            super().keyPressEvent(event)
            return
        right, up = ARROWS.get(key, (0, 0))
        time_ms, order = self.chosen.of(self.limits), list(Limit)
        if up:
            self.chosen = order[(order.index(self.chosen) - up) % len(order)]
        elif right and time_ms is not None:
            large = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self._move(time_ms + right * (LARGE_STEP_MS if large else MS_PER_SAMPLE))
        elif not right:
            self.limits = overreading.toggled(self.limits, self.chosen, self._last_ms)
        self.viewport().update()
        self._offer()
