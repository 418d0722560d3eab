"""The archive as a list: the queue, searching, and the commands that act on the selected ECGs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout

from ecgcart.archive.store import Archive
from ecgcart.archive.values import UNCONFIRMED_QUEUE, Entry, OutboxState, Status
from ecgcart.errors import EcgError
from ecgcart.language import later, tr, tr_n

from ...theme import Tone, px
from ...widgets.file_dialogs import choose_files, choose_folder
from ...widgets.labels import Label, OneLineLabel
from ...widgets.latest import Latest
from ..chores import deleting, records
from ..chores.batch import Batch
from ..chores.exporting import ExportDialog, print_batch
from ..chores.importing import Import
from ..chores.patients import ConflictsDialog, change_patient
from ..page import Page
from ..station import Station
from ..walk import Walk
from ..words import SET_ASIDE, counted
from .model import COLUMNS, PAGE_ROWS, EntryModel
from .search_bar import SearchBar
from .table import EntryTable

REFRESH_EVERY_MS = 5000
OTHER_KEYS = (
    (later("Letters, digits"), later("Search by name or ID")),
    (later("Up, Down"), later("Choose an ECG; with Shift or Ctrl, several")),
    ("Enter", later("Read the chosen ECG")),
)


@dataclass(frozen=True)
class Overview:
    """What needs someone's attention, whatever is being searched for."""

    unconfirmed: int
    critical: int
    conflicts: int
    outboxes: dict[str, OutboxState]
    locations: list[str]

    @classmethod
    def of(cls, archive: Archive) -> "Overview":
        return cls(
            archive.count(UNCONFIRMED_QUEUE),
            archive.count(replace(UNCONFIRMED_QUEUE, critical=True)),
            len(archive.conflicts()),
            {name: archive.outbox.state(destination) for destination, name in records.DESTINATIONS.items()},
            archive.locations(),
        )


class ListPage(Page):
    closed = Signal()
    chosen = Signal(Walk)

    def __init__(self, station: Station, leaving: str) -> None:
        super().__init__(station, OTHER_KEYS)
        self.entries = EntryModel(station.archive, station.key, self)
        self.search = SearchBar(station.settings.analysis.wording)
        self.table = EntryTable(self.entries)
        self.found, self.status, self.reviewer = Label(), OneLineLabel(), Label(tone=Tone.MUTED)
        self.critical, self.conflicts, self.outbox = (Label(role="badge") for _ in range(3))
        self._last_deleted: list[str] = []
        self._searched = self._failing = False
        self._overviewing = Latest(self)
        self._timer = QTimer(self, interval=REFRESH_EVERY_MS)
        self._add_commands()
        self._add_keys(leaving)
        self._lay_out()
        self._connect()
        self.setFocusProxy(self.table)

    def refresh(self) -> None:
        if self.isVisible():
            self.entries.refresh(max(0, self.table.rowAt(0)))
            self._overviewing.run(partial(Overview.of, self.station.archive), self._show_overview, self._complain)

    def import_files(self, paths: Sequence[Path]) -> None:
        Import(self, self.station).run(paths)

    def offer_undo(self, ids: Sequence[str]) -> None:
        self._last_deleted = list(ids)
        self.commands[tr("Undo the deletion")].setEnabled(bool(ids))
        self.station.changed(tr("Deleted: {ecgs}. Ctrl+Z undoes it.", ecgs=counted(len(ids))))

    def _add_keys(self, leaving: str) -> None:
        add = self.add_key
        leave = add("Esc", leaving, self._leave, icon="back")
        self.search.text.textChanged.connect(lambda typed: leave.setText(tr("Clear search") if typed else leaving))
        self._queue_key = add("F2", tr("Show"), self._switch_list, icon="list")
        add("F3", tr("Search"), self._start_search, icon="search")
        add("F4", tr("Open file…"), self.commands[tr("Open files without storing…")].trigger, icon="view")
        add("F5", tr("Import…"), self.commands[tr("Import files…")].trigger, icon="import")
        export = add("F6", tr("Export…"), self._export, icon="export")
        move = add(
            "F7", tr("Move…"), partial(self._change_patient, moving=True), icon="patient", value=tr("wrong patient")
        )
        self._delete_key = add("F8", tr("Delete…"), self._delete_or_bring_back, icon="delete")
        self._print_key = add("F9", tr("Print…"), self._print, icon="print")
        self.add_menu_key()
        read = add("F12", tr("Read"), self._read, icon="next", primary=True)
        self._needing_an_ecg = (export, move, self._delete_key, self._print_key, read)

    def _add_commands(self) -> None:
        station, add = self.station, self.add_command

        def open_files(paths: list[Path]) -> None:
            self.chosen.emit(Walk.through_files(paths))

        add(tr("Open files without storing…"), lambda: choose_files(self, tr("Open ECG files"), open_files), "Ctrl+O")
        add(tr("Import files…"), lambda: choose_files(self, tr("Import ECG files"), self.import_files), "Ctrl+I")
        add(
            tr("Import a folder…"),
            lambda: choose_folder(self, tr("Import"), lambda folder: self.import_files([folder])),
        )
        self.menu.addSeparator()
        add(tr("Correct the patient's data…"), partial(self._change_patient, moving=False), "Ctrl+E")
        add(tr("Send to the PACS"), lambda: records.send_to_pacs(self, station, self._selected_ids()))
        add(tr("Undo the deletion"), self._undo_deletion, "Ctrl+Z").setEnabled(False)
        self.menu.addSeparator()
        add(tr("Patient conflicts…"), lambda: station.as_reviewer(self, self._list_conflicts))
        add(tr("Outbox…"), lambda: records.OutboxDialog(self, station).present())
        add(tr("Statement statistics…"), lambda: records.show_statistics(self, station, self.entries.query))
        add(tr("Audit trail…"), lambda: records.show_audit_trail(self, station.archive))
        add(tr("Back up the archive…"), lambda: records.make_backup(self, station))
        add(tr("Restore from a backup…"), lambda: records.restore_backup(self, station))
        add(tr("Search"), self._start_search, "Ctrl+F", listed=False)
        add(tr("Print"), self._print, "Ctrl+P", listed=False)
        add(tr("Delete"), self._delete_or_bring_back, "Del", listed=False)

    def _lay_out(self) -> None:
        foot = QHBoxLayout()
        foot.setSpacing(px(10))
        for label in (self.found, self.status, self.reviewer, self.outbox, self.conflicts, self.critical):
            foot.addWidget(label, label is self.status)
        for badge in (self.outbox, self.conflicts, self.critical):
            badge.hide()
        self.found.setMinimumHeight(px(26))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(px(6))
        column.addWidget(self.search)
        column.addWidget(self.table, 1)
        column.addLayout(foot)
        column.addWidget(self.keys)

    def _connect(self) -> None:
        self._timer.timeout.connect(self.refresh)
        self.station.archive_changed.connect(self.refresh)
        self.station.said.connect(self._say)
        self.station.sitting.changed.connect(self._show_reviewer)
        self.search.changed.connect(self._search)
        self.search.stepped.connect(self.table.step)
        self.search.text.returnPressed.connect(self.table.setFocus)
        self.entries.counted.connect(self._show_state)
        self.entries.failed.connect(self._complain)
        self.table.chosen.connect(self._read)
        self.table.typed.connect(self._start_search)
        self.table.selectionModel().selectionChanged.connect(self._show_state)
        self.table.horizontalHeader().sectionClicked.connect(self._sort)

    def _say(self, text: str) -> None:
        self.status.say(text, Tone.GOOD)

    def _show_reviewer(self) -> None:
        self.reviewer.setText(tr("Reviewer: {name}", name=name) if (name := self.station.reviewer) else "")

    def _complain(self, problem: str) -> None:
        self._failing = True
        self.status.say(problem, Tone.ALARM)

    def _search(self) -> None:
        self._searched = True
        self.status.say("")
        try:
            self.entries.search(self.search.query())
        except EcgError as error:
            self.status.say(tr("{error} The list is still that of the last search.", error=error), Tone.CAUTION)

    def _start_search(self, typed: str = "") -> None:
        """Whoever looks for a patient wants all their ECGs, not only those in the queue."""
        if not self.search.text.text() and self.search.status.value() is Status.UNCONFIRMED:
            self.search.status.set_value(None)
            self.search.sort_by(None)
        self.search.text.setFocus()
        self.search.text.selectAll()
        if typed:
            self.search.text.insert(typed)

    @property
    def _shows_queue(self) -> bool:
        return replace(self.entries.query, location=None) == UNCONFIRMED_QUEUE

    def _switch_list(self) -> None:
        self.search.show_only(None if self._shows_queue else Status.UNCONFIRMED)
        self.table.setFocus()

    def _sort(self, column: int) -> None:
        if orders := COLUMNS[column].orders:
            self.search.sort_by(orders[-1] if self.entries.query.order is orders[0] else orders[0])

    def _leave(self) -> None:
        if self.search.text.text():
            self.search.text.clear()
            self.table.setFocus()
        else:
            self.closed.emit()

    def _show_state(self) -> None:
        query, total, selected = self.entries.query, self.entries.total, self.table.selected_count
        found = tr("Over {page_rows} ECGs", page_rows=PAGE_ROWS - 1) if total is None else counted(total)
        self.found.say(
            tr("{found}, {selected:,} selected", found=found, selected=selected) if selected > 1 else found, Tone.MUTED
        )
        queue = self._shows_queue
        self.table.when_empty = (
            tr("No ECG is waiting to be confirmed. F2 shows them all.") if queue else tr("No ECG matches.")
        )
        if not total:
            self.table.viewport().update()
        self._queue_key.setText(tr("Show all") if queue else tr("Show queue"))
        self._delete_key.setText(tr("Bring back") if query.status in SET_ASIDE else tr("Delete…"))
        self._print_key.show_value(counted(selected) if selected > 1 else "")
        for key in self._needing_an_ecg:
            key.setEnabled(selected > 0)

    def _show_overview(self, overview: Overview) -> None:
        if self._failing:  # the archive answers again, and the list may be that of an older search
            self._failing = False
            self._search()
        self.search.offer_locations(overview.locations)
        self._queue_key.show_value(tr("{unconfirmed:,} unconfirmed", unconfirmed=overview.unconfirmed))
        self.critical.say_or_hide(
            tr("{critical:,} critical, unconfirmed", critical=overview.critical) if overview.critical else "",
            Tone.ALARM,
        )
        conflicts = tr_n(
            "{count:,} patient conflict: see Menu", "{count:,} patient conflicts: see Menu", overview.conflicts
        )
        self.conflicts.say_or_hide(conflicts if overview.conflicts else "", Tone.CAUTION)
        used = {name: state for name, state in overview.outboxes.items() if state.waiting or state.sent}
        words = "  ·  ".join(f"{tr(name)}: {_outbox_words(state)}" for name, state in used.items())
        self.outbox.say_or_hide(words, Tone.CAUTION if any(state.error for state in used.values()) else Tone.PLAIN)

    def _selected(self) -> list[Entry]:
        entries = self.table.selected()
        if not entries:
            raise EcgError(tr("No ECG is selected; choose one in the list."))
        return entries

    def _selected_ids(self) -> list[str]:
        return [entry.id for entry in self._selected()]

    def _read(self) -> None:
        row = self.table.currentIndex().row()
        if row >= 0 and not self.entries.searching and self.entries.entry(row):
            first = row
            while first > max(0, row - PAGE_ROWS) and self.entries.entry(first - 1):
                first -= 1
            ids = tuple(entry.id for each in range(first, row + 1) if (entry := self.entries.entry(each)))
            self.chosen.emit(Walk(ids, row - first, self.entries.total or 0, self.entries.query, first))

    def _print(self) -> None:
        print_batch(self, self.station, Batch.of_ids(self.station.archive, self._selected_ids()))

    def _export(self) -> None:
        archive, total, selected = self.station.archive, self.entries.total or 0, self.table.selected_count
        scopes = {}
        if selected <= PAGE_ROWS or selected < total:
            scopes[
                tr("The {selected:,} selected ECGs", selected=selected) if selected > 1 else tr("The selected ECG")
            ] = Batch.of_ids(archive, self._selected_ids())
        if total > selected or not scopes:
            scopes[tr("The whole list: {ecgs}", ecgs=counted(total))] = Batch.of_search(
                archive, self.entries.query, total
            )
        stem = f"ecg-{self.table.selected()[0].id}" if selected == 1 else "ecg"
        ExportDialog(self, self.station, scopes, stem).present()

    def _change_patient(self, *, moving: bool) -> None:
        first, *others = self._selected_ids()
        if others:
            raise EcgError(tr("A patient is changed on one ECG at a time; select only one."))
        change_patient(self, self.station, first, moving=moving)

    def _delete_or_bring_back(self) -> None:
        ids = self._selected_ids()
        if self.entries.query.status in SET_ASIDE:
            deleting.bring_back(self, self.station, ids)
        else:
            deleting.delete(self, self.station, self._selected(), self.offer_undo)

    def _undo_deletion(self) -> None:
        undone = partial(self.commands[tr("Undo the deletion")].setEnabled, False)
        deleting.bring_back(self, self.station, self._last_deleted, undone)

    def _list_conflicts(self, reviewer: str) -> None:
        ConflictsDialog(self, self.station, reviewer).present()

    def showEvent(self, event: QShowEvent) -> None:
        if not self._searched:  # behind the lock there may have been no login to search with
            self._search()
        self.refresh()
        self._timer.start()
        self.table.setFocus()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()


def _outbox_words(state: OutboxState) -> str:
    if not state.waiting:
        return tr("all sent")
    return (
        tr("{waiting:,} waiting, failing", waiting=state.waiting)
        if state.error
        else tr("{waiting:,} waiting", waiting=state.waiting)
    )
