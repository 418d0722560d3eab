"""Whether a file holds an ECG that is already stored, although another format has rounded its samples."""

from datetime import datetime

import numpy as np

from ..arrays import Floats
from ..ecg import Ecg
from ..patient import Patient
from ..recording import Recording
from .identity import disagreements, fold
from .values import Entry

ROUNDING_UV = 5.0  # the coarsest count that carts' formats use
RMS_TOLERANCE_UV = 0.5  # rounding moves a lead's rms by far less
MOST_LOOKALIKES = 20  # of the stored ECGs with a like rms, this many are opened
LEAST_RMS_UV = 20.0  # two flat traces look alike without being the same ECG


def rms_marks(recording: Recording) -> tuple[float, float]:
    """The rms of the first and last lead in standard order, which every format keeps."""
    leads = recording.available_leads
    return _rms_uv(recording.lead(leads[0])), _rms_uv(recording.lead(leads[-1]))


def same_occasion(incoming: Ecg, stored: Entry) -> bool:
    """True only if `incoming` says nothing new or different of who and when."""
    new = incoming.recording
    # A format may lose the mark of an emulated ECG, and then only the time tells it from the file that was played.
    if new.emulated != stored.emulated and not (stored.emulated and new.acquired_at):
        return False
    return _adds_no_time(new.acquired_at, stored.acquired_at) and _adds_no_patient(incoming.patient, stored)


def _adds_no_time(new: datetime | None, old: datetime | None) -> bool:
    if new is None or old is None:
        return new is None
    if new.tzinfo is None or old.tzinfo is None:
        new, old = new.replace(tzinfo=None), old.replace(tzinfo=None)
    return abs((new - old).total_seconds()) < 1


def _adds_no_patient(new: Patient, stored: Entry) -> bool:
    old = stored.patient
    if disagreements(new, old) or (new.id and new.id.strip().casefold() != (old.id or "").strip().casefold()):
        return False
    if not set(fold(new.name).split()) <= set(fold(old.name).split()):
        return False
    if (new.birth_date and not old.birth_date) or (new.sex and not old.sex):
        return False
    if new.birth_date or new.age_years is None:
        return True
    return stored.age_years is not None and abs(new.age_years - stored.age_years) < 1


def same_signal(new: Recording, old: Recording) -> bool:
    if set(new.available_leads) != set(old.available_leads) or new.samples_uv.shape[1] != old.samples_uv.shape[1]:
        return False
    if abs(new.sample_rate_hz / old.sample_rate_hz - 1) > 1e-4:
        return False
    if max(map(_rms_uv, old.samples_uv)) < LEAST_RMS_UV:
        return False
    return all(_same_lead(new.lead(name), old.lead(name)) for name in old.leads)


def _same_lead(new: Floats, old: Floats) -> bool:
    known = np.isfinite(old)
    if not np.array_equal(known, np.isfinite(new)):
        return False
    # A format with 16 bits drops the electrode offset, so only the spread of the difference counts.
    difference = new[known].astype(np.float64) - old[known]
    return not difference.size or bool(np.ptp(difference) <= 2 * ROUNDING_UV)


def _rms_uv(lead: Floats) -> float:
    known = lead[np.isfinite(lead)]
    return float(np.std(known, dtype=np.float64)) if known.size else 0.0
