"""What the PACS has been sent of an ECG. It is kept in the audit trail, so every cart and station knows it."""

from dataclasses import dataclass
from typing import Any

from ..archive import audit
from ..archive.outbox import pass_on_change
from ..archive.store import Archive
from ..archive.values import PACS, Action, Entry, Status
from ..language import kept, tr


@dataclass(frozen=True)
class Delivery:
    """`patient_id` is the archive's; `study` is as DICOM had it. Each instance is a class, its UID and its series'."""

    patient_id: str | None
    study: dict[str, str]
    instances: tuple[tuple[str, str, str], ...]

    def is_stale(self, entry: Entry) -> bool:
        """Whether it must not stay in the PACS, now that the ECG is as `entry` says."""
        moved = (self.patient_id or "").casefold() != (entry.patient.id or "").casefold()
        return moved or entry.status in (Status.DELETED, Status.REJECTED)


@dataclass(frozen=True)
class Deliveries:
    """Oldest first."""

    standing: list[Delivery]
    withdrawn: list[Delivery]


def deliveries_of(archive: Archive, ecg_id: str) -> Deliveries:
    with archive.database.reading() as connection:
        sent, withdrawn = (
            [_delivery(facts) for facts in audit.facts_of(connection, ecg_id, action)]
            for action in (Action.SENT, Action.WITHDRAWN)
        )
    return Deliveries([each for each in sent if each not in withdrawn], withdrawn)


def note_sent(archive: Archive, ecg_id: str, delivery: Delivery) -> None:
    _note(archive, ecg_id, Action.SENT, "PACS", delivery)


def note_withdrawn(archive: Archive, ecg_id: str, delivery: Delivery, *, taken: bool) -> None:
    refused = kept("The PACS does not accept rejection notes, and still holds its copy.")
    _note(archive, ecg_id, Action.WITHDRAWN, "PACS" if taken else refused, delivery)


def stale_copies(archive: Archive, ecg_id: str) -> list[str]:
    """A line for each study in which the PACS may hold this ECG although it no longer belongs there."""
    entry, known = archive.entry(ecg_id), deliveries_of(archive, ecg_id)
    if not known.standing and not known.withdrawn:  # release 1.0 kept no account of what it sent
        sent = archive.outbox.was_sent(ecg_id, PACS)
        return [tr("The ECG {id}, as it was filed before.", id=ecg_id)] if sent else []
    studies = (each.study for each in (*known.standing, *known.withdrawn) if each.is_stale(entry))
    lines = (
        tr("Patient ID {patient}, study {uid}", patient=study["PatientID"] or "–", uid=study["StudyInstanceUID"])
        for study in studies
    )
    return list(dict.fromkeys(lines))


def _note(archive: Archive, ecg_id: str, action: Action, detail: str, delivery: Delivery) -> None:
    with archive.database.writing() as connection:
        audit.record(connection, action, "ecgcart", ecg_id, detail, vars(delivery))
        pass_on_change(connection, ecg_id)


def _delivery(facts: Any) -> Delivery:
    return Delivery(facts["patient_id"], facts["study"], tuple(map(tuple, facts["instances"])))
