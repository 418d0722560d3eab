"""The audit trail: who did what, and when."""

import getpass
import json
import secrets
from collections.abc import Iterable, Mapping
from typing import Any

from sqlalchemy import Connection, insert, select

from .tables import audit, now
from .values import Action, AuditEvent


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
    return [AuditEvent(row.at, row.author, Action(row.action), row.ecg_id, row.detail, row.account) for row in rows]
