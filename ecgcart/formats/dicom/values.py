"""The patient and the visit in a DICOM data set, be it an ECG or an order, and the codes of an ECG."""

import logging
from contextlib import suppress
from datetime import datetime
from typing import Any

from pydicom import DataElement, Dataset, config
from pydicom.datadict import dictionary_VR
from pydicom.multival import MultiValue

from ...ecg import Visit
from ...patient import Patient
from ..common.demographics import age_in, patient_from, race_in, sex_in
from ..common.text import compact_time, one_line, positive_in

# The library quotes odd values in its log, and those may be a patient's.
logging.getLogger("pydicom").propagate = False

LEAD_SYSTEM_CODE, TORSO_CODE = "10:11345", "10:11266"
NOTES_CODE = "121106"  # "Comment", in the scheme DCM
# A field of Measurements: its MDC code and meaning, then its codes in other schemes.
FIGURE_CODES = {
    "heart_rate_bpm": ("2:16016", "Ventricular heart rate", "8867-4", "5.10.2.5-1"),
    "rr_ms": ("2:16168", "RR interval global", "2:16000", "5.10.2.1-3"),
    "p_duration_ms": ("2:16184", "P duration global"),
    "pr_ms": ("2:15872", "PR interval global", "5.13.5-7"),
    "qrs_ms": ("2:16156", "QRS duration global", "5.13.5-9"),
    "qt_ms": ("2:16160", "QT interval global", "5.13.5-11"),
    "qtc_ms": ("2:15876", "QTc interval global", "2:16164", "5.10.2.5-5"),
    "qtc_bazett_ms": ("2:15880", "QTc global using Bazett formula"),
    "qtc_fridericia_ms": ("2:15892", "QTc global using Fredericia formula"),
    "p_axis_deg": ("2:16128", "P Axis", "5.10.3-11"),
    "qrs_axis_deg": ("2:16132", "QRS axis", "5.10.3-13"),
    "t_axis_deg": ("2:16136", "T axis", "5.10.3-15"),
}


def item(**attributes: Any) -> Dataset:
    """Values are taken as they are: an order's may break the standard, and must still go back unchanged."""
    dataset = Dataset()
    for keyword, value in attributes.items():
        dataset.add(DataElement(keyword, dictionary_VR(keyword), value, validation_mode=config.IGNORE))
    return dataset


def code_of(value: str, scheme: str, meaning: str) -> list[Dataset]:
    return [item(CodeValue=value, CodingSchemeDesignator=scheme, CodeMeaning=meaning)]


def text_of(dataset: Dataset, keyword: str) -> str | None:
    """An attribute's first value as text. One that the library cannot convert counts as absent."""
    try:
        value = dataset.get(keyword)
    except (ValueError, OverflowError):
        return None
    if isinstance(value, MultiValue):
        value = value[0] if value else None
    # Servers often send UTF-8 without saying so, and it then arrives read as Latin-1.
    with suppress(UnicodeError):
        value = None if value is None else str(value).encode("latin-1").decode()
    return one_line(value)


def first_item(dataset: Dataset, keyword: str) -> Dataset:
    items = dataset.get(keyword)
    return items[0] if items else Dataset()


def name_parts(dataset: Dataset, keyword: str) -> tuple[str | None, str | None]:
    """The family name, and the given with the middle names."""
    groups = (text_of(dataset, keyword) or "").split("=")
    family, *others = next((group for group in groups if group.strip("^ ")), "").split("^")
    return one_line(family), one_line(" ".join(others[:2]))


def patient_in(dataset: Dataset, warnings: list[str]) -> Patient:
    family, given = name_parts(dataset, "PatientName")
    born = compact_time(text_of(dataset, "PatientBirthDate"))
    return patient_from(
        warnings,
        id=text_of(dataset, "PatientID"),
        family_name=family,
        given_name=given,
        birth_date=born.date() if born else None,
        age_years=age_in(text_of(dataset, "PatientAge"), [] if born else warnings),
        sex=sex_in(text_of(dataset, "PatientSex")),
        race=race_in(text_of(dataset, "EthnicGroup")),
        height_cm=positive_in(text_of(dataset, "PatientSize"), 100),
        weight_kg=positive_in(text_of(dataset, "PatientWeight")),
    )


def visit_in(dataset: Dataset) -> Visit:
    def person(keyword: str) -> str | None:
        return ", ".join(filter(None, name_parts(dataset, keyword))) or None

    return Visit(
        technician=person("OperatorsName"),
        location=text_of(dataset, "CurrentPatientLocation"),
        institution=text_of(dataset, "InstitutionName"),
        referring_physician=person("ReferringPhysicianName") or person("RequestingPhysician"),
        accession_number=text_of(dataset, "AccessionNumber"),
        study_uid=text_of(dataset, "StudyInstanceUID"),
    )


def time_in(dataset: Dataset, date_keyword: str, time_keyword: str) -> datetime | None:
    day = text_of(dataset, date_keyword)
    return compact_time(day + (text_of(dataset, time_keyword) or "")) if day else None
