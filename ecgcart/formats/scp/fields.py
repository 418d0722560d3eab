"""What an SCP-ECG file says besides its signal: the patient, the occasion and the cart's reading."""

import struct
from collections.abc import Callable
from datetime import date, datetime, timedelta, timezone

from ...ecg import Visit
from ...patient import Race, Sex
from ...recording import Bandwidth
from ..common.contents import Contents
from ..common.demographics import CM_PER_INCH, KG_PER_POUND, age_in, patient_from
from ..common.foreign import cart_name, foreign_reading
from ..common.notes import apply_notes
from ..common.text import decoded, one_line
from .layout import NOTCH_BITS, Section, Tag

SEX_CODES = {1: Sex.MALE, 2: Sex.FEMALE}
RACE_CODES = {1: Race.WHITE, 2: Race.BLACK}
AGE_UNITS = {0: "y", 1: "y", 2: "m", 3: "w", 4: "d", 5: "h"}
_CM_IN = {1: 1.0, 2: CM_PER_INCH, 3: 0.1}
_KG_IN = {1: 1.0, 2: 0.001, 3: KG_PER_POUND, 4: KG_PER_POUND / 16}
# The device's language byte. Any other value is read as UTF-8, or else as Western.
_ENCODINGS = {
    0x03: "iso8859-2",
    0x0B: "iso8859-4",
    0x13: "iso8859-5",
    0x1B: "iso8859-6",
    0x23: "iso8859-7",
    0x2B: "iso8859-8",
    0x33: "iso8859-11",
    0x3B: "iso8859-15",
}
_NO_VALUE = 19999  # and above
_LATEST_ZONE_MIN = 14 * 60


class _Fields:
    def __init__(self, section: bytes) -> None:
        self.values: dict[int, list[bytes]] = {}
        position = 0
        while position + 3 <= len(section) and section[position] != Tag.END:
            tag, size = struct.unpack_from("<BH", section, position)
            position += 3 + size
            if size:
                self.values.setdefault(tag, []).append(section[position - size : position])
        self.device = self.values.get(Tag.DEVICE, [b""])[0].ljust(36, b"\0")

    def numbers(self, tag: Tag, layout: str) -> tuple[int, ...]:
        """Zeros for a field that is absent."""
        value = self.values.get(tag, [b""])[0]
        return struct.unpack_from(f"<{layout}", value.ljust(struct.calcsize(layout), b"\0"))

    def text(self, tag: Tag) -> str | None:
        return self.decode(self.values.get(tag, [b""])[0])

    def decode(self, value: bytes) -> str | None:
        value = value.partition(b"\0")[0]
        encoding = _ENCODINGS.get(self.device[16])
        return one_line(value.decode(encoding, "replace") if encoding else decoded(value))

    def day(self, tag: Tag) -> date | None:
        try:
            return date(*self.numbers(tag, "HBB"))
        except ValueError:
            return None

    def amount(self, tag: Tag, units: dict[int, float]) -> float | None:
        value, unit = self.numbers(tag, "HB")
        return round(value * units[unit], 3) if value and unit in units else None


def describe(contents: Contents, sections: dict[int, bytes]) -> None:
    fields = _Fields(sections.get(Section.FIELDS, b""))
    age, age_unit = fields.numbers(Tag.AGE, "HB")
    stated_age = f"{age} {AGE_UNITS[age_unit]}" if (age or age_unit > 1) and age_unit in AGE_UNITS else None
    contents.patient = patient_from(
        contents.warnings,
        id=fields.text(Tag.PATIENT_ID),
        family_name=fields.text(Tag.FAMILY_NAME),
        given_name=fields.text(Tag.GIVEN_NAME),
        birth_date=fields.day(Tag.BIRTH_DATE),
        age_years=age_in(stated_age, contents.warnings),
        sex=SEX_CODES.get(*fields.numbers(Tag.SEX, "B")),
        race=RACE_CODES.get(*fields.numbers(Tag.RACE, "B")),
        height_cm=fields.amount(Tag.HEIGHT, _CM_IN),
        weight_kg=fields.amount(Tag.WEIGHT, _KG_IN),
        systolic_mmhg=fields.numbers(Tag.SYSTOLIC, "H")[0] or None,
        diastolic_mmhg=fields.numbers(Tag.DIASTOLIC, "H")[0] or None,
    )
    contents.visit = Visit(
        technician=fields.text(Tag.TECHNICIAN),
        location=fields.text(Tag.ROOM),
        institution=fields.text(Tag.INSTITUTION),
        referring_physician=fields.text(Tag.REFERRING_PHYSICIAN),
    )
    contents.acquired_at = _acquired_at(fields)
    contents.bandwidth = _bandwidth(fields)
    maker = fields.device[36:].split(b"\0")[4:5]
    contents.foreign = foreign_reading(
        cart_name(*map(fields.decode, maker), fields.decode(fields.device[8:14])),
        _figures(sections.get(Section.MEASUREMENTS, b"")),
        _statements(sections.get(Section.STATEMENTS, b""), fields.decode),
    )
    apply_notes(contents, filter(None, map(fields.decode, fields.values.get(Tag.COMMENT, []))), own_only=True)


def _acquired_at(fields: _Fields) -> datetime | None:
    day = fields.day(Tag.DATE)
    hour, minute, second = fields.numbers(Tag.TIME, "BBB")
    if day is None or hour > 23 or minute > 59 or second > 59:
        return None
    (zone_min,) = fields.numbers(Tag.ZONE, "h")
    known = Tag.ZONE in fields.values and abs(zone_min) <= _LATEST_ZONE_MIN
    zone = timezone(timedelta(minutes=zone_min)) if known else None
    return datetime(day.year, day.month, day.day, hour, minute, second, tzinfo=zone)


def _bandwidth(fields: _Fields) -> Bandwidth:
    (high_pass,), (low_pass,) = fields.numbers(Tag.HIGH_PASS, "H"), fields.numbers(Tag.LOW_PASS, "H")
    (filters,) = fields.numbers(Tag.FILTERS, "B")
    notch_hz = next((float(hz) for hz, bit in NOTCH_BITS.items() if filters & bit), None)
    # No cart filters above 2 Hz: such a figure is in a maker's own unit.
    return Bandwidth(high_pass / 100 if 0 < high_pass <= 200 else None, float(low_pass) or None, notch_hz)


def _figures(section: bytes) -> dict[str, int | None]:
    if len(section) < 6:
        return {}
    block_count, spike_count, rr_ms = struct.unpack_from("<BBH", section)
    figures: dict[str, int | None] = {"rr_ms": rr_ms}
    if block_count and len(section) >= 22:
        p_onset, p_end, qrs_onset, qrs_end, t_end, *axes = struct.unpack_from("<5H3h", section, 6)
        spans = {
            "p_duration_ms": (p_onset, p_end),
            "pr_ms": (p_onset, qrs_onset),
            "qrs_ms": (qrs_onset, qrs_end),
            "qt_ms": (qrs_onset, t_end),
        }
        figures |= {name: end - start for name, (start, end) in spans.items() if max(start, end) < _NO_VALUE}
        if p_onset == p_end:
            figures["pr_ms"] = None
        figures |= zip(("p_axis_deg", "qrs_axis_deg", "t_axis_deg"), axes, strict=True)
    # The rest is optional, and some carts keep data of their own there.
    rest = section[6 + 16 * block_count + 10 * spike_count :]
    rest = rest[2 + int.from_bytes(rest[:2], "little") :]
    if len(rest) >= 9:
        rate_bpm, _, qtc_ms, _, extra_size = struct.unpack_from("<HHHBH", rest)
        if len(rest) - 9 - extra_size in range(3):
            figures |= {"heart_rate_bpm": rate_bpm, "qtc_ms": qtc_ms}
    return figures


def _statements(section: bytes, decode: Callable[[bytes], str | None]) -> list[str | None]:
    statements, position = [], 9
    for _ in range(section[8] if len(section) > 8 else 0):
        size = int.from_bytes(section[position + 1 : position + 3], "little")
        position += 3 + size
        statements.append(decode(section[position - size : position]))
    return statements
