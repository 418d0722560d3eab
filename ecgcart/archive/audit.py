"""The audit trail: who did what, and when."""

import contextlib
import getpass
import json
import secrets
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, insert, select

from ..report import Telling
from .tables import audit, in_utc, now
from .values import Action, AuditEvent

_TOLD = select(audit.c.author, audit.c.facts).where(
    audit.c.ecg_id == bindparam("id"), audit.c.action == Action.TOLD.value
)


def author_or_user(name: str | None) -> str:
    """The name that was given, or else the computer's login name."""
    if name and name.strip():
        return name.strip()
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def record(
    connection: Connection, action: Action, by: str | None, ecg_id: str | None, detail: str = "", facts: object = None
) -> None:
    """`detail` is for people to read, and `facts` for the program."""
    event = {"uid": secrets.token_hex(8), "at": now(), "author": author_or_user(by), "action": action.value}
    encoded = None if facts is None else json.dumps(facts)
    connection.execute(insert(audit), event | {"ecg_id": ecg_id, "detail": detail, "facts": encoded})


def copy_events(connection: Connection, events: Iterable[Mapping[str, Any]]) -> None:
    """Add rows from another archive's trail."""
    for event in events:
        connection.execute(insert(audit), {name: value for name, value in event.items() if name != "number"})


def copy_general_events(source: Connection, target: Connection) -> None:
    """Add the events that concern no one ECG, such as backups, and that `target` lacks."""
    general = select(audit).where(audit.c.ecg_id.is_(None)).order_by(audit.c.number)
    known = {event.uid for event in target.execute(general)}
    copy_events(target, [dict(event) for event in source.execute(general).mappings() if event["uid"] not in known])


def trail(connection: Connection, ecg_id: str | None, limit: int | None) -> list[AuditEvent]:
    chosen = select(audit).order_by(audit.c.number.desc()).limit(limit)
    rows = connection.execute(chosen.where(audit.c.ecg_id == ecg_id) if ecg_id else chosen)
    return [
        AuditEvent(row.at, row.author, Action(row.action), row.ecg_id, row.detail, row.account, row.logged_at)
        for row in rows
    ]


def record_telling(connection: Connection, ecg_id: str, telling: Telling) -> None:
    facts = {"whom": telling.whom, "at": telling.at.isoformat(), "values": telling.values}
    record(connection, Action.TOLD, telling.by, ecg_id, f"{telling.whom}: {'; '.join(telling.values)}", facts)


def tellings(connection: Connection, ecg_id: str) -> tuple[Telling, ...]:
    """Oldest first."""
    found = []
    for author, encoded in connection.execute(_TOLD, {"id": ecg_id}):
        with contextlib.suppress(TypeError, ValueError, KeyError):  # another client's row must not shut the ECG
            facts = json.loads(encoded)
            at = datetime.fromisoformat(facts["at"])
            found.append(Telling(str(facts["whom"]), author, at, tuple(map(str, facts["values"]))))
    return tuple(sorted(found, key=lambda telling: in_utc(telling.at)))


def any_untold(connection: Connection, ecg_id: str, values: Iterable[str]) -> bool:
    return bool(set(values).difference(*(telling.values for telling in tellings(connection, ecg_id))))


def facts_of(connection: Connection, ecg_id: str, action: Action) -> list[Any]:
    """Oldest first."""
    chosen = select(audit.c.facts).where(audit.c.ecg_id == ecg_id, audit.c.action == action.value)
    return [json.loads(facts) for facts in connection.scalars(chosen.order_by(audit.c.at)) if facts]
