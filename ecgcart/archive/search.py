"""Lists, counts and statistics. None of them reads a signal or a reading."""

from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, and_, false, func, or_, select

from .identity import fold, patient_key
from .ids import parse_id
from .rows import entry_of
from .tables import ecgs, statements
from .values import Entry, Order, Priority, Query, StatementCount, Status

_LIVE = ~ecgs.c.deleted & ~ecgs.c.rejected
_STATUSES = {
    None: _LIVE,
    Status.UNCONFIRMED: _LIVE,  # and awaiting a signature
    Status.CONFIRMED: _LIVE & ecgs.c.confirmed,
    Status.REJECTED: ~ecgs.c.deleted & ecgs.c.rejected,
    Status.DELETED: ecgs.c.deleted,
}
_ORDERS = {
    Order.NEWEST: (ecgs.c.sorted_at.desc(), ecgs.c.id.desc()),
    Order.OLDEST: (ecgs.c.sorted_at, ecgs.c.id),
    Order.QUEUE: (ecgs.c.priority, ecgs.c.sorted_at, ecgs.c.id),
    Order.NAME: (ecgs.c.search_text, ecgs.c.sorted_at, ecgs.c.id),
    Order.PATIENT_ID: (ecgs.c.patient_key, ecgs.c.sorted_at, ecgs.c.id),
}


def entries(connection: Connection, query: Query, offset: int, limit: int | None) -> list[Entry]:
    chosen = (
        select(ecgs).where(*_conditions(connection, query)).order_by(*_ORDERS[query.order]).offset(offset).limit(limit)
    )
    return [entry_of(row) for row in connection.execute(chosen)]


def count(connection: Connection, query: Query) -> int:
    return connection.scalar(select(func.count()).select_from(ecgs).where(*_conditions(connection, query))) or 0


def locations(connection: Connection) -> list[str]:
    return sorted(connection.scalars(select(ecgs.c.location).where(ecgs.c.location > "").distinct()), key=fold)


def statement_counts(connection: Connection, query: Query) -> list[StatementCount]:
    printed, standing = statements.c.printed, statements.c.standing
    tallies = [func.count().filter(which) for which in (printed, printed & ~standing, standing & ~printed)]
    chosen = (
        select(statements.c.statement_id, *tallies)
        .select_from(statements.join(ecgs))
        .where(*_conditions(connection, query))
    )
    counts = [StatementCount(*row) for row in connection.execute(chosen.group_by(statements.c.statement_id))]
    return sorted(counts, key=lambda tally: (-tally.printed, -tally.added, tally.id))


def _conditions(connection: Connection, query: Query) -> list[ColumnElement[bool]]:
    conditions: list[ColumnElement[bool]] = [_STATUSES[query.status]]
    if query.status is Status.UNCONFIRMED:
        conditions.append(~ecgs.c.confirmed | _having(connection, "void", True))
    if query.text.strip():
        conditions.append(_matches(connection, query.text))
    if query.patient_id is not None:
        conditions.append(ecgs.c.patient_key == (patient_key(query.patient_id) or ""))
    # A day is the one on the cart's own clock; the wider bound in UTC lets the index be used.
    if query.since:
        conditions += [ecgs.c.sorted_on >= query.since, ecgs.c.sorted_at >= _midnight(query.since, -1)]
    if query.until:
        conditions += [ecgs.c.sorted_on <= query.until, ecgs.c.sorted_at <= _midnight(query.until, 2)]
    if query.summary:
        conditions.append(ecgs.c.summary == str(query.summary))
    if query.critical:
        conditions.append(ecgs.c.priority == Priority.CRITICAL.value)
    if query.location is not None:
        conditions.append(_having(connection, "location", query.location))
    if query.unnamed:
        conditions += [ecgs.c[name].is_(None) for name in ("patient_key", "family_name", "given_name")]
    conditions += [
        _having(connection, flag, True) for flag in ("pacemaker", "urgent", "untold") if getattr(query, flag)
    ]
    if query.recorded_here:
        conditions.append(ecgs.c.recorded_here)
    if query.emulated is not None:
        conditions.append(ecgs.c.emulated == query.emulated)
    if query.statements:
        conditions.append(_has_statement(connection, query.statements))
    return conditions


def _having(connection: Connection, column: str, value: object) -> ColumnElement[bool]:
    """Through the column's own index, since those of the orders do not hold it."""
    if connection.dialect.name != "sqlite":
        return ecgs.c[column] == value
    other = ecgs.alias()
    return _among(connection, select(other.c.id).where(other.c[column] == value))


def _has_statement(connection: Connection, names: tuple[str, ...]) -> ColumnElement[bool]:
    found = statements.alias()
    return _among(connection, select(found.c.ecg_id).where(found.c.statement_id.in_(names), found.c.standing))


def _matches(connection: Connection, text: str) -> ColumnElement[bool]:
    # Folded words hold only letters and digits, so none of them is a wildcard.
    patterns = [f"%{word}%" for word in fold(text).split()[:8]]
    if not patterns:
        return false()
    noted = ecgs.alias()
    in_notes = select(noted.c.id).where(noted.c.notes_text > "", *map(noted.c.notes_text.like, patterns))
    found = and_(*map(ecgs.c.search_text.like, patterns)) | _among(connection, in_notes)
    ecg_id = parse_id(text)
    return or_(ecgs.c.id == ecg_id, found) if ecg_id else found


def _among(connection: Connection, ids: Select[Any]) -> ColumnElement[bool]:
    # The sum keeps SQLite on the index of the order asked for; otherwise it fetches and sorts every match.
    return (ecgs.c.id + "" if connection.dialect.name == "sqlite" else ecgs.c.id).in_(ids)


def _midnight(day: date, days_later: int) -> datetime:
    safe = min(max(day, date.min + timedelta(2)), date.max - timedelta(3))
    return datetime.combine(safe + timedelta(days_later), time(), UTC)
