"""One patient ID with two names, birth dates or sexes. A person settles it; until then the two are kept apart."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations
from typing import Any

from sqlalchemy import Connection, bindparam, insert, or_, select, update

from ..errors import EcgError
from ..language import tr
from ..patient import Patient
from . import audit
from .connection.database import lock
from .identity import describe, disagreements, identity_key, patient_key
from .outbox import pass_on_change
from .readings import decode_patient, encode_patient
from .rows import AnyRow, locked_head, patient_of
from .tables import conflicts, ecgs, now
from .values import Action, Conflict

ACCEPTED = "accepted"  # a person said that things are right as they stand
CORRECTED = "corrected"  # the ECGs no longer disagree
_OPEN = conflicts.c.outcome.is_(None)
_HEADS = select(ecgs).where(ecgs.c.patient_key == bindparam("key")).order_by(ecgs.c.sorted_at, ecgs.c.id)
_UNDER = select(conflicts).where(conflicts.c.patient_key == bindparam("key"))
_DISPUTES = select(conflicts).where(conflicts.c.ecg_id == bindparam("id"), conflicts.c.patient_key.is_(None))
_DISPUTED = select(conflicts.c.ecg_id).where(_OPEN, conflicts.c.patient_key.is_(None))


def open_conflicts(connection: Connection, patient_id: str | None = None) -> list[Conflict]:
    chosen = select(conflicts).where(_OPEN).order_by(conflicts.c.number)
    if patient_id is not None:
        key = patient_key(patient_id) or ""
        theirs = conflicts.c.ecg_id.in_(select(ecgs.c.id).where(ecgs.c.patient_key == key))
        chosen = chosen.where(or_(conflicts.c.patient_key == key, conflicts.c.patient_key.is_(None) & theirs))
    return [_conflict_of(row) for row in connection.execute(chosen)]


def live_heads(connection: Connection, key: str, emulated: bool) -> list[AnyRow]:
    """The ECGs that count under one patient ID, oldest first."""
    heads = connection.execute(_HEADS, {"key": key})
    return [row for row in heads if row.emulated == emulated and not (row.deleted or row.rejected)]


def same_patient(connection: Connection, patient: Patient, emulated: bool) -> list[AnyRow]:
    """The ECGs that surely are this patient's, oldest first."""
    key = patient_key(patient.id)
    heads = live_heads(connection, key, emulated) if key else []
    if key is None or not heads:
        return []
    people = {identity_key(person): person for person in (patient, *map(patient_of, heads))}
    if _clashes(people, _accepted_pairs(_under(connection, key, emulated))):
        # While the ID stands for two people, an ECG with only part of the identity could be either's.
        own = identity_key(patient)
        heads = [head for head in heads if own and identity_key(patient_of(head)) == own]
    disputed = set(connection.scalars(_DISPUTED))
    return [head for head in heads if head.id not in disputed]


def people_under(connection: Connection, key: str, emulated: bool) -> list[tuple[AnyRow, Patient]]:
    """Each person who has this ID, the latest first: their latest ECG, and all that is known of their identity."""
    accepted = _accepted_pairs(_under(connection, key, emulated))
    people: list[tuple[AnyRow, Patient]] = []
    for head in reversed(live_heads(connection, key, emulated)):
        seen = patient_of(head)
        for place, (latest, known) in enumerate(people):
            if not disagreements(seen, known):
                gaps = {name: value for name, value in vars(seen).items() if getattr(known, name) is None}
                people[place] = latest, replace(known, **gaps)
                break
            if frozenset((identity_key(seen), identity_key(patient_of(latest)))) in accepted:
                break
        else:
            people.append((head, seen))
    return people


def lock_patients(connection: Connection, *patient_ids: str | None) -> set[str]:
    """Do this before changing an ECG's row, since whoever holds the patient may change all of theirs."""
    keys = {key for key in map(patient_key, patient_ids) if key}
    lock(connection, *(f"patient {key}" for key in keys))
    return keys


def reconsider(connection: Connection, emulated: bool, by: str | None, *patient_ids: str | None) -> None:
    """After a change to these patients' ECGs, raise the conflicts that are new and close those that are gone."""
    for key in lock_patients(connection, *patient_ids):
        heads = sorted(live_heads(connection, key, emulated), key=lambda head: head.stored_at)
        holders = {identity_key(patient_of(head)): head for head in heads}
        known = _under(connection, key, emulated)
        clashes = _clashes({name: patient_of(head) for name, head in holders.items()}, _accepted_pairs(known))
        still_open = {_pair(row): row for row in known if row.outcome is None}
        for pair in still_open.keys() - clashes:
            _close(connection, still_open[pair].number, CORRECTED, by)
        for pair in clashes:
            older, newer = (head for name, head in holders.items() if name in pair)
            sides = _sides(newer.id, patient_of(newer), older.id, patient_of(older))
            if pair not in still_open:
                connection.execute(
                    insert(conflicts), sides | {"patient_key": key, "emulated": emulated, "raised_at": now()}
                )
            elif {still_open[pair].ecg_id, still_open[pair].other_ecg_id} != {older.id, newer.id}:
                connection.execute(update(conflicts).where(conflicts.c.number == still_open[pair].number), sides)


def dispute(connection: Connection, head: AnyRow, claimed: Patient, standing: Patient) -> None:
    """A cart says that this ECG is `claimed`'s, too late to change it by itself."""
    sides = _sides(head.id, claimed, head.id, standing)
    connection.execute(insert(conflicts), sides | {"emulated": head.emulated, "raised_at": now()})


def disputes_over(connection: Connection, ecg_id: str) -> list[Conflict]:
    return [_conflict_of(row) for row in _disputes(connection, ecg_id) if row.outcome is None]


def ever_disputed(connection: Connection, ecg_id: str) -> bool:
    return bool(_disputes(connection, ecg_id))


def end_disputes(connection: Connection, ecg_id: str, by: str | None) -> None:
    for conflict in disputes_over(connection, ecg_id):
        _close(connection, conflict.number, CORRECTED, by)


def accept(connection: Connection, number: int, by: str | None) -> Conflict:
    chosen = select(conflicts).where(conflicts.c.number == number, _OPEN)
    row = connection.execute(chosen).first()
    if row is None:
        raise EcgError(
            tr(
                "There is no open conflict {number}; it may have been settled, so list the conflicts again.",
                number=number,
            )
        )
    locked_head(connection, row.ecg_id)
    lock(connection, f"patient {row.patient_key}")
    conflict = _conflict_of(row)
    _close(connection, number, ACCEPTED, by)
    verdict = "is the same person as" if row.patient_key else "was set aside in favour of"
    detail = f"{describe(conflict.patient)} {verdict} {describe(conflict.other)}"
    audit.record(connection, Action.SETTLED, by, row.ecg_id, detail)
    pass_on_change(connection, row.ecg_id)
    return conflict


def accepted_under(connection: Connection, head: AnyRow) -> list[AnyRow]:
    """The settlements that bear on this ECG's patient."""
    rows = _under(connection, head.patient_key, head.emulated) if head.patient_key else []
    return [row for row in rows if row.outcome == ACCEPTED]


def adopt(connection: Connection, settlements: Iterable[AnyRow]) -> None:
    """Close the conflicts that a person has settled in another archive."""
    for settled in settlements:
        for row in _under(connection, settled.patient_key, settled.emulated):
            if row.outcome is None and _pair(row) == _pair(settled):
                _close(connection, row.number, ACCEPTED, settled.settled_by)


def _disputes(connection: Connection, ecg_id: str) -> list[AnyRow]:
    return list(connection.execute(_DISPUTES, {"id": ecg_id}))


def _under(connection: Connection, key: str, emulated: bool) -> list[AnyRow]:
    return [row for row in connection.execute(_UNDER, {"key": key}) if row.emulated == emulated]


def _clashes(people: dict[str, Patient], accepted: set[frozenset[str]]) -> set[frozenset[str]]:
    pairs = combinations(people, 2)
    return {frozenset(pair) for pair in pairs if disagreements(people[pair[0]], people[pair[1]])} - accepted


def _accepted_pairs(rows: list[AnyRow]) -> set[frozenset[str]]:
    return {_pair(row) for row in rows if row.outcome == ACCEPTED}


def _pair(row: AnyRow) -> frozenset[str]:
    return frozenset(identity_key(decode_patient(side)) for side in (row.patient, row.other))


def _sides(ecg_id: str, patient: Patient, other_ecg_id: str, other: Patient) -> dict[str, Any]:
    return {
        "ecg_id": ecg_id,
        "patient": encode_patient(patient),
        "other_ecg_id": other_ecg_id,
        "other": encode_patient(other),
    }


def _close(connection: Connection, number: int, outcome: str, by: str | None) -> None:
    settled = {"outcome": outcome, "settled_by": audit.author_or_user(by), "settled_at": now()}
    connection.execute(update(conflicts).where(conflicts.c.number == number), settled)


def _conflict_of(row: AnyRow) -> Conflict:
    patient, other = decode_patient(row.patient), decode_patient(row.other)
    return Conflict(row.number, row.raised_at, row.ecg_id, patient, row.other_ecg_id, other)
