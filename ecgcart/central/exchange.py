"""One cart's dealings with the central archive: sending its ECGs, and taking back changes and histories.

Each side keeps an outbox for the other. A row is marked as sent only after the receiver has committed, and merging
is repeatable, so an ECG arrives exactly once whatever is interrupted.
"""

import platform
import threading
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta

from sqlalchemy import Connection, func, select

from ..archive import audit, conflicts, rows
from ..archive.errors import ArchiveError, DamagedError
from ..archive.identity import patient_key
from ..archive.outbox import enqueue, pass_on_change
from ..archive.rows import Columns
from ..archive.store import Archive
from ..archive.tables import in_utc
from ..archive.transfer import Bundle, Difference, by_a_person, merge, read_bundle
from ..archive.values import CENTRAL, Action
from ..errors import EcgError
from ..interpretation.values import Summary
from ..patient import Patient
from ..workflow.filing import Filing
from .roles import Role, holds

MOST_FETCHED = 10  # a patient's latest ECGs, beside the first
_BATCH = 25  # a critical ECG waits behind no more than these
_CORRECTIONS = frozenset({Action.CORRECTED, Action.MOVED})


class Exchange:
    """Its methods raise ArchiveError when the link or a disk fails. A fault of one ECG is noted in the outbox."""

    def __init__(self, cart: Archive, central: Archive) -> None:
        self._cart = cart
        self._central = central
        self._taking = threading.Lock()
        with central.database.reading() as connection:
            # Carts that were set up from one disk image differ only by their logins.
            self._follower = f"cart {cart.get_property('uid')} {connection.scalar(select(func.session_user()))}"
        cart.outbox.queue_missing(CENTRAL)
        self.catch_up()

    def catch_up(self) -> None:
        """Offer every ECG again if this is another central archive or login, or if the server has gone back in time."""
        known, last_sent = self._cart.get_property("central"), self._cart.outbox.last_sent(CENTRAL)
        link = f"{self._central.get_property('uid')} {self._follower}"
        with self._central.database.reading() as connection:
            self._may_review = holds(connection, Role.REVIEWER)
            forgotten = any(rows.find_head(connection, ecg_id) is None for ecg_id in last_sent)
        if forgotten or known not in (None, link):
            self._cart.outbox.queue_again(CENTRAL)
        if known != link:
            self._cart.set_property("central", link)

    def send(self, *, only_due: bool = False, stopping: Callable[[], bool] = bool) -> int:
        """Send what waits in the cart's outbox, and say how many ECGs went."""
        return _empty(self._cart, CENTRAL, self._send_one, only_due, stopping)

    def take_back(self, *, only_due: bool = False, stopping: Callable[[], bool] = bool) -> int:
        """Fetch the confirmations and other changes made centrally to ECGs that this cart holds."""
        with self._taking:  # or else an older copy could overtake a newer one
            return _empty(self._central, self._follower, self._take_one, only_due, stopping)

    def fetch_history(self, patient_id: str, emulated: bool) -> int:
        """Copy the first and the latest ECGs under this ID to the cart, which then hears of their changes too."""
        key = patient_key(patient_id)
        if key is None:
            return 0
        with self._central.database.reading() as connection:
            heads = conflicts.live_heads(connection, key, emulated)
        first = [head for head in heads if head.acquired_at and head.summary != Summary.UNSATISFACTORY][:1]
        with self._cart.database.reading() as connection:
            missing = {head.id for head in first + heads[-MOST_FETCHED:] if not rows.find_head(connection, head.id)}
        for ecg_id in missing:
            self._central.outbox.queue(ecg_id, self._follower)
        taken = self.take_back(only_due=True)
        if missing:
            # The central archive, which has the whole history, compares the ECGs that it has been sent.
            unsent = {parcel.ecg_id for parcel in self._cart.outbox.waiting(CENTRAL)}
            Filing(self._cart).update_comparisons(Patient(patient_id), emulated, only=unsent)
        return taken

    def _send_one(self, ecg_id: str) -> None:
        with self._cart.database.reading() as connection:
            bundle = self._as_permitted(read_bundle(connection, ecg_id))
        with self._central.database.writing() as connection:
            self._arrive(connection, bundle)
        # An error from here on leaves the ECG in the outbox, so the comparisons are never left behind.
        if taken_at := bundle.recording.acquired_at:
            since = None if len(bundle.versions) > 1 else in_utc(taken_at) - timedelta.resolution
            named = [rows.report_of(version, bundle.recording).ecg.patient for version in bundle.versions]
            for patient in {patient_key(patient.id): patient for patient in named}.values():
                Filing(self._central).update_comparisons(patient, bundle.recording.emulated, since)

    def _arrive(self, connection: Connection, bundle: Bundle) -> None:
        def prevails(difference: Difference) -> bool:
            head = difference.head
            settled = head.deleted or (head.confirmed and not self._may_review)
            contested = by_a_person(difference.own) or bool(conflicts.disputes_over(connection, head.id))
            return by_a_person(difference.incoming) and not (settled or contested)

        merged = merge(connection, bundle, prevails, may_flag_confirmed=False)
        difference = merged.difference
        overruled = difference is not None and not (difference.same_current or merged.took_current)
        if difference is None:
            audit.record(connection, Action.RECEIVED, None, bundle.ecg_id, f"from {platform.node()}, {self._follower}")
        elif overruled and difference.incoming & _CORRECTIONS:
            claimed = rows.report_of(bundle.current, bundle.recording).ecg.patient
            standing = rows.read_stored(connection, difference.head).report.ecg.patient
            conflicts.end_disputes(connection, bundle.ecg_id, None)
            if claimed != standing:
                conflicts.dispute(connection, difference.head, claimed, standing)
        if merged.changed:
            pass_on_change(connection, bundle.ecg_id, but_not_to=self._follower)
        head = rows.head_of(connection, bundle.ecg_id)
        news = overruled or head.deleted or bool(conflicts.accepted_under(connection, head))
        enqueue(connection, bundle.ecg_id, [self._follower], waiting=news)

    def _take_one(self, ecg_id: str) -> None:
        with self._central.database.reading() as connection:
            bundle = read_bundle(connection, ecg_id)

        def prevails(difference: Difference) -> bool:
            if bundle.disputes or by_a_person(difference.own):  # the cart's own correction has yet to be heard
                return False
            return by_a_person(difference.incoming) or not difference.head.confirmed

        with self._cart.database.writing() as connection:
            merged = merge(connection, bundle, prevails)
            unheard = merged.difference is not None and by_a_person(merged.difference.own)
            enqueue(connection, ecg_id, [CENTRAL], waiting=unheard)

    def _as_permitted(self, bundle: Bundle) -> Bundle:
        """A deletion stays on the cart. So do a confirmation and a settlement, unless the login is a reviewer's."""
        events = tuple(event for event in bundle.events if event["action"] not in (Action.DELETED, Action.UNDELETED))
        if self._may_review:
            return replace(bundle, events=events)
        return replace(
            bundle,
            versions=tuple(_unconfirmed(version, confirmed_by=None, confirmed_at=None) for version in bundle.versions),
            events=tuple(
                _unconfirmed(event, detail="confirmed on the cart only")
                for event in events
                if event["action"] != Action.SETTLED
            ),
            settlements=(),
        )


def _unconfirmed(row: Columns, **changed: object) -> Columns:
    confirms = row["action"] == Action.CONFIRMED or row.get("confirmed_by") is not None
    return {**row, "action": Action.REVIEWED.value, **changed} if confirms else row


def _empty(
    sender: Archive, destination: str, deliver: Callable[[str], None], only_due: bool, stopping: Callable[[], bool]
) -> int:
    """Try each waiting ECG once, those that are queued meanwhile too."""
    delivered, failed = 0, set[str]()
    while True:
        waiting = sender.outbox.waiting(destination, only_due=only_due, limit=_BATCH + len(failed))
        parcels = [parcel for parcel in waiting if parcel.ecg_id not in failed]
        for parcel in parcels:
            if stopping():
                return delivered
            try:
                deliver(parcel.ecg_id)
            except EcgError as error:
                failed.add(parcel.ecg_id)
                sender.outbox.mark_failed(parcel, str(error))
                if isinstance(error, ArchiveError) and not isinstance(error, DamagedError):
                    raise
            else:
                sender.outbox.mark_sent(parcel)
                delivered += 1
        if len(parcels) < _BATCH:
            return delivered
