"""A person's own login to the central archive. Its password lasts as long as the sitting, in memory only."""

from dataclasses import dataclass

from sqlalchemy import func, select

from ..archive.connection.borrowed import BorrowedDatabase
from ..archive.connection.location import Location
from ..archive.errors import LoginError
from ..archive.store import Archive, open_archive
from ..errors import EcgError
from ..language import tr
from .roles import Role, holds, server_url


@dataclass(frozen=True)
class Signer:
    """With no `account` the name was only typed. `central` is the central archive under this person's login."""

    name: str
    account: str | None = None
    may_confirm: bool = True
    central: Archive | None = None


def sign_in(location: Location, login: str, password: str) -> Signer:
    wrong = EcgError(tr("The name or the password is wrong; type them again."))
    if not (login and password):  # or else a password on file would be tried
        raise wrong
    url = server_url(location).difference_update_query(["user", "password"]).set(username=login, password=password)
    try:
        central = open_archive(url)
    except LoginError:
        raise wrong from None
    with central.database.reading() as connection:
        name, account = connection.execute(select(func.rule_signer(), func.session_user())).one()
        return Signer(name, account, holds(connection, Role.REVIEWER), central)


def open_for_review(location: Location) -> Archive:
    """Under this computer's own login, or if the server refuses that, under the login of whoever signs in."""
    try:
        return open_archive(location)
    except LoginError:
        return Archive(BorrowedDatabase(server_url(location)))
