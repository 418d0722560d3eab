"""The first schema."""

import secrets

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

INSTANT = sa.DateTime(timezone=True)
SERIAL = sa.BigInteger().with_variant(sa.Integer, "sqlite")
APPEND_ONLY = ("signals", "versions", "audit")


def upgrade() -> None:
    _create_tables()
    _forbid_rewriting()
    op.execute(sa.text("INSERT INTO properties VALUES ('uid', :uid)").bindparams(uid=secrets.token_hex(8)))


def _forbid_rewriting() -> None:
    message = "signals, versions and the audit trail are never changed"
    if op.get_bind().dialect.name == "sqlite":
        for table in APPEND_ONLY:
            for verb in ("update", "delete"):
                op.execute(
                    f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} "
                    f"BEGIN SELECT RAISE(ABORT, '{message}'); END"
                )
        return
    op.execute(
        "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE insufficient_privilege USING MESSAGE = '{message}'; END $$"
    )
    for table in APPEND_ONLY:
        op.execute(
            f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "EXECUTE FUNCTION refuse_change()"
        )


def _create_tables() -> None:
    op.create_table(
        "ecgs",
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("stored_at", INSTANT, nullable=False),
        sa.Column("acquired_at", sa.Text),
        sa.Column("sorted_at", INSTANT, nullable=False),
        sa.Column("sorted_on", sa.Date, nullable=False),
        sa.Column("duration_s", sa.Double, nullable=False),
        sa.Column("emulated", sa.Boolean, nullable=False),
        sa.Column("first_lead_rms_uv", sa.Double, nullable=False),
        sa.Column("last_lead_rms_uv", sa.Double, nullable=False),
        sa.Column("rejected", sa.Boolean, nullable=False),
        sa.Column("deleted", sa.Boolean, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("patient_id", sa.Text),
        sa.Column("patient_key", sa.Text),
        sa.Column("family_name", sa.Text),
        sa.Column("given_name", sa.Text),
        sa.Column("birth_date", sa.Date),
        sa.Column("sex", sa.Text),
        sa.Column("age_years", sa.Double),
        sa.Column("search_text", sa.Text, nullable=False),
        sa.Column("location", sa.Text),
        sa.Column("heart_rate_bpm", sa.Integer),
        sa.Column("summary", sa.Text, nullable=False),
        sa.Column("headline", sa.Text, nullable=False),
        sa.Column("critical", sa.Text, nullable=False),
        sa.Column("priority", sa.Integer, nullable=False),
        sa.Column("confirmed", sa.Boolean, nullable=False),
        sa.Column("confirmed_by", sa.Text),
        sa.Column("confirmed_at", INSTANT),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(
        "ecgs_by_name",
        "ecgs",
        ["search_text", "sorted_at", "id", "deleted", "rejected", "confirmed", "priority", "summary"],
    )
    op.create_index(
        "ecgs_by_patient",
        "ecgs",
        ["patient_key", "sorted_at", "id", "deleted", "rejected", "confirmed", "priority", "summary", "search_text"],
    )
    op.create_index("ecgs_by_rms", "ecgs", ["first_lead_rms_uv", "last_lead_rms_uv"])
    op.create_index(
        "ecgs_by_time",
        "ecgs",
        ["sorted_at", "id", "deleted", "rejected", "confirmed", "priority", "summary", "search_text"],
    )
    op.create_index(
        "ecgs_by_urgency",
        "ecgs",
        ["priority", "sorted_at", "id", "deleted", "rejected", "confirmed", "summary", "search_text"],
    )
    op.create_table(
        "properties",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("value", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_table(
        "audit",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column("uid", sa.Text, nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("account", sa.Text),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("ecg_id", sa.Text),
        sa.Column("detail", sa.Text, nullable=False),
        sa.ForeignKeyConstraint(["ecg_id"], ["ecgs.id"]),
        sa.PrimaryKeyConstraint("number"),
    )
    op.create_index("audit_by_ecg", "audit", ["ecg_id"])
    op.create_table(
        "conflicts",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column("raised_at", INSTANT, nullable=False),
        sa.Column("patient_key", sa.Text),
        sa.Column("emulated", sa.Boolean, nullable=False),
        sa.Column("ecg_id", sa.Text, nullable=False),
        sa.Column("patient", sa.Text, nullable=False),
        sa.Column("other_ecg_id", sa.Text, nullable=False),
        sa.Column("other", sa.Text, nullable=False),
        sa.Column("outcome", sa.Text),
        sa.Column("settled_by", sa.Text),
        sa.Column("settled_at", INSTANT),
        sa.ForeignKeyConstraint(["ecg_id"], ["ecgs.id"]),
        sa.ForeignKeyConstraint(["other_ecg_id"], ["ecgs.id"]),
        sa.PrimaryKeyConstraint("number"),
    )
    op.create_index("conflicts_by_ecg", "conflicts", ["ecg_id"])
    op.create_index("conflicts_by_patient", "conflicts", ["patient_key"])
    op.create_table(
        "outbox",
        sa.Column("ecg_id", sa.Text, nullable=False),
        sa.Column("destination", sa.Text, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("waiting", sa.Boolean, nullable=False),
        sa.Column("queued_at", INSTANT, nullable=False),
        sa.Column("due_at", INSTANT, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("error", sa.Text),
        sa.Column("sent_at", INSTANT),
        sa.ForeignKeyConstraint(["ecg_id"], ["ecgs.id"]),
        sa.PrimaryKeyConstraint("ecg_id", "destination"),
    )
    op.create_index("outbox_by_destination", "outbox", ["destination", "waiting", "due_at"])
    op.create_table(
        "signals",
        sa.Column("ecg_id", sa.Text, nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("description", sa.Text, nullable=False),
        sa.Column("samples", sa.LargeBinary, nullable=False),
        sa.ForeignKeyConstraint(["ecg_id"], ["ecgs.id"]),
        sa.PrimaryKeyConstraint("ecg_id"),
    )
    op.create_table(
        "statements",
        sa.Column("ecg_id", sa.Text, nullable=False),
        sa.Column("statement_id", sa.Text, nullable=False),
        sa.Column("printed", sa.Boolean, nullable=False),
        sa.Column("standing", sa.Boolean, nullable=False),
        sa.ForeignKeyConstraint(["ecg_id"], ["ecgs.id"]),
        sa.PrimaryKeyConstraint("ecg_id", "statement_id"),
        sqlite_with_rowid=False,
    )
    op.create_index("statements_by_id", "statements", ["statement_id", "standing", "ecg_id"])
    op.create_table(
        "versions",
        sa.Column("ecg_id", sa.Text, nullable=False),
        sa.Column("number", sa.Integer, autoincrement=False, nullable=False),
        sa.Column("uid", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("confirmed_by", sa.Text),
        sa.Column("confirmed_at", sa.Text),
        sa.Column("reading", sa.LargeBinary, nullable=False),
        sa.ForeignKeyConstraint(["ecg_id"], ["ecgs.id"]),
        sa.PrimaryKeyConstraint("ecg_id", "number"),
    )
