"""Backing up and restoring, while the archive is in use. A backup is itself an archive, in one SQLite file."""

import contextlib
import os
import secrets
import sqlite3
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import cast

from sqlalchemy import func, select

from ..errors import EcgError
from ..filing import Filing
from ..patient import Patient
from . import audit
from .errors import ArchiveError, DamagedError, UnreadableError
from .location import Location, resolve
from .outbox import enqueue, pass_on_change
from .rows import find_head
from .store import Archive, open_archive
from .tables import audit as audit_table
from .tables import ecgs, now
from .transfer import Difference, Merged, by_a_person, merge, read_bundle
from .values import PACS, Action

Progress = Callable[[int, int], None]

_BACKUP_MARK = "backed_up_at"
_PAGES_A_STEP = 2000


@dataclass(frozen=True)
class Restored:
    """How many of the backup's ECGs were missing, were behind it, were there already, and could not be read."""

    added: int = 0
    updated: int = 0
    unchanged: int = 0
    failed: tuple[str, ...] = ()
    deleted_since: int = 0

    def lines(self) -> list[str]:
        said = [f"ECGs added: {self.added}; brought up to date: {self.updated}; already there: {self.unchanged}."]
        if self.deleted_since:
            said.append(f"Deleted after the backup, and left so: {self.deleted_since}. Review can bring them back.")
        if self.failed:
            said.append(f"Damaged, and not restored: {', '.join(self.failed)}. Try another backup.")
        return said


def back_up(archive: Archive, path: Path, *, by: str | None = None, progress: Progress | None = None) -> int:
    """Write a checked copy that only its owner can read, and say how many ECGs it holds.

    An earlier backup at `path` is replaced only once the new one is whole. Any other file is never replaced.
    """
    path = path.expanduser().absolute()
    _require_replaceable(archive, path)
    if archive.is_central:  # its administrator's job, which the server refuses to anyone else
        _note(archive, Action.BACKED_UP, by, path)
    with _draft_of(path) as draft:
        if archive.is_central:
            _copy_rows(archive, draft, progress)
        else:
            _copy_pages(archive, draft, progress)
        with open_archive(draft) as copy:
            copy.set_property(_BACKUP_MARK, now().isoformat())
            with copy.database.reading() as connection:
                if connection.exec_driver_sql("PRAGMA quick_check(1)").scalar() != "ok":
                    raise DamagedError(
                        f"The archive {archive.name} is damaged, so no backup was made; see `ecgcart restore --help`."
                    )
                total = connection.scalar(select(func.count()).select_from(ecgs)) or 0
    if not archive.is_central:
        with contextlib.suppress(ArchiveError):  # a full or read-only archive is the one most in need of a backup
            _note(archive, Action.BACKED_UP, by, path)
    return total


def restore(archive: Archive, path: Path, *, by: str | None = None, progress: Progress | None = None) -> Restored:
    """Add whatever the backup holds and the archive lacks. Nothing stored or changed since the backup is lost."""
    with open_archive(path, create=False) as backup:
        if _is_file_of(archive, Path(backup.name)):
            raise EcgError(f"{path} is the archive itself; choose a backup of it.")
        _note(archive, Action.RESTORED, by, path)
        restored = _merge_all(backup, archive, progress)
        _compare_across(backup, archive)
    return restored


def rebuild(location: Location, path: Path, *, progress: Progress | None = None) -> tuple[Restored, list[str]]:
    """Make a damaged archive anew from a backup and what can still be read of it. Returns notes on the rescue too."""
    place = resolve(location)
    if not isinstance(place, Path):
        raise EcgError("Only a local archive can be rebuilt; restore a central one into a new database.")
    with open_archive(path, create=False) as backup:
        if place.exists() and _is_file_of(backup, place):
            raise EcgError(f"{path} is the archive itself; choose a backup of it.")
    aside = _set_aside(place) if place.exists() else None
    with open_archive(place) as archive:
        restored = restore(archive, path, progress=progress)
        if aside is None:
            return restored, []
        notes = [f"The damaged archive is kept as {aside}"]
        try:
            with open_archive(aside, create=False) as damaged:
                rescued = _merge_all(damaged, archive, progress)
        except DamagedError:
            return restored, [*notes, "Nothing could be read from it, so ECGs stored after the backup are missing."]
        notes.append(f"Rescued from it: later ECGs {rescued.added}; later changes {rescued.updated}.")
        with archive.database.reading() as connection:
            if lost := [ecg_id for ecg_id in rescued.failed if find_head(connection, ecg_id) is None]:
                notes.append(f"Unreadable, and not in the backup: {', '.join(lost)}.")
    return restored, notes


def _set_aside(path: Path) -> Path:
    # Only our own file may be renamed, and not one that a newer program has made.
    with contextlib.suppress(DamagedError):
        open_archive(path).close()
    aside = path.with_name(f"{path.stem}-damaged-{now():%Y%m%d-%H%M%S}{path.suffix}")
    try:
        _require_unused(path)
        path.rename(aside)
        with contextlib.suppress(FileNotFoundError):
            Path(f"{path}-wal").rename(f"{aside}-wal")
    except OSError as error:
        raise ArchiveError(f"{path} cannot be renamed ({error.strerror}); restore to another place.") from error
    return aside


def _require_unused(path: Path) -> None:
    """A program that had the file open would go on storing ECGs in it under its new name."""
    try:
        with contextlib.closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as connection:
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
            raise ArchiveError(f"The archive {path} is in use; close every ecgcart window, and try again.") from error


def _merge_all(source: Archive, target: Archive, progress: Progress | None) -> Restored:
    with source.database.reading() as connection:
        listed = connection.execute(select(ecgs.c.id, ecgs.c.deleted).order_by(ecgs.c.sorted_at)).all()
    for_pacs = {parcel.ecg_id for parcel in source.outbox.waiting(PACS)}
    added = updated = unchanged = deleted_since = 0
    failed = []
    for done, (ecg_id, was_deleted) in enumerate(listed, 1):
        try:
            merged = _merge_one(source, target, ecg_id, ecg_id in for_pacs)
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
    return Restored(added, updated, unchanged, tuple(failed), deleted_since)


def _merge_one(source: Archive, target: Archive, ecg_id: str, for_pacs: bool) -> Merged:
    try:
        with source.database.reading() as connection:
            bundle = read_bundle(connection, ecg_id)
    except DamagedError as error:
        raise UnreadableError(str(error)) from error
    with target.database.writing() as connection:
        merged = merge(connection, bundle, _is_ahead)
        if merged.changed:
            pass_on_change(connection, ecg_id)
        if for_pacs and merged.difference is None:
            enqueue(connection, ecg_id, [PACS])
    return merged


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


def _copy_pages(archive: Archive, draft: Path, progress: Progress | None) -> None:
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
                source.backup(copy, pages=_PAGES_A_STEP, progress=stepped)
        except sqlite3.Error as error:
            raise EcgError(
                f"The backup cannot be written in {draft.parent} ({error}); choose another place."
            ) from error


def _copy_rows(archive: Archive, draft: Path, progress: Progress | None) -> None:
    with open_archive(draft) as copy:
        if failed := _merge_all(archive, copy, progress).failed:
            raise DamagedError(f"No backup was made, for these ECGs are damaged: {', '.join(failed)}; use pg_dump.")
        general = select(audit_table).where(audit_table.c.ecg_id.is_(None)).order_by(audit_table.c.number)
        with archive.database.reading() as source, copy.database.writing() as target:
            audit.copy_events(target, [dict(event) for event in source.execute(general).mappings()])


@contextlib.contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    """A private file beside `path`, which takes its place if the block ends well."""
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        try:
            draft.touch(mode=0o600, exist_ok=False)
            yield draft
            draft.replace(path)
            sync_folder(path.parent)
        finally:
            for ending in ("", "-wal", "-shm", "-journal"):
                Path(f"{draft}{ending}").unlink(missing_ok=True)
    except OSError as error:
        raise EcgError(f"{path} cannot be written ({error.strerror}); choose another place.") from error


def sync_folder(folder: Path) -> None:
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _require_replaceable(archive: Archive, path: Path) -> None:
    if not os.access(path, os.F_OK):
        return
    if _is_file_of(archive, path):
        raise EcgError(f"{path} is the archive itself; give the backup another name.")
    with contextlib.suppress(ArchiveError), open_archive(path, create=False) as earlier:
        # Someone may have gone on to use an old backup as their archive.
        made, last = earlier.get_property(_BACKUP_MARK), earlier.audit_trail(limit=1)
        if path.is_file() and made and not (last and last[0].at > datetime.fromisoformat(made)):
            return
    raise EcgError(f"{path} is there already and is not a backup; give the backup another name.")


def _is_file_of(archive: Archive, path: Path) -> bool:
    return not archive.is_central and path.samefile(archive.name)


def _note(archive: Archive, action: Action, by: str | None, path: Path) -> None:
    with archive.database.writing() as connection:
        audit.record(connection, action, by, None, str(path))
