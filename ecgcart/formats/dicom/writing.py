"""DICOM: a waveform with measurements and statements, or an encapsulated PDF."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from pydicom import Dataset, FileMetaDataset, uid

from ...errors import EcgError
from ...language import tr
from ...report import Confirmation
from ...version import VERSION
from ..common.lead_names import ID_OF_LEAD
from ..common.notes import IDENTITY_KEYS, event_labels, note_lines
from ..common.outgoing import Counts, Outgoing, whole_age
from ..common.text import one_line
from .values import FIGURE_CODES, LEAD_SYSTEM_CODE, NOTES_CODE, TORSO_CODE, code_of, item, patient_in

LOST = -32768
_HELD = (*IDENTITY_KEYS, "Technician", "Institution", "Referring physician", "Accession number")
_UNITS = {"ms": ("ms", "millisecond"), "deg": ("deg", "degree"), "bpm": ("{H.B.}/min", "beats per minute")}
_AUGMENTED = {"aVR": "right", "aVL": "left", "aVF": "foot"}


@dataclass(frozen=True)
class Instance:
    sop_class: str
    uid: str
    series_uid: str


@dataclass(frozen=True)
class Edition:
    """Where a data set stands among those that a PACS has had of this ECG."""

    number: int = 1
    supersedes: tuple[Instance, ...] = ()
    withdrawals: int = 0  # a PACS refuses an instance that it has once been told to reject


FIRST = Edition()


def waveform_dataset(outgoing: Outgoing, edition: Edition = FIRST) -> Dataset:
    counts = outgoing.counts(levelled=True)  # viewers size each lane by its largest value
    dataset = _common(outgoing, _sop_class(outgoing, counts), 1, edition)
    if replaced := [one for one in edition.supersedes if one.sop_class != uid.EncapsulatedPDFStorage]:
        purpose = code_of("121360", "DCM", "Replaced report")
        dataset.ReferencedInstanceSequence = [
            _reference(one, PurposeOfReferenceCodeSequence=purpose) for one in replaced
        ]
    dataset.OperatorsName = _person(*(outgoing.ecg.visit.technician or "").split(",", 1))
    dataset.AcquisitionContextSequence = [
        item(
            ValueType="TEXT",
            ConceptNameCodeSequence=code_of(NOTES_CODE, "DCM", "Comment"),
            TextValue="\r\n".join(note_lines(outgoing.ecg, held=_HELD)),
        )
    ]
    if outgoing.ecg.recording.limbs_on_torso:
        system, torso = code_of(LEAD_SYSTEM_CODE, "MDC", "Lead System"), code_of(TORSO_CODE, "MDC", "Mason-Likar")
        placement = item(ValueType="CODE", ConceptNameCodeSequence=system, ConceptCodeSequence=torso)
        dataset.AcquisitionContextSequence.append(placement)
    group = item(
        WaveformOriginality="ORIGINAL",
        NumberOfWaveformChannels=len(counts.leads),
        NumberOfWaveformSamples=counts.values.shape[1],
        SamplingFrequency=_decimal(outgoing.ecg.recording.sample_rate_hz),
        MultiplexGroupLabel="RHYTHM",
        ChannelDefinitionSequence=list(_channels(outgoing, counts)),
        WaveformBitsAllocated=16,
        WaveformSampleInterpretation="SS",
    )
    if counts.lost.any():
        group.add_new("WaveformPaddingValue", "OW", LOST.to_bytes(2, "little", signed=True))
    group.add_new("WaveformData", "OW", counts.marked(LOST).T.tobytes())
    dataset.WaveformSequence = [group]
    if annotations := list(_annotations(outgoing)):
        dataset.WaveformAnnotationSequence = annotations
    return dataset


def pdf_dataset(outgoing: Outgoing, pdf: bytes, edition: Edition = FIRST) -> Dataset:
    dataset = _common(outgoing, uid.EncapsulatedPDFStorage, 2, edition)
    if replaced := [one for one in edition.supersedes if one.sop_class == uid.EncapsulatedPDFStorage]:
        dataset.PredecessorDocumentsSequence = [evidence_of(dataset.StudyInstanceUID, replaced)]
    dataset.update(
        item(
            ConversionType="WSD",
            BurnedInAnnotation="YES",
            VerificationFlag="VERIFIED" if _confirmation(outgoing) else "UNVERIFIED",
            DocumentTitle=dataset.SeriesDescription,
            ConceptNameCodeSequence=code_of("11524-6", "LN", "ECG Report"),
            MIMETypeOfEncapsulatedDocument="application/pdf",
            EncapsulatedDocument=pdf + bytes(len(pdf) % 2),
            EncapsulatedDocumentLength=len(pdf),
        )
    )
    return dataset


def evidence_of(study_uid: str, instances: Sequence[Instance]) -> Dataset:
    series = [item(SeriesInstanceUID=one.series_uid, ReferencedSOPSequence=[_reference(one)]) for one in instances]
    return item(StudyInstanceUID=study_uid, ReferencedSeriesSequence=series)


def _reference(instance: Instance, **more: Any) -> Dataset:
    return item(ReferencedSOPClassUID=instance.sop_class, ReferencedSOPInstanceUID=instance.uid, **more)


def _confirmation(outgoing: Outgoing) -> Confirmation | None:
    report = outgoing.report
    return report.confirmation if report and not report.comparison_is_void else None


def dicom_bytes(dataset: Dataset) -> bytes:
    content = io.BytesIO()
    dataset.save_as(content, enforce_file_format=True)
    return content.getvalue()


def _sop_class(outgoing: Outgoing, counts: Counts) -> uid.UID:
    """The commonest class whose limits (PS3.3 A.34) the signal keeps to."""
    rate_hz, (lead_count, sample_count) = outgoing.ecg.recording.sample_rate_hz, counts.values.shape
    if 200 <= rate_hz <= 1000 and lead_count <= 24:
        small = lead_count <= 13 and sample_count <= 16_384
        return uid.TwelveLeadECGWaveformStorage if small else uid.GeneralECGWaveformStorage
    if 50 <= rate_hz < 200 and lead_count <= 12:
        outgoing.remarks.append(tr("DICOM's resting ECGs start at 200 Hz, so this one has the Ambulatory ECG class."))
        return uid.AmbulatoryECGWaveformStorage
    raise EcgError(
        tr(
            "DICOM has no class for {lead_count} leads at {rate_hz:g} Hz; write .xml, .edf, .hea or .csv instead.",
            lead_count=lead_count,
            rate_hz=rate_hz,
        )
    )


def _common(outgoing: Outgoing, sop_class: uid.UID, kind: int, edition: Edition) -> Dataset:
    ecg, time, confirmation = outgoing.ecg, outgoing.time, _confirmation(outgoing)
    visit = ecg.visit
    day, clock = _day_and_clock(time)
    made_on, made_at = _day_and_clock(confirmation.at.astimezone(time.tzinfo) if confirmation else time)
    ordered = re.fullmatch(r"(?=.{3,64}$)\d+(\.\d+)+", visit.study_uid or "")  # hospitals issue some with a leading 0
    # Any change to what is said of an ECG makes a new instance, which a PACS will not drop as a copy.
    wording = (ecg.patient, visit, outgoing.measurements, outgoing.statements(), edition.withdrawals)
    number = max(edition.number, 2 if confirmation else 1)
    state = "confirmed" if confirmation else "unconfirmed" if outgoing.report else ""
    title = ", ".join(filter(None, ("Resting ECG", state, f"replaces version {number - 1}" * bool(edition.supersedes))))
    dataset = item(
        SpecificCharacterSet="ISO_IR 192",
        SOPClassUID=sop_class,
        SOPInstanceUID=_uid(outgoing, sop_class, wording),
        StudyInstanceUID=visit.study_uid if ordered else _uid(outgoing, "study"),
        SeriesInstanceUID=_uid(outgoing, "series", kind, wording),
        StudyID="1",
        SeriesNumber=2 * (number - 1) + kind,
        InstanceNumber=number,
        Modality="ECG",
        StudyDate=day,
        StudyTime=clock,
        ContentDate=made_on,
        ContentTime=made_at,
        AcquisitionDateTime=f"{day}{clock}{time:%z}"[:26],
        StudyDescription="Resting ECG",
        SeriesDescription="EMULATED ECG, not from a patient" if ecg.recording.emulated else title,
        Manufacturer="ecgcart",
        SoftwareVersions=VERSION,
        AccessionNumber=_accession_number(outgoing),
        ReferringPhysicianName=_person(*(visit.referring_physician or "").split(",", 1)),
        InstitutionName=_text(visit.institution),
    )
    dataset.update(_patient(outgoing))
    dataset.update(_as_ordered(outgoing))
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian
    return dataset


def _day_and_clock(time: datetime) -> tuple[str, str]:
    return f"{time.year:04}{time:%m%d}", f"{time:%H%M%S}" + f".{time:%f}" * bool(time.microsecond)


def _as_ordered(outgoing: Outgoing) -> Dataset:
    """The order's own spelling of whatever nobody has changed since, and nothing if the ID is now another."""
    patient, order = outgoing.ecg.patient, outgoing.ecg.visit.order
    if order is None:
        return Dataset()
    as_sent = item(PatientID=order.patient_id, PatientName=order.patient_name, PatientSex=order.sex)
    as_read = patient_in(as_sent, [])
    if (as_read.id or "").casefold() != (patient.id or "").casefold():
        return Dataset()
    if (as_read.family_name, as_read.given_name) != (patient.family_name, patient.given_name):
        del as_sent.PatientName
    if as_read.sex is not patient.sex:
        del as_sent.PatientSex
    request = {
        "RequestedProcedureID": order.procedure_id,
        "RequestedProcedureDescription": order.procedure,
        "ScheduledProcedureStepID": order.step_id,
        "ScheduledProcedureStepDescription": order.step,
    }
    if given := {keyword: text for keyword, text in request.items() if text}:
        as_sent.RequestAttributesSequence = [item(**given)]
    named = {"IssuerOfPatientID": order.issuer, "StudyID": order.procedure_id, "StudyDescription": order.procedure}
    as_sent.update(item(**{keyword: text for keyword, text in named.items() if text}))
    return as_sent


def _patient(outgoing: Outgoing) -> Dataset:
    patient = outgoing.ecg.patient
    if _text(patient.id) != (one_line(patient.id) or ""):
        raise EcgError(tr("DICOM takes no patient ID over 64 characters or with a backslash; correct the ID."))
    dataset = item(
        PatientID=_text(patient.id),
        PatientName=_person(patient.family_name, patient.given_name),
        PatientBirthDate=patient.birth_date.isoformat().replace("-", "") if patient.birth_date else "",
        PatientSex=(patient.sex or "")[:1].upper(),
    )
    if outgoing.ecg.age_years is not None:
        amount, unit = whole_age(outgoing.ecg.age_years)
        dataset.PatientAge = f"{amount:03}{unit.upper()}"
    if patient.height_cm:
        dataset.PatientSize = _decimal(patient.height_cm / 100)
    if patient.weight_kg:
        dataset.PatientWeight = _decimal(patient.weight_kg)
    return dataset


def _accession_number(outgoing: Outgoing) -> str:
    """Whole or not at all: a shortened one could be another order's."""
    number = one_line(outgoing.ecg.visit.accession_number) or ""
    if _text(number, 16) == number:
        return number
    outgoing.remarks.append(
        tr("DICOM takes no accession number over 16 characters or with a backslash; it was left out.")
    )
    return ""


def _channels(outgoing: Outgoing, counts: Counts) -> Iterator[Dataset]:
    band = outgoing.ecg.recording.bandwidth
    corners = {
        "FilterLowFrequency": band.high_pass_hz,
        "FilterHighFrequency": band.low_pass_hz,
        "NotchFilterFrequency": band.notch_hz,
    }
    for lead, offset in zip(counts.leads, counts.offsets, strict=True):
        meaning = f"{lead}, augmented voltage, {_AUGMENTED[lead]}" if lead in _AUGMENTED else f"Lead {lead}"
        yield item(
            ChannelLabel=lead,
            ChannelSourceSequence=code_of(f"2:{ID_OF_LEAD[lead]}", "MDC", meaning),
            ChannelSensitivity=_decimal(counts.step_uv),
            ChannelSensitivityUnitsSequence=code_of("uV", "UCUM", "microvolt"),
            ChannelSensitivityCorrectionFactor="1",
            ChannelBaseline=_decimal(offset * counts.step_uv),
            ChannelSampleSkew="0",
            WaveformBitsStored=16,
            **{keyword: _decimal(hz) for keyword, hz in corners.items() if hz is not None},
        )


def _annotations(outgoing: Outgoing) -> Iterator[Dataset]:
    for line in outgoing.statements():
        yield item(ReferencedWaveformChannels=[1, 0], UnformattedTextValue=_text(line, 1024))
    for time_s, label in event_labels(outgoing.ecg):
        yield item(
            ReferencedWaveformChannels=[1, 0],
            UnformattedTextValue=_text(label, 1024),
            TemporalRangeType="POINT",
            ReferencedTimeOffsets=_decimal(time_s),
        )
    for name, (code, meaning, *_) in FIGURE_CODES.items():
        if (value := getattr(outgoing.measurements, name)) is not None:
            unit, unit_meaning = _UNITS[name.rpartition("_")[2]]
            yield item(
                ReferencedWaveformChannels=[1, 0],
                ConceptNameCodeSequence=code_of(code, "MDC", meaning),
                NumericValue=_decimal(value),
                MeasurementUnitsCodeSequence=code_of(unit, "UCUM", unit_meaning),
            )


def _uid(outgoing: Outgoing, *purpose: object) -> str:
    return f"2.25.{outgoing.identifier(*purpose).int}"


def _decimal(value: float) -> str:
    return f"{value:.10g}"


def _text(text: str | None, most_characters: int = 64) -> str:
    """A backslash would start a second value."""
    return (one_line(text) or "").replace("\\", "/")[:most_characters]


def _person(family: str | None, given: str | None = None) -> str:
    family, given = (one_line(re.sub("[=^]", " ", name or "")) or "" for name in (family, given))
    return _text(f"{family}^{given}") if family or given else ""
