"""The boxes that make a `Query`."""

from datetime import date
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QCompleter, QHBoxLayout, QLineEdit, QWidget

from ecgcart.archive.values import Order, Query, Status
from ecgcart.errors import EcgError
from ecgcart.interpretation.catalogue import definitions
from ecgcart.interpretation.values import Section, Summary
from ecgcart.language import later, tr
from ecgcart.names import heading_of

from ...patient.parsing import parse_date
from ...patient.wording import date_style
from ...printing.options_form import Choice
from ...theme import px, restyle
from ..dialogs import OpenChoice
from ..words import statement_names

# The fields of a Query that the summary box can switch on.
FLAGS = {
    "critical": later("Critical value"),
    "untold": later("Critical, nobody told"),
    "urgent": later("Urgent"),
    "pacemaker": later("Pacemaker"),
    "unnamed": later("No name or ID"),
}
STATUSES = {
    Status.UNCONFIRMED: later("Unconfirmed"),
    None: later("All ECGs"),
    Status.CONFIRMED: later("Confirmed"),
    Status.REJECTED: later("Rejected"),
    Status.DELETED: later("Deleted"),
}
# Searches by kind of abnormality: each finds any statement of its section.
KINDS = {
    Section.INFARCTION: later("Any infarction or Q wave"),
    Section.ST_ELEVATION: later("Any other ST elevation"),
    Section.ST_T: later("Any ischaemia or ST-T change"),
    Section.CONDUCTION: later("Any conduction defect"),
    Section.HYPERTROPHY: later("Any hypertrophy"),
    Section.INTERVALS: later("Any QT abnormality"),
    Section.ATRIA: later("Any atrial abnormality"),
    Section.AXIS: later("Any axis deviation"),
}


class SearchBar(QWidget):
    changed = Signal()
    stepped = Signal(int)  # Up or Down was pressed in a text box

    def __init__(self, wording: str) -> None:
        super().__init__()
        self.order: Order | None = None  # None leaves it to the status: the queue's order, or else newest first
        self._style = date_style()
        self._ids_of = {
            tr(name): tuple(key for key, definition in definitions().items() if definition.section is section)
            for section, name in KINDS.items()
        } | {name: (key,) for key, name in statement_names(wording).items()}
        self.text = _line(tr("Name, ID or indication"))
        self.status = Choice(tr("Status"), {status: tr(name) for status, name in STATUSES.items()})
        self.summary = Choice(
            tr("Summary"),
            {None: tr("Any summary")}
            | {flag: tr(name) for flag, name in FLAGS.items()}
            | {code: heading_of(code) for code in Summary},
        )
        self.location = Choice(tr("Location"), {None: tr("Any location")})
        self.statement = _searchable(list(self._ids_of))
        self.since = _line(tr("From {hint}", hint=self._style.hint))
        self.until = _line(tr("To {hint}", hint=self._style.hint))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for box, share in (
            (self.text, 5),
            (self.status, 0),
            (self.summary, 0),
            (self.location, 0),
            (self.statement, 5),
        ):
            row.addWidget(box, share)
        for line in (self.since, self.until):
            line.setFixedWidth(px(150))
            row.addWidget(line)
        for line in (self.text, self.since, self.until):
            line.textChanged.connect(self.changed)
        self.statement.currentTextChanged.connect(self.changed)
        for choice in (self.summary, self.location):
            choice.currentIndexChanged.connect(self.changed)
            choice.setMaximumWidth(px(190))
        self.location.hide()
        self.status.currentIndexChanged.connect(lambda: self.sort_by(None))

    def query(self) -> Query:
        """What the boxes say. One that cannot be understood is marked, and raises `EcgError`."""
        status, summary = self.status.value(), self.summary.value()
        since, until = self._day(self.since), self._day(self.until)
        if since and until and since > until:
            restyle(self.until, "wrong", True)
            raise EcgError(tr("The last day comes before the first; correct one of them."))
        flags: dict[str, Any] = {name: summary == name for name in FLAGS}
        return Query(
            text=self.text.text(),
            since=since,
            until=until,
            summary=summary if isinstance(summary, Summary) else None,
            statements=self._statement_ids(),
            status=status,
            location=self.location.value(),
            order=self.order or (Order.QUEUE if status is Status.UNCONFIRMED else Order.NEWEST),
            **flags,
        )

    def sort_by(self, order: Order | None) -> None:
        self.order = order
        self.changed.emit()

    def show_only(self, status: Status | None) -> None:
        """Clear every other box but the location, which a reviewer keeps for a whole sitting."""
        with QSignalBlocker(self):
            for line in (self.text, self.since, self.until):
                line.clear()
            self.statement.setCurrentIndex(-1)
            self.statement.clearEditText()
            self.summary.set_value(None)
            self.status.set_value(status)
        self.sort_by(None)

    def offer_locations(self, locations: list[str]) -> None:
        chosen = self.location.value()
        for location in (*locations, chosen):
            self.location.set_value(location)
        self.location.setVisible(bool(locations))

    def show_patient(self, patient_id: str) -> None:
        self.location.set_value(None)
        self.show_only(None)
        self.text.setText(patient_id)

    def show_unnamed(self) -> None:
        self.show_only(None)
        self.summary.set_value("unnamed")
        self.changed.emit()

    def _statement_ids(self) -> tuple[str, ...]:
        """The chosen statement; or for part of one, every statement that has those words."""
        typed = self.statement.currentText().strip()
        words = typed.casefold().split()
        found = self._ids_of.get(typed) or tuple(
            ids[0]
            for name, ids in self._ids_of.items()
            if words and len(ids) == 1 and all(word in f"{name} {ids[0]}".casefold() for word in words)
        )
        restyle(self.statement, "wrong", bool(typed and not found))
        if typed and not found:
            raise EcgError(tr("No statement has those words; choose one from the list."))
        return found

    def _day(self, line: QLineEdit) -> date | None:
        restyle(line, "wrong", False)
        try:
            return parse_date(line.text(), self._style) if line.text().strip() else None
        except EcgError as error:
            restyle(line, "wrong", True)
            raise EcgError(tr("A date is not complete; type it as {hint}.", hint=self._style.hint)) from error

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.stepped.emit(1 if event.key() == Qt.Key.Key_Down else -1)
        else:
            super().keyPressEvent(event)


def _line(hint: str) -> QLineEdit:
    line = QLineEdit()
    line.setPlaceholderText(hint)
    line.setAccessibleName(hint)
    return line


def _searchable(names: list[str]) -> QComboBox:
    box = OpenChoice(tr("Statement"), tr("Any statement"), names)
    completer = QCompleter(names, box)
    completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
    completer.setFilterMode(Qt.MatchFlag.MatchContains)
    box.setCompleter(completer)
    return box
