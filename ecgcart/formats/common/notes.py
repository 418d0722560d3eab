"""`key: value` lines: the comments of a WFDB header, the top of a CSV, and what other formats have no field for.

A diagnosis is never read from them.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from enum import StrEnum
from functools import lru_cache
from typing import Any, TypeVar

from ...ecg import Ecg
from ...patient import DAYS_PER_YEAR, ClinicalClass, Drug, Patient
from ...recording import LeadOff, Note, PacingSpike
from .contents import Contents
from .demographics import age_in, names_in, patient_from, race_in, sex_in
from .lead_names import lead_named
from .text import date_in, day_and_time, number_in, one_line, positive_in, whole_in

SIGNATURE = "Written by: ecgcart"
EMULATED = "EMULATED: this ECG is not from a patient"
IDENTITY_KEYS = ("Patient ID", "Family name", "Given name", "Birth date", "Sex", "Recorded")
_VISIT_KEYS = {
    "technician": "Technician",
    "location": "Location",
    "institution": "Institution",
    "referring_physician": "Referring physician",
    "accession_number": "Accession number",
    "indication": "Indication",
    "comment": "Comment",
}
_VISIT_FLAGS = {"pacemaker": "Pacemaker", "urgent": "Urgent"}
_FILTER_KEYS = {
    "high_pass_hz": "High-pass filter (Hz)",
    "low_pass_hz": "Low-pass filter (Hz)",
    "notch_hz": "Notch filter (Hz)",
}
_TORSO = "torso"
_Member = TypeVar("_Member", bound=StrEnum)


class Notes:
    """Keys match in any case and punctuation. `unit_of` a key is what it has in brackets."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._values: dict[str, list[str]] = {}
        self._units: dict[str, str] = {}
        for line in lines:
            if match := re.fullmatch(r"([^:=]{1,80})[:=](.*)", line.strip(), re.DOTALL):
                key = _plain(match[1])
                self._values.setdefault(key, []).append(match[2].strip())
                self._units.setdefault(key, "".join(re.findall(r"[(\[](.*?)[)\]]", match[1])))

    def all(self, key: str) -> list[str]:
        return self._values.get(_plain(key), []) if self._values else []

    def get(self, *keys: str) -> str | None:
        return next((one_line(value) for key in keys for value in self.all(key)), None)

    def with_unit(self, *keys: str) -> str | None:
        """A value, followed by the unit that its key gives unless it has its own."""
        for key in keys:
            if value := self.get(key):
                return f"{value} {self._units[_plain(key)]}".strip() if value[-1].isdigit() else value
        return None


@lru_cache(maxsize=256)
def _plain(key: str) -> str:
    return re.sub(r"[(\[].*?[)\]]|[\W_]", "", key.casefold())


def note_lines(ecg: Ecg, *, held: tuple[str, ...] = ()) -> list[str]:
    """What is known of an ECG, but for keys that the format has `held` in fields of its own."""
    lines = [f"{key}: {one_line(value)}" for key, value in _facts(ecg) if key not in held and one_line(value)]
    return [*[EMULATED] * ecg.recording.emulated, *lines, SIGNATURE]


def event_labels(ecg: Ecg) -> list[tuple[float, str]]:
    """The marked events, for a format whose viewers draw an annotation at its time."""
    return [(note.time_s, ": ".join(filter(None, ("Event", one_line(note.text))))) for note in ecg.recording.notes]


def age_text(age_years: float) -> str:
    return f"{round(age_years * DAYS_PER_YEAR)} days" if age_years < 1 else f"{int(age_years * 1000 + 1e-6) / 1000:g}"


def _facts(ecg: Ecg) -> Iterator[tuple[str, object]]:
    patient, recording = ecg.patient, ecg.recording
    yield "Patient ID", patient.id
    yield "Family name", patient.family_name
    yield "Given name", patient.given_name
    yield "Birth date", patient.birth_date
    yield "Age", None if ecg.age_years is None else age_text(ecg.age_years)
    yield "Sex", patient.sex.title() if patient.sex else None
    yield "Race", patient.race
    yield "Height (cm)", patient.height_cm
    yield "Weight (kg)", patient.weight_kg
    yield "Systolic (mmHg)", patient.systolic_mmhg
    yield "Diastolic (mmHg)", patient.diastolic_mmhg
    yield "Clinical classes", " ".join(patient.classes)
    yield "Drugs", " ".join(patient.drugs)
    yield "Recorded", recording.acquired_at.isoformat() if recording.acquired_at else None
    yield from ((key, getattr(ecg.visit, name)) for name, key in _VISIT_KEYS.items())
    yield from ((key, "yes") for name, key in _VISIT_FLAGS.items() if getattr(ecg.visit, name))
    yield from ((key, getattr(recording.bandwidth, name)) for name, key in _FILTER_KEYS.items())
    yield "Limb electrodes", _TORSO if recording.limbs_on_torso else None
    yield from (("Lead off (s)", f"{span.lead} {span.start_s:.4f} {span.end_s:.4f}") for span in recording.lead_off)
    yield from (("Marked event (s)", f"{note.time_s:.4f} {note.text}") for note in recording.notes)
    if recording.spikes == ():
        yield "Pacing spike (s uV ms)", "none"
    for spike in recording.spikes or ():
        sizes = ("-" if size is None else f"{size:.6g}" for size in (spike.amplitude_uv, spike.width_ms))
        yield "Pacing spike (s uV ms)", f"{spike.time_s:.5f} {' '.join(sizes)}"


def apply_notes(contents: Contents, lines: Iterable[str], *, own_only: bool = False) -> Notes:
    """Add what the lines say. With `own_only` they are free text, which counts only if this program wrote it."""
    notes = Notes(lines)
    contents.emulated |= any(value.casefold() not in ("no", "false", "0") for value in notes.all("emulated"))
    contents.limbs_on_torso |= (notes.get("limb electrodes") or "").casefold() == _TORSO
    own = notes.get("written by") == "ecgcart"
    if own or not own_only:
        contents.patient = _patient(notes, contents.patient, contents.warnings)
        contents.acquired_at = _recorded(notes, contents.warnings) or contents.acquired_at
    if own:
        _apply_own(contents, notes)
    return notes


def _patient(notes: Notes, known: Patient, warnings: list[str]) -> Patient:
    family, given = notes.get("family name", "last name", "surname"), notes.get("given name", "first name")
    if not (family or given):
        family, given = names_in(notes.get("patient name", "name"))
    if family or given:
        known = replace(known, family_name=None, given_name=None)
    return patient_from(
        warnings,
        known,
        id=notes.get("patient id", "subject id", "mrn", "pid"),
        family_name=family,
        given_name=given,
        birth_date=date_in(notes.get("birth date", "date of birth", "dob"), warnings),
        age_years=age_in(notes.with_unit("age", "patient age"), warnings),
        sex=sex_in(notes.get("sex", "gender", "patient sex")),
        race=race_in(notes.get("race")),
    )


def _recorded(notes: Notes, warnings: list[str]) -> datetime | None:
    if ptb_day := notes.get("ecg date"):  # the PTB database's spelling
        return day_and_time(date_in(ptb_day, warnings, order="dmy"), None, warnings)
    text = notes.get("recorded", "recorded date", "acquisition date", "date")
    if text is None:
        return None
    day, *clock = re.split(r"[T ]+(?=\d\d?:\d\d)", text, maxsplit=1)
    return day_and_time(date_in(day, warnings), clock[0] if clock else notes.get("acquisition time", "time"), warnings)


def _apply_own(contents: Contents, notes: Notes) -> None:
    contents.patient = patient_from(
        contents.warnings,
        contents.patient,
        height_cm=positive_in(notes.get("height")),
        weight_kg=positive_in(notes.get("weight")),
        systolic_mmhg=whole_in(notes.get("systolic")),
        diastolic_mmhg=whole_in(notes.get("diastolic")),
        classes=_members(ClinicalClass, notes.get("clinical classes")),
        drugs=_members(Drug, notes.get("drugs")),
    )
    texts: dict[str, Any] = {name: text for name, key in _VISIT_KEYS.items() if (text := notes.get(key))}
    flags: dict[str, Any] = {name: notes.get(key) == "yes" for name, key in _VISIT_FLAGS.items()}
    contents.visit = replace(contents.visit, **texts, **flags)
    corners = {name: hz for name, key in _FILTER_KEYS.items() if (hz := number_in(notes.get(key))) is not None}
    contents.bandwidth = replace(contents.bandwidth, **corners)
    spans = [[*line.split(), "", ""][:3] for line in notes.all("lead off") if line]
    contents.lead_off = tuple(
        LeadOff(lead, number_in(start) or 0.0, end_s)
        for name, start, end in spans
        if (lead := lead_named(name)) and (end_s := positive_in(end))
    )
    events = (line.partition(" ") for line in notes.all("marked event"))
    contents.events = tuple(
        Note(time_s, one_line(text) or "") for time, _, text in events if (time_s := number_in(time)) is not None
    )
    if lines := notes.all("pacing spike"):
        spikes = [[*map(number_in, line.split()), None, None, None][:3] for line in lines]
        contents.spikes = tuple(PacingSpike(time_s, uv, ms) for time_s, uv, ms in spikes if time_s is not None)


def _members(kind: type[_Member], text: str | None) -> tuple[_Member, ...]:
    return tuple(kind(word) for word in (text or "").lower().split() if word in set(kind))
