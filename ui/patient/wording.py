"""A patient in words, in the user's locale."""

import re
from datetime import date

from PySide6.QtCore import QLocale

from ecgcart.errors import EcgError
from ecgcart.language import later, tr
from ecgcart.names import name_of
from ecgcart.patient import Patient, describe_age
from ecgcart.settings.bedside import Question

from .parsing import DateStyle

QUESTION_NAMES = {
    Question.ID: later("Patient ID"),
    Question.NAME: later("Name"),
    Question.BIRTH: later("Date of birth or age"),
    Question.SEX: later("Sex"),
    Question.RACE: later("Race"),
    Question.CLASSES: later("Clinical class"),
    Question.DRUGS: later("Drug"),
    Question.HEIGHT: later("Height"),
    Question.WEIGHT: later("Weight"),
    Question.PRESSURE: later("Blood pressure"),
    Question.TECHNICIAN: later("Technician"),
    Question.LOCATION: later("Location"),
    Question.PHYSICIAN: later("Referring physician"),
    Question.ACCESSION: later("Accession number"),
    Question.INDICATION: later("Indication"),
    Question.COMMENT: later("Comment"),
    Question.PACEMAKER: later("Pacemaker"),
    Question.URGENT: later("Urgent"),
}


def date_style() -> DateStyle:
    """A system with no locale has no usual order, so it gets year-month-day."""
    locale = QLocale()
    pattern = locale.dateFormat(QLocale.FormatType.ShortFormat).lower()
    order = "".join(dict.fromkeys(re.findall("[dmy]", pattern)))
    if locale.language() == QLocale.Language.C or order not in ("dmy", "mdy", "ymd"):
        return DateStyle()
    separator = re.search(r"[./-]", pattern)
    months = tuple(locale.monthName(month) for month in range(1, 13))
    return DateStyle(order, separator[0] if separator else "-", months)


def title_of(patient: Patient) -> str:
    return patient.name or (f"ID {patient.id}" if patient.id else tr("Unidentified patient"))


def details_of(patient: Patient) -> str:
    """What tells two patients of one name apart."""
    try:
        age_years = patient.age_on(date.today())
    except EcgError:
        age_years = None
    parts = (
        f"ID {patient.id}" if patient.id and patient.name else None,
        tr("born {birth_date}", birth_date=date_style().words(patient.birth_date)) if patient.birth_date else None,
        None if age_years is None else describe_age(age_years),
        patient.sex and name_of(patient.sex),
    )
    return "  ·  ".join(part for part in parts if part)


def in_full(patient: Patient) -> str:
    return "  ·  ".join(part for part in (title_of(patient), details_of(patient)) if part)
