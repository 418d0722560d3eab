"""The shapes of dialog that review uses: a form, a table, and a job with its progress. All return at once."""

import threading
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar, cast

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import (
    QComboBox,
    QCompleter,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from ecgcart.errors import EcgError
from ecgcart.language import tr

from ..theme import Tone, px
from ..widgets.background import in_background
from ..widgets.labels import Label
from ..widgets.messages import tell

Result = TypeVar("Result")
WIDEST_COLUMN_PX = 420
PROGRESS_EVERY_MS = 100


class Dialog(QDialog):
    """A title, a `body` and a row of `buttons`. An `EcgError` from a button's action is shown in the dialog."""

    def __init__(self, parent: QWidget, title: str, text: str = "") -> None:
        super().__init__(parent.window())
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setProperty("role", "message")
        self.setMinimumWidth(px(560))
        self.text = Label(wrap=True)
        self.problem = Label(tone=Tone.ALARM, wrap=True)
        self.form = QFormLayout()
        self.body = QVBoxLayout()
        self.buttons: dict[str, QPushButton] = {}
        self._row = QHBoxLayout()
        self._row.addStretch()
        column = QVBoxLayout(self)
        column.setContentsMargins(px(20), px(14), px(20), px(14))
        column.setSpacing(px(8))
        column.addWidget(Label(title, "title"))
        column.addWidget(self.text)
        column.addLayout(self.form)
        column.addLayout(self.body, 1)
        column.addWidget(self.problem)
        column.addLayout(self._row)
        self.text.say_or_hide(text)
        self.complain("")
        self.finished.connect(parent.window().activateWindow)

    def add_button(self, label: str, action: Callable[[], object], *, default: bool = False) -> QPushButton:
        button = self.buttons[label] = QPushButton(label)
        button.setMinimumWidth(px(110))
        button.setAutoDefault(False)
        self._row.addWidget(button)
        button.setDefault(default)
        button.clicked.connect(lambda: self._attempt(action))
        return button

    def complain(self, problem: str) -> None:
        self.problem.say_or_hide(problem, Tone.ALARM)

    def present(self) -> None:
        self.setModal(True)
        self.show()
        self.activateWindow()

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except EcgError as error:
            self.complain(str(error))


class OpenChoice(QComboBox):
    """A box to type in, with a list to choose from. It starts empty, and never completes a word by itself."""

    def __init__(self, name: str, hint: str, offered: Sequence[str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setEditable(True)
        self.line = cast(QLineEdit, self.lineEdit())
        self.line.setPlaceholderText(hint)
        self.addItems(offered)
        self.setCurrentIndex(-1)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMaxVisibleItems(14)
        self.setCompleter(QCompleter(self))


class Table(QTableView):
    """Rows of plain values that can be selected but not edited. Numbers sort as numbers."""

    def __init__(self, headings: Sequence[str] = ()) -> None:
        super().__init__()
        self.cells = QStandardItemModel(self)
        self.cells.setHorizontalHeaderLabels(list(headings))
        self.setModel(self.cells)
        style_table(self)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)

    @property
    def chosen(self) -> int | None:
        """The selected row's place among the rows as they were given."""
        rows = self.selectionModel().selectedRows()
        return int(rows[0].data(Qt.ItemDataRole.UserRole)) if rows else None

    def fill(self, rows: Iterable[Sequence[str | int]], *, wrap: bool = False) -> None:
        """With `wrap`, long sentences take more lines rather than being cut short."""
        self.setWordWrap(wrap)
        if wrap:
            self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.cells.setRowCount(0)
        for place, row in enumerate(rows):
            items = [QStandardItem() for _ in row]
            for item, value in zip(items, row, strict=True):
                item.setData(value, Qt.ItemDataRole.DisplayRole)
            items[0].setData(place, Qt.ItemDataRole.UserRole)
            self.cells.appendRow(items)
        for column in range(self.cells.columnCount() - 1):
            wanted = max(self.sizeHintForColumn(column), self.horizontalHeader().sectionSizeHint(column))
            self.setColumnWidth(column, min(wanted + px(6), px(WIDEST_COLUMN_PX)))


def style_table(table: QTableView) -> None:
    table.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.setAlternatingRowColors(True)
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(px(34))
    table.horizontalHeader().setStretchLastSection(True)
    table.horizontalHeader().setHighlightSections(False)
    table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)


class TableDialog(Dialog):
    def __init__(self, parent: QWidget, title: str, text: str, headings: Sequence[str]) -> None:
        super().__init__(parent, title, text)
        self.table = Table(headings)
        self.body.addWidget(self.table)
        self.resize(parent.window().size() * 0.88)


class Progress:
    """How far a job has come. The job's thread writes it, and the dialog reads it."""

    def __init__(self) -> None:
        self.done = self.total = 0
        self.stop = threading.Event()

    def note(self, done: int, total: int) -> None:
        self.done, self.total = done, total

    def note_or_stop(self, done: int, total: int) -> None:
        self.note(done, total)
        if self.stop.is_set():
            raise EcgError(tr("It was cancelled before it had finished."))


class JobDialog(Dialog):
    """It stays until its job has ended; Cancel and Escape only ask the job to stop."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent, title)
        self.progress = Progress()
        self.bar = QProgressBar()
        self.bar.setRange(0, 0)
        self.bar.setFormat("%v / %m")
        self.body.addWidget(self.bar)
        self._cancel = self.add_button(tr("Cancel"), self.reject)
        timer = QTimer(self)
        timer.timeout.connect(self._show_progress)
        timer.start(PROGRESS_EVERY_MS)

    def reject(self) -> None:
        self.progress.stop.set()
        self.text.say_or_hide(tr("Stopping…"))
        self._cancel.setEnabled(False)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.reject()
        event.setAccepted(not event.spontaneous())  # the program itself may end

    def _show_progress(self) -> None:
        self.bar.setMaximum(self.progress.total)
        self.bar.setValue(self.progress.done)


def run_job(
    parent: QWidget, title: str, work: Callable[[Progress], Result], done: Callable[[Result], object]
) -> JobDialog:
    dialog = JobDialog(parent, title)
    progress = dialog.progress

    def finish(result: Result) -> None:
        dialog.accept()
        done(result)

    def fail(problem: str) -> None:
        dialog.accept()
        tell(parent, tr("{title}: not finished", title=title), problem)

    dialog.present()
    in_background(dialog, lambda: work(progress), finish, fail)
    return dialog
