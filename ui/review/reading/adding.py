"""The box in which a statement is typed, and the suggestions over it."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QListWidget

from ecgcart.interpretation.values import Summary
from ecgcart.workflow import overreading

from ...patient.form import typed_text
from ...theme import Colour
from .draft import Edit
from .suggestions import suggestions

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
        self.setPlaceholderText("Type to add a statement")
        self.setAccessibleName("Add a statement")
        self.setMaxLength(overreading.LONGEST_STATEMENT)
        self.offered = QListWidget()
        self.offered.setAccessibleName("Suggestions")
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
            for statement in suggestions(typed, self.wording)[:MOST_SUGGESTIONS]:
                self._offer(statement.text, Colour.TEXT, partial(overreading.add, statement=statement))
            for summary in WRITTEN_AS:
                write = partial(overreading.write, text=typed, summary=summary)
                self._offer(f"My own words, as {summary}", Colour.MUTED, write)
            self.offered.setCurrentRow(0)
        self.offered.setVisible(bool(self._edits))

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
