"""The archive as the rest of the program sees it.

Whatever changes an ECG can change the comparisons of later ones, so the application makes its changes through
`filing.Filing`, and reads from here.
"""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Self

from sqlalchemy import delete, exists, insert, select

from ..ecg import Ecg
from ..errors import EcgError
from ..language import tr
from ..patient import Patient
from ..report import Confirmation, Report
from ..translation import words_to_sign
from . import alerts, audit, changes, conflicts, rows, search
from .connection.database import Database
from .connection.location import Location
from .connection.opening import open_database
from .identity import identity_of, patient_key
from .ids import new_id
from .outbox import Outbox, send_again
from .readers import Readers
from .samples import digest_of
from .tables import ecgs, in_utc, now, properties, versions
from .values import CENTRAL, EVERY_ECG, Action, AuditEvent, Conflict, Entry, Query, StatementCount, Stored, Version

log = logging.getLogger(__name__)
CLOCK_SLACK = timedelta(minutes=1)


def open_archive(location: Location = None, *, create: bool = True, upgrade: bool = True) -> "Archive":
    """Open the archive in a folder, a file or at a postgresql:// URL. None is the user's data folder.

    A local archive is created, or backed up and upgraded, as needed; a central one only by `ecgcart central init`.
    Without `upgrade` an old one stays as it is, and can only be read. So does an old backup, without `create`.
    """
    return Archive(open_database(location, create=create, upgrade=upgrade))


class Archive:
    """Safe to share between threads; several processes may open the same archive.

    `by` names who acts, for the audit trail; None is the computer's login name. `based_on` is the version that the
    caller was looking at: if it is no longer the current one, StaleVersionError is raised and nothing changes.
    """

    def __init__(self, database: Database) -> None:
        self.database = database
        self.outbox = Outbox(database)
        self.readers = Readers(database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    @property
    def name(self) -> str:
        """Its path, or its URL without the password."""
        return self.database.name

    @property
    def is_central(self) -> bool:
        return not isinstance(self.database.place, Path)

    def get_property(self, name: str) -> str | None:
        with self.database.reading() as connection:
            value: str | None = connection.scalar(select(properties.c.value).where(properties.c.name == name))
        return value

    def set_property(self, name: str, value: str) -> None:
        with self.database.writing() as connection:
            connection.execute(delete(properties).where(properties.c.name == name))
            connection.execute(insert(properties), {"name": name, "value": value})

    def load(self, ecg_id: str, version: int | None = None) -> Stored:
        """The current version, or the one asked for. The id may be typed in any case, with or without hyphens."""
        with self.database.reading() as connection:
            return rows.read_stored(connection, rows.head_of(connection, ecg_id), version)

    def entry(self, ecg_id: str) -> Entry:
        with self.database.reading() as connection:
            return rows.entry_of(rows.head_of(connection, ecg_id))

    def find_copy(self, ecg: Ecg) -> Stored | None:
        """This ECG as it is already stored, if it is."""
        ecg_id = new_id(ecg, digest_of(ecg.recording.samples_uv))
        with self.database.reading() as connection:
            return changes.find_copy(connection, ecg_id, ecg)

    def has_ecg_taken_at(self, moment: datetime) -> bool:
        """Of any patient, and whatever its status."""
        with self.database.reading() as connection:
            return bool(connection.scalar(select(exists().where(ecgs.c.sorted_at == moment))))

    def search(self, query: Query = EVERY_ECG, *, offset: int = 0, limit: int | None = 100) -> list[Entry]:
        with self.database.reading() as connection:
            return search.entries(connection, query, offset, limit)

    def count(self, query: Query = EVERY_ECG) -> int:
        with self.database.reading() as connection:
            return search.count(connection, query)

    def locations(self) -> list[str]:
        with self.database.reading() as connection:
            return search.locations(connection)

    def each(self, query: Query = EVERY_ECG) -> Iterator[Stored]:
        """Every match, loaded one at a time."""
        for entry in self.search(query, limit=None):
            yield self.load(entry.id)

    def history(self, patient: Patient, *, emulated: bool = False) -> list[Entry]:
        """The ECGs that surely are this patient's, oldest first; never a rejected or deleted one."""
        with self.database.reading() as connection:
            return [rows.entry_of(head) for head in conflicts.same_patient(connection, patient, emulated)]

    def known_patients(self, patient_id: str, *, emulated: bool = False) -> list[Patient]:
        """Who has been stored under this ID, the latest first: more than one only while a conflict is open."""
        key = patient_key(patient_id)
        with self.database.reading() as connection:
            heads = conflicts.people_under(connection, key, emulated) if key else []
            people = [rows.read_stored(connection, head).report.ecg.patient for head, _ in heads]
        return [
            replace(identity_of(whole), race=latest.race, height_cm=latest.height_cm)
            for (_, whole), latest in zip(heads, people, strict=True)
        ]

    def versions(self, ecg_id: str) -> list[Version]:
        listed = select(versions.c.number, versions.c.action, versions.c.author, versions.c.at)
        with self.database.reading() as connection:
            head = rows.head_of(connection, ecg_id)
            found = connection.execute(listed.where(versions.c.ecg_id == head.id).order_by(versions.c.number))
            return [Version(number, Action(what), who, at, number == head.version) for number, what, who, at in found]

    def audit_trail(self, ecg_id: str | None = None, *, limit: int | None = 1000) -> list[AuditEvent]:
        """The latest events first, of one ECG or of the whole archive."""
        with self.database.reading() as connection:
            return audit.trail(connection, ecg_id and rows.head_of(connection, ecg_id).id, limit)

    def statistics(self, query: Query = EVERY_ECG) -> list[StatementCount]:
        with self.database.reading() as connection:
            return search.statement_counts(connection, query)

    def conflicts(self, patient_id: str | None = None) -> list[Conflict]:
        """The open conflicts, oldest first."""
        with self.database.reading() as connection:
            return conflicts.open_conflicts(connection, patient_id)

    def store(self, report: Report, *, by: str | None = None, send_to: Iterable[str] = ()) -> Stored:
        """On return the ECG is on the disk, and in the outbox for each of `send_to`. It is never stored twice."""
        signal = rows.signal_columns(report.ecg.recording)
        version = rows.version_columns(report, Action.STORED, by or report.ecg.visit.technician)
        with self.database.writing() as connection:
            return changes.add(connection, report, signal, version, send_to)

    def revise(self, ecg_id: str, report: Report, action: Action, *, based_on: int, by: str | None = None) -> Stored:
        """Add a version, which is unconfirmed."""
        return self._add_version(ecg_id, replace(report, confirmation=None, signed_words=None), action, based_on, by)

    def confirm(self, ecg_id: str, report: Report, *, based_on: int, by: str, account: str | None = None) -> Stored:
        """`account` is the user whose password was checked. A central archive signs with its login instead."""
        if not by.strip():
            raise EcgError(tr("A report is confirmed under the reviewer's name; give your name first."))
        signed = replace(
            report, confirmation=Confirmation(by.strip(), now(), account), signed_words=words_to_sign(report)
        )
        return self._add_version(ecg_id, signed, Action.CONFIRMED, based_on, by)

    def mark(self, ecg_id: str, action: Action, *, by: str | None = None, reason: str = "") -> None:
        """Mark an ECG REJECTED or DELETED, or undo that with ACCEPTED or UNDELETED. Nothing is erased."""
        with self.database.writing() as connection:
            changes.set_aside(connection, ecg_id, action, by, reason)

    def acknowledge(self, ecg_id: str, *, by: str | None = None, values: Iterable[str] | None = None) -> None:
        """Note that someone at the bedside has seen these critical values, or else all that the ECG has."""
        with self.database.writing() as connection:
            alerts.acknowledge(connection, rows.locked_head(connection, ecg_id), values, by)

    def unacknowledged(self, ecg_id: str) -> tuple[str, ...]:
        """The ECG's critical values that nobody has acknowledged."""
        with self.database.reading() as connection:
            return alerts.unacknowledged(connection, rows.head_of(connection, ecg_id))

    def record_telling(self, ecg_id: str, whom: str, *, by: str | None = None, at: datetime | None = None) -> None:
        """Note who was told of the ECG's critical values, and when if that was not just now."""
        if not (whom := " ".join(whom.split())):
            raise EcgError(tr("Nobody is named; type who was told."))
        with self.database.writing() as connection:
            head = rows.locked_head(connection, ecg_id)
            if at and not min(head.sorted_at, head.stored_at) - CLOCK_SLACK <= in_utc(at) <= now() + CLOCK_SLACK:
                raise EcgError(tr("That time is before the ECG or in the future; correct it."))
            alerts.tell(connection, head, whom, by, at or now())

    def note_access(self, ecg_ids: Iterable[str], action: Action, *, by: str | None = None, detail: str = "") -> None:
        """Note that these ECGs were OPENED, PRINTED or EXPORTED. A full disk must not keep one from being read."""
        try:
            with self.database.writing() as connection:
                for ecg_id in ecg_ids:
                    audit.record(connection, action, by, ecg_id, detail)
                    send_again(connection, ecg_id, CENTRAL)
        except EcgError as error:
            log.warning("The audit trail lacks that an ECG was %s: %s", action, error)

    def accept_conflict(self, number: int, *, by: str | None = None) -> Conflict:
        """Settle a conflict by leaving things as they stand: the two are one person."""
        with self.database.writing() as connection:
            return conflicts.accept(connection, number, by)

    def _add_version(self, ecg_id: str, report: Report, action: Action, based_on: int, by: str | None) -> Stored:
        version = rows.version_columns(report, action, by)
        with self.database.writing() as connection:
            return changes.revise(connection, ecg_id, based_on, report, version)
