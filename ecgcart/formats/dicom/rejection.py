"""The note by which IHE's Imaging Object Change Management asks a PACS to withdraw what it was sent."""

import uuid
from collections.abc import Mapping, Sequence
from datetime import datetime

from pydicom import Dataset, FileMetaDataset, uid

from .values import code_of, item
from .writing import Instance, evidence_of

# What the note repeats of the data sets that it rejects, so that it is filed beside them.
STUDY_KEYWORDS = (
    *("PatientID", "IssuerOfPatientID", "PatientName", "PatientBirthDate", "PatientSex"),
    *("StudyInstanceUID", "StudyID", "StudyDate", "StudyTime", "AccessionNumber", "ReferringPhysicianName"),
)
_WRONG_PATIENT = ("113037", "DCM", "Rejected for Patient Safety Reasons")
_SET_ASIDE = ("113001", "DCM", "Rejected for Quality Reasons")
_SERIES_NUMBER = 99


def rejection_note(study: Mapping[str, str], instances: Sequence[Instance], *, wrong_patient: bool) -> Dataset:
    now, rejected = datetime.now(), " ".join(instance.uid for instance in instances)
    note = item(
        SpecificCharacterSet="ISO_IR 192",
        SOPClassUID=uid.KeyObjectSelectionDocumentStorage,
        SOPInstanceUID=f"2.25.{uuid.uuid5(uuid.NAMESPACE_OID, rejected).int}",
        SeriesInstanceUID=f"2.25.{uuid.uuid5(uuid.NAMESPACE_OID, f'series {rejected}').int}",
        **study,
        Modality="KO",
        SeriesNumber=_SERIES_NUMBER,
        SeriesDescription="Rejection note",
        InstanceNumber=1,
        Manufacturer="ecgcart",
        ContentDate=f"{now:%Y%m%d}",
        ContentTime=f"{now:%H%M%S}",
        ReferencedPerformedProcedureStepSequence=[],
        CurrentRequestedProcedureEvidenceSequence=[evidence_of(study["StudyInstanceUID"], instances)],
        ValueType="CONTAINER",
        ConceptNameCodeSequence=code_of(*(_WRONG_PATIENT if wrong_patient else _SET_ASIDE)),
        ContinuityOfContent="SEPARATE",
        ContentTemplateSequence=[item(MappingResource="DCMR", TemplateIdentifier="2010")],
        ContentSequence=list(map(_content, instances)),
    )
    note.file_meta = FileMetaDataset()
    note.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian
    return note


def _content(instance: Instance) -> Dataset:
    return item(
        RelationshipType="CONTAINS",
        ValueType="COMPOSITE" if instance.sop_class == uid.EncapsulatedPDFStorage else "WAVEFORM",
        ReferencedSOPSequence=[item(ReferencedSOPClassUID=instance.sop_class, ReferencedSOPInstanceUID=instance.uid)],
    )
