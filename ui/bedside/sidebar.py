"""Beside the traces: heart rate and rhythm, the running average beat, and the hook-up adviser."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from ecgcart.analysis.values import MS_PER_SAMPLE, Analysis
from ecgcart.interpretation.values import Section
from ecgcart.language import tr, tr_in
from ecgcart.report import Report
from ecgcart.reports.captions import number
from ecgcart.settings.bedside import ColourCode
from ecgcart.translation import statement_in_language

from ..cart.adviser import Contact
from ..cart.attempt import critical_findings
from ..theme import Colour, Tone, font, px
from ..widgets.drawing import draw_signal, trace_pen
from ..widgets.labels import Card, Label
from .torso import Torso

WIDTH_PX = 268
_INTERVALS = {"PR": "pr_ms", "QRS": "qrs_ms", "QT": "qt_ms", "QTc": "qtc_ms", "Axis": "qrs_axis_deg"}


class Intervals(QGridLayout):
    """PR, QRS, QT, QTc and the QRS axis in a row."""

    def __init__(self) -> None:
        super().__init__()
        self.setSpacing(0)
        self.values = {name: Label(role="heading") for name in _INTERVALS}
        for column, (name, value) in enumerate(self.values.items()):
            self.addWidget(
                Label({"PR": tr_in("interval", "PR"), "Axis": tr("Axis")}.get(name, name), "caption"), 0, column
            )
            self.addWidget(value, 1, column)
            self.setColumnStretch(column, 1)
        self.show_values(Analysis())

    def show_values(self, analysis: Analysis) -> None:
        for name, field in _INTERVALS.items():
            value = getattr(analysis.measurements, field)
            unit = "°" if value is not None and field.endswith("_deg") else ""
            self.values[name].setText(number(value) + unit + analysis.trust.mark(field))


class AverageBeatView(QWidget):
    """One lead of the average beat, fitted to the space, with its wave limits."""

    def __init__(self) -> None:
        super().__init__()
        self._analysis = Analysis()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, px(44))

    def show_beat(self, analysis: Analysis) -> None:
        if analysis.average is not self._analysis.average:
            self._analysis = analysis
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(Colour.WELL))
            painter.drawRoundedRect(self.rect(), px(5), px(5))
            self._draw_beat(painter, QRectF(self.rect()).adjusted(px(6), px(6), -px(6), -px(6)))

    def _draw_beat(self, painter: QPainter, box: QRectF) -> None:
        average, limits = self._analysis.average, self._analysis.limits
        if average is None or limits is None:
            return
        lead = "II" if "II" in average.available_leads else average.available_leads[0]
        first_ms = (limits.p_onset_ms or limits.qrs_onset_ms - 100) - 50
        last_ms = (limits.t_end_ms or limits.qrs_end_ms + 300) + 50
        times_ms = np.arange(average.samples_uv.shape[1]) * MS_PER_SAMPLE
        shown = (first_ms <= times_ms) & (times_ms <= last_ms)
        beat_uv = average.lead(lead)[shown]
        per_uv = box.height() / max(700.0, float(np.ptp(beat_uv)))
        per_ms = box.width() / max(700.0, last_ms - first_ms)
        left = box.center().x() - (first_ms + last_ms) / 2 * per_ms
        zero = box.center().y() + float(beat_uv.max() + beat_uv.min()) / 2 * per_uv
        painter.setPen(trace_pen(Colour.LINE, px(1)))
        for limit_ms in vars(limits).values():
            if limit_ms is not None:
                x = round(left + limit_ms * per_ms) + 0.5
                painter.drawLine(QPointF(x, box.top()), QPointF(x, box.bottom()))
        painter.setPen(trace_pen(Colour.TRACE, px(1.6)))
        draw_signal(painter, left + times_ms[shown] * per_ms, zero - beat_uv * per_uv)
        painter.setPen(QColor(Colour.MUTED))
        painter.setFont(font(13, bold=True))
        painter.drawText(box, Qt.AlignmentFlag.AlignRight, lead)


class Sidebar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedWidth(px(WIDTH_PX))
        self.rate = Label(role="rate")
        self.rate.setAccessibleName(tr("Heart rate"))
        self.rhythm = Label(wrap=True)
        self.rate_caption, self._beat_caption = Label(role="caption"), Label(role="caption")
        self.average, self.intervals, self.torso = AverageBeatView(), Intervals(), Torso()
        self.verdict, self.remedy = Label(role="heading", wrap=True), Label(tone=Tone.MUTED, wrap=True)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(px(6))
        column.addWidget(self._rate_card())
        beat = Card()
        beat.column.addWidget(self._beat_caption)
        beat.column.addWidget(self.average, 1)
        beat.column.addLayout(self.intervals)
        column.addWidget(beat, 3)
        column.addWidget(self._contact_card(), 5)
        self.show_frozen(False)

    def show_frozen(self, frozen: bool) -> None:
        """Beside frozen traces the numbers go on following the patient, and must say so."""
        tone = Tone.CAUTION if frozen else Tone.MUTED
        self.rate_caption.say(tr("LIVE HEART RATE\n/min") if frozen else tr("HEART RATE\n/min"), tone)
        self._beat_caption.say(tr("LIVE, NOT THE FROZEN BEATS") if frozen else tr("AVERAGE BEAT"), tone)

    def show_rate(self, rate_bpm: int | None, *, critical: bool) -> None:
        self.rate.say(number(rate_bpm), Tone.ALARM if critical else Tone.MUTED if rate_bpm is None else Tone.PLAIN)

    def show_reading(self, report: Report | None, *, with_rhythm: bool) -> None:
        analysis = report.analysis if report else Analysis()
        self.average.show_beat(analysis)
        self.intervals.show_values(analysis)
        statements = report.interpretation.statements if report and with_rhythm else ()
        rhythm = [statement for statement in statements if statement.section is Section.RHYTHM]
        critical = critical_findings(report) if with_rhythm else []
        self.rhythm.say(
            critical[0] if critical else "\n".join(statement_in_language(each).text for each in rhythm[:2]),
            _tone(critical),
        )

    def show_contact(self, contact: Contact, code: ColourCode) -> None:
        self.torso.show_state(contact, code)
        troubled = Tone.CAUTION if contact.faults or contact.misplacement else Tone.MUTED
        self.verdict.say(
            contact.headline(code), Tone.GOOD if contact.good else Tone.ALARM if contact.grave else troubled
        )
        self.remedy.say_or_hide(contact.remedy(code), Tone.PLAIN)

    def _rate_card(self) -> Card:
        card = Card()
        card.column.setSpacing(0)
        row = QHBoxLayout()
        self.rate.setFixedHeight(px(54))
        row.addWidget(self.rate, 1)
        self.rate_caption.setAlignment(Qt.AlignmentFlag.AlignRight)
        row.addWidget(self.rate_caption)
        card.column.addLayout(row)
        self.rhythm.setFixedHeight(px(43))  # two lines, so that the cards below stay still
        self.rhythm.setAlignment(Qt.AlignmentFlag.AlignTop)
        card.column.addWidget(self.rhythm)
        return card

    def _contact_card(self) -> Card:
        card = Card()
        card.column.setSpacing(px(2))
        card.column.addWidget(self.verdict)
        card.column.addWidget(self.remedy)
        card.column.addWidget(self.torso, 1)
        # Its words change often; if they could resize the card, the window would be laid out afresh each time.
        card.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        card.setMinimumHeight(px(190))
        return card


def _tone(critical: list[str]) -> Tone:
    return Tone.ALARM if critical else Tone.PLAIN
