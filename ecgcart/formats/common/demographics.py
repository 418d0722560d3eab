"""The patient as files describe them. What cannot be true is left out, with a warning."""

import re
from dataclasses import replace
from datetime import date
from typing import Any

from ...errors import EcgError
from ...language import ENGLISH, kept, speaking
from ...patient import DAYS_PER_YEAR, Patient, Race, Sex
from ...placeholders import is_no_id, is_no_name
from .text import number_in, one_line

CM_PER_INCH = 2.54
KG_PER_POUND = 0.45359237
_RACES = {"caucasian": Race.WHITE, "african american": Race.BLACK} | {str(race): race for race in Race}
_SEXES = {
    **dict.fromkeys(("m", "male", "man", "männlich", "masculin", "masculino", "homme"), Sex.MALE),
    **dict.fromkeys(("f", "female", "woman", "w", "weiblich", "féminin", "femenino", "femme"), Sex.FEMALE),
}
_YEARS_IN = {
    **dict.fromkeys(("", "y", "yr", "year", "yo", "a", "an", "jahre"), 1.0),
    **dict.fromkeys(("m", "mo", "mon", "month"), 1 / 12),
    **dict.fromkeys(("w", "wk", "week"), 7 / DAYS_PER_YEAR),
    **dict.fromkeys(("d", "day"), 1 / DAYS_PER_YEAR),
    **dict.fromkeys(("h", "hr", "hour"), 1 / 24 / DAYS_PER_YEAR),
}
_AGE = re.compile(r">?=? *(\d+(?:[.,]\d+)?)\+? *([a-z]*?)s?\.?(?: old)?")
_NOT_GIVEN = {"", "nan", "unknown", "none", "null", "na", "n/a", "?", "-", "-1", "xx", "u", "x", "o", "other"}
_MASKED_AGE = 300  # PTB-XL's way to hide an age over 89


def sex_in(text: object) -> Sex | None:
    return _SEXES.get(str(text).strip().casefold())


def race_in(text: object) -> Race | None:
    return _RACES.get(str(text).strip().casefold())


def names_in(text: str | None) -> tuple[str | None, str | None]:
    """The family and given names. Without a comma the order is not known, so the name stays whole."""
    family, _, given = (text or "").replace("^", ",").partition(",")
    return (one_line(family), one_line(given)) if re.search(r"\w", text or "") else (None, None)


def is_given(text: str | None) -> bool:
    return (text or "").strip().casefold() not in _NOT_GIVEN


def age_in(text: str | None, warnings: list[str]) -> float | None:
    """Years, from "77", "13.9 yr", "16 mo" or "058Y"."""
    if text is None or not is_given(text):
        return None
    match = _AGE.fullmatch(text.strip().casefold())
    amount = number_in(match[1]) if match else None
    if not match or amount is None or match[2] not in _YEARS_IN:
        warnings.append(kept('The age "{text}" was not understood and is left out.', text=text.strip()[:20]))
        return None
    years = amount * _YEARS_IN[match[2]]
    if years == _MASKED_AGE:
        warnings.append(kept("The file gives an age of 300, which stands for over 89; 90 is used."))
        return 90.0
    if amount == 0 and _YEARS_IN[match[2]] == 1:
        warnings.append(
            kept("The file gives an age of 0 years, which often means not known; for a baby, enter the age.")
        )
        return None
    return years


def patient_from(warnings: list[str], patient: Patient = Patient(), /, **fields: Any) -> Patient:  # noqa: B008
    """`patient` with those of `fields` that are possible."""
    for name, value in fields.items():
        if type(value) is str:
            # Kept, a placeholder would make one patient of many, here or wherever the ECG is sent.
            value = None if (is_no_id if name == "id" else is_no_name)(value) else one_line(value)
        if value is not None:
            try:
                with speaking(ENGLISH):  # the refusal is stored
                    patient = replace(patient, **{name: value})
            except EcgError as error:
                warnings.append(kept("{refusal} and is left out.", refusal=str(error).partition(";")[0]))
    return patient


def possible_on(day: date | None, patient: Patient, warnings: list[str]) -> Patient:
    """`patient` without a birth date that cannot be true on the day of the ECG, or if that is unknown, today."""
    try:
        patient.age_on(day or date.today())
    except EcgError:
        warnings.append(kept("The birth date is impossible for the day of the ECG and is left out."))
        return replace(patient, birth_date=None)
    return patient
