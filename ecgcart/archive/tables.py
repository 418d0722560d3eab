"""The schema, the same on SQLite and PostgreSQL. A change here needs a migration and a new REVISION.

Rows of `signals`, `versions` and `audit` are only ever added. `ecgs` and `statements` repeat what the current
version says, in a form that can be searched.
"""

from datetime import UTC, datetime

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)

REVISION = "0002"
BACKUP_MARK = "backed_up_at"  # the property that makes an archive a backup


class Instant(TypeDecorator[datetime]):
    """A moment, kept in UTC and handed back in the local zone."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and in_utc(value)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        moment = value if value.tzinfo else value.replace(tzinfo=UTC)
        try:
            return moment.astimezone()
        except (OSError, OverflowError, ValueError):
            return moment


class Words(TypeDecorator[str]):
    """Text from users and files, less the NULs and lone surrogates that a database refuses."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value and value.replace("\0", "").encode(errors="replace").decode()


def in_utc(moment: datetime) -> datetime:
    """A time with no zone is taken to be local."""
    try:
        return moment.astimezone(UTC)
    except (OSError, OverflowError, ValueError):  # year 1 anywhere, or before 1970 on Windows
        return moment.replace(tzinfo=UTC)


def now() -> datetime:
    return datetime.now().astimezone()


def _ecg_id(name: str = "ecg_id", *, primary_key: bool = False, nullable: bool = False) -> Column[str]:
    return Column(name, Text, ForeignKey("ecgs.id"), primary_key=primary_key, nullable=nullable)


metadata = MetaData()
_Serial = BigInteger().with_variant(Integer, "sqlite")

# Facts about the archive itself. "uid" names it to the central archive.
properties = Table(
    "properties",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)

ecgs = Table(
    "ecgs",
    metadata,
    Column("id", Text, primary_key=True),
    Column("stored_at", Instant, nullable=False),
    Column("duration_s", Double, nullable=False),
    Column("emulated", Boolean, nullable=False),
    Column("first_lead_rms_uv", Double, nullable=False),  # these two find an ECG again in another format
    Column("last_lead_rms_uv", Double, nullable=False),
    Column("recorded_here", Boolean, nullable=False),  # not imported, restored or fetched
    Column("sent_by", Text),  # the login that brought it, filled in by the PostgreSQL server
    Column("rejected", Boolean, nullable=False),
    Column("void", Boolean, nullable=False),  # confirmed, but an ECG that it was compared with has gone
    Column("deleted", Boolean, nullable=False),
    Column("untold", Boolean, nullable=False),  # it has a critical value that nobody has been told of
    Column("version", Integer, nullable=False),  # the current one, which every later column repeats
    Column("acquired_at", Text),  # ISO 8601 as the recording has it, with or without a zone
    Column("sorted_at", Instant, nullable=False),  # when it was acquired, or else stored
    Column("sorted_on", Date, nullable=False),  # that day, by the clock on the wall
    Column("patient_id", Words),
    Column("patient_key", Words),  # null for an empty or emergency ID
    Column("family_name", Words),
    Column("given_name", Words),
    Column("birth_date", Date),
    Column("sex", Text),
    Column("age_years", Double),
    Column("search_text", Words, nullable=False),  # the name, then the ID, without case or accents
    Column("location", Words),
    Column("indication", Words),
    Column("comment", Words),
    Column("notes_text", Words),  # those two, without case or accents
    Column("pacemaker", Boolean, nullable=False),
    Column("urgent", Boolean, nullable=False),
    Column("heart_rate_bpm", Integer),
    Column("summary", Text, nullable=False),
    Column("headline", Words, nullable=False),
    Column("critical", Words, nullable=False),  # one on each line
    Column("priority", Integer, nullable=False),  # a Priority
    Column("confirmed", Boolean, nullable=False),
    Column("confirmed_by", Words),
    Column("confirmed_at", Instant),
    Column("confirmed_account", Words),
    # The first four hold what searches filter on, so that a search with few matches need not read the table.
    Index("ecgs_by_time", "sorted_at", "id", "deleted", "rejected", "confirmed", "priority", "summary", "search_text"),
    Index(
        "ecgs_by_urgency", "priority", "sorted_at", "id", "deleted", "rejected", "confirmed", "summary", "search_text"
    ),
    Index("ecgs_by_name", "search_text", "sorted_at", "id", "deleted", "rejected", "confirmed", "priority", "summary"),
    Index(
        "ecgs_by_patient",
        "patient_key",
        "sorted_at",
        "id",
        "deleted",
        "rejected",
        "confirmed",
        "priority",
        "summary",
        "search_text",
    ),
    Index("ecgs_by_rms", "first_lead_rms_uv", "last_lead_rms_uv"),
    Index("ecgs_by_notes", "notes_text", "id"),
    *(Index(f"ecgs_{flag}", flag, "id") for flag in ("location", "pacemaker", "urgent", "untold", "void")),
)

_ECG_COLUMNS = ecgs.c.keys()
CHANGING_COLUMNS = _ECG_COLUMNS[_ECG_COLUMNS.index("rejected") :]

signals = Table(
    "signals",
    metadata,
    _ecg_id(primary_key=True),
    Column("digest", Text, nullable=False),  # SHA-256 of the samples as little-endian float32
    Column("description", Text, nullable=False),  # JSON: the rest of the Recording
    Column("samples", LargeBinary, nullable=False),
)

versions = Table(
    "versions",
    metadata,
    _ecg_id(primary_key=True),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("uid", Text, nullable=False),  # the same in every archive that holds this version
    Column("action", Text, nullable=False),
    Column("author", Words, nullable=False),
    Column("at", Instant, nullable=False),
    Column("confirmed_by", Words),
    Column("confirmed_at", Text),  # ISO 8601, in the reviewer's zone
    Column("confirmed_account", Words),  # the login whose password was checked; null if the name was only typed
    Column("reading", LargeBinary, nullable=False),  # zlib of JSON: the rest of the Report
)

statements = Table(
    "statements",
    metadata,
    _ecg_id(primary_key=True),
    Column("statement_id", Words, primary_key=True),
    Column("printed", Boolean, nullable=False),  # the program made it
    Column("standing", Boolean, nullable=False),  # the current version has it
    Index("statements_by_id", "statement_id", "standing", "ecg_id"),
    sqlite_with_rowid=False,
)

audit = Table(
    "audit",
    metadata,
    Column("number", _Serial, primary_key=True),
    Column("uid", Text, nullable=False),
    Column("at", Instant, nullable=False),
    Column("author", Words, nullable=False),
    Column("account", Text),  # these two are filled in by the PostgreSQL server
    Column("logged_at", Instant),
    Column("action", Text, nullable=False),
    _ecg_id(nullable=True),
    Column("detail", Words, nullable=False),
    Column("facts", Text),  # JSON: what the program needs to read back of the event
    Index("audit_by_ecg", "ecg_id"),
)

conflicts = Table(
    "conflicts",
    metadata,
    Column("number", _Serial, primary_key=True),
    Column("raised_at", Instant, nullable=False),
    Column("patient_key", Words),  # null when one ECG's patient is disputed
    Column("emulated", Boolean, nullable=False),
    _ecg_id(),
    Column("patient", Text, nullable=False),  # JSON
    _ecg_id("other_ecg_id"),
    Column("other", Text, nullable=False),
    Column("outcome", Text),  # null while open, then "accepted" or "corrected"
    Column("settled_by", Words),
    Column("settled_at", Instant),
    Index("conflicts_by_patient", "patient_key"),
    Index("conflicts_by_ecg", "ecg_id"),
)

# The name that each PostgreSQL login signs with.
signers = Table(
    "signers",
    metadata,
    Column("account", Text, primary_key=True),
    Column("name", Words, nullable=False),
)

# The ECG that each review station has open.
readers = Table(
    "readers",
    metadata,
    Column("station", Text, primary_key=True),
    _ecg_id(),
    Column("name", Words, nullable=False),
    Column("seen_at", Instant, nullable=False),
)

outbox = Table(
    "outbox",
    metadata,
    _ecg_id(primary_key=True),
    Column("destination", Text, primary_key=True),
    Column("revision", Integer, nullable=False),
    Column("waiting", Boolean, nullable=False),
    Column("queued_at", Instant, nullable=False),
    Column("due_at", Instant, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("error", Words),
    Column("sent_at", Instant),
    Index("outbox_by_destination", "destination", "waiting", "due_at"),
)
