"""What every writer starts from: the ECG, its reading in words, and its samples as 16-bit counts."""

import hashlib
import math
import uuid
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from ...analysis.values import Measurements
from ...arrays import Flags, Floats, Ints
from ...ecg import Ecg
from ...errors import EcgError
from ...language import tr
from ...leads import LIMB, signal_of
from ...patient import DAYS_PER_YEAR
from ...recording import Recording
from ...report import DISCLAIMER, VOID, Report
from .contents import NO_TIME
from .lead_names import ID_OF_LEAD
from .notes import EMULATED
from .text import one_line

# Round figures keep EDF's eight-character limits exact, and leave the lowest counts free to mark a loss.
LARGEST_COUNT = 31_999
OFFSET_STEP_COUNTS = 1000
_LARGEST_STEP_NV = 65_000
_GRID_STEPS_NV = range(200, 25_001)
_SMALL_OFFSET_UV = 5000
_LEVEL_UV = 500


@dataclass(frozen=True, eq=False)
class Counts:
    """µV = (`values` + `offsets`) × `step_uv`, one row for each lead. Where a sample is `lost` its value is 0."""

    leads: tuple[str, ...]
    values: Ints
    offsets: tuple[int, ...]
    lost: Flags
    step_nv: int

    @property
    def step_uv(self) -> float:
        return self.step_nv / 1000

    def marked(self, lost_value: int) -> Ints:
        return np.where(self.lost, lost_value, self.values).astype("<i2")


@dataclass(frozen=True, eq=False)
class Outgoing:
    """Writers add to `remarks` what their format could not keep."""

    ecg: Ecg
    report: Report | None = None
    remarks: list[str] = field(default_factory=list)

    @property
    def time(self) -> datetime:
        return self.ecg.recording.acquired_at or NO_TIME

    @property
    def measurements(self) -> Measurements:
        return self.report.analysis.measurements if self.report else Measurements()

    def statements(self) -> list[str]:
        lines = [EMULATED] * self.ecg.recording.emulated
        if report := self.report:
            compared = report.comparison.statements if report.comparison else ()
            confirmation = report.confirmation
            lines += [
                "CHECK THE PATIENT: the identity is in conflict" if report.filed and report.filed.in_conflict else "",
                VOID if report.comparison_is_void else "",
                *(f"CRITICAL: {value}" for value in report.interpretation.critical),
                *(statement.text for statement in (*report.interpretation.statements, *compared)),
                f"Summary: {report.interpretation.summary}",
                *(f"Warning: {warning}" for warning in report.warnings),
                f"Confirmed by {confirmation.reviewer}, {confirmation.at:%Y-%m-%d %H:%M}"
                + ("" if confirmation.account else " (name unverified)")
                if confirmation
                else f"Unconfirmed. {DISCLAIMER}",
            ]
        return list(filter(None, map(one_line, lines)))

    def identifier(self, *purpose: object) -> uuid.UUID:
        """The same for the same signal, patient ID, time and purpose, so that sending twice makes no second copy."""
        digest = hashlib.sha256(self.ecg.recording.samples_uv.tobytes())
        digest.update(repr((self.ecg.patient.id, self.time.isoformat(), *purpose)).encode())
        return uuid.UUID(bytes=digest.digest()[:16], version=4)

    def signal(self, *, levelled: bool = False) -> tuple[tuple[str, ...], Floats]:
        """Every lead, derived ones too, since other programs expect twelve. A lead that was off is lost."""
        recording = self.ecg.recording
        stored_uv = _connected_uv(recording)
        stored_uv -= _standing_offsets_uv(recording.leads, stored_uv) if levelled else 0
        rows = {lead: signal_of(lead, recording.leads, stored_uv) for lead in recording.available_leads}
        leads = tuple(lead for lead, row in rows.items() if lead in ID_OF_LEAD and np.isfinite(row).any())
        if not leads:
            raise EcgError(tr("No lead of this ECG holds a signal, so there is nothing to write; record it again."))
        if absent := [lead for lead in rows if lead not in leads]:
            self.remarks.append(tr("{absent} held no ECG signal and so was left out.", absent=", ".join(absent)))
        samples_uv = np.array([rows[lead] for lead in leads])
        return leads, np.where(np.isfinite(samples_uv), samples_uv, np.nan)

    def counts(self, *, levelled: bool = False) -> Counts:
        """On the recorder's own step, or half of it, if it shows and fits; else 1 µV, or as fine as fits."""
        leads, samples_uv = self.signal(levelled=levelled)
        highest_uv, lowest_uv = np.nanmax(samples_uv, axis=1), np.nanmin(samples_uv, axis=1)
        needed_nv = 1000 * float((highest_uv - lowest_uv).max()) / 2 / (LARGEST_COUNT - OFFSET_STEP_COUNTS)
        stored = [lead in self.ecg.recording.leads for lead in leads]
        own_nv = _own_step_nv(samples_uv[stored])
        if own_nv and not all(stored) and own_nv % 2 == 0 and own_nv >= 2 * needed_nv:
            own_nv //= 2  # aVR, aVL and aVF fall on half steps
        step_nv = own_nv or 1000
        if step_nv < needed_nv:
            step_nv = math.ceil(needed_nv / 1000) * 1000
            self.remarks.append(
                tr("The signal spans so much that 16 bits keep it only to {step_nv:g} µV.", step_nv=step_nv / 1000)
            )
        if step_nv > _LARGEST_STEP_NV or max(highest_uv.max(), -lowest_uv.min()) > 5e6:
            raise EcgError(tr("The amplitudes are far beyond an ECG's; read the file again with the right --unit."))
        step_uv = step_nv / 1000
        centres_uv = (highest_uv + lowest_uv) / 2
        fits = (np.maximum(highest_uv, -lowest_uv) < LARGEST_COUNT * step_uv) & (np.abs(centres_uv) < _SMALL_OFFSET_UV)
        offsets = np.where(fits, 0, np.round(centres_uv / step_uv / OFFSET_STEP_COUNTS) * OFFSET_STEP_COUNTS)
        values = np.nan_to_num(np.round(samples_uv / step_uv) - offsets[:, None]).astype(np.int16)
        return Counts(leads, values, tuple(map(int, offsets)), np.isnan(samples_uv), step_nv)


def _connected_uv(recording: Recording) -> Floats:
    samples_uv = recording.samples_uv.astype(float)
    for span in recording.lead_off:
        if span.lead in recording.leads:
            start, end = (max(round(time_s * recording.sample_rate_hz), 0) for time_s in (span.start_s, span.end_s))
            samples_uv[recording.leads.index(span.lead), start:end] = np.nan
    return samples_uv


def _standing_offsets_uv(leads: tuple[str, ...], samples_uv: Floats) -> Floats:
    """What brings each lead to lie about zero. Limb leads that add up still do, and all stay on their own steps."""
    known = (np.sort(row[np.isfinite(row)]) for row in samples_uv)
    middles_uv = np.array([[row[len(row) // 2] if len(row) else 0.0] for row in known])
    if np.abs(middles_uv).max() < _LEVEL_UV:
        return np.zeros_like(middles_uv)
    limbs = [row for row, lead in enumerate(leads) if lead in LIMB]
    for row in limbs[2:]:
        implied_uv = signal_of(leads[row], [leads[each] for each in limbs[:2]], middles_uv[limbs[:2]])
        if abs(implied_uv - middles_uv[row]) < _LEVEL_UV:
            middles_uv[row] = implied_uv
    return middles_uv


def _own_step_nv(samples_uv: Floats) -> int | None:
    levels_uv = np.unique(samples_uv[np.isfinite(samples_uv)])
    if len(levels_uv) < 2:
        return None
    step_nv = round(1000 * float(np.diff(levels_uv).min()))
    if step_nv not in _GRID_STEPS_NV:
        return None
    counts = levels_uv * 1000 / step_nv
    return step_nv if np.abs(counts - np.round(counts)).max() < 0.02 else None


def whole_age(age_years: float) -> tuple[int, str]:
    """An age as a count of years, months or days, for formats that take no fraction."""
    if age_years >= 18 or age_years == int(age_years) > 0:
        return int(age_years), "y"
    return (int(age_years * 12 + 1e-6), "m") if age_years >= 1 else (round(age_years * DAYS_PER_YEAR), "d")
