"""A review station to test: synthetic ECGs, and a physician at its keyboard and mouse."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.ecg import Ecg
from ecgcart.patient import Patient, Sex
from ecgcart.pipeline import analyse
from ecgcart.recording import Source
from ecgcart.ui.widgets.background import is_idle
from ecgcart.workflow.filing import Filing

PATIENCE_MS = 60_000
NOON = datetime(2024, 3, 10, 12, tzinfo=UTC)
NAME = "Reviewer One"


@cache
def _analysed(scenario, duration_s):
    recording = replace(synthetic_recording(scenario, duration_s), source=Source(name="Test"))
    return analyse(Ecg(recording, Patient(age_years=60, sex=Sex.MALE)))


def report_of(scenario="normal", number=1, *, hours=None, duration_s=10, **patient):
    """Patient TEST-00n's ECG, taken `hours` after noon; by default n hours."""
    report = _analysed(scenario, duration_s)
    known = {"id": f"TEST-{number:03}", "family_name": "Synthetic", "given_name": f"Patient {number}"} | patient
    taken = NOON + timedelta(hours=number if hours is None else hours)
    recording = replace(report.ecg.recording, acquired_at=taken)
    return replace(report, ecg=Ecg(recording, replace(report.ecg.patient, **known)))


def file_all(archive, *reports):
    return [Filing(archive).file(report).id for report in reports]


def ids_of(report):
    return [statement.id for statement in report.interpretation.statements]


class Operator:
    """Keys go to whatever has the focus, as a person's do, and each waits for the work that it starts."""

    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window
        window.show()
        window.activateWindow()
        self.settle()

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        for _ in range(2):
            QApplication.processEvents()
            self.wait(is_idle)
        QApplication.processEvents()

    @property
    def dialog(self):
        return QApplication.activeModalWidget()

    def _target(self):
        front = QApplication.activePopupWidget()
        if front is None:
            front = self.dialog or self.window
            front.activateWindow()
            self.wait(front.isActiveWindow)
        return front.focusWidget() or front

    def press(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            QTest.keyClick(self._target(), combination.key(), combination.keyboardModifiers())
            self.settle()

    def type(self, text):
        for character in text:
            QTest.sendKeyEvent(
                QTest.KeyAction.Click, self._target(), Qt.Key.Key_A, character, Qt.KeyboardModifier.NoModifier
            )
        self.settle()

    def enter(self, text):
        self.type(text)
        self.press("Return")

    def click(self, widget, point=None):
        point = widget.rect().center() if point is None else point
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=point)
        self.settle()

    def answer(self, label):
        self.click(self.dialog.buttons[label])

    def drag(self, widget, start, end, button=Qt.MouseButton.LeftButton):
        start, end = (QPointF(point).toPoint() for point in (start, end))
        QTest.mousePress(widget, button, pos=start)
        QTest.mouseMove(widget, (start + end) / 2)
        QTest.mouseMove(widget, end)
        QTest.mouseRelease(widget, button, pos=end)
        self.settle()

    def choose_path(self, path):
        assert isinstance(self.dialog, QFileDialog)
        self.press("Ctrl+A")
        self.type(str(path))
        self.dialog.accept()
        self.settle()


class Physician(Operator):
    def __init__(self, qtbot, window):
        self.screen = window.review
        self.listing, self.reading = self.screen.listing, self.screen.reading
        self.archive = self.screen.station.archive
        super().__init__(qtbot, window)

    @property
    def listed(self):
        entries = self.listing.entries
        return [entries.entry(row).patient.id for row in range(entries.rowCount())]

    @property
    def patient_on_screen(self):
        return self.reading.desk.opened.report.ecg.patient.id if self.reading.isVisible() else None

    @property
    def report(self):
        return self.reading.desk.draft.report

    @property
    def standing(self):
        return [line.text for line in self.reading.sidebar.statements.lines if line.statement and not line.struck]

    @property
    def view(self):
        return self.reading.viewer.view

    @property
    def table_rows(self):
        cells = self.dialog.table.cells
        return [[cells.index(row, at).data() for at in range(cells.columnCount())] for row in range(cells.rowCount())]

    def sign(self):
        if self.dialog and self.dialog.windowTitle() == "Who is reviewing?":
            self.enter(NAME)

    def sign_in(self, name, password):
        self.enter(name)
        self.enter(password)

    def confirm(self):
        self.wait(self.reading.confirm_key.isEnabled)
        self.press("F12")
        self.sign()

    def from_menu(self, label):
        page = self.screen.currentWidget()
        self.press("F10")
        self.click(page.menu, page.menu.actionGeometry(page.commands[label]).center())
        self.sign()

    def select_statement(self, statement_id):
        statements = self.reading.sidebar.statements
        for _ in statements.lines:
            self.press("Down")
            if statements.selected.statement.id == statement_id:
                return
        raise AssertionError(f"{statement_id} is not among {self.standing}")

    def point_on(self, lead, kind, time_s, level_uv=0):
        """The pixel at which the paper shows this time and level."""
        paper = self.view.paper
        row, cell = next(
            (row, curve.trace.cell)
            for row, curve in paper.sheet.curves()
            if (curve.trace.cell.lead, curve.trace.cell.kind) == (lead, kind)
        )
        return QPointF(paper.frame.x(cell.x_mm(time_s)), paper.frame.y(row, level_uv * cell.gain_mm_per_mv / 1000))
