"""ECGs that wait to be sent somewhere. A row is written in the same transaction as the change that calls for it."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, exists, func, insert, literal, or_, select, update

from .connection.database import Database
from .rows import locked_head
from .tables import Instant, audit, ecgs, now, outbox
from .values import CENTRAL, PACS, Action, OutboxState, Parcel

FIRST_RETRY_S = 5
LONGEST_RETRY_S = 300
CLAIM_LASTS = timedelta(minutes=1)


class Outbox:
    """Deleted ECGs are held back, and so are rejected attempts on their way to the PACS, unless it has had them."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def queue(self, ecg_id: str, destination: str) -> None:
        """Send this ECG, or send it again."""
        with self._database.writing() as connection:
            enqueue(connection, locked_head(connection, ecg_id).id, [destination])

    def follow(self, ecg_id: str, destination: str) -> None:
        """From now on this archive sends the ECG's changes there."""
        with self._database.writing() as connection:
            enqueue(connection, locked_head(connection, ecg_id).id, [destination], waiting=False)

    def was_sent(self, ecg_id: str, destination: str) -> bool:
        with self._database.reading() as connection:
            return connection.scalar(select(outbox.c.sent_at).where(*_row(ecg_id, destination))) is not None

    def claim(self, parcel: Parcel) -> bool:
        """Of several stations that empty one outbox, only one gets a parcel, until it fails or a minute has passed."""
        free = or_(outbox.c.error.is_not(None), outbox.c.attempts == 0, outbox.c.due_at <= now())
        unchanged = (outbox.c.waiting, outbox.c.revision == parcel.revision, outbox.c.attempts == parcel.attempts)
        claimed = {"attempts": parcel.attempts + 1, "error": None, "due_at": now() + CLAIM_LASTS}
        with self._database.writing() as connection:
            row = _row(parcel.ecg_id, parcel.destination)
            return bool(connection.execute(update(outbox).where(*row, *unchanged, free).values(claimed)).rowcount)

    def queue_missing(self, destination: str) -> int:
        """Queue every ECG that has never been queued for `destination`, and say how many."""
        queued = exists().where(outbox.c.ecg_id == ecgs.c.id, outbox.c.destination == destination)
        fixed = {"destination": destination, "revision": 1, "waiting": True, "attempts": 0}
        missing = select(ecgs.c.id, ecgs.c.stored_at, literal(now(), Instant), *map(literal, fixed.values()))
        added = insert(outbox).from_select(["ecg_id", "queued_at", "due_at", *fixed], missing.where(~queued))
        with self._database.writing() as connection:
            return connection.execute(added.execution_options(preserve_rowcount=True)).rowcount

    def queue_again(self, destination: str) -> None:
        """Send everything once more, to a destination that may have lost some of it."""
        with self._database.writing() as connection:
            _requeue(connection, outbox.c.destination == destination)

    def waiting(self, destination: str, *, only_due: bool = False, limit: int | None = None) -> list[Parcel]:
        """Critical ECGs first, then in the order queued. `only_due` leaves out those that failed a moment ago."""
        chosen = _waiting(select(outbox), destination).order_by(ecgs.c.priority, outbox.c.queued_at).limit(limit)
        if only_due:
            # A time too far ahead means that the clock has been put back.
            never = now() + timedelta(seconds=LONGEST_RETRY_S)
            chosen = chosen.where(or_(outbox.c.attempts == 0, outbox.c.due_at <= now(), outbox.c.due_at > never))
        with self._database.reading() as connection:
            return [
                Parcel(row.ecg_id, row.destination, row.revision, row.queued_at, row.attempts, row.error)
                for row in connection.execute(chosen)
            ]

    def last_sent(self, destination: str, limit: int = 5) -> list[str]:
        """The ids of the newest ECGs that have gone, and have not been queued since."""
        gone = select(ecgs.c.id).join(outbox).where(outbox.c.destination == destination, ~outbox.c.waiting)
        newest = gone.where(outbox.c.sent_at.is_not(None)).order_by(ecgs.c.stored_at.desc()).limit(limit)
        with self._database.reading() as connection:
            return list(connection.scalars(newest))

    def mark_sent(self, parcel: Parcel) -> None:
        """An ECG that was queued again while it travelled keeps waiting."""
        self._update(parcel, waiting=outbox.c.revision != parcel.revision, sent_at=now(), attempts=0, error=None)

    def mark_failed(self, parcel: Parcel, error: str) -> None:
        """Keep it waiting, and make it due again after a pause that doubles each time."""
        pause = timedelta(seconds=min(FIRST_RETRY_S * 2 ** min(parcel.attempts, 16), LONGEST_RETRY_S))
        self._update(parcel, attempts=parcel.attempts + 1, error=error, due_at=now() + pause)

    def state(self, destination: str) -> OutboxState:
        errors = _waiting(select(outbox.c.error), destination).where(outbox.c.error.is_not(None))
        gone = select(func.count(outbox.c.sent_at), func.max(outbox.c.sent_at))
        with self._database.reading() as connection:
            waiting = connection.scalar(_waiting(select(func.count()), destination)) or 0
            sent, last_sent_at = connection.execute(gone.where(outbox.c.destination == destination)).one()
            error = connection.scalar(errors.order_by(outbox.c.due_at.desc()).limit(1))
        return OutboxState(waiting, sent, last_sent_at, error)

    def _update(self, parcel: Parcel, **values: object) -> None:
        with self._database.writing() as connection:
            connection.execute(update(outbox).where(*_row(parcel.ecg_id, parcel.destination)).values(values))


def enqueue(connection: Connection, ecg_id: str, destinations: Iterable[str], *, waiting: bool = True) -> None:
    """With `waiting` false, only note that the destination has this ECG and wants its changes."""
    for destination in destinations:
        row = _row(ecg_id, destination)
        if not follows(connection, ecg_id, destination):
            new = {"ecg_id": ecg_id, "destination": destination, "revision": 1, "waiting": waiting, "attempts": 0}
            connection.execute(insert(outbox), new | {"queued_at": now(), "due_at": now()})
        elif waiting:
            _requeue(connection, *row)


def pass_on_change(connection: Connection, ecg_id: str, *, but_not_to: str = PACS) -> None:
    """Queue a changed ECG for every archive that holds a copy."""
    _requeue(connection, outbox.c.ecg_id == ecg_id, outbox.c.destination.not_in([PACS, but_not_to]))


def follows(connection: Connection, ecg_id: str, destination: str) -> bool:
    return bool(connection.scalar(select(exists().where(*_row(ecg_id, destination)))))


def send_again(connection: Connection, ecg_id: str, destination: str) -> None:
    """Queue the ECG only if it has been queued for this destination before."""
    _requeue(connection, *_row(ecg_id, destination))


def _requeue(connection: Connection, *conditions: ColumnElement[bool]) -> None:
    again = {"revision": outbox.c.revision + 1, "waiting": True, "attempts": 0, "queued_at": now(), "due_at": now()}
    connection.execute(update(outbox).where(*conditions).values(again))


def _row(ecg_id: str, destination: str) -> tuple[ColumnElement[bool], ColumnElement[bool]]:
    return outbox.c.ecg_id == ecg_id, outbox.c.destination == destination


def _waiting(columns: Select[*tuple[Any, ...]], destination: str) -> Select[*tuple[Any, ...]]:
    chosen = columns.select_from(outbox.join(ecgs)).where(outbox.c.destination == destination, outbox.c.waiting)
    if destination == PACS:
        has_copy = exists().where(audit.c.ecg_id == ecgs.c.id, audit.c.action == Action.SENT.value)
        return chosen.where(~(ecgs.c.deleted | ecgs.c.rejected) | has_copy)
    return chosen.where(~ecgs.c.deleted) if destination == CENTRAL else chosen  # carts must hear of a deletion
