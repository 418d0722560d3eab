"""Deleting ECGs and bringing them back. Nothing is erased."""

from collections.abc import Callable, Sequence
from itertools import takewhile

from PySide6.QtWidgets import QLineEdit, QWidget

from ecgcart.archive.values import Entry
from ecgcart.language import tr

from ...patient.form import typed_text
from ...widgets.background import in_background
from ..dialogs import Dialog, Progress, run_job
from ..station import Station
from ..words import counted, which
from .records import warn_of_pacs_copies

MOST_NAMED = 6
LONGEST_REASON = 200


def delete(parent: QWidget, station: Station, entries: Sequence[Entry], done: Callable[[list[str]], object]) -> None:
    """`done` gets the ids of those that were deleted, which are fewer if the job was cancelled."""
    named = [which(entry) + tr(", confirmed") * bool(entry.confirmation) for entry in entries[:MOST_NAMED]]
    if len(entries) > MOST_NAMED:
        named.append(tr("and {most_named} more", most_named=len(entries) - MOST_NAMED))
    undoing = tr("A deleted ECG is kept, and can be brought back from the list of deleted ECGs.")

    def ask(reviewer: str) -> None:
        dialog = Dialog(parent, tr("Delete {ecgs}?", ecgs=counted(len(entries))), "\n".join((*named, "", undoing)))
        reason = QLineEdit()
        reason.setMaxLength(LONGEST_REASON)
        reason.setPlaceholderText(tr("for the audit trail"))
        dialog.form.addRow(tr("Reason"), reason)

        def go_ahead() -> None:
            why, filing = typed_text(reason) or "", station.filing

            def work(progress: Progress) -> list[str]:
                deleted: list[str] = []
                for entry in takewhile(lambda _: not progress.stop.is_set(), entries):
                    filing.delete(entry.id, by=reviewer, reason=why)
                    deleted.append(entry.id)
                    progress.note(len(deleted), len(entries))
                return deleted

            def finish(deleted: list[str]) -> None:
                done(deleted)
                warn_of_pacs_copies(parent, station, deleted)

            dialog.accept()
            run_job(parent, tr("Deleting"), work, finish)

        dialog.add_button(tr("Delete"), go_ahead, default=True)
        dialog.add_button(tr("Cancel"), dialog.reject)
        dialog.present()

    station.as_reviewer(parent, ask)


def bring_back(parent: QWidget, station: Station, ids: Sequence[str], done: Callable[[], object] | None = None) -> None:
    filing = station.filing

    def work(reviewer: str) -> None:
        for ecg_id in ids:
            filing.bring_back(ecg_id, by=reviewer)

    def finish(_: None) -> None:
        station.changed(tr("{ecgs} brought back.", ecgs=counted(len(ids))))
        if done:
            done()

    station.as_reviewer(parent, lambda reviewer: in_background(parent, lambda: work(reviewer), finish))
