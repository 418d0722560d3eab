"""When two ECGs belong to one patient, and how names are matched."""

import unicodedata
from functools import lru_cache

from ..language import later
from ..patient import Patient
from ..placeholders import names_nobody

# Letters that Unicode does not split into a plain letter and an accent.
_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "ı": "i", "ħ": "h", "ŧ": "t"}
    | dict.fromkeys("'’ʼ`´")
)
LONGEST_KEY = 200  # PostgreSQL cannot index long text


@lru_cache(maxsize=4096)
def fold(text: str | None) -> str:
    """Lower-case words without accents or punctuation, parted by single spaces."""
    letters = unicodedata.normalize("NFKD", (text or "").translate(_PLAIN)).casefold().translate(_PLAIN)
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join("".join(c if unicodedata.category(c)[0] in "LNM" else " " for c in bare).split())


def patient_key(patient_id: str | None) -> str | None:
    """What patients are matched on: the ID in any case. None for no ID or a placeholder, which matches nobody."""
    if patient_id is None or names_nobody(patient_id):
        return None
    key = unicodedata.normalize("NFKC", patient_id).strip(" \t\r\n\0").casefold()
    return key if len(key) <= LONGEST_KEY else None


def identity_of(patient: Patient) -> Patient:
    """The part of the patient's data that is the same on every visit."""
    return Patient(patient.id, patient.family_name, patient.given_name, patient.birth_date, sex=patient.sex)


def identity_key(patient: Patient) -> str:
    """Equal for two patients whose names, birth date and sex are given alike; empty when none is given."""
    parts = (" ".join(sorted(fold(patient.name).split())), patient.birth_date or "", patient.sex or "")
    return "|".join(map(str, parts)) if any(parts) else ""


def disagreements(one: Patient, other: Patient) -> tuple[str, ...]:
    """Which of "name", "birth date" and "sex" both patients have, and have differently."""
    differs = {
        later("name"): _names_differ(one, other),
        later("birth date"): bool(one.birth_date and other.birth_date and one.birth_date != other.birth_date),
        later("sex"): bool(one.sex and other.sex and one.sex != other.sex),
    }
    return tuple(what for what, different in differs.items() if different)


def _names_differ(one: Patient, other: Patient) -> bool:
    # Some files hold the whole name in one field, in either order.
    if sorted(fold(one.name).split()) == sorted(fold(other.name).split()):
        return False
    pairs = [(fold(one.family_name), fold(other.family_name)), (fold(one.given_name), fold(other.given_name))]
    shared = [(first, second) for first, second in pairs if first and second]
    return any(first != second for first, second in shared) if shared else bool(one.name and other.name)


def describe(patient: Patient) -> str:
    """The patient in one line, for the audit trail and for conflicts."""
    born = f"born {patient.birth_date}" if patient.birth_date else None
    parts = (f"ID {patient.id}" if patient.id else "no ID", patient.name, born, patient.sex)
    return "; ".join(part for part in parts if part)
