"""What has been done about an ECG's critical values. It is kept in the audit trail, and so travels with the ECG."""

import json
from collections.abc import Iterable
from datetime import datetime

from sqlalchemy import Connection, select, update

from ..errors import EcgError
from ..language import tr
from ..report import Telling
from . import audit as trail
from .outbox import pass_on_change
from .rows import AnyRow
from .tables import audit, ecgs
from .values import Action


def acknowledge(connection: Connection, head: AnyRow, values: Iterable[str] | None, by: str | None) -> None:
    seen = head.critical.splitlines() if values is None else list(values)
    trail.record(connection, Action.ACKNOWLEDGED, by, head.id, "; ".join(seen), seen)
    pass_on_change(connection, head.id)


def unacknowledged(connection: Connection, head: AnyRow) -> tuple[str, ...]:
    events = select(audit.c.facts, audit.c.detail).where(
        audit.c.ecg_id == head.id, audit.c.action == Action.ACKNOWLEDGED.value
    )
    seen = {
        value
        for facts, detail in connection.execute(events)
        for value in (json.loads(facts) if facts else detail.split("; "))  # 1.0.0 kept no facts
    }
    return tuple(value for value in head.critical.splitlines() if value not in seen)


def tell(connection: Connection, head: AnyRow, whom: str, by: str | None, at: datetime) -> None:
    if not head.critical:
        raise EcgError(tr("This ECG has no critical value; if you have added one, save it first."))
    trail.record_telling(
        connection, head.id, Telling(whom, trail.author_or_user(by), at, tuple(head.critical.splitlines()))
    )
    heed_tellings(connection, head)
    pass_on_change(connection, head.id)


def heed_tellings(connection: Connection, head: AnyRow) -> None:
    if head.untold and not trail.any_untold(connection, head.id, head.critical.splitlines()):
        connection.execute(update(ecgs).where(ecgs.c.id == head.id), {"untold": False})
