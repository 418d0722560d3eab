"""An ECG before we read it: the signal, the patient and the occasion."""

from dataclasses import dataclass

from .analysis.values import Measurements
from .patient import Patient
from .recording import Recording


@dataclass(frozen=True)
class OrderIdentity:
    """What a worklist said, in its own spelling, so that the PACS gets back exactly that."""

    patient_id: str = ""
    patient_name: str = ""
    sex: str = ""
    issuer: str = ""
    procedure_id: str = ""
    procedure: str = ""
    step_id: str = ""
    step: str = ""


@dataclass(frozen=True)
class Visit:
    technician: str | None = None
    location: str | None = None
    institution: str | None = None
    referring_physician: str | None = None
    accession_number: str | None = None
    study_uid: str | None = None
    indication: str | None = None
    comment: str | None = None
    pacemaker: bool = False  # the patient is known to have one
    urgent: bool = False
    order: OrderIdentity | None = None


@dataclass(frozen=True)
class ForeignReading:
    """What another cart said. It is shown beside our reading and never feeds it."""

    cart: str
    measurements: Measurements = Measurements()
    statements: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Ecg:
    """What a file holds, or a cart records. `warnings` say what was odd about the file or the acquisition."""

    recording: Recording
    patient: Patient = Patient()
    visit: Visit = Visit()
    foreign: ForeignReading | None = None
    warnings: tuple[str, ...] = ()

    @property
    def age_years(self) -> float | None:
        """The patient's age when the ECG was taken."""
        taken = self.recording.acquired_at
        return self.patient.age_on(taken.date() if taken else None)
