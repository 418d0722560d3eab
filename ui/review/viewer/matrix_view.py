"""The measurement matrix."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from ecgcart.interpretation.values import Statement
from ecgcart.language import tr
from ecgcart.reports.captions import SEPARATOR
from ecgcart.reports.layouts import averaged_order
from ecgcart.reports.tables import MATRIX_NOTE, MATRIX_ROWS, further_measurements

from ...theme import Colour, Tone, font, px
from ...widgets.labels import Label
from .view import Subject, View


class MatrixView(View):
    def __init__(self) -> None:
        super().__init__()
        self._leads: list[str] = []
        self.table = QTableWidget(len(MATRIX_ROWS), 0)
        self.table.setAccessibleName(tr("Measurement matrix"))
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setTabKeyNavigation(False)
        self.table.setAlternatingRowColors(True)
        self.table.setShowGrid(False)
        self.table.setFont(font(14))
        self.table.setStyleSheet(f"::item, QHeaderView::section {{ padding: 0 {px(5)}px; }}")
        self.table.setVerticalHeaderLabels([f"{row.label}  {row.unit}" for row in MATRIX_ROWS])
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignRight)
        self.table.verticalHeader().setMinimumSectionSize(px(19))
        for header in (self.table.horizontalHeader(), self.table.verticalHeader()):
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.further, note = Label(wrap=True), Label(tr(MATRIX_NOTE), tone=Tone.MUTED, wrap=True)
        self.column.addWidget(self.table, 1)
        for label in (self.further, note):
            label.setFont(font(13))
            self.column.addWidget(label)

    def show_subject(self, subject: Subject) -> None:
        report = subject.shown.report
        self._leads = [name.lstrip("-") for name in averaged_order(report, subject.options)]
        self.table.setColumnCount(len(self._leads))
        self.table.setHorizontalHeaderLabels(self._leads)
        for column, name in enumerate(self._leads):
            for number, row in enumerate(MATRIX_ROWS):
                item = QTableWidgetItem(row.text(report.analysis.leads.get(name)))
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                self.table.setItem(number, column, item)
        codes = report.interpretation.minnesota
        minnesota = [tr("Minnesota codes {codes}", codes=", ".join(codes))] if codes else []
        self.further.say_or_hide(SEPARATOR.join((*further_measurements(report.analysis.measurements), *minnesota)))

    def light_up(self, statement: Statement | None) -> None:
        for column, name in enumerate(self._leads):
            ink = QBrush(QColor(Colour.CAUTION)) if statement and name in statement.leads else QBrush()
            for row in range(len(MATRIX_ROWS)):
                if item := self.table.item(row, column):
                    item.setData(Qt.ItemDataRole.ForegroundRole, ink if ink != QBrush() else None)
