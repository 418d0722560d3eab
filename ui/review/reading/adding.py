"""The box in which a statement is typed, and the suggestions over it."""

from functools import partial, reduce

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QListWidget

from ecgcart.interpretation.values import Statement, Summary
from ecgcart.language import tr
from ecgcart.names import name_of
from ecgcart.report import WRITTEN_ID, Report
from ecgcart.translation import statement_in_language
from ecgcart.workflow import overreading

from ...patient.form import typed_text
from ...theme import Colour
from .draft import Edit
from .suggestions import meaning, suggestions

MOST_SUGGESTIONS = 12
# Free text has no summary code of its own, so the reviewer gives it one. The gravest comes first, as the safest.
WRITTEN_AS = (Summary.ABNORMAL, Summary.BORDERLINE_ABNORMAL, Summary.BORDERLINE_NORMAL, Summary.NORMAL)


class AddBox(QLineEdit):
    """`offered` is its list of suggestions, which the owner places. Up and Down choose, and Enter adds."""

    chosen = Signal(object)  # an Edit

    def __init__(self) -> None:
        super().__init__()
        self.wording = ""
        self._edits: list[Edit] = []
        self.setPlaceholderText(tr("Type to add a statement"))
        self.setAccessibleName(tr("Add a statement"))
        self.setMaxLength(overreading.LONGEST_STATEMENT)
        self.offered = QListWidget()
        self.offered.setAccessibleName(tr("Suggestions"))
        self.offered.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.offered.setWordWrap(True)
        self.offered.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.offered.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.offered.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.offered.setStyleSheet("::item { padding: 2px 6px; }")
        self.offered.hide()
        self.offered.clicked.connect(self._choose)
        self.returnPressed.connect(self._choose)
        self.textChanged.connect(self._suggest)

    def _suggest(self) -> None:
        self.offered.clear()
        self._edits = []
        if typed := typed_text(self):
            meant = meaning(typed, self.wording)
            if meant:
                self._offer("; ".join(map(_words, meant)), Colour.TEXT, partial(_add_all, statements=meant))
            for summary in () if meant else WRITTEN_AS[:1]:
                self._offer_own_words(typed, summary)
            for statement in suggestions(typed, self.wording)[:MOST_SUGGESTIONS]:
                if (statement,) != meant:
                    self._offer(_words(statement), Colour.TEXT, partial(overreading.add, statement=statement))
            for summary in WRITTEN_AS[not meant :]:
                self._offer_own_words(typed, summary)
            self.offered.setCurrentRow(0)  # what the words mean, or else the words themselves; never a guess
        self.offered.setVisible(bool(self._edits))

    def _offer_own_words(self, typed: str, summary: Summary) -> None:
        write = partial(overreading.write, text=typed, summary=summary)
        self._offer(tr("My own words, as {summary}", summary=name_of(summary)), Colour.MUTED, write)

    def _offer(self, text: str, colour: str, edit: Edit) -> None:
        self._edits.append(edit)
        self.offered.addItem(text)
        self.offered.item(len(self._edits) - 1).setForeground(QColor(colour))

    def _choose(self) -> None:
        if self._edits:
            edit = self._edits[self.offered.currentRow()]
            self.clear()
            self.chosen.emit(edit)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down) and self._edits:
            step = 1 if event.key() == Qt.Key.Key_Down else -1
            self.offered.setCurrentRow((self.offered.currentRow() + step) % len(self._edits))
        else:
            super().keyPressEvent(event)


def _words(statement: Statement) -> str:
    if statement.id == WRITTEN_ID:
        return f"{statement.text} ({name_of(statement.summary)})"
    return statement_in_language(statement).text


def _add_all(report: Report, statements: tuple[Statement, ...]) -> Report:
    return reduce(overreading.add, statements, report)
