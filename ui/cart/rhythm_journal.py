"""A rhythm recording is written down second by second, so that one cut short can be recovered.

Each recording has its own small SQLite file: a commit is whole or absent, and the file's lock tells a recording in
progress, in another process, from one that was abandoned.
"""

import contextlib
import logging
import os
import secrets
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from ecgcart.archive.readings import decode_ecg, encode_ecg
from ecgcart.ecg import Ecg
from ecgcart.errors import EcgError
from ecgcart.folders import data_folder

from .splicing import joined

log = logging.getLogger(__name__)


def journal_folder() -> Path:
    return data_folder() / "rhythm-in-progress"


class Journal:
    """Writes on a thread of its own. A disk that refuses is noted in `failed`; the recording goes on in memory."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or journal_folder() / f"{secrets.token_hex(8)}.journal"
        self.failed = False
        self.written_s = 0.0
        self._writer = ThreadPoolExecutor(1, thread_name_prefix="journal")
        self._database: sqlite3.Connection | None = None

    def append(self, piece: Ecg) -> None:
        self._writer.submit(self._write, piece)

    def close(self) -> None:
        """Wait for the writing, and leave the file for a later start to recover."""
        self._writer.shutdown()
        if self._database:
            self._database.close()

    def discard(self) -> None:
        """Call it only once the recording is in an archive."""
        self.close()
        with contextlib.suppress(OSError):
            self.path.unlink()

    def read(self) -> Ecg | None:
        """What was written, up to the first piece that is damaged, under the name that it had last."""
        pieces: list[Ecg] = []
        try:
            for (packed,) in self._open().execute("SELECT ecg FROM pieces ORDER BY rowid"):
                pieces.append(decode_ecg(packed))
        except (EcgError, sqlite3.DatabaseError):
            if not pieces:
                raise
        return replace(pieces[-1], recording=joined([piece.recording for piece in pieces])) if pieces else None

    def _open(self) -> sqlite3.Connection:
        if self._database is None:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not self.path.exists():
                os.close(os.open(self.path, os.O_CREAT, 0o600))
            self._database = sqlite3.connect(self.path, timeout=0, isolation_level=None, check_same_thread=False)
            self._database.executescript(
                "PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; CREATE TABLE IF NOT EXISTS pieces (ecg); COMMIT"
            )
        return self._database

    def _write(self, piece: Ecg) -> None:
        if self.failed:
            return  # a later piece must not close up the hole
        try:
            self._open().execute("INSERT INTO pieces VALUES (?)", (encode_ecg(piece),))
            self.written_s += piece.recording.duration_s
        except (OSError, sqlite3.Error, EcgError):
            log.exception("The rhythm journal cannot be written")
            self.failed = True


def abandoned_recordings() -> list[tuple[Ecg, Journal]]:
    """Recordings that no running cart is making. Each stays locked until its journal is closed or discarded."""
    found = []
    for path in sorted(journal_folder().glob("*.journal")):
        journal = Journal(path)
        try:
            if ecg := journal.read():
                found.append((ecg, journal))
            else:
                journal.discard()
        except (OSError, sqlite3.Error, EcgError) as error:
            log.warning("A rhythm journal is in use or unreadable (%s)", type(error).__name__)
            journal.close()
    return found
