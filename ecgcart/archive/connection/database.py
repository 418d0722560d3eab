"""Transactions on an archive's database, and the check that this program understands its schema."""

import hashlib
import sqlite3
import time
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, inspect
from sqlalchemy.exc import DBAPIError

from ...language import tr
from ..errors import ArchiveError
from ..tables import REVISION
from .engines import LOCK_WAIT_S, explain, file_engine, server_engine
from .location import name_of


class Database:
    """Any thread may use it. Every fault of the database leaves it as an EcgError."""

    def __init__(self, place: Path | URL) -> None:
        self.place = place
        self.name = name_of(place)
        self.refusal: str | None = None  # why it cannot be written to
        self._engine = file_engine(place) if isinstance(place, Path) else server_engine(place)
        weakref.finalize(self, self._engine.dispose)

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except DBAPIError as error:
            raise explain(self.place, error.orig or error) from None
        except sqlite3.Error as error:
            raise explain(self.place, error) from None

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction, which is on the disk when the block ends."""
        if self.refusal:
            raise ArchiveError(self.refusal)
        with self.migrating() as connection:
            # A newer program may have upgraded the archive since this one opened it.
            self._require_current(_stamp(connection))
            yield connection

    @contextmanager
    def migrating(self) -> Iterator[Connection]:
        """A transaction on a schema of any revision."""
        with self.reading() as connection:
            if isinstance(self.place, Path):
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    def revision(self, connection: Connection) -> str | None:
        """None for an empty database. One that is newer than this program, or is not ours, is refused."""
        names = set(inspect(connection).get_table_names())
        if not names:
            return None
        stamp = _stamp(connection) if "alembic_version" in names else ""
        if not stamp.isdigit() or (stamp <= REVISION and "signals" not in names):
            raise ArchiveError(
                tr("{name} is another program's database; choose an ecgcart archive or a new place.", name=self.name)
            )
        if stamp > REVISION:
            self._require_current(stamp)
        return stamp

    def upgrade(self, connection: Connection) -> bool:
        """Create or upgrade the schema, unless another process just has. Says whether it did."""
        from ..migrations.upgrade import upgrade

        lock(connection, "schema")
        if behind := self.revision(connection) != REVISION:
            upgrade(connection)
        return behind

    def use_write_ahead_log(self) -> None:
        """Let readers and a writer work at once. The file remembers it."""
        deadline = time.monotonic() + LOCK_WAIT_S
        with self.reading() as connection:
            while True:
                try:
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                    return
                except DBAPIError as error:
                    # SQLite does not wait for this lock by itself.
                    busy = getattr(error.orig, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY
                    if not busy or time.monotonic() > deadline:
                        raise
                    time.sleep(0.02)

    def _require_current(self, stamp: str) -> None:
        if stamp != REVISION:
            raise ArchiveError(
                tr(
                    "The archive {name} was made by a newer ecgcart, and nothing in it was changed; upgrade this "
                    "program to use it.",
                    name=self.name,
                )
            )


def lock(connection: Connection, *names: str) -> None:
    """Wait for, and hold to the end of the transaction, these named locks. SQLite has one writer anyway."""
    if connection.dialect.name == "postgresql":
        for name in sorted(set(names)):
            number = int.from_bytes(hashlib.sha256(name.encode(errors="replace")).digest()[:8], signed=True)
            connection.exec_driver_sql("SELECT pg_advisory_xact_lock(%s)", (number,))


def _stamp(connection: Connection) -> str:
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar() or ""
