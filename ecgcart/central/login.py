"""This computer's login to the central archive: its settings, its password, and a test of both."""

from pathlib import Path
from typing import cast, get_args

from sqlalchemy import URL

from ..archive.connection import passwords
from ..archive.connection.location import resolve
from ..archive.store import open_archive
from ..errors import EcgError
from ..language import tr, tr_in
from ..settings.central import CentralSettings, TlsMode
from .roles import Role, holds


def settings_from(location: str, tls: TlsMode | None, ca_file: Path | None) -> tuple[CentralSettings, str | None]:
    """The settings that a URL stands for, and apart from them its password if it has one."""
    url = resolve(location)
    if not isinstance(url, URL) or not (url.host and url.username and url.database):
        raise EcgError("The central archive's address is incomplete; write it as postgresql://USER@HOST:PORT/DATABASE.")
    options = {name: values[-1] for name, values in url.normalized_query.items()}
    if unknown := options.keys() - {"sslmode", "sslrootcert", "password"}:
        raise EcgError(f"The settings cannot keep {', '.join(sorted(unknown))}; leave it out of the URL.")
    authority = str(ca_file.absolute()) if ca_file else options.get("sslrootcert", "")
    mode = tls or options.get("sslmode") or ("verify-full" if authority else "prefer")
    if mode not in get_args(TlsMode):
        raise EcgError(f"There is no TLS mode {mode!r}; choose from {', '.join(get_args(TlsMode))}.")
    central = CentralSettings(url.host, url.port or 5432, url.database, url.username, cast(TlsMode, mode), authority)
    return central, url.password or options.get("password")


def check_connection(central: CentralSettings, password: str | None = None) -> str:
    """Log in, with this password or the one on file, and say in what role and whether the link is encrypted."""
    url = _parsed(central).set(password=password or None)
    with open_archive(url) as archive, archive.database.reading() as connection:
        role = next((role for role in reversed(Role) if holds(connection, role)), "owner")
        encrypted = connection.exec_driver_sql("SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()").scalar()
        return tr(
            "Connected to {name} in the {role} role, {encrypted} TLS.",
            name=archive.name,
            role=role,
            encrypted=tr_in("TLS", "with" if encrypted else "without"),
        )


def is_a_persons(central: CentralSettings, password: str) -> bool:
    """Whether the login may confirm, so that its password must not be kept."""
    with open_archive(_parsed(central).set(password=password)) as archive, archive.database.reading() as connection:
        return holds(connection, Role.REVIEWER)


def save_password(central: CentralSettings, password: str) -> None:
    """Keep the login's password in the keyring or a private file, apart from the settings. An empty one forgets it."""
    passwords.save_password(_parsed(central), password)


def required_url(central: CentralSettings) -> str:
    if central.url is None:
        raise EcgError(tr("No central archive is set up; give its host in the set-up, or run `ecgcart central join`."))
    return central.url


def _parsed(central: CentralSettings) -> URL:
    return cast(URL, resolve(required_url(central)))
