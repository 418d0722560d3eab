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
from ..archive.connection.database import lock
from ..archive.errors import ArchiveError, DamagedError, StaleVersionError
from ..archive.identity import patient_key
from ..archive.outbox import enqueue, pass_on_change
from ..archive.rows import Columns
from ..archive.store import Archive
from ..archive.tables import in_utc
from ..archive.transfer import Bundle, Difference, by_a_person, merge, read_bundle
from ..archive.values import CENTRAL, Action, Status, Stored
from ..errors import EcgError
from ..interpretation.values import Summary
from ..language import kept, tr
from ..patient import Patient
from ..report import Report
from ..workflow.filing import Filing

MOST_FETCHED = 10  # a patient's latest ECGs, beside the first
_BATCH = 25  # a critical ECG waits behind no more than these
_CORRECTIONS = frozenset({Action.CORRECTED, Action.MOVED})
_STAYING = (Action.DELETED, Action.UNDELETED, Action.SETTLED, Action.VOIDED)
_TAKING = threading.Lock()  # or else an older copy could overtake a newer one


class Exchange:
    """Its methods raise ArchiveError when the link or a disk fails. A fault of one ECG is noted in the outbox."""

    def __init__(self, cart: Archive, central: Archive) -> None:
        self._cart = cart
        self._central = central
        with central.database.reading() as connection:
            self._login = connection.scalar(select(func.session_user()))
        # Carts that were set up from one disk image differ only by their logins.
        self._follower = f"cart {cart.get_property('uid')} {self._login}"
        cart.outbox.queue_missing(CENTRAL)
        self.catch_up()

    def catch_up(self) -> None:
        """Offer every ECG again if this is another central archive or login, or if the server has gone back in time."""
        known, last_sent = self._cart.get_property("central"), self._cart.outbox.last_sent(CENTRAL)
        link = f"{self._central.get_property('uid')} {self._follower}"
        with self._central.database.reading() as connection:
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
        with _TAKING:
            return _empty(self._central, self._follower, self._take_one, only_due, stopping)

    def confirm(self, signer: Archive, ecg_id: str, report: Report, *, based_on: int) -> Stored:
        """Confirm one of the cart's ECGs in the central archive, which `signer` is a reviewer's login to."""
        if (status := self._cart.entry(ecg_id).status) in (Status.DELETED, Status.REJECTED):
            raise EcgError(tr("This ECG has been set aside; bring it back before confirming it."))
        self._send_one(ecg_id)
        with _TAKING:
            self._take_one(ecg_id)
            (here, uid), (there, central_uid) = _current(self._cart, ecg_id), _current(self._central, ecg_id)
            if here != based_on or self._cart.entry(ecg_id).status is not status:
                raise StaleVersionError(tr("The central archive has a later version of this ECG; open it again."))
            if uid != central_uid:
                raise EcgError(tr("The central archive holds this ECG differently; confirm it at a review station."))
            Filing(signer).save_review(ecg_id, report, based_on=there, by=str(self._login), confirm=True)
            self._take_one(ecg_id)
        return self._cart.load(ecg_id)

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
            bundle = read_bundle(connection, ecg_id)
        with self._central.database.writing() as connection:
            self._arrive(connection, bundle)
        # An error from here on leaves the ECG in the outbox, so the comparisons are never left behind.
        reports = [rows.report_of(version, bundle.recording) for version in bundle.versions]
        if taken_at := reports[-1].ecg.recording.acquired_at:
            since = None if len(bundle.versions) > 1 else in_utc(taken_at) - timedelta.resolution
            for patient in {patient_key(one.ecg.patient.id): one.ecg.patient for one in reports}.values():
                Filing(self._central).update_comparisons(patient, bundle.recording.emulated, since)

    def _arrive(self, connection: Connection, bundle: Bundle) -> None:
        lock(connection, f"ecg {bundle.ecg_id}")
        held = rows.find_head(connection, bundle.ecg_id)
        is_ours = held is None or (held.sent_by == self._login and not held.confirmed)
        bundle = _as_permitted(bundle, may_reject=is_ours)

        def prevails(difference: Difference) -> bool:
            contested = by_a_person(difference.own) or bool(conflicts.disputes_over(connection, bundle.ecg_id))
            return by_a_person(difference.incoming) and is_ours and not (difference.head.deleted or contested)

        merged = merge(connection, bundle, prevails)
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


def _as_permitted(bundle: Bundle, *, may_reject: bool) -> Bundle:
    """What only a reviewer may do stays on the cart, whatever its login: nobody gave the server a password for it."""
    refused = () if may_reject else (Action.REJECTED, Action.ACCEPTED)
    refusal = {"action": Action.REFUSED.value, "detail": kept("Rejected or brought back on a cart only.")}
    return replace(
        bundle,
        versions=tuple(_unconfirmed(version, confirmed_by=None) for version in bundle.versions),
        events=tuple(
            {**event, **refusal}
            if event["action"] in refused
            else _unconfirmed(event, detail="confirmed on the cart only")
            for event in bundle.events
            if event["action"] not in _STAYING
        ),
        settlements=(),
        void=False,
    )


def _current(archive: Archive, ecg_id: str) -> tuple[int, str]:
    """The current version's number, which is this archive's own, and its uid, which is not."""
    with archive.database.reading() as connection:
        number = rows.head_of(connection, ecg_id).version
        return number, rows.read_version(connection, ecg_id, number)["uid"]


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
