"""`key: value` lines, as WFDB comments and the top of a CSV hold them. A diagnosis is never read."""

import re
from collections.abc import Iterable

from .contents import Contents
from .demographics import age_in, patient_from, sex_in


def apply_notes(contents: Contents, lines: Iterable[str]) -> None:
    notes = {}
    for line in lines:
        key, _, value = line.partition(":")
        notes[re.sub("[^a-z]", "", key.casefold())] = value.strip()
    age_years = age_in(notes.get("age"), contents.warnings)
    contents.patient = patient_from(contents.warnings, age_years=age_years, sex=sex_in(notes.get("sex")))
