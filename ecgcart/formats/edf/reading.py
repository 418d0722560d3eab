"""EDF, EDF+ (continuous or not) and their 24-bit kin, BDF."""

import re
from datetime import datetime, timedelta

import edfio
import numpy as np

from ...arrays import Floats
from ...errors import EcgError
from ...language import kept, tr
from ...leads import STANDARD
from ...recording import Bandwidth
from ..common.choices import microvolts_in
from ..common.contents import Channel, Contents
from ..common.demographics import names_in, patient_from, sex_in
from ..common.lead_names import lead_named
from ..common.limits import DamagedFileError, check_size
from ..common.notes import apply_notes
from ..common.text import date_in, one_line, positive_in

LOST = "Signal lost"
_PLUS_PATIENT = re.compile(r"\S+ [MFX] (\d\d-[A-Z]{3}-\d{4}|X) \S")
_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)  # of each signal
_PHYSICAL_RANGE, _SAMPLES = (3, 4), 8


def read_edf(content: bytes) -> Contents:
    sample_bytes = 3 if content[0] == 0xFF else 2
    content = _with_mended_header(content)
    sizes, labels = _check_length(content, sample_bytes)
    read = edfio.read_bdf if sample_bytes == 3 else edfio.read_edf
    edf = read(content, header_encoding="latin-1")
    named = [signal for signal in edf.signals if lead_named(signal.label) in STANDARD]
    signals = named or [one for one in edf.signals if re.search("(?i)e[ck]g", one.label)] or list(edf.signals)
    rates_hz = {signal.sampling_frequency for signal in signals}
    if len(rates_hz) > 1:
        if named:
            raise EcgError(tr("The file's leads differ in sample rate; export them at one rate."))
        rates_hz = {max(rates_hz)}
    contents = Contents("EDF", [], round(min(rates_hz), 5) if rates_hz else None)
    places = _places(content, sizes, labels, sample_bytes, edf.data_record_duration) if "+D" in edf.reserved else None
    for signal in edf.signals:
        at_rate = signal.sampling_frequency in rates_hz
        contents.channels.append(
            _channel(signal, places) if at_rate else Channel(signal.label, None, np.empty(0), None)
        )
    contents.bandwidth = _bandwidth(signals[0].prefiltering if signals else "")
    contents.acquired_at = _start(content, edf.local_recording_identification)
    if "+" in edf.reserved or _PLUS_PATIENT.match(edf.local_patient_identification):
        _add_patient(contents, edf.local_patient_identification)
    contents.emulated = "EMULATED" in edf.local_recording_identification.split()
    try:
        _apply_annotations(contents, edf.annotations)
    except ValueError:
        contents.warnings.append(
            kept("The file's annotations are damaged and were left out, with any gaps that they mark.")
        )
    return contents


def _with_mended_header(content: bytes) -> bytes:
    """Without the slips that writers make: NUL for spaces, decimal commas, and signals that have no samples."""
    count = int(content[252:256].strip(b"\0 "))
    check_size(count, 1)
    header = content[: 256 * (count + 1)].replace(b"\0", b" ")
    starts = 256 + count * np.cumsum([0, *_FIELD_BYTES])
    fields = [
        [header[start + size * row :][:size] for row in range(count)]
        for start, size in zip(starts, _FIELD_BYTES, strict=False)
    ]
    for at in _PHYSICAL_RANGE:
        fields[at] = [number.replace(b",", b".") for number in fields[at]]
    rows = [row for row in range(count) if int(fields[_SAMPLES][row])]
    general = header[:184] + b"%-8d" % (256 * (len(rows) + 1)) + header[192:244] + header[244:252].replace(b",", b".")
    signals = b"".join(field[row] for field in fields for row in rows)
    return general + b"%-4d" % len(rows) + signals + content[len(header) :]


def _check_length(content: bytes, sample_bytes: int) -> tuple[list[int], list[bytes]]:
    """Each signal's samples a record, and its label. The library would read a file that is cut short."""
    record_count, signal_count = int(content[236:244]), int(content[252:256])
    check_size(signal_count, 1)
    first = 256 + 216 * signal_count
    sizes = [int(content[first + 8 * row : first + 8 * row + 8]) for row in range(signal_count)]
    if min(sizes, default=0) < 1:
        raise DamagedFileError(tr("a signal has no samples"))
    held, rest = divmod(len(content) - 256 * (signal_count + 1), sum(sizes) * sample_bytes)
    if held < 1 or record_count not in (-1, held) or content[len(content) - rest :].strip(b"\0 \r\n"):
        raise DamagedFileError(
            tr("it holds {held} data records, and counts {record_count}", held=max(held, 0), record_count=record_count)
        )
    check_size(1, held * sum(sizes))
    return sizes, [content[256 + 16 * row : 272 + 16 * row].strip() for row in range(signal_count)]


def _places(content: bytes, sizes: list[int], labels: list[bytes], sample_bytes: int, record_s: float) -> Floats:
    """When each data record of a discontinuous file starts, in records from the first."""
    clock = next(row for row, label in enumerate(labels) if label.endswith(b"DF Annotations"))
    stride = sum(sizes) * sample_bytes
    starts = range(256 * (len(sizes) + 1) + sum(sizes[:clock]) * sample_bytes, len(content), stride)
    onsets_s = np.array([float(content[start : start + 40].partition(b"\x14")[0]) for start in starts])
    places: Floats = (onsets_s - onsets_s[0]) / record_s
    if not (np.diff(places) > 0.999).all():
        raise DamagedFileError(tr("its data records overlap in time"))
    return places


def _channel(signal: edfio.EdfSignal | edfio.BdfSignal, places: Floats | None) -> Channel:
    lead, unit_uv = lead_named(signal.label), microvolts_in(signal.physical_dimension.replace("Â", ""))
    physical, digital = signal.physical_max - signal.physical_min, signal.digital_max - signal.digital_min
    if lead and not (physical and digital > 0):
        raise DamagedFileError(tr("lead {lead} has no scale", lead=lead))
    step = physical / digital if physical and digital else 1.0
    values = (signal.digital - float(signal.digital_min)) * step + signal.physical_min
    if places is not None:
        size = signal.samples_per_data_record
        check_size(12, round((places[-1] + 1) * size))
        positions = (np.round(places * size).astype(int)[:, None] + np.arange(size)).ravel()
        whole = np.full(positions.max() + 1, np.nan)
        whole[positions] = values
        values = whole
    return Channel(one_line(signal.label) or "", lead, values, unit_uv, unit_uv or 1.0, abs(step))


def _bandwidth(prefiltering: str) -> Bandwidth:
    def corner_hz(name: str) -> float | None:
        match = re.search(rf"\b(?:{name}) *[:=] *([\d.,]+) *(k?)Hz", prefiltering, re.IGNORECASE)
        return positive_in(match[1], 1000 if match[2] else 1) if match else None

    return Bandwidth(corner_hz("HP"), corner_hz("LP"), corner_hz("N|Notch"))


def _start(content: bytes, recording: str) -> datetime | None:
    """EDF+ gives the whole year, or X for none; plain EDF gives two digits, from 1985."""
    words = recording.split()
    parts = [int(part) for part in re.findall(rb"\d\d", content[168:184].replace(b" ", b"0"))]
    if len(parts) != 6 or words[:2] == ["Startdate", "X"] or parts[:3] == [1, 1, 85]:
        return None
    day, month, year, hour, minute, second = parts
    stated = date_in(words[1], []) if len(words) > 1 and words[0] == "Startdate" else None
    try:
        midnight = datetime(*stated.timetuple()[:3]) if stated else datetime(1985 + (year - 85) % 100, month, day)
    except ValueError:
        return None
    return midnight + timedelta(hours=hour, minutes=minute, seconds=second)


def _add_patient(contents: Contents, identification: str) -> None:
    code, sex, born, name, *_ = [None if word == "X" else word for word in identification.split()] + [None] * 4
    if sex in (None, "M", "F"):
        family, given = names_in(name.replace("_", " ") if name else None)
        contents.patient = patient_from(
            contents.warnings,
            id=code,
            sex=sex_in(sex),
            birth_date=date_in(born, []),
            family_name=family,
            given_name=given,
        )


def _apply_annotations(contents: Contents, annotations: tuple[edfio.EdfAnnotation, ...]) -> None:
    rate_hz = contents.rate_hz or 0
    for onset_s, duration_s, text in annotations:
        if text.startswith(LOST) and duration_s:
            leads = text.partition(":")[2].split()
            for channel in contents.channels:
                if not leads or channel.lead in leads:
                    channel.values[max(round(onset_s * rate_hz), 0) : round((onset_s + duration_s) * rate_hz)] = np.nan
    apply_notes(contents, [annotation.text for annotation in annotations], own_only=True)
