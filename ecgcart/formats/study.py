"""A table of many ECGs' measurements, statements and Minnesota codes, one row for each, as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import fields
from pathlib import Path

from ..analysis.values import LeadMeasurements, Measurements
from ..durable import write_durably
from ..errors import EcgError
from ..language import tr
from ..leads import STANDARD
from ..report import Report
from .anonymity import anonymised
from .common.text import one_line
from .files import AnyPath

_LEAD_FIELDS = tuple(field.name for field in fields(LeadMeasurements))
_COLUMNS = (
    *("ecg", "patient_id", "family_name", "given_name", "birth_date", "age_years", "sex", "acquired_at"),
    *("emulated", "confirmed", "sample_rate_hz", "duration_s"),
    *(field.name for field in fields(Measurements)),
    *("summary", "critical", "statement_ids", "statements", "scp", "minnesota", "warnings", "program_version"),
    *(f"{lead}_{name}" for lead in STANDARD for name in _LEAD_FIELDS),
)
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TEXT = re.compile(
    r"(?i)[=+\-@'＝＋－＠]|[\d\s.,:/()%$€£+-]+(e[+-]?\d+|[ap]m)?$|(true|false)$"
    r"|[\d\s./-]*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\s./-]*\d[\d\s,./-]*$"
    r"|\d+[\s./-]*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*$"
)


def write_study_table(rows: Iterable[tuple[str, Report]], path: AnyPath, *, anonymous: bool = False) -> int:
    """Write a row for each label and report, and say how many. Anonymous rows are numbered, not labelled."""
    if Path(path).suffix.lower() != ".csv":
        raise EcgError(tr('The table is written as CSV, unlike "{name}"; end the name in .csv.', name=Path(path).name))
    text = io.StringIO()
    table = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    table.writerow(_COLUMNS)
    count = 0
    for count, (label, report) in enumerate(rows, start=1):
        table.writerow([count, *_cells(anonymised(report))] if anonymous else [as_text(label), *_cells(report)])
    if count:
        write_durably(Path(path), text.getvalue().encode("utf-8-sig"))
    return count


def as_text(text: str | None) -> str | None:
    """Text that a spreadsheet leaves alone: where it would not, an apostrophe goes first."""
    text = one_line(text)
    if text is None:
        return None
    # Where the semicolon parts the columns, a spreadsheet starts a new cell after it, quoted or not.
    text = re.sub(r";(?=\"*[=+\-@])", "; ", text)
    return f"'{text}" if _NOT_TEXT.match(text) else text


def _cells(report: Report) -> Iterator[object]:
    ecg, reading = report.ecg, report.interpretation
    patient, recording = ecg.patient, ecg.recording
    yield from map(as_text, (patient.id, patient.family_name, patient.given_name))
    yield patient.birth_date
    yield None if ecg.age_years is None else round(ecg.age_years, 3)
    yield patient.sex
    yield recording.acquired_at.isoformat(timespec="seconds") if recording.acquired_at else None
    yield from (int(recording.emulated), int(report.confirmation is not None))
    yield from (round(recording.sample_rate_hz, 3), round(recording.duration_s, 3))
    yield from vars(report.analysis.measurements).values()
    yield reading.summary
    lists = (
        reading.critical,
        [statement.id for statement in reading.statements],
        [statement.text for statement in reading.statements],
        dict.fromkeys(code for statement in reading.statements for code in statement.scp),
        reading.minnesota,
        report.warnings,
    )
    yield from (as_text(" | ".join(items)) for items in lists)
    yield f"ecgcart {report.program_version}"
    for lead in STANDARD:
        measured = report.analysis.leads.get(lead)
        values = (getattr(measured, name, None) for name in _LEAD_FIELDS)
        yield from (int(value) if isinstance(value, bool) else value for value in values)
