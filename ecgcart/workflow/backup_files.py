"""The files behind a backup or a rebuild: drafts, what may be replaced, and setting a damaged archive aside."""

import contextlib
import glob
import itertools
import os
import secrets
import sqlite3
import time
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from sqlalchemy import select

from ..archive.errors import ArchiveError, DamagedError, UnreadableError
from ..archive.rows import read_recording
from ..archive.store import Archive, open_archive
from ..archive.tables import BACKUP_MARK, audit, ecgs, now, versions
from ..archive.values import ACCESSES
from ..durable import sync_folder
from ..errors import EcgError
from ..language import tr

Progress = Callable[[int, int], None]

_DRAFT = ".ecgcart-backup-"
_ABANDONED_AFTER_S = 24 * 3600


@contextlib.contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A private file beside `path`, which takes its place if the block ends well."""
    draft = path.with_name(f"{_DRAFT}{secrets.token_hex(8)}.part")
    _remove_abandoned_drafts(path.parent)
    try:
        draft.touch(mode=0o600, exist_ok=False)
        try:
            yield draft
            draft.replace(path)
            sync_folder(path.parent)
        finally:
            for ending in ("", "-wal", "-shm", "-journal"):
                Path(f"{draft}{ending}").unlink(missing_ok=True)
    except OSError as error:
        raise EcgError(
            tr("{path} cannot be written ({strerror}); choose another place.", path=path, strerror=error.strerror)
        ) from error


def _remove_abandoned_drafts(folder: Path) -> None:
    """A backup that was killed leaves a draft as large as the archive."""
    for draft in folder.glob(f"{_DRAFT}*.part*"):
        with contextlib.suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_S:
                draft.unlink()


def damaged_ecgs(copy: Archive, progress: Progress | None) -> list[str]:
    """The ECGs whose signal or readings fail their checksums. A fault in the file's structure is raised."""
    damaged = []
    with copy.database.reading() as connection:
        if connection.exec_driver_sql("PRAGMA quick_check(1)").scalar() != "ok":
            raise DamagedError(tr("The copy fails its check."))
        listed = connection.scalars(select(ecgs.c.id)).all()
        for done, ecg_id in enumerate(listed, 1):
            try:
                read_recording(connection, ecg_id)
                for reading in connection.scalars(select(versions.c.reading).where(versions.c.ecg_id == ecg_id)):
                    zlib.decompress(reading)
            except (UnreadableError, zlib.error):
                damaged.append(ecg_id)
            if progress:
                progress(done, len(listed))
    return damaged


def require_a_backup_or_nothing(archive: Archive, path: Path) -> None:
    if not os.access(path, os.F_OK):
        return
    if is_file_of(archive, path):
        raise EcgError(tr("{path} is the archive itself; give the backup another name.", path=path))
    with contextlib.suppress(ArchiveError), open_archive(path, create=False, upgrade=False) as earlier:
        if path.is_file() and earlier.get_property(BACKUP_MARK):
            return
    raise EcgError(tr("{path} is there already and is not a backup; give the backup another name.", path=path))


def require_superseded(path: Path, copy: Archive) -> None:
    """The earlier backup may be another cart's, or the last trace of an archive that has since been lost."""
    with open_archive(path, create=False, upgrade=False) as earlier:
        lost = changes_in(earlier) - changes_in(copy)
    if lost:
        raise EcgError(
            tr(
                "{path} holds ECGs or changes that this archive lacks, so it was kept; give the backup another "
                "name, or restore that one first.",
                path=path,
            )
        )
    _require_unused(path)


def changes_in(archive: Archive, ecg_id: str | None = None) -> set[str]:
    """The uids of the audit events of one ECG or of all. Whatever is done to an ECG leaves one."""
    whose = audit.c.ecg_id == ecg_id if ecg_id else audit.c.ecg_id.is_not(None)
    with archive.database.reading() as connection:
        return set(connection.scalars(select(audit.c.uid).where(whose, audit.c.action.not_in(ACCESSES))))


def is_file_of(archive: Archive, path: Path) -> bool:
    return not archive.is_central and path.samefile(archive.name)


def set_aside(path: Path) -> None:
    # Only our own file may be renamed, and not one that a newer program has made.
    with contextlib.suppress(DamagedError):
        open_archive(path, upgrade=False).close()
    names = (f"{path.stem}-damaged-{now():%Y%m%d}-{number}{path.suffix}" for number in itertools.count(1))
    aside = next(free for free in map(path.with_name, names) if not free.exists())
    try:
        _require_unused(path)
        path.rename(aside)
        with contextlib.suppress(FileNotFoundError):
            Path(f"{path}-wal").rename(f"{aside}-wal")
        sync_folder(path.parent)
    except OSError as error:
        raise ArchiveError(f"{path} cannot be renamed ({error.strerror}); restore to another place.") from error


def files_set_aside(path: Path) -> list[Path]:
    """Those of earlier rebuilds too, which may have been cut short."""
    found = path.parent.glob(f"{glob.escape(path.stem)}-damaged-*{glob.escape(path.suffix)}")
    return sorted(aside for aside in found if not aside.name.endswith(("-wal", "-shm")))


def _require_unused(path: Path) -> None:
    """A program that had the file open would go on storing ECGs in it after it was renamed or replaced."""
    try:
        with contextlib.closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as connection:
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
            raise ArchiveError(f"{path} is in use; close every ecgcart window that has it, and try again.") from error
