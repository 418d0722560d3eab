"""The central database at a station that has no login of its own."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import URL, Connection

from ...language import tr
from ..errors import LoginError
from .database import Database


class BorrowedDatabase(Database):
    """It works through `lender`, the login of whoever is signed in, and with none it cannot be reached."""

    def __init__(self, place: URL) -> None:
        super().__init__(URL.create(place.drivername, None, None, place.host, place.port, place.database, place.query))
        self.lender: Database | None = None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        if (lender := self.lender) is None:
            raise LoginError(tr("Use your own login to the central archive."))
        with lender.reading() as connection:
            yield connection
