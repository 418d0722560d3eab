"""Opening a database at this program's schema: making a new one, and upgrading an old one without risk to it."""

import contextlib
import itertools
import os
import sqlite3
import tempfile
from pathlib import Path
from typing import cast

from ...durable import sync_folder
from ...language import tr
from ..errors import ArchiveError, DamagedError
from ..tables import BACKUP_MARK, REVISION, now
from .database import Database
from .engines import create_file
from .location import Location, resolve


def open_database(location: Location, *, create: bool, upgrade: bool) -> Database:
    place = resolve(location)
    if isinstance(place, Path):
        _require_file(place, create)
    database = Database(place)
    try:
        with database.reading() as connection:
            revision = database.revision(connection)
        if revision == REVISION:
            return database
        if not isinstance(place, Path):
            raise ArchiveError(
                tr(
                    "{name} is not set up for this version of ecgcart; its administrator must run `ecgcart central "
                    "init` on it.",
                    name=database.name,
                )
            )
        if revision is None:
            return _made(database, place, create)
        if upgrade and (create or not _is_backup(database)):
            return _upgraded(database, place, revision)
        return _UpgradedCopy(
            database, tr("{place} is from an earlier ecgcart; restore it in order to change it.", place=place)
        )
    except BaseException:
        database.close()
        raise


def _require_file(path: Path, create: bool) -> None:
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises where looking is forbidden)
        if not create:
            raise ArchiveError(tr("There is no archive at {path}; check the path.", path=path))
        create_file(_being_made(path))
        create_file(path)
    # The second look is for a file that another process has just finished making.
    elif not path.stat().st_size and not _being_made(path).exists() and not path.stat().st_size:
        raise DamagedError(
            tr(
                "The archive {path} is empty, and any ECGs that it held are gone from it; rebuild it from a "
                "backup with `ecgcart restore --rebuild`, or delete the file to begin a new archive.",
                path=path,
            )
        )


def _being_made(path: Path) -> Path:
    """While this file exists, an empty archive is a new one, and not one that has lost its contents."""
    return Path(f"{path}-new")


def _made(database: Database, path: Path, create: bool) -> Database:
    if not create:
        raise ArchiveError(tr("{path} is empty; choose an ecgcart archive or a backup of one.", path=path))
    database.use_write_ahead_log()
    with contextlib.suppress(OSError):
        _being_made(path).unlink()
    with database.migrating() as connection:
        database.upgrade(connection)
    return database


def _upgraded(database: Database, path: Path, revision: str) -> Database:
    """The upgrade is committed only once a copy of the archive as it was is on the disk."""
    try:
        database.use_write_ahead_log()
        with database.migrating() as connection:
            if database.upgrade(connection):
                _keep_copy(database, path, revision)
    except DamagedError:
        raise
    except ArchiveError as fault:  # on a full or read-only disk it can still be read
        try:
            return _UpgradedCopy(
                database, tr("{fault} Then start ecgcart again, so that it can upgrade the archive.", fault=fault)
            )
        except ArchiveError:
            raise fault from None
    return database


def _keep_copy(database: Database, path: Path, revision: str) -> None:
    names = (f"{path.stem}-before-upgrade-{revision}-{number}{path.suffix}" for number in itertools.count(1))
    kept = next(free for free in map(path.with_name, names) if not free.exists())
    draft = Path(f"{path}-copy")
    try:
        _remove(draft)
        _copy(database, draft)
        with contextlib.closing(sqlite3.connect(draft, isolation_level=None)) as copy:
            copy.execute("PRAGMA journal_mode = DELETE")
            copy.execute("INSERT OR REPLACE INTO properties VALUES (?, ?)", (BACKUP_MARK, now().isoformat()))
        draft.rename(kept)
        sync_folder(path.parent)
    except (OSError, sqlite3.Error, ArchiveError) as error:
        with contextlib.suppress(OSError):
            _remove(draft)
        raise ArchiveError(
            tr(
                "The archive {path} was not upgraded, because no backup of it could be written beside it; free "
                "as much space on its disk as it takes.",
                path=path,
            )
        ) from error


def _copy(database: Database, target: Path) -> None:
    """What has been committed, page for page."""
    create_file(target)
    with database.reading() as connection, contextlib.closing(sqlite3.connect(target)) as copy:
        cast(sqlite3.Connection, connection.connection.driver_connection).backup(copy)


def _remove(path: Path) -> None:
    for ending in ("", "-wal", "-shm", "-journal"):
        Path(f"{path}{ending}").unlink(missing_ok=True)


def _is_backup(database: Database) -> bool:
    with database.reading() as connection:
        return bool(connection.exec_driver_sql("SELECT 1 FROM properties WHERE name = ?", (BACKUP_MARK,)).first())


class _UpgradedCopy(Database):
    """An old archive that must stay as it is, read through a private, upgraded copy."""

    def __init__(self, original: Database, refusal: str) -> None:
        try:
            self._folder = tempfile.TemporaryDirectory(prefix="ecgcart-", ignore_cleanup_errors=True)
        except OSError as error:
            raise ArchiveError(
                tr("{name} cannot be read without room for a copy; free some space.", name=original.name)
            ) from error
        copy = Path(self._folder.name) / "upgraded.sqlite"
        super().__init__(copy)
        self.name, self.refusal = original.name, refusal
        try:
            _copy(original, copy)
            with self.migrating() as connection:
                self.upgrade(connection)
        except BaseException:
            self.close()
            raise
        finally:
            original.close()

    def close(self) -> None:
        super().close()
        self._folder.cleanup()
