"""Setting up the central database: its schema, its three roles and their logins.

Access is PostgreSQL's own. Grants say which tables a role may add to, and triggers refuse a cart the rows that only
a reviewer may write. No role owns a table, so none can lift either.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import Any, cast

import psycopg
from psycopg import sql
from sqlalchemy import URL, Connection, func, select

from ..archive.connection.database import Database
from ..archive.connection.engines import explain
from ..archive.connection.location import Location, resolve
from ..archive.errors import ArchiveError, LoginError
from ..archive.tables import CHANGING_COLUMNS
from ..errors import EcgError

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
"""
# Table, events, the role that is needed when the condition holds, and what everyone else is told.
_GUARDS = (
    ("ecgs", "INSERT", Role.REVIEWER, "NEW.confirmed OR NEW.deleted", "confirm or delete an ECG"),
    ("ecgs", "UPDATE", Role.REVIEWER, "NEW.deleted <> OLD.deleted", "delete an ECG or bring one back"),
    (
        "ecgs",
        "UPDATE",
        Role.REVIEWER,
        "OLD.confirmed OR NEW.confirmed OR EXISTS "
        "(SELECT FROM versions WHERE ecg_id = NEW.id AND number = NEW.version AND confirmed_by IS NOT NULL)",
        "confirm an ECG or change a confirmed one",
    ),
    ("versions", "INSERT", Role.REVIEWER, "NEW.confirmed_by IS NOT NULL OR NEW.action = 'confirmed'", "confirm an ECG"),
    (
        "statements",
        "INSERT OR DELETE",
        Role.REVIEWER,
        "(SELECT confirmed FROM ecgs WHERE id = coalesce(NEW.ecg_id, OLD.ecg_id))",
        "change a confirmed ECG",
    ),
    ("conflicts", "INSERT OR UPDATE", Role.REVIEWER, "NEW.outcome = 'accepted'", "settle a conflict"),
    (
        "audit",
        "INSERT",
        Role.REVIEWER,
        "NEW.action IN ('confirmed', 'deleted', 'undeleted', 'settled')",
        "confirm, delete or settle",
    ),
    ("audit", "INSERT", Role.ADMINISTRATOR, "NEW.action IN ('backed up', 'restored')", "back up or restore"),
)


def set_up(location: Location) -> str:
    """Create the database if need be, create or upgrade its schema, and grant the roles. Returns its name."""
    url = server_url(location)
    _create_database(url)
    with _as_owner(url) as (database, connection):
        database.upgrade(connection)
        driver = _driver(connection)
        for role in Role:
            if not _exists(driver, role.group):
                driver.execute(sql.SQL("CREATE ROLE {} NOLOGIN").format(sql.Identifier(role.group)))
        if not holds(connection, Role.CART, member=Role.ADMINISTRATOR.group):
            driver.execute(_GRANTS)
        if not holds(connection, Role.ADMINISTRATOR):
            driver.execute(f"GRANT {Role.ADMINISTRATOR.group} TO CURRENT_USER")
        driver.execute(_PRIVILEGES)
        driver.execute(_triggers())
    return database.name


def add_login(location: Location, name: str, role: Role, password: str | None) -> None:
    """Make a login with this role and no other of ours. An existing login keeps its password unless one is given."""
    if not name or not name.isprintable() or len(name.encode()) > LONGEST_NAME_BYTES or name.startswith("ecgcart_"):
        raise EcgError(f"{name!r} cannot be a login's name; use up to 63 letters, not beginning with ecgcart_.")
    with _as_owner(server_url(location)) as (database, connection):
        driver, login = _driver(connection), sql.Identifier(name)
        if database.revision(connection) is None or not _exists(driver, role.group):
            raise ArchiveError(f"{database.name} is not set up yet; run `ecgcart central init` first.")
        driver.execute(
            sql.SQL("ALTER ROLE {} LOGIN" if _exists(driver, name) else "CREATE ROLE {} LOGIN").format(login)
        )
        if password:
            # Hashed here, so that the password reaches neither the network nor the server's log.
            hashed = driver.pgconn.encrypt_password(password.encode(), name.encode(), b"scram-sha-256").decode()
            driver.execute(sql.SQL("ALTER ROLE {} PASSWORD {}").format(login, sql.Literal(hashed)))
        for other in reversed(Role):
            if other is not role and holds(connection, other, member=name):
                driver.execute(sql.SQL("REVOKE {} FROM {}").format(sql.Identifier(other.group), login))
        driver.execute(sql.SQL("GRANT {} TO {}").format(sql.Identifier(role.group), login))


def holds(connection: Connection, role: Role, member: str | None = None) -> bool:
    """Whether `member`, or else the account that is logged in, may do what this role may."""
    return bool(connection.scalar(select(func.pg_has_role(member or func.current_user(), role.group, "USAGE"))))


def _triggers() -> str:
    # With pg_temp last, a temporary table cannot stand in for a real one.
    function = (
        "CREATE OR REPLACE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql SET search_path = public, pg_temp AS "
        "$$ BEGIN {body} RETURN coalesce(NEW, OLD); END $$; DROP TRIGGER IF EXISTS {name} ON {table}; "
        "CREATE TRIGGER {name} BEFORE {events} ON {table} FOR EACH ROW EXECUTE FUNCTION {name}();"
    )
    # A restored event keeps its first account, but never without the login that brought it.
    stamp = "NEW.account := coalesce(NEW.account || ' via ', '') || session_user;"
    made = [function.format(name="stamp_account", table="audit", events="INSERT", body=stamp)]
    for number, (table, events, role, condition, deed) in enumerate(_GUARDS, 1):
        body = (
            f"IF NOT pg_has_role('{role.group}', 'USAGE') AND ({condition}) THEN "
            f"RAISE insufficient_privilege USING MESSAGE = 'only the {role} role may {deed}'; END IF;"
        )
        made.append(function.format(name=f"guard_{number}", table=table, events=events, body=body))
    return "\n".join(made)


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
