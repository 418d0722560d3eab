"""An ECG without what names its patient."""

import re
from dataclasses import replace
from typing import overload

from ..ecg import Ecg, Visit
from ..report import COMMENT_ID, WRITTEN_ID, Report

OLDEST_SHOWN_YEARS = 90
_QUOTED = re.compile(r'(?<=").*(?=")|(?<=\().*(?=\))')  # a file's own words, within a warning


@overload
def anonymised(given: Ecg) -> Ecg: ...
@overload
def anonymised(given: Report) -> Report: ...
def anonymised(given: Ecg | Report) -> Ecg | Report:
    """Without names, IDs, dates, places, staff and free text. The signal, the sex and the age stay."""
    if isinstance(given, Ecg):
        return _anonymous_ecg(given)
    kept = tuple(line for line in given.interpretation.statements if line.id not in (WRITTEN_ID, COMMENT_ID))
    written = [line for line in given.interpretation.statements if line.id == WRITTEN_ID]
    # A reviewer's own words may name anyone, but how grave they are must still count in the summary.
    kept += tuple(replace(line, text="A reviewer's statement is withheld", reasons=()) for line in written)
    return replace(
        given,
        ecg=_anonymous_ecg(given.ecg),
        filed=None,
        interpretation=replace(given.interpretation, statements=kept),
        comparison=None,
        confirmation=None,
        edits=None,
    )


def _anonymous_ecg(ecg: Ecg) -> Ecg:
    age_years = ecg.age_years
    if age_years is not None and age_years >= 2:
        age_years = float(min(int(age_years), OLDEST_SHOWN_YEARS))
    patient = replace(ecg.patient, id=None, family_name=None, given_name=None, birth_date=None, age_years=age_years)
    warnings = tuple(_QUOTED.sub("…", warning) for warning in ecg.warnings)
    notes = tuple(replace(note, text="") for note in ecg.recording.notes)
    return Ecg(replace(ecg.recording, acquired_at=None, notes=notes), patient, Visit(), None, warnings)
