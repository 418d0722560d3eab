"""Between reports and rows: adding and reading signals and versions, and keeping the searchable columns in step."""

import contextlib
import secrets
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, Select, bindparam, delete, func, insert, select, update

from ..errors import EcgError
from ..interpretation.values import Interpretation, Section, Summary
from ..language import tr
from ..patient import Patient, Sex
from ..recording import Recording
from ..report import Confirmation, Filed, Report
from .audit import any_untold, author_or_user, tellings
from .connection.database import lock
from .errors import NoSuchEcgError, UnreadableError
from .identity import LONGEST_KEY, fold, identity_key, patient_key
from .ids import parse_id
from .likeness import MOST_LOOKALIKES, RMS_TOLERANCE_UV, rms_marks, same_signal
from .readings import decode_patient, decode_reading, decode_recording, encode_description, encode_reading
from .samples import digest_of, pack_samples
from .tables import conflicts, ecgs, now, signals, statements, versions
from .values import Action, Entry, Priority, Status, Stored

AnyRow = Row[*tuple[Any, ...]]
Columns = Mapping[str, Any]

# Building a statement costs more than running it, so the busiest are built once.
_HEAD = select(ecgs).where(ecgs.c.id == bindparam("id"))
_SIGNAL = select(signals).where(signals.c.ecg_id == bindparam("id"))
_VERSION = select(versions).where(versions.c.ecg_id == bindparam("id"), versions.c.number == bindparam("number"))
_OPEN_CONFLICTS = select(conflicts.c.patient, conflicts.c.other).where(
    conflicts.c.patient_key == bindparam("key"),
    conflicts.c.emulated == bindparam("emulated"),
    conflicts.c.outcome.is_(None),
)
_DISPUTED = select(conflicts.c.number).where(
    conflicts.c.ecg_id == bindparam("id"), conflicts.c.patient_key.is_(None), conflicts.c.outcome.is_(None)
)
_LAST_NUMBER = select(func.max(versions.c.number)).where(versions.c.ecg_id == bindparam("id"))


def signal_columns(recording: Recording) -> Columns:
    samples = recording.samples_uv
    return {
        "digest": digest_of(samples),
        "description": encode_description(recording),
        "samples": pack_samples(samples),
    }


def version_columns(report: Report, action: Action, by: str | None) -> Columns:
    confirmation = report.confirmation
    return {
        "uid": secrets.token_hex(8),
        "action": action.value,
        "author": author_or_user(by),
        "at": now(),
        "confirmed_by": confirmation.reviewer if confirmation else None,
        "confirmed_at": confirmation.at.isoformat() if confirmation else None,
        "confirmed_account": confirmation.account if confirmation else None,
        "reading": encode_reading(report),
    }


def add_ecg(
    connection: Connection,
    ecg_id: str,
    report: Report,
    signal: Columns,
    stored_at: datetime,
    *,
    here: bool = False,
    sent_by: str | None = None,
) -> None:
    """The ECG and its signal, with `report` as its version 1, which the caller adds next."""
    recording = report.ecg.recording
    first_rms_uv, last_rms_uv = rms_marks(recording)
    fixed = {
        "id": ecg_id,
        "stored_at": stored_at,
        "duration_s": recording.duration_s,
        "emulated": recording.emulated,
        "first_lead_rms_uv": first_rms_uv,
        "last_lead_rms_uv": last_rms_uv,
        "recorded_here": here,
        "sent_by": sent_by,
        "rejected": False,
        "untold": bool(report.interpretation.critical),
        "deleted": False,
        "version": 1,
    }
    connection.execute(insert(ecgs), {**fixed, **_searchable(report, stored_at)})
    connection.execute(insert(signals), {**signal, "ecg_id": ecg_id})
    _index_statements(connection, ecg_id, report)


def add_version(connection: Connection, ecg_id: str, version: Columns) -> int:
    last = connection.scalar(_LAST_NUMBER, {"id": ecg_id})
    number: int = (last or 0) + 1
    connection.execute(insert(versions), {**version, "ecg_id": ecg_id, "number": number})
    return number


def make_current(connection: Connection, head: AnyRow, number: int, report: Report) -> None:
    connection.execute(delete(statements).where(statements.c.ecg_id == head.id))
    _index_statements(connection, head.id, report)
    state = {"version": number, "untold": any_untold(connection, head.id, report.interpretation.critical)}
    connection.execute(update(ecgs).where(ecgs.c.id == head.id), {**state, **_searchable(report, head.stored_at)})


def find_head(connection: Connection, ecg_id: str) -> AnyRow | None:
    return connection.execute(_HEAD, {"id": parse_id(ecg_id) or ""}).first()


def head_of(connection: Connection, ecg_id: str) -> AnyRow:
    head = find_head(connection, ecg_id)
    if head is None:
        raise NoSuchEcgError(
            tr("There is no ECG with the id {ecg_id} in this archive; `ecgcart list` shows the ids.", ecg_id=ecg_id)
        )
    return head


def locked_head(connection: Connection, ecg_id: str) -> AnyRow:
    """The ECG's row, which nobody else changes until this transaction ends."""
    lock(connection, f"ecg {parse_id(ecg_id)}")
    return head_of(connection, ecg_id)


def signal_digest(connection: Connection, ecg_id: str) -> str | None:
    digest: str | None = connection.scalar(select(signals.c.digest).where(signals.c.ecg_id == ecg_id))
    return digest


def read_signal(connection: Connection, ecg_id: str) -> Columns:
    return dict(connection.execute(_SIGNAL, {"id": ecg_id}).mappings().one())


def recording_of(signal: Columns) -> Recording:
    return decode_recording(signal["description"], signal["samples"], signal["digest"])


def read_recording(connection: Connection, ecg_id: str) -> Recording:
    return recording_of(read_signal(connection, ecg_id))


def read_version(connection: Connection, ecg_id: str, number: int) -> Columns:
    version = connection.execute(_VERSION, {"id": ecg_id, "number": number}).mappings().first()
    if version is None:
        raise NoSuchEcgError(
            tr(
                "The ECG {ecg_id} has no version {number}; its versions are numbered from 1.",
                ecg_id=ecg_id,
                number=number,
            )
        )
    return dict(version)


def read_stored(connection: Connection, head: AnyRow, number: int | None = None) -> Stored:
    number = head.version if number is None else number
    report = report_of(read_version(connection, head.id, number), read_recording(connection, head.id))
    return stored_as(connection, head, number, report)


def stored_as(connection: Connection, head: AnyRow, number: int, report: Report) -> Stored:
    """The report carries its id, any open conflict and who was told, so that every printout of it shows them."""
    own = identity_key(report.ecg.patient)
    sides = connection.execute(_OPEN_CONFLICTS, {"key": head.patient_key, "emulated": head.emulated})
    in_conflict = any(identity_key(decode_patient(side)) == own for pair in sides for side in pair)
    in_conflict = in_conflict or connection.scalar(_DISPUTED, {"id": head.id}) is not None
    twin, void = _twin_of(connection, head, report.ecg.recording), head.void and number == head.version
    filed = Filed(head.id, in_conflict, twin, void, tellings(connection, head.id))
    return Stored(head.id, number, replace(report, filed=filed), status_of(head))


def with_like_signal(first_rms_uv: float, last_rms_uv: float) -> Select[*tuple[Any, ...]]:
    """The ECGs whose signal may be one with these `rms_marks`."""
    return select(ecgs).where(
        ecgs.c.first_lead_rms_uv.between(first_rms_uv - RMS_TOLERANCE_UV, first_rms_uv + RMS_TOLERANCE_UV),
        ecgs.c.last_lead_rms_uv.between(last_rms_uv - RMS_TOLERANCE_UV, last_rms_uv + RMS_TOLERANCE_UV),
    )


def _twin_of(connection: Connection, head: AnyRow, recording: Recording) -> str | None:
    """Found anew at each loading, so that both ECGs are marked, and only until one is deleted or moved."""
    if head.patient_key is None or head.emulated or head.deleted or head.rejected:
        return None
    others = with_like_signal(head.first_lead_rms_uv, head.last_lead_rms_uv).where(
        ecgs.c.patient_key != head.patient_key, ~ecgs.c.emulated, ~ecgs.c.deleted, ~ecgs.c.rejected
    )
    if head.recorded_here:  # a signal comes twice only through a file
        others = others.where(~ecgs.c.recorded_here)
    for other in connection.execute(others.limit(MOST_LOOKALIKES)).all():
        with contextlib.suppress(UnreadableError):
            if same_signal(recording, read_recording(connection, other.id)):
                return str(other.id)
    return None


def report_of(version: Columns, recording: Recording) -> Report:
    return decode_reading(version["reading"], recording, confirmation_of(version))


def confirmation_of(version: Columns) -> Confirmation | None:
    if version["confirmed_by"] is None:
        return None
    at = datetime.fromisoformat(version["confirmed_at"])
    return Confirmation(version["confirmed_by"], at, version["confirmed_account"])


def status_of(head: AnyRow) -> Status:
    if head.deleted or head.rejected:
        return Status.DELETED if head.deleted else Status.REJECTED
    return Status.CONFIRMED if head.confirmed else Status.UNCONFIRMED


def patient_of(head: AnyRow) -> Patient:
    sex = Sex(head.sex) if head.sex else None
    return Patient(head.patient_id, head.family_name, head.given_name, head.birth_date, sex=sex)


def entry_of(head: AnyRow) -> Entry:
    return Entry(
        id=head.id,
        version=head.version,
        patient=patient_of(head),
        age_years=head.age_years,
        acquired_at=datetime.fromisoformat(head.acquired_at) if head.acquired_at else None,
        stored_at=head.stored_at,
        duration_s=head.duration_s,
        emulated=head.emulated,
        status=status_of(head),
        summary=Summary(head.summary),
        critical=tuple(head.critical.splitlines()),
        headline=head.headline,
        heart_rate_bpm=head.heart_rate_bpm,
        location=head.location,
        confirmation=Confirmation(head.confirmed_by, head.confirmed_at, head.confirmed_account)
        if head.confirmed
        else None,
        indication=head.indication,
        comment=head.comment,
        pacemaker=head.pacemaker,
        urgent=head.urgent,
        void=head.void,
        untold=head.untold,
    )


def _searchable(report: Report, stored_at: datetime) -> Columns:
    patient, interpretation, confirmation = report.ecg.patient, report.interpretation, report.confirmation
    try:
        age_years = report.ecg.age_years
    except EcgError:  # an impossible birth date must not keep an ECG out of the archive
        age_years = None
    rate_bpm = report.analysis.measurements.heart_rate_bpm
    words, visit = fold(patient.id), report.ecg.visit
    priority = Priority.CRITICAL if interpretation.critical else Priority.URGENT if visit.urgent else Priority.ROUTINE
    taken_at = report.ecg.recording.acquired_at
    return {
        "void": False,
        "acquired_at": taken_at.isoformat() if taken_at else None,
        "sorted_at": taken_at or stored_at,
        "sorted_on": (taken_at or stored_at).date(),
        "patient_id": patient.id,
        "patient_key": patient_key(patient.id),
        "family_name": patient.family_name,
        "given_name": patient.given_name,
        "birth_date": patient.birth_date,
        "sex": str(patient.sex) if patient.sex else None,
        "age_years": None if age_years is None else float(age_years),
        "search_text": f"{fold(patient.name)[:LONGEST_KEY]} {words.replace(' ', '')[:LONGEST_KEY]}",
        "location": visit.location and visit.location[:LONGEST_KEY],
        "indication": visit.indication,
        "comment": visit.comment,
        "notes_text": fold(f"{visit.indication or ''} {visit.comment or ''}")[: 3 * LONGEST_KEY] or None,
        "pacemaker": bool(visit.pacemaker),
        "urgent": bool(visit.urgent),
        "heart_rate_bpm": None if rate_bpm is None else int(rate_bpm),
        "summary": interpretation.summary.value,
        "headline": _headline(interpretation),
        "critical": "\n".join(interpretation.critical),
        "priority": priority.value,
        "confirmed": confirmation is not None,
        "confirmed_by": confirmation.reviewer if confirmation else None,
        "confirmed_at": confirmation.at if confirmation else None,
        "confirmed_account": confirmation.account if confirmation else None,
    }


def _headline(interpretation: Interpretation) -> str:
    summary = interpretation.summary
    gravest = [line for line in interpretation.statements if line.summary is summary]
    gravest.sort(key=lambda line: (line.critical is None, line.section in (Section.WARNINGS, Section.PRELIMINARY)))
    return "; ".join(line.text for line in gravest[:3])


def _index_statements(connection: Connection, ecg_id: str, report: Report) -> None:
    standing = {statement.id for statement in report.interpretation.statements}
    printed = {statement.id for statement in report.edits.program} if report.edits else standing
    added = [
        {"ecg_id": ecg_id, "statement_id": name, "printed": name in printed, "standing": name in standing}
        for name in sorted(printed | standing)
    ]
    if added:
        connection.execute(insert(statements), added)
