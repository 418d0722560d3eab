"""The tabs that are plots: the vector loops, the RR intervals, and the trends of a patient's ECGs."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QWidget

from ecgcart.analysis.vector_values import AXIS_ENDS, Plane
from ecgcart.analysis.vectors.vectorcardiogram import loops
from ecgcart.arrays import Floats
from ecgcart.language import tr
from ecgcart.names import heading_of
from ecgcart.report import Report
from ecgcart.reports.charts import Axis
from ecgcart.reports.series import LEAST_SPANS, Trend, rr_figures, rr_series, trends
from ecgcart.reports.tables import PLANES_NOTE, plane_rows, spatial_sentences

from ...theme import Tone, font, px
from ...widgets.labels import Label
from .sheet import Ink
from .view import Subject, View

LOOP_STEP_MV = 0.5
LEAST_RR_SPAN_MS = 400
LINE_INKS = (Ink.TRACE, Ink.TOOL, Ink.CHOSEN)
MANY_BEATS = 300


class Plot(pg.PlotWidget):  # type: ignore[misc]
    def __init__(self, title: str, across: str = "", *, movable: bool = False) -> None:
        super().__init__(background=Ink.PAPER.value, enableMenu=False)
        self.setAccessibleName(title)
        self.setTitle(title, color=Ink.TRACE.value)
        self.setMouseEnabled(x=movable, y=False)
        self.hideButtons()
        self.showGrid(x=True, y=True, alpha=0.12)
        self.getPlotItem().setContentsMargins(px(6), 0, px(10), px(4))
        for side in ("left", "bottom"):
            axis = self.getAxis(side)
            axis.setTextPen(Ink.NOTE.value)
            axis.setPen(Ink.NOTE.value)
            axis.setTickFont(font(12))
            axis.label.setFont(font(13))
            axis.setStyle(maxTickLevel=0, hideOverlappingLabels=True)
        if across:
            self.setLabel("bottom", across, color=Ink.NOTE.value)

    def line(self, x: Floats, y: Floats, ink: Ink, width: float = 1.5) -> None:
        self.addItem(pg.PlotCurveItem(x, y, pen=pg.mkPen(ink.value, width=width), connect="finite", antialias=True))

    def dots(self, x: Floats, y: Floats, ink: Ink, size: float, *, rings: bool = False) -> None:
        known = np.isfinite(x + y)
        pen, brush = (pg.mkPen(ink.value, width=2), None) if rings else (None, ink.value)
        self.addItem(pg.ScatterPlotItem(x[known], y[known], pen=pen, brush=brush, size=px(size)))

    def words(self, x: float, y: float, text: str, anchor: tuple[float, float], ink: Ink = Ink.NOTE) -> None:
        item = pg.TextItem(text, color=ink.value, anchor=anchor)
        item.setFont(font(13))
        item.setPos(x, y)
        self.addItem(item, ignoreBounds=True)


def _holding(values: Floats, least_span: float) -> tuple[float, float]:
    axis = Axis.holding(values, least_span)
    return axis.low, axis.high


class LoopsView(View):
    def __init__(self) -> None:
        super().__init__()
        self.plots = {plane: Plot(f"{heading_of(plane)}, mV") for plane in Plane}
        self.figures = {plane: Label() for plane in Plane}
        self.spatial = Label(wrap=True)
        legend = Label(tr("QRS black, with a dot every 2 ms; T blue; P orange. By inverse Dower."), tone=Tone.MUTED)
        legend.setToolTip(tr(PLANES_NOTE))
        grid = QGridLayout()
        grid.setSpacing(px(4))
        grid.setRowStretch(0, 1)
        for place, plane in enumerate(Plane):
            self.plots[plane].setAspectLocked()
            self.plots[plane].invertY()
            grid.addWidget(self.plots[plane], 0, place)
            grid.addWidget(self.figures[plane], 1, place)
            grid.setColumnStretch(place, 1)
        self.column.addLayout(grid, 1)
        for label in (*self.figures.values(), self.spatial, legend):
            label.setFont(font(13))
        self.column.addWidget(self.spatial)
        self.column.addWidget(legend)

    def show_subject(self, subject: Subject) -> None:
        analysis = subject.shown.report.analysis
        waves = loops(analysis.average, analysis.limits) if analysis.average and analysis.limits else None
        for plane in Plane:
            self.plots[plane].clear()
            self.figures[plane].clear()
        if waves is None or analysis.vectorcardiogram is None:
            self.spatial.say(tr("There are no loops: they need an average beat in I, II and V1 to V6."), Tone.CAUTION)
            return
        drawn = [(waves.p_uv, Ink.CHOSEN), (waves.t_uv, Ink.TOOL), (waves.qrs_uv, Ink.TRACE)]
        largest_mv = max(float(np.abs(wave).max()) for wave, _ in drawn if wave is not None) / 1000
        reach_mv = LOOP_STEP_MV * math.ceil(largest_mv / LOOP_STEP_MV + 0.1)
        for measured in analysis.vectorcardiogram.planes:
            plane, plot = measured.plane, self.plots[measured.plane]
            _draw_axes(plot, plane, reach_mv)
            for wave_uv, ink in drawn:
                if wave_uv is not None:
                    across_mv, down_mv = wave_uv[list(plane.axes)] / 1000
                    plot.line(across_mv, down_mv, ink)
            _draw_course(plot, waves.qrs_uv[list(plane.axes)] / 1000)
            self.figures[plane].setText("\n".join(f"{name}:  {value}" for name, value in plane_rows(measured)))
        self.spatial.say("\n".join(spatial_sentences(analysis.vectorcardiogram)))


def _draw_axes(plot: Plot, plane: Plane, reach_mv: float) -> None:
    (left, right), (top, bottom) = (AXIS_ENDS[axis] for axis in plane.axes)
    ends = np.array([-reach_mv, reach_mv])
    plot.line(ends, np.zeros(2), Ink.FAINT, 1)
    plot.line(np.zeros(2), ends, Ink.FAINT, 1)
    plot.words(-reach_mv, 0, left, (0, 1))
    plot.words(reach_mv, 0, right, (1, 1))
    plot.words(0, -reach_mv, top, (0, 0))
    plot.words(0, reach_mv, bottom, (0, 1))
    plot.setRange(xRange=tuple(ends), yRange=tuple(ends), padding=0.02)


def _draw_course(plot: Plot, loop_mv: Floats) -> None:
    """A dot for each sample of the QRS loop, and an arrow a third of the way round."""
    plot.dots(loop_mv[0], loop_mv[1], Ink.TRACE, 4)
    steps_mv = np.diff(loop_mv)
    travelled_mv = np.linalg.norm(steps_mv, axis=0).cumsum()
    at = int(np.searchsorted(travelled_mv, travelled_mv[-1] / 3))
    heading_deg = math.degrees(math.atan2(steps_mv[1, at], steps_mv[0, at]))
    arrow = pg.ArrowItem(angle=heading_deg + 180, headLen=px(13), tipAngle=40, pen=None, brush=Ink.TRACE.value)
    arrow.setPos(*loop_mv[:, at + 1])
    plot.addItem(arrow, ignoreBounds=True)


class RrView(View):
    def __init__(self) -> None:
        super().__init__()
        self.tachogram = Plot(tr("Tachogram: RR, ms"), tr("Time, s"), movable=True)
        self.pairs = Plot(tr("RR(i) against RR(i−1), ms"), tr("RR(i−1), ms"))
        self.pairs.setAspectLocked()
        self.figures = Label(wrap=True)
        self.figures.setFont(font(13))
        row = QHBoxLayout()
        row.addWidget(self.tachogram, 1)
        row.addWidget(self.pairs, 1)
        self.column.addLayout(row, 1)
        self.column.addWidget(self.figures)

    def show_subject(self, subject: Subject) -> None:
        series, duration_s = rr_series(subject.shown.report), subject.shown.filtered.duration_s
        known_ms = series.rr_ms[np.isfinite(series.rr_ms)]
        self.tachogram.clear()
        self.pairs.clear()
        if known_ms.size < 2:
            self.figures.say(tr("There is nothing to plot: fewer than two RR intervals were found."), Tone.CAUTION)
            return
        span_ms = _holding(known_ms, LEAST_RR_SPAN_MS)
        self.tachogram.line(series.times_s, series.rr_ms, Ink.FAINT, 1)
        self.pairs.line(np.array(span_ms), np.array(span_ms), Ink.FAINT, 1)
        size, unusual = 4 if known_ms.size > MANY_BEATS else 8, series.unusual
        for plot, across in ((self.tachogram, series.times_s), (self.pairs, series.previous_rr_ms)):
            plot.dots(across[~unusual], series.rr_ms[~unusual], Ink.TRACE, size)
            plot.dots(across[unusual], series.rr_ms[unusual], Ink.ALERT, size + 2, rings=True)
        self.tachogram.setLimits(xMin=0, xMax=duration_s)
        self.tachogram.setRange(xRange=(0, duration_s), yRange=span_ms, padding=0)
        self.pairs.setRange(xRange=span_ms, yRange=span_ms, padding=0)
        rings = tr("\nA ring marks a beat that is not of the dominant kind.") if unusual.any() else ""
        self.figures.say(rr_figures(known_ms, duration_s) + rings)


class Trends(QWidget):
    """The ECGs stand at equal steps, since their times may be minutes or years apart."""

    def __init__(self) -> None:
        super().__init__()
        self.plots: list[Plot] = []
        self.dates = Label(wrap=True)
        self.dates.setFont(font(13))
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(px(6), 0, 0, 0)
        self._grid.setSpacing(px(4))
        self._grid.addWidget(self.dates, 1, 2)
        for column in range(3):
            self._grid.setColumnStretch(column, 1)

    def show_reports(self, reports: Sequence[Report], names: Sequence[str], current: int) -> None:
        for place, trend in enumerate(trends(reports)):
            if place == len(self.plots):
                self.plots.append(Plot(trend.title))
                self._grid.addWidget(self.plots[place], *divmod(place, 3))
            _draw_trend(self.plots[place], trend, current)
        self.dates.setText("\n".join(f"  {number}:  {name}" for number, name in enumerate(names, 1)))


def _draw_trend(plot: Plot, trend: Trend, current: int) -> None:
    plot.clear()
    levels = np.array([values for _, values in trend.lines], dtype=float)
    numbers = np.arange(1.0, levels.shape[1] + 1)
    named = [
        f"<span style='color: {ink}'>{name}</span>" for (name, _), ink in zip(trend.lines, LINE_INKS, strict=False)
    ]
    plot.setTitle(" ".join((f"{trend.title}, {trend.unit}", *named)), color=Ink.TRACE.value)
    plot.getAxis("bottom").setTicks([[(number, f"{number:.0f}") for number in numbers]])
    for values, ink in zip(levels, LINE_INKS, strict=False):
        plot.line(numbers, values, ink)
        plot.dots(numbers, values, ink, 7)
        plot.dots(numbers[current : current + 1], values[current : current + 1], ink, 14, rings=True)
    for number, value in zip(numbers, levels[0], strict=True) if len(levels) == 1 else ():
        if np.isfinite(value):
            plot.words(number, value, f"{value:.0f}", (0.5, 1.2), Ink.TRACE)
    if np.isfinite(levels).any():
        heights = _holding(levels, LEAST_SPANS[trend.unit])
        plot.setRange(xRange=(0.6, len(numbers) + 0.4), yRange=heights, padding=0.05)
