"""ECG paper that zooms and pans. Time and voltage always scale together with the grid."""

from PySide6.QtCore import QPointF, QSizeF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from ecgcart.interpretation.values import Statement
from ecgcart.language import tr
from ecgcart.reports.stacking import baselines_mm, spaces_mm

from ...theme import px
from .drawing import Frame, draw_highlights, draw_sheet
from .sheet import Sheet

ZOOM_STEP = 1.25
ZOOM_RANGE = (0.5, 16.0)
LEAST_SHARE_OF_WIDTH = 0.6  # a sheet that would have to be narrower than this to fit is scrolled instead
MARGIN_MM = 2
WHEEL_NOTCH = 120


class Paper(QAbstractScrollArea):
    """Ctrl and the wheel zoom; the wheel, the arrow keys and the right or middle button pan."""

    def __init__(self) -> None:
        super().__init__()
        self.sheet = Sheet()
        self.lit: Statement | None = None
        self._zoom = self._fitting_px_per_mm = 1.0
        self._baselines_mm: list[int] = []
        self._height_mm = 0.0
        self._top_px = 0
        self._picture: QPixmap | None = None
        self._panned_from: QPointF | None = None
        self.setAccessibleName(tr("ECG traces"))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)

    @property
    def frame(self) -> Frame:
        px_per_mm, size = self._zoom * self._fitting_px_per_mm, QSizeF(self.viewport().size())
        left = max(MARGIN_MM * px_per_mm, (size.width() - self.sheet.width_mm * px_per_mm) / 2)
        top = max(0.0, (size.height() - self._top_px - self._height_mm * px_per_mm) / 2) + self._top_px
        origin = QPointF(left - self.horizontalScrollBar().value(), top - self.verticalScrollBar().value())
        return Frame(px_per_mm, origin, size, self._baselines_mm)

    def show_sheet(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._arrange()

    def light_up(self, statement: Statement | None) -> None:
        self.lit = statement
        self.viewport().update()

    def fit(self) -> None:
        self._zoom = 1.0
        self._rescale()
        self.verticalScrollBar().setValue(0)

    def zoom(self, steps: float, about: QPointF | None = None) -> None:
        about = self._centre_of_interest() if about is None else about
        before = self.frame
        self._zoom = min(max(self._zoom * ZOOM_STEP**steps, ZOOM_RANGE[0]), ZOOM_RANGE[1])
        self._rescale()
        after = self.frame
        self.pan(about - after.origin - (about - before.origin) * (after.px_per_mm / before.px_per_mm))

    def pan(self, by: QPointF) -> None:
        for bar, distance in ((self.horizontalScrollBar(), by.x()), (self.verticalScrollBar(), by.y())):
            bar.setValue(bar.value() - round(distance))

    def _centre_of_interest(self) -> QPointF:
        return QPointF(self.viewport().rect().center())

    def _arrange(self) -> None:
        """Spread the rows over the window's height, and find the scale at which they fit."""
        outlines = [row.outline for row in self.sheet.rows]
        self._top_px = px(24) if self.sheet.titles else 0
        # The scroll bars come and go with the scale, so the scale must not depend on them.
        width, height = self.width() - 1, max(1, self.height() - 1 - self._top_px)
        across = max(1, width) / (self.sheet.width_mm + 2 * MARGIN_MM)
        spaces = spaces_mm(outlines) if outlines else [1]
        down = height / sum(spaces)
        scrolled = (width - self.verticalScrollBar().sizeHint().width()) / (self.sheet.width_mm + 2 * MARGIN_MM)
        fits = down >= LEAST_SHARE_OF_WIDTH * across or len(outlines) <= 1
        self._fitting_px_per_mm = min(across, down) if fits else max(scrolled, 0.1)
        room_mm = max(sum(spaces), int(height / self._fitting_px_per_mm))
        self._baselines_mm = baselines_mm(outlines, room_mm) if outlines else []
        used_mm = self._baselines_mm[-1] + max(spaces[-1], self._baselines_mm[0] * 0.7) if outlines else 0
        self._height_mm = min(room_mm, used_mm)
        self._rescale()

    def _rescale(self) -> None:
        px_per_mm = self._zoom * self._fitting_px_per_mm
        width, height = (self.sheet.width_mm + 2 * MARGIN_MM) * px_per_mm, self._height_mm * px_per_mm + self._top_px
        for bar, whole, seen in (
            (self.horizontalScrollBar(), width, self.viewport().width()),
            (self.verticalScrollBar(), height, self.viewport().height()),
        ):
            bar.setRange(0, max(0, int(whole) - seen))
            bar.setPageStep(seen)
            bar.setSingleStep(px(40))
        self._repaint()

    def _repaint(self) -> None:
        self._picture = None
        self.viewport().update()

    def _draw_over(self, painter: QPainter, frame: Frame) -> None:
        """What changes too often to be kept in the picture."""
        if self.lit:
            draw_highlights(painter, frame, self.sheet, self.lit)

    def paintEvent(self, event: QPaintEvent) -> None:
        frame = self.frame
        if self._picture is None:
            self._picture = QPixmap(self.viewport().size() * self.devicePixelRatioF())
            self._picture.setDevicePixelRatio(self.devicePixelRatioF())
            with QPainter(self._picture) as painter:
                draw_sheet(painter, frame, self.sheet)
        with QPainter(self.viewport()) as painter:
            painter.drawPixmap(0, 0, self._picture)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._draw_over(painter, frame)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self._repaint()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(event.angleDelta().y() / WHEEL_NOTCH, event.position())
        else:
            super().wheelEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._panned_from = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._panned_from is not None:
            self.pan(event.position() - self._panned_from)
            self._panned_from = event.position()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._panned_from = None
