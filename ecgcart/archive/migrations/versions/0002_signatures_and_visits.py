"""Signatures that name their account, void comparisons, who is reading, who was told, and more of the visit."""

import json
import unicodedata
import zlib
from datetime import datetime
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

INSTANT = sa.DateTime(timezone=True)


def upgrade() -> None:
    for name in ("recorded_here", "pacemaker", "urgent", "untold", "void"):
        op.add_column("ecgs", sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false()))
    for name in ("sent_by", "indication", "comment", "notes_text", "confirmed_account"):
        op.add_column("ecgs", sa.Column(name, sa.Text))
    op.add_column("versions", sa.Column("confirmed_account", sa.Text))
    op.add_column("audit", sa.Column("facts", sa.Text))
    op.add_column("audit", sa.Column("logged_at", INSTANT))

    op.execute("UPDATE ecgs SET priority = -1 WHERE priority = 0")  # makes room for the urgent
    op.execute("UPDATE ecgs SET untold = true WHERE priority = -1 AND NOT confirmed")
    op.execute("UPDATE ecgs SET location = substr(location, 1, 200) WHERE length(location) > 200")
    _void_comparisons(op.get_bind())
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            "UPDATE ecgs SET sent_by = (SELECT regexp_replace(account, ' via .*', '') FROM audit "
            "WHERE ecg_id = ecgs.id AND action = 'stored' ORDER BY number LIMIT 1)"
        )

    op.create_index("ecgs_by_notes", "ecgs", ["notes_text", "id"])
    for flag in ("location", "pacemaker", "urgent", "untold", "void"):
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


def _void_comparisons(connection: sa.Connection) -> None:
    """Mark the confirmed reports whose earlier ECG has already been moved, deleted or rejected."""
    gone = sa.text(
        "SELECT acquired_at, reading FROM ecgs JOIN versions ON ecg_id = id WHERE acquired_at IS NOT NULL "
        "AND (deleted OR rejected OR id IN (SELECT ecg_id FROM audit WHERE action = 'moved'))"
    )
    signed = sa.text(
        "SELECT id, reading FROM ecgs JOIN versions ON ecg_id = id AND number = version "
        "WHERE patient_key = :key AND confirmed AND NOT EXISTS (SELECT 1 FROM ecgs AS still WHERE "
        "still.patient_key = :key AND still.acquired_at = :taken AND NOT (still.deleted OR still.rejected))"
    )
    for taken, was in connection.execute(gone).all():
        patient_id = _part(was, "ecg").get("patient", {}).get("id") or ""
        key = unicodedata.normalize("NFKC", patient_id).replace("\0", "").strip().casefold()
        for ecg_id, reading in connection.execute(signed, {"key": key, "taken": taken}).all():
            times = filter(None, _part(reading, "comparison").get("compared_with", ()))
            if datetime.fromisoformat(taken) in map(datetime.fromisoformat, times):
                connection.execute(sa.text("UPDATE ecgs SET void = true WHERE id = :id"), {"id": ecg_id})


def _part(reading: bytes, name: str) -> Any:
    try:
        return json.loads(zlib.decompress(reading)).get(name) or {}
    except (ValueError, zlib.error):  # one damaged reading must not keep the archive from opening
        return {}
