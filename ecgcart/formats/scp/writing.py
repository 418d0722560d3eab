"""SCP-ECG 2.0, uncompressed, with measurements and statements."""

import struct
from collections.abc import Iterator
from datetime import date, datetime

import numpy as np

from ...arrays import runs
from ...errors import EcgError
from ...language import tr
from ...settings.analysis import QtcFormula
from ...version import VERSION as PROGRAM_VERSION
from ..common.lead_names import ID_OF_LEAD
from ..common.notes import IDENTITY_KEYS, note_lines
from ..common.outgoing import Counts, Outgoing, whole_age
from .fields import AGE_UNITS, RACE_CODES, SEX_CODES
from .layout import (
    LEAD_ENTRY,
    MOST_PLAIN_SAMPLES,
    NOT_COMPUTED,
    NOTCH_BITS,
    SIGNAL_HEAD,
    VERSION,
    Section,
    Tag,
    join_sections,
)

_HELD = (*IDENTITY_KEYS, "Technician", "Location", "Institution", "Referring physician")
_PLAINER = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "≥": ">=", "≤": "<=", "≠": "<>", "′": "'", "’": "'", "…": "..."}
)
_LATIN_1, _UNICODE = 0x01, 0x37
_ALL_SIMULTANEOUS = 0b100
_FORMULAS = {QtcFormula.BAZETT: 1, QtcFormula.HODGES: 2}
_QRS_ONSET_MS = 1000  # only the differences between the wave limits mean anything, since no reference beat is written


def scp_bytes(outgoing: Outgoing) -> bytes:
    counts = outgoing.counts()
    rhythm, leads = _rhythm(outgoing, counts)
    texts = list(_texts(outgoing))
    statements = [line.translate(_PLAINER) for line in outgoing.statements()][-255:]
    western = all(ord(letter) < 256 for text in (*(text for _, text in texts), *statements) for letter in text)
    encoding = "latin-1" if western else "utf-8"
    fields = [
        *((tag, text.encode(encoding, "replace") + b"\0") for tag, text in texts),
        *_numbers(outgoing),
        (Tag.DEVICE, _device(_LATIN_1 if western else _UNICODE)),
        (Tag.END, b""),
    ]
    sections = {
        Section.FIELDS: b"".join(
            struct.pack("<BH", tag, len(value)) + value for tag, value in sorted(fields, key=lambda field: field[0])
        ),
        Section.LEADS: leads,
        Section.RHYTHM: rhythm,
    }
    if outgoing.report:
        sections[Section.MEASUREMENTS] = _measurements(outgoing)
    if statements:
        sections[Section.STATEMENTS] = _statements(outgoing, [line.encode(encoding) + b"\0" for line in statements])
    return join_sections(sections)


def _rhythm(outgoing: Outgoing, counts: Counts) -> tuple[bytes, bytes]:
    """The sections of the samples and of the leads. Each lead is one unbroken stretch, with a time of its own."""
    rate_hz, sample_count = outgoing.ecg.recording.sample_rate_hz, counts.values.shape[1]
    if sample_count > MOST_PLAIN_SAMPLES:
        raise EcgError(
            tr(
                "SCP-ECG holds at most {most_plain_samples:.0f} s at {rate_hz:g} Hz; "
                "write .dcm, .xml, .edf, .hea or .csv instead.",
                most_plain_samples=MOST_PLAIN_SAMPLES / rate_hz,
                rate_hz=rate_hz,
            )
        )
    stretches = [runs(~lost) for lost in counts.lost]
    in_turn = bool(outgoing.ecg.recording.groups)
    whole = np.array([len(runs) == 1 for runs in stretches]) if in_turn else ~np.any(counts.lost, axis=1)
    if not whole.any():
        raise EcgError(
            tr("This ECG has a gap, which SCP-ECG cannot mark; write .dcm, .xml, .edf, .hea or .csv instead.")
        )
    leads = [lead for lead, is_whole in zip(counts.leads, whole, strict=True) if is_whole]
    if broken := [lead for lead in counts.leads if lead not in leads]:
        outgoing.remarks.append(
            tr("SCP-ECG cannot mark lost samples, so {broken} was left out.", broken=", ".join(broken))
        )
    values = counts.values[whole] + np.array(counts.offsets)[whole, None]
    if np.abs(values).max() > np.iinfo(np.int16).max:
        values = counts.values[whole]
        outgoing.remarks.append(tr("SCP-ECG has no room for the electrodes' steady offsets, so they were taken off."))
    interval_us = round(1e6 / rate_hz)
    if abs(1e6 / interval_us - rate_hz) > 1e-3:
        outgoing.remarks.append(
            tr(
                "SCP-ECG times samples in whole µs, so the rate became {interval_us:.2f} Hz.",
                interval_us=1000000.0 / interval_us,
            )
        )
    times = [runs[0] for runs, is_whole in zip(stretches, whole, strict=True) if is_whole]
    rows = [row[start:end].astype("<i2").tobytes() for row, (start, end) in zip(values, times, strict=True)]
    sizes = struct.pack(f"<{len(rows)}H", *map(len, rows))
    entries = (
        LEAD_ENTRY.pack(start + 1, end, ID_OF_LEAD[lead]) for lead, (start, end) in zip(leads, times, strict=True)
    )
    together = max(map(times.count, times))
    flags = together << 3 | _ALL_SIMULTANEOUS * (together == len(leads))
    rhythm = SIGNAL_HEAD.pack(counts.step_nv, interval_us, 0, 0) + sizes + b"".join(rows)
    return rhythm, bytes([len(leads), flags]) + b"".join(entries)


def _texts(outgoing: Outgoing) -> Iterator[tuple[Tag, str]]:
    patient, visit = outgoing.ecg.patient, outgoing.ecg.visit
    yield Tag.PATIENT_ID, patient.id or ""
    optional = {
        Tag.FAMILY_NAME: patient.family_name,
        Tag.GIVEN_NAME: patient.given_name,
        Tag.INSTITUTION: visit.institution,
        Tag.REFERRING_PHYSICIAN: visit.referring_physician,
        Tag.TECHNICIAN: visit.technician,
        Tag.ROOM: visit.location,
    }
    yield from ((tag, text[:1000]) for tag, text in optional.items() if text)
    yield from ((Tag.COMMENT, line[:1000]) for line in note_lines(outgoing.ecg, held=_HELD))


def _numbers(outgoing: Outgoing) -> Iterator[tuple[Tag, bytes]]:
    patient, band, time = outgoing.ecg.patient, outgoing.ecg.recording.bandwidth, outgoing.time
    yield Tag.DATE, _day(time)
    yield Tag.TIME, _clock(time)
    if (offset := time.utcoffset()) is not None:
        yield Tag.ZONE, struct.pack("<hHx", round(offset.total_seconds() / 60), 0)
    if patient.birth_date:
        yield Tag.BIRTH_DATE, _day(patient.birth_date)
    if outgoing.ecg.age_years is not None:
        amount, unit = whole_age(outgoing.ecg.age_years)
        yield Tag.AGE, struct.pack("<HB", amount, max(code for code, name in AGE_UNITS.items() if name == unit))
    yield from ((Tag.SEX, bytes([code])) for code, sex in SEX_CODES.items() if sex is patient.sex)
    yield from ((Tag.RACE, bytes([code])) for code, race in RACE_CODES.items() if race is patient.race)
    for tag, size in ((Tag.HEIGHT, patient.height_cm), (Tag.WEIGHT, patient.weight_kg)):
        if size:
            yield tag, struct.pack("<HB", round(size), 1)
    figures = {
        Tag.SYSTOLIC: patient.systolic_mmhg,
        Tag.DIASTOLIC: patient.diastolic_mmhg,
        Tag.HIGH_PASS: (band.high_pass_hz or 0) * 100,
        Tag.LOW_PASS: band.low_pass_hz,
    }
    yield from ((tag, struct.pack("<H", round(value))) for tag, value in figures.items() if value and value < 2**16 - 1)
    yield from ((Tag.FILTERS, bytes([bit])) for hz, bit in NOTCH_BITS.items() if hz == band.notch_hz)


def _device(language: int) -> bytes:
    version = PROGRAM_VERSION.encode() + b"\0"
    head = struct.pack("<HHHBB6sBBBBB16xB", 0, 0, 0, 0, 255, b"", VERSION, 0xC0, language, 0, 0, len(version))
    return head + version + b"\0" + version + b"ecgcart\0ecgcart\0"


def _measurements(outgoing: Outgoing) -> bytes:
    measured = outgoing.measurements

    def after(start_ms: int | None, length_ms: int | None) -> int | None:
        return None if start_ms is None or length_ms is None else max(start_ms + length_ms, 0)

    def known(*values: int | None) -> list[int]:
        return [NOT_COMPUTED if value is None else min(value, NOT_COMPUTED) for value in values]

    p_onset_ms = after(_QRS_ONSET_MS, None if measured.pr_ms is None else -measured.pr_ms)
    limits = known(
        p_onset_ms,
        after(p_onset_ms, measured.p_duration_ms),
        _QRS_ONSET_MS,
        after(_QRS_ONSET_MS, measured.qrs_ms),
        after(_QRS_ONSET_MS, measured.qt_ms),
    )
    axes = known(measured.p_axis_deg, measured.qrs_axis_deg, measured.t_axis_deg)
    rates = known(measured.heart_rate_bpm, None, measured.qtc_ms)
    formula = _FORMULAS.get(measured.qtc_formula, 0) if measured.qtc_formula else 0
    return struct.pack("<BBHH5H3hH3HBH", 1, 0, *known(measured.rr_ms, None), *limits, *axes, 0, *rates, formula, 0)


def _statements(outgoing: Outgoing, lines: list[bytes]) -> bytes:
    confirmation = outgoing.report.confirmation if outgoing.report else None
    time = confirmation.at if confirmation else outgoing.time
    entries = (struct.pack("<BH", number, len(line)) + line for number, line in enumerate(lines, start=1))
    return bytes([bool(confirmation)]) + _day(time) + _clock(time) + bytes([len(lines)]) + b"".join(entries)


def _day(day: date) -> bytes:
    return struct.pack("<HBB", day.year, day.month, day.day)


def _clock(time: datetime) -> bytes:
    return bytes([time.hour, time.minute, time.second])
