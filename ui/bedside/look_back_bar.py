"""The look-back at a glance: the rate beat by beat, the ten seconds to be recorded, and the part on display."""

from collections.abc import Sequence
from itertools import pairwise

import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ecgcart.analysis.values import RATE_HZ
from ecgcart.language import tr

from ..cart.beats import Mark
from ..cart.look_back import ECG_S, LookBack
from ..theme import Colour, font, px
from ..widgets.drawing import BEAT_MARKS


class LookBackBar(QWidget):
    """Time runs up to zero, the moment of freezing. A red line marks missing signal. A touch or a drag moves."""

    moved = Signal(int)  # the sample to show in the middle

    def __init__(self) -> None:
        super().__init__()
        self._end = 0
        self.plot = pg.PlotWidget(background=Colour.WELL.value, enableMenu=False)
        self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        self.plot.setAccessibleName(tr("Look-back"))
        for side in ("left", "bottom"):
            axis = self.plot.getAxis(side)
            axis.setPen(Colour.LINE.value)
            axis.setTextPen(Colour.MUTED.value)
            axis.setTickFont(font(13))
        self.plot.getAxis("left").setWidth(px(62))
        shade = QColor(Colour.CAUTION)
        shade.setAlpha(50)
        self._chosen = pg.LinearRegionItem(brush=shade, hoverBrush=shade, pen=pg.mkPen(Colour.CAUTION.value))
        for edge in self._chosen.lines:
            edge.setMovable(False)
        self._beats = pg.ScatterPlotItem(pen=None)
        self._on_display = pg.LinearRegionItem(
            brush=Colour.TEXT.value, pen=pg.mkPen(None), movable=False, span=(0, 0.06)
        )
        self._spoilt = pg.PlotCurveItem(pen=pg.mkPen(Colour.ALARM.value, width=px(3)), connect="pairs")
        self.plot.addItem(self._spoilt)
        self.plot.addItem(self._chosen)
        self.plot.addItem(self._on_display)
        self.plot.addItem(self._beats)
        self._chosen.sigRegionChanged.connect(lambda: self._ask_for(sum(self._chosen.getRegion()) / 2))
        self.plot.scene().sigMouseClicked.connect(
            lambda click: self._ask_for(self.plot.getViewBox().mapSceneToView(click.scenePos()).x())
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.plot)
        self.setFixedHeight(px(92))

    def show_beats(self, look_back: LookBack) -> None:
        self._end = look_back.end
        marks: Sequence[Mark] = look_back.marks
        beats = [
            (later, 60 * RATE_HZ / (later.sample - earlier.sample))
            for earlier, later in pairwise(marks)
            if later.follows_on
        ]
        brushes: dict[object, object] = {kind: pg.mkBrush(colour.value) for kind, (_, colour) in BEAT_MARKS.items()}
        usual = pg.mkBrush(Colour.TRACE.value)
        self._beats.setData(
            x=[self._seconds(mark.sample) for mark, _ in beats],
            y=[rate for _, rate in beats],
            brush=[brushes.get(mark.kind, usual) for mark, _ in beats],
            size=[px(8 if mark.kind in brushes else 4) for mark, _ in beats],
        )
        rates = [rate for _, rate in beats] or [60.0]
        low, high = int(min(rates) / 10 - 0.5) * 10, int(max(rates) / 10 + 1.5) * 10
        recording = look_back.recording
        ends_s = [end_s - recording.duration_s for span in look_back.spoilt for end_s in (span.start_s, span.end_s)]
        self._spoilt.setData(x=ends_s, y=[high] * len(ends_s), connect="pairs")
        earliest_s = min(self._seconds(look_back.start), -ECG_S)
        self.plot.setRange(xRange=(earliest_s, 0), padding=0.025)
        self.plot.setRange(yRange=(low, high), padding=0.15)
        self.plot.getAxis("left").setTicks([[(rate, f"{rate}/min") for rate in (low, high)]])
        step_s = 5 if earliest_s > -45 else 30
        self.plot.getAxis("bottom").setTicks([[(-ago, _ago(ago)) for ago in range(0, int(-earliest_s) + 1, step_s)]])

    def show_choice(self, look_back: LookBack, on_display: tuple[int, int]) -> None:
        self._on_display.setRegion([self._seconds(sample) for sample in on_display])
        with QSignalBlocker(self):
            self._chosen.setRegion([self._seconds(sample) for sample in look_back.chosen])

    def _seconds(self, sample: int) -> float:
        return (sample - self._end) / RATE_HZ

    def _ask_for(self, time_s: float) -> None:
        self.moved.emit(self._end + round(time_s * RATE_HZ))


def _ago(seconds: int) -> str:
    return f"−{seconds // 60}:{seconds % 60:02}" if seconds else "0"
