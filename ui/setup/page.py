"""A set-up page: rows of editors, each tied to one value of the settings by a path such as "bedside.lead_count"."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QHBoxLayout,
    QLayout,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.settings.store import Settings

from ..printing.options_form import Choice
from ..theme import Tone, px
from ..widgets.file_dialogs import choose_file
from ..widgets.labels import Card, Label
from ..widgets.latest import Latest

Prepare = Callable[[Settings], Callable[[], str]]
LABEL_PX, EDITOR_PX = 250, 440


def _replaced(section: Any, names: list[str], value: object) -> Any:
    name, *deeper = names
    return replace(section, **{name: _replaced(getattr(section, name), deeper, value) if deeper else value})


class Page(QWidget):
    """`editors` are by path."""

    def __init__(self, title: str, settings: Settings) -> None:
        super().__init__()
        self.title, self.settings = title, settings
        self.editors: dict[str, QWidget] = {}
        self._readers: dict[str, Callable[[], object]] = {}
        self._testing = Latest(self)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(px(8))
        self._column.addStretch()
        self.outcome = Label(wrap=True)
        self.check: Callable[[Settings], object] = lambda settings: None  # it may raise EcgError
        self.test_button: QPushButton | None = None

    def read(self, settings: Settings) -> Settings:
        """`settings` with this page's values. A wrong one raises EcgError."""
        for path, read in self._readers.items():
            settings = _replaced(settings, path.split("."), read())
        self.check(settings)
        return settings

    def given(self, path: str) -> Any:
        return attrgetter(path)(self.settings)

    def section(self, caption: str, note: str = "") -> Card:
        """Start a card; the rows that follow go into it."""
        card = Card(caption)
        if note:
            card.column.addWidget(Label(note, tone=Tone.MUTED, wrap=True))
        self.form = QFormLayout()
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.form.setLabelAlignment(Qt.AlignmentFlag.AlignLeft)
        card.column.addLayout(self.form)
        self._column.insertWidget(self._column.count() - 1, card)
        return card

    def row(self, label: str, editor: QWidget | QLayout) -> None:
        name = Label(label)
        name.setFixedWidth(px(LABEL_PX))
        if isinstance(editor, QWidget):
            editor.setAccessibleName(label or editor.accessibleName())
            name.setBuddy(editor)
        self.form.addRow(name, editor)

    def bind(self, path: str, editor: QWidget, read: Callable[[], object], label: str | None = None) -> None:
        """With a `label`, the editor also gets a row."""
        self.editors[path], self._readers[path] = editor, read
        if label is not None:
            editor.setMaximumWidth(px(EDITOR_PX))
            self.row(label, editor)

    def choice(self, path: str, label: str, names: Mapping[Any, str]) -> Choice:
        editor = Choice(label, names)
        editor.set_value(self.given(path))
        self.bind(path, editor, editor.value, label)
        return editor

    def switch(self, path: str, text: str, label: str = "") -> QCheckBox:
        editor = QCheckBox(text)
        editor.setChecked(self.given(path))
        self.bind(path, editor, editor.isChecked)
        self.row(label, editor)
        editor.setAccessibleName(text)
        return editor

    def text(self, path: str, label: str, hint: str = "") -> QLineEdit:
        editor = QLineEdit(self.given(path))
        editor.setPlaceholderText(hint)
        self.bind(path, editor, lambda: editor.text().strip(), label)
        return editor

    def number(self, path: str, label: str, limits: tuple[int, int], unit: str = "") -> None:
        editor, given = QSpinBox(), self.given(path)
        editor.setRange(min(limits[0], given), max(limits[1], given))
        editor.setSuffix(f" {unit}" if unit else "")
        editor.setValue(given)
        self.bind(path, editor, editor.value, label)

    def file(self, path: str, label: str, hint: str = "") -> None:
        editor = QLineEdit(self.given(path))
        editor.setPlaceholderText(hint)
        editor.setAccessibleName(label)
        editor.setFixedWidth(px(EDITOR_PX))
        self.bind(path, editor, lambda: editor.text().strip())
        browse = _button(tr("Choose…"), lambda: choose_file(self, label, lambda chosen: editor.setText(str(chosen))))
        self.row(label, _in_a_row(editor, browse))

    def buttons(self, actions: Mapping[str, Callable[[], object]], label: str = "") -> list[QPushButton]:
        made = [_button(text, action) for text, action in actions.items()]
        self.row(label, _in_a_row(*made))
        return made

    def offer_test(self, prepare: Prepare, others: Mapping[str, Prepare] | None = None) -> None:
        """A Test button. `prepare` takes the page's values, and gives slow work that says how the test went."""

        def test(prepare: Prepare) -> None:
            try:
                work = prepare(self.read(self.settings))
            except EcgError as error:
                self.outcome.say(str(error), Tone.ALARM)
                return
            self.outcome.say(tr("Testing…"), Tone.MUTED)
            self._testing.run(
                work, lambda said: self.tested(said, Tone.GOOD), lambda said: self.tested(said, Tone.ALARM)
            )

        self.test_button = _button(tr("Test"), partial(test, prepare))
        row = QHBoxLayout()
        self.other_tests = {label: _button(label, partial(test, other)) for label, other in (others or {}).items()}
        for button in (self.test_button, *self.other_tests.values()):
            row.addWidget(button, alignment=Qt.AlignmentFlag.AlignTop)
        row.addWidget(self.outcome, 1)
        self.row("", row)

    def tested(self, sentence: str, tone: Tone) -> None:
        self.outcome.say(sentence, tone)

    @property
    def testing(self) -> bool:
        return self._testing.busy


def _button(text: str, action: Callable[[], object]) -> QPushButton:
    button = QPushButton(text)
    button.clicked.connect(lambda: action())
    return button


def _in_a_row(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget)
    row.addStretch()
    return row
