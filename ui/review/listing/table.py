"""The table of ECGs, which keeps its place and its selection while the archive changes under it."""

from PySide6.QtCore import QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics, QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from ecgcart.archive.values import Entry, Order, Query
from ecgcart.errors import EcgError
from ecgcart.language import tr

from ...theme import Colour, font, px
from ..dialogs import style_table
from .model import COLUMNS, PAGE_ROWS, EntryModel, Index

_ONE_LINE = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine


class _Cells(QStyledItemDelegate):
    """The style sheet would paint over a cell's own colours, and a critical ECG must stay red when it is selected.

    It reads the entries itself: going through the model's roles costs seven calls into Python for each cell.
    """

    def __init__(self, entries: EntryModel, parent: QTableView) -> None:
        super().__init__(parent)
        self._entries = entries
        self._fonts = {bold: (font(bold=bold), QFontMetrics(font(bold=bold))) for bold in (False, True)}

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        cell, column, entry = option.rect, COLUMNS[index.column()], self._entries.wanted(index.row())
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(cell, Colour.KEY_LIT.value)
        if entry is None:
            return
        if entry.critical and Order.QUEUE in column.orders:
            painter.fillRect(cell.adjusted(0, px(3), 0, -px(3)), Colour.ALARM_FILL.value)
        box, (chosen, metrics) = cell.adjusted(px(8), 0, -px(2), 0), self._fonts[bool(entry.critical)]
        painter.setFont(chosen)
        painter.setPen(QColor(column.colour(entry)))
        painter.drawText(
            box, _ONE_LINE, metrics.elidedText(column.text(entry), Qt.TextElideMode.ElideRight, box.width())
        )


class EntryTable(QTableView):
    chosen = Signal()  # by Enter or a double click
    typed = Signal(str)

    def __init__(self, entries: EntryModel) -> None:
        super().__init__()
        self.entries = entries
        self.when_empty = ""
        self._kept: tuple[Query | None, list[str], int, int] = (None, [], 0, 0)
        self.setAccessibleName("ECGs")
        self.setModel(entries)
        self.setItemDelegate(_Cells(entries, self))
        style_table(self)
        header = self.horizontalHeader()
        header.setStretchLastSection(False)
        for place, column in enumerate(COLUMNS):
            header.resizeSection(place, px(column.width_px))
            if not column.width_px:
                header.setSectionResizeMode(place, QHeaderView.ResizeMode.Stretch)
        header.sectionPressed.disconnect()  # a heading sorts; it must not select every row
        entries.modelAboutToBeReset.connect(self._note_place)
        entries.modelReset.connect(self._return_to_place)
        entries.modelReset.connect(self._widen_for_identity)
        self.doubleClicked.connect(self.chosen)

    @property
    def selected_count(self) -> int:
        return sum(map(len, self._selected_spans()))

    def selected(self) -> list[Entry]:
        if self.selected_count > PAGE_ROWS:
            raise EcgError(
                tr(
                    "{selected_count:,} ECGs are selected; select at most {page_rows} at a time.",
                    selected_count=self.selected_count,
                    page_rows=PAGE_ROWS,
                )
            )
        rows = sorted({row for span in self._selected_spans() for row in span})
        found = [entry for row in rows if (entry := self.entries.entry(row))]
        if len(found) < len(rows):
            raise EcgError(tr("The selected ECGs are still being fetched; try again."))
        return found

    def step(self, rows: int) -> None:
        self.selectRow(min(max(self.currentIndex().row() + rows, 0), self.entries.rowCount() - 1))

    def go_to(self, ecg_id: str) -> None:
        if (row := self.entries.rows_by_id().get(ecg_id)) is not None:
            self.selectRow(row)

    def _selected_spans(self) -> list[range]:
        selection = self.selectionModel().selection()
        return [range(span.top(), span.bottom() + 1) for span in map(selection.at, range(selection.count()))]

    def _note_place(self) -> None:
        spans = self._selected_spans()
        ids = [ecg_id for ecg_id, row in self.entries.rows_by_id().items() if any(row in span for span in spans)]
        self._kept = (self.entries.query, ids, self.currentIndex().row(), self.verticalScrollBar().value())

    def _return_to_place(self) -> None:
        query, ids, row, scrolled = self._kept
        if query != self.entries.query:
            ids, row, scrolled = [], 0, 0
        rows_by_id = self.entries.rows_by_id()
        rows = [rows_by_id[ecg_id] for ecg_id in ids if ecg_id in rows_by_id]
        flag = QItemSelectionModel.SelectionFlag
        rows = rows or [min(max(row, 0), self.entries.rowCount() - 1)]
        self.selectionModel().setCurrentIndex(self._first_cell(rows[0]), flag.NoUpdate)
        for each in rows:
            self.selectionModel().select(self._first_cell(each), flag.Select | flag.Rows)
        self.updateGeometries()
        self.verticalScrollBar().setValue(scrolled)

    def _widen_for_identity(self) -> None:
        """Two IDs or names that are cut short look alike."""
        first_page = [entry for row in range(PAGE_ROWS) if (entry := self.entries.entry(row))]
        metrics = QFontMetrics(font(bold=True))
        for place, column in enumerate(COLUMNS):
            if column.identifies and first_page:
                longest = sorted(map(column.text, first_page), key=len)[-3:]
                wanted = min(max(map(metrics.horizontalAdvance, longest)) + px(14), self.width() // 6)
                self.setColumnWidth(place, max(wanted, self.columnWidth(place)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._widen_for_identity()

    def _first_cell(self, row: int) -> QModelIndex:
        return self.entries.index(row, 0)

    def keyboardSearch(self, search: str) -> None:
        if search.isprintable():
            self.typed.emit(search)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.chosen.emit()
        elif event.key() in (Qt.Key.Key_Home, Qt.Key.Key_End) and not event.modifiers():
            self.step(self.entries.rowCount() * (1 if event.key() == Qt.Key.Key_End else -1))
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.entries.rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(Colour.MUTED.value)
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, self.when_empty)
