"""How each kind of database is connected to, and what its faults mean to a user."""

import os
import sqlite3
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Engine, QueuePool, create_engine, event
from sqlalchemy.pool import ConnectionPoolEntry

from ...errors import EcgError
from ...language import later, tr
from ..errors import ArchiveError, DamagedError, LoginError, NotPermittedError
from .location import name_of
from .passwords import kept_password

LOCK_WAIT_S = 30
CONNECT_TIMEOUT_S = 5
# A pulled network cable must end in an error within half a minute, not in a hang.
_NETWORK = {
    "connect_timeout": CONNECT_TIMEOUT_S,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
    "application_name": "ecgcart",
    "client_encoding": "utf8",
}
_SESSION = (
    "SET TIME ZONE 'UTC'; SET search_path = public; SET jit = off; SET synchronous_commit = on; "
    f"SET lock_timeout = '{LOCK_WAIT_S}s'; SET idle_in_transaction_session_timeout = '120s'"
)
# FULL puts every commit on the disk before it returns; macOS needs fullfsync to mean it.
_PRAGMAS = ("synchronous = FULL", "fullfsync = ON", "foreign_keys = ON", "cache_size = -24000")
_SQLITE_FAULTS = {
    sqlite3.SQLITE_FULL: later(
        "The archive {place} cannot be written because the disk is full; free some space, or choose another place."
    ),
    sqlite3.SQLITE_READONLY: later(
        "The archive {place} is read-only; allow writing to it and its folder, or choose another place."
    ),
    sqlite3.SQLITE_CANTOPEN: later(
        "The archive {place} cannot be opened; check that its disk is there and may be written to, "
        "or choose another place."
    ),
    sqlite3.SQLITE_IOERR: later(
        "The archive {place} is on a disk that is full or failing; check the disk, or choose another place."
    ),
    sqlite3.SQLITE_BUSY: later("The archive {place} is held by another program; try again in a moment."),
    sqlite3.SQLITE_NOTADB: later(
        "The archive {place} is damaged or is no archive; choose another file, or see `ecgcart restore --help`."
    ),
    sqlite3.SQLITE_CORRUPT: later(
        "The archive {place} is damaged; rebuild it from a backup with `ecgcart restore --rebuild`."
    ),
}
_OTHER_FAULT = later("The archive {place} cannot be used ({fault}); check the file, or choose another place.")


def create_file(path: Path) -> None:
    """Make an empty file that only its owner can read. SQLite gives its journal the same mode."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Closing a file drops every lock that this process has on it, so an existing one must not be opened.
        os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
    except OSError as error:
        if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises where looking is forbidden)
            raise ArchiveError(
                tr("{path} cannot be created ({strerror}); choose another place.", path=path, strerror=error.strerror)
            ) from error


class _Makeshift(sqlite3.Connection):
    """A connection that does without SQLite's shared-memory file. It is used once, since the disk may get better."""


def file_engine(path: Path) -> Engine:
    def connect() -> sqlite3.Connection:
        # Only trying tells what a disk allows: os.access calls every folder on Windows writable.
        try:
            return _connect(path, "rw", sqlite3.Connection)
        except sqlite3.Error as error:
            if not _lacks_side_files(error):
                raise
        # A full disk or a network share has no shared memory, but a connection that shuts out all others needs none.
        try:
            return _connect(path, "rw", _Makeshift, "locking_mode = EXCLUSIVE")
        except sqlite3.Error as error:
            if not _lacks_side_files(error) or os.path.exists(f"{path}-wal"):  # noqa: PTH110 (it never raises)
                raise
        return _connect(path, "ro&immutable=1", _Makeshift)  # on a read-only disk nothing can change the archive

    engine = create_engine("sqlite://", creator=connect, poolclass=QueuePool, max_overflow=-1, hide_parameters=True)

    @event.listens_for(engine, "checkin")
    def drop_makeshift(connection: object, record: ConnectionPoolEntry) -> None:
        if isinstance(connection, _Makeshift):
            record.invalidate()

    return engine


def _lacks_side_files(error: sqlite3.Error) -> bool:
    code = error.sqlite_errorcode
    no_memory = (sqlite3.SQLITE_IOERR_SHMOPEN, sqlite3.SQLITE_IOERR_SHMSIZE, sqlite3.SQLITE_IOERR_SHMMAP)
    no_lock = sqlite3.SQLITE_IOERR_LOCK  # a file that may only be read cannot be locked for writing
    return code in (*no_memory, no_lock) or code & 0xFF in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY)


def _connect(path: Path, mode: str, kind: type[sqlite3.Connection], *pragmas: str) -> sqlite3.Connection:
    address = f"file:{quote(os.fsencode(path))}?mode={mode}"
    connection = kind(address, uri=True, timeout=LOCK_WAIT_S, isolation_level=None, check_same_thread=False)
    try:
        for pragma in (*pragmas, *_PRAGMAS):
            connection.execute(f"PRAGMA {pragma}")
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def server_engine(url: URL) -> Engine:
    options: dict[str, object] = {name: value for name, value in _NETWORK.items() if name not in url.query}
    # With no prepared statements each search is planned for its own words, and a connection pooler works.
    options["prepare_threshold"] = None
    engine = create_engine(
        url, connect_args=options, pool_pre_ping=True, pool_size=2, max_overflow=-1, hide_parameters=True
    )

    @event.listens_for(engine, "do_connect")
    def give_password(_dialect: object, _record: object, _arguments: object, parameters: dict[str, Any]) -> Any:
        # libpq is not sent to our file, since on Windows it cannot open a path that is not in the ANSI code page.
        given = {"password", "passfile"} & parameters.keys() or os.environ.get("PGPASSWORD")
        password = None if given else kept_password(url)
        return password and engine.dialect.connect(**parameters, password=password)

    @event.listens_for(engine, "connect")
    def set_up_session(connection: Any, _record: object) -> None:
        connection.execute(_SESSION)
        connection.commit()

    return engine


def explain(place: Path | URL, fault: BaseException) -> EcgError:
    """A driver's error as one sentence, with no password and no patient's data in it."""
    if isinstance(place, Path):
        code = getattr(fault, "sqlite_errorcode", 0) & 0xFF
        kind = DamagedError if code in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT) else ArchiveError
        return kind(tr(_SQLITE_FAULTS.get(code, _OTHER_FAULT), place=place, fault=fault))
    state = getattr(fault, "sqlstate", None) or ""
    said = getattr(getattr(fault, "diag", None), "message_primary", None) or str(fault).partition("\n")[0]
    said = said.rpartition("failed: ")[2].removeprefix("FATAL:").strip().rstrip(".")
    for secret in (place.password, *place.normalized_query.get("password", ())):
        said = said.replace(secret, "***") if secret else said
    where = tr("The central archive {place}", place=name_of(place))
    if state == "42501":
        return NotPermittedError(
            tr("{where} refused this ({said}); use an account whose role allows it.", where=where, said=said)
        )
    if state == "53100":
        return ArchiveError(tr("{where} has a full disk; tell its administrator.", where=where))
    if "password" in said:
        ways = tr("with `ecgcart central join`, or in ~/.pgpass or PGPASSWORD")
        return LoginError(
            tr("{where} refused the login ({said}); give its password {ways}.", where=where, said=said, ways=ways)
        )
    if "pg_hba.conf" in said or "not permitted to log in" in said:
        return ArchiveError(
            tr(
                "{where} does not admit this login ({said}); check its TLS setting, or ask the administrator.",
                where=where,
                said=said,
            )
        )
    if "certificate" in said:
        return ArchiveError(
            tr(
                "{where} is not trusted ({said}); check the server's name and the authority's file.",
                where=where,
                said=said,
            )
        )
    if not state or state.startswith(("08", "57P")):
        return ArchiveError(
            tr(
                "{where} cannot be reached ({said}); check the address, the network and the server.",
                where=where,
                said=said,
            )
        )
    return ArchiveError(
        tr("{where} failed ({said}); try again, and tell its administrator if it goes on.", where=where, said=said)
    )
