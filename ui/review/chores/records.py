"""The archive's own records: the audit trail, statement statistics and the outbox; and its backups."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QWidget

from ecgcart.archive.store import Archive
from ecgcart.archive.values import CENTRAL, PACS, AuditEvent, Query, Status
from ecgcart.errors import EcgError
from ecgcart.hospital.deliveries import stale_copies
from ecgcart.language import reworded, tr_n
from ecgcart.names import heading_of
from ecgcart.workflow.backup import Restored, back_up, restore

from ...theme import Tone
from ...widgets.background import in_background
from ...widgets.file_dialogs import choose_file, choose_to_save
from ...widgets.latest import Latest
from ...widgets.messages import ask, tell
from ..dialogs import Progress, TableDialog, run_job
from ..station import Station
from ..words import SET_ASIDE, counted, happened, statement_names, which

AUDIT_EVENTS_SHOWN = 1000
PARCELS_SHOWN = 100
OUTBOX_EVERY_MS = 2000
DESTINATIONS = {PACS: "PACS", CENTRAL: "Central archive"}
AUDIT_HEADINGS = ("When", "Who", "What", "ECG", "Detail")
Rows = list[tuple[str | int, ...]]


def audit_rows(events: Iterable[AuditEvent]) -> Rows:
    return [
        (
            happened(event.at),
            f"{event.author} ({event.account})" if event.account else event.author,
            heading_of(event.action),
            event.ecg_id or "",
            reworded(event.detail),
        )
        for event in events
    ]


def show_audit_trail(parent: QWidget, archive: Archive, ecg_id: str | None = None) -> None:
    def fetch() -> tuple[str, Rows]:
        events = archive.audit_trail(ecg_id, limit=AUDIT_EVENTS_SHOWN)
        whose = which(archive.entry(ecg_id)) if ecg_id else archive.name
        return f"{whose}\n" + tr_n("The only event.", "The latest {count:,} events.", len(events)), audit_rows(events)

    _show_table(parent, "Audit trail", AUDIT_HEADINGS, fetch)


def show_statistics(parent: QWidget, station: Station, query: Query) -> None:
    """For the ECGs of the search. Only confirmed ones count, since nobody has judged the others."""
    archive, wording = station.archive, station.settings.analysis.wording
    confirmed = replace(query, status=Status.CONFIRMED)

    def fetch() -> tuple[str, Rows]:
        names = statement_names(wording)
        everywhere = {each.id: each.printed for each in archive.statistics(replace(query, status=None))}
        judged = {each.id: (each.printed, each.deleted, each.added) for each in archive.statistics(confirmed)}
        rows: Rows = [
            (names.get(key) or key.replace("-", " ").capitalize(), everywhere.get(key, 0), *judged.get(key, (0, 0, 0)))
            for key in everywhere | judged
        ]
        total = archive.count(replace(query, status=None))
        return f"{counted(total)} match the search, of which {archive.count(confirmed):,} are confirmed.", rows

    headings = ("Statement", "Printed", "Printed, in confirmed ECGs", "Deleted by reviewers", "Added by reviewers")
    _show_table(parent, "Statement statistics", headings, fetch)


def _show_table(parent: QWidget, title: str, headings: Sequence[str], fetch: Callable[[], tuple[str, Rows]]) -> None:
    dialog = TableDialog(parent, title, "Reading the archive…", headings)
    dialog.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.DescendingOrder)
    dialog.table.setSortingEnabled(True)
    dialog.add_button("Close", dialog.accept, default=True)

    def show(found: tuple[str, Rows]) -> None:
        dialog.text.say(found[0])
        dialog.table.fill(found[1])

    in_background(dialog, fetch, show, dialog.complain)
    dialog.present()


def send_to_pacs(parent: QWidget, station: Station, ids: Sequence[str]) -> None:
    archive = station.archive

    def queue() -> None:
        for entry in map(archive.entry, ids):
            if entry.emulated or entry.status in SET_ASIDE:
                why = "emulated" if entry.emulated else entry.status
                raise EcgError(f"Nothing was sent: one ECG is {why}; leave it out.\n{which(entry)}")
        for ecg_id in ids:
            archive.outbox.queue(ecg_id, PACS)

    if not station.settings.hospital.pacs.host:
        raise EcgError("No PACS is set up; give its address in the cart's set-up first.")
    in_background(parent, queue, lambda _: station.changed(f"{counted(len(ids))} queued for the PACS."))


class OutboxDialog(TableDialog):
    def __init__(self, parent: QWidget, station: Station) -> None:
        super().__init__(parent, "Outbox", "", ("To", "ECG", "Queued", "Tries", "Problem"))
        self._archive = station.archive
        self._fetching = Latest(self)
        self._rows: Rows | None = None
        self.add_button("Send now", station.sending_wanted.emit)
        self.add_button("Close", self.accept, default=True)
        timer = QTimer(self)
        timer.timeout.connect(self._refresh)
        timer.start(OUTBOX_EVERY_MS)
        self._refresh()

    def _refresh(self) -> None:
        if not self._fetching.busy:
            self._fetching.run(partial(_outbox, self._archive), self._show, self.complain)

    def _show(self, found: tuple[str, Rows]) -> None:
        self.text.say_or_hide(found[0])
        if found[1] != self._rows:
            self._rows = found[1]
            self.table.fill(self._rows, wrap=True)


def _outbox(archive: Archive) -> tuple[str, Rows]:
    lines: list[str] = []
    rows: Rows = []
    for destination, name in DESTINATIONS.items():
        state = archive.outbox.state(destination)
        last = f", the last at {happened(state.last_sent_at)}" if state.last_sent_at else ""
        lines.append(f"{name}: {state.waiting:,} waiting; {state.sent:,} sent{last}.")
        rows += [
            (name, which(archive.entry(each.ecg_id)), happened(each.queued_at), each.attempts, each.error or "")
            for each in archive.outbox.waiting(destination, limit=PARCELS_SHOWN)
        ]
    return "\n".join(lines), rows


def make_backup(parent: QWidget, station: Station) -> None:
    def start(path: Path) -> None:
        def work(progress: Progress) -> int:
            return back_up(station.own_archive, path, by=station.reviewer, progress=progress.note_or_stop)

        run_job(parent, "Backing up", work, lambda total: station.changed(f"{counted(total)} backed up to {path}."))

    choose_to_save(parent, "Back up the archive", f"ecgcart-{date.today()}.sqlite", "Archive", start)


def restore_backup(parent: QWidget, station: Station) -> None:
    def finish(restored: Restored) -> None:
        station.changed(restored.lines()[0])
        tell(parent, "Restored", "\n".join(restored.lines()), Tone.CAUTION if restored.failed else Tone.GOOD)

    def start(path: Path) -> None:
        def work(progress: Progress) -> Restored:
            return restore(station.own_archive, path, by=station.reviewer, progress=progress.note_or_stop)

        question = f"Whatever {path.name} holds and this archive lacks will be added. Nothing newer is lost."
        ask(
            parent,
            "Restore?",
            question,
            {"Restore": partial(run_job, parent, "Restoring", work, finish), "Cancel": None},
        )

    choose_file(parent, "Restore from a backup", start)


def warn_of_pacs_copies(parent: QWidget, station: Station, ids: Sequence[str]) -> None:
    """After ECGs have been moved or deleted."""

    def warn(held: list[str]) -> None:
        if held:
            text = (
                "A rejection note asks the PACS to withdraw what it was sent, but not every PACS obeys one. "
                "Ask its administrator to check that these are gone:"
            )
            tell(parent, "The PACS may still hold a copy", "\n\n".join([text, *held]))

    in_background(parent, lambda: [line for ecg_id in ids for line in stale_copies(station.archive, ecg_id)], warn)
