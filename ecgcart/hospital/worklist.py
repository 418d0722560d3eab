"""The orders for ECGs on a Modality Worklist server."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import TYPE_CHECKING

from ..ecg import OrderIdentity, Visit
from ..formats.common.quiet import without_library_warnings
from ..language import tr
from ..patient import Patient
from ..settings.hospital import HospitalSettings
from .link import ServerError, associated, describe

if TYPE_CHECKING:
    from pydicom import Dataset

WORKLIST = "1.2.840.10008.5.1.4.31"
MOST_ORDERS = 1000
_PENDING = (0xFF00, 0xFF01)
_WANTED = (
    *("PatientName", "PatientID", "PatientBirthDate", "PatientSex", "PatientSize", "PatientWeight"),
    *("AccessionNumber", "StudyInstanceUID", "ReferringPhysicianName", "RequestingPhysician"),
    *("CurrentPatientLocation", "RequestedProcedureDescription", "RequestedProcedureID", "IssuerOfPatientID"),
)


@dataclass(frozen=True)
class Order:
    patient: Patient
    visit: Visit
    scheduled_at: datetime | None = None
    description: str | None = None


def find_orders(
    hospital: HospitalSettings, *, day: date | None = None, patient_id: str | None = None
) -> tuple[Order, ...]:
    """The ECG orders for a day, a patient, both or neither, earliest first. It blocks."""
    server, patient_id = hospital.worklist, (patient_id or "").strip()
    answers = []
    with associated(server, hospital, [WORKLIST], tr("worklist queries")) as association:
        with without_library_warnings():
            query = _query(hospital, day, patient_id)
        for status, answer in association.send_c_find(query, WORKLIST):
            code = status.get("Status")
            if code is None or (code in _PENDING and answer is None):
                raise ServerError(
                    tr(
                        "{server} broke off its answer; try again, or enter the patient by hand.",
                        server=describe(server),
                    )
                )
            if code not in (0, *_PENDING):
                raise ServerError(
                    tr(
                        "{server} refused the query ({code:04X}); try again, or enter the patient by hand.",
                        server=describe(server),
                        code=code,
                    )
                )
            if answer is not None:
                answers.append(answer)
            if len(answers) > MOST_ORDERS:
                raise ServerError(
                    tr(
                        "{server} has over {most_orders} orders; ask for one day or one patient.",
                        server=describe(server),
                        most_orders=MOST_ORDERS,
                    )
                )
    with without_library_warnings():
        orders = [_order(answer) for answer in answers]
    # A server takes * and ? in an ID as wildcards, and some ignore the ID altogether.
    wanted = (
        order for order in orders if not patient_id or (order.patient.id or "").casefold() == patient_id.casefold()
    )
    return tuple(sorted(wanted, key=lambda order: (order.scheduled_at or datetime.max, order.patient.name or "")))


def _query(hospital: HospitalSettings, day: date | None, patient_id: str) -> "Dataset":
    from pydicom import Dataset

    step = Dataset()
    step.Modality = "ECG"
    step.ScheduledStationAETitle = hospital.ae_title.strip() if hospital.worklist_this_cart_only else ""
    step.ScheduledProcedureStepStartDate = f"{day:%Y%m%d}" if day else ""
    step.ScheduledProcedureStepStartTime = ""
    step.ScheduledProcedureStepDescription = ""
    step.ScheduledProcedureStepID = ""
    query = Dataset()
    if not patient_id.isascii():
        query.SpecificCharacterSet = "ISO_IR 192"
    for keyword in _WANTED:
        setattr(query, keyword, None)
    query.PatientID = patient_id.replace("\\", "?")
    query.ScheduledProcedureStepSequence = [step]
    return query


def _order(answer: "Dataset") -> Order:
    from ..formats.dicom.values import first_item, patient_in, text_of, time_in, visit_in

    step = first_item(answer, "ScheduledProcedureStepSequence")
    scheduled_at = time_in(step, "ScheduledProcedureStepStartDate", "ScheduledProcedureStepStartTime")
    of_order = ("PatientID", "PatientName", "PatientSex", "IssuerOfPatientID", "RequestedProcedureID")
    as_sent = (
        *(text_of(answer, keyword) for keyword in (*of_order, "RequestedProcedureDescription")),
        *(text_of(step, keyword) for keyword in ("ScheduledProcedureStepID", "ScheduledProcedureStepDescription")),
    )
    return Order(
        patient_in(answer, []),
        replace(visit_in(answer), order=OrderIdentity(*(text or "" for text in as_sent))),
        scheduled_at.replace(tzinfo=None) if scheduled_at else None,
        text_of(step, "ScheduledProcedureStepDescription") or text_of(answer, "RequestedProcedureDescription"),
    )
