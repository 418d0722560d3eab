"""Painting a sheet: its grid, traces and labels, and over them the highlights and calipers."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ecgcart.arrays import Floats
from ecgcart.interpretation.values import Statement
from ecgcart.reports.layouts import CALIBRATION_MM, CellKind
from ecgcart.reports.traces import calibration_pulse, limit_times_ms

from ...theme import font, px
from ...widgets.drawing import draw_grid, draw_signal, trace_pen
from .calipers import Calipers, Tip
from .highlights import lit_spans_s
from .sheet import LABEL_HEIGHT_MM, Curve, Ink, Row, Sheet, is_strip

TRACE_WIDTH_MM = 0.36
TRACE_WIDTH_PX = (1.2, 2.0)
TICK_MM = 3
LEG_MM = 12
LABEL_WIDTH_PX = 26
LABEL_SLIDE_PX = 60


@dataclass(frozen=True)
class Frame:
    """Where a sheet stands on screen. `origin` is the pixel of its top left corner."""

    px_per_mm: float
    origin: QPointF
    size: QSizeF
    baselines_mm: Sequence[float]

    def x(self, x_mm: float) -> float:
        return self.origin.x() + x_mm * self.px_per_mm

    def y(self, row: int, y_mm: float = 0.0) -> float:
        return self.origin.y() + (self.baselines_mm[row] - y_mm) * self.px_per_mm

    def millimetres(self, row: int, point: QPointF) -> tuple[float, float]:
        """Along the row, and above its baseline."""
        return (point.x() - self.origin.x()) / self.px_per_mm, (self.y(row) - point.y()) / self.px_per_mm

    def tip(self, calipers: Calipers, tip: Tip) -> QPointF:
        cell = calipers.curve.trace.cell
        return QPointF(self.x(cell.x_mm(tip.time_s)), self.y(calipers.row, tip.level_uv * cell.gain_mm_per_mv / 1000))

    def rows(self, beyond: int = 1) -> range:
        """The rows whose baselines are on screen, and `beyond` more on each side."""
        top_mm = -self.origin.y() / self.px_per_mm
        first = bisect_left(self.baselines_mm, top_mm)
        end = bisect_right(self.baselines_mm, top_mm + self.size.height() / self.px_per_mm)
        return range(max(0, first - beyond), min(len(self.baselines_mm), end + beyond))


def draw_sheet(painter: QPainter, frame: Frame, sheet: Sheet) -> None:
    whole = QRectF(QPointF(), frame.size)
    painter.fillRect(whole, QColor(Ink.PAPER))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if not sheet.rows:
        write(painter, whole.center(), sheet.instead, Ink.NOTE, bold=True, centred=True)
        return
    square = 5 * frame.px_per_mm
    corner = QPointF(frame.origin.x() % square - square, frame.origin.y() % square - square)
    draw_grid(painter, QRectF(corner, whole.bottomRight()), frame.px_per_mm, (Ink.GRID_FINE, Ink.GRID_BOLD))
    for number in frame.rows():
        _draw_row(painter, frame, number, sheet.rows[number], ticks=sheet.ticks)
    for title in sheet.titles:
        write(painter, QPointF(frame.x(title.x_mm), px(18)), title.text, title.ink, bold=True, backed=True)


def draw_highlights(painter: QPainter, frame: Frame, sheet: Sheet, statement: Statement) -> None:
    painter.save()
    # Darkening, unlike multiplying, does not deepen where two spans overlap.
    painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Darken)
    for number in frame.rows():
        for curve in sheet.rows[number].curves:
            trace = curve.trace
            for span_s in lit_spans_s(statement, curve) if curve.ink is Ink.TRACE else ():
                left_mm, right_mm = map(trace.cell.x_mm, span_s)
                heights_mm = np.append(trace.y_mm[slice(*np.searchsorted(trace.x_mm, (left_mm, right_mm)))], 0)
                top = QPointF(frame.x(left_mm), frame.y(number, np.nanmax(heights_mm) + 2))
                bottom = QPointF(frame.x(right_mm), frame.y(number, np.nanmin(heights_mm) - 2))
                painter.fillRect(QRectF(top, bottom), QColor(Ink.HIGHLIGHT))
    painter.restore()


def caliper_box(frame: Frame, calipers: Calipers) -> QRectF:
    """From leg to leg, and from the bar down to the legs' feet."""
    reach = min(LEG_MM * frame.px_per_mm, px(48))
    tips = QRectF(frame.tip(calipers, calipers.first), frame.tip(calipers, calipers.second)).normalized()
    return tips.adjusted(0, -reach, 0, reach / 2)


def draw_calipers(painter: QPainter, frame: Frame, sheet: Sheet, calipers: Calipers) -> None:
    box = caliper_box(frame, calipers)
    for number in frame.rows():
        top, bottom = frame.y(number, LEG_MM), frame.y(number, -LEG_MM / 2)
        for curve in sheet.rows[number].curves:
            places = [frame.x(curve.trace.cell.x_mm(time_s)) for time_s in calipers.march_s(number, curve)]
            lines(painter, (QLineF(x, top, x, bottom) for x in places), Ink.TOOL)
    tips = [frame.tip(calipers, tip) for tip in (calipers.first, calipers.second)]
    legs = [QLineF(tip.x(), box.top(), tip.x(), box.bottom()) for tip in tips]
    lines(painter, [*legs, QLineF(box.topLeft(), box.topRight())], Ink.TOOL, 1.8)
    lines(painter, (QLineF(tip - QPointF(px(9), 0), tip + QPointF(px(9), 0)) for tip in tips), Ink.TOOL, 1.4)
    draw_badge(painter, frame, QPointF(box.center().x(), box.top() - px(16)), calipers.reading, Ink.TOOL)


def draw_badge(painter: QPainter, frame: Frame, centre: QPointF, text: str, ink: Ink) -> None:
    """White words on a coloured plate, kept on screen."""
    painter.setFont(font(15, bold=True))
    plate = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(text) + px(14), px(24))
    plate.moveCenter(centre)
    plate.moveLeft(min(max(plate.left(), 0), frame.size.width() - plate.width()))
    plate.moveTop(min(max(plate.top(), 0), frame.size.height() - plate.height()))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(ink))
    painter.drawRoundedRect(plate, px(4), px(4))
    painter.setPen(Qt.GlobalColor.white)
    painter.drawText(plate, Qt.AlignmentFlag.AlignCenter, text)


def lines(painter: QPainter, each: Iterable[QLineF], ink: Ink, width: float = 1.0, *, dashed: bool = False) -> None:
    painter.setPen(QPen(QColor(ink), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine))
    if drawn := list(each):
        painter.drawLines(drawn)


def write(
    painter: QPainter,
    at: QPointF,
    text: str,
    ink: Ink,
    *,
    bold: bool = False,
    centred: bool = False,
    backed: bool = False,
) -> float:
    """Write on the baseline `at`, and give the width used."""
    painter.setFont(font(15 if bold else 13, bold=bold))
    metrics = painter.fontMetrics()
    width = metrics.horizontalAdvance(text)
    start = at - QPointF(width / 2 if centred else 0, 0)
    if backed and text:
        painter.fillRect(QRectF(start.x() - 3, at.y() - metrics.ascent(), width + 6, metrics.height()), Ink.PAPER.value)
    painter.setPen(QColor(ink))
    painter.drawText(start, text)
    return width + px(6) if text else 0


def _draw_row(painter: QPainter, frame: Frame, number: int, row: Row, *, ticks: bool) -> None:
    gains = [gain for gain, _ in groupby(curve.trace.cell.gain_mm_per_mv for curve in row.curves)]
    pulse_x_mm, pulse_y_mm = np.transpose(calibration_pulse(gains))
    _draw_curve(painter, frame, number, pulse_x_mm, pulse_y_mm, Ink.NOTE)
    for curve in row.curves:
        trace = curve.trace
        _draw_curve(painter, frame, number, trace.x_mm, trace.y_mm, curve.ink)
        _draw_blanks(painter, frame, number, curve)
        if ticks and not is_strip(curve):
            _draw_ticks(painter, frame, number, curve)
        if trace.cell.kind is CellKind.STRIP and trace.cell.left_mm > CALIBRATION_MM:
            x = frame.x(trace.cell.left_mm)
            change = (QLineF(x, frame.y(number, side * 1.5), x, frame.y(number, side * 4.5)) for side in (-1, 1))
            lines(painter, change, Ink.NOTE, 1.5)
    for curve in row.curves:
        _draw_label(painter, frame, number, curve)
    for mark in row.marks:
        at = QPointF(frame.x(mark.x_mm), frame.y(number, -row.marks_below_mm) + px(5))
        write(painter, at, mark.text, mark.ink, centred=True)


def _draw_curve(painter: QPainter, frame: Frame, row: int, x_mm: Floats, y_mm: Floats, ink: Ink) -> None:
    x = frame.origin.x() + x_mm * frame.px_per_mm
    first, end = np.searchsorted(x, (0, frame.size.width()))
    seen = slice(max(0, first - 1), end + 1)
    y = frame.y(row) - y_mm[seen].astype(float) * frame.px_per_mm
    painter.setPen(trace_pen(ink, min(max(TRACE_WIDTH_MM * frame.px_per_mm, TRACE_WIDTH_PX[0]), TRACE_WIDTH_PX[1])))
    draw_signal(painter, x[seen], y)


def _draw_blanks(painter: QPainter, frame: Frame, row: int, curve: Curve) -> None:
    y = frame.y(row)
    for blank in curve.trace.blanks if curve.label else ():
        left, right = frame.x(blank.left_mm), frame.x(blank.right_mm)
        lines(painter, [QLineF(left, y, right, y)], Ink.ALERT, 1.5, dashed=True)
        if right - left > px(50):
            write(painter, QPointF((left + right) / 2, y + px(16)), blank.cause, Ink.ALERT, centred=True)


def _draw_ticks(painter: QPainter, frame: Frame, row: int, curve: Curve) -> None:
    trace, limits = curve.trace, curve.report.analysis.limits
    if limits is None or trace.blanks:
        return
    places_mm = [trace.cell.x_mm(time_ms / 1000) for time_ms in limit_times_ms(limits)]
    ticks = zip(map(frame.x, places_mm), np.interp(places_mm, trace.x_mm, trace.y_mm).tolist(), strict=True)
    lines(painter, (QLineF(x, frame.y(row, y - TICK_MM), x, frame.y(row, y + TICK_MM)) for x, y in ticks), Ink.TOOL)


def _draw_label(painter: QPainter, frame: Frame, row: int, curve: Curve) -> None:
    """A label follows its lead while the paper is panned, so no trace on screen is without its name."""
    cell = curve.trace.cell
    x = max(frame.x(cell.left_mm) + px(3), px(4))
    if not curve.label or x > frame.x(cell.right_mm) - px(16):
        return
    height_mm = min(LABEL_HEIGHT_MM - 5, px(44) / frame.px_per_mm)
    x, y = _clear_of_trace(frame, curve, x, height_mm), frame.y(row, height_mm)
    x += write(painter, QPointF(x, y), curve.label, Ink.TRACE, bold=True)
    x += write(painter, QPointF(x, y), curve.remark, Ink.NOTE)
    write(painter, QPointF(x, y), curve.warning, Ink.ALERT, backed=True)


def _clear_of_trace(frame: Frame, curve: Curve, x: float, height_mm: float) -> float:
    """The first place from `x` on where no wave reaches up to a label; or `x` itself if there is none nearby."""
    trace = curve.trace
    tall = frame.origin.x() + trace.x_mm[trace.y_mm > height_mm - 0.5] * frame.px_per_mm
    places = x + np.arange(0, px(LABEL_SLIDE_PX) if is_strip(curve) else 1, 4)
    clear = np.searchsorted(tall, places - 3) == np.searchsorted(tall, places + px(LABEL_WIDTH_PX))
    return float(places[clear.argmax()])
