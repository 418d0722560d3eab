"""Everything that changes an ECG. Each function does its whole job inside the caller's transaction."""

import contextlib
from collections.abc import Iterable
from dataclasses import replace

from sqlalchemy import Connection, select, update

from ..ecg import Ecg
from ..errors import EcgError
from ..language import tr
from ..names import name_of
from ..recording import SourceKind
from ..report import Report
from . import audit, conflicts, rows
from .connection.database import lock
from .errors import StaleVersionError, UnreadableError
from .identity import describe, identity_of
from .ids import new_id
from .likeness import MOST_LOOKALIKES, rms_marks, same_occasion, same_signal
from .outbox import enqueue, pass_on_change, send_again
from .rows import AnyRow, Columns
from .samples import digest_of
from .tables import ecgs, now, versions
from .values import PACS, Action, Stored
from .voiding import require_sound_comparison, void_comparisons

FLAGS = {
    Action.REJECTED: ("rejected", True),
    Action.ACCEPTED: ("rejected", False),
    Action.DELETED: ("deleted", True),
    Action.UNDELETED: ("deleted", False),
}


def add(
    connection: Connection, report: Report, signal: Columns, version: Columns, destinations: Iterable[str]
) -> Stored:
    ecg, by = report.ecg, version["author"]
    ecg_id = new_id(ecg, signal["digest"])
    lock(connection, f"ecg {ecg_id}")
    if stored := find_copy(connection, ecg_id, ecg):
        return stored
    source = ecg.recording.source
    rows.add_ecg(connection, ecg_id, report, signal, now(), here=source.kind is not SourceKind.FILE)
    number = rows.add_version(connection, ecg_id, version)
    audit.record(connection, Action.STORED, by, ecg_id, f"{source.kind} {source.name}".strip())
    conflicts.reconsider(connection, ecg.recording.emulated, by, ecg.patient.id)
    enqueue(connection, ecg_id, destinations)
    return _as_stored(connection, ecg_id, number, report)


def find_copy(connection: Connection, ecg_id: str, ecg: Ecg) -> Stored | None:
    """The stored ECG that is this one: bit for bit, or as a file format has rounded it."""
    if head := rows.find_head(connection, ecg_id):
        return replace(rows.read_stored(connection, head), duplicate=True)
    if ecg.recording.source.kind is SourceKind.DEVICE:
        return None
    alike = rows.with_like_signal(*rms_marks(ecg.recording))
    heads = [head for head in connection.execute(alike) if same_occasion(ecg, rows.entry_of(head))]
    for head in heads[:MOST_LOOKALIKES]:
        with contextlib.suppress(UnreadableError):
            stored = rows.read_stored(connection, head)
            if same_signal(ecg.recording, stored.report.ecg.recording):
                return replace(stored, duplicate=True)
    return None


def revise(connection: Connection, ecg_id: str, based_on: int, report: Report, version: Columns) -> Stored:
    """Make `report` the current version, provided that version `based_on` still is."""
    head = rows.locked_head(connection, ecg_id)
    action, by = Action(version["action"]), version["author"]
    _require_unchanged(connection, head, based_on)
    if head.deleted or (head.rejected and action is Action.CONFIRMED):
        raise EcgError(
            tr(
                "The ECG {id} has been {head}; bring it back before changing it.",
                id=head.id,
                head=name_of(rows.status_of(head)),
            )
        )
    if digest_of(report.ecg.recording.samples_uv) != rows.signal_digest(connection, head.id):
        raise EcgError(
            tr("This report was made from another signal than that of {id}; open the ECG again.", id=head.id)
        )
    number = rows.add_version(connection, head.id, version)
    make_current(connection, head, number, report, by)
    if action is Action.CONFIRMED:
        require_sound_comparison(connection, report)
    detail = f"version {number}"
    if action in (Action.CORRECTED, Action.MOVED):
        conflicts.end_disputes(connection, head.id, by)
        detail += f": from {describe(rows.patient_of(head))} to {describe(report.ecg.patient)}"
    if (taken_at := _taken_at(report)) != head.acquired_at:
        detail += f"; time from {head.acquired_at or 'none'} to {taken_at}"
    audit.record(connection, action, by, head.id, detail)
    pass_on_change(connection, head.id)
    return _as_stored(connection, head.id, number, report)


def _as_stored(connection: Connection, ecg_id: str, number: int, report: Report) -> Stored:
    if report.confirmation:  # a PostgreSQL server puts its own name and time in it
        report = replace(report, confirmation=rows.confirmation_of(rows.read_version(connection, ecg_id, number)))
    return rows.stored_as(connection, rows.head_of(connection, ecg_id), number, report)


def _taken_at(report: Report) -> str | None:
    time = report.ecg.recording.acquired_at
    return time.isoformat() if time else None


def make_current(
    connection: Connection, head: AnyRow, number: int, report: Report, by: str | None, *, tell_pacs: bool = True
) -> None:
    conflicts.lock_patients(connection, head.patient_id, report.ecg.patient.id)
    rows.make_current(connection, head, number, report)
    conflicts.reconsider(connection, head.emulated, by, head.patient_id, report.ecg.patient.id)
    void_comparisons(connection, head, by)
    relabelled = (identity_of(report.ecg.patient), _taken_at(report)) != (rows.patient_of(head), head.acquired_at)
    if tell_pacs and (report.confirmation or relabelled):
        send_again(connection, head.id, PACS)


def set_aside(connection: Connection, ecg_id: str, action: Action, by: str | None, reason: str) -> None:
    """Reject, delete or bring back an ECG. Doing it a second time changes nothing."""
    head = rows.locked_head(connection, ecg_id)
    if action is Action.REJECTED and head.confirmed:
        raise EcgError(
            tr("The ECG {id} has been confirmed, so it cannot be rejected; a reviewer can delete it.", id=head.id)
        )
    if apply_flag(connection, head, action, by):
        audit.record(connection, action, by, head.id, reason)
        pass_on_change(connection, head.id)


def apply_flag(connection: Connection, head: AnyRow, action: Action, by: str | None, *, tell_pacs: bool = True) -> bool:
    """Set the flag that `action` stands for, and say whether that changed anything."""
    flag, value = FLAGS[action]
    if getattr(head, flag) == value:
        return False
    conflicts.lock_patients(connection, head.patient_id)
    connection.execute(update(ecgs).where(ecgs.c.id == head.id), {flag: value})
    conflicts.reconsider(connection, head.emulated, by, head.patient_id)
    void_comparisons(connection, head, by)
    if tell_pacs:
        send_again(connection, head.id, PACS)
    return True


def _require_unchanged(connection: Connection, head: AnyRow, based_on: int) -> None:
    if head.version != based_on:
        latest = select(versions.c.action, versions.c.author, versions.c.at)
        action, author, at = connection.execute(
            latest.where(versions.c.ecg_id == head.id, versions.c.number == head.version)
        ).one()
        raise StaleVersionError(
            tr(
                "This ECG was {action} by {author} at {at:%H:%M} after you opened it, so your change was not "
                "saved; open it again.",
                action=name_of(Action(action)),
                author=author,
                at=at,
            )
        )
