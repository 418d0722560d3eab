"""Setting up the central database: its schema, its three roles and their logins.

Access is PostgreSQL's own. Grants say which tables a role may add to, and the triggers of `rules.sql` refuse, sign and
record the rows. No role owns a table, so none can lift either.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Any, cast

import psycopg
from psycopg import sql
from sqlalchemy import URL, Connection, delete, func, insert, select

from ..archive.connection.database import Database, lock
from ..archive.connection.engines import explain
from ..archive.connection.location import Location, resolve
from ..archive.errors import ArchiveError, LoginError
from ..archive.tables import CHANGING_COLUMNS, REVISION, signers
from ..errors import EcgError
from ..settings.users import LONGEST_NAME

LONGEST_NAME_BYTES = 63


class Role(StrEnum):
    """Each may do all that the one before it may."""

    CART = "cart"
    REVIEWER = "reviewer"
    ADMINISTRATOR = "administrator"

    @property
    def group(self) -> str:
        return f"ecgcart_{self}"


_GRANTS = f"""
GRANT {Role.CART.group} TO {Role.REVIEWER.group};
GRANT {Role.CART.group}, {Role.REVIEWER.group} TO {Role.ADMINISTRATOR.group} WITH ADMIN OPTION;
"""
_PRIVILEGES = f"""
REVOKE CREATE ON SCHEMA public FROM PUBLIC;
GRANT USAGE ON SCHEMA public TO {Role.CART.group};
GRANT SELECT ON ALL TABLES IN SCHEMA public TO {Role.CART.group};
GRANT USAGE, SELECT ON ALL SEQUENCES IN SCHEMA public TO {Role.CART.group};
GRANT INSERT ON ecgs, signals, versions, statements, audit, conflicts, outbox TO {Role.CART.group};
GRANT UPDATE ({", ".join(name for name in CHANGING_COLUMNS)}) ON ecgs TO {Role.CART.group};
GRANT UPDATE ON conflicts, outbox TO {Role.CART.group};
GRANT DELETE ON statements TO {Role.CART.group};
GRANT INSERT, DELETE ON readers TO {Role.CART.group};
"""
_RULES = Path(__file__).with_name("rules.sql")
# Those of every release, which a migration must not meet.
_RULE_FUNCTIONS = (
    "SELECT oid::regprocedure::text FROM pg_proc WHERE pronamespace = 'public'::regnamespace "
    "AND proname ~ '^(rule_.*|guard_[0-9]+|stamp_account)$'"
)


def set_up(location: Location) -> str:
    """Create the database if need be, create or upgrade its schema, and grant the roles. Returns its name."""
    url = server_url(location)
    _create_database(url)
    with _as_owner(url) as (database, connection):
        driver = _driver(connection)
        lock(connection, "schema")
        if database.revision(connection):
            for (function,) in driver.execute(_RULE_FUNCTIONS).fetchall():
                driver.execute(f"DROP FUNCTION {function} CASCADE")
        database.upgrade(connection)
        for role in Role:
            if not _exists(driver, role.group):
                driver.execute(sql.SQL("CREATE ROLE {} NOLOGIN").format(sql.Identifier(role.group)))
        if not holds(connection, Role.CART, member=Role.ADMINISTRATOR.group):
            driver.execute(_GRANTS)
        if not holds(connection, Role.ADMINISTRATOR):
            driver.execute(f"GRANT {Role.ADMINISTRATOR.group} TO CURRENT_USER")
        driver.execute(_PRIVILEGES)
        driver.execute(_RULES.read_text(encoding="utf-8"))
    return database.name


def add_login(location: Location, name: str, role: Role, password: str | None, signs_as: str | None = None) -> None:
    """Make a login with this role and no other of ours. `signs_as` is the person's name as reports are to show it.

    An existing login keeps its password and that name unless they are given.
    """
    if signs_as is not None and not (signs_as.strip() and signs_as.isprintable() and len(signs_as) <= LONGEST_NAME):
        raise EcgError("The name on reports must have from 1 to 64 letters.")
    if not name or not name.isprintable() or len(name.encode()) > LONGEST_NAME_BYTES or name.startswith("ecgcart_"):
        raise EcgError(f"{name!r} cannot be a login's name; use up to 63 letters, not beginning with ecgcart_.")
    with _as_owner(server_url(location)) as (database, connection):
        driver, login = _driver(connection), sql.Identifier(name)
        if database.revision(connection) != REVISION or not _exists(driver, role.group):
            raise ArchiveError(f"{database.name} is not set up yet; run `ecgcart central init` first.")
        driver.execute(
            sql.SQL("ALTER ROLE {} LOGIN" if _exists(driver, name) else "CREATE ROLE {} LOGIN").format(login)
        )
        if password:
            _set_password(connection, name, password)
        if signs_as:
            connection.execute(delete(signers).where(signers.c.account == name))
            connection.execute(insert(signers), {"account": name, "name": signs_as.strip()})
        for other in reversed(Role):
            if other is not role and holds(connection, other, member=name):
                driver.execute(sql.SQL("REVOKE {} FROM {}").format(sql.Identifier(other.group), login))
        driver.execute(sql.SQL("GRANT {} TO {}").format(sql.Identifier(role.group), login))


def _set_password(connection: Connection, login: str, password: str) -> None:
    """It is hashed here, so that it reaches neither the network nor the server's log."""
    driver = _driver(connection)
    hashed = driver.pgconn.encrypt_password(password.encode(), login.encode(), b"scram-sha-256").decode()
    driver.execute(sql.SQL("ALTER ROLE {} PASSWORD {}").format(sql.Identifier(login), sql.Literal(hashed)))


def holds(connection: Connection, role: Role, member: str | None = None) -> bool:
    """Whether `member`, or else the account that is logged in, may do what this role may."""
    return bool(connection.scalar(select(func.pg_has_role(member or func.current_user(), role.group, "USAGE"))))


def server_url(location: Location) -> URL:
    url = resolve(location)
    if not isinstance(url, URL) or not url.database:
        raise EcgError("A central archive is a PostgreSQL database; give postgresql://USER@HOST:PORT/DATABASE.")
    return url


def _create_database(url: URL) -> None:
    try:
        with _as_owner(url):
            return
    except LoginError:
        raise
    except ArchiveError as absent:
        try:
            with _as_owner(url.set(database="postgres")) as (_, connection):
                driver = _driver(connection)
                if driver.execute("SELECT FROM pg_database WHERE datname = %s", [url.database]).rowcount:
                    raise absent
                driver.rollback()
                driver.autocommit = True
                create = sql.SQL("CREATE DATABASE {} ENCODING 'UTF8' TEMPLATE template0")
                driver.execute(create.format(sql.Identifier(url.database or "")))
        except ArchiveError:
            raise absent from None


@contextmanager
def _as_owner(url: URL) -> Iterator[tuple[Database, Connection]]:
    database = Database(url)
    try:
        with database.migrating() as connection:
            connection.begin()
            yield database, connection
    except psycopg.Error as error:
        raise explain(url, error) from None
    finally:
        database.close()


def _driver(connection: Connection) -> psycopg.Connection[Any]:
    return cast(psycopg.Connection[Any], connection.connection.driver_connection)


def _exists(driver: psycopg.Connection[Any], role_name: str) -> bool:
    return bool(driver.execute("SELECT FROM pg_roles WHERE rolname = %s", [role_name]).rowcount)
