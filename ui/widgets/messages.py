"""Message boxes in plain text. They return at once and call back, so the traces run on behind them."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from ..theme import Tone, px
from .labels import Label

Answers = Mapping[str, Callable[[], object] | None]
LONGEST_TEXT = 1200
MOST_IN_A_ROW = 4


class Message(QDialog):
    """`buttons` are by their labels. Escape gives the last answer; if it insists, only one that does nothing."""

    typed = Signal(str)  # a letter or digit, which answers nothing
    declined = Signal()  # an answer with no action was given

    def __init__(self, parent: QWidget | None, title: str, text: str, answers: Answers, tone: Tone, insist: bool):
        super().__init__(parent, Qt.WindowType.Dialog | Qt.WindowType.FramelessWindowHint)
        self.title, self.text, self.tone = title, text, tone
        if insist:  # so that going back has the same place and key in every question
            answers = dict(sorted(answers.items(), key=lambda answer: answer[1] is None))
        self._answers, self._insist = answers, insist
        self.setWindowTitle(title)
        self.setProperty("role", "message")
        self.setProperty("tone", tone.value)
        self.setModal(True)
        self.column = column = QVBoxLayout(self)
        column.setContentsMargins(px(26), px(22), px(26), px(22))
        column.setSpacing(px(16))
        column.addWidget(Label(title, "title", tone, wrap=True))
        body = Label(text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]}…", wrap=True)
        body.setMinimumWidth(px(520))
        column.addWidget(body)
        row = QHBoxLayout() if len(answers) <= MOST_IN_A_ROW else QVBoxLayout()
        row.addStretch()
        column.addLayout(row)
        self.buttons = {label: QPushButton(label.replace("&", "&&")) for label in answers}
        for label, button in self.buttons.items():
            button.setMinimumSize(px(110), px(46))
            button.setAutoDefault(not insist)
            button.clicked.connect(partial(self._answer, label))
            row.addWidget(button)
        if insist:
            self._number_the_answers()

    def _number_the_answers(self) -> None:
        """Enter, Space or a key pressed twice must not answer a question that matters."""
        self.setFocus()
        for number, (label, button) in enumerate(self.buttons.items(), start=5):
            key = "Esc" if label == self._way_out else f"F{number}"
            button.setText(f"{key}   {button.text()}")
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            shortcut = QShortcut(QKeySequence(key), button)  # a button's own waits for an animation
            shortcut.setAutoRepeat(False)
            shortcut.activated.connect(button.click)

    @property
    def _way_out(self) -> str | None:
        last = list(self._answers)[-1]
        return None if self._insist and self._answers[last] else last

    def reject(self) -> None:
        if self._way_out:
            self._answer(self._way_out)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """It stays in the middle when the screen's keyboard makes it grow."""
        super().resizeEvent(event)
        if parent := self.parentWidget():
            self.move(parent.mapToGlobal(parent.rect().center()) - self.rect().center())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text().isalnum():
            self.typed.emit(event.text())
        else:
            super().keyPressEvent(event)

    def withdraw(self) -> None:
        """Take the message away unanswered."""
        self.accept()
        self.deleteLater()
        if parent := self.parentWidget():
            parent.activateWindow()

    def _answer(self, label: str, _checked: bool = False) -> None:
        self.withdraw()
        if action := self._answers[label]:
            action()
        else:
            self.declined.emit()


def ask(
    parent: QWidget | None, title: str, text: str, answers: Answers, tone: Tone = Tone.CAUTION, *, insist: bool = False
) -> Message:
    """Offer `answers`, such as {"Delete": self.delete, "Cancel": None}."""
    message = Message(parent.window() if parent else None, title, text, answers, tone, insist)
    message.show()
    message.activateWindow()
    return message


def tell(parent: QWidget | None, title: str, text: str, tone: Tone = Tone.CAUTION) -> Message:
    return ask(parent, title, text, {"OK": None}, tone)


def ask_for_text(parent: QWidget, title: str, text: str, done: Callable[[str], object]) -> Message:
    line = QLineEdit()
    line.setAccessibleName(text)
    message = Message(
        parent.window(), title, text, {"OK": lambda: done(" ".join(line.text().split()))}, Tone.PLAIN, False
    )
    message.column.insertWidget(2, line)
    message.show()
    message.activateWindow()
    line.setFocus()
    return message
