"""The statements of a report with their reasons, then its comparison, warnings and the other cart's reading."""

from collections.abc import Iterator
from dataclasses import dataclass

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt, Signal
from PySide6.QtGui import QFont, QFontMetrics, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ecgcart.interpretation.catalogue import in_report_order
from ecgcart.interpretation.values import Statement, Summary
from ecgcart.language import later, tr, tr_n
from ecgcart.report import COMMENT_ID, Report
from ecgcart.reports.captions import SEPARATOR, details
from ecgcart.translation import statement_in_language, translated
from ecgcart.workflow import overreading

from ...theme import Colour, font, icon_image, px

Index = QModelIndex | QPersistentModelIndex
WRAPPED = Qt.TextFlag.TextWordWrap
BUTTON_PX = 28
MORE_PX = 20
ADDED = later("Added by a reviewer")


@dataclass(frozen=True)
class Line:
    """A line with no `statement` cannot be selected."""

    text: str
    note: str = ""
    colour: str = Colour.TEXT
    statement: Statement | None = None
    struck: bool = False
    heading: bool = False
    aside: bool = False

    @property
    def font(self) -> QFont:
        grave = self.statement is not None and self.statement.summary.gravity >= Summary.ABNORMAL.gravity
        chosen = font(
            12 if self.heading else 16 if self.statement else 14, bold=self.heading or (grave and not self.struck)
        )
        chosen.setStrikeOut(self.struck)
        return chosen


def lines_of(report: Report) -> Iterator[Line]:
    added = report.edits.added if report.edits else ()
    shown = translated(report)
    words = dict(zip(report.interpretation.statements, shown.interpretation.statements, strict=True))
    struck = overreading.struck_out(report)
    program = report.edits.program if report.edits else report.interpretation.statements
    # A struck statement keeps its place, so that nothing moves under the pointer.
    for statement in in_report_order(dict.fromkeys((*program, *report.interpretation.statements))):
        if statement in struck:
            yield Line(statement_in_language(statement).text, colour=Colour.MUTED, statement=statement, struck=True)
        elif statement.id != COMMENT_ID:
            yield _line(statement, words.get(statement) or statement_in_language(statement), added=statement in added)
    compared = [*zip(*(each.comparison.statements if each.comparison else () for each in (report, shown)), strict=True)]
    serial = (*compared[-1:], *compared[:-1])  # the conclusion first, where it is seen without scrolling
    yield from _headed(tr("Serial comparison"), [_line(each, worded) for each, worded in serial])
    yield from _headed(tr("Warnings"), [Line(warning, colour=Colour.CAUTION) for warning in shown.warnings])
    if foreign := report.ecg.foreign:
        yield from _headed(
            tr("Other cart: {cart}", cart=foreign.cart),
            [Line(text, colour=Colour.PACED) for text in foreign.statements],
        )
    known = SEPARATOR.join(details(report.ecg))
    yield from _headed(tr("Patient and visit"), [Line(known, colour=Colour.MUTED, aside=True)] if known else [])


def _line(statement: Statement, worded: Statement, *, added: bool = False) -> Line:
    note = tr(ADDED) if added else "; ".join(worded.reasons)
    return Line(worded.text, note, Colour.ALARM if statement.critical else Colour.TEXT, statement)


def _headed(heading: str, lines: list[Line]) -> list[Line]:
    return [Line(heading.upper(), colour=Colour.MUTED, heading=True), *lines] if lines else []


class StatementList(QListWidget):
    """Delete, or a click on a line's cross, strikes a statement out or brings it back."""

    toggled = Signal(Line)
    lit = Signal(object)  # the selected statement, or None
    typed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[Line] = []
        self.setAccessibleName(tr("Statements"))
        self.setItemDelegate(_LinePainter(self))
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemSelectionChanged.connect(lambda: self.lit.emit(self.selected and self.selected.statement))

    @property
    def selected(self) -> Line | None:
        rows = self.selectedIndexes()
        return self.lines[rows[0].row()] if rows else None

    def show_report(self, report: Report, *, afresh: bool = False) -> None:
        """The selection stays with its statement."""
        lines = list(lines_of(report))
        if lines == self.lines and not afresh:
            return
        before, scrolled = None if afresh else self.selected, self.verticalScrollBar().value()
        known = {line.statement for line in self.lines}
        self.clearSelection()
        self.clear()
        self.lines = lines
        for line in lines:
            item = QListWidgetItem(line.text)
            if line.statement is None:
                item.setFlags(Qt.ItemFlag.NoItemFlags)
            self.addItem(item)
        if before:
            self.doItemsLayout()
            self.verticalScrollBar().setValue(scrolled)
            same = (at for at, line in enumerate(lines) if line.statement == before.statement)
            self.setCurrentRow(next(same, -1))
        new = (at for at, line in enumerate(lines) if line.note == tr(ADDED) and line.statement not in known)
        if not afresh and (row := next(new, None)) is not None:
            self.scrollToItem(self.item(row))

    @property
    def unseen(self) -> int:
        """How many statements and warnings lie below the list's lower edge."""
        bottom = self.viewport().height() - px(MORE_PX)
        if self.verticalScrollBar().value() >= self.verticalScrollBar().maximum():
            return 0
        matter = (at for at, line in enumerate(self.lines) if not (line.heading or line.struck or line.aside))
        return sum(self.visualItemRect(self.item(at)).top() + px(12) > bottom for at in matter)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if unseen := self.unseen:
            strip = self.viewport().rect()
            strip.setTop(strip.bottom() - px(MORE_PX))
            with QPainter(self.viewport()) as painter:
                painter.fillRect(strip, Colour.KEY.value)
                painter.setFont(font(13, bold=True))
                painter.setPen(Colour.CAUTION.value)
                painter.drawText(
                    strip, Qt.AlignmentFlag.AlignCenter, "↓  " + tr_n("{count} more line", "{count} more lines", unseen)
                )

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self.scheduleDelayedItemsLayout()  # Qt does not wrap the lines again when a scroll bar narrows them

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self.viewport().update()  # the strip stays where it is

    def keyboardSearch(self, search: str) -> None:
        if search.isprintable() and search.strip():
            self.typed.emit(search)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, selected = event.key(), self.selected
        if key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            if selected and not event.isAutoRepeat():
                self.toggled.emit(selected)
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down) and selected is None:
            self.setCurrentRow(-1)
            self.setCurrentRow(next((at for at, line in enumerate(self.lines) if line.statement), -1))
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.unseen and event.position().y() >= self.viewport().height() - px(MORE_PX):
            bar = self.verticalScrollBar()
            bar.setValue(bar.value() + bar.pageStep() - 3 * px(MORE_PX))
            return
        row = self.indexAt(event.position().toPoint()).row()
        line = self.lines[row] if row >= 0 else None
        if line and line.statement and event.position().x() >= self.viewport().width() - px(BUTTON_PX):
            self.toggled.emit(line)
        elif line is None or line.statement is None or line is self.selected:
            self.clearSelection()
        else:
            super().mousePressEvent(event)


class _LinePainter(QStyledItemDelegate):
    def __init__(self, view: StatementList) -> None:
        super().__init__(view)
        self._view = view

    def _boxes(self, line: Line, top: int) -> tuple[QRect, QRect]:
        """Where the text and its note go."""
        width = self._view.viewport().width() - px(8) - px(BUTTON_PX if line.statement else 6)
        room = QRect(px(8), top + px(9 if line.heading else 3), width, 10_000)
        text = QRect(room)
        text.setHeight(QFontMetrics(line.font).boundingRect(room, WRAPPED, line.text).height())
        note = text.translated(0, text.height())
        note.setHeight(QFontMetrics(font(13)).boundingRect(room, WRAPPED, line.note).height() if line.note else 0)
        return text, note

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        line = self._view.lines[index.row()]
        return QSize(1, self._boxes(line, 0)[1].bottom() + px(4 if line.statement else 1))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        line = self._view.lines[index.row()]
        text, note = self._boxes(line, option.rect.top())
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, Colour.KEY_LIT.value)
        for box, words, chosen, colour in (
            (text, line.text, line.font, line.colour),
            (note, line.note, font(13), Colour.MUTED),
        ):
            painter.setFont(chosen)
            painter.setPen(str(colour))
            painter.drawText(box, WRAPPED, words)
        if line.statement:
            size = round(px(15) * self._view.devicePixelRatioF())
            image = icon_image("repeat" if line.struck else "cross", Colour.MUTED, size)
            painter.drawPixmap(QRect(text.right() + px(7), text.top() + px(3), px(15), px(15)), image)
