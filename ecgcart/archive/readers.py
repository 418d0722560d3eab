"""Who is reading which ECG. It is advice to colleagues, and locks nothing."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import cast

from sqlalchemy import Connection, delete, func, insert, select

from .connection.database import Database, lock
from .tables import now, readers

LASTS = timedelta(seconds=60)  # a station that has crashed holds an ECG no longer than this


class Readers:
    """`station` is a name that one running review station has made up for itself."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def others(self, station: str) -> dict[str, str]:
        """By the id of each ECG that another station has open, the name of its reader, which may be empty."""
        with self._database.reading() as connection:
            return _others(connection, station, _now(connection))

    def take_first_free(self, station: str, name: str, ecg_ids: Sequence[str]) -> str | None:
        """Two stations that ask at once never get the same one."""
        with self._database.writing() as connection:
            lock(connection, "readers")
            moment = _now(connection)
            taken = _others(connection, station, moment)
            if free := next((ecg_id for ecg_id in ecg_ids if ecg_id not in taken), None):
                _hold(connection, station, name, free, moment)
            return free

    def hold(self, station: str, name: str, ecg_id: str | None) -> None:
        """Say, or say again, that this ECG is open here, whoever else has it. None lets it go."""
        with self._database.writing() as connection:
            lock(connection, "readers")
            _hold(connection, station, name, ecg_id, _now(connection))


def _others(connection: Connection, station: str, moment: datetime) -> dict[str, str]:
    fresh = readers.c.seen_at.between(moment - LASTS, moment + LASTS)
    found = connection.execute(select(readers.c.ecg_id, readers.c.name).where(readers.c.station != station, fresh))
    return {row.ecg_id: row.name for row in found}


def _hold(connection: Connection, station: str, name: str, ecg_id: str | None, moment: datetime) -> None:
    connection.execute(delete(readers).where((readers.c.station == station) | (readers.c.seen_at < moment - LASTS)))
    if ecg_id:
        connection.execute(insert(readers), {"station": station, "ecg_id": ecg_id, "name": name, "seen_at": moment})


def _now(connection: Connection) -> datetime:
    """The server's clock, since those of the stations may differ."""
    return cast(datetime, connection.scalar(select(func.now()))) if connection.dialect.name == "postgresql" else now()
