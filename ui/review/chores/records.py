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
from ecgcart.interpretation.phrasebook import outline_of
from ecgcart.language import later, reworded, tr, tr_n
from ecgcart.names import heading_of, name_of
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
DESTINATIONS = {PACS: later("PACS"), CENTRAL: later("Central archive")}
AUDIT_HEADINGS = (later("When"), later("Who"), later("What"), later("ECG"), later("Detail"))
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

    _show_table(parent, tr("Audit trail"), list(map(tr, AUDIT_HEADINGS)), fetch)


def show_statistics(parent: QWidget, station: Station, query: Query) -> None:
    """For the ECGs of the search. Only confirmed ones count, since nobody has judged the others."""
    archive, wording = station.archive, station.settings.analysis.wording
    confirmed = replace(query, status=Status.CONFIRMED)

    def fetch() -> tuple[str, Rows]:
        names = statement_names(wording)
        everywhere = {each.id: each.printed for each in archive.statistics(replace(query, status=None))}
        judged = {each.id: (each.printed, each.deleted, each.added) for each in archive.statistics(confirmed)}
        rows: Rows = [
            (names.get(key) or outline_of(key), everywhere.get(key, 0), *judged.get(key, (0, 0, 0)))
            for key in everywhere | judged
        ]
        total = archive.count(replace(query, status=None))
        return tr(
            "{ecgs} match the search, of which {confirmed:,} are confirmed.",
            ecgs=counted(total),
            confirmed=archive.count(confirmed),
        ), rows

    headings = (
        tr("Statement"),
        tr("Printed"),
        tr("Printed, in confirmed ECGs"),
        tr("Deleted by reviewers"),
        tr("Added by reviewers"),
    )
    _show_table(parent, tr("Statement statistics"), headings, fetch)


def _show_table(parent: QWidget, title: str, headings: Sequence[str], fetch: Callable[[], tuple[str, Rows]]) -> None:
    dialog = TableDialog(parent, title, tr("Reading the archive…"), headings)
    dialog.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.DescendingOrder)
    dialog.table.setSortingEnabled(True)
    dialog.add_button(tr("Close"), dialog.accept, default=True)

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
                why = tr("emulated") if entry.emulated else name_of(entry.status)
                raise EcgError(
                    tr("Nothing was sent: one ECG is {why}; leave it out.\n{ecg}", why=why, ecg=which(entry))
                )
        for ecg_id in ids:
            archive.outbox.queue(ecg_id, PACS)

    if not station.settings.hospital.pacs.host:
        raise EcgError(tr("No PACS is set up; give its address in the cart's set-up first."))
    in_background(parent, queue, lambda _: station.changed(tr("{ecgs} queued for the PACS.", ecgs=counted(len(ids)))))


class OutboxDialog(TableDialog):
    def __init__(self, parent: QWidget, station: Station) -> None:
        super().__init__(parent, tr("Outbox"), "", (tr("To"), tr("ECG"), tr("Queued"), tr("Tries"), tr("Problem")))
        self._archive = station.archive
        self._fetching = Latest(self)
        self._rows: Rows | None = None
        self.add_button(tr("Send now"), station.sending_wanted.emit)
        self.add_button(tr("Close"), self.accept, default=True)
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
    for destination, name in zip(DESTINATIONS, map(tr, DESTINATIONS.values()), strict=True):
        state = archive.outbox.state(destination)
        last = tr(", the last at {time}", time=happened(state.last_sent_at)) if state.last_sent_at else ""
        lines.append(
            tr(
                "{name}: {waiting:,} waiting; {sent:,} sent{last}.",
                name=name,
                waiting=state.waiting,
                sent=state.sent,
                last=last,
            )
        )
        rows += [
            (name, which(archive.entry(each.ecg_id)), happened(each.queued_at), each.attempts, each.error or "")
            for each in archive.outbox.waiting(destination, limit=PARCELS_SHOWN)
        ]
    return "\n".join(lines), rows


def make_backup(parent: QWidget, station: Station) -> None:
    def start(path: Path) -> None:
        def work(progress: Progress) -> int:
            return back_up(station.own_archive, path, by=station.reviewer, progress=progress.note_or_stop)

        run_job(
            parent,
            tr("Backing up"),
            work,
            lambda total: station.changed(tr("{ecgs} backed up to {path}.", ecgs=counted(total), path=path)),
        )

    choose_to_save(parent, tr("Back up the archive"), f"ecgcart-{date.today()}.sqlite", tr("Archive"), start)


def restore_backup(parent: QWidget, station: Station) -> None:
    def finish(restored: Restored) -> None:
        station.changed(restored.lines()[0])
        tell(parent, tr("Restored"), "\n".join(restored.lines()), Tone.CAUTION if restored.failed else Tone.GOOD)

    def start(path: Path) -> None:
        def work(progress: Progress) -> Restored:
            return restore(station.own_archive, path, by=station.reviewer, progress=progress.note_or_stop)

        question = tr(
            "Whatever {name} holds and this archive lacks will be added. Nothing newer is lost.", name=path.name
        )
        ask(
            parent,
            tr("Restore?"),
            question,
            {tr("Restore"): partial(run_job, parent, tr("Restoring"), work, finish), tr("Cancel"): None},
        )

    choose_file(parent, tr("Restore from a backup"), start)


def warn_of_pacs_copies(parent: QWidget, station: Station, ids: Sequence[str]) -> None:
    """After ECGs have been moved or deleted."""

    def warn(held: list[str]) -> None:
        if held:
            text = tr(
                "A rejection note asks the PACS to withdraw what it was sent, but not every PACS obeys one. Ask "
                "its administrator to check that these are gone:"
            )
            tell(parent, tr("The PACS may still hold a copy"), "\n\n".join([text, *held]))

    in_background(parent, lambda: [line for ecg_id in ids for line in stale_copies(station.archive, ecg_id)], warn)
