"""A signed comparison is void once its earlier ECG is no longer the patient's, or was taken at another time.

The signed words stay as they are. The report goes back in the queue, and only a new version ends the mark.
"""

from datetime import datetime

from sqlalchemy import Connection, update

from ..language import kept, tr
from ..report import Report
from . import audit, conflicts, rows
from .errors import StaleComparisonError
from .identity import disagreements
from .outbox import pass_on_change, send_again
from .readings import compared_with
from .rows import AnyRow, patient_of
from .tables import ecgs
from .values import PACS, Action


def void_comparisons(connection: Connection, was: AnyRow, by: str | None) -> None:
    """Call this after any change to an ECG, with its row as it was."""
    if not (was.patient_key and was.acquired_at) or was.deleted or was.rejected:
        return
    now = rows.head_of(connection, was.id)
    gone = now.deleted or now.rejected or (now.patient_key, now.acquired_at) != (was.patient_key, was.acquired_at)
    if not gone and patient_of(now) == patient_of(was):
        return
    for later in conflicts.live_heads(connection, was.patient_key, was.emulated):
        parted = gone or disagreements(patient_of(now), patient_of(later))
        if parted and later.confirmed and not later.void and _rests_on(connection, later, was):
            mark(connection, later.id)
            detail = kept("It was compared with the ECG {earlier}.", earlier=was.id)
            audit.record(connection, Action.VOIDED, by, later.id, detail)
            pass_on_change(connection, later.id)


def require_sound_comparison(connection: Connection, report: Report) -> None:
    """What would be void at once cannot be signed. Call this with the patient locked."""
    if report.comparison is None:
        return
    history = conflicts.same_patient(connection, report.ecg.patient, report.ecg.recording.emulated)
    times = {datetime.fromisoformat(head.acquired_at) for head in history if head.acquired_at}
    if not times.issuperset(filter(None, report.comparison.compared_with)):
        raise StaleComparisonError(tr("The serial comparison has changed since you opened this ECG."))


def mark(connection: Connection, ecg_id: str) -> None:
    connection.execute(update(ecgs).where(ecgs.c.id == ecg_id, ecgs.c.confirmed), {"void": True})
    send_again(connection, ecg_id, PACS)


def _rests_on(connection: Connection, later: AnyRow, earlier: AnyRow) -> bool:
    reading = rows.read_version(connection, later.id, later.version)["reading"]
    return datetime.fromisoformat(earlier.acquired_at) in compared_with(reading)
