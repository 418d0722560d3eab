"""The list of ECGs. Only the pages that come on screen are fetched, so its length does not matter."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from html import escape

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal

from ecgcart.archive.store import Archive
from ecgcart.archive.values import EVERY_ECG, Entry, Order, Query, Status
from ecgcart.interpretation.values import Summary
from ecgcart.language import later, tr
from ecgcart.names import heading_of
from ecgcart.patient import describe_age
from ecgcart.reports.captions import duration

from ...theme import SUMMARY_TONES, Colour
from ...widgets.latest import Latest
from ..words import headline, taken

PAGE_ROWS = 200
USUAL_LENGTH_S = 30  # a longer recording has its length shown
Index = QModelIndex | QPersistentModelIndex
_WORDED = (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole)


@dataclass(frozen=True)
class Column:
    heading: str
    width_px: int
    text: Callable[[Entry], str]
    colour: Callable[[Entry], str] = lambda _: Colour.TEXT
    orders: tuple[Order, ...] = ()
    identifies: bool = False


def _age_and_sex(entry: Entry) -> str:
    years, sex = entry.age_years, entry.patient.sex
    age = "" if years is None else str(int(years)) if years >= 2 else describe_age(years)
    return f"{age} {heading_of(sex)[0] if sex else ''}".strip()


def _summary(entry: Entry) -> str:
    return (
        tr("CRITICAL")
        if entry.critical
        else tr("Unsatisfactory")
        if entry.summary is Summary.UNSATISFACTORY
        else heading_of(entry.summary)
    )


def _summary_colour(entry: Entry) -> str:
    return "white" if entry.critical else Colour[SUMMARY_TONES[entry.summary].name]


def _reading(entry: Entry) -> str:
    remarks = (
        tr("EMULATED") if entry.emulated else "",
        tr("URGENT") if entry.urgent else "",
        tr("NOBODY TOLD") if entry.untold else "",
        tr("COMPARISON VOID") if entry.void else "",
        duration(entry.duration_s) * (entry.duration_s > USUAL_LENGTH_S),
        headline(entry),
        entry.indication,
    )
    return "  ·  ".join(filter(None, remarks))


def _status(entry: Entry) -> str:
    if entry.reader is not None:
        return tr("Open: {reader}", reader=entry.reader or tr("a colleague"))
    confirmation = entry.confirmation if entry.status is Status.CONFIRMED else None
    return tr("Confirmed, {reviewer}", reviewer=confirmation.reviewer) if confirmation else heading_of(entry.status)


def _muted(_: Entry) -> str:
    return Colour.MUTED


COLUMNS = (
    Column(later("Taken"), 146, lambda entry: taken(entry.acquired_at), orders=(Order.NEWEST, Order.OLDEST)),
    Column(later("Name"), 170, lambda entry: entry.patient.name or "–", orders=(Order.NAME,), identifies=True),
    Column(
        later("Patient ID"), 115, lambda entry: entry.patient.id or "–", orders=(Order.PATIENT_ID,), identifies=True
    ),
    Column(later("Age, sex"), 92, _age_and_sex, _muted),
    Column(later("Rate"), 52, lambda entry: str(entry.heart_rate_bpm or "–"), _muted),
    Column(later("Summary"), 156, _summary, _summary_colour, orders=(Order.QUEUE,)),
    Column(later("Reading"), 0, _reading, lambda entry: Colour.EMULATED if entry.emulated else Colour.TEXT),
    Column(
        later("Status"), 130, _status, lambda entry: Colour.GOOD if entry.status is Status.CONFIRMED else Colour.MUTED
    ),
)


class EntryModel(QAbstractTableModel):
    """A new search shows its first page before the matches have been counted; `total` is None until then."""

    counted = Signal()
    failed = Signal(str)

    def __init__(self, archive: Archive, station: str, parent: QObject) -> None:
        super().__init__(parent)
        self._archive, self._station = archive, station
        self.query = EVERY_ECG
        self.total: int | None = None
        self._rows = 0
        self._pages: dict[int, list[Entry]] = {}
        self._awaited: int | None = None
        self._searching, self._counting, self._paging = Latest(self), Latest(self), Latest(self)

    @property
    def searching(self) -> bool:
        return self._searching.busy

    def search(self, query: Query) -> None:
        self._counting.cancel()
        self._searching.run(partial(self._fetch, query, 0), partial(self._show_first, query), self.failed.emit)

    def refresh(self, row: int) -> None:
        """Fetch the pages about `row` again, and start afresh only if something has changed."""
        query = self.query
        numbers = {max(0, row + reach) // PAGE_ROWS for reach in (-PAGE_ROWS // 2, PAGE_ROWS // 2)}

        def fetch() -> tuple[dict[int, list[Entry]], int]:
            return {number: self._fetch(query, number) for number in numbers}, self._archive.count(query)

        def show(found: tuple[dict[int, list[Entry]], int]) -> None:
            pages, total = found
            if total != self.total or any(self._pages.get(number, []) != page for number, page in pages.items()):
                self._reset(query, pages, total, total)
            self.counted.emit()

        if not self.searching:
            self._counting.run(fetch, show, self.failed.emit)

    def entry(self, row: int) -> Entry | None:
        number, place = divmod(row, PAGE_ROWS)
        page = self._pages.get(number, [])
        return page[place] if place < len(page) else None

    def wanted(self, row: int) -> Entry | None:
        """As `entry`, and a missing one is sent for."""
        self._await(row // PAGE_ROWS)
        return self.entry(row)

    def rows_by_id(self) -> dict[str, int]:
        """Of the ECGs fetched so far."""
        pages = self._pages.items()
        return {entry.id: number * PAGE_ROWS + place for number, page in pages for place, entry in enumerate(page)}

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else self._rows

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        if orientation is not Qt.Orientation.Horizontal or role != Qt.ItemDataRole.DisplayRole:
            return None
        column = COLUMNS[section]
        arrow = " ↓" if self.query.order in (Order.NEWEST, Order.QUEUE) else " ↑"
        return tr(column.heading) + (arrow if self.query.order in column.orders else "")

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        """The words alone, for tooltips and screen readers; the table draws them itself."""
        if role not in _WORDED or (entry := self.wanted(index.row())) is None:
            return None
        text = COLUMNS[index.column()].text(entry)
        return f"<qt>{escape(text)}</qt>" if role == Qt.ItemDataRole.ToolTipRole else text  # it has no plain mode

    def _fetch(self, query: Query, number: int) -> list[Entry]:
        found = self._archive.search(query, offset=number * PAGE_ROWS, limit=PAGE_ROWS)
        readers = self._archive.readers.others(self._station)
        return [replace(entry, reader=readers[entry.id]) if entry.id in readers else entry for entry in found]

    def _reset(self, query: Query, pages: dict[int, list[Entry]], rows: int, total: int | None) -> None:
        self._paging.cancel()
        self.beginResetModel()
        self.query, self._pages, self._rows, self.total, self._awaited = query, pages, rows, total, None
        self.endResetModel()

    def _show_first(self, query: Query, page: list[Entry]) -> None:
        self._reset(query, {0: page}, len(page), len(page) if len(page) < PAGE_ROWS else None)
        if self.total is None:
            self._counting.run(partial(self._archive.count, query), self._extend, self.failed.emit)
        self.counted.emit()

    def _extend(self, total: int) -> None:
        if total > self._rows:
            self.beginInsertRows(QModelIndex(), self._rows, total - 1)
            self._rows = total
            self.endInsertRows()
        self.total = total
        self.counted.emit()

    def _await(self, number: int) -> None:
        if self._awaited is None and number not in self._pages:
            self._awaited = number
            self._paging.run(partial(self._fetch, self.query, number), partial(self._add, number), self.failed.emit)

    def _add(self, number: int, page: list[Entry]) -> None:
        self._pages[number], self._awaited = page, None
        # Whatever is on screen by now is painted again, and asks for its page if that is still missing.
        self.dataChanged.emit(self.index(0, 0), self.index(self._rows - 1, len(COLUMNS) - 1))
