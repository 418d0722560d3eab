"""An ECG's id, such as 7K3M-9QX2-A4BC: short enough to type, and the same in every archive."""

import hashlib

from ..ecg import Ecg
from .identity import identity_key

# Crockford's base 32 has no I, L, O or U, so a misread letter can be put right.
_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
_MISREAD = str.maketrans("OIL", "011", "- ")
_LENGTH = 12


def new_id(ecg: Ecg, samples_digest: str) -> str:
    """It follows from the signal, time and patient as first stored, so the same ECG always gets the same id."""
    recording, patient = ecg.recording, ecg.patient
    facts = (
        samples_digest,
        ",".join(recording.leads),
        float(recording.sample_rate_hz),
        recording.acquired_at.isoformat() if recording.acquired_at else None,
        recording.emulated,
        patient.id,
        identity_key(patient),
        None if patient.age_years is None else float(patient.age_years),
    )
    digest = hashlib.sha256("\n".join(map(str, facts)).encode(errors="replace")).digest()
    return _grouped("".join(_ALPHABET[byte % len(_ALPHABET)] for byte in digest[:_LENGTH]))


def parse_id(typed: str) -> str | None:
    """The id that was meant, whatever its case and hyphens; None if the text cannot be one."""
    letters = typed.strip().upper().translate(_MISREAD)
    return _grouped(letters) if len(letters) == _LENGTH and set(letters) <= set(_ALPHABET) else None


def _grouped(letters: str) -> str:
    return "-".join(letters[start : start + 4] for start in range(0, _LENGTH, 4))
