"""What the archive is asked, and what it answers. Times are aware, except an ECG's own if its file gave no zone."""

from dataclasses import dataclass
from datetime import date, datetime
from enum import IntEnum, StrEnum

from ..interpretation.values import Summary
from ..names import named
from ..patient import Patient
from ..report import Confirmation, Report

PACS = "pacs"
CENTRAL = "central"


@named
class Status(StrEnum):
    UNCONFIRMED = "unconfirmed"
    CONFIRMED = "confirmed"
    REJECTED = "rejected"  # an attempt that the technician repeated
    DELETED = "deleted"


class Order(StrEnum):
    NEWEST = "newest"
    OLDEST = "oldest"
    QUEUE = "queue"  # by priority, then the longest waiting
    NAME = "name"
    PATIENT_ID = "patient-id"


class Priority(IntEnum):
    CRITICAL = -1
    URGENT = 0
    ROUTINE = 1


@named
class Action(StrEnum):
    """What was done to an ECG. The first six make a version."""

    STORED = "stored"
    CORRECTED = "corrected"
    MOVED = "moved"
    COMPARED = "compared"
    REVIEWED = "reviewed"
    CONFIRMED = "confirmed"
    REJECTED = "rejected"
    ACCEPTED = "accepted"  # a rejection undone
    DELETED = "deleted"
    UNDELETED = "undeleted"
    ACKNOWLEDGED = "acknowledged"
    TOLD = "told"  # of a critical value
    VOIDED = "voided"  # a confirmed report's comparison
    OPENED = "opened"
    PRINTED = "printed"
    EXPORTED = "exported"
    SENT = "sent"  # to the PACS
    WITHDRAWN = "withdrawn"  # from the PACS
    REFUSED = "refused"  # done on a cart, and not taken over by the central archive
    CHANGED = "changed"  # by another client, in a way that the program never does
    RECEIVED = "received"
    SETTLED = "settled"
    BACKED_UP = "backed up"
    RESTORED = "restored"


ACCESSES = (Action.OPENED, Action.PRINTED, Action.EXPORTED)


@dataclass(frozen=True)
class Entry:
    """One line of a list. `patient` holds only the ID, names, birth date and sex."""

    id: str
    version: int
    patient: Patient
    age_years: float | None
    acquired_at: datetime | None
    stored_at: datetime
    duration_s: float
    emulated: bool
    status: Status
    summary: Summary
    critical: tuple[str, ...]
    headline: str  # the statements that set the summary; empty if the ECG could not be read
    heart_rate_bpm: int | None
    location: str | None
    confirmation: Confirmation | None
    indication: str | None = None
    comment: str | None = None
    pacemaker: bool = False
    urgent: bool = False
    void: bool = False  # confirmed, but back in the queue, since an ECG that it was compared with has gone
    untold: bool = False  # it has a critical value that nobody has been told of
    reader: str | None = None  # who has it open at another station, if that was asked


@dataclass(frozen=True)
class Stored:
    """One version of an ECG. `duplicate` says that it was there already, and nothing was added."""

    id: str
    version: int
    report: Report
    status: Status
    duplicate: bool = False


@dataclass(frozen=True)
class Query:
    """Every given field must match. With no `status`, rejected and deleted ECGs are left out."""

    text: str = ""  # words from the name and the patient ID, or from the indication and comment; or an ECG's id
    patient_id: str | None = None
    since: date | None = None  # both days count
    until: date | None = None
    summary: Summary | None = None
    statements: tuple[str, ...] = ()  # statement ids, of which the current version has at least one
    status: Status | None = None
    critical: bool = False
    emulated: bool | None = None
    order: Order = Order.NEWEST
    location: str | None = None
    pacemaker: bool = False
    urgent: bool = False
    untold: bool = False
    unnamed: bool = False  # with neither a name nor a patient ID that matches anybody
    recorded_here: bool = False  # by this cart, and not imported, restored or fetched


EVERY_ECG = Query()
UNCONFIRMED_QUEUE = Query(status=Status.UNCONFIRMED, order=Order.QUEUE)


@dataclass(frozen=True)
class Version:
    number: int
    action: Action
    author: str
    at: datetime
    current: bool


@dataclass(frozen=True)
class AuditEvent:
    """`author` and `at` may come from a cart. `account` and `logged_at` are always the PostgreSQL server's word."""

    at: datetime
    author: str
    action: Action
    ecg_id: str | None
    detail: str
    account: str | None
    logged_at: datetime | None = None


@dataclass(frozen=True)
class Conflict:
    """Two accounts of who a patient is.

    Either two ECGs share a patient ID and disagree, or, when `ecg_id == other_ecg_id`, a cart corrected an ECG to
    `patient` after it had been reviewed centrally as `other`.
    """

    number: int
    raised_at: datetime
    ecg_id: str
    patient: Patient
    other_ecg_id: str
    other: Patient


@dataclass(frozen=True)
class StatementCount:
    """In how many ECGs the program printed a statement, and in how many a reviewer deleted or added it."""

    id: str
    printed: int
    deleted: int
    added: int


@dataclass(frozen=True)
class Parcel:
    """An ECG that waits in the outbox. `revision` rises whenever it is queued again."""

    ecg_id: str
    destination: str
    revision: int
    queued_at: datetime
    attempts: int
    error: str | None


@dataclass(frozen=True)
class OutboxState:
    waiting: int = 0
    sent: int = 0
    last_sent_at: datetime | None = None
    error: str | None = None  # why a waiting ECG has not gone
