"""Backing up and restoring, while the archive is in use. A backup is itself an archive, in one SQLite file."""

import contextlib
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from sqlalchemy import Connection, func, select

from ..archive import audit, conflicts
from ..archive.connection.database import Database
from ..archive.connection.location import Location, resolve
from ..archive.errors import ArchiveError, DamagedError, UnreadableError
from ..archive.outbox import enqueue, pass_on_change
from ..archive.rows import find_head, head_of
from ..archive.store import Archive, open_archive
from ..archive.tables import BACKUP_MARK, ecgs, now, outbox
from ..archive.transfer import Difference, Merged, by_a_person, merge, read_bundle
from ..archive.values import PACS, Action
from ..errors import EcgError
from ..language import tr
from ..patient import Patient
from . import backup_files
from .backup_files import Progress, is_file_of
from .filing import Filing

_PAGES_A_STEP = 2000


@dataclass(frozen=True)
class Restored:
    """How many of the backup's ECGs were missing, were behind it, were there already, and could not be read."""

    added: int = 0
    updated: int = 0
    unchanged: int = 0
    failed: tuple[str, ...] = ()
    deleted_since: int = 0
    lost_in_rebuild: bool = False  # the damaged file held more, or may have

    def lines(self) -> list[str]:
        said = [
            tr(
                "ECGs added: {added}; brought up to date: {updated}; already there: {unchanged}.",
                added=self.added,
                updated=self.updated,
                unchanged=self.unchanged,
            )
        ]
        if self.deleted_since:
            said.append(
                tr(
                    "Deleted after the backup, and left so: {deleted_since}. Review can bring them back.",
                    deleted_since=self.deleted_since,
                )
            )
        if self.failed:
            said.append(tr("Damaged, and not restored: {failed}. Try another backup.", failed=", ".join(self.failed)))
        return said


def back_up(archive: Archive, path: Path, *, by: str | None = None, progress: Progress | None = None) -> int:
    """Write a checked copy that only its owner can read, and say how many ECGs it holds.

    The only file ever replaced is an earlier backup, by a whole one that holds all that it held. If some ECGs are
    damaged, the rest are backed up under a new name only, and DamagedError names them.
    """
    path = path.expanduser().absolute()
    backup_files.require_a_backup_or_nothing(archive, path)
    if archive.is_central:  # its administrator's job, which the server refuses to anyone else
        _note(archive, Action.BACKED_UP, by, path)
    with backup_files.draft_of(path) as draft:
        damaged = (_copy_rows if archive.is_central else _copy_pages)(archive, draft, progress)
        fault = tr("These ECGs are damaged in {name}: {damaged}.", name=archive.name, damaged=_some(damaged))
        with open_archive(draft) as copy:
            copy.set_property(BACKUP_MARK, now().isoformat())
            with copy.database.reading() as connection:
                total = connection.scalar(select(func.count()).select_from(ecgs)) or 0
            if path.exists():
                if damaged:
                    raise DamagedError(
                        tr(
                            "{fault} {path} may hold them whole, so it was kept; use another name.",
                            fault=fault,
                            path=path,
                        )
                    )
                backup_files.require_superseded(path, copy)
    if not archive.is_central:
        with contextlib.suppress(ArchiveError):  # a full or read-only archive is the one most in need of a backup
            _note(archive, Action.BACKED_UP, by, path)
    if damaged:
        raise DamagedError(
            tr(
                "{fault} The rest are in {path}; keep the earlier backups, and see `ecgcart restore -h`.",
                fault=fault,
                path=path,
            )
        )
    return total


def restore(archive: Archive, path: Path, *, by: str | None = None, progress: Progress | None = None) -> Restored:
    """Add whatever the backup holds and the archive lacks. Nothing stored or changed since the backup is lost."""
    with open_archive(path, create=False, upgrade=False) as backup:
        if is_file_of(archive, Path(backup.name)):
            raise EcgError(tr("{path} is the archive itself; choose a backup of it.", path=path))
        _note(archive, Action.RESTORED, by, path)
        restored = _merge_all(backup, archive, progress)
        _compare_across(backup, archive)
    return restored


def rebuild(location: Location, path: Path, *, progress: Progress | None = None) -> tuple[Restored, list[str]]:
    """Make a damaged archive anew from a backup and what can still be read of it. Returns notes on the rescue too."""
    place = resolve(location)
    if not isinstance(place, Path):
        raise EcgError("Only a local archive can be rebuilt; restore a central one into a new database.")
    with open_archive(path, create=False, upgrade=False) as backup:
        if place.exists() and is_file_of(backup, place):
            raise EcgError(f"{path} is the archive itself; choose a backup of it.")
    if place.exists():
        backup_files.set_aside(place)
    with open_archive(place) as archive:
        restored = restore(archive, path, progress=progress)
        rescues = [_rescue(aside, archive, progress) for aside in backup_files.files_set_aside(place)]
    lost = any(losses for _, losses in rescues)
    return replace(restored, lost_in_rebuild=lost), [line for notes, losses in rescues for line in notes + losses]


def _rescue(aside: Path, archive: Archive, progress: Progress | None) -> tuple[list[str], list[str]]:
    """What was done, and what was lost."""
    notes = [f"The damaged archive is kept as {aside}"]
    try:
        with open_archive(aside, upgrade=False) as damaged:
            rescued = _merge_all(damaged, archive, progress)
            notes.append(f"Rescued from it: later ECGs {rescued.added}; later changes {rescued.updated}.")
            behind = [ecg_id for ecg_id in rescued.failed if _has_more_of(damaged, archive, ecg_id)]
    except DamagedError:
        return notes, ["It cannot be read, so ECGs stored after the backup may be missing."]
    with archive.database.reading() as connection:
        absent = [ecg_id for ecg_id in behind if find_head(connection, ecg_id) is None]
    losses = {
        "Unreadable, and not in the backup": absent,
        "Restored, but without their changes since the backup": [one for one in behind if one not in absent],
    }
    return notes, [f"{words}: {', '.join(ids)}." for words, ids in losses.items() if ids]


def _has_more_of(damaged: Archive, archive: Archive, ecg_id: str) -> bool:
    try:
        return bool(backup_files.changes_in(damaged, ecg_id) - backup_files.changes_in(archive, ecg_id))
    except DamagedError:
        return True


def _merge_all(source: Archive, target: Archive, progress: Progress | None) -> Restored:
    with source.database.reading() as connection:
        listed = connection.execute(select(ecgs.c.id, ecgs.c.deleted).order_by(ecgs.c.sorted_at)).all()
    added = updated = unchanged = deleted_since = 0
    failed = []
    for done, (ecg_id, was_deleted) in enumerate(listed, 1):
        try:
            merged = _merge_one(source, target, ecg_id)
        except UnreadableError:
            failed.append(ecg_id)
        else:
            if merged.difference is None:
                added += 1
            else:
                updated += merged.changed
                unchanged += not merged.changed
                deleted_since += merged.difference.head.deleted and not (was_deleted or merged.changed)
        if progress:
            progress(done, len(listed))
    with contextlib.suppress(DamagedError), source.database.reading() as theirs, _restoring(target) as ours:
        audit.copy_general_events(theirs, ours)
    return Restored(added, updated, unchanged, tuple(failed), deleted_since)


def _merge_one(source: Archive, target: Archive, ecg_id: str) -> Merged:
    pacs_row = select(outbox.c.waiting).where(outbox.c.ecg_id == ecg_id, outbox.c.destination == PACS)
    try:
        with source.database.reading() as connection:
            bundle, waits_for_pacs = read_bundle(connection, ecg_id), connection.scalar(pacs_row)
    except DamagedError as error:
        raise UnreadableError(str(error)) from error
    with _restoring(target) as connection:
        merged = merge(connection, bundle, _is_ahead)
        if merged.changed:
            pass_on_change(connection, ecg_id)
        if merged.difference is None and waits_for_pacs is not None:
            enqueue(connection, ecg_id, [PACS], waiting=waits_for_pacs)
        # A dispute that was raised here has either been settled or is still open.
        if merged.changed and not conflicts.ever_disputed(connection, ecg_id):
            for dispute in bundle.disputes:
                conflicts.dispute(connection, head_of(connection, ecg_id), dispute.patient, dispute.other)
    return merged


@contextlib.contextmanager
def _restoring(target: Archive) -> Iterator[Connection]:
    """A transaction in which the server lets an administrator keep the signers and times of the backup."""
    with target.database.writing() as connection:
        if target.is_central:
            connection.exec_driver_sql("SET LOCAL ecgcart.restoring = on")
        yield connection


def _compare_across(backup: Archive, archive: Archive) -> None:
    """Where a patient has ECGs both from the backup and not, each set may have been compared without the other."""
    filed = select(ecgs.c.id, ecgs.c.patient_key, ecgs.c.emulated).where(ecgs.c.patient_key.is_not(None))
    with backup.database.reading() as source, archive.database.reading() as target:
        theirs, ours = (set(map(tuple, connection.execute(filed))) for connection in (source, target))
    for key, emulated in {row[1:] for row in ours - theirs} & {row[1:] for row in theirs}:
        Filing(archive).refresh(Patient(key), emulated)


def _is_ahead(difference: Difference) -> bool:
    """The backup has versions that the archive lacks, and nobody has worked on the ECG in the archive meanwhile."""
    return by_a_person(difference.incoming) and not by_a_person(difference.own)


def _copy_pages(archive: Archive, draft: Path, progress: Progress | None) -> list[str]:
    """Returns the damaged ECGs."""

    def stepped(_status: int, left: int, total: int) -> None:
        if progress:
            progress(total - left, total)

    with archive.database.reading() as connection:
        # Holding one snapshot keeps the copy from starting again whenever an ECG is stored.
        connection.exec_driver_sql("BEGIN")
        connection.scalar(select(ecgs.c.id).limit(1))
        source = cast(sqlite3.Connection, connection.connection.driver_connection)
        try:
            with contextlib.closing(sqlite3.connect(draft)) as copy:
                # A backup is one plain file: a write-ahead log needs shared memory, which a network share lacks.
                copy.execute("PRAGMA locking_mode = EXCLUSIVE")
                source.backup(copy, pages=_PAGES_A_STEP, progress=stepped)
                copy.execute("PRAGMA journal_mode = DELETE")
        except sqlite3.Error as error:
            raise EcgError(
                tr(
                    "The backup cannot be written in {parent} ({error}); choose another place.",
                    parent=draft.parent,
                    error=error,
                )
            ) from error
    try:
        with open_archive(draft) as made:
            return backup_files.damaged_ecgs(made, progress)
    except DamagedError as error:
        raise DamagedError(
            tr("The archive {name} is damaged, so no backup was made; see `ecgcart restore --help`.", name=archive.name)
        ) from error


def _copy_rows(archive: Archive, draft: Path, progress: Progress | None) -> list[str]:
    """Returns the damaged ECGs."""
    with Archive(Database(draft)) as copy:  # made here, and so with no write-ahead log
        with copy.database.migrating() as connection:
            copy.database.upgrade(connection)
        return list(_merge_all(archive, copy, progress).failed)


def _some(ecg_ids: list[str], most: int = 10) -> str:
    return ", ".join(ecg_ids[:most]) + (tr(" and {most} more", most=len(ecg_ids) - most) if ecg_ids[most:] else "")


def _note(archive: Archive, action: Action, by: str | None, path: Path) -> None:
    with archive.database.writing() as connection:
        audit.record(connection, action, by, None, str(path))
