"""The reading beside the traces: critical values, measurements, statements, and the boxes for adding to them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QPlainTextEdit, QVBoxLayout, QWidget

from ecgcart.analysis.values import Measurements
from ecgcart.language import later, tr
from ecgcart.report import Report
from ecgcart.reports.captions import SEPARATOR, measurement_rows
from ecgcart.translation import phrase_in_language, summary_line

from ...theme import SUMMARY_TONES, Colour, Tone, font, px
from ...widgets.labels import Label
from .adding import AddBox
from .statement_list import StatementList

WIDTH_PX = 352
# Where each of `measurement_rows` stands: its row, its column and how many columns it takes.
_PLACES = ((0, 0, 1), (0, 1, 1), (0, 2, 1), (0, 3, 1), (1, 0, 1), (1, 1, 1), (1, 2, 2))
_SHORT_NAMES = (later("Rate"), "P", *[""] * 5)


class MeasurementTiles(QWidget):
    """Another cart's value stands beside ours, in the colour of its statements."""

    def __init__(self) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(px(4), 0, 0, 0)
        grid.setHorizontalSpacing(px(8))
        grid.setVerticalSpacing(0)
        self.tiles = [(Label(role="caption"), Label(role="number"), Label()) for _ in _PLACES]
        for (name, ours, theirs), (row, column, span) in zip(self.tiles, _PLACES, strict=True):
            theirs.setFont(font(13))
            theirs.setStyleSheet(f"color: {Colour.PACED};")
            theirs.setToolTip(tr("The other cart's value"))
            for line, label in enumerate((name, ours, theirs)):
                grid.addWidget(label, 3 * row + line, column, 1, span)

    def show_report(self, report: Report) -> None:
        foreign = report.ecg.foreign
        ours = measurement_rows(report.analysis.measurements, report.analysis.trust)
        theirs = measurement_rows(foreign.measurements if foreign else Measurements())
        rows = zip(self.tiles, _SHORT_NAMES, ours, theirs, strict=True)
        for labels, short, (name, value, unit), (their_name, their_value, _) in rows:
            labels[0].setText(name if name.startswith("QTc") else f"{tr(short) if short else name} {unit}")
            labels[1].setText(value)
            formula = their_name.removeprefix("QTc") if their_name.startswith("QTc ") and their_name != name else ""
            labels[2].say_or_hide(
                tr("other {formula}", formula=their_value + formula) if any(map(str.isdigit, their_value)) else ""
            )


class Sidebar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedWidth(px(WIDTH_PX))
        self.critical = Label(role="banner", wrap=True)
        self.measurements = MeasurementTiles()
        self.summary = Label(role="heading")
        self.change = Label(role="badge")
        self.statements = StatementList()
        self.adding = AddBox()
        self.comment = QPlainTextEdit()
        self.comment.setPlaceholderText(tr("Final comment"))
        self.comment.setAccessibleName(tr("Final comment"))
        self.comment.setTabChangesFocus(True)
        self.comment.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self.comment.setFixedHeight(px(64))
        self.comment.document().setDocumentMargin(px(2))
        self.summary.setIndent(px(4))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(px(5))
        verdict = QHBoxLayout()
        verdict.addWidget(self.summary, 1)
        verdict.addWidget(self.change)
        column.addWidget(self.critical)
        column.addWidget(self.measurements)
        column.addLayout(verdict)
        column.addWidget(self.statements, 2)
        column.addWidget(self.adding.offered, 3)
        column.addWidget(self.adding)
        column.addWidget(self.comment)
        self.statements.typed.connect(self.start_adding)
        self.adding.chosen.connect(lambda: self.statements.setFocus())

    def start_adding(self, typed: str) -> None:
        self.adding.setFocus()
        self.adding.insert(typed)

    def show_report(self, report: Report, *, afresh: bool = False) -> None:
        summary = report.interpretation.summary
        values = SEPARATOR.join(map(phrase_in_language, report.interpretation.critical))
        told = report.filed.told if report.filed else ()
        telling = tr("Told: {whom}", whom=told[-1].whom) if told else tr("Nobody has been told (Ctrl+T)")
        self.critical.say_or_hide(f"{values}\n{telling}" if values and report.filed else values, Tone.ALARM)
        self.measurements.show_report(report)
        self.summary.say(summary_line(summary), SUMMARY_TONES[summary])
        changed = report.comparison is not None and report.comparison.significant_change
        self.change.say_or_hide(tr("Changed") if changed else "", Tone.CAUTION)
        self.statements.show_report(report, afresh=afresh)
        self.adding.wording = report.options.wording
