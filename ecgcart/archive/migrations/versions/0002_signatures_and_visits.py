"""Signatures that name their account, who is reading, and more of the visit."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

INSTANT = sa.DateTime(timezone=True)


def upgrade() -> None:
    for name in ("recorded_here", "pacemaker", "urgent", "void"):
        op.add_column("ecgs", sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false()))
    for name in ("sent_by", "indication", "comment", "notes_text", "confirmed_account"):
        op.add_column("ecgs", sa.Column(name, sa.Text))
    op.add_column("versions", sa.Column("confirmed_account", sa.Text))
    op.add_column("audit", sa.Column("facts", sa.Text))
    op.add_column("audit", sa.Column("logged_at", INSTANT))

    op.execute("UPDATE ecgs SET priority = -1 WHERE priority = 0")  # makes room for the urgent
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            "UPDATE ecgs SET sent_by = (SELECT regexp_replace(account, ' via .*', '') FROM audit "
            "WHERE ecg_id = ecgs.id AND action = 'stored' ORDER BY number LIMIT 1)"
        )

    op.create_index("ecgs_by_notes", "ecgs", ["notes_text", "id"])
    for flag in ("pacemaker", "urgent", "void"):
        op.create_index(f"ecgs_{flag}", "ecgs", [flag, "id"])
    op.create_table(
        "signers",
        sa.Column("account", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("account"),
    )
    op.create_table(
        "readers",
        sa.Column("station", sa.Text, nullable=False),
        sa.Column("ecg_id", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("seen_at", INSTANT, nullable=False),
        sa.ForeignKeyConstraint(["ecg_id"], ["ecgs.id"]),
        sa.PrimaryKeyConstraint("station"),
    )
