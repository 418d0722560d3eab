"""Carrying an ECG, with its versions and audit trail, from one archive into another.

Versions and audit events have the same `uid` in every archive and are only ever added, so merging twice does no
more than merging once. What differs between a cart, the central archive and a backup is whose version is current.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, Table, bindparam, select

from ..language import tr
from ..recording import Recording
from . import alerts, changes, conflicts, rows, voiding
from .audit import copy_events
from .connection.database import lock
from .errors import UnreadableError
from .outbox import follows
from .rows import AnyRow, Columns
from .tables import audit, versions
from .values import PACS, Action, Conflict

_BY_A_PERSON = {Action.CORRECTED, Action.MOVED, Action.REVIEWED, Action.CONFIRMED}
_IN_ORDER = {
    table: select(table).where(table.c.ecg_id == bindparam("id")).order_by(table.c.number)
    for table in (versions, audit)
}


@dataclass(frozen=True)
class Bundle:
    """All that one archive holds of an ECG. The rows are passed on as they are, bit for bit."""

    ecg_id: str
    stored_at: datetime
    recording: Recording
    signal: Columns
    versions: tuple[Columns, ...]
    current_uid: str
    events: tuple[Columns, ...]
    settlements: tuple[AnyRow, ...]  # conflicts that a person has accepted for this patient
    disputes: tuple[Conflict, ...]
    void: bool
    sent_by: str | None
    tells_pacs: bool  # the archive that it comes from sends its changes to the PACS, so the receiver need not

    @property
    def current(self) -> Columns:
        return next(version for version in reversed(self.versions) if version["uid"] == self.current_uid)


@dataclass(frozen=True)
class Difference:
    """How a bundle stands to the receiving archive's own copy, before they are merged."""

    head: AnyRow
    incoming: frozenset[Action]  # what made the versions that only the bundle has
    own: frozenset[Action]  # and those that only the receiver has
    same_current: bool


@dataclass(frozen=True)
class Merged:
    """`difference` is None if the ECG was new to the archive."""

    difference: Difference | None
    took_current: bool
    changed: bool


def by_a_person(actions: frozenset[Action]) -> bool:
    return not actions.isdisjoint(_BY_A_PERSON)


def read_bundle(connection: Connection, ecg_id: str) -> Bundle:
    """A damaged signal is refused here, so that it does not spread."""
    head = rows.head_of(connection, ecg_id)
    signal = rows.read_signal(connection, head.id)
    kept = _rows_of(connection, versions, head.id)
    return Bundle(
        ecg_id=head.id,
        stored_at=head.stored_at,
        recording=rows.recording_of(signal),
        signal=signal,
        versions=kept,
        current_uid=next(version["uid"] for version in kept if version["number"] == head.version),
        events=_rows_of(connection, audit, head.id),
        settlements=tuple(conflicts.accepted_under(connection, head)),
        disputes=tuple(conflicts.disputes_over(connection, head.id)),
        void=head.void,
        sent_by=head.sent_by,
        tells_pacs=follows(connection, head.id, PACS),
    )


def merge(connection: Connection, bundle: Bundle, prevails: Callable[[Difference], bool]) -> Merged:
    """Add what the archive lacks. Of an ECG that both hold, `prevails` says if the bundle's version becomes current."""
    lock(connection, f"ecg {bundle.ecg_id}")
    is_new = rows.find_head(connection, bundle.ecg_id) is None
    if is_new:
        first = bundle.versions[0]
        rows.add_ecg(
            connection,
            bundle.ecg_id,
            rows.report_of(first, bundle.recording),
            bundle.signal,
            bundle.stored_at,
            sent_by=bundle.sent_by,
        )
        rows.add_version(connection, bundle.ecg_id, first)
    elif rows.signal_digest(connection, bundle.ecg_id) != bundle.signal["digest"]:
        raise UnreadableError(
            tr("The two archives hold different signals as {ecg_id}; keep both and report it.", ecg_id=bundle.ecg_id)
        )

    head = rows.head_of(connection, bundle.ecg_id)
    held = select(versions.c.uid, versions.c.number, versions.c.action).where(versions.c.ecg_id == head.id)
    known = connection.execute(held.order_by(versions.c.number)).all()
    incoming = _lacking(bundle.versions, [(version.uid, version.action) for version in known])
    renewed = {version["uid"] for version in incoming}
    numbers = {version.uid: version.number for version in known if version.uid not in renewed}
    offered = {version["uid"] for version in bundle.versions}
    difference = Difference(
        head,
        incoming=frozenset(Action(version["action"]) for version in incoming),
        own=frozenset(Action(version.action) for version in known if version.uid not in offered),
        same_current=numbers.get(bundle.current_uid) == head.version,
    )
    for version in incoming:
        numbers[version["uid"]] = rows.add_version(connection, head.id, version)

    by = bundle.current["author"]
    takes_current = not difference.same_current and (is_new or prevails(difference))
    if takes_current:
        report = rows.report_of(bundle.current, bundle.recording)
        changes.make_current(connection, head, numbers[bundle.current_uid], report, by, tell_pacs=not bundle.tells_pacs)
    elif is_new:
        conflicts.reconsider(connection, head.emulated, by, head.patient_id)
    new_events = _merge_events(connection, bundle)
    head = rows.head_of(connection, head.id)
    if bundle.void and not head.void and head.version == numbers[bundle.current_uid]:
        voiding.mark(connection, head.id)
    alerts.heed_tellings(connection, head)
    conflicts.adopt(connection, bundle.settlements)
    return Merged(
        None if is_new else difference, takes_current, bool(is_new or incoming or takes_current or new_events)
    )


def _merge_events(connection: Connection, bundle: Bundle) -> bool:
    """Add the audit events, and reject, delete or bring back as they say, unless the receiver's own are later."""
    known = _rows_of(connection, audit, bundle.ecg_id)
    offered_uids = {event["uid"] for event in bundle.events}
    incoming = _lacking(bundle.events, [(event["uid"], event["action"]) for event in known])
    if not incoming:
        return False
    copy_events(connection, incoming)
    own = _last_for_each_flag([event for event in known if event["uid"] not in offered_uids])
    for flag, event in _last_for_each_flag(incoming).items():
        head = rows.head_of(connection, bundle.ecg_id)
        if flag not in own or own[flag]["at"] < event["at"]:
            changes.apply_flag(
                connection, head, Action(event["action"]), event["author"], tell_pacs=not bundle.tells_pacs
            )
    return True


def _lacking(offered: Iterable[Columns], held: Sequence[tuple[str, str]]) -> list[Columns]:
    """The versions or events that are not among `held`, which gives each one's uid and action.

    A cart's login can pass a confirmation on only as a review. That stand-in must not keep out the real one.
    """
    uids = {uid for uid, _ in held}
    confirmed = {uid for uid, action in held if action == Action.CONFIRMED}
    return [row for row in offered if row["uid"] not in (confirmed if row["action"] == Action.CONFIRMED else uids)]


def _last_for_each_flag(events: list[Columns]) -> dict[str, Columns]:
    return {changes.FLAGS[event["action"]][0]: event for event in events if event["action"] in changes.FLAGS}


def _rows_of(connection: Connection, table: Table, ecg_id: str) -> tuple[Columns, ...]:
    return tuple(dict(row) for row in connection.execute(_IN_ORDER[table], {"id": ecg_id}).mappings())
