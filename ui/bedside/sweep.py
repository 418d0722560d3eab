"""The trace display. A frame redraws only the few pixels that the sweep has moved over."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ecgcart import leads
from ecgcart.analysis.values import RATE_HZ
from ecgcart.arrays import Flags, Floats
from ecgcart.language import tr

from ..cart.beats import Mark
from ..cart.trace_layout import LANE_MM, MARKS_MM, TraceLayout, TraceView
from ..theme import Colour, font, px
from ..widgets.drawing import draw_beat_mark, draw_grid, draw_signal, trace_pen

ERASED_MM = 4  # the dark bar ahead of the sweep
KEPT_SAMPLES = 40 * RATE_HZ  # more than the widest screen shows
FURTHEST_MM = 45  # from its baseline; beyond it a trace would hide its neighbours


class SweepDisplay(QWidget):
    """Shows the eight independent leads, and those derived from them. Samples are counted as the look-back does."""

    touched = Signal()
    resized = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName(tr("Traces"))
        self._lettering = font(16, bold=True)
        self._ring = np.full((len(leads.INDEPENDENT), KEPT_SAMPLES), np.nan, dtype=np.float32)
        self._origin = self._first = self.end = 0  # the sample at a sweep's left end; the first held; the next to come
        self._still = False
        self._marks: Sequence[Mark] = ()
        self._spikes: Sequence[int] = ()
        self._lead_states: Mapping[str, str] = {}
        self._notice = ""
        self._paper = self._picture = QPixmap()
        self.places = TraceLayout(TraceView(), 1, 1)

    def set_view(self, view: TraceView) -> None:
        ratio = self.devicePixelRatioF()
        self.places = TraceLayout(view, math.ceil(self.width() * ratio), math.ceil(self.height() * ratio), ratio)
        self._paper = _paper_for(self.places)
        self._redraw()

    def show_signal(self, start: int, samples_uv: Floats, *, still: bool) -> None:
        """Replace everything. A still picture starts at the left edge; otherwise the sweep goes on from its end."""
        self._still = still
        self._origin = self._first = self.end = start
        self._keep(samples_uv)
        self._redraw()

    def sweep(self, samples_uv: Floats) -> None:
        """Draw the samples that follow on those shown."""
        start = self.end
        self._keep(samples_uv)
        if not self.isVisible():
            return
        if self.end - start >= self.places.sweep_samples // 2:
            self._redraw()
        else:
            self._draw(start, self.end, erase_ahead=True)

    def show_marks(self, marks: Sequence[Mark], spikes: Sequence[int]) -> None:
        if (marks, spikes) != (self._marks, self._spikes):
            self._marks, self._spikes = marks, spikes
            self.update(0, 0, self.width(), self._marks_height())

    def show_states(self, lead_states: Mapping[str, str], notice: str) -> None:
        """A word on each lead that is lost, and a notice across the middle."""
        if (lead_states, notice) != (self._lead_states, self._notice):
            self._lead_states, self._notice = lead_states, notice
            self.setAccessibleDescription(notice)
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.set_view(self.places.view)
        self.resized.emit()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.touched.emit()

    def showEvent(self, event: QShowEvent) -> None:
        self._redraw()

    def paintEvent(self, event: QPaintEvent) -> None:
        ratio = self.places.pixel_ratio
        if ratio != self.devicePixelRatioF():  # moved to another screen
            self.set_view(self.places.view)
        with QPainter(self) as painter:
            painter.drawPixmap(QRectF(self.rect()), self._picture, self._device_box(self.rect()))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(self._lettering)
            self._draw_marks(painter, event)
            self._draw_states(painter)

    def _keep(self, samples_uv: Floats) -> None:
        self.end += samples_uv.shape[1]
        kept = samples_uv[:, -KEPT_SAMPLES:]
        self._ring[:, np.arange(self.end - kept.shape[1], self.end) % KEPT_SAMPLES] = kept

    def _oldest_shown(self) -> int:
        erased = 0 if self._still else self._erased_samples()
        return max(self._first, self.end - min(KEPT_SAMPLES, self.places.sweep_samples - erased))

    def _erased_samples(self) -> int:
        return ERASED_MM * RATE_HZ // self.places.view.speed_mm_per_s

    def _redraw(self) -> None:
        self._picture = self._paper.copy()
        if not self._picture.isNull():
            if self._still:
                self._origin = self._oldest_shown()
            self._draw(self._oldest_shown(), self.end, erase_ahead=False)
        self.update()

    def _draw(self, start: int, end: int, *, erase_ahead: bool) -> None:
        sweep = self.places.sweep_samples
        stop = end + self._erased_samples() if erase_ahead else end
        with QPainter(self._picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for left_end in range(start - (start - self._origin) % sweep, stop, sweep):
                self._draw_stretch(painter, left_end, max(start, left_end), min(stop, left_end + sweep))

    def _draw_stretch(self, painter: QPainter, left_end: int, start: int, stop: int) -> None:
        """Renew one pass of the sweep from `start` to `stop`. Part of the line before is drawn again, to join it."""
        places = self.places
        pen_width = max(1.4, places.mm * 0.3)
        overlap = math.ceil((pen_width + 1) / places.per_sample) + 1
        numbers = np.arange(max(start - 2 * overlap, left_end, self._oldest_shown()), min(stop, self.end))
        x = (numbers - left_end) * places.per_sample
        independent = self._ring[:, numbers % KEPT_SAMPLES]
        shown_uv = np.array([leads.signal_of(lead, leads.INDEPENDENT, independent) for lead in places.view.leads])
        rises = (shown_uv * places.per_uv).clip(-FURTHEST_MM * places.mm, FURTHEST_MM * places.mm)
        y = np.array(places.origins)[:, 1:] + 0.5 - rises
        lost = np.asarray(np.isnan(independent).all(axis=0))
        from_x = (start - overlap - left_end) * places.per_sample if start - overlap > left_end else -pen_width
        to_x = (stop - left_end) * places.per_sample + (0 if self._still else pen_width)
        for column in range(places.columns):
            left = places.left(column)
            box = QRectF(left + from_x, 0, to_x - from_x, places.height).toAlignedRect()
            painter.setClipRect(box)
            painter.drawPixmap(box, self._paper, box)
            column_x = left + x
            _shade_gaps(painter, column_x, lost, places)
            painter.setPen(trace_pen(Colour.TRACE, pen_width))
            for lead_y in y[column * places.rows : (column + 1) * places.rows]:
                draw_signal(painter, column_x, lead_y)
            ratio = places.pixel_ratio
            self.update(QRectF(box.x() / ratio, 0, box.width() / ratio, self.height()).toAlignedRect())

    def _marks_height(self) -> int:
        return max(px(22), math.ceil(MARKS_MM * self.places.mm / self.places.pixel_ratio))

    def _draw_marks(self, painter: QPainter, event: QPaintEvent) -> None:
        places, height = self.places, self._marks_height()
        shown = range(self._oldest_shown(), self.end)
        region = event.region()
        beats = [(mark.sample, mark) for mark in self._marks]
        for sample, beat in (*((spike, None) for spike in self._spikes), *beats):
            if sample not in shown:
                continue
            for column in range(places.columns):
                along = (sample - self._origin) % places.sweep_samples * places.per_sample
                x = (places.left(column) + along) / places.pixel_ratio
                if not region.intersects(QRect(int(x) - px(10), 0, px(20), height)):
                    continue
                if beat is None:
                    painter.fillRect(QRectF(x - px(1), height * 0.8, px(2), height * 0.2), QColor(Colour.PACED))
                else:
                    draw_beat_mark(painter, QPointF(x, height * 0.42), beat.kind, px(16))

    def _draw_states(self, painter: QPainter) -> None:
        places, ratio = self.places, self.places.pixel_ratio
        if self._notice:
            painter.setFont(font(20, bold=True))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            room = self.rect().adjusted(self.width() // 6, 0, -self.width() // 6, 0)
            box = painter.fontMetrics().boundingRect(room, flags, self._notice)
            painter.setPen(trace_pen(Colour.CAUTION, px(2)))
            painter.setBrush(QColor(Colour.CARD))
            painter.drawRoundedRect(box.adjusted(-px(26), -px(18), px(26), px(18)), px(8), px(8))
            painter.setPen(QColor(Colour.TEXT))
            painter.drawText(room, flags, self._notice)
            return
        painter.setPen(QColor(Colour.ALARM))
        for lead, (left, baseline) in zip(places.view.leads, places.origins, strict=True):
            if state := self._lead_states.get(lead.lstrip("-")):
                painter.drawText(QPointF(left / ratio + px(6), baseline / ratio + px(19)), state)

    def _device_box(self, box: QRect) -> QRectF:
        ratio = self.places.pixel_ratio
        return QRectF(box.x() * ratio, box.y() * ratio, box.width() * ratio, box.height() * ratio)


def _shade_gaps(painter: QPainter, x: Floats, lost: Flags, places: TraceLayout) -> None:
    """Where no lead has signal, a band along the foot: a short gap would otherwise pass unseen."""
    if lost.any():
        for start, end in np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2):
            band = QRectF(x[start] - 1, places.height - 1.5 * places.mm, x[end - 1] - x[start] + 2, 1.5 * places.mm)
            painter.fillRect(band.toAlignedRect(), QColor(Colour.CAUTION))


def _paper_for(places: TraceLayout) -> QPixmap:
    """The grid, and each lead's name and 1 mV calibration pulse."""
    paper = QPixmap(places.width, places.height)
    paper.fill(QColor(Colour.WELL))
    mm = places.mm
    with QPainter(paper) as painter:
        draw_grid(painter, QRectF(places.margin, 0, places.columns * places.column_mm * mm, places.height), mm)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        name_font = font(bold=True)
        name_font.setPixelSize(round(min(4.2 * mm, px(20) * places.pixel_ratio)))
        painter.setFont(name_font)
        for place, (lead, (left, baseline)) in enumerate(zip(places.view.leads, places.origins, strict=True)):
            lane = left - LANE_MM * mm
            painter.setPen(QColor(Colour.TEXT))
            painter.drawText(
                QPointF(lane + 0.8 * mm, baseline + 4.8 * mm), places.view.placement.lead_of(lead).replace("-", "−")
            )
            if places.view.gain_mm_per_mv <= 10 or places.rows <= 3 or place % 2:  # taller ones would collide
                painter.setPen(trace_pen(Colour.DISABLED, max(1, round(mm / 5))))
                x = lane + 0.5 + mm * np.array([1, 2.5, 2.5, 7.5, 7.5, 9]).round()
                draw_signal(painter, x, baseline + 0.5 - places.per_uv * np.array([0, 0, 1000, 1000, 0, 0]))
    return paper
